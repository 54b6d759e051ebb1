// A trajectory in a text format, read a few frames at a time so that memory does not grow with its length.
import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { InputError, messageOf } from "../../core/errors.js";
import { unreadable } from "../../core/read-failure.js";
import { noteInput } from "../../host/protected-files.js";
import { decodeText, MAX_TEXT_BYTES } from "../io/text.js";
import type { ReadOptions } from "./read-options.js";
import { parseRecords, readRecords, splitName } from "./read-structures.js";
import type { ParsedRecord } from "./structure-format.js";

const PART_BYTES = 1 << 18;

const XYZ_END = /\n[ \t]*\S{1,9}[ \t]+[+-]?\d*\.\d.{3,300}\r?\n(?=[ \t]*\d+[ \t]*\r?\n)/g;
const MODEL_END = /\nEND(MDL)?[ \t]*\r?\n/gi;
/** By extension, how a frame's last line looks. A file in which none is found, as in UTF-16, is one part. */
const FRAME_ENDS = new Map([
  ["xyz", XYZ_END],
  ["extxyz", XYZ_END],
  ["pdb", MODEL_END],
  ["pqr", MODEL_END],
  ["gro", /\n.{20,120}\.\d+[ \t]*\r?\n([ \t]*-?\d{1,9}\.\d{1,12}\b){3,9}[ \t]*\r?\n/g],
]);

async function* chunksOf(file: string): AsyncGenerator<Buffer> {
  noteInput(file);
  const stream = createReadStream(file, { highWaterMark: PART_BYTES });
  const isPacked = /\.gz$/i.test(file);
  try {
    yield* isPacked ? pipeline(stream, createGunzip({ chunkSize: PART_BYTES }), () => undefined) : stream;
  } catch (error) {
    if ("syscall" in (error as Error)) throw unreadable(error, file);
    throw new InputError(`the gzip data is damaged or cut short (${messageOf(error)})`, { file });
  }
}

/** Runs of whole frames. */
async function* partsOf(file: string, frameEnd: RegExp): AsyncGenerator<Buffer> {
  let [held, size]: [Buffer[], number] = [[], 0];
  for await (const chunk of chunksOf(file)) {
    const last = [...chunk.toString("latin1").matchAll(frameEnd)].at(-1);
    const cut = last ? last.index + last[0].length : 0;
    if (last) {
      yield Buffer.concat([...held, chunk.subarray(0, cut)]);
      [held, size] = [[], 0];
    }
    held.push(chunk.subarray(cut));
    size += chunk.length - cut;
    if (size > MAX_TEXT_BYTES)
      throw new InputError(`a frame is larger than the limit of ${MAX_TEXT_BYTES / 1e6} MB`, { file });
  }
  yield Buffer.concat(held);
}

/** The lines of a PDB file that hold for the frames after them. */
function lastingLines(text: string): string {
  return [/^EXPDTA.*\n/gim, /^CRYST1.*\n/gim].map((pattern) => text.match(pattern)?.at(-1) ?? "").join("");
}

const lineCount = (text: string) => text.split("\n").length - 1;

/** The records of `readRecords`, in runs. */
export async function* readRecordsInParts(file: string, options: ReadOptions): AsyncGenerator<ParsedRecord[]> {
  const frameEnd = FRAME_ENDS.get(splitName(file).extension);
  const isPlain = [options.format, options.assembly, options.mergeModels].every((option) => option === undefined);
  const size = (await stat(file).catch(() => undefined))?.size ?? 0;
  if (!frameEnd || !isPlain || size <= PART_BYTES) return yield await readRecords(file, options);
  let [lines, recordsBefore, lasting] = [0, 0, ""];
  for await (const bytes of partsOf(file, frameEnd)) {
    const text = lasting + (await decodeText(bytes, file));
    const linesBefore = lines - lineCount(lasting);
    const records = await parseRecords(text, { ...options, file }, { linesBefore, recordsBefore });
    yield records;
    [lines, recordsBefore] = [linesBefore + lineCount(text), recordsBefore + records.length];
    if (frameEnd === MODEL_END) lasting = lastingLines(text);
  }
  if (recordsBefore === 0) throw new InputError("the file has no atoms", { file });
}
