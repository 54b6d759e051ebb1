import { type ComputeOptions, resolveSeed } from "../backend/choose.js";
import { ComputeError } from "../core/errors.js";
import { checkChoice, checkNumber } from "../core/options.js";
import { packageVersion } from "../host/package-info.js";
import { type Contender, contendersFor, findBackends } from "./contenders.js";
import { describeMachine, type Machine } from "./machine.js";
import { type Measurement, measure, type Timing } from "./measure.js";
import type { Trial, Workload } from "./workload.js";

const WORKLOADS = {
  ccs: async () => (await import("./ccs.js")).workload,
  pme: async () => (await import("./pme.js")).workload,
  histogram: async () => (await import("./histogram.js")).workload,
  pair: async () => (await import("./scripted.js")).pair,
  granular: async () => (await import("./scripted.js")).granular,
} satisfies Record<string, () => Promise<Workload>>;

export const KERNELS = Object.keys(WORKLOADS) as (keyof typeof WORKLOADS)[];
export const BENCHMARK_FORMAT = { format: "mobilis-bench", version: 1 } as const;

export interface KernelResult {
  readonly kernel: string;
  readonly workload: string;
  readonly unit: string;
  readonly errorDescription: string;
  readonly results: readonly Measurement[];
}

export interface BenchmarkResult {
  readonly format: string;
  readonly version: number;
  readonly mobilis: string;
  readonly date: string;
  readonly seed: number;
  readonly machine: Machine;
  readonly kernels: readonly KernelResult[];
  readonly warnings: readonly string[];
}

const REFERENCE: Contender = { backend: { kind: "js", name: "js" }, precision: "double" };

/** Runs the named kernels, or all, on every back end that the options allow. */
export async function runBenchmarks(
  names: readonly string[],
  options: ComputeOptions & Partial<Timing> = {},
): Promise<BenchmarkResult> {
  const { signal, onProgress } = options;
  const chosen = names.length > 0 ? new Set(names.map((name) => checkChoice(name, "the kernel", KERNELS))) : KERNELS;
  const timing = {
    repeats: checkNumber(options.repeats ?? 5, "the number of repeats", { integer: true, min: 1, max: 1000 }),
    seconds: checkNumber(options.seconds ?? 0.15, "the length of a repeat", { above: 0, max: 60 }),
  };
  const seed = resolveSeed(options);
  const { backends, warnings } = await findBackends(options);
  const plans = [];
  for (const kernel of chosen) {
    const workload = await WORKLOADS[kernel]();
    const contenders = contendersFor(workload, backends);
    if (contenders.length > 0) plans.push({ kernel, workload, contenders });
    else if (names.length > 0)
      throw new ComputeError(
        `${kernel} has no ${backends[0].kind === "gpu" ? "GPU.js" : "wasm"} back end; use native or js`,
      );
  }
  const machine = await describeMachine(signal);

  const total = plans.flatMap(({ contenders }) => contenders).length;
  let done = 0;
  const kernels: KernelResult[] = [];
  for (const { kernel, workload, contenders } of plans) {
    const withTrial = async <T>(contender: Contender, use: (trial: Trial) => Promise<T>) => {
      onProgress?.({ fraction: done / total, message: `${kernel} on ${contender.backend.name}` });
      const trial = await workload.open({ ...contender, seed, signal });
      return use(trial).finally(() => trial.close());
    };
    // The reference stays open, so that timing it does not need its slow answer again.
    const results = await withTrial(REFERENCE, async (oracle) => {
      const reference = await oracle.answer();
      const measured: Measurement[] = [];
      for (const contender of contenders) {
        const check = async (trial: Trial) => {
          const found = trial === oracle ? reference : await trial.answer();
          return measure(workload, contender, trial, { found, reference }, { timing, machine });
        };
        measured.push(await (contender.backend.kind === "js" ? check(oracle) : withTrial(contender, check)));
        done++;
      }
      return measured;
    });
    const { description, unit, errorDescription } = workload;
    kernels.push({ kernel, workload: description, unit, errorDescription, results });
  }
  const date = new Date().toISOString();
  return { ...BENCHMARK_FORMAT, mobilis: packageVersion(), date, seed, machine, kernels, warnings };
}
