// AMBER's trajectories and restarts, in the classic format of NetCDF: a big-endian header that lists dimensions,
// attributes and variables; the fixed variables; and then a record for each frame, with a slab of every other variable.
import type { Cell } from "../../core/cell.js";
import type { Vector3 } from "../../core/vector.js";
import type { ByteStream } from "../io/byte-stream.js";
import { singlePrecisionCell } from "./trajectory-cell.js";
import { checkAtomCount, checkFinite, type StoredFrame } from "./trajectory-frame.js";

/** "CDF" and the version: offsets of 32 bits, and of 64. */
export const NETCDF_MAGIC = [0x43444601, 0x43444602];
/** The version with 64-bit sizes, and HDF5, which NetCDF-4 and MDTraj write. */
export const LATER_NETCDF_MAGIC = [0x43444605, 0x89484446 | 0];

/** By type: byte, character, short, integer, float and double. */
const TYPE_BYTES = [0, 1, 1, 2, 4, 4, 8];
const [FLOAT, DOUBLE] = [5, 6];
const MOST_ENTRIES = 4096;
/** What was never written holds 9.97e36. */
const UNWRITTEN = 1e30;

interface Variable {
  readonly shape: readonly number[];
  readonly isInRecords: boolean;
  readonly type: number;
  readonly scale: number;
  readonly bytes: number;
  readonly begin: number;
}

const padded = (bytes: number) => 4 * Math.ceil(bytes / 4);
const realAt = (view: DataView, type: number, index: number) =>
  type === FLOAT ? view.getFloat32(4 * index) : view.getFloat64(8 * index);

function readHeader(stream: ByteStream) {
  const whole = () => stream.take(4).getUint32(0);
  const count = () => {
    const found = whole();
    if (found > MOST_ENTRIES) throw stream.damaged(`it claims a list of ${found} entries`);
    return found;
  };
  const name = () => {
    const length = count();
    const { buffer, byteOffset } = stream.take(padded(length));
    return String.fromCharCode(...new Uint8Array(buffer, byteOffset, length));
  };
  const type = () => {
    const found = whole();
    if (!TYPE_BYTES[found]) throw stream.damaged(`it has the unknown type ${found}`);
    return found;
  };
  const list = <Item>(item: () => Item): [string, Item][] => {
    stream.skip(4);
    return Array.from({ length: count() }, () => [name(), item()]);
  };
  /** The first number of each that has real ones. */
  const attributes = () =>
    list(() => {
      const [kind, length] = [type(), whole()];
      const values = stream.take(padded(length * TYPE_BYTES[kind]));
      return kind >= FLOAT && length > 0 ? realAt(values, kind, 0) : undefined;
    });

  const hasLongOffsets = whole() === NETCDF_MAGIC[1];
  const records = stream.take(4).getInt32(0);
  const dimensions = list(whole).map(([, length]) => length);
  attributes();
  const variables = list((): Variable => {
    const lengths = Array.from({ length: count() }, () => dimensions[whole()] ?? Number.NaN);
    const [scale = 1, kind] = [new Map(attributes()).get("scale_factor"), type()];
    // The stored size overflows for large variables.
    stream.skip(4);
    const begin = hasLongOffsets ? Number(stream.take(8).getBigUint64(0)) : whole();
    const shape = lengths.slice(lengths[0] === 0 ? 1 : 0);
    const bytes = padded(shape.reduce((product, length) => product * length, TYPE_BYTES[kind]));
    if (!Number.isSafeInteger(bytes)) throw stream.damaged("a variable has a dimension that does not exist");
    return { shape, isInRecords: lengths[0] === 0, type: kind, scale, bytes, begin };
  });
  return { records, variables: new Map(variables) };
}

/** Reads the header, and returns what reads the next frame. A restart is one frame. */
export function openNetcdf(stream: ByteStream): () => StoredFrame | undefined {
  const size = stream.remaining;
  const { records, variables } = readHeader(stream);
  const coordinates = variables.get("coordinates");
  if (coordinates?.shape.length !== 2) throw stream.damaged("it has no coordinates of AMBER's kind");
  const [lengths, angles] = [variables.get("cell_lengths"), variables.get("cell_angles")];
  const members = [...variables.values()].filter(({ isInRecords }) => isInRecords === coordinates.isInRecords);
  const first = Math.min(...members.map(({ begin }) => begin));
  const span = Math.max(...members.map(({ begin, bytes }) => begin + bytes)) - first;
  for (const one of [coordinates, lengths, angles].filter((used) => used !== undefined))
    if (!members.includes(one) || one.shape.at(-1) !== 3 || (one.type !== FLOAT && one.type !== DOUBLE))
      throw stream.damaged("its coordinates or its cell are not triples of real numbers");
  const atoms = checkAtomCount(coordinates.shape[0], stream);
  stream.skip(first - (size - stream.remaining));
  // A writer that streams leaves the number of records open.
  const frames = !coordinates.isInRecords ? 1 : records < 0 ? Infinity : records;
  let step = 0;

  return () => {
    if (step === frames) return void stream.skip(stream.remaining);
    const start = stream.skip(span) - first;
    if (++step < frames && frames < Infinity && stream.remaining === 0)
      throw stream.damaged(`the file ends here, but its header counts ${frames} frames`);
    const read = ({ begin, bytes, type, scale }: Variable) => {
      const view = stream.view(start + begin, bytes);
      return (index: number) => scale * realAt(view, type, index);
    };
    const triple = (variable: Variable): Vector3 => {
      const at = read(variable);
      return [at(0), at(1), at(2)];
    };
    const decode = (positions: Float32Array) => {
      const at = read(coordinates);
      for (let k = 0; k < positions.length; k++) positions[k] = at(k);
      checkFinite(positions);
      if (positions.some((x) => x > UNWRITTEN)) throw new RangeError("its coordinates were never written");
    };
    return {
      atoms,
      step,
      cell: lengths && cellOf(triple(lengths), angles ? triple(angles) : [90, 90, 90], stream),
      decode,
    };
  };
}

function cellOf(lengths: Vector3, angles: Vector3, stream: ByteStream): Cell | undefined {
  if (lengths.every((length) => length === 0)) return undefined;
  const cell = singlePrecisionCell(lengths, angles);
  if ([...lengths, ...angles, cell.ly, cell.lz].every((value) => value > 0 && value < UNWRITTEN)) return cell;
  throw stream.damaged("its cell is not three lengths and three angles");
}
