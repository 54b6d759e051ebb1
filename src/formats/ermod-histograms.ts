// ERmod's results: engsln.NN and engref.NN, and the binary matrices corsln.NN and corref.NN.
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { endianness } from "node:os";
import { InputError } from "../core/errors.js";
import { fortranG, fortranI } from "./fortran-format.js";
import { readListRows } from "./list-rows.js";
import { unreadable } from "./text.js";

export const HISTOGRAM_VERSIONS = ["1", "0.3"] as const;
export type HistogramVersion = (typeof HISTOGRAM_VERSIONS)[number];

export interface HistogramFile {
  readonly file: string;
  /** The bins' coordinates in kcal/mol, for each species. */
  readonly coordinates: readonly (readonly number[])[];
  /** Molecules in each bin, the species one after another. */
  readonly counts: Float64Array;
}

/** The path itself, or else its gzipped copy if there is one. */
export const orGzipped = (path: string) => (existsSync(path) || !existsSync(`${path}.gz`) ? path : `${path}.gz`);

/** Of either version. */
export async function readHistogram(path: string): Promise<HistogramFile> {
  const file = orGzipped(path);
  const rows = await readListRows(file);
  const columns = rows[0].fields.length;
  const first = columns === 3 ? 0 : 1;
  const coordinates: number[][] = [];
  const counts = Float64Array.from(rows, (row) => {
    if (row.fields.length !== columns || (columns !== 3 && columns !== 5)) {
      throw new InputError(`every row must have 5 columns, or 3 as in ERmod 0.3; found ${row.fields.length}`, row.at);
    }
    const species = row.integer(first + 1, "the species", Math.max(1, coordinates.length), coordinates.length + 1);
    const own = coordinates[species - 1] ?? [];
    own.push(row.number(first, "the bin's energy", { above: own.at(-1) }));
    coordinates[species - 1] = own;
    return row.number(first + 2, "the number of molecules", { min: 0 });
  });
  return { file, coordinates, counts };
}

export interface HistogramBin {
  readonly left: number;
  readonly coordinate: number;
  /** Infinite for a last core bin. */
  readonly width: number;
  /** From 1. */
  readonly species: number;
}

export function formatHistogram(bins: readonly HistogramBin[], counts: ArrayLike<number>, version: HistogramVersion) {
  const lines = bins.map(({ left, coordinate, width, species }, bin) => {
    const common = fortranG(coordinate, 15, 7) + fortranI(species, 5) + fortranG(counts[bin], 25, 15);
    return version === "1"
      ? `${fortranG(left, 15, 7)}${common}${fortranG(counts[bin] / width, 25, 15)}\n`
      : `${common}\n`;
  });
  const header = "#      bin_left     bin_middle spec                    ratio                     dens\n";
  return (version === "1" ? header : "") + lines.join("");
}

async function readBytes(file: string, expected: number): Promise<Buffer> {
  try {
    const bytes = await readFile(file);
    if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
    const { gunzipSync } = await import("node:zlib");
    return gunzipSync(bytes, { maxOutputLength: expected + 64, chunkSize: expected + 64 });
  } catch (error) {
    throw unreadable(error, file);
  }
}

/** One Fortran record of size² doubles. Single-precision builds of ERmod write floats. */
export async function readCorrelation(path: string, size: number): Promise<Float64Array> {
  const file = orGzipped(path);
  const bytes = await readBytes(file, 8 * size * size + 8);
  const length = bytes.length - 8;
  const bytesEach = length / (size * size);
  if (
    (bytesEach !== 8 && bytesEach !== 4) ||
    bytes.readUInt32LE(0) !== length ||
    bytes.readUInt32LE(length + 4) !== length
  ) {
    const cause = `a matrix for the ${size} bins of its histogram takes ${8 * size * size + 8} bytes, found ${bytes.length}`;
    throw new InputError(`${cause}: the file is cut short or damaged, or from another run`, { file });
  }
  // Moved down over the record's length, to where doubles are aligned.
  const data =
    bytes.byteOffset % 8 === 0 ? bytes.copyWithin(0, 4) : Buffer.from(new Uint8Array(bytes.subarray(4)).buffer);
  if (endianness() === "BE") data.subarray(0, length)[bytesEach === 8 ? "swap64" : "swap32"]();
  if (bytesEach === 4) return Float64Array.from(new Float32Array(data.buffer, data.byteOffset, size * size));
  return new Float64Array(data.buffer, data.byteOffset, size * size);
}

export function formatCorrelation(matrix: Float64Array): Uint8Array[] {
  const marker = Buffer.alloc(4);
  marker.writeUInt32LE(matrix.byteLength);
  const bytes = Buffer.from(matrix.buffer, matrix.byteOffset, matrix.byteLength);
  return [marker, endianness() === "BE" ? Buffer.from(bytes).swap64() : bytes, marker];
}
