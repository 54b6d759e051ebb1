// A molecule as its heavy atoms, each with a count of hydrogens. Charges and protons are easy to move in this form.
import type { Molecule } from "openchemlib";
import { ELEMENTS, element } from "../../core/elements.js";
import { sum } from "../../core/statistics.js";
import type { LewisStructure } from "../../structure/lewis.js";

export interface Skeleton extends LewisStructure {
  readonly formalCharges: number[];
  readonly bonds: Map<number, number>[];
  readonly hydrogens: number[];
  /** Each atom's number in the molecule that was read. */
  readonly origins: readonly number[];
}

type Source = LewisStructure & Partial<Pick<Skeleton, "hydrogens" | "origins">>;

/** The number of atoms of each element. */
export type Composition = ReadonlyMap<string, number>;

/** Some of the atoms, with the bonds among them. Hydrogens that are left out are counted on their neighbours. */
export function partOf(whole: Source, atoms: readonly number[]): Skeleton {
  const places = new Map(atoms.map((atom, place) => [atom, place]));
  const hydrogens = atoms.map((atom) => whole.hydrogens?.[atom] ?? 0);
  const bonds = atoms.map((atom, place) => {
    const kept = new Map<number, number>();
    for (const [next, order] of whole.bonds[atom]) {
      const other = places.get(next);
      if (other !== undefined) kept.set(other, order);
      else if (whole.elements[next] === "H") hydrogens[place]++;
    }
    return kept;
  });
  return {
    elements: atoms.map((atom) => whole.elements[atom]),
    formalCharges: atoms.map((atom) => whole.formalCharges[atom]),
    origins: atoms.map((atom) => whole.origins?.[atom] ?? atom),
    bonds,
    hydrogens,
    unsatisfied: [],
  };
}

/** A hydrogen stays an atom only if it is bonded to no heavy atom, as a bare proton is. */
export function withoutHydrogenAtoms(whole: Source): Skeleton {
  const isHeavy = (atom: number) => whole.elements[atom] !== "H";
  const isKept = (atom: number) => isHeavy(atom) || ![...whole.bonds[atom].keys()].some(isHeavy);
  return partOf(whole, [...whole.elements.keys()].filter(isKept));
}

export function skeletonOf(molecule: Molecule): Skeleton {
  const atoms = Array.from({ length: molecule.getAllAtoms() }, (_, atom) => atom);
  const bonds = atoms.map(() => new Map<number, number>());
  for (let bond = 0; bond < molecule.getAllBonds(); bond++) {
    const [a, b] = [molecule.getBondAtom(0, bond), molecule.getBondAtom(1, bond)];
    // A dative bond has the order 0.
    const order = Math.max(1, molecule.getBondOrder(bond));
    bonds[a].set(b, order);
    bonds[b].set(a, order);
  }
  return withoutHydrogenAtoms({
    elements: atoms.map((atom) => ELEMENTS[molecule.getAtomicNo(atom) - 1].symbol),
    formalCharges: atoms.map((atom) => molecule.getAtomCharge(atom)),
    hydrogens: atoms.map((atom) => molecule.getImplicitHydrogens(atom)),
    bonds,
    unsatisfied: [],
  });
}

export const copyOf = (skeleton: Skeleton) => partOf(skeleton, [...skeleton.elements.keys()]);

export const chargeOf = (skeleton: Skeleton) => sum(skeleton.formalCharges);

export const neighbours = ({ bonds }: Skeleton, atom: number) => [...bonds[atom].keys()];

export function setBond({ bonds }: Skeleton, a: number, b: number, order: number): void {
  bonds[a].set(b, order);
  bonds[b].set(a, order);
}

export function doublePartner({ bonds }: Skeleton, atom: number): number | undefined {
  for (const [next, order] of bonds[atom]) if (order === 2) return next;
  return undefined;
}

export function addComposition(total: Map<string, number>, part: Composition, times: number): Map<string, number> {
  for (const [symbol, count] of part) total.set(symbol, (total.get(symbol) ?? 0) + times * count);
  return total;
}

export function compositionOf({ elements, hydrogens }: Skeleton): Map<string, number> {
  const counts = new Map([["H", sum(hydrogens)]]);
  for (const symbol of elements) counts.set(symbol, (counts.get(symbol) ?? 0) + 1);
  return counts;
}

/** With the elements in alphabetical order. */
export const formulaKey = (composition: Composition) =>
  [...composition]
    .filter(([, count]) => count !== 0)
    .map(([symbol, count]) => `${symbol}${count}`)
    .sort()
    .join("");

export const monoisotopicMassU = (composition: Composition) =>
  sum([...composition].map(([symbol, count]) => count * element(symbol).isotopeMassU).sort((a, b) => a - b));

/** Whether a bond lies in a ring of any size, which is to say that it is no bridge (Tarjan's test). */
export function ringBondTest({ bonds }: Skeleton): (a: number, b: number) => boolean {
  const [found, lowest] = [bonds.map(() => -1), bonds.map(() => 0)];
  let clock = 0;
  const visit = (atom: number, parent: number) => {
    found[atom] = lowest[atom] = clock++;
    for (const next of bonds[atom].keys()) {
      if (found[next] < 0) visit(next, atom);
      if (next !== parent)
        lowest[atom] = Math.min(lowest[atom], found[next] > found[atom] ? lowest[next] : found[next]);
    }
  };
  for (const atom of bonds.keys()) if (found[atom] < 0) visit(atom, -1);
  return (a, b) => (found[a] < found[b] ? lowest[b] <= found[a] : lowest[a] <= found[b]);
}

/** A step of a 32-bit hash. Trained models hold its values, so it must not change. */
export function mix(hash: number, value: number): number {
  const stirred = Math.imul(hash ^ (hash >>> 15) ^ Math.imul(value + 1, 0x9e3779b1), 0x85ebca6b);
  return Math.imul(stirred ^ (stirred >>> 13), 0xc2b2ae35) >>> 0;
}

const hashOfSet = (values: readonly number[], start: number) => values.toSorted((a, b) => a - b).reduce(mix, start);

/** Each atom's label with those of its neighbours. Bond orders play no part, so resonance forms are alike. */
export const widenLabels = (skeleton: Skeleton, labels: readonly number[]) =>
  labels.map((own, atom) =>
    hashOfSet(
      neighbours(skeleton, atom).map((next) => labels[next]),
      own,
    ),
  );

/** A number for each atom that does not depend on their order, and tells apart those that the bonding does. */
export function atomRanks(skeleton: Skeleton, hydrogensOf: (atom: number) => number): number[] {
  let labels = skeleton.elements.map((symbol, atom) => mix(element(symbol).atomicNumber, hydrogensOf(atom)));
  for (let kinds = 0; kinds < new Set(labels).size; labels = widenLabels(skeleton, labels))
    kinds = new Set(labels).size;
  return labels;
}

function keyOf(skeleton: Skeleton, hydrogensOf: (atom: number) => number): string {
  return `${formulaKey(compositionOf(skeleton))}-${hashOfSet(atomRanks(skeleton, hydrogensOf), 0).toString(36)}`;
}

/** The same for stereoisomers and resonance forms. */
export const constitutionKey = (skeleton: Skeleton) => keyOf(skeleton, (atom) => skeleton.hydrogens[atom]);

/** The same also for tautomers, and for isomers that differ only in the place of a double bond. */
export const compoundKey = (skeleton: Skeleton) => keyOf(skeleton, () => 0);
