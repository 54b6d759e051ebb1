// From a molecule as a database lists it, and an adduct as a user spells it, to one description of the ion.
import type { Molecule } from "openchemlib";
import { ELECTRON_U } from "../../core/constants.js";
import { isMetal } from "../../core/elements.js";
import { InputError, quote } from "../../core/errors.js";
import { sum } from "../../core/statistics.js";
import { loadToolkit, type Toolkit } from "../../structure/openchemlib.js";
import { readSmiles } from "../../structure/smiles.js";
import {
  type Adduct,
  type AdductNotation,
  adductOf,
  carriedCharge,
  chargeLabel,
  meaningOf,
  readAdductNotation,
  withMore,
} from "./adducts.js";
import { countAcidicGroups, neutralize } from "./neutralize.js";
import { type Salt, splitSalt } from "./salts.js";
import {
  addComposition,
  type Composition,
  chargeOf,
  compositionOf,
  copyOf,
  doublePartner,
  monoisotopicMassU,
  type Skeleton,
  skeletonOf,
} from "./skeleton.js";
import { Conjugation } from "./tautomers.js";

/** What to predict. */
export interface IonRequest {
  /** Or an InChI, or `peptide:` and a sequence. */
  readonly smiles: string;
  /** Such as `[M+Na]+`. By default `[M+H]+`, or for a charged molecule the ion as given. */
  readonly adduct?: string;
  /** By default the SMILES. */
  readonly name?: string;
}

export interface Ion {
  readonly smiles: string;
  readonly adduct?: string;
  /** The molecule as it was written, without counter-ions. */
  readonly drawn: Skeleton;
  /** The same atoms in the standard tautomer, with no charge that a proton accounts for. */
  readonly core: Skeleton;
  /** What makes the ion from the core. */
  readonly fromCore: Adduct;
  /** And from the molecule as drawn. */
  readonly fromDrawn: Adduct;
  /** And from the neutral molecule, even if that is a zwitterion or does not exist. */
  readonly fromNeutral: Adduct;
  /** The adduct that was asked for, in its usual spelling. */
  readonly label: string;
  /** The charge that comes from electrons lost: 1 in a radical cation, −1 in a radical anion. */
  readonly radicalCharge: number;
  /** Of the whole ion. */
  readonly composition: Composition;
  /** Monoisotopic, with any isotope labels. */
  readonly mz: number;
  readonly warnings: readonly string[];
}

function formulaOf(part: Skeleton): string {
  const counts = [...compositionOf(part)].filter(([, count]) => count > 0).sort(([a], [b]) => (a < b ? -1 : 1));
  const isAcid = counts.length === 2 && /^(Cl|Br|F)$/.test(counts[0][0]);
  const text = (isAcid ? counts.reverse() : counts).map(([symbol, count]) => symbol + (count > 1 ? count : ""));
  return text.join("") + (chargeOf(part) === 0 ? "" : chargeLabel(chargeOf(part)));
}

/** What isotope labels add to the mass of a part of the molecule. */
function labelMassU(molecule: Molecule, part: Skeleton): number {
  const labelled = Array.from({ length: molecule.getAllAtoms() }, (_, atom) => atom).filter(
    (atom) => molecule.getAtomMass(atom) !== 0,
  );
  if (labelled.length === 0) return 0;
  const bearer = (atom: number) => (molecule.getAtomicNo(atom) === 1 ? molecule.getConnAtom(atom, 0) : atom);
  const plain = molecule.getCompactCopy();
  for (const atom of labelled) if (part.origins.includes(bearer(atom))) plain.setAtomMass(atom, 0);
  return molecule.getMolecularFormula().absoluteWeight - plain.getMolecularFormula().absoluteWeight;
}

/** The notation for an ion that is written with its carrier, as in `CCO.[Na+]`, or that loses its counter-ion. */
function withCounterIons(notation: AdductNotation, { molecule, dropped }: Salt) {
  const meanings = dropped.flatMap((part) => meaningOf(compositionOf(part), formulaOf(part)) ?? []);
  const total = chargeOf(molecule) + sum(dropped.map(chargeOf));
  const isBare = notation.protons === 0 && notation.terms.length === 0 && notation.molecules === 1;
  const areCarriers = meanings.length === dropped.length && dropped.every((part) => chargeOf(part) !== 0);
  const carried = meanings.reduce((so, meaning) => withMore(so, meaning, 1), notation);
  const isWrittenOut = total !== 0 && total === chargeOf(molecule) + carriedCharge(carried);
  if (dropped.length > 0 && isBare && areCarriers && isWrittenOut && (notation.statedCharge ?? total) === total) {
    return { notation: { ...carried, statedCharge: total }, isOfWholeSalt: true };
  }
  const isLost = (name: string) => notation.terms.some((term) => term.name === name && term.count < 0);
  if (!meanings.some(({ parts }) => parts.some(({ name }) => isLost(name)))) return { notation, isOfWholeSalt: false };
  return {
    notation: { ...carried, statedCharge: notation.statedCharge ?? carriedCharge(notation) },
    isOfWholeSalt: true,
  };
}

/** Which form of the molecule the M of the notation stands for, by its charge, and the charge of the ion. */
function findMeaningOfM(notation: AdductNotation, drawn: Skeleton, core: Skeleton) {
  const { molecules, statedCharge, text } = notation;
  const [carried, given, permanent] = [carriedCharge(notation), chargeOf(drawn), chargeOf(core)];
  const hasNeutralForm = permanent <= countAcidicGroups(core) || given === 0;
  const forms = [...(hasNeutralForm ? [0] : []), given, permanent];
  const wanted = statedCharge ?? (carried === 0 ? molecules * given : molecules * forms[0] + carried);
  const form = wanted === 0 ? undefined : [given, ...forms].find((charge) => molecules * charge + carried === wanted);
  if (form !== undefined) return { form, charge: wanted, radicalCharge: 0 };
  const isUncarried = notation.protons === 0 && notation.terms.every(({ charge, count }) => charge === 0 && count < 0);
  const hasOddLoss = notation.terms.some(({ name }) => name === "CH3");
  if (hasNeutralForm && Math.abs(wanted) === 1 && isUncarried) {
    // [M-CH3]- has an even number of electrons: it has lost a methyl cation.
    return { form: 0, charge: wanted, radicalCharge: hasOddLoss ? 0 : wanted };
  }
  const hint = given === 0 ? "" : `; for the ion as given, write [M]${chargeLabel(given)}`;
  const charge = molecules * given + carried;
  throw new InputError(`the adduct ${quote(text)} of a molecule of charge ${given} would have charge ${charge}${hint}`);
}

/** Refuses an ion that cannot exist. Whether one is likely is not asked here. */
function checkIon({ core, fromCore, composition, label, radicalCharge }: Omit<Ion, "mz" | "warnings">): void {
  const noSite = (lack: string) => new InputError(`no site for ${label}: the molecule has ${lack}`);
  const lacking = [...composition].find(([, count]) => count < 0)?.[0];
  if (lacking === "H" && fromCore.neutrals.length === 0) throw noSite("no acidic hydrogen");
  if (lacking) throw new InputError(`the molecule has too little ${lacking} for ${label}`);
  if ([...composition].every(([symbol, count]) => symbol === "H" || count === 0)) {
    throw new InputError(`${label} leaves no atom but hydrogen`);
  }
  const heteroatoms = core.elements.filter((symbol) => symbol !== "C").length;
  const isInert = heteroatoms === 0 && core.bonds.every((partners) => [...partners.values()].every((n) => n === 1));
  if (isInert && radicalCharge === 0 && chargeOf(core) === 0) {
    throw noSite(fromCore.protons > 0 ? "no basic atom" : "no heteroatom or π bond");
  }
  const isSite = (symbol: string, atom: number) =>
    symbol !== "C" && (fromCore.protons > 0 || core.hydrogens[atom] > 0 || doublePartner(core, atom) !== undefined);
  const sites = fromCore.molecules * core.elements.filter(isSite).length;
  if (Math.abs(fromCore.protons) > Math.max(1, sites)) {
    throw noSite(`only ${sites} ${fromCore.protons > 0 ? "basic atom" : "acidic hydrogen"}${sites === 1 ? "" : "s"}`);
  }
}

function standardize(toolkit: Toolkit, smiles: string) {
  const molecule = readSmiles(toolkit, smiles, { hasStereo: false });
  const salt = splitSalt(toolkit, skeletonOf(molecule));
  const core = copyOf(salt.molecule);
  if (!core.elements.some(isMetal)) neutralize(core);
  const hydrogens = `${core.hydrogens}`;
  const isOtherTautomer = new Conjugation(core).settleAll() && hydrogens !== `${core.hydrogens}`;
  return { smiles, salt, core, isOtherTautomer, labelsU: labelMassU(molecule, salt.molecule) };
}

function describeIon(
  { smiles, salt, core, isOtherTautomer, labelsU }: ReturnType<typeof standardize>,
  adduct?: string,
): Ion {
  const drawn = salt.molecule;
  const isNeutralSalt = salt.dropped.length > 0 && chargeOf(drawn) + sum(salt.dropped.map(chargeOf)) === 0;
  const isAnIon = isNeutralSalt
    ? chargeOf(core) > countAcidicGroups(core)
    : sum([drawn, ...salt.dropped].map(chargeOf)) !== 0;
  const asked = readAdductNotation(adduct?.trim() || (isAnIon ? "M" : "[M+H]+"));
  const { notation, isOfWholeSalt } = withCounterIons(asked, salt);
  const lostMetal = notation.terms.find(({ charge, count }) => charge > 0 && count < 0);
  if (lostMetal)
    throw new InputError(`the adduct ${quote(asked.text)} takes off ${lostMetal.name}, which is not there`);
  const { form, charge, radicalCharge } = findMeaningOfM(notation, drawn, core);
  const from = (start: number) =>
    adductOf({ ...notation, protons: notation.protons + notation.molecules * (form - start) }, charge);
  const [fromCore, fromDrawn, fromNeutral] = [chargeOf(core), chargeOf(drawn), 0].map(from);

  const composition = addComposition(new Map([["H", fromCore.protons]]), compositionOf(core), fromCore.molecules);
  for (const guest of fromCore.guests) addComposition(composition, guest.composition, 1);
  for (const term of fromCore.neutrals) addComposition(composition, term.composition, term.count);
  const { label } = from(form);
  const ion = { smiles, adduct, drawn, core, fromCore, fromDrawn, fromNeutral, label, radicalCharge, composition };
  checkIon(ion);
  const massU = monoisotopicMassU(composition) + fromCore.molecules * labelsU;
  const dropped = [...new Set(salt.dropped.map(formulaOf))].join(", ");
  const kind = form === 0 ? "neutral molecule" : `ion of charge ${form}`;
  const warnings = [
    dropped && !isOfWholeSalt && `this is a salt or a solvate, so M is ${formulaOf(drawn)} without ${dropped}`,
    salt.isLooseComplex &&
      "the metal and the pieces beside it are taken as one complex; for a salt, give the free molecule",
    form !== chargeOf(drawn) &&
      `the molecule is written with charge ${chargeOf(drawn)}, but in ${label} M is the ${kind}`,
    isOtherTautomer && "the molecule is taken in a more stable tautomer than the one that is written",
  ].filter((warning) => typeof warning === "string" && warning !== "") as string[];
  return { ...ion, mz: (massU - charge * ELECTRON_U) / Math.abs(charge), warnings };
}

let latest: ReturnType<typeof standardize> | undefined;

/** The adducts of a molecule usually come in a row, so the molecule is kept for the next call. */
export async function resolveIon({ smiles, adduct }: IonRequest): Promise<Ion> {
  const toolkit = await loadToolkit();
  if (latest?.smiles !== smiles) latest = standardize(toolkit, smiles);
  return describeIon(latest, adduct);
}
