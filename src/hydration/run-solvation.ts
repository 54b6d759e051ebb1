// From a solute to its solvation free energy: the dynamics, the distributions and the functional.
import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { chooseBackend, NATIVE_OR_JS, resolveThreads } from "../backend/choose.js";
import { writeFileAtomically } from "../host/atomic-write.js";
import { readFolder } from "../host/folders.js";
import { withFolderLock } from "../jobs/folder-lock.js";
import { solvationFreeEnergy } from "../solvation/free-energy.js";
import type { SolvationFreeEnergy } from "../solvation/free-energy-result.js";
import { type Correction, correct } from "./correction.js";
import { ermodInput, freeEnergyInput } from "./ermod-input.js";
import type { SolvationRunOptions } from "./options.js";
import { densityGPerCm3 } from "./recipe.js";
import { claimFolder } from "./solvation-folder.js";
import { planSolvation, SOLUTION_RUNS } from "./solvation-plan.js";
import { SolvationWork } from "./solvation-work.js";

/** The free energy in kcal/mol, as `solvationFreeEnergy` gives it and as corrected, and what was run for it. */
export interface SolvationRun extends SolvationFreeEnergy, Correction {
  readonly method: "energy";
  readonly solute: string;
  readonly solvents: readonly { readonly name: string; readonly molecules: number }[];
  /** The mean over the run of the pure solvent. */
  readonly solventDensityGPerCm3: number;
  readonly solutionPs: number;
  readonly insertions: number;
  /** Whether the run of the pure solvent came from the cache. */
  readonly isSolventReused: boolean;
  /** Whether the folder held part or all of this calculation. */
  readonly isResumed: boolean;
  readonly seed: number;
  readonly backend: string;
  readonly computeSeconds: number;
}

/** Several times what a small, stiff solute has with the default lengths. */
const LARGE_ERROR_KCAL_PER_MOL = 0.4;

/**
 * The solvation free energy of a solute, from its topology and a structure. It runs the solution, the pure
 * solvent and the lone solute, and leaves ERmod's soln/, refs/ and parameters_fe in the folder. Called again after an
 * interruption, it goes on, to the same digits.
 */
export async function runSolvation(folder: string, options: SolvationRunOptions): Promise<SolvationRun> {
  return withFolderLock(folder, { command: "runSolvation", signal: options?.signal }, () => runIn(folder, options));
}

async function runIn(folder: string, options: SolvationRunOptions): Promise<SolvationRun> {
  const started = performance.now();
  const plan = await planSolvation(options);
  const backend = await chooseBackend(options, NATIVE_OR_JS);
  const warnings: string[] = [];
  const warn = (texts: readonly string[]) => {
    warnings.push(...texts);
    for (const text of texts) options.onWarning?.(text);
  };
  const workFolder = await claimFolder(folder, plan.identity, ermodInput(plan), options.overwrite, (text) =>
    warn([text]),
  );
  const isResumed = (await readFolder(workFolder)).length > 0 || existsSync(join(folder, "parameters_fe"));
  warn([...(backend.fallbackNotice ? [backend.fallbackNotice] : []), ...plan.warnings]);

  const work = new SolvationWork(plan, { folder, workFolder, backend }, options);
  const volumeA3 = await work.finish(resolveThreads(options));
  await writeFileAtomically(join(folder, "parameters_fe"), freeEnergyInput(plan, volumeA3));
  for (const { name } of await readFolder(workFolder)) await rm(join(workFolder, name), { recursive: true });

  const result = await solvationFreeEnergy(folder, { signal: options.signal });
  const { recipe, schedules } = plan;
  const { warnings: ofCorrection, ...correction } = correct(result, recipe, volumeA3);
  const error = result.totalErrorKcalPerMol ?? 0;
  const ofError = `the error of ${error.toFixed(2)} kcal/mol is large: the runs are short for this solute, or it changes its shape slowly`;
  warn([
    ...work.warnings.toSorted(),
    ...result.warnings,
    ...ofCorrection,
    ...(error > LARGE_ERROR_KCAL_PER_MOL ? [ofError] : []),
  ]);
  return {
    ...result,
    ...correction,
    method: "energy",
    solute: recipe.solute.type.name,
    solvents: recipe.solvents.map(({ type, count }) => ({ name: type.name, molecules: count })),
    solventDensityGPerCm3: densityGPerCm3(recipe.solvents, volumeA3),
    solutionPs:
      (SOLUTION_RUNS * schedules.solution.frames * schedules.solution.interval * recipe.conditions.timestepFs) / 1000,
    insertions: schedules.solvent.frames * plan.insertions,
    isSolventReused: work.isSolventReused,
    isResumed,
    seed: plan.seed,
    backend: backend.name,
    computeSeconds: (performance.now() - started) / 1000,
    warnings,
  };
}
