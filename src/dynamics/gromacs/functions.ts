// The functions of a molecule's sections that we have, and the names of those that we refuse.
import type { ListRow } from "../../formats/tables/list-rows.js";
import { A_PER_NM, KJ_PER_KCAL } from "../molecular/lennard-jones.js";
import { type TermGroup, UnsupportedError } from "../molecular/model.js";

export interface TermFunction {
  readonly group: TermGroup;
  readonly parameters: readonly string[];
  /** To the coefficients of the group's law, in kcal/mol, Å and radians. */
  convert(values: readonly number[]): number[];
}

const radians = (degrees: number) => (degrees * Math.PI) / 180;
const harmonicAngle = (group: TermGroup): TermFunction => ({
  group,
  parameters: ["the rest angle", "the force constant"],
  convert: ([angle, k]) => [k / 2 / KJ_PER_KCAL, radians(angle)],
});
const periodic = (group: TermGroup): TermFunction => ({
  group,
  parameters: ["the phase", "the force constant", "the multiplicity"],
  convert: ([phase, k, multiplicity]) => [k / KJ_PER_KCAL, radians(phase), multiplicity],
});

export const TERM_FUNCTIONS: Readonly<Record<"bonds" | "angles" | "dihedrals", Record<number, TermFunction>>> = {
  bonds: {
    1: {
      group: "bonds",
      parameters: ["the rest length", "the force constant"],
      convert: ([length, k]) => [k / 2 / KJ_PER_KCAL / A_PER_NM ** 2, length * A_PER_NM],
    },
  },
  angles: { 1: harmonicAngle("angles") },
  dihedrals: {
    1: periodic("properDihedrals"),
    2: harmonicAngle("harmonicImpropers"),
    3: {
      group: "ryckaertBellemans",
      parameters: ["C0", "C1", "C2", "C3", "C4", "C5"],
      convert: (values) => values.map((value) => value / KJ_PER_KCAL),
    },
    4: periodic("periodicImpropers"),
    9: periodic("properDihedrals"),
  },
};

// biome-ignore format: by section, from function 1 on
const NAMES: Readonly<Record<string, readonly string[]>> = {
  bonds: ["harmonic", "G96", "Morse", "cubic", "connection", "harmonic potential", "FENE", "tabulated", "tabulated", "restraint"],
  angles: ["harmonic", "G96", "cross bond-bond", "cross bond-angle", "Urey-Bradley", "quartic", "", "tabulated", "linear", "restricted bending"],
  dihedrals: ["proper", "harmonic improper", "Ryckaert-Bellemans", "periodic improper", "Fourier", "", "", "tabulated", "multiple proper", "restricted", "combined bending-torsion"],
  pairs: ["Lennard-Jones and Coulomb", "with charges of its own"],
};

/** The function number in this column, which is 1 if it is left out. */
export function readFunction(section: string, row: ListRow, column: number, supported: readonly number[]): number {
  const kind = row.fields.length > column ? row.integer(column, "the function", 1) : 1;
  if (supported.includes(kind)) return kind;
  const name = NAMES[section]?.[kind - 1];
  throw new UnsupportedError(
    `function ${kind}${name ? ` (${name})` : ""} of [ ${section} ] is not supported; only ${supported.join(", ")}`,
    row.at,
  );
}
