// Finds the parameters of a term, on its own line or in a table of types, as grompp does. Units are still GROMACS's.

import { InputError } from "../../core/errors.js";
import { typeNamesOf, WILDCARD } from "../../formats/gromacs/gromacs-checks.js";
import type { Topology } from "../../formats/gromacs/gromacs-topology.js";
import type { ListRow } from "../../formats/tables/list-rows.js";

/** Where the numbers of one term begin. */
export interface ParameterRow {
  readonly row: ListRow;
  readonly column: number;
  /** An earlier line of the same types, with other numbers. */
  readonly replaces?: ListRow;
}

type Table = Map<string, { readonly names: readonly string[]; readonly rows: ParameterRow[] }>;

/** Proper dihedrals of function 9 are those of function 1, but a type of theirs may have several lines. */
const family = (section: string, kind: number) => (section === "dihedraltypes" && kind === 9 ? 1 : kind);
/** The five types of a map are not read backwards, which would swap its angles. */
const keyOf = (names: readonly string[]) =>
  names.length === 5 ? names.join(" ") : [names.join(" "), names.toReversed().join(" ")].sort()[0];
const valuesOf = ({ row, column }: ParameterRow) => row.fields.slice(column).map(Number).join();

/** A later definition replaces an earlier one, except that adjacent lines of function 9 add up. */
function readTable(section: string, rows: readonly ListRow[], wanted: number): Table {
  const table: Table = new Map();
  let previous = "";
  for (const row of rows) {
    const { names, column } = typeNamesOf(section, row);
    const kind = row.integer(column, "the function", 1);
    if (family(section, kind) !== wanted) continue;
    const [key, own] = [keyOf(names), { row, column: column + 1 }];
    const known = section === "dihedraltypes" && kind === 9 ? table.get(key)?.rows : undefined;
    if (known?.some((other) => valuesOf(other) === valuesOf(own))) continue;
    if (known && key !== previous)
      throw new InputError(`the dihedral type ${key} was given before, with other parameters`, row.at);
    const earlier = known ? undefined : table.get(key)?.rows[0];
    const replaces = earlier && valuesOf(earlier) !== valuesOf(own) ? earlier.row : earlier?.replaces;
    table.set(key, { names, rows: [...(known ?? []), { ...own, replaces }] });
    previous = key;
  }
  return table;
}

/** The first of the entries that name the most atoms outright. */
function bestMatch(table: Table, types: readonly string[]): ParameterRow[] {
  const fits = (names: readonly string[]) => names.every((name, k) => name === WILDCARD || name === types[k]);
  let [best, least]: [ParameterRow[], number] = [[], Infinity];
  for (const { names, rows } of table.values()) {
    const wildcards = names.filter((name) => name === WILDCARD).length;
    if (wildcards < least && (fits(names) || fits(names.toReversed()))) [best, least] = [rows, wildcards];
  }
  return best;
}

export class TypeTables {
  private readonly tables = new Map<string, Table>();
  private readonly matches = new Map<string, ParameterRow[]>();

  constructor(private readonly topology: Topology) {}

  /** The lines of `bondtypes` or the like for these types. None if there are none. */
  find(section: string, kind: number, types: readonly string[]): ParameterRow[] {
    const wanted = family(section, kind);
    const table =
      this.tables.get(section + wanted) ?? readTable(section, this.topology.sections.get(section) ?? [], wanted);
    this.tables.set(section + wanted, table);
    const exact = table.get(keyOf(types))?.rows;
    if (exact || section !== "dihedraltypes") return exact ?? [];
    const key = `${wanted} ${keyOf(types)}`;
    const best = this.matches.get(key) ?? bestMatch(table, types);
    this.matches.set(key, best);
    return best;
  }
}
