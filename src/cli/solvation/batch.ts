// `solvation batch`, and the two commands that the jobs of a cluster run.
import { resolve } from "node:path";
import type { Command } from "commander";
import { NATIVE_OR_JS } from "../../backend/choose.js";
import { queueOf } from "../../jobs/chain.js";
import { loadShard, MOST_SHARDS, saveShards } from "../../jobs/shards.js";
import {
  addExecutorFlags,
  addShardCommand,
  checkExecutor,
  type ExecutorFlags,
  jobResources,
  mobilisJob,
  type ShardFlags,
  submitQueue,
} from "../executor-flags.js";
import { numeric } from "../flag-values.js";
import { addComputeFlags, addExample, type ComputeFlags, computeOptions } from "../flags.js";
import { printWarning } from "../output.js";
import type { BatchShard } from "./batch-rows.js";
import { showResult } from "./describe.js";
import { addMethodFlags, calculationOf, type MethodFlags, portable } from "./methods.js";
import { finishWindows, runWindowShard, type WindowShard } from "./window-jobs.js";

interface BatchFlags extends MethodFlags, ExecutorFlags {
  readonly output: string;
}

async function runBatch(files: readonly string[], flags: BatchFlags): Promise<void> {
  const [folder, isLocal, calculation] = [resolve(flags.output), checkExecutor(flags), portable(calculationOf(flags))];
  const [resources, listeners] = [jobResources(flags), await computeOptions(flags, NATIVE_OR_JS)];
  const all = await (await import("../../hydration/solute-list.js")).listSolutes(files);
  const { mergeBatch, runBatchShard } = await import("./batch-rows.js");
  const size = isLocal ? all.length : (flags.shardSize ?? Math.ceil(all.length / MOST_SHARDS));
  const shards = await saveShards(folder, all, size, (solutes): BatchShard => ({ solutes, calculation }));
  if (isLocal) await runBatchShard(folder, 0, { solutes: all, calculation }, listeners);
  else {
    const backend = flags.backend ? ["--backend", flags.backend] : [];
    const steps = [mobilisJob("solvation", ["solvation", "shard", folder, ...backend], resources)];
    const merge = mobilisJob("merge", ["solvation", "merge", folder]);
    if (!(await submitQueue(queueOf({ folder, shards, steps, merge }), flags))) return;
  }
  await mergeBatch(folder, flags.json);
}

async function runShard(folder: string, flags: ShardFlags & { readonly round?: number }): Promise<void> {
  const shard = await loadShard<BatchShard | WindowShard>(folder, flags.shard);
  const listeners = await computeOptions(flags, NATIVE_OR_JS);
  if ("windows" in shard) await runWindowShard(folder, shard, flags.round ?? 0, listeners);
  else await (await import("./batch-rows.js")).runBatchShard(folder, flags.shard, shard, listeners);
}

async function merge(folder: string, flags: ComputeFlags & { readonly json?: boolean }): Promise<void> {
  const first = await loadShard<BatchShard | WindowShard>(folder, 0);
  if (!("windows" in first)) return (await import("./batch-rows.js")).mergeBatch(folder, flags.json);
  const listeners = { ...(await computeOptions(flags, NATIVE_OR_JS)), onWarning: printWarning };
  showResult(await finishWindows(folder, first, listeners), folder, flags.json);
}

export function defineBatch(command: Command): void {
  command
    .summary("the same for many solutes, with a table of results")
    .description(
      "Compute the solvation free energy of each solute, and write summary.csv. A second run goes on from the first.",
    )
    .argument(
      "<files...>",
      "topologies, each with a structure of the same name beside it; or CSV tables of topology, structure and name",
    )
    .requiredOption("--output <folder>", "where to leave summary.csv, and a folder for each solute")
    .option("--json", "print one JSON array, a row per solute");
  addExecutorFlags(addMethodFlags(command), "solutes").action(runBatch);
  addExample(
    command,
    "mobilis solvation batch solutes/*.top --output results",
    "mobilis solvation batch solutes.csv --method alchemical --output results --executor slurm",
  );
}

export function defineJobCommands(parent: Command): void {
  const command = parent
    .command("merge <folder>")
    .summary("end a run on a cluster, and print its results")
    .description(
      "Write the table of a batch from its finished solutes; or finish the windows of one solute, and write its report.",
    )
    .option("--json", "print one JSON document");
  addExample(addComputeFlags(command), "mobilis solvation merge results").action(merge);
  addShardCommand(parent, "<folder>", "mobilis solvation shard results --shard 0")
    .option("--round <n>", "of alchemical windows: the last round to run, from 0", numeric("--round"))
    .action(runShard);
}
