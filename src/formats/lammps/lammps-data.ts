import { InputError, quote } from "../../core/errors.js";
import { checkNumber, didYouMean } from "../../core/options.js";
import type { Vector3 } from "../../core/vector.js";
import { isNumber, parseNumber } from "../io/fields.js";
import { displayName, readText } from "../io/text.js";
import { checkLabel, Lines } from "./lammps-lines.js";

export const TERM_KINDS = ["bond", "angle", "dihedral", "improper"] as const;
export type TermKind = (typeof TERM_KINDS)[number];
export const ARITY: Readonly<Record<TermKind, number>> = { bond: 2, angle: 3, dihedral: 4, improper: 4 };

export const LABEL_KINDS = ["atom", ...TERM_KINDS] as const;
export type LabelKind = (typeof LABEL_KINDS)[number];
/** For each kind, the type that each label stands for. */
export type TypeLabels = Readonly<Record<LabelKind, Map<string, number>>>;
export const emptyLabels = () => Object.fromEntries(LABEL_KINDS.map((kind) => [kind, new Map()])) as TypeLabels;

/** What comes before x, y and z on a line of the Atoms section. */
export const ATOM_FIELDS = {
  atomic: ["id", "type"],
  charge: ["id", "type", "charge"],
  bond: ["id", "molecule", "type"],
  angle: ["id", "molecule", "type"],
  molecular: ["id", "molecule", "type"],
  full: ["id", "molecule", "type", "charge"],
  sphere: ["id", "type", "diameter", "density"],
} as const;
export type AtomStyle = keyof typeof ATOM_FIELDS;
export const ATOM_STYLES = Object.keys(ATOM_FIELDS) as AtomStyle[];

export interface CoefficientSection {
  readonly kind: TermKind | "pair" | "pairij";
  /** From the comment after the heading. */
  readonly style?: string;
  readonly rows: readonly { readonly words: readonly string[]; readonly line: number }[];
}

export interface LammpsData {
  readonly file: string;
  readonly atomStyle: AtomStyle;
  readonly box: { readonly lo: Vector3; readonly hi: Vector3; readonly tilt?: Vector3 };
  readonly typeCount: number;
  readonly masses: Map<number, number>;
  /** The style's fields, and x, image, v and perhaps omega with three numbers an atom, in order of id. */
  readonly columns: Readonly<Record<string, Float64Array>> & { readonly x: Float64Array };
  readonly terms: Readonly<Record<TermKind, { typeCount: number; types: Int32Array; ids: Int32Array }>>;
  readonly coefficients: CoefficientSection[];
  readonly labels?: TypeLabels;
  /** Five atoms each, for correction maps. */
  readonly crossTerms?: { types: Int32Array; ids: Int32Array };
  /** By heading, the sections that were asked for besides: an atom's row here, and then its numbers. */
  readonly atomSections?: ReadonlyMap<string, { readonly line: number; readonly rows: readonly number[][] }>;
  readonly warnings?: readonly string[];
}

export interface DataReadOptions {
  /** Labels that the file may use without defining them. Their types are those of the simulation. */
  readonly labels?: TypeLabels;
  /** The header keyword and the heading of the cross terms, if not `crossterms` and `CMAP`. */
  readonly crossTerms?: readonly [string, string];
  /** The headings of further sections with a line for each atom. */
  readonly atomSections?: readonly string[];
}

const MAX_ID = 2 ** 31 - 1;
const COUNTS = [...LABEL_KINDS.flatMap((kind) => [`${kind}s`, `${kind} types`]), "crossterms"];
const SECTIONS = [
  "atoms",
  "velocities",
  "masses",
  "cmap",
  ...LABEL_KINDS.map((kind) => `${kind} type labels`),
  ...TERM_KINDS.map((kind) => `${kind}s`),
  ...["pair", "pairij", ...TERM_KINDS].map((kind) => `${kind} coeffs`),
];

function readHeader(lines: Lines, size: number, crossKeyword: string) {
  const counts = Object.fromEntries(COUNTS.map((name) => [name, 0]));
  const [lo, hi]: [number, number, number][] = [
    [-0.5, -0.5, -0.5],
    [0.5, 0.5, 0.5],
  ];
  const seen = new Set<number>();
  let tilt: Vector3 | undefined;
  for (; lines.words.length > 0 && !lines.isHeading; lines.next()) {
    const numbers = lines.words.filter(isNumber).map(parseNumber);
    const written = lines.words.slice(numbers.length).join(" ").toLowerCase();
    const keyword = numbers.length === 1 && written.startsWith(crossKeyword.toLowerCase()) ? "crossterms" : written;
    const axis = ["xlo xhi", "ylo yhi", "zlo zhi"].indexOf(keyword);
    if (numbers.length === 1 && COUNTS.includes(keyword)) {
      // No count can exceed the length of the file, so a wrong one is refused before memory is set aside for it.
      counts[keyword] = lines.whole(
        lines.words[0],
        `the number of ${keyword}`,
        0,
        keyword.endsWith("types") ? 1e6 : MAX_ID,
      );
      if (!keyword.endsWith("types") && counts[keyword] > size / 4)
        throw new InputError(`the file is too short for ${counts[keyword]} ${keyword}`, lines.at);
    } else if (numbers.length === 2 && axis >= 0) {
      [lo[axis], hi[axis]] = [numbers[0], checkNumber(numbers[1], keyword.slice(4), { above: numbers[0] }, lines.at)];
      seen.add(axis);
    } else if (numbers.length === 3 && keyword === "xy xz yz") tilt = [numbers[0], numbers[1], numbers[2]];
    else if (!/^extra \w+ per atom$/.test(keyword))
      throw new InputError(
        `the header line ${quote(lines.words.join(" "))} is not supported${didYouMean(keyword, COUNTS)}`,
        lines.at,
      );
  }
  if (counts["atom types"] === 0)
    throw new InputError('this is not a LAMMPS data file: no "atom types" follow its title line', {
      file: lines.at.file,
    });
  if (!seen.has(0) || !seen.has(1))
    throw new InputError('the header lacks the box: "xlo xhi" and "ylo yhi"', { file: lines.at.file });
  return { counts, box: { lo, hi, tilt } };
}

function readAtoms(
  lines: Lines,
  style: AtomStyle,
  count: number,
  typeOf: (word: string) => number,
  warnings: string[],
) {
  const fields: readonly string[] = ATOM_FIELDS[style];
  const named = lines.comment.split(/\s/)[0].toLowerCase() as AtomStyle;
  const headingAt = lines.at;
  /** A comment is believed unless the columns show that it has been left from another style. */
  const checkComment = (columnCount: number) => {
    if (!ATOM_STYLES.includes(named) || ATOM_FIELDS[named].join() === fields.join()) return;
    const fits = ({ length }: readonly string[]) => columnCount === length + 3 || columnCount === length + 6;
    if (fits(ATOM_FIELDS[named]) || !fits(fields))
      throw new InputError(`these atoms are of style ${named}, but the atom style is ${style}`, headingAt);
    warnings.push(
      `${headingAt.file}:${headingAt.line}: the comment names the style ${named}, but the columns are read as ${style}`,
    );
  };
  const columns: Record<string, Float64Array> = Object.fromEntries([
    ...fields.map((name) => [name, new Float64Array(count)]),
    ...["x", "image"].map((name) => [name, new Float64Array(3 * count)]),
  ]);
  const lineOf = new Int32Array(count);
  lines.section("Atoms", count, (words, row) => {
    if (row === 0) checkComment(words.length);
    const first = fields.length;
    if (words.length !== first + 3 && words.length !== first + 6)
      throw new InputError(
        `an atom of style ${style} is "${fields.join(" ")} x y z" and perhaps three image flags, found ${words.length} fields`,
        lines.at,
      );
    for (const [k, name] of fields.entries()) {
      if (name === "type") columns.type[row] = typeOf(words[k]);
      else if (name !== "id" && name !== "molecule") columns[name][row] = lines.number(words[k], `the ${name}`);
      else columns[name][row] = lines.whole(words[k], `the ${name}`, name === "id" ? 1 : 0, MAX_ID);
    }
    if (style === "sphere" && !(columns.diameter[row] >= 0 && columns.density[row] > 0))
      throw new InputError("a sphere needs a diameter of at least 0 and a density above 0", lines.at);
    for (let axis = 0; axis < 3; axis++) {
      columns.x[3 * row + axis] = lines.number(words[first + axis], "a coordinate");
      if (words.length > first + 3)
        columns.image[3 * row + axis] = lines.whole(words[first + 3 + axis], "an image flag", -1e9, 1e9);
    }
    lineOf[row] = lines.at.line;
  });
  const { id } = columns;
  const order = lineOf.map((_, row) => row).sort((a, b) => id[a] - id[b] || a - b);
  const repeated = order.find((row, k) => k > 0 && id[row] === id[order[k - 1]]);
  if (repeated !== undefined)
    throw new InputError(`the atom id ${id[repeated]} is used twice`, { ...lines.at, line: lineOf[repeated] });
  for (const [name, values] of Object.entries(columns)) {
    const width = fields.includes(name) ? 1 : 3;
    columns[name] = values.map((_, k) => values[width * order[Math.floor(k / width)] + (k % width)]);
  }
  return columns;
}

export function parseLammpsData(
  text: string,
  file: string,
  atomStyle: AtomStyle,
  options: DataReadOptions = {},
): LammpsData {
  const lines = new Lines(text, file);
  const [crossKeyword, crossHeading] = options.crossTerms ?? ["crossterm", "CMAP"];
  const { counts, box } = readHeader(lines, text.length, crossKeyword);
  const labels = emptyLabels();
  const crossTerms = { types: new Int32Array(counts.crossterms), ids: new Int32Array(5 * counts.crossterms) };
  const atomSections = new Map<string, { line: number; rows: number[][] }>();
  for (const known of Object.values(options.labels ?? {})) for (const label of known.keys()) lines.labels.add(label);
  const typeOf = (word: string, kind: LabelKind = "atom") => {
    const own = labels[kind].size > 0 ? labels[kind] : (options.labels?.[kind] ?? labels[kind]);
    return lines.type(word, kind === "atom" ? "the type" : `the ${kind} type`, counts[`${kind} types`], own);
  };
  const typeCount = counts["atom types"];
  const warnings: string[] = [];
  const [masses, coefficients, seen] = [new Map<number, number>(), [] as CoefficientSection[], new Set<string>()];
  const list = (kind: TermKind) => ({
    typeCount: counts[`${kind} types`],
    types: new Int32Array(counts[`${kind}s`]),
    ids: new Int32Array(ARITY[kind] * counts[`${kind}s`]),
  });
  const terms = { bond: list("bond"), angle: list("angle"), dihedral: list("dihedral"), improper: list("improper") };
  let columns: Record<string, Float64Array> = { id: new Float64Array(), x: new Float64Array() };
  let rows: Map<number, number> | undefined;
  const rowOf = (word: string) => {
    const id = lines.whole(word, "the atom id", 1, MAX_ID);
    if (columns.id[id - 1] === id) return id - 1;
    rows ??= new Map(Array.from(columns.id, (own, row) => [own, row]));
    const row = rows.get(id);
    if (row === undefined)
      throw new InputError(
        seen.has("atoms") ? `there is no atom ${id}` : "the Atoms section must come before this one",
        lines.at,
      );
    return row;
  };
  const membersIn = (words: string[], what: string) => {
    const members = words.slice(2).map((word) => columns.id[rowOf(word)]);
    if (members.some((id, k) => members.indexOf(id) < k))
      throw new InputError(`this ${what} has the same atom twice`, lines.at);
    return members;
  };

  while (lines.words.length > 0) {
    const heading = lines.words.join(" ");
    const name = heading.toLowerCase() === crossHeading.toLowerCase() ? "cmap" : heading.toLowerCase();
    const asked = options.atomSections?.find((own) => own.toLowerCase() === name);
    if (!SECTIONS.includes(name) && !asked)
      throw new InputError(`the section ${quote(heading)} is not supported${didYouMean(name, SECTIONS)}`, lines.at);
    if (seen.has(name)) throw new InputError(`there are two ${heading} sections`, lines.at);
    seen.add(name);
    if (asked) {
      const section = { line: lines.at.line, rows: [] as number[][] };
      lines.section(heading, counts.atoms, ([id, ...words]) => {
        if (words.length + 1 !== (section.rows[0]?.length ?? words.length + 1))
          throw new InputError(`the lines of the ${heading} section differ in length`, lines.at);
        section.rows.push([rowOf(id), ...words.map((word) => lines.number(word, "a value"))]);
      });
      atomSections.set(asked, section);
    } else if (name === "atoms") columns = readAtoms(lines, atomStyle, counts.atoms, typeOf, warnings);
    else if (name.endsWith("labels")) {
      const kind = name.split(" ")[0] as LabelKind;
      lines.section(heading, counts[`${kind} types`], (words) => {
        lines.expect("type label");
        const [type, label] = [
          lines.whole(words[0], "the type", 1, counts[`${kind} types`]),
          checkLabel(words[1], lines.at),
        ];
        if (labels[kind].has(label) || [...labels[kind].values()].includes(type))
          throw new InputError(`the ${kind} type ${type} or its label ${quote(label)} is given twice`, lines.at);
        labels[kind].set(label, type);
        // A heading such as "Bond Coeffs" must stay one, whatever the labels.
        if (!SECTIONS.some((section) => section.split(" ")[0] === label.toLowerCase())) lines.labels.add(label);
      });
    } else if (name === "cmap") {
      lines.section(heading, counts.crossterms, (words, term) => {
        lines.expect("id type atom atom atom atom atom");
        crossTerms.types[term] = lines.whole(words[1], "the type of the cross term", 1, 1e6);
        crossTerms.ids.set(membersIn(words, "cross term"), 5 * term);
      });
    } else if (name === "masses") {
      lines.section(heading, typeCount, (words) => {
        lines.expect("type mass");
        masses.set(
          typeOf(words[0]),
          checkNumber(lines.number(words[1], "the mass"), "the mass", { above: 0 }, lines.at),
        );
      });
    } else if (name === "velocities") {
      const vectors = atomStyle === "sphere" ? ["v", "omega"] : ["v"];
      const isGiven = new Uint8Array(counts.atoms);
      for (const vector of vectors) columns[vector] = new Float64Array(3 * counts.atoms);
      lines.section(heading, counts.atoms, (words) => {
        lines.expect(atomStyle === "sphere" ? "id vx vy vz wx wy wz" : "id vx vy vz");
        const row = rowOf(words[0]);
        if (isGiven[row]++) throw new InputError(`atom ${words[0]} has two velocities`, lines.at);
        for (let k = 0; k < words.length - 1; k++)
          columns[vectors[Math.floor(k / 3)]][3 * row + (k % 3)] = lines.number(words[k + 1], "a velocity");
      });
    } else if (name.endsWith("coeffs")) {
      const kind = name.split(" ")[0] as CoefficientSection["kind"];
      const section = {
        kind,
        style: lines.comment.split(/\s/)[0] || undefined,
        rows: [] as { words: string[]; line: number }[],
      };
      const count =
        kind === "pair" ? typeCount : kind === "pairij" ? (typeCount * (typeCount + 1)) / 2 : terms[kind].typeCount;
      lines.section(heading, count, (words) => {
        const isType = (k: number) => k < (kind === "pairij" ? 2 : 1) && !words[k].includes("*");
        const labelled = kind === "pair" || kind === "pairij" ? "atom" : kind;
        section.rows.push({
          words: words.map((word, k) => (isType(k) ? String(typeOf(word, labelled)) : word)),
          line: lines.at.line,
        });
      });
      coefficients.push(section);
    } else {
      const kind = name.slice(0, -1) as TermKind;
      if (!columns.molecule && seen.has("atoms"))
        throw new InputError(`atoms of style ${atomStyle} cannot have ${name}`, lines.at);
      const { types, ids } = terms[kind];
      lines.section(heading, types.length, (words, term) => {
        lines.expect(`id type${" atom".repeat(ARITY[kind])}`);
        types[term] = typeOf(words[1], kind);
        ids.set(membersIn(words, kind), ARITY[kind] * term);
      });
    }
  }
  const missing = [...LABEL_KINDS, "crossterm"].find(
    (kind) => counts[`${kind}s`] > 0 && !seen.has(kind === "crossterm" ? "cmap" : `${kind}s`),
  );
  if (missing)
    throw new InputError(`the header gives ${counts[`${missing}s`]} ${missing}s, but their section is missing`, {
      file,
    });
  return {
    file,
    atomStyle,
    box,
    typeCount,
    masses,
    columns: columns as LammpsData["columns"],
    terms,
    coefficients,
    labels,
    crossTerms,
    atomSections,
    warnings,
  };
}

export async function readLammpsData(
  path: string,
  atomStyle: AtomStyle,
  options?: DataReadOptions,
): Promise<LammpsData> {
  return parseLammpsData(await readText(path), displayName(path), atomStyle, options);
}
