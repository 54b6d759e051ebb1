// The addon's kernel as WebAssembly. A shot's outcome does not depend on the piece that it is in, so neither does a
// result on the number of workers. native/wasm/ccs.cpp reads these arguments.
import type { TaskWatch } from "../backend/native-task.js";
import { closeState, runPieces, startWorkers, wasmCall } from "../backend/wasm-pool.js";
import { SOBOL_DIRECTIONS } from "../core/sobol.js";
import { sum } from "../core/statistics.js";
import { type Batch, type IonField, type Numerics, packBatches, type ScatteringKernel, SHOT } from "./kernel.js";

const LAWS: readonly IonField["law"][] = ["12-6", "exp-6"];
const SHAPES: readonly IonField["shape"][] = ["atom", "three-axis", "rotor"];
/** In a smaller piece, lanes would idle behind its last shots. A larger one would report progress too seldom. */
const [FEWEST_SHOTS, MOST_SHOTS] = [128, 16_384];
/** So that a slow worker holds the others up for little. With a tree there is one, whose shots are flown by place. */
const PIECES_EACH = 8;

let lastKey = 0;

/** Shots `first` to `first + count`, counted through all the batches. */
function partOf(batches: readonly Batch[], first: number, count: number): Batch[] {
  let end = 0;
  return batches.flatMap((batch) => {
    const start = end;
    end += batch.count;
    const [from, to] = [Math.max(start, first), Math.min(end, first + count)];
    return from < to ? [{ keys: batch.keys, first: batch.first + from - start, count: to - from }] : [];
  });
}

export function wasmKernel(field: IonField, threads: number): ScatteringKernel {
  const key = ++lastKey;
  const state = {
    open: wasmCall("openScatterer", [
      key,
      field.atoms,
      LAWS.indexOf(field.law),
      SHAPES.indexOf(field.shape),
      ...[field.halfLength, field.endCharge, field.induction, field.orientationEnergy, field.coreStiffness],
      field.inertia,
      // Each worker grows a tree of its own.
      field.treeBytes / threads,
      field.mayTabulate,
    ]),
    close: wasmCall("closeScatterer", [key]),
  };
  startWorkers(threads);

  async function flyInPieces(
    entry: string,
    units: number,
    { stepScale, energyTolerance, maxSteps }: Numerics,
    watch: TaskWatch | undefined,
    shots: (first: number, count: number) => (number | ArrayLike<number>)[],
  ): Promise<Float32Array> {
    const even = Math.ceil(units / threads / (field.treeBytes > 0 ? 1 : PIECES_EACH));
    const pieceUnits = Math.min(Math.max(even, FEWEST_SHOTS), MOST_SHOTS);
    const piece = (first: number, count: number) =>
      wasmCall(entry, [key, stepScale, energyTolerance, maxSteps, ...shots(first, count)]);
    return new Float32Array(await runPieces({ ...watch, threads, state, units, pieceUnits, piece }));
  }

  return {
    async probe(points) {
      const piece = () => wasmCall("probeField", [key, points]);
      return new Float32Array(await runPieces({ threads, state, units: 1, pieceUnits: 1, piece }));
    },
    fly: (shots, numerics, watch) =>
      flyInPieces("flyShots", shots.length / SHOT.width, numerics, watch, (first, count) => [
        shots.subarray(first * SHOT.width, (first + count) * SHOT.width),
      ]),
    scatter: (beam, batches, numerics, watch) =>
      flyInPieces("scatterBatches", sum(batches.map(({ count }) => count)), numerics, watch, (first, count) => [
        ...[beam.lowestLogEnergy, beam.binWidth, beam.meanSquaredSpin, beam.cumulative, beam.bins, beam.outline],
        ...[beam.coarseness, SOBOL_DIRECTIONS, packBatches(partOf(batches, first, count))],
      ]),
    close: () => closeState(state),
  };
}
