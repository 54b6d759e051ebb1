import { BOHR_A } from "../../core/constants.js";
import { InputError, quote } from "../../core/errors.js";
import { checkNumber } from "../../core/options.js";
import { MAX_ATOMS } from "../../structure/check.js";
import type { AseStructure } from "../../structure/tools/ase-structure.js";
import { isNumber, readInteger, readNumber, splitFields } from "../io/fields.js";
import { energyInComment, withEnergies } from "./energies.js";
import { readXyzComment, type XyzColumns, type XyzComment } from "./extxyz-comment.js";
import { createFromListed, pickRows } from "./listed-atoms.js";
import {
  attempt,
  isFailure,
  isNonAtom,
  type ParsedRecord,
  placeOf,
  readListedElement,
  type TextFile,
} from "./structure-format.js";

/** A label and three numbers. QM9's trailer of frequencies has a number with decimals where the label would be. */
function looksLikeXyzAtom(line: string | undefined): boolean {
  const fields = splitFields(line ?? "");
  return (
    fields.length >= 4 &&
    (/^([a-z]{1,2}([\d+_(-]\S*)?|\d+(\.0*)?)$/i.test(fields[0]) || isNonAtom(fields[0])) &&
    fields.slice(1, 4).every(isNumber)
  );
}

function countOf(line: string): number | undefined {
  const match = /^[\s"]*(\d+)[\s";,]*(atoms?\s*|[#!].*)?$/i.exec(line);
  return match ? Number(match[1]) : undefined;
}

const isBlank = (line: string) => /^[\s;,"]*$/.test(line);
const fieldsOf = (line: string) => splitFields(line.replace(/\s[#!].*/, ""));

/** Without `Properties`, a fifth column is the charge only if it is the last: three more would be forces. */
function plainColumns(count: number): XyzColumns {
  return { element: 0, position: 1, charge: count === 5 ? 4 : undefined, count: Math.max(count, 4) };
}

function readAtoms(input: TextFile, rows: readonly number[], comment: XyzComment, line: number): AseStructure {
  const { file, lines, stem, options } = input;
  const columns = comment.columns ?? plainColumns(fieldsOf(lines[rows[0]]).length);
  const elements: string[] = [];
  const positionsA = new Float64Array(3 * rows.length);
  const partialCharges = columns.charge === undefined ? undefined : new Float64Array(rows.length);
  const tags: number[] = [];
  const unitA = options.bohr ? BOHR_A : 1;
  rows.forEach((row, atom) => {
    const at = placeOf(input, row);
    const fields = fieldsOf(lines[row]);
    if (fields.length !== columns.count) {
      const lacksCharge = fields.length === 4 && columns.count === 5 && partialCharges;
      const hint = lacksCharge ? "; this atom has no charge" : columns.count === 4 ? " (element, x, y, z)" : "";
      throw new InputError(`expected ${columns.count} columns, found ${fields.length}${hint}`, at);
    }
    elements.push(readListedElement(fields[columns.element], at));
    for (let axis = 0; axis < 3; axis++) {
      positionsA[3 * atom + axis] =
        unitA * readNumber(fields[columns.position + axis], `the ${"xyz"[axis]} coordinate`, at);
    }
    if (partialCharges) partialCharges[atom] = readNumber(fields[columns.charge ?? 0], "the partial charge", at);
    if (columns.tag !== undefined) tags.push(readInteger(fields[columns.tag], "the tag", at));
  });
  const isUnnamed = !comment.columns && columns.count > 5;
  const structure = createFromListed({
    name: stem,
    elements,
    positionsA,
    partialCharges,
    chargeSource: partialCharges && `xyz column ${columns.chargeName ?? 5}`,
    netCharge: comment.netCharge,
    cell: comment.cell && {
      ...comment.cell,
      vectorsA: comment.cell.vectorsA.map((row) => row.map((value) => unitA * value)),
    },
    source: { file, line, atomLines: rows.map((row) => placeOf(input, row).line) },
    warnings: isUnnamed
      ? [`the ${columns.count - 4} columns after x, y and z have no names, so none is read as a charge`]
      : [],
  });
  const kept = structure.source?.listed?.kept;
  return tags.length === 0 ? structure : { ...structure, tags: kept ? pickRows(tags, kept, rows.length) : tags };
}

/** As `mobilis predict` writes it. A word before it, as in "molecular weight=", makes it something else. */
const WEIGHT = /(?:^\s*|=\S+\s+)weight=([\d.e+-]+)(?!\S)/i;

/** The frame whose count is on line index `start`, and which ends before `end`. */
function readFrame(input: TextFile, start: number, end: number, count: number): AseStructure {
  const { lines } = input;
  const at = placeOf(input, start);
  if (count === 0) throw new InputError("the atom count is 0: the frame has no atoms", at);
  checkNumber(count, "the atom count", { max: MAX_ATOMS }, at);
  const comment = readXyzComment(lines[start + 1] ?? "", placeOf(input, start + 1));

  const rows: number[] = [];
  for (let next = start + 2; next < end; next++) {
    if (isBlank(lines[next])) continue;
    const isAtom = comment.columns
      ? fieldsOf(lines[next]).length === comment.columns.count
      : looksLikeXyzAtom(lines[next]);
    if (rows.length < count || isAtom) rows.push(next);
  }
  // Hand-written files often leave out the comment line.
  if (rows.length === count - 1 && looksLikeXyzAtom(lines[start + 1])) rows.unshift(start + 1);
  if (rows.length !== count) {
    const ending = rows.length < count && end >= lines.length ? "; the file may be cut short" : "";
    throw new InputError(`the atom count says ${count} atoms, but ${rows.length} follow${ending}`, at);
  }
  const structure = readAtoms(input, rows, comment, at.line);
  const weight = Number(WEIGHT.exec(lines[start + 1].slice(0, 1000))?.[1]);
  return weight >= 0 ? { ...structure, weight } : structure;
}

/** Plain and extended xyz, with any number of frames, or a bare list of atoms without the two header lines. */
export function parseXyz(input: TextFile): ParsedRecord[] {
  const { file, lines } = input;
  const filled = (line: string) => !isBlank(line) && !/^\s*#/.test(line);
  let next = lines.findIndex(filled);
  if (next < 0) throw new InputError("the file has no atoms", { file });
  if (looksLikeXyzAtom(lines[next])) {
    const rows = lines.flatMap((line, row) => (filled(line) ? [row] : []));
    return [readAtoms(input, rows, {}, next + 1)];
  }

  const frames: ParsedRecord[] = [];
  const comments: string[] = [];
  while (next < lines.length) {
    const count = countOf(lines[next]);
    if (count === undefined) {
      throw new InputError(`expected the atom count, found ${quote(lines[next].trim())}`, placeOf(input, next));
    }
    const start = next;
    for (next += 2; next < lines.length && countOf(lines[next]) === undefined; ) next++;
    comments.push(lines[start + 1]);
    frames.push(attempt(() => readFrame(input, start, next, count)));
  }
  const energies = frames.map((frame, index) => (isFailure(frame) ? undefined : energyInComment(comments[index])));
  return withEnergies(frames, energies, input.options.energyUnit);
}
