// The back ends, instruction sets, precisions and thread counts that a workload is run on.

import { addon, addonProblem } from "../backend/addon.js";
import {
  BACKEND_CHOICES,
  type Backend,
  type ComputeOptions,
  chooseBackend,
  resolveThreads,
} from "../backend/choose.js";
import { wasmProblem } from "../backend/wasm-module.js";
import { messageOf } from "../core/errors.js";
import { checkChoice } from "../core/options.js";
import type { Precision, Workload } from "./workload.js";

export interface Contender {
  readonly backend: Backend;
  readonly precision: Precision;
}

/** Every instruction set on one thread, and the widest on all of them. */
async function nativeBackends({ threads }: ComputeOptions): Promise<Backend[]> {
  const widest = await chooseBackend({ backend: "native", threads });
  if (widest.kind !== "native") return [];
  const sets = process.env.MOBILIS_SIMD ? [widest.instructionSet] : addon().instructionSets();
  const alone = sets.map((set) => ({ ...widest, name: `native-${set}`, instructionSet: set, threads: 1 }));
  return widest.threads > 1 ? [widest, ...alone] : alone;
}

async function wasmBackends({ threads }: ComputeOptions): Promise<Backend[]> {
  const counts = [...new Set([resolveThreads({ threads }), 1])];
  return Promise.all(counts.map((count) => chooseBackend({ backend: "wasm", threads: count })));
}

/** With `auto`, all that run here; the others get a warning. One that is asked for by name must run. */
export async function findBackends(options: ComputeOptions): Promise<{ backends: Backend[]; warnings: string[] }> {
  const choice = checkChoice(options.backend ?? "auto", "the back end", BACKEND_CHOICES);
  if (choice === "native") return { backends: await nativeBackends(options), warnings: [] };
  if (choice === "wasm") return { backends: await wasmBackends(options), warnings: [] };
  if (choice !== "auto") return { backends: [await chooseBackend({ backend: choice })], warnings: [] };
  const problem = addonProblem();
  const backends = problem ? [] : await nativeBackends(options);
  const warnings = problem ? [`${problem}, so only the fallbacks are timed; see \`mobilis doctor\``] : [];
  const withoutWasm = await wasmProblem();
  if (withoutWasm) warnings.push(`wasm is left out: ${withoutWasm}`);
  else backends.push(...(await wasmBackends(options)));
  try {
    backends.push(await chooseBackend({ backend: "gpu" }));
  } catch (error) {
    warnings.push(`GPU.js is left out: ${messageOf(error)}`);
  }
  return { backends: [...backends, await chooseBackend({ backend: "js" })], warnings };
}

export function contendersFor(workload: Workload, backends: readonly Backend[]): Contender[] {
  const native = workload.precisions.flatMap((precision) =>
    backends.filter(({ kind }) => kind === "native").map((backend) => ({ backend, precision })),
  );
  const others = backends
    .filter(
      ({ kind }) =>
        kind === "js" || (kind === "gpu" && workload.hasGpuKernel) || (kind === "wasm" && workload.hasWasmKernel),
    )
    .map((backend): Contender => ({ backend, precision: backend.kind === "js" ? "double" : "mixed" }));
  return [...native, ...others];
}
