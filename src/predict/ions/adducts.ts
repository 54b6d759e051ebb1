// Adduct notation, such as [M+H]+, [2M+Na]+ or [M+FA-H]-. Every spelling is reduced to the same few numbers.
import { findElement, isMetal } from "../../core/elements.js";
import { InputError, quote } from "../../core/errors.js";
import { sum } from "../../core/statistics.js";
import { addComposition, type Composition, formulaKey } from "./skeleton.js";

/** Something that an ion gains or loses besides protons. */
export interface Species {
  readonly name: string;
  readonly composition: Composition;
  readonly charge: number;
}

export interface Term extends Species {
  /** Negative for a loss. */
  readonly count: number;
}

/** What the notation alone says. */
export interface AdductNotation {
  /** As it was written. */
  readonly text: string;
  readonly molecules: number;
  /** Gained; negative for protons lost. */
  readonly protons: number;
  /** Metal ions, and neutral molecules. An ammonium is ammonia and a proton, and an anion its acid less one. */
  readonly terms: readonly Term[];
  readonly statedCharge?: number;
}

const MOST_CARRIERS = 6;
/** Of a peptide or a small protein. */
const MOST_PROTONS = 20;
const MOST_MOLECULES = 4;
const LONGEST_NOTATION = 80;

function readFormula(formula: string): Composition | undefined {
  if (!/^([A-Z][a-z]?\d{0,3})+$/.test(formula)) return undefined;
  const counts = new Map<string, number>();
  for (const [, symbol, digits] of formula.matchAll(/([A-Z][a-z]?)(\d*)/g)) {
    if (findElement(symbol)?.symbol !== symbol) return undefined;
    counts.set(symbol, (counts.get(symbol) ?? 0) + Number(digits || 1));
  }
  return counts;
}

const species = (name: string, charge = 0): Species => ({ name, charge, composition: readFormula(name) ?? new Map() });

const METALS = [
  ...["Li", "Na", "K", "Rb", "Cs", "Ag"].map((symbol) => species(symbol, 1)),
  ...["Mg", "Ca", "Sr", "Ba", "Zn"].map((symbol) => species(symbol, 2)),
];

/** Neutral molecules, and the ions that they are with a proton more or less. */
const CONJUGATES = [
  { neutral: species("NH3"), ion: species("NH4", 1), smiles: "[NH4+]" },
  { neutral: species("HF"), ion: species("F", -1), smiles: "[F-]" },
  { neutral: species("HCl"), ion: species("Cl", -1), smiles: "[Cl-]" },
  { neutral: species("HBr"), ion: species("Br", -1), smiles: "[Br-]" },
  { neutral: species("HI"), ion: species("I", -1), smiles: "[I-]" },
  { neutral: species("HCOOH"), ion: species("HCOO", -1), smiles: "[O-]C=O" },
  { neutral: species("CH3COOH"), ion: species("CH3COO", -1), smiles: "[O-]C(C)=O" },
  { neutral: species("CF3COOH"), ion: species("CF3COO", -1), smiles: "[O-]C(=O)C(F)(F)F" },
  { neutral: species("HNO3"), ion: species("NO3", -1), smiles: "[O-][N+]([O-])=O" },
];

const WATER = species("H2O");
const NEUTRALS = [WATER, ...["CH3OH", "CH3CN", "CO2", "SO3", "CH3", "H3PO4"].map((name) => species(name))];

interface Meaning {
  readonly protons: number;
  readonly parts: readonly Species[];
}

/** By `formulaKey`. */
const MEANINGS = new Map<string, Meaning>([
  ["H1", { protons: 1, parts: [] }],
  ["H1O1", { protons: -1, parts: [WATER] }],
  ["H3O1", { protons: 1, parts: [WATER] }],
]);
for (const part of [...METALS, ...NEUTRALS]) MEANINGS.set(formulaKey(part.composition), { protons: 0, parts: [part] });
for (const { neutral, ion } of CONJUGATES) {
  MEANINGS.set(formulaKey(neutral.composition), { protons: 0, parts: [neutral] });
  MEANINGS.set(formulaKey(ion.composition), { protons: ion.charge, parts: [neutral] });
  for (const metal of ion.charge < 0 ? METALS.slice(0, 3) : []) {
    const salt = addComposition(new Map(ion.composition), metal.composition, 1);
    MEANINGS.set(formulaKey(salt), { protons: -1, parts: [metal, neutral] });
  }
}

const ABBREVIATIONS = {
  HCOOH: ["FA", "HFA", "HFo"],
  HCOO: ["formate", "Fo", "HCO2", "CHO2", "COOH"],
  CH3COOH: ["HAc", "AcOH", "HOAc", "AA"],
  CH3COO: ["acetate", "OAc", "AcO", "Ac", "CH3CO2", "C2H3O2"],
  CF3COOH: ["TFA"],
  CH3CN: ["ACN", "MeCN"],
  CH3OH: ["MeOH"],
  C3H8O: ["IsoProp", "IPA"],
  C2H6OS: ["DMSO"],
  HCOONa: ["NaFA"],
  CH3COONa: ["NaOAc", "NaAc"],
  H: [],
  OH: [],
};

/** Names that may come in any letter case, and their formulas. */
const SPELLINGS = new Map([
  ...[...METALS, ...NEUTRALS, ...CONJUGATES.flatMap(({ neutral, ion }) => [neutral, ion])].map(
    ({ name }) => [name.toLowerCase(), name] as const,
  ),
  ...Object.entries(ABBREVIATIONS).flatMap(([formula, names]) =>
    [formula, ...names].map((name) => [name.toLowerCase(), formula] as const),
  ),
]);

/** Of an ion or a molecule with this composition. Any other formula without a metal is a neutral molecule. */
export function meaningOf(composition: Composition, name: string): Meaning | undefined {
  const known = MEANINGS.get(formulaKey(composition));
  if (known || [...composition.keys()].some(isMetal)) return known;
  return { protons: 0, parts: [{ name, composition, charge: 0 }] };
}

export const chargeLabel = (charge: number) =>
  `${Math.abs(charge) > 1 ? Math.abs(charge) : ""}${charge > 0 ? "+" : "-"}`;

/** `+`, `2+`, `+2` or `++`. */
function readCharge(text: string): number | undefined {
  const size = Number(/\d+/.exec(text)?.[0] ?? text.length);
  return text === "" ? undefined : text.includes("-") ? -size : size;
}

/** The notation with so many more of something. */
export function withMore(notation: AdductNotation, { protons, parts }: Meaning, times: number): AdductNotation {
  const terms = [...notation.terms];
  for (const part of parts) {
    const at = terms.findIndex(({ name }) => name === part.name);
    if (at < 0) terms.push({ ...part, count: times });
    else terms[at] = { ...part, count: terms[at].count + times };
  }
  return { ...notation, protons: notation.protons + times * protons, terms: terms.filter(({ count }) => count !== 0) };
}

const plainText = (text: string) =>
  text
    .normalize("NFKC")
    .replace(/\s|[•·∙.*]$|[•·∙.*](?=[+-]$)/g, "")
    .replace(/[−–—‐]/g, "-")
    .replace(/^([[(]?)Cat(?![a-z])/i, "$1M")
    .replace(/^([[(]?\d?M)(?=H|Na|K|Li|NH4)/, "$1+")
    .replace(/\(([a-z\d]+)\)(?=.*[\])])/gi, "$1")
    // Libraries write these acids for their anions.
    .replace(/^\[(\d?M\+(?:FA|TFA|HAc))\](?=1?-$)/i, "[$1-H]")
    .replace(/^(?=[+-]\d?[a-z])/i, "M");

/** Case, spaces, brackets, the M, a radical's dot and the closing charge are optional. */
export function readAdductNotation(text: string): AdductNotation {
  const bad = (reason: string) => new InputError(`the adduct ${quote(text)} ${reason}`);
  const plain = text.length > LONGEST_NOTATION ? "" : plainText(text);
  const match =
    /^[[(](\d*)M((?:[+-]\d*[a-z][a-z\d]*)*)[\])](\d\d?[+-]|[+-]\d\d?|\++|-+|)$/i.exec(plain) ??
    /^\[(\d*)M((?:[+-]\d*[a-z][a-z\d]*)*)(\++|-+)\]$/i.exec(plain) ??
    /^(\d*)M((?:[+-]\d*[a-z][a-z\d]*)*)(\+*|-*)$/i.exec(plain);
  if (!match) throw bad("is not understood; write it like [M+H]+, [M-H]-, [M+2H]2+ or, for an ion as given, [M]+");
  const molecules = Number(match[1] || 1);
  if (molecules < 1 || molecules > MOST_MOLECULES) throw bad(`must have from 1 to ${MOST_MOLECULES} molecules`);
  let notation: AdductNotation = { text, molecules, protons: 0, terms: [], statedCharge: readCharge(match[3]) };
  for (const [, sign, digits, name] of match[2].matchAll(/([+-])(\d*)([a-z\d]+)/gi)) {
    const formula = SPELLINGS.get(name.toLowerCase()) ?? name;
    const composition = readFormula(formula);
    const meaning = composition && meaningOf(composition, formula);
    if (!meaning) {
      const metals = METALS.map(({ name }) => name).join(", ");
      throw bad(`is not supported: ${quote(name)} is neither a formula without metals nor one of ${metals}`);
    }
    const [count, most] = [Number(digits || 1), formula === "H" ? MOST_PROTONS : MOST_CARRIERS];
    if (count < 1 || count > most) throw bad(`must have from 1 to ${most} of ${formula}`);
    notation = withMore(notation, meaning, sign === "-" ? -count : count);
  }
  return notation;
}

/** The charge that the notation adds to that of its molecules. */
export const carriedCharge = ({ protons, terms }: AdductNotation) =>
  protons + sum(terms.map(({ count, charge }) => count * charge));

export interface Guest extends Species {
  readonly smiles: string;
}

/** How an ion differs from one or more molecules. */
export interface Adduct {
  /** In its usual spelling. */
  readonly label: string;
  readonly molecules: number;
  /** Of the ion. */
  readonly charge: number;
  /** Gained; negative for protons lost. */
  readonly protons: number;
  /** Each ion that is bound without a covalent bond. */
  readonly guests: readonly Guest[];
  /** Solvent that is gained, and fragments that are lost. */
  readonly neutrals: readonly Term[];
}

/** Gives the protons to ammonia, or takes them from acids, where the ion's charge says that they are ions. */
export function adductOf({ molecules, terms, ...notation }: AdductNotation, charge: number): Adduct {
  let { protons } = notation;
  const guests: Guest[] = [];
  const neutrals: Term[] = [];
  const hasMetal = terms.some((term) => term.charge > 0);
  for (const term of terms.toSorted((a, b) => b.charge - a.charge || (a.name < b.name ? -1 : 1))) {
    const pair = term.count > 0 ? CONJUGATES.find(({ neutral }) => neutral.name === term.name) : undefined;
    const isIonized = pair && (pair.ion.charge * charge > 0 || (hasMetal && protons < 0 && pair.ion.charge < 0));
    const metal = { ...term, smiles: `[${term.name}+${term.charge > 1 ? term.charge : ""}]` };
    const guest = isIonized ? { ...pair.ion, smiles: pair.smiles } : term.charge > 0 ? metal : undefined;
    if (guest) guests.push(...Array<Guest>(term.count).fill(guest));
    else neutrals.push(term);
    if (isIonized) protons -= term.count * pair.ion.charge;
  }
  const counted = (name: string, count: number) =>
    count === 0 ? "" : `${count > 0 ? "+" : "-"}${Math.abs(count) > 1 ? Math.abs(count) : ""}${name}`;
  const bound = (sign: number) =>
    [...new Set(guests.filter((guest) => guest.charge * sign > 0))].map((guest) =>
      counted(guest.name, guests.filter((other) => other === guest).length),
    );
  const parts = [
    counted("H", Math.max(protons, 0)),
    ...bound(1),
    counted("H", Math.min(protons, 0)),
    ...bound(-1),
    ...neutrals
      .toSorted((a, b) => Math.sign(b.count) - Math.sign(a.count))
      .map(({ name, count }) => counted(name, count)),
  ];
  const label = `[${molecules > 1 ? molecules : ""}M${parts.join("")}]${chargeLabel(charge)}`;
  return { label, molecules, charge, protons, guests, neutrals };
}
