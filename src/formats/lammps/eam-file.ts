// The tables of the embedded-atom method, in the layouts of DYNAMO: funcfl, setfl, and setfl for Finnis–Sinclair.
import { InputError, quote } from "../../core/errors.js";
import { checkNumber } from "../../core/options.js";
import { isNumber } from "../io/fields.js";
import { Lines } from "./lammps-lines.js";

export const EAM_STYLES = ["eam", "eam/alloy", "eam/fs"] as const;
export type EamStyle = (typeof EAM_STYLES)[number];

/** One element of a potential. Every table starts at 0. */
export interface EamElement {
  /** Empty in a file of the style `eam`. */
  readonly name: string;
  readonly mass: number;
  /** F(ρ) */
  readonly embedding: Float64Array;
  /** The density f(r) that it causes at each element. */
  readonly densities: readonly Float64Array[];
  /** rφ(r) with each element up to itself. In a file of the style `eam`, the effective charge Z(r). */
  readonly pairs: readonly Float64Array[];
}

/** A potential of the embedded-atom method, as its file has it. */
export interface EamPotential {
  readonly style: EamStyle;
  readonly file: string;
  /** If its first line names them after `UNITS:`. */
  readonly units?: string;
  readonly densityStep: number;
  readonly distanceStep: number;
  readonly cutoff: number;
  readonly elements: readonly EamElement[];
}

const MOST_ELEMENTS = 100;
const POINTS = { least: 5, most: 1_000_000 };

/** As in LAMMPS, each table begins on a new line. */
function readTable(lines: Lines, count: number, what: string): Float64Array {
  const values: number[] = [];
  for (; values.length < count; lines.next()) {
    if (lines.words.length === 0)
      throw new InputError(`the file ends after ${values.length} of the ${count} values of ${what}`, lines.at);
    for (const word of lines.words) values.push(lines.number(word, `a value of ${what}`));
  }
  return Float64Array.from(values.slice(0, count));
}

function readMass(lines: Lines, element: string): number {
  const [number, word, , lattice] = lines.words;
  if (!Number.isInteger(Number(number)) || !isNumber(word) || (isNumber(lattice) && !(Number(word) >= 1)))
    throw new InputError(
      `expected the atomic number and the mass of ${element}, found ${quote(lines.words.join(" "))}; check the pair style`,
      lines.at,
    );
  const mass = checkNumber(lines.number(word, "the mass"), "the mass", { above: 0 }, lines.at);
  lines.next();
  return mass;
}

function readGrid(lines: Lines) {
  const { words, at } = lines;
  if (words.length < 5)
    throw new InputError(
      `expected "Nrho drho Nr dr cutoff", found ${quote(words.join(" "))}; check the pair style`,
      at,
    );
  const count = (k: number, what: string) => lines.whole(words[k], what, POINTS.least, POINTS.most);
  const size = (k: number, what: string) => checkNumber(lines.number(words[k], what), what, { above: 0 }, at);
  const grid = {
    ...{ densityCount: count(0, "the number of densities"), densityStep: size(1, "the step in density") },
    ...{ distanceCount: count(2, "the number of distances"), distanceStep: size(3, "the step in distance") },
    cutoff: size(4, "the cutoff"),
  };
  lines.next();
  return grid;
}

function readNames(lines: Lines): string[] {
  const [count, ...names] = lines.words;
  if (lines.whole(count, "the number of elements", 1, MOST_ELEMENTS) !== names.length)
    throw new InputError(`the line of elements gives ${count} and names ${names.length}`, lines.at);
  lines.next();
  return names;
}

export function parseEamFile(text: string, file: string, style: EamStyle): EamPotential {
  const isSingle = style === "eam";
  // The comments may be blank, so they go by their line.
  const comments = new RegExp(`^(.*\\r?\\n){0,${isSingle ? 1 : 3}}`);
  const lines = new Lines(
    text.replace(/[\u2028\u2029]/g, " ").replace(comments, (own) => own.replace(/[^\n]/g, "")),
    file,
  );
  const [names, ownMass] = isSingle ? [[""], readMass(lines, "the element")] : [readNames(lines)];
  const { densityCount, distanceCount, ...grid } = readGrid(lines);
  const byDistance = (what: string) => readTable(lines, distanceCount, what);
  const elements = names.map((name) => {
    const [mass, of] = [ownMass ?? readMass(lines, name), name && ` of ${name}`];
    const embedding = readTable(lines, densityCount, `the embedding energy${of}`);
    const pairs = isSingle ? [byDistance("the effective charge")] : [];
    const shared = style === "eam/fs" ? undefined : byDistance(`the density${of}`);
    const densities = names.map((other) => shared ?? byDistance(`the density${of} at ${other}`));
    return { name, mass, embedding, densities, pairs };
  });
  for (const [k, { name, pairs }] of isSingle ? [] : elements.entries())
    for (const other of names.slice(0, k + 1)) pairs.push(byDistance(`the pair energy of ${name} and ${other}`));
  const end = lines.at;
  let spare = 0;
  for (; lines.words.length > 0; lines.next()) spare += lines.words.filter(isNumber).length;
  if (spare >= distanceCount)
    throw new InputError(`${spare} more numbers follow the last table, so this file is not of the style ${style}`, end);
  return { style, file, units: /^.*\bUNITS:[ \t]*(\w+)/.exec(text)?.[1], ...grid, elements };
}
