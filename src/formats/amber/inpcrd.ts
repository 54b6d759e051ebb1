// AMBER's coordinates as text: a title, the number of atoms, their positions, perhaps velocities, and perhaps the box.
import { type Cell, cellFromCosines, checkCell } from "../../core/cell.js";
import { InputError } from "../../core/errors.js";
import { readInteger, readNumber, splitWords } from "../io/fields.js";

export const isInpcrd = (text: string) =>
  /^.*\n[ \t]*\d+(?:[ \t]+[\d.e+-]+){0,2}[ \t]*\n(?:[ \t]*-?\d+\.\d{4,}){3}/i.test(text.slice(0, 1000));

/** Fields of twelve columns with seven decimals, which touch from −1000 Å on. */
const TOUCHING = /(\.\d{7})(?=-?\d+\.)/g;

export function parseInpcrd(text: string, file: string): { positionsA: Float64Array; cell?: Cell } {
  const [, second = "", ...rows] = text.split("\n");
  const atoms = readInteger(splitWords(second)[0], "the number of atoms", { file, line: 2 });
  const values = rows.flatMap((row, index) =>
    splitWords(row.replace(TOUCHING, "$1 ")).map((field) =>
      readNumber(field, "a coordinate", { file, line: index + 3 }),
    ),
  );
  // With two atoms, six more numbers are a box only if the last three can be its angles.
  const mayBeBox = atoms > 2 || values.slice(-3).every((angle) => angle > 30);
  const extra = [values.length - 3 * atoms, values.length - 6 * atoms].find(
    (count) => count === 0 || (mayBeBox && (count === 3 || count === 6)),
  );
  if (extra === undefined)
    throw new InputError(`${atoms} atoms need ${3 * atoms} coordinates, found ${values.length} numbers`, { file });
  const positionsA = Float64Array.from(values.slice(0, 3 * atoms));
  if (extra === 0) return { positionsA };
  const [a, b, c, ...angles] = [...values.slice(-extra), 90, 90, 90];
  const [alpha, beta, gamma] = angles.map((angle) => Math.sin(((90 - angle) * Math.PI) / 180));
  return { positionsA, cell: checkCell(cellFromCosines([a, b, c], [alpha, beta, gamma]), { file }) };
}
