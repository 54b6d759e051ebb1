import { setImmediate } from "node:timers/promises";
import { InputError } from "../../core/errors.js";
import { ByteStream } from "../io/byte-stream.js";
import { dcdMarkerBytes, openDcd } from "./dcd.js";
import { LATER_NETCDF_MAGIC, NETCDF_MAGIC, openNetcdf } from "./netcdf.js";
import type { StoredFrame, TrajectoryFrame } from "./trajectory-frame.js";
import { readTrrFrame, TRR_MAGIC } from "./trr.js";
import { readXtcFrame, XTC_MAGIC } from "./xtc.js";
import type { CoordinateUnpacker } from "./xtc-coordinates.js";

export type { TrajectoryFrame } from "./trajectory-frame.js";

/**
 * A frame of a file. Its positions are decoded when they are first read, so passing over it costs little, and they
 * are valid only until the next frame.
 */
export class FileFrame implements TrajectoryFrame {
  readonly atoms: number;
  readonly step: number;
  readonly cell;
  private isDecoded = false;

  constructor(
    private readonly stored: StoredFrame,
    private readonly file: string,
    private readonly number: number,
    private readonly positions: Float32Array,
  ) {
    this.atoms = stored.atoms;
    this.step = stored.step;
    this.cell = stored.cell;
  }

  get positionsA(): Float32Array {
    try {
      if (!this.isDecoded) this.stored.decode(this.positions);
      this.isDecoded = true;
      return this.positions;
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      const cause = error.message.includes("DataView") ? "its coordinates run past their end" : error.message;
      throw new InputError(`frame ${this.number} is damaged: ${cause}`, { file: this.file });
    }
  }
}

function frameReader(stream: ByteStream, file: string, unpacker?: CoordinateUnpacker): () => StoredFrame | undefined {
  if (stream.remaining === 0) throw new InputError("the trajectory is empty", { file });
  const start = stream.peek(8);
  if (XTC_MAGIC.includes(start.getInt32(0))) return () => readXtcFrame(stream, unpacker);
  if (start.getInt32(0) === TRR_MAGIC) return () => readTrrFrame(stream);
  if (NETCDF_MAGIC.includes(start.getInt32(0))) return openNetcdf(stream);
  if (LATER_NETCDF_MAGIC.includes(start.getInt32(0)))
    throw new InputError("HDF5, NetCDF-4 and CDF-5 are not read; convert it to AMBER's classic NetCDF, or to DCD", {
      file,
    });
  const markerBytes = dcdMarkerBytes(stream);
  if (markerBytes) return openDcd(stream, markerBytes);
  throw new InputError("this is not an XTC, TRR, DCD or NetCDF trajectory; convert it to one of those", { file });
}

/** It never waits, so a caller that passes over many frames must let the event loop run. */
export function* readFileFrames(file: string, unpacker?: CoordinateUnpacker): Generator<FileFrame> {
  const stream = new ByteStream(file);
  try {
    const next = frameReader(stream, file, unpacker);
    let positions: Float32Array | undefined;
    for (stream.frame = 1; stream.remaining > 0; ) {
      const frame = next();
      if (!frame) continue;
      positions ??= new Float32Array(3 * frame.atoms);
      const atoms = positions.length / 3;
      if (frame.atoms !== atoms) throw stream.damaged(`it has ${frame.atoms} atoms, and the first frame ${atoms}`);
      yield new FileFrame(frame, file, stream.frame, positions);
      stream.frame++;
    }
  } finally {
    stream.close();
  }
}

/**
 * The frames of an XTC, TRR, DCD or NetCDF file, in Å and in constant memory. The content decides the format, not the name.
 * The result can be iterated more than once. A damaged or cut frame throws an `InputError` when its turn comes.
 */
export function readTrajectory(file: string): AsyncIterable<TrajectoryFrame> {
  return {
    async *[Symbol.asyncIterator]() {
      for (const { positionsA, cell } of readFileFrames(file)) {
        yield { positionsA: positionsA.slice(), cell };
        await setImmediate();
      }
    },
  };
}
