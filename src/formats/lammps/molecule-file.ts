// The file of LAMMPS's molecule command.
import { InputError, quote } from "../../core/errors.js";
import { checkNumber, didYouMean, type NumberRange } from "../../core/options.js";
import type { Vector3 } from "../../core/vector.js";
import { isNumber } from "../io/fields.js";
import { ARITY, emptyLabels, type LabelKind, TERM_KINDS, type TermKind, type TypeLabels } from "./lammps-data.js";
import { Lines } from "./lammps-lines.js";

/** A molecule to make copies of, in the simulation's units. Arrays have an entry for each atom. */
export interface MoleculeTemplate {
  readonly positions: readonly Vector3[];
  readonly types: readonly number[];
  readonly charges?: readonly number[];
  readonly diameters?: readonly number[];
  /** For spheres. Other atoms have the masses of their types. */
  readonly masses?: readonly number[];
  /** From 1, if the template is several molecules. */
  readonly molecules?: readonly number[];
  /** Each term is its type, and then its atoms, counted from 1. */
  readonly terms?: Readonly<Partial<Record<TermKind, readonly (readonly number[])[]>>>;
  /** For a rigid body, in place of what its atoms give. The inertia is xx, yy, zz, xy, xz, yz. */
  readonly body?: { readonly mass?: number; readonly centre?: readonly number[]; readonly inertia?: readonly number[] };
}

export interface MoleculeFileOptions {
  /** Added to the types that are given as numbers. */
  readonly offsets?: Readonly<Partial<Record<LabelKind, number>>>;
  /** Multiplies lengths, and masses by its cube. */
  readonly scale?: number;
  readonly labels?: TypeLabels;
}

const MOST_TYPES = 1e6;
const COUNTS = ["atoms", ...TERM_KINDS.map((kind) => `${kind}s`), "fragments"];
const BODY_NUMBERS: Readonly<Record<string, number>> = { mass: 1, com: 3, inertia: 6 };
/** What follows from the bonds, and from fix shake. */
const DERIVED = ["special bond counts", "special bonds", "shake flags", "shake atoms", "shake bond types"];
const PER_ATOM = ["coords", "types", "charges", "diameters", "masses", "molecules"];
const SECTIONS = [...PER_ATOM, ...COUNTS.slice(1), ...DERIVED];

function readHeader(lines: Lines, size: number) {
  const counts = Object.fromEntries(COUNTS.map((name) => [name, 0]));
  const body: Record<string, number[] | undefined> = {};
  for (; lines.words.length > 0 && !lines.isHeading; lines.next()) {
    const [numbers, keyword] = [lines.words.slice(0, -1), lines.words[lines.words.length - 1].toLowerCase()];
    if (numbers.length === 1 && COUNTS.includes(keyword))
      counts[keyword] = lines.whole(numbers[0], `the number of ${keyword}`, 0, size);
    else if (numbers.length === BODY_NUMBERS[keyword] && numbers.every(isNumber))
      body[keyword] = numbers.map((word) => lines.number(word, keyword));
    else
      throw new InputError(
        `the header line ${quote(lines.words.join(" "))} is not supported${didYouMean(keyword, COUNTS)}`,
        lines.at,
      );
  }
  if (counts.atoms === 0)
    throw new InputError('this is not a molecule file: no "atoms" follow its title line', lines.at);
  return { counts, body };
}

export function parseMolecule(text: string, file: string, options: MoleculeFileOptions = {}): MoleculeTemplate {
  const { offsets = {}, scale = 1, labels = emptyLabels() } = options;
  const lines = new Lines(text, file);
  const { counts, body } = readHeader(lines, text.length);
  const atomOf = (word: string) => lines.whole(word, "the atom", 1, counts.atoms);
  const typeOf = (word: string, kind: LabelKind) =>
    lines.type(word, `the ${kind} type`, MOST_TYPES, labels[kind]) +
    (labels[kind].has(word) ? 0 : (offsets[kind] ?? 0));
  const perAtom = <T>(layout: string, read: (words: string[]) => T): T[] => {
    const values = new Array<T>(counts.atoms);
    lines.section(lines.words.join(" "), counts.atoms, ([id, ...words]) => {
      lines.expect(`id ${layout}`);
      if (atomOf(id) - 1 in values) throw new InputError(`atom ${id} is given twice`, lines.at);
      values[atomOf(id) - 1] = read(words);
    });
    return values;
  };
  const numbers = (what: string, factor: number, range?: NumberRange) =>
    perAtom(what, ([word]) => factor * checkNumber(lines.number(word, `the ${what}`), `the ${what}`, range, lines.at));
  const found: { -readonly [Key in keyof MoleculeTemplate]?: MoleculeTemplate[Key] } = {};
  const terms: Partial<Record<TermKind, number[][]>> = {};
  const seen = new Set<string>();
  while (lines.words.length > 0) {
    const heading = lines.words.join(" ");
    const name = heading.toLowerCase();
    if (!SECTIONS.includes(name))
      throw new InputError(`the section ${quote(heading)} is not supported${didYouMean(name, SECTIONS)}`, lines.at);
    if (seen.has(name)) throw new InputError(`there are two ${heading} sections`, lines.at);
    seen.add(name);
    const kind = TERM_KINDS.find((own) => `${own}s` === name);
    if (kind) {
      const rows: number[][] = [];
      lines.section(heading, counts[name], ([, type, ...words]) => {
        lines.expect(`id type${" atom".repeat(ARITY[kind])}`);
        const atoms = words.map(atomOf);
        if (new Set(atoms).size < atoms.length) throw new InputError(`this ${kind} has the same atom twice`, lines.at);
        rows.push([typeOf(type, kind), ...atoms]);
      });
      terms[kind] = rows;
    } else if (name === "coords") {
      const along = (word: string) => scale * lines.number(word, "a coordinate");
      found.positions = perAtom("x y z", ([x, y, z]): Vector3 => [along(x), along(y), along(z)]);
    } else if (name === "types") found.types = perAtom("type", ([word]) => typeOf(word, "atom"));
    else if (name === "charges") found.charges = numbers("charge", 1);
    else if (name === "diameters") found.diameters = numbers("diameter", scale, { min: 0 });
    else if (name === "masses") found.masses = numbers("mass", scale ** 3, { above: 0 });
    else if (name === "molecules")
      found.molecules = numbers("molecule", 1, { integer: true, min: 1, max: counts.atoms });
    else if (name === "fragments") for (let k = 0; k <= counts.fragments; k++) lines.next();
    else lines.section(heading, counts.atoms, () => {});
  }
  const missing = ["coords", "types", ...TERM_KINDS.map((kind) => `${kind}s`)].find(
    (name) => counts[name] !== 0 && !seen.has(name),
  );
  if (missing) throw new InputError(`the section of ${missing} is missing`, lines.at);
  const scaled = (name: string, power: number) => body[name]?.map((value) => value * scale ** power);
  const given = { mass: scaled("mass", 3)?.[0], centre: scaled("com", 1), inertia: scaled("inertia", 5) };
  return { positions: [], types: [], ...found, terms, ...(Object.keys(body).length > 0 && { body: given }) };
}
