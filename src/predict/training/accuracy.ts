// The errors of cross-validated predictions, for each level and each part of a table.
import { groupBy } from "../../core/collections.js";
import type { ErrorSummary } from "../calibration.js";
import { summarizeErrors } from "../fit.js";
import type { TestedRow } from "./train.js";

export interface AccuracyLine extends ErrorSummary {
  /** What was predicted, and how. */
  readonly test: string;
  /** Which rows. */
  readonly part: string;
  readonly worstPercent: number;
  /** The share of errors that are within the stated uncertainty. */
  readonly coveredPercent: number | null;
}

type NumberKey = {
  [Key in keyof TestedRow]-?: TestedRow[Key] extends number | undefined ? Key : never;
}[keyof TestedRow];
type Test = readonly [name: string, value: NumberKey, uncertainty?: NumberKey, among?: NumberKey];

const TESTS: readonly Test[] = [
  ["fast", "predictedA2", "uncertaintyA2"],
  ["fast, source left out", "withoutSourceA2"],
  ["fast, class left out", "withoutClassA2"],
  ["embedded", "embeddedA2", "embeddedUncertaintyA2"],
  ["fast, on those ions", "predictedA2", "uncertaintyA2", "embeddedA2"],
  ["embedded, physics alone", "physicsA2"],
  ["xtb", "xtbA2", "xtbUncertaintyA2"],
  ["embedded, on the ions of xtb", "embeddedA2", "embeddedUncertaintyA2", "xtbA2"],
  ["xtb, physics alone", "xtbPhysicsA2"],
];

/** A part with fewer rows gets no line. */
const FEWEST_ROWS = 30;

export function accuracyOf(rows: readonly TestedRow[], [test, value, uncertainty, among = value]: Test, part: string) {
  const known = rows.filter((row) => row[value] !== undefined && row[among] !== undefined);
  if (known.length === 0) return undefined;
  const errors = known.map((row) => Number(row[value]) - row.ccsA2);
  const percents = errors.map((error, i) => (100 * error) / known[i].ccsA2);
  const covered = uncertainty && known.filter((row, i) => Math.abs(errors[i]) <= Number(row[uncertainty])).length;
  return {
    test,
    part,
    ...summarizeErrors(percents),
    worstPercent: Number(
      percents.reduce((worst, error) => (Math.abs(error) > Math.abs(worst) ? error : worst)).toFixed(1),
    ),
    coveredPercent: covered === undefined ? null : Number(((100 * covered) / known.length).toFixed(1)),
  };
}

/** The tenth of the rows that is least like what their fits had seen. */
export function leastSimilar(rows: readonly TestedRow[]): TestedRow[] {
  const known = rows.filter(({ similarity }) => similarity !== undefined);
  return known.sort((a, b) => Number(a.similarity) - Number(b.similarity)).slice(0, known.length / 10);
}

export const accuracyTable = (parts: Iterable<readonly [string, readonly TestedRow[]]>): AccuracyLine[] =>
  TESTS.flatMap((test) => [...parts].flatMap(([part, rows]) => accuracyOf(rows, test, part) ?? []));

export function tabulateAccuracy(rows: readonly TestedRow[]): AccuracyLine[] {
  const groups = [...groupBy(rows, (row) => row.class), ...groupBy(rows, (row) => row.adduct ?? "")].filter(
    ([name, { length }]) => name !== "" && length >= FEWEST_ROWS && length < rows.length,
  );
  const overall = accuracyTable([
    ["all", rows],
    ["least similar tenth", leastSimilar(rows)],
  ]);
  return [...overall, ...accuracyTable(groups).filter(({ test }) => test === "fast")];
}

/** With its header. */
export const accuracyCells = (lines: readonly AccuracyLine[]): string[][] => [
  ["test", "part", "rows", "median absolute %", "RMS %", "mean %", "worst %", "within uncertainty %"],
  ...lines.map((line) => [
    line.test,
    line.part,
    `${line.rows}`,
    ...[line.medianAbsolutePercent, line.rmsPercent, line.meanPercent].map((value) => value.toFixed(2)),
    line.worstPercent.toFixed(1),
    line.coveredPercent?.toFixed(1) ?? "",
  ]),
];
