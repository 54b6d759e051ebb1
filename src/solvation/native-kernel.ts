import { addon, type NativeHandle } from "../backend/addon.js";
import { awaitTask, type NativeTask } from "../backend/native-task.js";
import type { CoordinateUnpacker } from "../formats/trajectories/xtc-coordinates.js";
import type { BatchEnergies, PairModel, PoseBatch, SolvationKernel } from "./kernel.js";
import { screeningPolynomial } from "./potential.js";

interface SolvationAddon {
  openSolvation(settings: object): NativeHandle;
  pairEnergies(request: { session: NativeHandle; batch: PoseBatch }): NativeTask<BatchEnergies>;
  addToHistogram(request: object): NativeTask<unknown>;
  takeHistogram(request: {
    session: NativeHandle;
    factor: number;
  }): NativeTask<{ counts: Float64Array; matrix?: NativeHandle }>;
  copyMatrixRows(request: { matrix: NativeHandle; first: number; count: number; rows: Float64Array }): void;
  unpackXtc: CoordinateUnpacker;
}

const VALUES_PER_PIECE = 2 ** 16;

function* matrixRows(matrix: NativeHandle, size: number): Generator<Float64Array> {
  const native = addon<SolvationAddon>();
  const step = Math.ceil(VALUES_PER_PIECE / size);
  const piece = new Float64Array(step * size);
  try {
    for (let first = 0; first < size; first += step) {
      const count = Math.min(step, size - first);
      const rows = piece.subarray(0, count * size);
      native.copyMatrixRows({ matrix, first, count, rows });
      yield rows;
    }
  } finally {
    native.release(matrix);
  }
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
  const fitted = model && {
    ...model,
    isWhole: model.isWhole === true,
    potential: {
      ...model.potential,
      ...screeningPolynomial(model.potential),
      switchTerms: Float64Array.from(model.potential.switchTerms),
    },
  };
  const session = native.openSolvation({ instructionSet, threads, speciesSizes, correlates, model: fitted });
  return {
    pairEnergies: (batch) => awaitTask(native.pairEnergies({ session, batch }), { signal }),
    async add(rows, weights, meshes) {
      const source = rows instanceof Float64Array ? { energies: rows } : { rows };
      const task = native.addToHistogram({ session, ...source, weights, edges: meshes.map(({ edges }) => edges) });
      if (source.rows) native.release(source.rows);
      await awaitTask(task, { signal });
    },
    async take(factor) {
      const { counts, matrix } = await awaitTask(native.takeHistogram({ session, factor }), { signal });
      return { counts, correlation: matrix && matrixRows(matrix, counts.length) };
    },
    unpackXtc: native.unpackXtc,
    close: () => native.release(session),
  };
}
