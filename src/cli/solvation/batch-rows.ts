// The table of a batch. Each solute leaves its row in its shard's folder, where the merge finds it.
import { join } from "node:path";
import { InputError, messageOf } from "../../core/errors.js";
import { csvRow } from "../../formats/tables/csv-writer.js";
import { writeFileAtomically } from "../../host/atomic-write.js";
import { type ListedSolute, STRUCTURE_ENDINGS } from "../../hydration/solute-list.js";
import { load, save } from "../../jobs/saved.js";
import { loadShard, loadShardCount, shardFolder } from "../../jobs/shards.js";
import { formatTable, print, printError, printJson, printWarning, progressBar } from "../output.js";
import { type Calculation, type Listeners, solve } from "./methods.js";

export interface BatchShard {
  readonly solutes: readonly ListedSolute[];
  readonly calculation: Calculation;
}

const ENERGIES = [
  "freeEnergyKcalPerMol",
  "totalErrorKcalPerMol",
  "correctedFreeEnergyKcalPerMol",
  "modelErrorKcalPerMol",
] as const;

interface Row extends Readonly<Partial<Record<(typeof ENERGIES)[number], number | null>>> {
  readonly name: string;
  readonly method: string;
  /** Within the batch's folder. */
  readonly folder: string;
  readonly warnings: readonly string[];
  readonly error?: string;
  readonly isInputError?: boolean;
}

const rowFile = (folder: string, shard: number, index: number) =>
  join(shardFolder(folder, shard), `row-${index + 1}.json`);
const emptyRow = ({ name, folder }: ListedSolute, { method }: Calculation): Row => ({
  name,
  method,
  folder: join("solutes", folder),
  warnings: [],
});

async function rowOf(
  folder: string,
  solute: ListedSolute,
  { method, options }: Calculation,
  listeners: Listeners,
): Promise<Row> {
  const [row, { name, topology, structure }] = [emptyRow(solute, { method, options }), solute];
  try {
    if (structure === undefined)
      throw new InputError(`there is no structure of the same name beside it (${STRUCTURE_ENDINGS.join(", ")})`, {
        file: topology,
      });
    const parameterFiles = [...(options.parameterFiles ?? []), ...solute.parameterFiles];
    const calculation = { method, options: { ...options, parameterFiles } };
    const more = { ...listeners, onProgress: progressBar(name) };
    const result: Pick<Row, (typeof ENERGIES)[number] | "warnings"> = await solve(
      join(folder, row.folder),
      name,
      { topology, structure },
      calculation,
      more,
    );
    return {
      ...row,
      ...Object.fromEntries(ENERGIES.map((key) => [key, result[key] ?? null])),
      warnings: result.warnings,
    };
  } catch (error) {
    listeners.signal?.throwIfAborted();
    return { ...row, error: messageOf(error), isInputError: error instanceof InputError };
  }
}

export async function runBatchShard(
  folder: string,
  shard: number,
  { solutes, calculation }: BatchShard,
  listeners: Listeners,
) {
  for (const [index, solute] of solutes.entries())
    await save(rowFile(folder, shard, index), await rowOf(folder, solute, calculation, listeners));
}

async function readRows(folder: string): Promise<Row[]> {
  const [rows, shards]: [Row[], number] = [[], await loadShardCount(folder)];
  for (let shard = 0; shard < shards; shard++) {
    const { solutes, calculation } = await loadShard<BatchShard>(folder, shard);
    for (const [index, solute] of solutes.entries()) {
      const error = "it is not finished; see the logs in jobs/, and run the command again to go on";
      rows.push((await load<Row>(rowFile(folder, shard, index))) ?? { ...emptyRow(solute, calculation), error });
    }
  }
  return rows;
}

function tableOf(rows: readonly Row[]): string {
  const isCorrected = rows.some((row) => typeof row.correctedFreeEnergyKcalPerMol === "number");
  const [corrected, plain] = [ENERGIES.slice(2), ENERGIES.slice(0, 2)];
  const [keys, headings] = isCorrected
    ? [
        [...corrected, ...plain],
        ["corrected", "model error", "uncorrected", "± (95%)"],
      ]
    : [plain, ["free energy", "± (95%)"]];
  return formatTable([
    ["kcal/mol", ...headings],
    ...rows.map((row) => [row.name, ...keys.map((key) => row[key]?.toFixed(2) ?? "-")]),
  ]);
}

/** Writes summary.csv, prints the rows, and sets the exit status if any failed. */
export async function mergeBatch(folder: string, isJson = false): Promise<void> {
  const rows = await readRows(folder);
  const lines = rows.map((row) => {
    const energies = ENERGIES.map((key) => (typeof row[key] === "number" ? Number(row[key].toFixed(3)) : ""));
    return csvRow([row.name, row.method, ...energies, row.folder, row.warnings.join("; "), row.error]);
  });
  await writeFileAtomically(join(folder, "summary.csv"), [
    csvRow(["name", "method", ...ENERGIES, "folder", "warnings", "error"]),
    ...lines,
  ]);
  for (const { name, warnings, error, isInputError } of rows) {
    for (const warning of warnings) printWarning(`${name}: ${warning}`);
    if (error === undefined) continue;
    printError(`${name}: ${error}`);
    process.exitCode = isInputError && process.exitCode !== 1 ? 2 : 1;
  }
  if (isJson) printJson(rows.map((row) => ({ ...row, isInputError: undefined })));
  else print(tableOf(rows));
}
