import { InputError } from "../core/errors.js";
import { ByteStream } from "./byte-stream.js";
import { DCD_MAGIC, openDcd } from "./dcd.js";
import type { StoredFrame, TrajectoryFrame } from "./trajectory-frame.js";
import { readTrrFrame, TRR_MAGIC } from "./trr.js";
import { readXtcFrame, XTC_MAGIC } from "./xtc.js";

export type { TrajectoryFrame } from "./trajectory-frame.js";

/** A frame of a file. Its positions are decoded when they are first read, so passing over it costs little. */
export class FileFrame implements TrajectoryFrame {
  readonly atoms: number;
  readonly step: number;
  readonly cell;
  private decoded?: Float32Array;

  constructor(
    private readonly stored: StoredFrame,
    private readonly file: string,
    private readonly number: number,
  ) {
    this.atoms = stored.atoms;
    this.step = stored.step;
    this.cell = stored.cell;
  }

  get positionsA(): Float32Array {
    try {
      this.decoded ??= finite(this.stored.decode());
      return this.decoded;
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      const cause = error.message.includes("DataView") ? "its coordinates run past their end" : error.message;
      throw new InputError(`frame ${this.number} is damaged: ${cause}`, { file: this.file });
    }
  }
}

function finite(positions: Float32Array): Float32Array {
  let total = 0;
  for (let i = 0; i < positions.length; i++) total += positions[i];
  if (!Number.isFinite(total)) throw new RangeError("a coordinate is not a finite number");
  return positions;
}

async function frameReader(stream: ByteStream, file: string): Promise<() => Promise<StoredFrame | undefined>> {
  if (stream.remaining === 0) throw new InputError("the trajectory is empty", { file });
  const start = await stream.peek(8);
  if (XTC_MAGIC.includes(start.getInt32(0))) return () => readXtcFrame(stream);
  if (start.getInt32(0) === TRR_MAGIC) return () => readTrrFrame(stream);
  if (start.getInt32(4) === DCD_MAGIC) return openDcd(stream);
  throw new InputError("this is not an XTC, TRR or DCD trajectory; convert it to one of those", { file });
}

export async function* readFileFrames(file: string): AsyncGenerator<FileFrame> {
  const stream = await ByteStream.open(file);
  try {
    const next = await frameReader(stream, file);
    for (let number = 1, atoms = 0; stream.remaining > 0; ) {
      stream.place = `frame ${number}`;
      const frame = await next();
      if (!frame) continue;
      atoms ||= frame.atoms;
      if (frame.atoms !== atoms) throw stream.damaged(`it has ${frame.atoms} atoms, and the first frame ${atoms}`);
      yield new FileFrame(frame, file, number++);
    }
  } finally {
    await stream.close();
  }
}

/** The frames of an XTC, TRR or DCD file, in constant memory. The content decides the format, not the name. */
export function readTrajectory(file: string): AsyncIterable<TrajectoryFrame> {
  return { [Symbol.asyncIterator]: () => readFileFrames(file) };
}
