import { spawnSync } from "node:child_process";
import { availableParallelism, cpus } from "node:os";
import type { Command } from "commander";
import { addon, addonProblem, HOW_TO_GET_NATIVE } from "../../backend/addon.js";
import { chooseBackend } from "../../backend/choose.js";
import { wasmProblem } from "../../backend/wasm-module.js";
import { TRAJECTORY_BACKENDS } from "../../ccs/open-kernel.js";
import { sum } from "../../core/statistics.js";
import { packageVersion } from "../../host/package-info.js";
import { cachedRuns, USUAL_CACHE_LIMIT_MB, usualCacheFolder } from "../../hydration/solvent-cache-files.js";
import { addExample } from "../flags.js";
import { formatTable, print, printJson } from "../output.js";

function isInstalled(program: string): boolean {
  return spawnSync(program, ["--version"], { stdio: "ignore", timeout: 5000 }).status === 0;
}

async function solventCache() {
  const folder = usualCacheFolder();
  const runs = await cachedRuns(folder);
  const megabytes = Number(sum(runs.map((run) => run.megabytes)).toFixed(1));
  return { folder, runs: runs.length, megabytes, limitMegabytes: USUAL_CACHE_LIMIT_MB };
}

async function examine() {
  const problem = addonProblem();
  return {
    version: packageVersion(),
    node: process.version,
    processor: cpus()[0]?.model.trim() ?? process.arch,
    threads: availableParallelism(),
    backend: (await chooseBackend({}, TRAJECTORY_BACKENDS)).name,
    instructionSets: problem ? [] : addon().instructionSets(),
    nativeProblem: problem ?? null,
    wasmProblem: (await wasmProblem()) ?? null,
    missingBuildTools: problem ? [process.env.CXX ?? "c++", "make", "cmake"].filter((tool) => !isInstalled(tool)) : [],
    advice: problem ? HOW_TO_GET_NATIVE : null,
    solventCache: await solventCache(),
  };
}

export function define(command: Command): void {
  addExample(command, "mobilis doctor")
    .description(
      "Say which back end runs on this machine, how to get the native one, and what the solvent cache holds.",
    )
    .option("--json", "print one JSON document")
    .action(async (flags: { json?: boolean }) => {
      const found = await examine();
      if (flags.json) return printJson(found);
      const { folder, runs, megabytes, limitMegabytes } = found.solventCache;
      const rows = [
        ["Mobilis", `${found.version} on Node ${found.node}`],
        ["Processor", `${found.processor}, ${found.threads} threads`],
        ["Back end", found.backend],
        ["Native", found.nativeProblem ?? `instruction sets ${found.instructionSets.join(", ")}`],
        ["WebAssembly", found.wasmProblem ?? "ready"],
        ["Solvent cache", `${runs} run${runs === 1 ? "" : "s"}, ${megabytes} of ${limitMegabytes} MB, in ${folder}`],
      ];
      if (found.missingBuildTools.length > 0) rows.push(["Not found", found.missingBuildTools.join(", ")]);
      if (found.advice) rows.push(["To get native", found.advice]);
      print(formatTable(rows));
    });
}
