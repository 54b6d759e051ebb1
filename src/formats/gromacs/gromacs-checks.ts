// What grompp stops on in the tables of types. A misspelt type there would otherwise leave another line in force.
import { InputError, quote, type SourceLocation } from "../../core/errors.js";
import { didYouMean } from "../../core/options.js";
import type { ListRow } from "../tables/list-rows.js";
import type { AtomType } from "../topologies/atom-types.js";

/** A warning that begins with its place, as an error does. */
export const located = (text: string, at: SourceLocation) => new InputError(text, at).message;

export const WILDCARD = "X";
const ARITIES: Readonly<Record<string, number>> = { angletypes: 3, dihedraltypes: 4, cmaptypes: 5 };

/** A dihedral type may name only two atoms: the outer ones of a harmonic improper, and otherwise the inner ones. */
export function typeNamesOf(section: string, { fields }: ListRow): { names: string[]; column: number } {
  if (section !== "dihedraltypes" || !/^\d$/.test(fields[2] ?? "")) {
    const arity = ARITIES[section] ?? 2;
    return { names: fields.slice(0, arity), column: arity };
  }
  const [a, b] = fields;
  return { names: fields[2] === "2" ? [a, WILDCARD, WILDCARD, b] : [WILDCARD, a, b, WILDCARD], column: 2 };
}

/** Letter case counts: GAFF's types differ from AMBER's by nothing else. */
export function unknownType(name: string, known: Iterable<string>, at: SourceLocation): InputError {
  return new InputError(`unknown atom type ${quote(name)}${didYouMean(name, known)}`, at);
}

/** One warning for each table that names a type which `atomtypes` lacks. */
export function tableWarnings(sections: ReadonlyMap<string, readonly ListRow[]>, types: readonly AtomType[]): string[] {
  return ["bondtypes", "constrainttypes", "angletypes", "dihedraltypes", "pairtypes"].flatMap((section) => {
    const known = new Set(types.map((type) => (section === "pairtypes" ? type.name : type.bondedType)));
    if (section === "dihedraltypes") known.add(WILDCARD);
    for (const row of sections.get(section) ?? []) {
      const unknown = typeNamesOf(section, row).names.find((name) => !known.has(name));
      if (unknown === undefined) continue;
      const cause = `[ ${section} ] names the unknown type ${quote(unknown)}, so the line is not used`;
      return located(cause + didYouMean(unknown, known), row.at);
    }
    return [];
  });
}
