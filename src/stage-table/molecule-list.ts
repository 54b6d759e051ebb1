// The molecules that a user gives: one on the command line, or a file of them.
import { stat } from "node:fs/promises";
import { InputError } from "../core/errors.js";
import { splitWords } from "../formats/io/fields.js";
import { displayName } from "../formats/io/text.js";
import { parseTable } from "../formats/tables/table.js";
import { readTableText } from "../formats/tables/table-text.js";
import { isInchi } from "./molecule-files/inchi.js";
import { isAdduct, type ListedMolecule } from "./molecule-files/listed-molecule.js";
import { withSmiles } from "./molecule-files/notation.js";
import { fromFasta, fromHmdbXml, fromMsp, fromSdf, isMsp } from "./molecule-files/records.js";
import {
  columnsFor,
  ION_COLUMNS,
  type MoleculeColumns,
  moleculeOfRow,
  SUBSTRATE_COLUMNS,
} from "./molecule-files/table.js";

export type { ListedMolecule };

const FILE_ENDING = /^(csv|tsv|txt|smi|smiles|inchi|sdf?|mol2?|msp|fa|faa|fasta|xml|xls[xmb]?|ods|xyz|pdb)$/;

/** A SMILES on each line, and perhaps a name and an adduct after it. */
function fromLines(text: string, file: string): ListedMolecule[] {
  return text.split("\n").flatMap((content, index) => {
    const [, smiles, rest] = /^\s*([^\s#]\S*)\s*(.*)$/.exec(content) ?? [];
    if (!smiles) return [];
    // An adduct may have spaces in it, as in [M + Na]+.
    const spaced = /[[(]\d?M\s*[+−-][^\])]{1,40}[\])]\s?\d?[+−-]*/.exec(rest)?.[0].trim();
    const adduct = spaced && /\s/.test(spaced) ? spaced : splitWords(rest).findLast(isAdduct);
    const name = (adduct ? rest.replace(adduct, "") : rest).trim() || smiles;
    return { name, smiles, ...(adduct && { adduct }), at: { file, line: index + 1 } };
  });
}

function entriesOf(text: string, file: string, extension: string, columns: MoleculeColumns) {
  const head = text.slice(0, 2000).trimStart();
  if (/^M {2}END|V[23]000\s*$/m.test(text) || /^(sdf?|mol)$/.test(extension)) return fromSdf(text, file);
  if (extension === "msp" || isMsp(text)) return fromMsp(text, file);
  if (extension === "xml" || /^<(\?xml|hmdb|metabolite)/.test(head)) return fromHmdbXml(text, file);
  if (head.startsWith(">")) return fromFasta(text, file);
  const hasHeader =
    /^[^#\n]*smiles/im.test(head) || /^([^#\n]*[,;\t])?"?(inchi|(peptide )?sequence)"?([,;\t]|\n)/i.test(head);
  if (!hasHeader && !/^([ct]sv|xls.?)$/.test(extension)) return fromLines(text, file);
  return parseTable(text, file, columnsFor(text, columns) ?? columns).rows.map(moleculeOfRow);
}

async function listFrom(input: string, columns: MoleculeColumns): Promise<ListedMolecule[]> {
  const exists = (await stat(input).catch(() => undefined))?.isDirectory() === false;
  const extension = /\.([a-z][a-z\d]{1,6}?)(\.gz)?$/i.exec(input)?.[1].toLowerCase() ?? "";
  if (!exists && input !== "-" && !FILE_ENDING.test(extension)) return [{ name: input.trim(), smiles: input.trim() }];
  const file = displayName(input);
  if (/^(xyz|mol2|pdb|mfj)$/.test(extension) && exists) {
    throw new InputError("give SMILES, a CSV or an SDF; for a finished ion in 3D, use `mobilis ccs`", { file });
  }
  const text = await readTableText(input, { fits: (sheet) => columnsFor(sheet, columns) !== undefined });
  const molecules = await entriesOf(text, file, extension, columns);
  if (molecules.length === 0) throw new InputError("the file has no molecules", { file });
  return molecules;
}

/** `input` is a file if there is one of that name or it ends like one, `-` for standard input, and otherwise a molecule. */
export const listMolecules = async (input: string) => withSmiles(await listFrom(input, ION_COLUMNS));

/** The same for stage tables. They take atoms as they are written, and an InChI leaves the tautomer open. */
export async function listSubstrates(input: string): Promise<ListedMolecule[]> {
  const error = "an InChI fixes neither the tautomer nor the order of the atoms; give a SMILES";
  const entries = await listFrom(input, SUBSTRATE_COLUMNS);
  return withSmiles(entries.map((entry) => (isInchi(entry.smiles) ? { ...entry, error } : entry)));
}
