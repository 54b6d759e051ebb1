// Turns what stands in place of a SMILES into one.
import { InputError } from "../../core/errors.js";
import { warnOfReading } from "../../formats/io/reading.js";
import { inchiReader, isInchi } from "./inchi.js";
import { type ListedMolecule, reasonOf } from "./listed-molecule.js";
import { isThreeLetterSequence, looksLikeNucleotides, peptideToSmiles } from "./peptide.js";

const PEPTIDE = /^peptide:/i;

function smilesOf(text: string, readInchi: (inchi: string) => string): string {
  if (isInchi(text)) return readInchi(text);
  if (PEPTIDE.test(text) || isThreeLetterSequence(text)) {
    const sequence = text.replace(PEPTIDE, "");
    if (looksLikeNucleotides(sequence))
      warnOfReading("table", `${sequence.slice(0, 60)} is taken as a peptide, not as DNA or RNA`);
    return peptideToSmiles(sequence);
  }
  if (/^(InChIKey=)?[A-Z]{14}-[A-Z]{10}-[A-Z]$/.test(text)) {
    throw new InputError("an InChIKey holds no structure; give the SMILES or the InChI");
  }
  // Abbreviations such as NAD and EDTA are valid sequences too, so a peptide is never guessed.
  if (/^(?=.*[ADEGHKLMQRTVWY])[ACDEFGHIKLMNPQRSTVWY]{2,}$/.test(text)) {
    throw new InputError(`bad SMILES "${text.slice(0, 60)}"; if it is a peptide, write peptide:${text.slice(0, 60)}`);
  }
  return text;
}

/** Of a SMILES, an InChI, or `peptide:` and a sequence. */
export async function toSmiles(text: string): Promise<string> {
  return smilesOf(text, isInchi(text) ? await inchiReader([text]) : String);
}

/** The same for a list. An entry that cannot be read gets its error. */
export async function withSmiles<Entry extends ListedMolecule>(entries: readonly Entry[]): Promise<Entry[]> {
  const inchis = entries.map(({ smiles }) => smiles).filter(isInchi);
  const readInchi = inchis.length > 0 ? await inchiReader(inchis) : String;
  return entries.map((entry) => {
    if (entry.error) return entry;
    try {
      const smiles = smilesOf(entry.smiles, readInchi);
      return smiles === entry.smiles ? entry : { ...entry, smiles };
    } catch (error) {
      return { ...entry, error: reasonOf(error) };
    }
  });
}
