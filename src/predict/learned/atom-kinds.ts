// The functional groups of a molecule, atom by atom. No test depends on which Kekulé structure was written.
import { findSmallRings, type Ring } from "../../structure/rings.js";
import { doublePartner, neighbours, ringBondTest, type Skeleton } from "../ions/skeleton.js";
import { Conjugation } from "../ions/tautomers.js";

// biome-ignore format: a table
export const ATOM_KINDS = [
  "methyl", "chainCH2", "chainCH", "chainC", "ringCH2", "ringCH", "ringC", "aromaticCH", "aromaticC", "fusedAromaticC",
  "alkene", "ringAlkene", "linearC", "carbonylC", "imineC", "fluorinatedC",
  "primaryAmine", "secondaryAmine", "tertiaryAmine", "aniline", "amideNH", "amideN", "sulfonamideN", "pyridineN",
  "azoleN", "pyrroleNH", "pyrroleN", "amidineN", "imineN", "nitrileN", "nitroN", "cation",
  "alcohol", "phenol", "carboxyl", "phosphateOH", "sulfateOH", "ether", "ringEther", "esterO", "bridgingO",
  "ketoneO", "esterCarbonyl", "amideCarbonyl", "acidCarbonyl", "otherOxo",
  "sulfide", "oxidizedS", "phosphorus", "fluorine", "chlorine", "heavyHalogen", "other",
] as const;
export type AtomKind = (typeof ATOM_KINDS)[number];

/** Round proton affinities and gas-phase acidities in kcal/mol, which only say where the charge is likely to be. */
// biome-ignore format: a table
export const BASICITY: Partial<Record<AtomKind, number>> = {
  cation: 260, amidineN: 238, tertiaryAmine: 231, secondaryAmine: 225, azoleN: 223, pyridineN: 222, primaryAmine: 219,
  imineN: 216, amideCarbonyl: 212, aniline: 211, otherOxo: 203, ketoneO: 202, esterCarbonyl: 199, sulfide: 198,
  ether: 196, ringEther: 196, acidCarbonyl: 192, nitrileN: 192, alcohol: 189,
};
// biome-ignore format: a table
export const ACIDITY: Partial<Record<AtomKind, number>> = {
  sulfateOH: 312, phosphateOH: 328, sulfonamideN: 338, carboxyl: 341, pyrroleNH: 346, phenol: 347, amideNH: 355,
  aniline: 363, alcohol: 370,
};

export interface TypedMolecule {
  readonly skeleton: Skeleton;
  readonly kinds: readonly AtomKind[];
  readonly smallRings: readonly Ring[];
  readonly aromaticRings: readonly Ring[];
  readonly isInRing: readonly boolean[];
  readonly isAromatic: readonly boolean[];
  readonly isRingBond: (a: number, b: number) => boolean;
}

type Rings = Omit<TypedMolecule, "kinds">;

function surroundings({ skeleton, isAromatic }: Rings, atom: number) {
  const { elements, bonds } = skeleton;
  const isOxo = (centre: number) =>
    [...bonds[centre]].some(([next, order]) => order === 2 && bonds[next].size === 1 && /^[OS]$/.test(elements[next]));
  const around = neighbours(skeleton, atom);
  return {
    around,
    isOxo,
    besideOxoOf: (symbol: string) => around.some((next) => elements[next] === symbol && isOxo(next)),
    isConjugated: around.some((next) => isAromatic[next] || doublePartner(skeleton, next) !== undefined),
    hasTriple: [...bonds[atom].values()].includes(3),
    partner: doublePartner(skeleton, atom),
  };
}

function carbonKind(molecule: Rings, atom: number): AtomKind {
  const { skeleton, isAromatic, isInRing, aromaticRings } = molecule;
  const { around, isOxo, hasTriple, partner } = surroundings(molecule, atom);
  const hydrogens = skeleton.hydrogens[atom];
  if (isAromatic[atom]) {
    if (hydrogens > 0) return "aromaticCH";
    return aromaticRings.filter((ring) => ring.includes(atom)).length > 1 ? "fusedAromaticC" : "aromaticC";
  }
  if (hasTriple) return "linearC";
  if (isOxo(atom)) return "carbonylC";
  if (partner !== undefined) {
    if (isInRing[atom]) return "ringAlkene";
    return skeleton.elements[partner] === "N" ? "imineC" : "alkene";
  }
  if (around.filter((next) => skeleton.elements[next] === "F").length > 1) return "fluorinatedC";
  if (hydrogens > 2) return "methyl";
  return (isInRing[atom] ? (["ringC", "ringCH", "ringCH2"] as const) : (["chainC", "chainCH", "chainCH2"] as const))[
    hydrogens
  ];
}

function nitrogenKind(molecule: Rings, atom: number): AtomKind {
  const { skeleton, isAromatic, aromaticRings } = molecule;
  const { around, besideOxoOf, isConjugated, hasTriple, partner } = surroundings(molecule, atom);
  const { elements, hydrogens, formalCharges } = skeleton;
  if (formalCharges[atom] > 0) return around.some((next) => formalCharges[next] < 0) ? "nitroN" : "cation";
  if (hasTriple) return "nitrileN";
  if (isAromatic[atom]) {
    if (partner === undefined) return hydrogens[atom] > 0 ? "pyrroleNH" : "pyrroleN";
    return aromaticRings.some((ring) => ring.length === 6 && ring.includes(atom)) ? "pyridineN" : "azoleN";
  }
  if (partner !== undefined) {
    const hasSecondNitrogen = (centre: number) =>
      elements[centre] === "C" && neighbours(skeleton, centre).filter((next) => elements[next] === "N").length > 1;
    return around.some(hasSecondNitrogen) && !besideOxoOf("C") && !besideOxoOf("S") ? "amidineN" : "imineN";
  }
  if (besideOxoOf("S")) return hydrogens[atom] > 0 ? "sulfonamideN" : "amideN";
  if (besideOxoOf("C") || besideOxoOf("P")) return hydrogens[atom] > 0 ? "amideNH" : "amideN";
  if (isConjugated) return "aniline";
  return hydrogens[atom] > 1 ? "primaryAmine" : hydrogens[atom] === 1 ? "secondaryAmine" : "tertiaryAmine";
}

function oxygenKind(molecule: Rings, atom: number): AtomKind {
  const { skeleton, isInRing } = molecule;
  const { around, besideOxoOf, isConjugated, partner } = surroundings(molecule, atom);
  const { elements, hydrogens, formalCharges } = skeleton;
  if (formalCharges[atom] !== 0) return formalCharges[atom] > 0 ? "cation" : "otherOxo";
  if (partner !== undefined) {
    if (elements[partner] !== "C") return "otherOxo";
    const others = neighbours(skeleton, partner).filter((next) => next !== atom);
    if (others.some((next) => elements[next] === "N")) return "amideCarbonyl";
    const oxygen = others.find((next) => elements[next] === "O");
    return oxygen === undefined ? "ketoneO" : hydrogens[oxygen] > 0 ? "acidCarbonyl" : "esterCarbonyl";
  }
  if (hydrogens[atom] > 0) {
    if (besideOxoOf("S")) return "sulfateOH";
    if (besideOxoOf("P") || besideOxoOf("As")) return "phosphateOH";
    return besideOxoOf("C") ? "carboxyl" : isConjugated ? "phenol" : "alcohol";
  }
  if (around.some((next) => elements[next] !== "C")) return "bridgingO";
  return besideOxoOf("C") ? "esterO" : isInRing[atom] ? "ringEther" : "ether";
}

// biome-ignore format: a table
const BY_ELEMENT: Readonly<Record<string, AtomKind>> = {
  P: "phosphorus", As: "phosphorus", F: "fluorine", Cl: "chlorine", Br: "heavyHalogen", I: "heavyHalogen",
};

function kindOf(molecule: Rings, atom: number): AtomKind {
  const { elements, formalCharges, bonds } = molecule.skeleton;
  const symbol = elements[atom];
  if (symbol === "C") return carbonKind(molecule, atom);
  if (symbol === "N") return nitrogenKind(molecule, atom);
  if (symbol === "O") return oxygenKind(molecule, atom);
  if (formalCharges[atom] > 0) return "cation";
  if (symbol === "S" || symbol === "Se") return bonds[atom].size > 2 ? "oxidizedS" : "sulfide";
  return BY_ELEMENT[symbol] ?? "other";
}

export function typeMolecule(skeleton: Skeleton): TypedMolecule {
  const isRingBond = ringBondTest(skeleton);
  const aromaticRings = new Conjugation(skeleton).aromaticRings();
  const aromatic = new Set(aromaticRings.flat());
  const atoms = [...skeleton.elements.keys()];
  const rings = {
    skeleton,
    isRingBond,
    aromaticRings,
    smallRings: findSmallRings(skeleton),
    isInRing: atoms.map((atom) => neighbours(skeleton, atom).some((next) => isRingBond(atom, next))),
    isAromatic: atoms.map((atom) => aromatic.has(atom)),
  };
  return { ...rings, kinds: atoms.map((atom) => kindOf(rings, atom)) };
}
