// An AMBER prmtop as the one model. Its terms are in kcal/mol, Å and radians already.
import { LAMMPS } from "../../core/constants.js";
import { InputError } from "../../core/errors.js";
import type { Prmtop } from "../../formats/amber/prmtop.js";
import {
  type AtomType,
  type LjParameters,
  type MixingRules,
  pairKey,
  type TopologyAtom,
} from "../../formats/topologies/atom-types.js";
import { combineAsGromacs } from "../../pair-laws/mixing.js";
import { MOST_MAP_POINTS } from "../forces/cmap-grid.js";
import type { VirtualSite } from "../forces/virtual-sites.js";
import { partnerLists } from "../topology.js";
import { fromSigmaAndEpsilon } from "./lennard-jones.js";
import { type Term, type TopologyFromFile, UnsupportedError } from "./model.js";
import { splitIntoMolecules } from "./split.js";
import { waterSites } from "./water-sites.js";

/** A stored charge is in elementary charges times this. */
const CHARGE_UNIT = 18.2223;
const MOST_TYPES = 2000;
/** The table has nine digits. A pair that is this near to a combination rule was made by it. */
const TABLE_ROUNDING = 1e-6;
const COUNT = { integer: true, min: 0 };

const REFUSED: readonly (readonly [RegExp, string])[] = [
  [
    /^(CTITLE|CHARMM_(?!CMAP)|LENNARD_JONES_14)/,
    "a CHARMM force field from CHAMBER; give its psf and parameter files instead",
  ],
  [/^LENNARD_JONES_[CD]/, "the 12-6-4 potential"],
  [/^(POLARIZABILITY|AMOEBA_|POL_GAUSS)/, "a polarisable force field"],
  [/^LES_/, "locally enhanced sampling"],
  [/^(PERT_|CAP_INFO)/, "a perturbation or a cap of solvent"],
];

function refuseOtherModels(prmtop: Prmtop): void {
  for (const name of prmtop.names) {
    const [, what] = REFUSED.find(([pattern]) => pattern.test(name)) ?? [];
    if (what) throw new UnsupportedError(`${name} is not supported: it is for ${what}`, prmtop.at(name));
  }
  for (const name of ["HBOND_ACOEF", "HBOND_BCOEF"])
    if (prmtop.has(name) && prmtop.numbers(name).some((value) => value !== 0))
      throw new UnsupportedError("the 12-10 potential of hydrogen bonds is not supported", prmtop.at(name));
}

/** A and B of A/r¹² − B/r⁶, for two of the file's types from 0. */
function powerTable(prmtop: Prmtop, types: number): (i: number, j: number) => readonly [number, number] {
  const size = (types * (types + 1)) / 2;
  const [a, b] = ["A", "B"].map((letter) => prmtop.numbers(`LENNARD_JONES_${letter}COEF`, size, { min: 0 }));
  const places = prmtop.numbers("NONBONDED_PARM_INDEX", types * types, { integer: true, max: size });
  // A place below 1 is in the table of hydrogen bonds, which holds only zeros.
  return (i, j) => [a[places[types * i + j] - 1] ?? 0, b[places[types * i + j] - 1] ?? 0];
}

function wellOf([a, b]: readonly [number, number], prmtop: Prmtop, names: string): LjParameters {
  if (a > 0 && b > 0) return fromSigmaAndEpsilon((a / b) ** (1 / 6), (b * b) / (4 * a));
  if (a === b) return [0, 0];
  const cause = `the types ${names} have only one of the two Lennard-Jones terms, which is not supported`;
  throw new UnsupportedError(cause, prmtop.at("LENNARD_JONES_ACOEF"));
}

interface TypeRow {
  readonly type: AtomType;
  /** Of the table, from 0. */
  readonly row: number;
}

/** Lorentz and Berthelot's rule, with the pairs that break it; or the geometric one, if OPLS was converted with that. */
function rulesOf(types: readonly TypeRow[], listedFor: (a: TypeRow, b: TypeRow) => LjParameters): MixingRules {
  const [arithmetic, geometric] = [2, 3].map((combinationRule) => {
    const pairOverrides = new Map<string, LjParameters>();
    for (const [index, a] of types.entries()) {
      for (const b of types.slice(0, index)) {
        const [listed, mixed] = [
          listedFor(a, b),
          combineAsGromacs(combinationRule, a.type.lennardJones, b.type.lennardJones),
        ];
        const isMixed =
          listed[1] + mixed[1] === 0 || listed.every((own, k) => Math.abs(own / mixed[k] - 1) < TABLE_ROUNDING);
        if (!isMixed) pairOverrides.set(pairKey(a.type.name, b.type.name), listed);
      }
    }
    return { combinationRule, pairOverrides };
  });
  return arithmetic.pairOverrides.size > 0 && geometric.pairOverrides.size === 0 ? geometric : arithmetic;
}

function readAtoms(prmtop: Prmtop, count: number, typeCount: number) {
  const powers = powerTable(prmtop, typeCount);
  const [names, typeNames] = ["ATOM_NAME", "AMBER_ATOM_TYPE"].map((name) => prmtop.texts(name, count));
  const [charges, masses] = [prmtop.numbers("CHARGE", count), prmtop.numbers("MASS", count, { min: 0 })];
  const numbers = prmtop.has("ATOMIC_NUMBER") ? prmtop.numbers("ATOMIC_NUMBER", count, { integer: true }) : [];
  const rows = prmtop
    .numbers("ATOM_TYPE_INDEX", count, { integer: true, min: 1, max: typeCount })
    .map((row) => row - 1);
  const starts = prmtop.numbers("RESIDUE_POINTER", undefined, { integer: true, min: 1, max: count });
  const labels = prmtop.texts("RESIDUE_LABEL", starts.length);
  if (starts[0] !== 1) throw new InputError("the first residue must start at atom 1", prmtop.at("RESIDUE_POINTER"));
  let residue = 0;
  const residues = names.map((_, atom) => (atom + 1 === starts[residue + 1] ? ++residue : residue));

  // One name may have several rows of the table, and one row many names.
  const types = new Map<string, TypeRow>();
  const taken = new Set<string>();
  const typeOf = (atom: number): AtomType => {
    const [row, stem, atomicNumber] = [rows[atom], typeNames[atom], numbers[atom]];
    const key = `${stem} ${row} ${atomicNumber}`;
    const known = types.get(key)?.type;
    if (known) return known;
    if (types.size >= MOST_TYPES)
      throw new InputError(`there are over ${MOST_TYPES} types`, prmtop.at("AMBER_ATOM_TYPE"));
    const name = taken.has(stem) ? `${stem}_${types.size + 1}` : stem;
    const [lennardJones, at] = [wellOf(powers(row, row), prmtop, `${stem} and ${stem}`), prmtop.at("AMBER_ATOM_TYPE")];
    const type = { name, bondedType: stem, atomicNumber, massU: masses[atom], charge: 0, lennardJones, at };
    taken.add(name);
    types.set(key, { type, row });
    return type;
  };
  const atoms = names.map(
    (name, atom): TopologyAtom => ({
      type: typeOf(atom),
      name,
      residue: labels[residues[atom]],
      charge: Number((charges[atom] / CHARGE_UNIT).toFixed(9)),
      // Old files give an extra point a mass, which AMBER ignores.
      massU: typeNames[atom] === "EP" ? 0 : masses[atom],
    }),
  );

  const rules = rulesOf([...types.values()], (a, b) =>
    wellOf(powers(a.row, b.row), prmtop, `${a.type.name} and ${b.type.name}`),
  );
  return { atoms, residues, rules, powersOf: (a: number, b: number) => powers(rows[a], rows[b]) };
}

/** Each has its atoms as three times their index, which may be negative as a mark, and then its type from 1. */
function listedTerms(
  prmtop: Prmtop,
  stem: string,
  arity: number,
  counts: readonly number[],
  atoms: number,
  types: number,
) {
  return ["INC", "WITHOUT"].flatMap((part, index) => {
    const name = `${stem}_${part}_HYDROGEN`;
    const values = prmtop.numbers(name, (arity + 1) * counts[index], { integer: true });
    return Array.from({ length: counts[index] }, (_, term) => {
      const stored = values.slice((arity + 1) * term, (arity + 1) * (term + 1));
      const [own, type] = [stored.slice(0, arity).map((value) => Math.abs(value) / 3), stored[arity] - 1];
      const isSound = own.every((atom) => Number.isInteger(atom) && atom < atoms) && new Set(own).size === arity;
      if (isSound && type >= 0 && type < types) return { atoms: own, type, stored };
      throw new InputError(
        `term ${term + 1} of ${name} names a wrong atom or type: ${stored.join(" ")}`,
        prmtop.at(name),
      );
    });
  });
}

function harmonicTerms(prmtop: Prmtop, group: "bonds" | "angles", counts: readonly number[], atoms: number): Term[] {
  const [stem, arity] = group === "bonds" ? (["BOND", 2] as const) : (["ANGLE", 3] as const);
  const constants = prmtop.numbers(`${stem}_FORCE_CONSTANT`);
  const rests = prmtop.numbers(`${stem}_EQUIL_VALUE`, constants.length);
  return listedTerms(prmtop, `${stem}S`, arity, counts, atoms, constants.length).map(({ atoms, type }) => ({
    group,
    atoms,
    coefficients: [constants[type], rests[type]],
  }));
}

/** A negative fourth atom marks an improper, and a negative third a dihedral whose ends are no 1-4 pair. */
function torsionTerms(prmtop: Prmtop, counts: readonly number[], { atoms, powersOf }: ReturnType<typeof readAtoms>) {
  const heights = prmtop.numbers("DIHEDRAL_FORCE_CONSTANT");
  const byType = (name: string, usual?: number) =>
    usual === undefined || prmtop.has(name) ? prmtop.numbers(name, heights.length) : heights.map(() => usual);
  const [periods, phases] = [byType("DIHEDRAL_PERIODICITY"), byType("DIHEDRAL_PHASE")];
  const [coulombDivisors, ljDivisors] = [byType("SCEE_SCALE_FACTOR", 1.2), byType("SCNB_SCALE_FACTOR", 2)];
  const listed = listedTerms(prmtop, "DIHEDRALS", 4, counts, atoms.length, heights.length);
  return listed.flatMap(({ atoms: own, type, stored }): Term[] => {
    const group = stored[3] < 0 ? "periodicImpropers" : "properDihedrals";
    const torsion: Term = { group, atoms: own, coefficients: [heights[type], phases[type], Math.abs(periods[type])] };
    if (stored[2] < 0 || stored[3] < 0) return [torsion];
    if (!(coulombDivisors[type] > 0 && ljDivisors[type] > 0))
      throw new InputError(
        `the 1-4 divisors of dihedral type ${type + 1} must be above 0`,
        prmtop.at("SCEE_SCALE_FACTOR"),
      );
    const [a, , , b] = own;
    const product = (LAMMPS.coulombKcalAPerMol * atoms[a].charge * atoms[b].charge) / coulombDivisors[type];
    const coefficients = [...powersOf(a, b).map((power) => power / ljDivisors[type]), product];
    return [torsion, { group: "pairs", atoms: [a, b], coefficients }];
  });
}

function mapTerms(prmtop: Prmtop, atoms: number): Term[] {
  const stem = ["CMAP", "CHARMM_CMAP"].find((name) => prmtop.has(`${name}_COUNT`));
  if (!stem) return [];
  const [terms, types] = prmtop.numbers(`${stem}_COUNT`, 2, COUNT);
  const maps = prmtop
    .numbers(`${stem}_RESOLUTION`, types, { integer: true, min: 3, max: MOST_MAP_POINTS })
    .map((size, type) => prmtop.numbers(`${stem}_PARAMETER_${`${type + 1}`.padStart(2, "0")}`, size * size));
  const values = prmtop.numbers(`${stem}_INDEX`, 6 * terms, { integer: true, min: 1 }).map((value) => value - 1);
  return Array.from({ length: terms }, (_, term) => {
    const [own, coefficients] = [values.slice(6 * term, 6 * term + 5), maps[values[6 * term + 5]]];
    if (coefficients && own.every((atom) => atom < atoms)) return { group: "cmap", atoms: own, coefficients };
    throw new InputError(`term ${term + 1} names an atom or a map that does not exist`, prmtop.at(`${stem}_INDEX`));
  });
}

/** A lone 0 stands for none. */
function readExclusions(prmtop: Prmtop, atoms: number): number[][] {
  const counts = prmtop.numbers("NUMBER_EXCLUDED_ATOMS", atoms, COUNT);
  const total = counts.reduce((a, b) => a + b, 0);
  const partners = prmtop.numbers("EXCLUDED_ATOMS_LIST", total, { ...COUNT, max: atoms });
  let end = 0;
  return counts.flatMap((count, atom) => {
    end += count;
    return partners
      .slice(end - count, end)
      .flatMap((other) => (other > 0 && other - 1 !== atom ? [[atom, other - 1]] : []));
  });
}

/** The file does not say where an extra point belongs. In a water that follows from the lengths of the bonds. */
function extraPoints(atoms: readonly TopologyAtom[], bonds: readonly Term[]): VirtualSite[] {
  if (!atoms.some(({ massU }) => massU === 0)) return [];
  const partners = partnerLists(bonds.flatMap((bond) => bond.atoms));
  const lengths = new Map(
    bonds.map(({ atoms, coefficients }) => [`${atoms.toSorted((a, b) => a - b)}`, coefficients[1]]),
  );
  const lengthOf = (a: number, b: number) => lengths.get(`${[Math.min(a, b), Math.max(a, b)]}`) ?? Number.NaN;
  return atoms.flatMap((_, oxygen) => {
    const bonded = [...new Set(partners[oxygen])].sort((a, b) => a - b);
    const [points, [first, second, third]] = [true, false].map((is) =>
      bonded.filter((k) => (atoms[k].massU === 0) === is),
    );
    const [legA, baseA] = [lengthOf(oxygen, first), lengthOf(first, second)];
    if (![1, 2].includes(points.length) || third !== undefined || !(baseA < 2 * legA)) return [];
    return waterSites(points, [oxygen, first, second], { legA, baseA, distanceA: lengthOf(oxygen, points[0]) });
  });
}

/** `isOutline` lets an extra point through that we could not place. */
export function topologyOfPrmtop(prmtop: Prmtop, isOutline: boolean): TopologyFromFile {
  refuseOtherModels(prmtop);
  const pointers = prmtop.numbers("POINTERS", undefined, COUNT);
  const [count, typeCount] = pointers;
  if (pointers.length < 15 || count === 0)
    throw new InputError("POINTERS must give the numbers of atoms, types and terms", prmtop.at("POINTERS"));
  const listed = readAtoms(prmtop, count, typeCount);
  const { atoms, residues, rules } = listed;
  const bonds = harmonicTerms(prmtop, "bonds", [pointers[2], pointers[12]], count);
  const sites = extraPoints(atoms, bonds);
  const placed = new Set(sites.map(({ site }) => site));
  const stray = isOutline ? -1 : atoms.findIndex(({ massU }, atom) => massU === 0 && !placed.has(atom));
  if (stray >= 0) {
    const cause = `atom ${stray + 1} (${atoms[stray].name}) is an extra point, which is supported only in a rigid water`;
    throw new UnsupportedError(cause, prmtop.at("MASS"));
  }
  const terms = [
    ...bonds,
    ...harmonicTerms(prmtop, "angles", [pointers[4], pointers[13]], count),
    ...torsionTerms(prmtop, [pointers[6], pointers[14]], listed),
    ...mapTerms(prmtop, count),
  ].filter((term) => !term.atoms.some((atom) => placed.has(atom)));
  const ofSites = sites.flatMap(({ site, from }) => from.map((atom) => [atom, site]));
  const exclusions = [...readExclusions(prmtop, count), ...ofSites];
  return {
    ...rules,
    ...splitIntoMolecules({ atoms, residues, terms, exclusions, sites }),
    warnings: [],
  };
}
