// Moving histograms and their matrices to another mesh. A map gives the new bin of each old one.
import { sum } from "../core/statistics.js";

export interface BinMap {
  readonly targets: Int32Array;
  readonly size: number;
}

/** From one number of bins for each species to another, with the new bins at the low ends. */
export function paddingMap(from: readonly number[], to: readonly number[]): BinMap {
  const targets = from.flatMap((bins, species) => {
    const first = sum(to.slice(0, species + 1)) - bins;
    return Array.from({ length: bins }, (_, bin) => first + bin);
  });
  return { targets: Int32Array.from(targets), size: sum(to) };
}

/** Adds weight × the values to `total`, which starts at zero by default. */
export function rebinCounts(
  values: ArrayLike<number>,
  { targets, size }: BinMap,
  weight = 1,
  total: Float64Array = new Float64Array(size),
) {
  for (let bin = 0; bin < targets.length; bin++) total[targets[bin]] += weight * values[bin];
  return total;
}

/** For a matrix of second moments, whose row is zero if its diagonal element is. */
export function rebinMatrix(
  matrix: Float64Array,
  { targets, size }: BinMap,
  weight = 1,
  total: Float64Array = new Float64Array(size * size),
) {
  const bins = targets.length;
  for (let row = 0; row < bins; row++) {
    if (matrix[row * bins + row] !== 0) addRow(matrix, row * bins, targets, weight, total, targets[row] * size);
  }
  return total;
}

function addRow(
  from: Float64Array,
  start: number,
  targets: Int32Array,
  weight: number,
  to: Float64Array,
  offset: number,
): void {
  for (let bin = 0; bin < targets.length; bin++) to[offset + targets[bin]] += weight * from[start + bin];
}
