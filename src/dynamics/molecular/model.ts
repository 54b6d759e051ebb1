// One model of a force field's molecules, which the readers of all formats fill. Terms are in kcal/mol, Å and radians,
// and a molecule's atoms count from 0.
import { InputError } from "../../core/errors.js";
import type { AtomType, MixingRules, NamedAtoms } from "../../formats/topologies/atom-types.js";
import type { ListedLaw } from "../forces/bonded-laws.js";
import type { VirtualSite } from "../forces/virtual-sites.js";
import type { Source } from "../tally.js";
import { partnerLists } from "../topology.js";

/** The kinds of bonded energy, as GROMACS tells them apart. */
export const TERM_GROUPS = {
  bonds: { law: "bond harmonic", source: "bond" },
  angles: { law: "angle harmonic", source: "angle" },
  gromosBonds: { law: "GROMOS bond", source: "bond" },
  gromosAngles: { law: "GROMOS angle", source: "angle" },
  /** The spring between the ends of an angle. */
  ureyBradley: { law: "bond harmonic", source: "angle" },
  properDihedrals: { law: "periodic torsion", source: "dihedral" },
  ryckaertBellemans: { law: "Ryckaert-Bellemans torsion", source: "dihedral" },
  harmonicImpropers: { law: "harmonic torsion", source: "improper" },
  periodicImpropers: { law: "periodic torsion", source: "improper" },
  /** Over two dihedrals in a row. Its coefficients are n × n energies, from −180° with the second angle fastest. */
  cmap: { law: "map", source: "dihedral" },
  pairs: { law: "listed pair", source: "pair" },
} as const satisfies Readonly<Record<string, { law: ListedLaw | "map"; source: Source }>>;

export type TermGroup = keyof typeof TERM_GROUPS;

export interface Term {
  readonly group: TermGroup;
  readonly atoms: readonly number[];
  readonly coefficients: readonly number[];
}

export interface Link {
  readonly atoms: readonly number[];
  readonly lengthA: number;
}

/** Saved runs are named by its JSON, so a member that is added must be absent from a molecule that has no use for it. */
export interface Molecule {
  /** Empty for a virtual site. */
  readonly elements: readonly string[];
  readonly terms: readonly Term[];
  readonly constraints: readonly Link[];
  /** A flat list of pairs, each once. */
  readonly exclusions: readonly number[];
  /** Atoms without mass, whose places follow from those of others. */
  readonly sites?: readonly VirtualSite[];
}

export interface MoleculeKind {
  readonly type: NamedAtoms;
  readonly model: Molecule;
  readonly count: number;
}

export interface MolecularTopology extends MixingRules {
  readonly molecules: readonly MoleculeKind[];
  /** For each atom, its place in the user's files, if those do not keep the molecules of a kind together. */
  readonly fileOrder?: readonly number[];
}

export interface TopologyFromFile extends MolecularTopology {
  readonly warnings: readonly string[];
  /** The macros that the caller defined and the file never mentions. */
  readonly unusedDefines?: readonly string[];
  readonly unusedFiles?: readonly string[];
  /** The force field is one of CHARMM's, in whichever format. */
  readonly isCharmm?: boolean;
}

/** Sound input that our dynamics cannot run, unlike input that is wrong. */
export class UnsupportedError extends InputError {}

/** A bond or a constraint. With E = K(r − r₀)², `stiffness` is K. */
export interface Bond extends Link {
  readonly stiffness?: number;
}

/** The bond that a term is, if it is one between real atoms. */
export function bondOf({ group, atoms, coefficients: [k, lengthA] }: Term, { sites = [] }: Molecule): Bond | undefined {
  if ((group !== "bonds" && group !== "gromosBonds") || sites.some(({ site }) => atoms.includes(site)))
    return undefined;
  return { atoms, lengthA, stiffness: group === "bonds" ? k : 4 * k * lengthA ** 2 };
}

export function linksOf(model: Molecule): Bond[] {
  return [...model.terms.flatMap((term) => bondOf(term, model) ?? []), ...model.constraints];
}

export function shiftedSite(site: VirtualSite, numberOf: (atom: number) => number): VirtualSite {
  return { ...site, site: numberOf(site.site), from: site.from.map(numberOf) };
}

/** Three numbers an atom, from the order of the user's files into the model's. */
export function inModelOrder({ fileOrder }: Pick<MolecularTopology, "fileOrder">, xyz: ArrayLike<number>) {
  return fileOrder ? Float64Array.from(xyz, (_, k) => xyz[3 * fileOrder[Math.floor(k / 3)] + (k % 3)]) : xyz;
}

/** Every molecule in turn, with the place of its first atom. */
export function* eachMolecule({ molecules }: Pick<MolecularTopology, "molecules">) {
  let first = 0;
  for (const { type, count, model } of molecules)
    for (let copy = 0; copy < count; copy++, first += type.atoms.length) yield { type, model, first };
}

type Counted = readonly { readonly type: NamedAtoms; readonly count: number }[];

export function atomCountOf({ molecules }: { readonly molecules: Counted }): number {
  return molecules.reduce((total, { type, count }) => total + count * type.atoms.length, 0);
}

/** In the order of their first atoms. */
export function atomTypesOf(molecules: readonly { readonly type: NamedAtoms }[]): AtomType[] {
  return [...new Set(molecules.flatMap(({ type }) => type.atoms.map((atom) => atom.type)))];
}

/** For each atom, those within `reach` bonds, itself included, and how many bonds away. `bonded` is a flat list of pairs. */
export function atomsWithin(count: number, bonded: readonly number[], reach: number): Map<number, number>[] {
  const partners = partnerLists(bonded);
  return Array.from({ length: count }, (_, atom) => {
    const steps = new Map([[atom, 0]]);
    for (const [from, step] of steps)
      for (const to of step < reach ? (partners[from] ?? []) : []) if (!steps.has(to)) steps.set(to, step + 1);
    return steps;
  });
}

/** Pairs of a placed atom and the next one to place. A part that no bond leads to follows the atom before it. */
export function walkOrder(model: Molecule): [number, number][] {
  const partners = partnerLists(linksOf(model).flatMap(({ atoms }) => atoms));
  const sources = new Map<number, number>();
  for (let start = 0; start < model.elements.length; start++) {
    if (sources.has(start)) continue;
    sources.set(start, Math.max(0, start - 1));
    const queue = [start];
    for (const from of queue) {
      const added = [...new Set(partners[from])].filter((to) => !sources.has(to));
      for (const to of added) sources.set(to, from);
      queue.push(...added);
    }
  }
  return [...sources].slice(1).map(([to, from]) => [from, to]);
}

/** Charges with four decimals, summed over a large molecule, stay within this of a whole number. */
const CHARGE_ROUNDING = 0.01;

export const chargeOf = ({ type }: { readonly type: NamedAtoms }) =>
  type.atoms.reduce((total, { charge }) => total + charge, 0);

export function chargeWarnings(molecules: readonly { readonly type: NamedAtoms }[]): string[] {
  return molecules.flatMap((one) => {
    const charge = chargeOf(one);
    return Math.abs(charge - Math.round(charge)) > CHARGE_ROUNDING
      ? `the charges of ${one.type.name} sum to ${charge.toFixed(4)}, which is not a whole number`
      : [];
  });
}
