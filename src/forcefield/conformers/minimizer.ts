// MMFF94 minimisation of a batch of conformers, on any back end.

import { addon } from "../../backend/addon.js";
import { breather } from "../../backend/breathe.js";
import { type Backend, type ComputeOptions, chooseBackend, NATIVE_OR_JS } from "../../backend/choose.js";
import { awaitTask, type NativeTask } from "../../backend/native-task.js";
import { wasmProblem } from "../../backend/wasm-module.js";
import { type MinimizeLimits, minimize } from "../lbfgs.js";
import { type Mmff94Terms, mmff94Energy } from "../mmff94-energy.js";
import { conformersOnWasm } from "./on-wasm.js";

export interface Conformer {
  readonly xyz: Float64Array;
  readonly energyKcalPerMol: number;
}

interface ForceFieldKernels {
  minimizeConformers(
    job: MinimizeLimits & { terms: Mmff94Terms; starts: Float64Array; instructionSet: string; threads: number },
  ): NativeTask<Float64Array>;
}

const LIMITS: MinimizeLimits = { tolerance: 0.02, maxSteps: 1500 };

const FORCE_FIELD_BACKENDS = { ...NATIVE_OR_JS, hasWasmKernel: true };

/** GPU.js serves the trajectories of a prediction, but has no kernel for the force field. */
export async function forceFieldBackend({ backend, threads }: ComputeOptions): Promise<Backend> {
  const choice = backend !== "gpu" ? backend : (await wasmProblem()) ? "js" : "wasm";
  return chooseBackend({ backend: choice, threads }, FORCE_FIELD_BACKENDS);
}

export function packConformers(conformers: readonly Float64Array[]): Float64Array {
  const packed = new Float64Array(conformers.length * (conformers[0]?.length ?? 0));
  for (const [index, xyz] of conformers.entries()) packed.set(xyz, index * xyz.length);
  return packed;
}

export async function minimizeConformers(
  terms: Mmff94Terms,
  starts: readonly Float64Array[],
  options: ComputeOptions,
  limits = LIMITS,
): Promise<Conformer[]> {
  const [backend, { signal }] = [await forceFieldBackend(options), options];
  if (backend.kind !== "native" && backend.kind !== "wasm") {
    const breathe = breather({ signal });
    const minima: Conformer[] = [];
    for (const start of starts) {
      const xyz = start.slice();
      minima.push({ xyz, energyKcalPerMol: minimize((x, gradient) => mmff94Energy(terms, x, gradient), xyz, limits) });
      await breathe(minima.length);
    }
    return minima;
  }
  const width = 3 * terms.atomCount;
  const job = { terms, starts: packConformers(starts), ...limits, threads: backend.threads };
  const rows = await (backend.kind === "wasm"
    ? conformersOnWasm("minimizeConformers", job, () => [limits.tolerance, limits.maxSteps], signal)
    : awaitTask(addon<ForceFieldKernels>().minimizeConformers({ ...job, instructionSet: backend.instructionSet }), {
        signal,
      }));
  return starts.map((_, index) => {
    const end = index * (width + 1) + width;
    return { xyz: rows.slice(end - width, end), energyKcalPerMol: rows[end] };
  });
}
