// Sorts the lines of one compound and adduct into isomers, so that only like is averaged with like.
import { mean, standardDeviation, standardError, sum } from "../core/statistics.js";
import { coverageFactor95 } from "../core/student-t.js";

export const DEFAULT_ISOMER_TOLERANCE_PERCENT = 3;

export interface ReplicateStatistics {
  readonly count: number;
  readonly meanA2: number;
  /** 100 × the sample standard deviation over the mean. NaN for one value, like `interval95A2`. */
  readonly rsdPercent: number;
  /** Half the width of the 95 % confidence interval of the mean. */
  readonly interval95A2: number;
}

interface Measured {
  readonly ccsA2: number;
  readonly replicate: string;
  readonly intensity: number;
}

export function replicateStatistics(lines: readonly { readonly ccsA2: number }[]): ReplicateStatistics {
  const values = lines.map(({ ccsA2 }) => ccsA2);
  return {
    count: values.length,
    meanA2: mean(values),
    rsdPercent: (100 * standardDeviation(values)) / mean(values),
    interval95A2: coverageFactor95(values.length - 1) * standardError(values),
  };
}

/**
 * Merges the two groups with the nearest means until none are within the tolerance. Two lines of one replicate were
 * resolved by the instrument, so they never share a group. The most intense group comes first.
 */
export function groupIsomers<Line extends Measured>(lines: readonly Line[], tolerancePercent: number): Line[][] {
  const groups = lines.map((line) => ({ lines: [line], centre: line.ccsA2 }));
  const shareReplicate = (a: Line[], b: Line[]) => a.some((x) => b.some((y) => x.replicate === y.replicate));
  for (;;) {
    groups.sort((a, b) => a.centre - b.centre);
    let pair: number[] | undefined;
    let nearest = tolerancePercent;
    for (let i = 0; i < groups.length; i++) {
      for (let j = i + 1; j < groups.length; j++) {
        const gap = (200 * (groups[j].centre - groups[i].centre)) / (groups[j].centre + groups[i].centre);
        if (gap > nearest) break;
        if (!shareReplicate(groups[i].lines, groups[j].lines)) [pair, nearest] = [[i, j], gap];
      }
    }
    if (!pair) break;
    const merged = [...groups[pair[0]].lines, ...groups.splice(pair[1], 1)[0].lines];
    groups[pair[0]] = { lines: merged, centre: mean(merged.map(({ ccsA2 }) => ccsA2)) };
  }
  const total = (group: Line[]) => sum(group.map(({ intensity }) => intensity));
  return groups.map((group) => group.lines).sort((a, b) => total(b) - total(a));
}
