import { addon } from "../backend/addon.js";
import { awaitTask, type NativeTask } from "../backend/native-task.js";
import type { Cell } from "../core/cell.js";
import type { ReciprocalSettings } from "./waves.js";

interface NativeRequest {
  readonly settings: ReciprocalSettings & { readonly singlePrecision?: boolean };
  readonly cell: Cell;
  readonly positions: Float64Array;
  readonly charges: Float64Array;
  /** Whether to compute potentials, energies and virials of the atoms. Without it those arrays are empty. */
  readonly perAtom: boolean;
  readonly instructionSet: string;
  readonly threads: number;
  /** For benchmarks. */
  readonly repeats?: number;
}

/** `reciprocalSum` in the addon. */
export async function nativeReciprocalSum(request: NativeRequest, signal?: AbortSignal) {
  const { reciprocalSum } = addon<{ reciprocalSum(request: NativeRequest): NativeTask<Float64Array> }>();
  const cell = { ...request.cell, origin: request.cell.origin ?? ([0, 0, 0] as const) };
  const packed = await awaitTask(reciprocalSum({ repeats: 1, ...request, cell }), { signal });
  const columns = (from: number, to: number) =>
    packed.slice(7 + from * request.charges.length, 7 + to * request.charges.length);
  return {
    energy: packed[0],
    virial: [...packed.subarray(1, 7)],
    forces: columns(0, 3),
    potentials: columns(3, 4),
    atomEnergies: columns(4, 5),
    atomVirials: columns(5, 11),
  };
}
