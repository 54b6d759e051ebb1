import { combineRows, type Matrix3 } from "../core/cell.js";
import type { RandomStream } from "../core/random.js";
import { sum } from "../core/statistics.js";
import { addScaled, scale, subtract, type Vector3, vectorAt } from "../core/vector.js";

/** w, x, y, z, of length 1. */
export type Quaternion = readonly number[];
export const NO_ROTATION: Quaternion = [1, 0, 0, 0];

/** Uniform over all rotations (Shoemake, Graphics Gems III, 1992). */
export function randomRotation(random: RandomStream): Quaternion {
  const [share, first, second] = [random.uniform(), 2 * Math.PI * random.uniform(), 2 * Math.PI * random.uniform()];
  const [a, b] = [Math.sqrt(share), Math.sqrt(1 - share)];
  return [a * Math.cos(first), a * Math.sin(first), b * Math.cos(second), b * Math.sin(second)];
}

/** Uniform in the shell between two radii. */
export function randomInShell(random: RandomStream, inner: number, outer: number): Vector3 {
  const radius = Math.cbrt(inner ** 3 + random.uniform() * (outer ** 3 - inner ** 3));
  const [z, azimuth] = [2 * random.uniform() - 1, 2 * Math.PI * random.uniform()];
  const across = Math.sqrt(1 - z * z);
  return scale([across * Math.cos(azimuth), across * Math.sin(azimuth), z], radius);
}

/** Of the first `weights.length` atoms. Atoms without any weight among them count equally. */
export function weightedCentre(positions: ArrayLike<number>, weights: readonly number[]): Vector3 {
  const total = sum(weights);
  let centre: Vector3 = [0, 0, 0];
  for (let atom = 0; atom < weights.length; atom++) {
    centre = addScaled(centre, vectorAt(positions, atom), total > 0 ? weights[atom] / total : 1 / weights.length);
  }
  return centre;
}

/** Turned about `from`, which then moves to `to`. */
export function moved(
  positions: ArrayLike<number>,
  from: Vector3,
  [w, x, y, z]: Quaternion,
  to: Vector3,
): Float64Array {
  const axes: Matrix3 = [
    [1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)],
    [2 * (x * y - w * z), 1 - 2 * (x * x + z * z), 2 * (y * z + w * x)],
    [2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y)],
  ];
  const result = new Float64Array(positions.length);
  for (let atom = 0; 3 * atom < positions.length; atom++) {
    const turned = combineRows(axes, subtract(vectorAt(positions, atom), from));
    for (let axis = 0; axis < 3; axis++) result[3 * atom + axis] = turned[axis] + to[axis];
  }
  return result;
}
