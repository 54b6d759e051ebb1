import { findElement } from "../../core/elements.js";
import { InputError, type SourceLocation } from "../../core/errors.js";
import { cellFromAngles } from "../../structure/lattice.js";
import type { StructureCell } from "../../structure/structure.js";
import { parseNumber, readNumber, splitWords } from "../io/fields.js";
import { type AssemblyPart, IDENTITY, isSameOperator } from "./assemblies.js";
import type { AtomRecord } from "./atom-record.js";
import { type Model, toStructures } from "./biomolecule.js";
import { NOT_AN_ATOM } from "./listed-atoms.js";
import { readAtomName } from "./named-elements.js";
import {
  attempt,
  isNonAtom,
  type ParsedRecord,
  placeOf,
  readListedElement,
  type TextFile,
} from "./structure-format.js";

/** `isAligned`: in this file, a short name starts in column 13 only if its element has two letters. */
type AtomReader = (line: string, at: SourceLocation, isAligned: boolean) => AtomRecord;

/** Names of four characters start in column 13 whatever their element, and so do some of hydrogens. */
export const startsInColumn13 = (line: string) => /^ (H[a-z] |[a-gi-z][a-z].) /i.test(line.slice(11, 16));

/** Columns 31 to 54, if the decimal points are where they belong. Some writers shift the columns, or use blanks. */
function readPosition(line: string, at: SourceLocation): { xyz: number[]; rest: string } {
  const columns = [30, 38, 46].map((start) => line.slice(start, start + 8));
  if (columns.every((column) => /^ *-?\d*\.\d{3}$/.test(column) && column.length === 8))
    return { xyz: columns.map(Number), rest: line.slice(54) };
  const loose = /(?<![\d.])(-?\d+\.\d+)(?: +|(?=-))(-?\d+\.\d+)(?: +|(?=-))(-?\d+\.\d{3,})/.exec(line.slice(26, 120));
  // A match that starts late would have taken the occupancy for a coordinate.
  if (loose && loose.index < 12)
    return { xyz: loose.slice(1).map(Number), rest: line.slice(26 + loose.index + loose[0].length) };
  if (line.length < 54) throw new InputError("the atom record is cut short before the end of its coordinates", at);
  return {
    xyz: columns.map((column, axis) => readNumber(column.trim(), `the ${"xyz"[axis]} coordinate`, at)),
    rest: line.slice(54),
  };
}

function readAtom(line: string, at: SourceLocation, isAligned: boolean): AtomRecord {
  const { xyz, rest } = readPosition(line, at);
  const name = line.slice(12, 16).trim().toUpperCase();
  const residue = line.slice(17, 21).trim().toUpperCase();
  // Columns 77 to 80. Files from before 1996 have a line number there.
  const [, symbol, charge] = /^ ?([a-z]{1,2}) ?(\d[+-]|[+-]\d)? *$/i.exec(rest.slice(22)) ?? [];
  const isStated = symbol && (findElement(symbol) || isNonAtom(symbol) || !line[72]?.trim());
  const { element, otherElement } = isStated
    ? // GROMACS guesses the element of its dummy masses MN1 and MN2 from their names.
      {
        element: residue === "DUM" ? NOT_AN_ATOM : readListedElement(symbol, at),
        otherElement: /^MN[12]$/.test(name) ? NOT_AN_ATOM : undefined,
      }
    : readAtomName(name, residue, at, isAligned && startsInColumn13(line));
  return {
    element,
    otherElement,
    x: xyz[0],
    y: xyz[1],
    z: xyz[2],
    name,
    residue,
    // Five-digit numbers spill into the column of the insertion code.
    residueNumber: line.slice(22, 27).trim(),
    chain: line[21].trim(),
    altloc: line[16].trim(),
    occupancy: parseNumber(rest.slice(0, 6).trim()) || 0,
    isHetero: /^het/i.test(line),
    formalCharge: charge ? Number(charge.replace(/[+-]/, "")) * (charge.includes("-") ? -1 : 1) : undefined,
    line: at.line ?? 0,
  };
}

/** Adds one row of an operator; row 1 starts a new one. */
function addRow(operators: number[][], row: string, fields: readonly string[], at: SourceLocation): void {
  if (row === "1") operators.push([]);
  operators.at(-1)?.push(...[0, 1, 2, 3].map((column) => readNumber(fields[column], "a value of the operator", at)));
}

function readAssemblies({ file, lines }: TextFile): Map<string, AssemblyPart[]> {
  const assemblies = new Map<string, { chains?: string[]; operators: number[][] }[]>();
  const ncs: number[][] = [];
  let parts: { chains?: string[]; operators: number[][] }[] = [];
  lines.forEach((line, index) => {
    const at = { file, line: index + 1 };
    // A 1 in column 60 says that the copy is in the file already.
    if (line.startsWith("MTRIX") && line[59] !== "1") addRow(ncs, line[5], splitWords(line.slice(10)), at);
    if (!line.startsWith("REMARK 350")) return;
    const [, name] = /BIOMOLECULE: *(\w+)/.exec(line) ?? [];
    const [, start, chains] = /(APPLY THE FOLLOWING TO|AND) CHAINS:(.*)/.exec(line) ?? [];
    const [, row, values] = /BIOMT([123]) +\d+(.*)/.exec(line) ?? [];
    if (name) {
      parts = [];
      assemblies.set(name, parts);
    }
    if (start?.startsWith("APPLY")) parts.push({ chains: [], operators: [] });
    if (start) parts.at(-1)?.chains?.push(...splitWords(chains.replaceAll(",", " ")));
    if (row && parts.length === 0) parts.push({ operators: [] });
    if (row) addRow(parts[parts.length - 1].operators, row, splitWords(values), at);
  });
  if (ncs.length > 0)
    assemblies.set("ncs", [
      { operators: [[...IDENTITY], ...ncs.filter((operator) => !isSameOperator(operator, IDENTITY))] },
    ]);
  if ([...assemblies.values()].flat().some(({ operators }) => operators.some(({ length }) => length !== 12))) {
    throw new InputError("a BIOMT or MTRIX operator does not have three rows", { file });
  }
  return assemblies;
}

/** The box of a simulation. The cell of a crystal structure is of no use without its symmetry. */
function readBox(line: string): StructureCell | undefined {
  const fields = splitWords(line.slice(6));
  const numbers = fields.slice(0, 6).map(parseNumber);
  const isBox =
    numbers.length === 6 &&
    numbers.every((value) => value > 1) &&
    /^(P ?1( \d+)?|\d*)$/i.test(fields.slice(6).join(" "));
  const cell = isBox ? cellFromAngles(numbers.slice(0, 3), numbers.slice(3)) : undefined;
  return cell?.vectorsA.flat().every(Number.isFinite) ? cell : undefined;
}

/** The atom records of each model. `END` also closes one, as in trajectories written frame after frame. */
export function readModels(input: TextFile, read: AtomReader): (Model | InputError)[] {
  const { lines } = input;
  const models: { rows: number[]; box?: StructureCell }[] = [{ rows: [] }];
  let box: StructureCell | undefined;
  let [isAligned, isExperimental] = [true, false];
  lines.forEach((line, index) => {
    if (/^\s*(ATOM(?![a-z])|HETATM)/i.test(line)) {
      const model = models[models.length - 1];
      if (model.rows.push(index) === 1) model.box = box;
      if (line[12] !== " " && /^[CHNO][ \d]. $/i.test(line.slice(12, 16))) isAligned = false;
    } else if (/^(MODEL|END)/i.test(line)) models.push({ rows: [] });
    else if (/^EXPDTA/i.test(line)) isExperimental = true;
    else if (/^CRYST1/i.test(line) && !isExperimental) box = readBox(line);
  });
  return models.map(({ rows, box }) =>
    attempt(() => ({
      atoms: rows.map((row) => read(lines[row].trimStart(), placeOf(input, row), isAligned)),
      box,
    })),
  );
}

export function parsePdb(input: TextFile): ParsedRecord[] {
  return toStructures({ models: readModels(input, readAtom), assemblies: readAssemblies(input) }, input);
}
