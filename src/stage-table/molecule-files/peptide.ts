// Peptides, from their sequences to SMILES.
import { InputError, quote } from "../../core/errors.js";

const LONGEST_SEQUENCE = 2000;

const chiral = (side: string) => `N[C@@H](${side})C(=O)`;

/** The L amino acids, each from its nitrogen to its carbonyl. `#` is where a modification of the side chain goes. */
// biome-ignore format: a table
const RESIDUES: Readonly<Record<string, readonly [name: string, smiles: string]>> = {
  A: ["Ala", chiral("C")], R: ["Arg", chiral("CCCNC(=N)N")], N: ["Asn", chiral("CC(=O)N")], D: ["Asp", chiral("CC(=O)O")],
  C: ["Cys", chiral("CS#")], E: ["Glu", chiral("CCC(=O)O")], Q: ["Gln", chiral("CCC(=O)N")], G: ["Gly", "NCC(=O)"],
  H: ["His", chiral("Cc1c[nH]cn1")], I: ["Ile", chiral("[C@@H](C)CC")], L: ["Leu", chiral("CC(C)C")],
  K: ["Lys", chiral("CCCCN#")], M: ["Met", chiral("CCS#C")], F: ["Phe", chiral("Cc1ccccc1")], P: ["Pro", "N1CCC[C@H]1C(=O)"],
  S: ["Ser", chiral("CO#")], T: ["Thr", chiral("[C@@H](C)O#")], W: ["Trp", chiral("Cc1c[nH]c2ccccc12")],
  Y: ["Tyr", chiral("Cc1ccc(cc1)O#")], V: ["Val", chiral("C(C)C")], U: ["Sec", chiral("C[SeH]")],
};

const MODIFICATIONS = [
  { names: /^(acetyl|ac|unimod:1)$/i, on: "K", smiles: "C(C)=O" },
  { names: /^(carbamidomethyl|cam|unimod:4)$/i, on: "C", smiles: "CC(N)=O" },
  { names: /^(phospho|ph|unimod:21)$/i, on: "STY", smiles: "P(=O)(O)O" },
  { names: /^(oxidation|ox|unimod:35)$/i, on: "M", smiles: "(=O)" },
];

const LETTERS = new Map(Object.entries(RESIDUES).map(([letter, [name]]) => [name.toUpperCase(), letter]));
const MODIFICATION = /\[[^\]]*\]|\([^)]*\)/g;

/** `Gly-Arg-Gly` as `GRG`. Anything else comes back as it is. */
function inOneLetter(chain: string): string {
  const codes = chain.split("-").map((code) => /^([a-z]{3})(\[.*\]|\(.*\))?$/i.exec(code));
  const letters = codes.map((code) => code && LETTERS.get(code[1].toUpperCase())?.concat(code[2] ?? ""));
  return letters.length > 1 && letters.every(Boolean) ? letters.join("") : chain;
}

/** No SMILES has small letters in these places. */
export const isThreeLetterSequence = (text: string) =>
  /^((H|Ac)-)?[A-Z][a-z]{2}(\[\w+\])?-[A-Z][a-z]{2}\b/.test(text) &&
  LETTERS.has(
    text
      .replace(/^(H|Ac)-/, "")
      .slice(0, 3)
      .toUpperCase(),
  );

/** One-letter or three-letter codes, perhaps with `Ac-`, `-NH2` and modifications such as `M[Oxidation]`. */
export function peptideToSmiles(sequence: string): string {
  const bad = (reason: string) => new InputError(`bad peptide ${quote(sequence)}: ${reason}`);
  if (sequence.length > LONGEST_SEQUENCE) throw bad(`it is longer than the limit of ${LONGEST_SEQUENCE} characters`);
  const [, start = "", chain, end = ""] =
    /^(H-|Ac-|\[Acetyl\]-|\(UniMod:1\))?(.*?)(-OH|-NH2|-\[Amidated\])?$/i.exec(sequence.replace(/\s|^_|[_*]$/g, "")) ??
    [];
  const letters = inOneLetter(chain);
  const bare = letters.replace(MODIFICATION, "");
  if (bare === "") throw bad("it has no residues");
  if (/[a-z]/.test(bare) && /[A-Z]/.test(bare))
    throw bad("small letters among capitals could mean D or modified residues");
  const residues = [...letters.matchAll(/(.)(\[[^\]]*\]|\([^)]*\))?/gu)].map(([, letter, mark]) => {
    const code = letter.toUpperCase();
    if (!Object.hasOwn(RESIDUES, code)) throw bad(`${quote(letter)} is not an amino acid`);
    const change = MODIFICATIONS.find(({ names, on }) => on.includes(code) && names.test(mark?.slice(1, -1) ?? ""));
    if (mark && !change) throw bad(`the modification ${quote(mark)} of ${code} is not known; give a SMILES`);
    return RESIDUES[code][1].replace("#", change?.smiles ?? "");
  });
  return (/^(H-)?$/i.test(start) ? "" : "CC(=O)") + residues.join("") + (/^(-OH)?$/i.test(end) ? "O" : "N");
}

/** A, C, G and T are amino acids too. */
export const looksLikeNucleotides = (sequence: string) => /^(?=.*C)(?=.*[TU])[ACGTU]{6,}$/i.test(sequence);
