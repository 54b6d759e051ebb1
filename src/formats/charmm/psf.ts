// A protein structure file of CHARMM, X-PLOR or NAMD: sections that are headed by a count and a tag.
import { InputError, type SourceLocation } from "../../core/errors.js";
import { splitWords } from "../io/fields.js";
import { ListRow } from "../tables/list-rows.js";

export interface PsfAtom {
  readonly segment: string;
  /** It may have letters. */
  readonly residueNumber: string;
  readonly residue: string;
  readonly name: string;
  /** A name, or the number of a MASS line. */
  readonly type: string;
  readonly charge: number;
  readonly massU: number;
  readonly at: SourceLocation;
}

export interface LonePair {
  /** The lone pair itself, its host, and the other atoms that place it. */
  readonly atoms: readonly number[];
  /** A distance in Å, and then a scale or an angle, and a dihedral angle. */
  readonly values: readonly number[];
  readonly at: SourceLocation;
}

interface Section {
  readonly tag: string;
  readonly counts: readonly number[];
  readonly rows: ListRow[];
  readonly at: SourceLocation;
}

const HEADING = /^\s*(\d+(?:\s+\d+)?)\s*!\s*([a-z]+)/i;

function sectionsOf(text: string, file: string): Map<string, Section> {
  const sections = new Map<string, Section>();
  let section: Section | undefined;
  for (const [index, line] of text.split("\n").entries()) {
    const [at, [, counts, name]] = [{ file, line: index + 1 }, HEADING.exec(line) ?? []];
    if (name) {
      section = { tag: name.toUpperCase(), counts: splitWords(counts).map(Number), rows: [], at };
      if (sections.has(section.tag)) throw new InputError(`the section !${section.tag} is given twice`, at);
      sections.set(section.tag, section);
    } else if (line.trim()) section?.rows.push(new ListRow(splitWords(line), at));
  }
  return sections;
}

function readAtom(row: ListRow, index: number): PsfAtom {
  if (row.integer(0, "the atom's number", 1) !== index + 1)
    throw new InputError(`expected atom number ${index + 1}`, row.at);
  // Without a segment's name the charge comes one column sooner.
  const fields = /^[-+]?\d*\.\d/.test(row.fields[5] ?? "") ? row.fields.toSpliced(1, 0, "") : row.fields;
  const [, segment, residueNumber, residue, name, type] = fields;
  const whole = new ListRow(fields, row.at);
  const [charge, massU] = [whole.number(6, "the charge"), whole.number(7, "the mass", { min: 0 })];
  return { segment, residueNumber, residue, name, type: type.toUpperCase(), charge, massU, at: row.at };
}

function integersOf({ tag, at }: Section, rows: readonly ListRow[], count: number, min: number, max: number): number[] {
  const values = rows.flatMap((row) => row.fields.map((_, k) => row.integer(k, `a number of !${tag}`, min, max)));
  if (values.length === count) return values;
  throw new InputError(`!${tag} must have ${count} numbers, found ${values.length}`, at);
}

/** The partners of all atoms in one list, and then for each atom where its own end. */
function readExclusions(section: Section | undefined, atoms: number): number[][] {
  const count = section?.counts[0];
  if (!section || !count) return [];
  const values = integersOf(section, section.rows, count + atoms, 0, Math.max(atoms, count));
  const [partners, ends] = [values.slice(0, count), values.slice(count)];
  if (partners.some((other) => other < 1 || other > atoms) || ends.some((end, atom) => end < ends[atom - 1]))
    throw new InputError("the exclusions name an atom that does not exist, or are out of order", section.at);
  return ends.flatMap((end, atom) => partners.slice(ends[atom - 1] ?? 0, end).map((other) => [atom, other - 1]));
}

function readLonePairs(section: Section | undefined, atoms: number): LonePair[] {
  if (!section?.counts[0]) return [];
  const [count, listed = 0] = section.counts;
  const hosts = integersOf(section, section.rows.slice(count), listed, 1, atoms);
  return section.rows.slice(0, count).map((row) => {
    const size = 1 + row.integer(0, "the number of hosts", 1, listed - 1);
    const first = row.integer(1, "the place of the hosts", 1, listed - size + 1) - 1;
    const values = [3, 4, 5].map((column) => row.number(column, "a length or an angle of the lone pair"));
    return { atoms: hosts.slice(first, first + size).map((atom) => atom - 1), values, at: row.at };
  });
}

export type Psf = ReturnType<typeof parsePsf>;

/** Atoms count from 0 in the result. */
export function parsePsf(text: string, file: string) {
  if (/^\s*PSF\b.*\bDRUDE\b/i.test(text.slice(0, 200)))
    throw new InputError("Drude's polarisable force field is not supported", { file, line: 1 });
  const sections = sectionsOf(text, file);
  const needed = (tag: string) => {
    const section = sections.get(tag);
    if (section) return section;
    throw new InputError(`the section !${tag} is missing; is the file cut short?`, { file });
  };
  const { counts, rows, at } = needed("NATOM");
  if (rows.length !== counts[0] || rows.length === 0)
    throw new InputError(`!NATOM counts ${counts[0]} atoms, and ${rows.length} follow`, at);
  const atoms = rows.map(readAtom);
  const tuples = (section: Section | undefined, arity: number) => {
    const flat = section ? integersOf(section, section.rows, arity * section.counts[0], 1, atoms.length) : [];
    const all = Array.from({ length: flat.length / arity }, (_, k) => flat.slice(arity * k, arity * (k + 1)));
    if (arity <= 4 && all.some((tuple) => new Set(tuple).size < arity))
      throw new InputError(`a term of !${section?.tag} names one atom twice`, section?.at);
    return all.map((tuple) => tuple.map((atom) => atom - 1));
  };
  return {
    atoms,
    bonds: tuples(needed("NBOND"), 2),
    angles: tuples(needed("NTHETA"), 3),
    dihedrals: tuples(needed("NPHI"), 4),
    impropers: tuples(needed("NIMPHI"), 4),
    crossTerms: tuples(sections.get("NCRTERM"), 8),
    exclusions: readExclusions(sections.get("NNB"), atoms.length),
    lonePairs: readLonePairs(sections.get("NUMLP"), atoms.length),
  };
}
