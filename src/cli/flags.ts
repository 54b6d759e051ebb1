import type { Command } from "commander";
import type { BackendChoice, ComputeOptions } from "../backend/choose.js";
import { readNumber } from "../formats/fields.js";
import { clearProgress, printWarning } from "./output.js";

/** A parser for a numeric flag. Its range is for the library to check. */
export function numeric(flag: string): (text: string) => number {
  return (text) => readNumber(text.trim(), flag);
}

export interface ComputeFlags {
  readonly threads?: number;
  readonly backend?: BackendChoice;
  readonly seed?: number;
}

export function addComputeFlags(command: Command): Command {
  return command
    .option("--threads <n>", "threads (default: the cores this process may use)", numeric("--threads"))
    .option("--backend <name>", "auto, native, gpu or js (default: auto)")
    .option("--seed <n>", "seed of the random numbers (default: 1)", numeric("--seed"));
}

export function addExample(command: Command, ...examples: string[]): Command {
  return command.addHelpText("after", `\nExample${examples.length > 1 ? "s" : ""}:\n  ${examples.join("\n  ")}`);
}

const GRACE_MS = 700;

/** Aborted by Ctrl-C or SIGTERM. Work that has not wound down after a moment is ended, without its unfinished files. */
export function interruptSignal(): AbortSignal {
  const controller = new AbortController();
  const interrupt = () => {
    clearProgress();
    controller.abort(new DOMException("interrupted", "AbortError"));
    setTimeout(async () => {
      (await import("../formats/atomic-write.js")).removeUnfinishedFiles();
      process.exit(130);
    }, GRACE_MS).unref();
  };
  process.once("SIGINT", interrupt).once("SIGTERM", interrupt);
  return controller.signal;
}

/** The library's options for these flags. Settles `auto`, and says once why it fell back. */
export async function computeOptions(
  { threads, backend, seed }: ComputeFlags,
  { hasGpuKernel = true } = {},
): Promise<ComputeOptions> {
  const { chooseBackend } = await import("../backend/choose.js");
  const chosen = await chooseBackend({ threads, backend }, { hasGpuKernel });
  if (chosen.fallbackNotice) printWarning(chosen.fallbackNotice);
  return { threads, seed, backend: chosen.kind, signal: interruptSignal() };
}
