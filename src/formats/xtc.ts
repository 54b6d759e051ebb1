import type { ByteStream } from "./byte-stream.js";
import { cellFromBox, checkAtomCount, type StoredFrame, xdrLengths } from "./trajectory-frame.js";
import { unpackCoordinates } from "./xtc-coordinates.js";

/** The second marks frames whose length takes 64 bits. */
export const XTC_MAGIC = [1995, 2023];
const MOST_UNPACKED_ATOMS = 9;

export async function readXtcFrame(stream: ByteStream): Promise<StoredFrame> {
  const header = await stream.take(56);
  const magic = header.getInt32(0);
  if (!XTC_MAGIC.includes(magic)) throw stream.damaged("it does not start as an XTC frame does");
  const atoms = checkAtomCount(header.getInt32(4), stream);
  if (header.getInt32(52) !== atoms) throw stream.damaged("its two atom counts differ");
  const step = header.getInt32(8);
  const cell = cellFromBox(header, 16, 4, stream);
  if (atoms <= MOST_UNPACKED_ATOMS) {
    const plain = await stream.take(12 * atoms);
    return { atoms, step, cell, decode: (positions) => xdrLengths(plain, 0, positions) };
  }
  const packing = await stream.take(magic === XTC_MAGIC[0] ? 36 : 40);
  const length = magic === XTC_MAGIC[0] ? packing.getUint32(32) : Number(packing.getBigUint64(32));
  if (4 * length < atoms) throw stream.damaged(`${length} bytes cannot hold ${atoms} atoms`);
  const data = await stream.take(4 * Math.ceil(length / 4));
  const integers = (offset: number) => [0, 4, 8].map((at) => packing.getInt32(offset + at));
  const decode = (positions: Float32Array) =>
    unpackCoordinates(positions, {
      precision: packing.getFloat32(0),
      least: integers(4),
      greatest: integers(16),
      firstStepBits: packing.getInt32(28),
      bytes: new Uint8Array(data.buffer, data.byteOffset, length),
    });
  return { atoms, step, cell, decode };
}
