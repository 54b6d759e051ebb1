import type { RandomStream } from "../core/random.js";
import { sum } from "../core/statistics.js";
import { addScaled, scale, type Vector3, vectorAt } from "../core/vector.js";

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
  const result = new Float64Array(positions.length);
  for (let at = 0; at < positions.length; at += 3) {
    const a = positions[at] - from[0];
    const b = positions[at + 1] - from[1];
    const c = positions[at + 2] - from[2];
    // v + w t + (x, y, z) × t, with t = 2 (x, y, z) × v.
    const ta = 2 * (y * c - z * b);
    const tb = 2 * (z * a - x * c);
    const tc = 2 * (x * b - y * a);
    result[at] = to[0] + a + w * ta + y * tc - z * tb;
    result[at + 1] = to[1] + b + w * tb + z * ta - x * tc;
    result[at + 2] = to[2] + c + w * tc + x * tb - y * ta;
  }
  return result;
}
