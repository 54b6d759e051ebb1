// All that the learned model knows of an ion: its molecule, and what the adduct does to it.
import { sum } from "../../core/statistics.js";
import type { Guest } from "../ions/adducts.js";
import type { Ion } from "../ions/ion.js";
import { addComposition, chargeOf, compositionOf, constitutionKey, monoisotopicMassU } from "../ions/skeleton.js";
import { typeMolecule } from "./atom-kinds.js";
import { describeMolecule, type MoleculeFeatures, radiusA, radiusMoment } from "./descriptors.js";

/** Adducts that shape an ion in the same way. */
export const FAMILIES = ["protonated", "metal", "ammonium", "deprotonated", "anion"] as const;

/** Among an adduct's descriptors, the place of how much it adds to the volume. */
export const GROWTH = 12;

export interface AdductFeatures {
  /** With the charge of a radical taken as a proton's. */
  readonly label: string;
  /** An index into `FAMILIES`. */
  readonly family: number;
  /** Logarithms of the whole ion's size. */
  readonly sizes: Float32Array;
  readonly descriptors: Float32Array;
}

export interface IonFeatures {
  readonly moleculeKey: string;
  readonly molecule: MoleculeFeatures;
  readonly adduct: AdductFeatures;
}

const isMetalIon = ({ charge, composition }: Guest) => charge > 0 && composition.size === 1;

function familyOf({ fromNeutral: { charge, guests } }: Ion): (typeof FAMILIES)[number] {
  if (charge < 0) return guests.some((guest) => guest.charge < 0) ? "anion" : "deprotonated";
  if (guests.some(isMetalIon)) return "metal";
  return guests.some(({ name }) => name === "NH4") ? "ammonium" : "protonated";
}

function describeAdduct(ion: Ion): AdductFeatures {
  const { composition, core, fromNeutral, radicalCharge } = ion;
  const { charge, molecules, guests, neutrals } = fromNeutral;
  const family = FAMILIES.indexOf(familyOf(ion));
  const own = addComposition(new Map(), compositionOf(core), molecules);
  const logs = (of: typeof composition) => [Math.log(radiusMoment(of, 3)), Math.log(monoisotopicMassU(of))];
  const [volume, mass] = logs(composition);
  const growth = volume - logs(own)[0];
  const metals = guests.filter(isMetalIon);
  const lost = (test: (name: string) => boolean) =>
    -sum(neutrals.filter(({ name }) => test(name)).map(({ count }) => count));
  // A small ion's cross section is set by the gas that its charge attracts, whatever its shape.
  const smallness = 30 / (30 + Math.exp(volume));
  const [logCharge, logMolecules] = [Math.log(Math.abs(charge)), Math.log(molecules)];
  const descriptors = [
    ...FAMILIES.map((_, index) => Number(index === family)),
    Number(charge < 0),
    Math.min(metals.length, 3),
    metals.length === 0 ? 0 : sum(metals.map(({ name }) => radiusA(name) - radiusA("Na"))) / metals.length,
    Math.min(
      2,
      sum(guests.filter((guest) => guest.charge < 0).map((guest) => radiusMoment(guest.composition, 3))) / 20,
    ),
    Math.max(
      -2,
      Math.min(
        2,
        lost((name) => name === "H2O"),
      ),
    ),
    Math.sign(lost((name) => name !== "H2O")),
    10 * Math.max(-0.3, Math.min(0.3, growth)),
    Math.sign(chargeOf(core)),
    logCharge,
    logMolecules,
  ];
  return {
    label: radicalCharge === 0 ? fromNeutral.label : charge > 0 ? "[M+H]+" : "[M-H]-",
    family,
    sizes: Float32Array.of(volume, mass, smallness, logCharge, logMolecules, growth),
    descriptors: Float32Array.from(descriptors),
  };
}

let latest: Pick<IonFeatures, "moleculeKey" | "molecule"> | undefined;

/** The adducts of a molecule usually come in a row, so its features are kept for the next call. */
export function describeIon(ion: Ion): IonFeatures {
  const moleculeKey = constitutionKey(ion.core);
  if (latest?.moleculeKey !== moleculeKey) latest = { moleculeKey, molecule: describeMolecule(typeMolecule(ion.core)) };
  return { ...latest, adduct: describeAdduct(ion) };
}
