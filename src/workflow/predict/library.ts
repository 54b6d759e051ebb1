// A library of ions, cut into shards. Each result is a folder of its own, named by what it depends on, so that any
// process on any machine can do any shard, a second run finds the finished ions, and no result is held in memory.
import { rm } from "node:fs/promises";
import { join } from "node:path";
import type { ComputeOptions } from "../../backend/choose.js";
import { InputError, messageOf } from "../../core/errors.js";
import { writeFileAtomically } from "../../formats/atomic-write.js";
import { makeFolder } from "../../formats/folders.js";
import { digestOf, load, save } from "../jobs/saved.js";
import { loadShard, loadShardCount, saveShards } from "../jobs/shards.js";
import type { ListedMolecule } from "../molecule-list.js";
import { atomLines } from "../programs/calculation.js";
import { moleculeIn } from "../table/row.js";
import { type StageTable, tagOf } from "../table/stage-table.js";
import { writeStageTable } from "../table/table-file.js";
import { type Prediction, predictWith } from "./predict.js";
import type { PredictSettings } from "./settings.js";

export interface LibraryPlan {
  readonly settings: PredictSettings;
  /** Whether conformers are written, and whether the files of outside programs stay. */
  readonly keepsConformers: boolean;
  readonly keepsCalculations: boolean;
}

interface Shard extends LibraryPlan {
  readonly ions: readonly ListedMolecule[];
}

interface Failure {
  readonly error: string;
  /** Whether the user can mend it. */
  readonly isInputError: boolean;
}

export type PredictedRow = Omit<Prediction, "table"> & { readonly folder: string };
export type FailedRow = Pick<ListedMolecule, "name" | "smiles" | "adduct"> & Failure;
export type LibraryRow = PredictedRow | FailedRow;

/** Relative to the run's folder. A time limit does not change a result. */
function ionFolder({ name, smiles, adduct }: ListedMolecule, { timeLimitSeconds: _, ...settings }: PredictSettings) {
  return join("ions", `${tagOf(`${name} ${adduct ?? ""}`)}_${digestOf([name, smiles, adduct, settings])}`);
}

/** Returns the number of shards. */
export function planLibrary(folder: string, ions: readonly ListedMolecule[], plan: LibraryPlan, shardSize: number) {
  return saveShards(folder, ions, shardSize, (some): Shard => ({ ...plan, ions: some }));
}

/** Frames that `mobilis ccs` reads, with the charges that were used. */
function conformersXyz(table: StageTable): string[] {
  return table.rows.map((row) => {
    const molecule = moleculeIn(table, row);
    const charges = row["ccs-charges"] as number[];
    const atoms = atomLines(molecule).split("\n");
    const comment = `charge=${molecule.charge} weight=${row.weight} ccsA2=${row["ccs-CCS"]} smiles="${row.smiles}"`;
    return `${atoms.length}\n${comment}\n${atoms.map((line, atom) => `${line} ${charges[atom].toFixed(6)}\n`).join("")}`;
  });
}

async function predictInto(folder: string, ion: ListedMolecule, plan: LibraryPlan, options: ComputeOptions) {
  const resumeFolder = plan.keepsConformers && plan.settings.level === "dft" ? join(folder, "saved") : undefined;
  const keepFolder = plan.keepsCalculations ? join(folder, "calculations") : undefined;
  let prediction: Prediction;
  try {
    prediction = await predictWith(ion, plan.settings, { ...options, resumeFolder, keepFolder });
  } catch (error) {
    options.signal?.throwIfAborted();
    return { error: messageOf(error), isInputError: error instanceof InputError };
  }
  const { table, ...result } = prediction;
  if (plan.keepsConformers) {
    await makeFolder(folder);
    await writeStageTable(join(folder, "conformers.parquet"), table);
    await writeFileAtomically(join(folder, "conformers.xyz"), conformersXyz(table));
  }
  return result;
}

/** Predicts the ions of one shard that have no result yet. Those that failed before are tried again. */
export async function predictShard(folder: string, index: number, options: ComputeOptions): Promise<void> {
  const { ions, ...plan } = await loadShard<Shard>(folder, index);
  for (const [done, ion] of ions.entries()) {
    options.signal?.throwIfAborted();
    const home = join(folder, ionFolder(ion, plan.settings));
    const known = await load<object>(join(home, "result.json"));
    if (ion.error || (known && !("error" in known))) continue;
    const onProgress: ComputeOptions["onProgress"] = ({ fraction, message }) =>
      options.onProgress?.({ fraction: (done + fraction) / ions.length, message: `${ion.name}, ${message}` });
    const result = await predictInto(home, ion, plan, { ...options, onProgress });
    await save(join(home, "result.json"), result);
    if (!("error" in result)) await rm(join(home, "saved"), { recursive: true, force: true });
  }
}

/** A row for every ion of the run, in input order. */
export async function* libraryRows(folder: string): AsyncGenerator<LibraryRow> {
  const shards = await loadShardCount(folder);
  for (let index = 0; index < shards; index++) {
    const { ions, settings } = await loadShard<Shard>(folder, index);
    for (const ion of ions) {
      const { name, smiles, adduct, at } = ion;
      const home = ionFolder(ion, settings);
      const unfinished = { error: `not computed: shard ${index} did not finish; run again`, isInputError: false };
      const result = ion.error
        ? { error: ion.error, isInputError: true }
        : ((await load<Omit<Prediction, "table"> | Failure>(join(folder, home, "result.json"))) ?? unfinished);
      if ("error" in result) yield { name, smiles, adduct, ...result, error: new InputError(result.error, at).message };
      else yield { ...result, folder: home };
    }
  }
}
