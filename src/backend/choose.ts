import { ComputeError } from "../core/errors.js";
import { numberFlag, type OptionTable, TASK_OPTIONS } from "../core/option-table.js";
import { checkChoice, checkNumber, type TaskOptions } from "../core/options.js";
import { DEFAULT_SEED } from "../core/random.js";
import { host } from "../host/host.js";
import { addonProblem, HOW_TO_GET_NATIVE, instructionSet } from "./addon.js";
import type { GpuMode } from "./gpu.js";
import { wasmModule } from "./wasm-module.js";

export const BACKEND_CHOICES = ["auto", "native", "wasm", "gpu", "js"] as const;
/** The C++ addon, the same C++ as WebAssembly, GPU.js or plain TypeScript; `auto` takes the addon if it loads. */
export type BackendChoice = (typeof BACKEND_CHOICES)[number];

/** What every function with a hot loop accepts. */
export interface ComputeOptions extends TaskOptions {
  /** `auto`, the default, takes `native`, or else the fastest of the rest for the job. Naming one that cannot run is an error. */
  readonly backend?: BackendChoice;
  /** By default the cores that this process may use. Only `native` and `wasm` use more than one. */
  readonly threads?: number;
  /** The same seed gives the same result whatever the number of threads. */
  readonly seed?: number;
}

export const COMPUTE_OPTIONS: OptionTable<ComputeOptions> = {
  threads: numberFlag("--threads <n>", "threads", "the cores this process may use"),
  backend: { flag: "--backend <name>", choices: BACKEND_CHOICES, usual: "auto" },
  seed: numberFlag("--seed <n>", "seed of the random numbers", DEFAULT_SEED),
  ...TASK_OPTIONS,
};

export const COMPUTE_OPTION_KEYS = Object.keys(COMPUTE_OPTIONS);

/** What a kernel runs on besides the addon. */
export interface KernelBackends {
  readonly hasGpuKernel: boolean;
  readonly hasWasmKernel?: boolean;
  /** The modes of GPU.js that `auto` may take without the addon: `webgpu` before `wasm`, and `webasm` after it. */
  readonly fasterThanJs: readonly GpuMode[];
}

export const NATIVE_OR_JS: KernelBackends = { hasGpuKernel: false, fasterThanJs: [] };

export type Backend = (
  | { readonly kind: "native"; readonly instructionSet: string; readonly threads: number }
  | { readonly kind: "wasm"; readonly threads: number }
  | { readonly kind: "gpu"; readonly mode: GpuMode }
  | { readonly kind: "js" }
) & {
  /** The back end and its mode, as results name it: `native-avx512`, `wasm`, `gpu-webasm`, `js`. */
  readonly name: string;
  /** Why `auto` did not get the native back end, and how to get it. */
  readonly fallbackNotice?: string;
};

export function resolveSeed({ seed = DEFAULT_SEED }: ComputeOptions): number {
  return checkNumber(seed, "the seed", { integer: true });
}

export function resolveThreads({ threads = host.cores() }: ComputeOptions): number {
  return checkNumber(threads, "the number of threads", { integer: true, min: 1, max: 1024 });
}

/** For a caller that names its back end. */
const ANY: KernelBackends = { hasGpuKernel: true, hasWasmKernel: true, fasterThanJs: [] };

export async function chooseBackend(options: ComputeOptions, kernel = ANY): Promise<Backend> {
  const choice = checkChoice(options.backend ?? "auto", "the back end", BACKEND_CHOICES);
  const threads = resolveThreads(options);
  const js = { kind: "js", name: "js" } as const;
  const gpu = async () => {
    if (!kernel.hasGpuKernel) throw new ComputeError("this computation has no GPU.js back end; use native or js");
    const mode = await (await import("./gpu.js")).gpuMode();
    return { kind: "gpu", name: `gpu-${mode}`, mode } as const;
  };
  const wasm = async () => {
    if (!kernel.hasWasmKernel) throw new ComputeError("this computation has no wasm back end; use native or js");
    await wasmModule();
    return { kind: "wasm", name: "wasm", threads } as const;
  };
  if (choice === "js") return js;
  if (choice === "wasm") return wasm();
  if (choice === "gpu") return gpu();
  const problem = addonProblem();
  if (choice === "native" || !problem) {
    const set = instructionSet();
    return { kind: "native", name: `native-${set}`, instructionSet: set, threads };
  }
  const onGpu = kernel.fasterThanJs.length > 0 ? await gpu().catch(() => undefined) : undefined;
  const usableGpu = onGpu && kernel.fasterThanJs.includes(onGpu.mode) ? onGpu : undefined;
  const fallback = usableGpu?.mode === "webgpu" ? usableGpu : await wasm().catch(() => usableGpu ?? js);
  const slower = fallback.kind === "wasm" ? "slower" : "much slower";
  const fallbackNotice = `${problem}, so the ${slower} ${fallback.name} back end runs; for native, ${HOW_TO_GET_NATIVE}`;
  return { ...fallback, fallbackNotice };
}
