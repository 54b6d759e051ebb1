// Shares the runs and the histograms of a free energy out among the threads. Each skips what its folder already has.
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Backend } from "../backend/choose.js";
import { mapConcurrently } from "../core/concurrency.js";
import { InputError } from "../core/errors.js";
import { sum } from "../core/statistics.js";
import { readTrajectory, type TrajectoryFrame } from "../formats/trajectories/trajectory.js";
import { digestOf } from "../jobs/identity.js";
import { energyDistributions } from "../solvation/distributions.js";
import type { DistributionOptions } from "../solvation/options.js";
import type { SolvationRunOptions } from "./options.js";
import { atomsOf, type Mixture } from "./recipe.js";
import { Sampler } from "./sampler.js";
import { SOLUTION_RUNS, type SolvationPlan } from "./solvation-plan.js";
import { meanVolumeA3, SolventCache } from "./solvent-cache.js";
import { StoredRun, writeDcd } from "./stored-run.js";

interface Place {
  readonly folder: string;
  readonly workFolder: string;
  readonly backend: Backend;
}

/** Node runs this many native calls at once. Threads beyond that go to the calls themselves. */
export const MOST_JOBS = 4;
/** For the time left: what an insertion, and a step of the lone solute, cost for each atom, in steps of a liquid. */
const INSERTION_COST = 0.06;
const VACUUM_COST = 2;

/** A job that starts when it is told to, and that others can wait for. */
function deferred(job: () => Promise<void>) {
  let start = () => {};
  const done = new Promise<void>((resolve) => {
    start = resolve;
  }).then(job);
  return {
    done,
    run() {
      start();
      return done;
    },
  };
}

export class SolvationWork {
  isSolventReused = false;
  readonly warnings: string[] = [];
  private readonly runs: { solute: StoredRun; solvent: StoredRun; solutions: StoredRun[] };
  private readonly paths: Record<"solute" | "solvent" | "solution", string>;
  private readonly cache?: SolventCache;
  private readonly failure = new AbortController();
  private readonly signal: AbortSignal;
  private readonly begun = new Set<string>();
  private threadsEach = 1;
  private cost = { done: 0, all: 0 };

  constructor(
    private readonly plan: SolvationPlan,
    private readonly place: Place,
    private readonly options: SolvationRunOptions,
  ) {
    const { folder, workFolder, backend } = place;
    const stored = (name: keyof typeof plan.schedules, suffix = "") =>
      new StoredRun(join(workFolder, name + suffix), plan.schedules[name]);
    const solutions = Array.from({ length: SOLUTION_RUNS }, (_, index) => stored("solution", `-${index + 1}`));
    this.runs = { solute: stored("solute"), solvent: stored("solvent"), solutions };
    this.paths = {
      solute: join(folder, "refs", "SltConf"),
      solvent: join(folder, "refs", "HISTORY"),
      solution: join(folder, "soln", "HISTORY"),
    };
    if (options.cacheFolder !== undefined)
      this.cache = new SolventCache(
        options.cacheFolder,
        digestOf([plan.solventIdentity, backend.name]),
        plan.cacheLimitMb,
      );
    this.signal = AbortSignal.any([this.failure.signal, ...(options.signal ? [options.signal] : [])]);
  }

  /** Returns the mean volume of the pure solvent. */
  async finish(threads: number): Promise<number> {
    const { runs, paths, place } = this;
    const { frames } = runs.solvent.schedule;
    if (!existsSync(paths.solvent))
      this.isSolventReused =
        (await this.cache?.copyTo(paths.solvent, frames, (text) => this.warnings.push(text))) ?? false;
    const lacksTrajectory = this.options.keepTrajectory === true && !existsSync(paths.solution);
    const needsSolution = !this.hasHistograms("soln") || lacksTrajectory;
    const width = place.backend.kind === "native" ? Math.min(threads, MOST_JOBS) : 1;
    this.threadsEach = Math.floor(threads / width);
    this.cost.all = await this.costLeft(needsSolution);

    const solute = deferred(() => this.runAlone("solute"));
    const reference = async () => {
      await this.runAlone("solvent");
      await solute.done;
      await this.insert();
    };
    const solutions = (needsSolution ? runs.solutions : []).map((run, index) => ({
      ...deferred(() => solute.done.then(() => this.runSolution(run, index))),
      frames: () => run.frames(),
    }));
    const { signal } = this;
    const aborted = new Promise<void>((resolve) => signal.addEventListener("abort", () => resolve()));
    async function* solutionFrames() {
      for (const solution of solutions) {
        // A job that was still waiting when another failed is never started.
        if (!signal.aborted) await Promise.race([solution.done, aborted]);
        signal.throwIfAborted();
        yield* solution.frames();
      }
    }
    const jobs = [solute.run, reference, ...solutions.map(({ run }) => run)];
    const stopOthers = (error: unknown) => this.failure.abort(error);
    await Promise.all([
      mapConcurrently(jobs, width, async (job) => (signal.aborted ? undefined : job().catch(stopOthers))),
      needsSolution && this.countSolution(solutionFrames).catch(stopOthers),
    ]);
    signal.throwIfAborted();
    const volumeA3 = await meanVolumeA3(paths.solvent, frames);
    if (volumeA3 === undefined)
      throw new InputError("this has been damaged; start again with --force", { file: paths.solvent });
    return volumeA3;
  }

  /** The weights are written last. */
  private hasHistograms(side: "soln" | "refs"): boolean {
    return existsSync(join(this.place.folder, side, `weight_${side}`));
  }

  /** A rigid solute has no run of its own. */
  private lacks(name: "solute" | "solvent"): boolean {
    return !existsSync(this.paths[name]) && !(name === "solute" && this.plan.recipe.isRigid);
  }

  private stepCost({ components, volumeA3 }: Mixture): number {
    return atomsOf(components) * (volumeA3 === undefined ? VACUUM_COST : 1);
  }

  private get insertionsCost(): number {
    const { mixtures, schedules, insertions } = this.plan;
    return INSERTION_COST * schedules.solvent.frames * insertions * atomsOf(mixtures.solvent.components);
  }

  private async costLeft(needsSolution: boolean): Promise<number> {
    const { runs, plan } = this;
    const alone = (["solute", "solvent"] as const).filter((name) => this.lacks(name));
    const costs = await Promise.all([
      ...alone.map(async (name) => (await runs[name].stepsLeft()) * this.stepCost(plan.mixtures[name])),
      ...runs.solutions.map(async (run) =>
        needsSolution ? (await run.stepsLeft()) * this.stepCost(plan.mixtures.solution) : 0,
      ),
    ]);
    return sum(costs) + (this.hasHistograms("refs") ? 0 : this.insertionsCost);
  }

  private report(cost: number, message: string): void {
    this.cost.done += cost;
    this.options.onProgress?.({ fraction: Math.min(1, this.cost.done / this.cost.all), message });
  }

  private sampler(mixture: Mixture, label: string): Sampler {
    const [{ backend }, { recipe, seed }] = [this.place, this.plan];
    return new Sampler(mixture, recipe.conditions, label, {
      backend: backend.kind === "native" ? { ...backend, threads: this.threadsEach } : backend,
      seed,
      signal: this.signal,
      onSteps: (steps) => this.report(steps * this.stepCost(mixture), this.status(label)),
    });
  }

  /** Jobs report in turn, so the message names the latest that has begun, rather than flicker among them. */
  private status(label: string): string {
    return [...this.begun.add(label)].at(-1) as string;
  }

  private async runAlone(name: "solute" | "solvent"): Promise<void> {
    const [run, path] = [this.runs[name], this.paths[name]];
    if (!this.lacks(name)) return;
    await run.finish(this.sampler(this.plan.mixtures[name], name === "solute" ? "lone solute" : "pure solvent"));
    await writeDcd(path, run.frames(), run.schedule.frames);
    if (name === "solvent") this.warnings.push(...((await this.cache?.keep(path)) ?? []));
  }

  private async runSolution(run: StoredRun, index: number): Promise<void> {
    const { solution } = this.plan.mixtures;
    let [shapeA, left] = [
      solution.components[0].shapeA,
      ((index + 1) * this.runs.solute.schedule.frames) / SOLUTION_RUNS,
    ];
    for await (const { positionsA } of solution.isRigid ? [] : readTrajectory(this.paths.solute)) {
      if (--left > 0) continue;
      shapeA = Float64Array.from(positionsA);
      break;
    }
    const components = solution.components.with(0, { ...solution.components[0], shapeA });
    await run.finish(this.sampler({ ...solution, components }, `solution ${index + 1} of ${SOLUTION_RUNS}`));
  }

  private async distributions(side: "soln" | "refs", options: DistributionOptions): Promise<void> {
    const { folder, backend } = this.place;
    const shared = { backend: backend.kind, seed: this.plan.seed, signal: this.signal };
    const { warnings } = await energyDistributions(join(folder, side), { ...shared, ...options });
    this.warnings.push(...warnings.map((warning) => `${side}: ${warning}`));
  }

  private async insert(): Promise<void> {
    if (this.hasHistograms("refs")) return;
    let told = 0;
    await this.distributions("refs", {
      threads: this.threadsEach,
      onProgress: ({ fraction }) => {
        this.report((fraction - told) * this.insertionsCost, this.status("insertions"));
        told = fraction;
      },
    });
  }

  private async countSolution(frames: () => AsyncGenerator<TrajectoryFrame>): Promise<void> {
    if (!this.options.keepTrajectory) return this.distributions("soln", { threads: 1, frames: frames() });
    await writeDcd(this.paths.solution, frames(), SOLUTION_RUNS * this.plan.schedules.solution.frames);
    return this.distributions("soln", { threads: 1 });
  }
}
