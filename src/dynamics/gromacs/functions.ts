// The functions of a molecule's sections that we have, and the names of those that we refuse.
import type { ListRow } from "../../formats/tables/list-rows.js";
import { A_PER_NM, KJ_PER_KCAL } from "../molecular/lennard-jones.js";
import { type Term, type TermGroup, UnsupportedError } from "../molecular/model.js";

export interface TermFunction {
  readonly parameters: readonly string[];
  /** In kcal/mol, Å and radians. */
  terms(atoms: readonly number[], values: readonly number[]): Term[];
}

const single = (
  group: TermGroup,
  parameters: readonly string[],
  convert: (values: readonly number[]) => number[],
): TermFunction => ({ parameters, terms: (atoms, values) => [{ group, atoms, coefficients: convert(values) }] });

const radians = (degrees: number) => (degrees * Math.PI) / 180;
const harmonicBond = (group: TermGroup) =>
  single(group, ["the rest length", "the force constant"], ([length, k]) => [
    k / 2 / KJ_PER_KCAL / A_PER_NM ** 2,
    length * A_PER_NM,
  ]);
const harmonicAngle = (group: TermGroup) =>
  single(group, ["the rest angle", "the force constant"], ([angle, k]) => [k / 2 / KJ_PER_KCAL, radians(angle)]);
const periodic = (group: TermGroup) =>
  single(group, ["the phase", "the force constant", "the multiplicity"], ([phase, k, multiplicity]) => [
    k / KJ_PER_KCAL,
    radians(phase),
    multiplicity,
  ]);
const inKcal = (values: readonly number[]) => values.map((value) => value / KJ_PER_KCAL);

/** Bonds of this function only make exclusions. */
export const CONNECTION = 5;

export const TERM_FUNCTIONS: Readonly<Record<"bonds" | "angles" | "dihedrals", Record<number, TermFunction>>> = {
  bonds: {
    1: harmonicBond("bonds"),
    2: single("gromosBonds", ["the rest length", "the force constant"], ([length, k]) => [
      k / 4 / KJ_PER_KCAL / A_PER_NM ** 4,
      length * A_PER_NM,
    ]),
    [CONNECTION]: { parameters: [], terms: () => [] },
  },
  angles: {
    1: harmonicAngle("angles"),
    2: harmonicAngle("gromosAngles"),
    5: {
      parameters: ["the rest angle", "the force constant", "the 1-3 distance", "its force constant"],
      terms: (atoms, values) => [
        ...harmonicAngle("angles").terms(atoms, values),
        ...harmonicBond("ureyBradley").terms([atoms[0], atoms[2]], values.slice(2)),
      ],
    },
  },
  dihedrals: {
    1: periodic("properDihedrals"),
    2: harmonicAngle("harmonicImpropers"),
    3: single("ryckaertBellemans", ["C0", "C1", "C2", "C3", "C4", "C5"], inKcal),
    4: periodic("periodicImpropers"),
    // A Fourier series is a polynomial in the cosine, and grompp too makes it one.
    5: single("ryckaertBellemans", ["C1", "C2", "C3", "C4"], ([a, b, c, d]) =>
      inKcal([b + (a + c) / 2, (3 * c - a) / 2, 4 * d - b, -2 * c, -4 * d, 0]),
    ),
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
