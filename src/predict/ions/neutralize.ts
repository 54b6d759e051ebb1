// Takes off the charges that protons account for, so that a molecule, its zwitterion and its forms at any pH are one.
import { isMetal } from "../../core/elements.js";
import { doublePartner, neighbours, type Skeleton, setBond } from "./skeleton.js";
import { Conjugation } from "./tautomers.js";

/** These have room for the double bond that some programs write as a pair of charges, as in [S+][O-]. */
const TAKES_DOUBLE_BOND = new Set(["C", "P", "S", "Cl", "As", "Se", "Br", "Te", "I"]);
const PROTIC = new Set(["N", "O", "F", "P", "S", "Cl", "As", "Se", "Br", "Te", "I"]);

function addProton({ formalCharges, hydrogens }: Skeleton, atom: number, count: number): void {
  formalCharges[atom] += count;
  hydrogens[atom] += count;
}

/** Moves a pair of electrons from one atom into its bond with another. */
function pushPair(skeleton: Skeleton, from: number, to: number): void {
  setBond(skeleton, from, to, (skeleton.bonds[from].get(to) ?? 1) + 1);
  skeleton.formalCharges[from]++;
  skeleton.formalCharges[to]--;
}

/** Writes sulfoxides, ylides, azides and the like in one way. Returns the atoms whose charges must stay as a pair. */
function settleDipoles(skeleton: Skeleton): Set<number> {
  const { elements, formalCharges, hydrogens, bonds } = skeleton;
  const paired = new Set<number>();
  for (const cation of elements.keys()) {
    if (formalCharges[cation] <= 0 || isMetal(elements[cation])) continue;
    const around = neighbours(skeleton, cation);
    const isFree = (atom: number) => formalCharges[atom] < 0 && !paired.has(atom);
    const hydroxyl = around.find(
      (atom) => elements[atom] === "O" && hydrogens[atom] === 1 && formalCharges[atom] === 0,
    );
    if (hydroxyl !== undefined && hydrogens[cation] === 0 && !around.some(isFree)) addProton(skeleton, hydroxyl, -1);
    for (const anion of around.filter(isFree)) {
      if (formalCharges[cation] === 0 || paired.has(cation)) break;
      const triple = around.find((atom) => bonds[cation].get(atom) === 3 && elements[atom] === "N");
      if (TAKES_DOUBLE_BOND.has(elements[cation])) pushPair(skeleton, anion, cation);
      else if (triple !== undefined && triple !== anion) {
        setBond(skeleton, cation, triple, 2);
        setBond(skeleton, cation, anion, 2);
        formalCharges[anion]++;
        formalCharges[triple]--;
        paired.add(cation).add(triple);
      } else if (hydrogens[cation] === 0) paired.add(cation).add(anion);
    }
  }
  return paired;
}

/** A cation such as an imidazolium may be written with its charge on the atom that has no proton to lose. */
function releaseProton(skeleton: Skeleton, cation: number, conjugation: Conjugation): void {
  const { elements, hydrogens } = skeleton;
  const benzenes = () => conjugation.aromaticRings().filter((ring) => conjugation.isBenzene(ring)).length;
  for (const donor of elements.keys()) {
    if (hydrogens[donor] === 0 || !conjugation.isDonor(donor)) continue;
    const path = conjugation.pathsFrom(donor).find((atoms) => atoms[atoms.length - 1] === cation);
    if (!path) continue;
    const before = benzenes();
    const undo = conjugation.shift(path);
    // An anthocyanin stays a cation: its neutral form would be a quinone.
    if (elements[donor] === "N" || benzenes() >= before) {
      addProton(skeleton, donor, -1);
      return;
    }
    undo();
  }
}

/**
 * Changes the skeleton in place. What stays charged is a quaternary nitrogen, a sulfonium, a borate or a metal, and
 * pairs such as those of a nitro group. So a betaine becomes its acid, a cation.
 */
export function neutralize(skeleton: Skeleton): void {
  const { elements, formalCharges, hydrogens, bonds } = skeleton;
  if (formalCharges.every((charge) => charge === 0)) return;
  const paired = settleDipoles(skeleton);
  const loose = [...elements.keys()].filter((atom) => formalCharges[atom] !== 0 && !paired.has(atom));
  for (const atom of loose) {
    const [symbol, charge] = [elements[atom], formalCharges[atom]];
    const canGain = (PROTIC.has(symbol) || symbol === "C") && bonds[atom].size < 4;
    if (charge < 0 ? canGain : PROTIC.has(symbol) && hydrogens[atom] >= charge) addProton(skeleton, atom, -charge);
  }
  const cations = loose.filter((atom) => formalCharges[atom] === 1 && !isMetal(elements[atom]));
  if (cations.length === 0) return;
  const conjugation = new Conjugation(skeleton);
  for (let cation of cations) {
    const donor = neighbours(skeleton, cation).find((atom) => conjugation.isDonor(atom));
    if (elements[cation] === "C" && donor !== undefined) {
      pushPair(skeleton, donor, cation);
      cation = donor;
    }
    if (hydrogens[cation] > 0 && elements[cation] !== "C") addProton(skeleton, cation, -1);
    else if (doublePartner(skeleton, cation) !== undefined) releaseProton(skeleton, cation, conjugation);
  }
}

/** The groups that a permanent cation can pair with in a zwitterion: acids, phenols, enols and amides of sulfonic acids. */
export function countAcidicGroups(skeleton: Skeleton): number {
  const { elements, hydrogens } = skeleton;
  const activates = (atom: number, site: number) =>
    doublePartner(skeleton, atom) !== undefined && (elements[site] !== "N" || elements[atom] === "S");
  return elements.filter(
    (symbol, atom) =>
      PROTIC.has(symbol) && hydrogens[atom] > 0 && neighbours(skeleton, atom).some((next) => activates(next, atom)),
  ).length;
}
