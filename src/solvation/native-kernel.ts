import { addon, type NativeHandle } from "../backend/addon.js";
import { awaitTask, type NativeTask } from "../backend/native-task.js";
import { sum } from "../core/statistics.js";
import { binCounts } from "./energy-mesh.js";
import type { BatchEnergies, PairModel, PoseBatch, SolvationKernel } from "./kernel.js";
import { screeningPolynomial } from "./potential.js";

interface SolvationAddon {
  openSolvation(settings: object): NativeHandle;
  pairEnergies(request: { session: NativeHandle; batch: PoseBatch }): NativeTask<BatchEnergies>;
  addToHistogram(request: object): NativeTask<unknown>;
  takeHistogram(request: { session: NativeHandle; factor: number }): NativeTask<Float64Array>;
}

/** Without a model, only the histogram works. */
export function nativeKernel(
  { instructionSet, threads }: { instructionSet: string; threads: number },
  speciesSizes: Int32Array,
  correlates: boolean,
  signal?: AbortSignal,
  model?: PairModel,
): SolvationKernel {
  const native = addon<SolvationAddon>();
  const fitted = model && { ...model, potential: { ...model.potential, ...screeningPolynomial(model.potential) } };
  const session = native.openSolvation({ instructionSet, threads, speciesSizes, correlates, model: fitted });
  let bins = 0;
  return {
    pairEnergies: (batch) => awaitTask(native.pairEnergies({ session, batch }), { signal }),
    async add(rows, weights, meshes) {
      bins = sum(binCounts(meshes));
      const source = rows instanceof Float64Array ? { energies: rows } : { rows };
      const task = native.addToHistogram({ session, ...source, weights, edges: meshes.map(({ edges }) => edges) });
      if (source.rows) native.release(source.rows);
      await awaitTask(task, { signal });
    },
    async take(factor) {
      const both = await awaitTask(native.takeHistogram({ session, factor }), { signal });
      return { counts: both.slice(0, bins), correlation: correlates ? both.subarray(bins) : undefined };
    },
    close: () => native.release(session),
  };
}
