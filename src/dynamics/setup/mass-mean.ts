import { scale, type Vector3, vectorAt } from "../../core/vector.js";
import type { World } from "../world.js";

/** The mass-weighted mean of a vector column over some rows. */
export function massMean({ atoms: { mass } }: World, values: Float64Array, rows: readonly number[]): Vector3 {
  const sums = [0, 0, 0];
  let total = 0;
  for (const row of rows) {
    total += mass[row];
    for (let axis = 0; axis < 3; axis++) sums[axis] += mass[row] * values[3 * row + axis];
  }
  return scale(vectorAt(sums, 0), total > 0 ? 1 / total : 0);
}
