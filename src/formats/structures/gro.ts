import { InputError, type SourceLocation } from "../../core/errors.js";
import { checkNumber } from "../../core/options.js";
import { MAX_ATOMS } from "../../structure/check.js";
import type { StructureCell } from "../../structure/structure.js";
import { isNumber, parseNumber, readInteger, readNumber, splitWords } from "../io/fields.js";
import type { AtomRecord } from "./atom-record.js";
import { type Model, toStructures } from "./biomolecule.js";
import { readAtomName } from "./named-elements.js";
import { attempt, isFailure, type ParsedRecord, placeOf, type TextFile } from "./structure-format.js";

const ANGSTROMS_PER_NM = 10;

/** Rounded, so that 0.1111 nm is 1.111 Å and not 1.1110000000000002. */
const toAngstroms = (nm: number) => Math.round(nm * ANGSTROMS_PER_NM * 1e9) / 1e9;

function readAtom(line: string, at: SourceLocation): AtomRecord {
  const residue = line.slice(5, 10).trim().toUpperCase();
  const name = line.slice(10, 15).trim();
  // The precision is free: the distance between decimal points gives the width of the fields.
  const point = line.indexOf(".", 20);
  const width = line.indexOf(".", point + 1) - point;
  if (point < 0 || width < 4 || line.length < 20 + 3 * width)
    throw new InputError("expected three coordinates from column 21", at);
  const [x, y, z] = [0, 1, 2].map((axis) =>
    toAngstroms(
      readNumber(line.slice(20 + axis * width, 20 + (axis + 1) * width).trim(), `the ${"xyz"[axis]} coordinate`, at),
    ),
  );
  const { element, otherElement } = readAtomName(name, residue, at);
  const residueNumber = line.slice(0, 5).trim();
  return {
    element,
    otherElement,
    x,
    y,
    z,
    name: name.toUpperCase(),
    residue,
    residueNumber,
    chain: "",
    line: at.line ?? 0,
  };
}

function readBox(fields: readonly string[]): StructureCell {
  const [ax, by, cz, ay = 0, az = 0, bx = 0, bz = 0, cx = 0, cy = 0] = fields.map((field) =>
    toAngstroms(parseNumber(field)),
  );
  return {
    vectorsA: [
      [ax, ay, az],
      [bx, by, bz],
      [cx, cy, cz],
    ],
    periodic: [ax > 0, by > 0, cz > 0],
  };
}

function readHeader(input: TextFile, start: number): { count: number; cell: StructureCell } {
  const { lines } = input;
  const at = placeOf(input, start + 1);
  const count = checkNumber(
    readInteger(lines[start + 1]?.trim(), "the atom count", at),
    "the atom count",
    { min: 1, max: MAX_ATOMS },
    at,
  );
  const box = splitWords(lines[start + 2 + count] ?? "");
  if ([3, 9].includes(box.length) && box.every(isNumber)) return { count, cell: readBox(box) };
  throw new InputError(
    `the atom count says ${count} atoms, but the box does not follow them on line ${at.line + 1 + count}`,
    at,
  );
}

export function parseGro(input: TextFile): ParsedRecord[] {
  const { lines } = input;
  const end = lines.findLastIndex((line) => line.trim() !== "") + 1;
  const models: (Model | InputError)[] = [];
  for (let start = 0; start < end; ) {
    const header = attempt(() => readHeader(input, start));
    // Without a sound count there is no telling where the next frame starts.
    if (isFailure(header)) {
      models.push(header);
      break;
    }
    const rows = lines.slice(start + 2, start + 2 + header.count);
    models.push(
      attempt(() => ({
        atoms: rows.map((line, row) => readAtom(line, placeOf(input, start + 2 + row))),
        cell: header.cell,
      })),
    );
    start += header.count + 3;
  }
  return toStructures({ models }, { ...input, options: { ...input.options, mergeModels: false } });
}
