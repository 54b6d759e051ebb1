import { addon, type NativeHandle } from "../backend/addon.js";
import { awaitTask, type NativeTask } from "../backend/native-task.js";
import { SOBOL_DIRECTIONS } from "../core/sobol.js";
import {
  type Batch,
  type Beam,
  type IonField,
  type Numerics,
  packBatches,
  type Rows,
  type ScatteringKernel,
} from "./kernel.js";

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
    args: Run & { beam: Beam & { sobolDirections: Uint32Array }; batches: Uint32Array; tallies: boolean },
  ): NativeTask<Rows>;
}

export function nativeKernel(
  field: IonField,
  { instructionSet, threads }: { instructionSet: string; threads: number },
): ScatteringKernel {
  const native = addon<CcsAddon>();
  const scatterer = native.createScatterer({ field, instructionSet });
  const scatter = (beam: Beam, batches: readonly Batch[], numerics: Numerics, tallies: boolean) =>
    native.scatterBatches({
      scatterer,
      numerics,
      threads,
      tallies,
      beam: { ...beam, sobolDirections: SOBOL_DIRECTIONS },
      batches: packBatches(batches),
    });
  return {
    probe: (points) => awaitTask(native.probeField({ scatterer, points })),
    fly: (shots, numerics, watch) => awaitTask(native.flyShots({ scatterer, shots, numerics, threads }), watch),
    scatter: (beam, batches, numerics, watch) => awaitTask(scatter(beam, batches, numerics, false), watch),
    async tally(beam, batches, numerics, watch) {
      const all = (await awaitTask(scatter(beam, batches, numerics, true), watch)) as Float64Array;
      const length = all.length / batches.length;
      return batches.map((_, batch) => all.subarray(batch * length, (batch + 1) * length));
    },
    close: () => native.release(scatterer),
  };
}
