// The structures of any input, one at a time: the records of a structure file, or the frames of a binary trajectory.
import { InputError, quote } from "../../core/errors.js";
import { numberFlag, type OptionTable } from "../../core/option-table.js";
import { checkNumber, type TaskOptions } from "../../core/options.js";
import type { ReadOptions } from "./read-options.js";
import { readRecords, splitName } from "./read-structures.js";
import { isFailure, type ParsedRecord } from "./structure-format.js";

export interface FrameOptions {
  /** The structure file that names the atoms of an XTC, TRR or DCD trajectory. */
  readonly structure?: string;
  /** `first:last`, counted from 1. Either end may be left out. */
  readonly frames?: string;
  readonly stride?: number;
}

export const FRAME_OPTIONS: OptionTable<FrameOptions> = {
  structure: { flag: "--structure <file>", help: "names the atoms of an XTC, TRR or DCD trajectory" },
  frames: {
    flag: "--frames <first:last>",
    help: "the frames or structures to take from each file, counted from 1",
    usual: "all",
  },
  stride: numberFlag("--stride <n>", "take every n-th of them", 1),
};

export interface Frame {
  readonly name: string;
  /** The structure, or why this one cannot be read. */
  readonly record: ParsedRecord;
  /** From 1. Absent when the file holds one structure. */
  readonly frame?: number;
  readonly timePs?: number;
}

export function frameSelection({ frames = ":", stride = 1 }: FrameOptions) {
  const [match, from, colon, to] = /^(\d*)(:?)(\d*)$/.exec(frames.trim()) ?? [];
  if (!match) throw new InputError(`the frames must be a number or a range such as 100:500, found ${quote(frames)}`);
  const first = checkNumber(Number(from || 1), "the first frame", { min: 1 });
  const last = colon ? (to ? checkNumber(Number(to), "the last frame", { min: first }) : Infinity) : first;
  checkNumber(stride, "the stride", { integer: true, min: 1 });
  return { first, last, has: (frame: number) => frame >= first && frame <= last && (frame - first) % stride === 0 };
}

export type FrameSelection = ReturnType<typeof frameSelection>;

/**
 * The selected structures of a file, in order. A trajectory is read in constant memory. An error that ends the reading,
 * such as a frame that is cut short, is thrown when its turn comes. With `inParts` a long text file is read so too,
 * and its frames are then not compared with each other.
 */
export async function* readFrames(
  path: string,
  reading: ReadOptions,
  options: FrameOptions & TaskOptions & { readonly inParts?: boolean } = {},
): AsyncGenerator<Frame> {
  const selection = frameSelection(options);
  let count = 0;
  if (options.structure === undefined) {
    const parts = options.inParts
      ? (await import("./long-files.js")).readRecordsInParts(path, reading)
      : [await readRecords(path, reading)];
    for await (const records of parts) {
      const isOneOfMany = count + records.length > 1;
      for (const record of records) {
        count++;
        const name = isFailure(record) ? (isOneOfMany ? `${splitName(path).stem}#${count}` : path) : record.name;
        if (selection.has(count)) yield { name, record, ...(isOneOfMany && { frame: count }) };
      }
    }
  } else {
    if (reading.assembly !== undefined)
      throw new InputError("an assembly cannot be built from the frames of a trajectory");
    const [named] = await readRecords(options.structure, reading);
    if (isFailure(named)) throw named;
    count = yield* (await import("./trajectory-frames.js")).trajectoryFrames(path, named, selection, options);
  }
  if (count < selection.first)
    throw new InputError(`there is no frame ${selection.first}: the file has ${count}`, { file: path });
}
