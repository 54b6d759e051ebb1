// The variance of the sum of a series whose successive values are correlated.
import { mean, standardDeviation, sum } from "../core/statistics.js";

const BLOCKS = 4;

/** From its autocovariances, summed in pairs while they stay positive. */
export function varianceByCorrelation(series: Float64Array): number {
  const [count, centre] = [series.length, mean(series)];
  const covariance = (lag: number) => {
    let total = 0;
    for (let n = lag; n < count; n++) total += (series[n] - centre) * (series[n - lag] - centre);
    return total;
  };
  const squares = covariance(0);
  if (squares === 0) return 0;
  let total = squares + 2 * covariance(1);
  for (let lag = 2; lag < count / 2; lag += 2) {
    const pair = covariance(lag) + covariance(lag + 1);
    if (pair <= 0) break;
    total += 2 * pair;
  }
  // Taking out the mean has used up one independent value.
  const inefficiency = Math.max(1, total / squares);
  return (squares * inefficiency * count) / (count - Math.min(inefficiency, count / 2));
}

/** From a few long blocks: rough, but it sees a slow drift under a fast noise. */
export function varianceByBlocks(series: Float64Array): number {
  const blocks = Math.min(BLOCKS, series.length);
  const edge = (block: number) => Math.floor((block * series.length) / blocks);
  const centre = mean(series);
  const sums = Array.from({ length: blocks }, (_, k) =>
    sum(series.subarray(edge(k), edge(k + 1)).map((value) => value - centre)),
  );
  return blocks > 1 ? blocks * standardDeviation(sums) ** 2 : 0;
}
