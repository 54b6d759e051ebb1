import type { Cell } from "../core/cell.js";
import type { ByteStream } from "./byte-stream.js";

export interface TrajectoryFrame {
  /** x, y, z of each atom. */
  readonly positionsA: Float32Array | Float64Array;
  /** In Å. Absent without periodic boundaries. */
  readonly cell?: Cell;
}

/** A frame whose coordinates are decoded only if they are wanted. */
export interface StoredFrame {
  readonly atoms: number;
  readonly step: number;
  readonly cell?: Cell;
  /** Only before the next frame is read. Throws a RangeError with the cause if the data is damaged. */
  decode(positionsA: Float32Array): void;
}

export const MAX_TRAJECTORY_ATOMS = 100_000_000;

export function checkAtomCount(atoms: number, stream: ByteStream): number {
  if (atoms >= 1 && atoms <= MAX_TRAJECTORY_ATOMS) return atoms;
  throw stream.damaged(`it claims ${atoms} atoms`);
}

/** Big-endian reals in nm, as Å. */
export function xdrLengths<Values extends Float32Array | number[]>(
  view: DataView,
  offset: number,
  values: Values,
  bytesEach = 4,
): Values {
  for (let i = 0, at = offset; i < values.length; i++, at += bytesEach) {
    values[i] = Math.fround(10 * (bytesEach === 4 ? view.getFloat32(at) : view.getFloat64(at)));
  }
  return values;
}

/** From GROMACS's three box vectors, which are all zero where there is no box. */
export function cellFromBox(view: DataView, offset: number, bytesEach: number, stream: ByteStream): Cell | undefined {
  const box = xdrLengths(view, offset, [0, 0, 0, 0, 0, 0, 0, 0, 0], bytesEach);
  if (box.every((value) => value === 0)) return undefined;
  const [lx, ay, az, xy, ly, bz, xz, yz, lz] = box;
  if (!box.every(Number.isFinite) || Math.min(lx, ly, lz) <= 0 || Math.hypot(ay, az, bz) > 1e-4) {
    throw stream.damaged("its box is not a cell with a along x and b in the xy plane");
  }
  return { lx, ly, lz, xy, xz, yz };
}
