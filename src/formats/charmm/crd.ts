// Coordinates as CHARMM's cards, and as NAMD's binary file.
import { InputError } from "../../core/errors.js";
import { isNumber, readInteger, readNumber, splitWords } from "../io/fields.js";

export const isCharmmCard = (text: string) =>
  /^(?:\*.*\n)+\s*\d+(?:[ \t]+EXT)?[ \t]*\n\s*1\s+\d/i.test(text.slice(0, 10_000));

/** Where the name and the coordinates start, and their widths. */
const COLUMNS = { plain: [16, 4, 20, 10], extended: [32, 8, 40, 20] };

export function parseCharmmCard(text: string, file: string) {
  const rows = text
    .split("\n")
    .flatMap((row, index) => (row.trim() === "" || row.startsWith("*") ? [] : { row, line: index + 1 }));
  const [heading, ...rest] = rows;
  const count = readInteger(splitWords(heading.row)[0], "the number of atoms", { file, line: heading.line });
  // CHARMM reads to the end of the file if the count is 0.
  if (count !== 0 && rest.length !== count)
    throw new InputError(`the count says ${count} atoms, and ${rest.length} follow`, { file, line: heading.line });
  const [nameAt, nameWidth, start, width] = COLUMNS[/EXT/i.test(heading.row) ? "extended" : "plain"];
  const atoms = rest.map(({ row, line }) => {
    const [words, columns] = [
      splitWords(row),
      [0, 1, 2].map((k) => row.slice(start + k * width, start + (k + 1) * width)),
    ];
    const isParted = words.length >= 7 && words.slice(4, 7).every((word) => word.includes(".") && isNumber(word));
    const fields = isParted ? words.slice(3, 7) : [row.slice(nameAt, nameAt + nameWidth), ...columns];
    const xyz = fields.slice(1).map((field) => readNumber(field.trim(), "a coordinate", { file, line }));
    return { name: fields[0].trim(), xyz };
  });
  return {
    positionsA: Float64Array.from(atoms.flatMap(({ xyz }) => xyz)),
    names: atoms.map(({ name }) => name),
    lines: rest.map(({ line }) => line),
  };
}

/** The number of atoms, and three doubles for each, in either byte order. `undefined` for any other file. */
export function parseNamdBinary(bytes: Uint8Array, file: string): Float64Array | undefined {
  const [view, atoms] = [new DataView(bytes.buffer, bytes.byteOffset, bytes.length), (bytes.length - 4) / 24];
  const isLittle = atoms >= 1 ? [true, false].find((order) => view.getInt32(0, order) === atoms) : undefined;
  if (isLittle === undefined) return undefined;
  const positionsA = Float64Array.from({ length: 3 * atoms }, (_, k) => view.getFloat64(4 + 8 * k, isLittle));
  if (positionsA.every(Number.isFinite)) return positionsA;
  throw new InputError("a coordinate is not a finite number", { file });
}
