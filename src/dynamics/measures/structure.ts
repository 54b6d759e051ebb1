// What the positions say: pair distributions, neighbours, displacements and shapes.
import { InputError } from "../../core/errors.js";
import { checkKeys, checkNumber } from "../../core/options.js";
import { sum } from "../../core/statistics.js";
import { addScaled, dot, norm, scale, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import type { Compute } from "../compute.js";
import { overGroup } from "../computes.js";
import { torsion } from "../forces/geometry.js";
import { linksOf } from "../forces/listed.js";
import { forgetOrigins, markOrigins } from "../origins.js";
import { findPairs } from "../pair-search.js";
import { unwrapped } from "../setup/change-atoms.js";
import { massMean } from "../setup/mass-mean.js";
import type { Simulation } from "../simulation.js";
import { outer } from "../tally.js";
import { trace } from "../thermo.js";
import type { World } from "../world.js";

type InGroup = { readonly group?: string };
type Types = readonly number[];

/** Each pair within the cutoff, from both of its ends, with x_j − x_i. Bonded pairs that do not interact may be left out. */
function forEachNeighbor(
  world: World,
  cutoff: number,
  skipsBonded: boolean,
  visit: (i: number, j: number, d: Vector3) => void,
): void {
  const { atoms, box, topology } = world;
  // Between two neighbour lists atoms stray from the box, and measuring must not move them.
  const x = atoms.x.slice();
  for (let row = 0; row < atoms.count; row++) {
    const [a, b, c] = box.fractional(vectorAt(x, row)).map((s, axis) => (box.periodic[axis] ? Math.floor(s) : 0));
    if (a || b || c) x.set(subtract(vectorAt(x, row), box.translation(a, b, c)), 3 * row);
  }
  const bonded = skipsBonded && !topology.isEmpty ? topology.neighborhoods(atoms) : undefined;
  const isSilent = (i: number, j: number, d: Vector3) => {
    const place = bonded?.partners.slice(bonded.starts[i], bonded.starts[i + 1]).indexOf(j) ?? -1;
    if (!bonded || place < 0 || norm(subtract(box.nearestImage(d), d)) > 0) return false;
    const bonds = bonded.distances[bonded.starts[i] + place];
    return !topology.special.lj[bonds - 1] && !topology.special.coulomb[bonds - 1];
  };
  const wrapped: World = Object.create(world, { atoms: { value: Object.create(atoms, { x: { value: x } }) } });
  findPairs(wrapped, cutoff, (i, j, dx, dy, dz) => {
    if (dx * dx + dy * dy + dz * dz >= cutoff * cutoff || isSilent(i, j, [dx, dy, dz])) return false;
    visit(i, j, [-dx, -dy, -dz]);
    visit(j, i, [dx, dy, dz]);
    return false;
  });
}

function reachOf({ pair, world }: Simulation, given: number | undefined): number {
  const cutoff = given ?? pair?.cutoffOf?.(world);
  if (cutoff === undefined) throw new InputError("this compute needs a cutoff, or a pair style that has one");
  return checkNumber(cutoff, "the cutoff", { above: 0 });
}

function membersOf({ atoms: { mask, type } }: World, bit: number, types: Types | undefined): Uint8Array {
  return Uint8Array.from(mask, (bits, row) => Number((bits & bit) !== 0 && (types?.includes(type[row]) ?? true)));
}

/** The bins of a radial distribution. */
export interface RadialOptions extends InGroup {
  readonly bins: number;
  /** The types of the central atoms and of their neighbours, for each distribution. By default one, of all atoms. */
  readonly pairs?: readonly (readonly [Types, Types])[];
  /** By default the largest of the pair style. */
  readonly cutoff?: number;
}

/** `compute rdf`. Its array has r, and then g(r) and the running coordination number of each pair of types. */
export function radialDistribution(options: RadialOptions): Compute {
  checkKeys(options, "option", ["bins", "pairs", "cutoff", "group"]);
  const bins = checkNumber(options.bins, "the number of bins", { integer: true, min: 1, max: 1e6 });
  const pairs = options.pairs?.length ? options.pairs : [[undefined, undefined]];
  return {
    arrayWidth: 1 + 2 * pairs.length,
    array(simulation) {
      const [{ world }, cutoff] = [simulation, reachOf(simulation, options.cutoff)];
      const [width, { dimension }, bit] = [cutoff / bins, world, world.groupBit(options.group)];
      const kinds = pairs.map(([a, b]) => ({
        from: membersOf(world, bit, a),
        to: membersOf(world, bit, b),
        counts: new Float64Array(bins),
      }));
      forEachNeighbor(world, cutoff, true, (i, j, d) => {
        for (const { from, to, counts } of kinds) if (from[i] && to[j]) counts[Math.floor(norm(d) / width)]++;
      });
      const shell = (bin: number) =>
        (dimension === 3 ? 4 / 3 : 1) * Math.PI * width ** dimension * ((bin + 1) ** dimension - bin ** dimension);
      const columns = kinds.flatMap(({ from, to, counts }) => {
        const possible = sum(from) * sum(to) - sum(from.map((is, row) => is & to[row]));
        let running = 0;
        const coordination = counts.map((count) => {
          running += count;
          return running / (sum(from) || 1);
        });
        return [
          counts.map((count, bin) => (possible > 0 ? (count * world.volume) / (shell(bin) * possible) : 0)),
          coordination,
        ];
      });
      return [Float64Array.from({ length: bins }, (_, bin) => (bin + 0.5) * width), ...columns];
    },
  };
}

/** `compute coord/atom`: the neighbours within a cutoff that are in `partners`, with a column for each list of types. */
export function coordination(
  options: InGroup & { readonly cutoff: number; readonly partners?: string; readonly types?: readonly Types[] },
): Compute {
  checkKeys(options, "option", ["cutoff", "partners", "types", "group"]);
  const lists = options.types?.length ? options.types : [undefined];
  return {
    size: lists.length,
    perAtom(simulation) {
      const { world, kspace } = simulation;
      const own = membersOf(world, world.groupBit(options.group), undefined);
      const partners = lists.map((types) => membersOf(world, world.groupBit(options.partners), types));
      const columns = lists.map(() => new Float64Array(own.length));
      forEachNeighbor(world, reachOf(simulation, options.cutoff), !kspace, (i, j) => {
        for (const [k, column] of columns.entries()) column[i] += own[i] & partners[k][j];
      });
      return columns;
    },
  };
}

/** `compute centro/atom`: 0 where the `neighbors` nearest lie in opposite pairs, or where fewer are within the cutoff. */
export function centrosymmetry(options: InGroup & { readonly neighbors: number; readonly cutoff?: number }): Compute {
  checkKeys(options, "option", ["neighbors", "cutoff", "group"]);
  const count = checkNumber(options.neighbors, "the number of neighbours", { integer: true, min: 2, max: 100 });
  if (count % 2) throw new InputError("the number of neighbours must be even");
  return {
    size: 1,
    perAtom(simulation) {
      const { world, kspace } = simulation;
      const around = Array.from(world.atoms.id, (): Vector3[] => []);
      forEachNeighbor(world, reachOf(simulation, options.cutoff), !kspace, (i, _, d) => {
        const place = around[i].findLastIndex((other) => dot(other, other) <= dot(d, d)) + 1;
        if (place < count) around[i].splice(place, 0, d);
        if (around[i].length > count) around[i].pop();
      });
      const measure = (nearest: Vector3[]) => {
        const squares = nearest.flatMap((a, k) => nearest.slice(0, k).map((b) => norm(addScaled(a, b, 1)) ** 2));
        return nearest.length < count ? 0 : sum(squares.sort((a, b) => a - b).slice(0, count / 2));
      };
      return [overGroup(world, options.group, (row) => measure(around[row]))];
    },
  };
}

function fromOrigins(make: (displacements: (world: World) => Float64Array) => Compute): Compute {
  let column = "";
  const displacements = (world: World) => {
    if (!column) throw new InputError("a compute of displacements must be added with addCompute");
    const origins = world.atoms.real(column);
    return unwrapped(world).map((x, k) => x - origins[k]);
  };
  return {
    ...make(displacements),
    size: 4,
    attach(simulation, id) {
      column = markOrigins(simulation, `compute ${id}`);
    },
    detach: (simulation) => forgetOrigins(simulation, column),
  };
}

/** `compute msd`: x, y, z and the total, since `addCompute`. `removesDrift` takes out the motion of the centre of mass. */
export function meanSquareDisplacement({
  group,
  removesDrift,
}: InGroup & { readonly removesDrift?: boolean } = {}): Compute {
  return fromOrigins((displacements) => ({
    vector({ world }) {
      const [d, rows] = [displacements(world), world.rowsIn(group)];
      const drift = removesDrift ? massMean(world, d, rows) : [0, 0, 0];
      const means = drift.map(
        (shift, axis) => sum(rows.map((row) => (d[3 * row + axis] - shift) ** 2)) / (rows.length || 1),
      );
      return [...means, sum(means)];
    },
  }));
}

/** `compute displace/atom`: x, y, z and the distance, since `addCompute`. */
export function atomDisplacement({ group }: InGroup = {}): Compute {
  return fromOrigins((displacements) => ({
    perAtom({ world }) {
      const d = displacements(world);
      return [0, 1, 2, 3].map((axis) =>
        overGroup(world, group, (row) => (axis < 3 ? d[3 * row + axis] : norm(vectorAt(d, row)))),
      );
    },
  }));
}

/** `compute gyration`. The scalar is the radius, and the vector is the tensor of its square: xx, yy, zz, xy, xz, yz. */
export function gyration({ group }: InGroup = {}): Compute {
  const vector = ({ world }: Simulation) => {
    const [x, rows, { mass }] = [unwrapped(world), world.rowsIn(group), world.atoms];
    const [centre, total, sums] = [massMean(world, x, rows), sum(rows.map((row) => mass[row])), [0, 0, 0, 0, 0, 0]];
    for (const row of rows) {
      const r = subtract(vectorAt(x, row), centre);
      for (const [k, product] of outer(r, scale(r, mass[row] / total)).entries()) sums[k] += product;
    }
    return sums;
  };
  return { size: 6, vector, scalar: (simulation) => Math.sqrt(trace(vector(simulation))) };
}

/** The angle in degrees, the type, or the id of one of the four atoms. */
export type DihedralQuantity = "angle" | "type" | 0 | 1 | 2 | 3;

/** `compute dihedral/local`: a row for each dihedral whose atoms are all in the group. */
export function dihedralTable(quantities: readonly DihedralQuantity[], { group }: InGroup = {}): Compute {
  const local = ({ world }: Simulation) => {
    const [{ types, ids }, rows, bit] = [
      world.topology.terms.dihedral,
      world.topology.rowsOf("dihedral", world.atoms),
      world.groupBit(group),
    ];
    const atomsOf = (term: number) => [...rows.subarray(4 * term, 4 * term + 4)];
    const terms = [...types.keys()].filter((term) => atomsOf(term).every((row) => world.atoms.mask[row] & bit));
    const angleOf = (term: number) => (torsion(linksOf(world, atomsOf(term))).value * 180) / Math.PI;
    return quantities.map((what) =>
      Float64Array.from(terms, (term) =>
        what === "angle" ? angleOf(term) : what === "type" ? types[term] : ids[4 * term + what],
      ),
    );
  };
  return { size: quantities.length, local };
}
