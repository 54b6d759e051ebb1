// A library of ions, cut into shards. Each result is a folder of its own, named by what it depends on, so that any
// process on any machine can do any shard, a second run finds the finished ions, and no result is held in memory.

import { rm } from "node:fs/promises";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { breather } from "../backend/breathe.js";
import type { ComputeOptions } from "../backend/choose.js";
import { InputError, messageOf } from "../core/errors.js";
import { writeFileAtomically } from "../host/atomic-write.js";
import { makeFolder } from "../host/folders.js";
import { whyStale } from "../jobs/identity.js";
import { atomLines } from "../jobs/programs/calculation.js";
import { keepSuperseded, loadSaved, save, staleNotice } from "../jobs/saved.js";
import { addShardWarnings, loadShard, loadShardCount, saveShards, shardFolder } from "../jobs/shards.js";
import type { ListedMolecule } from "../stage-table/molecule-list.js";
import { moleculeIn } from "../stage-table/row.js";
import type { StageOptions } from "../stage-table/run-stage.js";
import type { StageTable } from "../stage-table/stage-table.js";
import { writeStageTable } from "../stage-table/table-file.js";
import { FIRST_CALIBRATIONS } from "./built-in-calibrations.js";
import { type Instrument, onInstrument } from "./instrument.js";
import { ionFolders, methodsProvenance, predictionProvenance } from "./ion-folder.js";
import { mobilitiesOf } from "./mobility.js";
import { type Prediction, predictWith } from "./predict.js";
import type { PredictSettings } from "./settings.js";

export interface LibraryPlan {
  readonly settings: PredictSettings;
  /** Whether conformers are written, and whether the files of outside programs stay. */
  readonly keepsConformers: boolean;
  readonly keepsCalculations: boolean;
  /** Applied as results are read, so that other standards need no new conformers. */
  readonly instrument?: Instrument;
}

interface Shard extends LibraryPlan {
  readonly ions: readonly ListedMolecule[];
}

interface Failure {
  readonly error: string;
  /** Whether the user can mend it. */
  readonly isInputError: boolean;
}

type Result = Omit<Prediction, "table"> | Failure;

export type PredictedRow = Omit<Prediction, "table"> & { readonly folder?: string };
export type FailedRow = Pick<ListedMolecule, "name" | "smiles" | "adduct"> & Failure;
export type LibraryRow = PredictedRow | FailedRow;

const RESULT_FILES = ["result.json", "conformers.parquet", "conformers.xyz"];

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

async function predictInto(folder: string, ion: ListedMolecule, plan: LibraryPlan, options: StageOptions) {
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
  if (plan.keepsConformers && table.rows.length > 0) {
    await makeFolder(folder);
    await writeStageTable(join(folder, "conformers.parquet"), table);
    await writeFileAtomically(join(folder, "conformers.xyz"), conformersXyz(table));
  }
  return result;
}

const fastResultsPath = (folder: string, index: number) => join(shardFolder(folder, index), "results.json");

/** The level `fast` computes an ion sooner than it could find its folder, so a shard's results share one file. */
async function predictFastShard(folder: string, index: number, { ions, ...plan }: Shard, options: ComputeOptions) {
  const breathe = breather(options);
  const results: (Result | null)[] = [];
  for (const [done, ion] of ions.entries()) {
    await breathe(done);
    options.onProgress?.({ fraction: done / ions.length, message: ion.name });
    results.push(ion.error ? null : await predictInto(folder, ion, plan, options));
  }
  await save(fastResultsPath(folder, index), results, methodsProvenance(plan.settings));
}

/** A plan of release 0.1.0 holds its built-in calibration, which must not pass for the user's own. */
function withoutFirstCalibration({ calibration, ...settings }: PredictSettings): PredictSettings {
  const isBuiltIn = Object.values(FIRST_CALIBRATIONS).some((first) => isDeepStrictEqual(first, calibration));
  return isBuiltIn ? settings : { ...settings, calibration };
}

/** Predicts the ions of one shard that have no result yet, or a stale one. Those that failed before are tried again. */
export async function predictShard(folder: string, index: number, options: ComputeOptions): Promise<void> {
  const { ions, ...planned } = await loadShard<Shard>(folder, index);
  const plan = { ...planned, settings: withoutFirstCalibration(planned.settings) };
  if (plan.settings.level === "fast") return predictFastShard(folder, index, { ...plan, ions }, options);
  const [folderOf, now] = [await ionFolders(folder), await predictionProvenance(plan.settings)];
  const warnings = new Set<string>();
  for (const [done, ion] of ions.entries()) {
    options.signal?.throwIfAborted();
    if (ion.error) continue;
    const home = join(folder, await folderOf(ion, planned.settings));
    const known = await loadSaved<object>(join(home, "result.json"));
    if (known && !("error" in known.value)) {
      const why = whyStale(known.madeBy, now);
      if (!why) continue;
      warnings.add(staleNotice(why, join(folder, "ions", "*")));
      await keepSuperseded(
        RESULT_FILES.map((name) => join(home, name)),
        known.madeBy,
      );
    }
    const onProgress: ComputeOptions["onProgress"] = ({ fraction, message }) =>
      options.onProgress?.({ fraction: (done + fraction) / ions.length, message: `${ion.name}, ${message}` });
    const result = await predictInto(home, ion, plan, { ...options, onProgress });
    await save(join(home, "result.json"), result, now);
    if (!("error" in result)) await rm(join(home, "saved"), { recursive: true, force: true });
  }
  await addShardWarnings(folder, index, [...warnings]);
}

/** Release 0.1.0 saved the physics alone. */
const withBothParts = (result: Omit<Prediction, "table">) =>
  result.learnedCcsA2 !== undefined
    ? result
    : { ...result, learnedCcsA2: null, physicsCcsA2: result.ccsA2, ...mobilitiesOf(result, result.ccsA2) };

/** A row for every ion of the run, in input order. */
export async function* libraryRows(folder: string): AsyncGenerator<LibraryRow> {
  const [shards, folderOf] = [await loadShardCount(folder), await ionFolders(folder)];
  for (let index = 0; index < shards; index++) {
    const { ions, settings, instrument } = await loadShard<Shard>(folder, index);
    const isFast = settings.level === "fast";
    const together = isFast ? await loadSaved<Result[]>(fastResultsPath(folder, index)) : undefined;
    const unfinished = { error: `not computed: shard ${index} did not finish; run again`, isInputError: false };
    for (const [place, ion] of ions.entries()) {
      const { name, smiles, adduct, at } = ion;
      const home = isFast ? undefined : await folderOf(ion, settings);
      const saved = home
        ? await loadSaved<Result>(join(folder, home, "result.json"))
        : together && { ...together, value: together.value[place] };
      const result = ion.error ? { error: ion.error, isInputError: true } : (saved?.value ?? unfinished);
      if ("error" in result) {
        yield { name, smiles, adduct, ...result, error: new InputError(result.error, at).message };
        continue;
      }
      const why = whyStale(saved?.madeBy, methodsProvenance(settings));
      const stale = why ? [`this result was made by ${why}; run predict again to compute it anew`] : [];
      yield {
        ...onInstrument(withBothParts(result), instrument),
        warnings: [...result.warnings, ...stale],
        folder: home,
      };
    }
  }
}
