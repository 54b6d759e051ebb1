// MMFF94 minimisation of a batch of conformers, on either back end.
import { addon } from "../../backend/addon.js";
import { breather } from "../../backend/breathe.js";
import { type ComputeOptions, chooseBackend } from "../../backend/choose.js";
import { awaitTask, type NativeTask } from "../../backend/native-task.js";
import { type MinimizeLimits, minimize } from "../../structure/lbfgs.js";
import { type Mmff94Terms, mmff94Energy } from "../../structure/mmff94-energy.js";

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

export async function minimizeConformers(
  terms: Mmff94Terms,
  starts: readonly Float64Array[],
  { backend: choice, threads, signal }: ComputeOptions,
  limits = LIMITS,
): Promise<Conformer[]> {
  // GPU.js serves the trajectories of a prediction, but has no kernel for this step.
  const backend = await chooseBackend({ backend: choice === "gpu" ? "js" : choice, threads }, { hasGpuKernel: false });
  if (backend.kind !== "native") {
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
  const packed = new Float64Array(starts.length * width);
  for (const [index, start] of starts.entries()) packed.set(start, index * width);
  const job = { terms, starts: packed, ...limits, instructionSet: backend.instructionSet, threads: backend.threads };
  const rows = await awaitTask(addon<ForceFieldKernels>().minimizeConformers(job), { signal });
  return starts.map((_, index) => {
    const end = index * (width + 1) + width;
    return { xyz: rows.slice(end - width, end), energyKcalPerMol: rows[end] };
  });
}
