import { type Cell, cellEdges, cellHeights, combineRows, toFractional } from "../core/cell.js";
import { norm, subtract, type Vector3, vectorAt } from "../core/vector.js";
import { erf, erfc } from "./erfc.js";
import { type AtomOutputs, addPotential, type ReciprocalSettings, TENSOR_AXES } from "./waves.js";

export interface PairSystem {
  readonly cell: Cell;
  readonly positions: Float64Array;
  readonly charges: Float64Array;
  /** Atoms with the same number do not interact at their nearest images. */
  readonly molecules?: ArrayLike<number>;
}

type PairVisitor = (i: number, j: number, separation: Vector3, isNearest: boolean) => void;

const wrapped = (s: number) => s - Math.floor(s);

/** Bins a cut-off wide or more, or one bin where the cell is thinner than that. */
function sortIntoBins({ cell, positions, charges }: PairSystem, cutoff: number) {
  const heights = cellHeights(cell);
  const counts = heights.map((height) => Math.max(1, Math.floor(Math.min(height / cutoff, Math.cbrt(charges.length)))));
  const bins = Array.from({ length: counts[0] * counts[1] * counts[2] }, (): number[] => []);
  const fractions = Array.from(charges, (_, atom) => toFractional(cell, vectorAt(positions, atom)).map(wrapped));
  const homes = fractions.map((s) =>
    s.map((value, axis) => Math.min(counts[axis] - 1, Math.floor(value * counts[axis]))),
  );
  for (const [atom, [a, b, c]] of homes.entries()) bins[(a * counts[1] + b) * counts[2] + c].push(atom);
  const reach = heights.map((height, axis) => Math.ceil((cutoff * counts[axis]) / height));
  return { counts, bins, fractions, homes, reach };
}

/** Returns what visits every image of every atom within the cut-off of atom i. The cut-off may exceed the cell. */
function neighbourSearch(system: PairSystem, cutoff: number) {
  const { counts, bins, fractions, homes, reach } = sortIntoBins(system, cutoff);
  const edges = cellEdges(system.cell);
  return (i: number, visit: PairVisitor) => {
    const [as, bs, cs] = homes[i].map((home, axis) =>
      Array.from({ length: 2 * reach[axis] + 1 }, (_, step) => {
        const image = Math.floor((home + step - reach[axis]) / counts[axis]);
        return { bin: home + step - reach[axis] - image * counts[axis], from: fractions[i][axis] - image };
      }),
    );
    for (const a of as) {
      for (const b of bs) {
        for (const c of cs) {
          for (const j of bins[(a.bin * counts[1] + b.bin) * counts[2] + c.bin]) {
            const s: Vector3 = [a.from - fractions[j][0], b.from - fractions[j][1], c.from - fractions[j][2]];
            const separation = combineRows(edges, s);
            if (norm(separation) < cutoff) visit(i, j, separation, s.every(isNearestImage));
          }
        }
      }
    }
  };
}

const isNearestImage = (s: number) => s >= -0.5 && s < 0.5;

/** The pair terms of the Ewald sum. Call `addAtom` for each atom; each takes half of every pair that it is in. */
export function realSpaceSum(system: PairSystem, settings: ReciprocalSettings, cutoff: number, outputs: AtomOutputs) {
  const { cell, positions, charges, molecules } = system;
  const { alpha, coulombConstant } = settings;
  const totals = { real: 0, excluded: 0, virial: [0, 0, 0, 0, 0, 0] };
  const addPair = (i: number, j: number, separation: Vector3, isExcluded: boolean) => {
    const r = norm(separation);
    const gaussian = ((2 * alpha) / Math.sqrt(Math.PI)) * Math.exp(-((alpha * r) ** 2));
    const kernel = isExcluded ? (r === 0 ? -gaussian : -erf(alpha * r) / r) : erfc(alpha * r) / r;
    const potential = coulombConstant * charges[j] * kernel;
    const forceOverR = r === 0 ? 0 : (coulombConstant * charges[i] * charges[j] * (kernel + gaussian)) / (r * r);
    totals[isExcluded ? "excluded" : "real"] += (charges[i] * potential) / 2;
    addPotential(outputs, i, charges[i], potential);
    if (outputs.forces)
      for (let axis = 0; axis < 3; axis++) outputs.forces[3 * i + axis] += forceOverR * separation[axis];
    TENSOR_AXES.forEach(([a, b], part) => {
      const virial = (forceOverR * separation[a] * separation[b]) / 2;
      totals.virial[part] += virial;
      if (outputs.atomVirials) outputs.atomVirials[6 * i + part] += virial;
    });
  };
  const members = new Map<number, number[]>();
  for (let i = 0; molecules && i < charges.length; i++) {
    if (!members.get(molecules[i])?.push(i)) members.set(molecules[i], [i]);
  }
  const forNeighbours = neighbourSearch(system, cutoff);
  const addAtom = (i: number) => {
    forNeighbours(i, (_, j, separation, isNearest) => {
      const isOwn = i === j || (molecules !== undefined && molecules[i] === molecules[j]);
      if (!(isOwn && isNearest)) addPair(i, j, separation, false);
    });
    for (const j of (molecules && members.get(molecules[i])) ?? []) {
      const s = subtract(toFractional(cell, vectorAt(positions, i)), toFractional(cell, vectorAt(positions, j)));
      const nearest = subtract(s, [Math.round(s[0]), Math.round(s[1]), Math.round(s[2])]);
      if (j !== i) addPair(i, j, combineRows(cellEdges(cell), nearest), true);
    }
  };
  return { totals, addAtom };
}
