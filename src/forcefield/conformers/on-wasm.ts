// A batch of conformers on the `wasm` back end. native/wasm/forcefield.cpp reads these arguments.

import { runPieces, wasmCall } from "../../backend/wasm-pool.js";
import type { WasmArguments } from "../../core/wasm-instance.js";
import type { Mmff94Terms } from "../mmff94-energy.js";

const LANES = 4;

/** The rows that `entry` gives for each of the packed `starts`. `rest` gives its further arguments for some of them. */
export async function conformersOnWasm(
  entry: string,
  { terms, starts, threads }: { terms: Mmff94Terms; starts: Float64Array; threads: number },
  rest: (first: number, count: number) => WasmArguments,
  signal?: AbortSignal,
): Promise<Float64Array> {
  const { atomCount, bonds, angles, outOfPlane, torsions, pairs, induction } = terms;
  const width = 3 * atomCount;
  const units = starts.length / width;
  const piece = (first: number, count: number) =>
    wasmCall(entry, [
      ...[atomCount, bonds, angles, outOfPlane, torsions, pairs, induction],
      starts.subarray(first * width, (first + count) * width),
      ...rest(first, count),
    ]);
  const pieceUnits = LANES * Math.max(1, Math.ceil(units / threads / LANES));
  return new Float64Array(await runPieces({ threads, signal, units, pieceUnits, piece }));
}
