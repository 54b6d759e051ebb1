import { groupBy } from "../../core/collections.js";
import type { OutlierFilters } from "../../scoring/metrics.js";
import type { MethodStatistics, Score } from "../../scoring/score.js";
import { formatTable } from "../output.js";

const UNITS = { gsolv: "kcal/mol", pkab: "log units" };

export function statisticsText(statistics: readonly MethodStatistics[], { absCutoff, sigma }: OutlierFilters): string {
  const filterHeadings = [`over ${absCutoff || "∞"}`, `beyond ${sigma || "∞"} SD`];
  const header = ["ME", "MAE", "RMSE", "SD", "AMAX", "N", "no value", ...filterHeadings];
  const tables = [...groupBy(statistics, ({ datapoint }) => datapoint)].map(([datapoint, entries]) => {
    const rows = entries.map(({ method, me, mae, rmse, sd, amax, n, missing, droppedByCutoff, droppedBySigma }) => [
      method,
      ...[me, mae, rmse, sd, amax].map((value) => (Number.isNaN(value) ? "nan" : value.toFixed(2))),
      ...[n, missing, droppedByCutoff, droppedBySigma].map(String),
    ]);
    return formatTable([[`${datapoint} (${UNITS[datapoint]})`, ...header], ...rows]);
  });
  return tables.join("\n\n");
}

export function scoreText(score: Score, filters: OutlierFilters): string {
  const { electronic, weighting, geometry, points, skipped } = score;
  const counts = `${points.length} points, ${skipped.length} references skipped`;
  return `${electronic}, weighting ${weighting}, geometry ${geometry}: ${counts}\n\n${statisticsText(score.statistics, filters)}`;
}

/** Why references were skipped, and where conformers were left out: a line for each cause, or for each reference. */
export function omissions({ electronic, skipped, statistics }: Score, isVerbose: boolean): string[] {
  const causes = groupBy(skipped, (entry) => (isVerbose ? entry : `${entry.datapoint} ${entry.reason}`));
  const skips = [...causes.values()].map((entries) => {
    const [{ datapoint, reason, name, solvents, file, line }] = entries;
    const where = `${name} in ${solvents}, ${file}:${line}`;
    const what = entries.length > 1 ? `${entries.length} ${datapoint} references` : `1 ${datapoint} reference`;
    return `${electronic}: ${what} skipped, because ${reason} (${entries.length > 1 ? "such as " : ""}${where})`;
  });
  const partial = statistics
    .filter((entry) => entry.partial > 0)
    .map((entry) => `${entry.partial} ${entry.datapoint} of ${entry.method}`);
  const incomplete = `${electronic}: conformers that lack an energy were left out of these values: ${partial.join(", ")}`;
  return partial.length > 0 ? [...skips, incomplete] : skips;
}
