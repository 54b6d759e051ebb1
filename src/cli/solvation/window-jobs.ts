// The windows of one alchemical calculation on a cluster: an array for each round, and a last job that ends it.
import type { MoleculeFiles } from "../../hydration/ingredients.js";
import { queueOf } from "../../jobs/chain.js";
import { saveShards } from "../../jobs/shards.js";
import { type ExecutorFlags, jobResources, mobilisJob, submitQueue } from "../executor-flags.js";
import { type Calculation, type Listeners, portable, writeReport } from "./methods.js";

/** The pilot, and rounds that may make the run 2.5⁴ times as long. The last job runs any that are still needed. */
const ROUNDS = ["pilot", "round_1", "round_2", "round_3", "round_4"];

export interface WindowJob {
  readonly name: string;
  readonly solute: MoleculeFiles;
  readonly calculation: Calculation;
}

export interface WindowShard extends WindowJob {
  readonly windows: readonly number[];
}

async function open(folder: string, { solute, calculation: { options } }: WindowJob, listeners: Listeners) {
  const { openAlchemy } = await import("../../hydration/alchemy/run.js");
  return openAlchemy(folder, { ...options, ...listeners, seed: options.seed, solute });
}

export async function runWindowShard(
  folder: string,
  shard: WindowShard,
  round: number,
  listeners: Listeners,
): Promise<void> {
  await (await open(folder, shard, listeners)).runWindows(shard.windows, round);
}

export async function finishWindows(folder: string, job: WindowJob, listeners: Listeners) {
  const result = await (await open(folder, job, listeners)).finish();
  await writeReport(folder, job.name, result);
  return result;
}

/** `undefined` if the work has only been handed over. */
export async function runWindowsOnCluster(
  folder: string,
  given: WindowJob,
  flags: ExecutorFlags,
  listeners: Listeners,
) {
  const resources = jobResources(flags);
  // This call has replaced what --force asks for. The jobs must not do so again.
  const alchemy = await open(folder, given, listeners);
  const { method, options } = portable(given.calculation);
  const job = { ...given, calculation: { method, options: { ...options, overwrite: false } } };
  const all = Array.from({ length: alchemy.windowCount }, (_, window) => window);
  const shards = await saveShards(folder, all, flags.shardSize ?? 1, (windows): WindowShard => ({ ...job, windows }));
  const backend = flags.backend ? ["--backend", flags.backend] : [];
  const steps = ROUNDS.map((name, round) =>
    mobilisJob(name, ["solvation", "shard", folder, "--round", `${round}`, ...backend], resources),
  );
  const merge = mobilisJob(
    "merge",
    ["solvation", "merge", folder, "--threads", `${resources.cpus}`, ...backend],
    resources,
  );
  if (!(await submitQueue(queueOf({ folder, shards, steps, merge }), flags))) return undefined;
  const result = await alchemy.finish(false);
  await writeReport(folder, job.name, result);
  return result;
}
