// A window is the run in one state. It is saved segment by segment, as the energies of its frames in every state.
import { join } from "node:path";
import type { Backend } from "../../backend/choose.js";
import { mapConcurrently } from "../../core/concurrency.js";
import { InputError } from "../../core/errors.js";
import type { TaskOptions } from "../../core/options.js";
import { sum } from "../../core/statistics.js";
import { load, save } from "../../jobs/saved.js";
import { Sampler } from "../sampler.js";
import { MOST_JOBS } from "../solvation-work.js";
import { StoredRun } from "../stored-run.js";
import { coupled } from "./coupled.js";
import { type FrameEnergies, frameEnergies } from "./frame-energies.js";
import { type AlchemicalPlan, SEGMENT_FRAMES } from "./plan.js";

/** An energy of overlapping atoms may be infinite, which JSON cannot hold, and this weighs as little. */
const HIGHEST_KCAL_PER_MOL = 1e30;

export async function readSegment(file: string, states: number): Promise<FrameEnergies[]> {
  const rows = await load<number[][]>(file);
  const isSound = (row: unknown) => Array.isArray(row) && row.length === states + 1 && row.every(Number.isFinite);
  if (Array.isArray(rows) && rows.length > 0 && rows.every(isSound)) return rows;
  throw new InputError("this has been damaged; delete it, and its window is run again", { file });
}

export class Windows {
  private stepsDone = 0;

  constructor(
    private readonly plan: AlchemicalPlan,
    private readonly folder: string,
    private readonly backend: Backend,
    private readonly task: TaskOptions,
  ) {}

  /** The first segments of each window, or `undefined` if some are not there yet. */
  async read(segments: readonly number[]): Promise<FrameEnergies[][] | undefined> {
    const windows: FrameEnergies[][] = [];
    for (const [window, count] of segments.entries()) {
      const run = this.runOf(window, count, this.backend);
      if ((await run.stepsLeft()) > 0) return undefined;
      const parts = [];
      for (const file of run.files()) parts.push(await readSegment(file, segments.length));
      windows.push(parts.flat());
    }
    return windows;
  }

  /** Runs these windows until they have that many segments. `stage` is for the progress. */
  async extend(segments: readonly number[], chosen: readonly number[], stage: string): Promise<void> {
    const { plan, backend, task } = this;
    const threads = backend.kind === "native" ? backend.threads : 1;
    const left = await Promise.all(segments.map((count, window) => this.runOf(window, count, backend).stepsLeft()));
    // The longest first, so that the cores finish together.
    const waiting = chosen.filter((window) => left[window] > 0).sort((a, b) => left[b] - left[a]);
    const width = Math.max(1, Math.min(threads, MOST_JOBS, waiting.length));
    const own = backend.kind === "native" ? { ...backend, threads: Math.floor(threads / width) } : backend;
    const [all, failure] = [this.stepsDone + sum(waiting.map((window) => left[window])), new AbortController()];
    const signal = AbortSignal.any([failure.signal, ...(task.signal ? [task.signal] : [])]);
    const onSteps = (steps: number) => {
      this.stepsDone += steps;
      task.onProgress?.({ fraction: Math.min(1, this.stepsDone / all), message: stage });
    };
    await mapConcurrently(waiting, width, async (window) => {
      const mixture = coupled(plan.solution, plan.recipe.conditions, plan.states[window]);
      const resources = { backend: own, seed: plan.seed, signal, onSteps };
      const sampler = new Sampler(mixture, plan.recipe.conditions, `window ${window}`, resources);
      await this.runOf(window, segments[window], own)
        .finish(sampler)
        .catch((error) => {
          failure.abort(error);
          throw error;
        });
    });
  }

  private runOf(window: number, segments: number, backend: Backend): StoredRun {
    const { solution, recipe, states, schedule } = this.plan;
    return new StoredRun(
      join(this.folder, `window-${window + 1}`),
      { ...schedule, frames: segments * SEGMENT_FRAMES },
      {
        extension: "json",
        async write(path, frames) {
          const rows = await frameEnergies(solution, recipe.conditions, states, backend)(frames);
          await save(
            path,
            rows.map((row) => row.map((value) => Math.min(value, HIGHEST_KCAL_PER_MOL))),
          );
        },
      },
    );
  }
}
