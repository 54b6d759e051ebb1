import { addon, type NativeHandle } from "../backend/addon.js";
import { awaitTask, type NativeTask } from "../backend/native-task.js";
import { SOBOL_DIRECTIONS } from "../core/sobol.js";
import type { Beam, IonField, Numerics, ScatteringKernel } from "./kernel.js";

interface Run {
  readonly scatterer: NativeHandle;
  readonly numerics: Numerics;
  readonly threads: number;
}

interface CcsAddon {
  createScatterer(args: { field: IonField; instructionSet: string }): NativeHandle;
  probeField(args: { scatterer: NativeHandle; points: Float64Array }): NativeTask<Float32Array>;
  flyShots(args: Run & { shots: Float64Array }): NativeTask<Float32Array>;
  scatterBatches(
    args: Run & { beam: Beam & { sobolDirections: Uint32Array }; batches: Uint32Array },
  ): NativeTask<Float32Array>;
}

export function nativeKernel(
  field: IonField,
  { instructionSet, threads }: { instructionSet: string; threads: number },
): ScatteringKernel {
  const native = addon<CcsAddon>();
  const scatterer = native.createScatterer({ field, instructionSet });
  return {
    probe: (points) => awaitTask(native.probeField({ scatterer, points })),
    fly: (shots, numerics, watch) => awaitTask(native.flyShots({ scatterer, shots, numerics, threads }), watch),
    scatter(beam, batches, numerics, watch) {
      const task = native.scatterBatches({
        scatterer,
        numerics,
        threads,
        beam: { ...beam, sobolDirections: SOBOL_DIRECTIONS },
        batches: new Uint32Array(batches.flatMap(({ first, count, keys }) => [first, count, ...keys])),
      });
      return awaitTask(task, watch);
    },
    close: () => native.release(scatterer),
  };
}
