// Ryckaert, Ciccotti and Berendsen, J. Comput. Phys. 23, 327 (1977), with the constraints applied as forces.
import { InputError } from "../../core/errors.js";
import { checkKeys, checkNumber } from "../../core/options.js";
import { addScaled, cross, dot, scale, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import { Failure } from "../failure.js";
import type { Part } from "../part.js";
import { outer } from "../tally.js";
import type { World } from "../world.js";
import { type Cluster, findClusters, type ShakeSelection } from "./shake-clusters.js";

export interface ShakeOptions extends ShakeSelection {
  /** The relative error in a length past which the run stops. The solver itself always goes on to rounding error. */
  readonly tolerance?: number;
  readonly iterations?: number;
}

const CONVERGED = 1e-14;
const STAR = [
  [0, 1],
  [0, 2],
  [0, 3],
];
const TRIANGLE = [
  [0, 1],
  [0, 2],
  [1, 2],
];

/** Moves `to` along the lines between the points `from`, by Newton's method. Returns the largest relative error left. */
function solve(
  { rows, lengths }: Cluster,
  masses: number[],
  from: Vector3[],
  to: Vector3[],
  iterations: number,
): number {
  const ends = (lengths.length === rows.length ? TRIANGLE : STAR).slice(0, lengths.length);
  const lines = ends.map(([a, b]) => subtract(from[a], from[b]));
  const triple = (entry: (k: number) => number): Vector3 => [entry(0), entry(1), entry(2)];
  for (let iteration = 0; ; iteration++) {
    const now = ends.map(([a, b]) => subtract(to[a], to[b]));
    const residual = triple((k) => (k < ends.length ? (lengths[k] ** 2 - dot(now[k], now[k])) / 2 : 0));
    const worst = Math.max(...lengths.map((length, k) => Math.abs(residual[k]) / length ** 2));
    if (worst < CONVERGED || iteration === iterations) return worst;
    const response = (l: number, atom: number) =>
      (Number(atom === ends[l][0]) - Number(atom === ends[l][1])) / masses[atom];
    const columns = [0, 1, 2].map((l) =>
      triple((k) =>
        Math.max(k, l) < ends.length
          ? (response(l, ends[k][0]) - response(l, ends[k][1])) * dot(now[k], lines[l])
          : Number(k === l),
      ),
    );
    const determinant = dot(columns[0], cross(columns[1], columns[2]));
    for (const [l, line] of lines.entries()) {
      const multiplier = dot(residual, cross(columns[(l + 1) % 3], columns[(l + 2) % 3])) / determinant;
      for (const atom of ends[l]) to[atom] = addScaled(to[atom], line, multiplier * response(l, atom));
    }
  }
}

/** Holds bonds, and the angle of molecules such as water, at their rest values. The native back end uses SETTLE for water. */
export function shake(options: ShakeOptions): Part {
  checkKeys(options, "shake option", [
    "bondTypes",
    "angleTypes",
    "atomTypes",
    "masses",
    "group",
    "tolerance",
    "iterations",
  ]);
  const tolerance = Math.max(checkNumber(options.tolerance ?? 1e-8, "the tolerance", { above: 0 }), 100 * CONVERGED);
  const iterations = Math.min(
    checkNumber(options.iterations ?? 50, "the number of iterations", { integer: true, min: 1 }),
    50,
  );
  let clusters: Cluster[] = [];

  /** How far each atom must be moved from x + dt·v + reach·f/m, and where it is now, from the centre. */
  const correction = ({ atoms, box }: World, cluster: Cluster, dt: number, reach: number) => {
    const { x, v, f, mass } = atoms;
    const { rows } = cluster;
    const from: Vector3[] = rows.map((row) => box.nearestImage(subtract(vectorAt(x, row), vectorAt(x, rows[0]))));
    const free = rows.map((row, k) =>
      addScaled(addScaled(from[k], vectorAt(v, row), dt), vectorAt(f, row), reach / mass[row]),
    );
    const to = [...free];
    if (
      !(
        solve(
          cluster,
          rows.map((row) => mass[row]),
          from,
          to,
          iterations,
        ) <= tolerance
      )
    )
      throw new Failure(
        "constraint",
        rows.map((row) => atoms.id[row]),
      );
    return { from, shifts: to.map((position, k) => subtract(position, free[k])) };
  };

  const postForce = (world: World) => {
    const { x, f, mass } = world.atoms;
    for (const cluster of world.isOpening && !world.isResuming ? clusters : []) {
      const { shifts } = correction(world, cluster, 0, 0);
      for (const [k, row] of cluster.rows.entries()) x.set(addScaled(vectorAt(x, row), shifts[k], 1), 3 * row);
    }
    // An opening velocity is that of a whole step, so only half a kick comes before the next move.
    const reach = world.dt ** 2 / world.units.mv2ToEnergy / (world.isOpening ? 2 : 1);
    for (const cluster of clusters) {
      const { from, shifts } = correction(world, cluster, world.dt, reach);
      for (const [k, row] of cluster.rows.entries()) {
        const force = scale(shifts[k], mass[row] / reach);
        f.set(addScaled(vectorAt(f, row), force, 1), 3 * row);
        if (world.tally.wantsVirial) world.tally.add("fix", cluster.rows, 0, outer(from[k], force));
      }
    }
  };

  return {
    style: "shake",
    isConstraint: true,
    prepare(simulation) {
      if ([...simulation.fixes.values()].some((fix) => fix.style === "dt/reset"))
        throw new InputError("shake needs a constant time step, so it cannot go with dt/reset");
      clusters = findClusters(simulation, options);
      if (clusters.length === 0) simulation.warn("shake finds no bond to hold");
    },
    removedFreedom: ({ atoms: { mask } }, bit) =>
      clusters.reduce((total, { rows, lengths }) => total + (mask[rows[0]] & bit ? lengths.length : 0), 0),
    js: ({ world }) => ({ postForce: () => postForce(world) }),
    native: () => ({
      kind: "constraints",
      settings: {
        tolerance,
        iterations,
        sizes: clusters.map(({ rows }) => rows.length),
        rows: clusters.flatMap(({ rows }) => [0, 1, 2, 3].map((k) => rows[k] ?? 0)),
        lengths: clusters.flatMap(({ lengths }) => [0, 1, 2].map((k) => lengths[k] ?? 0)),
      },
    }),
  };
}
