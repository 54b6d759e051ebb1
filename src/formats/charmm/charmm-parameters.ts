// CHARMM's parameter files, and the stream files that hold such blocks among the lines of a script. Of a residue
// topology only the MASS lines count. Letter case is ignored, and a keyword counts by four letters.
import { InputError, quote, type SourceLocation } from "../../core/errors.js";
import { located } from "../gromacs/gromacs-checks.js";
import { isNumber, splitWords } from "../io/fields.js";
import { readText } from "../io/text.js";
import { ListRow } from "../tables/list-rows.js";

/** The types that a line starts with, and how many numbers may follow. */
const TABLES = {
  bonds: { types: 2, numbers: [2] },
  angles: { types: 3, numbers: [2, 4] },
  dihedrals: { types: 4, numbers: [3] },
  impropers: { types: 4, numbers: [3] },
  nonbonded: { types: 1, numbers: [3, 6] },
  nbfix: { types: 2, numbers: [2, 4] },
} as const;

export type ParameterTable = keyof typeof TABLES;
type Section = ParameterTable | "cmap" | "skipped";

// biome-ignore format: a table
const KEYWORDS: Readonly<Record<string, Section>> = {
  BOND: "bonds", ANGL: "angles", THET: "angles", DIHE: "dihedrals", PHI: "dihedrals", IMPR: "impropers", IMPH: "impropers",
  NONB: "nonbonded", NBON: "nonbonded", NBFI: "nbfix", CMAP: "cmap", ATOM: "skipped", HBON: "skipped", NBTH: "skipped",
};
const MOST_MAP_POINTS = 360;

export interface Entry {
  readonly values: readonly number[];
  readonly at: SourceLocation;
  /** Which block of parameters it came from. */
  readonly block: number;
}

const keyOf = (table: string, types: readonly string[]) =>
  `${table} ${[types.join(" "), types.toReversed().join(" ")].sort()[0]}`;
const keywordOf = (row: ListRow) => row.fields[0].slice(0, 4);

/** Without titles and comments, and with a line that ends in a hyphen joined to the next. */
function logicalRows(text: string, file: string): ListRow[] {
  const rows: ListRow[] = [];
  let open: string[] | undefined;
  for (const [index, line] of text.split("\n").entries()) {
    const words = line.trimStart().startsWith("*") ? [] : splitWords(line.split("!", 1)[0].toUpperCase());
    if (words.length === 0) continue;
    const isContinued = words.at(-1) === "-";
    const fields = open ?? [];
    if (!open) rows.push(new ListRow(fields, { file, line: index + 1 }));
    for (const word of isContinued ? words.slice(0, -1) : words) fields.push(word);
    open = isContinued ? fields : undefined;
  }
  return rows.filter(({ fields }) => fields.length > 0);
}

export class CharmmParameters {
  /** The factor on the Coulomb energy of 1-4 pairs, where a file gives it. */
  e14fac?: number;
  /** The names of the types that a psf may give by number. */
  readonly typeNames = new Map<string, string>();
  readonly warnings: string[] = [];
  private readonly entries = new Map<string, Entry[]>();
  private readonly maps = new Map<string, number[]>();
  private readonly fixes = new Map<string, readonly [string, string]>();
  private block = 0;

  /** A dihedral may have several lines; anything else has one, or none. */
  find(table: ParameterTable, types: readonly string[]): readonly Entry[] {
    return this.entries.get(keyOf(table, types)) ?? [];
  }

  /** n × n energies from −180°, with the second angle running fastest. */
  mapOf(types: readonly string[]): readonly number[] | undefined {
    return this.maps.get(types.join(" "));
  }

  /** The pairs of types that NBFIX names. */
  get fixedPairs() {
    return [...this.fixes.values()];
  }

  /** What it gives replaces what earlier files gave. */
  add(text: string, file: string): void {
    const rows = logicalRows(text, file);
    const has = (...keywords: string[]) => rows.some((row) => keywords.includes(keywordOf(row)));
    const outside = has("READ")
      ? "script"
      : has("RESI", "PRES", "DECL") || isNumber(rows[0]?.fields[0])
        ? "rtf"
        : "parameters";
    if (outside === "parameters" && !has("MASS", ...Object.keys(KEYWORDS)))
      throw new InputError("this is not a parameter, stream or residue topology file of CHARMM", { file });
    let [mode, section]: [string, Section | undefined] = [outside, undefined];
    this.block++;
    for (let index = 0; index < rows.length; index++) {
      const [row, keyword] = [rows[index], keywordOf(rows[index])];
      if (keyword === "MASS") this.typeNames.set(row.fields[1], row.fields[2]);
      else if (keyword === "END" || keyword === "RETU") [mode, section] = ["script", undefined];
      else if (mode === "script") mode = this.follow(row, outside === "script");
      else if (mode === "rtf") continue;
      else if (Object.hasOwn(KEYWORDS, keyword)) section = this.open(KEYWORDS[keyword], row);
      else if (section === "cmap") index = this.addMap(rows, index);
      else if (!section)
        throw new InputError(`expected a keyword such as BONDS, found ${quote(row.fields[0])}`, row.at);
      else if (section !== "skipped") this.addEntry(section, row);
    }
  }

  /** What the lines after this one of a script are. */
  private follow(row: ListRow, isStream: boolean): string {
    const [keyword, what = ""] = [keywordOf(row), row.fields[1]?.slice(0, 4)];
    // As in two files that were joined.
    if (!isStream && Object.hasOwn(KEYWORDS, keyword))
      throw new InputError(`${row.fields[0]} follows END; give each parameter file by itself`, row.at);
    const isBlock = keyword === "READ" && ["RTF", "PARA"].includes(what);
    if (keyword === "STRE" || (isBlock && row.fields.some((word) => word === "NAME" || word === "UNIT"))) {
      this.warnings.push(located("this line reads another file, which is used only if it is given too", row.at));
      return "script";
    }
    if (!isBlock) return "script";
    this.block++;
    return what === "RTF" ? "rtf" : "parameters";
  }

  private open(section: Section, row: ListRow): Section {
    const option = (name: string) => {
      const column = row.fields.findIndex((word) => word.slice(0, 4) === name);
      return section === "nonbonded" && column > 0 ? row.number(column + 1, name) : undefined;
    };
    if ((option("NBXM") ?? 5) !== 5 || (option("EPS") ?? 1) !== 1 || row.fields.includes("GEOM"))
      throw new InputError("only nbxmod 5, eps 1 and the arithmetic mean of radii are supported", row.at);
    const e14fac = option("E14F");
    if (e14fac !== undefined && e14fac !== (this.e14fac ?? e14fac))
      this.warnings.push(located(`e14fac changes from ${this.e14fac} to ${e14fac}, for all molecules`, row.at));
    this.e14fac = e14fac ?? this.e14fac;
    return section;
  }

  private addEntry(table: ParameterTable, row: ListRow): void {
    const { types: arity, numbers } = TABLES[table];
    // The options of NONBONDED may go on in a line of their own.
    if (table === "nonbonded" && row.fields[0] === "CUTNB") return void this.open(table, row);
    const [types, count] = [row.fields.slice(0, arity), row.fields.length - arity];
    if (!numbers.some((allowed) => allowed === count)) {
      const expected = `${arity} type${arity > 1 ? "s" : ""} and ${numbers.join(" or ")} numbers`;
      throw new InputError(`a line of ${table.toUpperCase()} must have ${expected}`, row.at);
    }
    const values = Array.from({ length: count }, (_, k) => row.number(arity + k, "a parameter"));
    const key = keyOf(table, types);
    // In one block, the lines of a dihedral with different multiplicities add up.
    const kept = (table === "dihedrals" ? this.find(table, types) : []).filter(
      (other) => other.block === this.block && other.values[1] !== values[1],
    );
    this.entries.set(key, [...kept, { values, at: row.at, block: this.block }]);
    if (table === "nbfix") this.fixes.set(key, [types[0], types[1]]);
  }

  /** Returns the index of its last row. */
  private addMap(rows: readonly ListRow[], first: number): number {
    const heading = rows[first];
    const size = heading.integer(8, "the number of points of the map", 3, MOST_MAP_POINTS) ** 2;
    const energies: number[] = [];
    let index = first;
    while (energies.length < size && isNumber(rows[index + 1]?.fields[0])) {
      const row = rows[++index];
      for (const column of row.fields.keys()) energies.push(row.number(column, "an energy of the map"));
    }
    if (energies.length !== size)
      throw new InputError(`this map must have ${size} energies, found ${energies.length}`, heading.at);
    this.maps.set(heading.fields.slice(0, 8).join(" "), energies);
    return index;
  }
}

export async function readCharmmParameters(files: readonly string[]): Promise<CharmmParameters> {
  const parameters = new CharmmParameters();
  for (const file of files) parameters.add(await readText(file), file);
  return parameters;
}
