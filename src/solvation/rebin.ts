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

export function rebinMatrix(
  matrix: Float64Array,
  map: BinMap,
  weight = 1,
  total: Float64Array = new Float64Array(map.size ** 2),
) {
  const { targets, size } = map;
  for (let row = 0; row < targets.length; row++) {
    const to = total.subarray(targets[row] * size, (targets[row] + 1) * size);
    rebinCounts(matrix.subarray(row * targets.length), map, weight, to);
  }
  return total;
}
