// The solvation free energy by switching the solute on, step by step.
import { chooseBackend, NATIVE_OR_JS } from "../../backend/choose.js";
import { ComputeError } from "../../core/errors.js";
import { readFolder } from "../../host/folders.js";
import { withFolderLock } from "../../jobs/folder-lock.js";
import type { AlchemicalOptions } from "../options.js";
import { claimFolder } from "../solvation-folder.js";
import { PILOT_SEGMENTS, planAlchemy } from "./plan.js";
import { type AlchemicalSolvation, resultOf } from "./result.js";
import { estimateOf, nextSegments } from "./rounds.js";
import { Windows } from "./windows.js";

/** The folder of a calculation, opened. The caller holds its lock. */
export async function openAlchemy(folder: string, options: AlchemicalOptions) {
  const started = performance.now();
  const plan = await planAlchemy(options);
  const backend = await chooseBackend(options, NATIVE_OR_JS);
  const warnings: string[] = [];
  const warn = (text: string) => {
    warnings.push(text);
    options.onWarning?.(text);
  };
  const workFolder = await claimFolder(folder, plan.identity, new Map(), options.overwrite, warn, [
    "dynamics",
    "alchemy",
  ]);
  const isResumed = (await readFolder(workFolder)).length > 0;
  [...(backend.fallbackNotice ? [backend.fallbackNotice] : []), ...plan.warnings].forEach(warn);
  const windows = new Windows(plan, workFolder, backend, options);
  const every = [...plan.states.keys()];

  /** Goes through the rounds, and in each runs the windows that `choose` names. `undefined` if a round stays unfinished. */
  async function rounds(choose: (round: number) => readonly number[]) {
    let [segments, stage] = [every.map(() => PILOT_SEGMENTS), "pilot"];
    for (let round = 0; ; round++) {
      await windows.extend(segments, choose(round), stage);
      const rows = await windows.read(segments);
      if (!rows) return undefined;
      const estimate = estimateOf(rows, plan);
      const next = nextSegments(segments, estimate, plan);
      if (!next) return { rows, estimate };
      [segments, stage] = [next, `round ${round + 1}, ± ${estimate.error.toFixed(2)} kcal/mol so far`];
    }
  }

  return {
    windowCount: every.length,
    /** One task of a cluster's array: its windows, up to a round. What they lack of earlier rounds is made up for. */
    async runWindows(chosen: readonly number[], lastRound: number): Promise<void> {
      await rounds((round) => (round <= lastRound ? chosen : []));
    },
    /** Without `mayRun` it only gathers what a cluster has run. */
    async finish(mayRun = true): Promise<AlchemicalSolvation> {
      const finished = await rounds(() => (mayRun ? every : []));
      if (!finished)
        throw new ComputeError(
          "some windows are not finished; see the logs in jobs/, and run the command again to go on",
        );
      const result = resultOf(plan, finished.rows, finished.estimate);
      result.warnings.forEach(warn);
      const computeSeconds = (performance.now() - started) / 1000;
      return { ...result, isResumed, seed: plan.seed, backend: backend.name, computeSeconds, warnings };
    },
  };
}

/**
 * The solvation free energy of a solute, without the approximation of a functional: its forces with the solvent are
 * switched on over a row of windows, which run until MBAR's error is within the target. Called again, with the same
 * target or a lower one, it goes on from what the folder holds.
 */
export async function runAlchemicalSolvation(folder: string, options: AlchemicalOptions): Promise<AlchemicalSolvation> {
  const lock = { command: "runAlchemicalSolvation", signal: options?.signal };
  return withFolderLock(folder, lock, async () => (await openAlchemy(folder, options)).finish());
}
