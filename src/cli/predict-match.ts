// `mobilis predict match`: prints each feature with its ranked candidates.
import { messageOf } from "../core/errors.js";
import { csvRow } from "../formats/tables/csv-writer.js";
import { readFeatures } from "../predict/match/features.js";
import { type Match, type MatchOptions, matchFeatures } from "../predict/match/match.js";
import type { PredictSettings } from "../predict/settings.js";
import type { ListedMolecule } from "../stage-table/molecule-list.js";
import type { StageOptions } from "../stage-table/run-stage.js";
import { exitCodeFor, formatTable, print, printError, printJson, printWarning, progressBar } from "./output.js";
import type { ShowFlags } from "./predict-output.js";

type Matched = Extract<Match, { verdict: string }>;

/** Without `--verbose`, unless more are among the best. */
const MOST_SHOWN = 5;
// biome-ignore format: a list
const COLUMNS = [
  "feature", "featureMz", "measuredA2", "verdict", "rank", "name", "smiles", "adduct", "mz", "massErrorPpm", "ccsA2",
  "uncertaintyA2", "ccsDeviation", "probability", "isAmongBest", "warnings", "error",
];

const rounded = (value: unknown) => (typeof value === "number" ? Number(value.toPrecision(8)) : (value as string));

function csvLines(match: Match): string[] {
  const lead =
    "error" in match && match.error
      ? { error: match.error }
      : { featureMz: (match as Matched).mz, measuredA2: (match as Matched).ccsA2, verdict: (match as Matched).verdict };
  const candidates = "candidates" in match ? (match.candidates ?? []) : [];
  const rows = candidates.map((one) => ({ ...one, warnings: one.warnings.join("; ") }));
  return (rows.length > 0 ? rows : [{}]).map((row) => {
    const cells: Record<string, unknown> = { feature: match.name, ...lead, ...row };
    return csvRow(COLUMNS.map((key) => rounded(cells[key]))).trimEnd();
  });
}

function textOf(
  { name, mz, ccsA2, timsInverseMobilityVsPerCm2: mobility, verdict, candidates }: Matched,
  isVerbose = false,
) {
  const measured = ccsA2 ? `  CCS ${ccsA2.toFixed(1)} Å²` : mobility ? `  1/K0 ${mobility.toFixed(3)}` : "";
  const heading = `${name}  m/z ${mz.toFixed(4)}${measured}: ${verdict}`;
  const shown = candidates.filter(({ isAmongBest }, index) => isVerbose || isAmongBest || index < MOST_SHOWN);
  if (shown.length === 0) return heading;
  const rows = shown.map((one) => [
    `${one.rank}`,
    one.name.slice(0, 60),
    one.adduct,
    one.massErrorPpm.toFixed(1),
    `${one.ccsA2.toFixed(1)} ± ${one.uncertaintyA2.toFixed(1)}`,
    one.ccsDeviation?.toFixed(1) ?? "",
    one.probability.toFixed(2),
  ]);
  const table = formatTable([
    ["rank", "candidate", "adduct", "ppm", "predicted Å²", "deviation", "probability"],
    ...rows,
  ]);
  const rest = candidates.length > shown.length ? `\nand ${candidates.length - shown.length} more` : "";
  return `${heading}\n${(table + rest).replace(/^/gm, "  ")}`;
}

export async function runMatch(
  file: string,
  candidates: readonly ListedMolecule[],
  settings: PredictSettings,
  options: MatchOptions & StageOptions,
  flags: ShowFlags,
): Promise<void> {
  const features = await readFeatures(file);
  const { matches, failures, warnings } = await matchFeatures(features, candidates, settings, {
    ...options,
    onProgress: progressBar("match"),
  });
  const matched = matches.filter((match) => "verdict" in match);
  const ofBest = matched.flatMap(({ candidates }) =>
    candidates.flatMap((one) =>
      one.isAmongBest ? one.warnings.map((text) => `${one.name.slice(0, 100)} ${one.adduct}: ${text}`) : [],
    ),
  );
  for (const warning of new Set([...warnings, ...ofBest])) printWarning(warning);
  for (const { name, error } of failures) {
    printError(`${name.slice(0, 100)}: ${messageOf(error)}`);
    process.exitCode = process.exitCode === 1 ? 1 : exitCodeFor(error);
  }
  for (const { error } of matches.filter((match) => "error" in match)) {
    printError(`${error}`);
    process.exitCode ||= 2;
  }
  if (flags.json) printJson(matches);
  else if (flags.csv) print([COLUMNS.join(), ...matches.flatMap(csvLines)].join("\n"));
  else for (const match of matched) print(textOf(match, flags.verbose));
}
