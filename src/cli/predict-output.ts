// What `mobilis predict` prints and writes. Rows are handled one at a time, so a library of any size fits in memory.

import { once } from "node:events";
import { join } from "node:path";
import { InputError, messageOf } from "../core/errors.js";
import { type CsvValue, csvRow } from "../formats/tables/csv-writer.js";
import { writeFileAtomically } from "../host/atomic-write.js";
import { shardWarnings } from "../jobs/shards.js";
import { TEMPERATURE_K } from "../predict/calibration.js";
import { type LibraryRow, libraryRows } from "../predict/library.js";
import { MOST_REPORTED_ROWS, predictionReport } from "../report/predict-report.js";
import { print, printError, printVerbatim, printWarning } from "./output.js";

export interface ShowFlags {
  readonly json?: boolean;
  readonly csv?: boolean;
  readonly verbose?: boolean;
}

/** New columns go before the last two, by which an earlier summary is known. */
// biome-ignore format: a list
const COLUMNS = [
  "name", "smiles", "adduct", "mz", "ccsA2", "uncertaintyA2", "conformers", "protomers", "level", "folder", "learnedCcsA2",
  "physicsCcsA2", "mobilityCm2PerVs", "inverseMobilityVsPerCm2", "timsInverseMobilityVsPerCm2", "similarity", "gas",
  "temperatureK", "referenceFactor", "warnings", "error",
];

// biome-ignore format: a table
const DECIMALS = {
  mz: 5, ccsA2: 2, uncertaintyA2: 2, learnedCcsA2: 2, physicsCcsA2: 2, mobilityCm2PerVs: 4, inverseMobilityVsPerCm2: 4,
  timsInverseMobilityVsPerCm2: 4, similarity: 2, referenceFactor: 4,
};

function summaryLine(row: LibraryRow, hasFolder: boolean): string {
  const cells: Record<string, unknown> = { ...row };
  for (const [name, decimals] of Object.entries(DECIMALS)) {
    if (typeof cells[name] === "number") cells[name] = Number(cells[name].toFixed(decimals));
  }
  if (!("error" in row))
    Object.assign(cells, { warnings: row.warnings.join("; "), folder: hasFolder ? row.folder : "" });
  return csvRow(COLUMNS.map((name) => cells[name] as CsvValue));
}

/** Writes summary.csv and report.html. */
export async function writeSummary(folder: string): Promise<void> {
  const first: LibraryRow[] = [];
  let total = 0;
  async function* lines() {
    yield csvRow(COLUMNS);
    for await (const row of libraryRows(folder)) {
      if (total++ < MOST_REPORTED_ROWS) first.push(row);
      yield summaryLine(row, true);
    }
  }
  await writeFileAtomically(join(folder, "summary.csv"), lines());
  await writeFileAtomically(join(folder, "report.html"), await predictionReport(first, total));
}

function textOf(row: Exclude<LibraryRow, { error: string }>, isVerbose = false): string {
  const count = row.conformers > 0 ? `, ${row.conformers} conformer${row.conformers > 1 ? "s" : ""}` : "";
  const parts =
    row.learnedCcsA2 && row.physicsCcsA2
      ? `; learned ${row.learnedCcsA2.toFixed(1)}, physics ${row.physicsCcsA2.toFixed(1)}`
      : "";
  const bath = row.temperatureK === TEMPERATURE_K ? row.gas : `${row.gas}, ${row.temperatureK} K`;
  const mobility = row.timsInverseMobilityVsPerCm2
    ? `1/K0 ${row.timsInverseMobilityVsPerCm2.toFixed(3)}`
    : `K0 ${row.mobilityCm2PerVs.toFixed(3)}`;
  const lines = row.ensemble.map(
    (c) =>
      `\n  ${c.weight.toFixed(3)}  ${c.ccsA2.toFixed(1)} Å²  +${c.relativeEnergyKcalPerMol.toFixed(2)} kcal/mol  ${c.smiles}`,
  );
  const value = `${row.ccsA2.toFixed(1)} ± ${row.uncertaintyA2.toFixed(1)} Å²`;
  return `${row.name}  ${row.adduct}  m/z ${row.mz.toFixed(4)}  CCS ${value}  ${mobility}  (${bath}, ${row.level}${count}${parts})${isVerbose ? lines.join("") : ""}`;
}

function jsonOf(row: LibraryRow, hasFolder: boolean): string {
  const omit = (key: string, value: unknown) =>
    key === "isInputError" || (key === "folder" && !hasFolder) ? undefined : value;
  return JSON.stringify(row, omit, 2).replace(/^/gm, "  ");
}

/** A failure half-way becomes a last row, so that what has been printed is still one whole document. */
async function* rowsToShow(folder: string): AsyncGenerator<LibraryRow> {
  try {
    yield* libraryRows(folder);
  } catch (error) {
    yield { name: folder, smiles: "", error: messageOf(error), isInputError: error instanceof InputError };
  }
}

/** Prints every row, and sets the exit status if any failed. */
export async function showRows(folder: string, flags: ShowFlags, hasFolder: boolean): Promise<void> {
  const write = async (text: string) => {
    printVerbatim(text);
    if (process.stdout.writableNeedDrain) await once(process.stdout, "drain");
  };
  for (const warning of await shardWarnings(folder)) printWarning(warning);
  let separator = "[\n";
  if (flags.csv) print(COLUMNS.join());
  for await (const row of rowsToShow(folder)) {
    const label = [row.name, row.adduct].filter(Boolean).join(" ").slice(0, 120);
    if ("error" in row) {
      printError(`${label}: ${row.error}`);
      process.exitCode = row.isInputError && process.exitCode !== 1 ? 2 : 1;
    } else for (const warning of row.warnings) printWarning(`${label}: ${warning}`);
    if (flags.json) await write(separator + jsonOf(row, hasFolder));
    else if (flags.csv) print(summaryLine(row, hasFolder).trimEnd());
    else if (!("error" in row)) print(textOf(row, flags.verbose));
    separator = ",\n";
  }
  if (flags.json) await write("\n]\n");
}
