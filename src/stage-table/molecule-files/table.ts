// A table with a molecule in each row.
import { InputError, quote } from "../../core/errors.js";
import { parseNumber } from "../../formats/io/fields.js";
import { type ColumnSpec, hasColumns, incidental, optional, type TableRow } from "../../formats/tables/table.js";
import { isMissingValue } from "../../formats/tables/table-numbers.js";
import { isInchi } from "./inchi.js";
import { isAdduct, type ListedMolecule, readCharge, readPolarity, reasonOf } from "./listed-molecule.js";

const ISOMERIC = ["isomeric smiles", "isosmiles"];
const SEQUENCE = ["sequence", "peptide sequence", "peptide"];
const INCHI = ["inchi", "standard inchi", "stdinchi"];
const POSITIONS = ["rpos", "reactive positions", "reactive position", "reactive atoms"];

const COLUMNS = {
  smiles: { names: ["smiles", ...ISOMERIC, "canonical smiles", "smi", "connectivity smiles", "structure smiles"] },
  isomeric: incidental(...ISOMERIC),
  inchi: incidental(...INCHI),
  sequence: incidental(...SEQUENCE),
  modified: incidental("modified sequence", "modified peptide"),
  // biome-ignore format: a list
  name: incidental(
    "name", "compound name", "compound", "cmpdname", "generic name", "common name", "substrate_name", "ligand_name",
    "title", "id", "hmdb id", "compound cid", "cid",
  ),
  adduct: { ...optional("adduct"), recognizes: isAdduct },
  polarity: incidental("polarity", "ion mode", "ion polarity", "ionization", "ionisation", "ionization mode"),
  charge: incidental("charge", "precursor charge", "z"),
  positions: incidental(...POSITIONS),
} satisfies Record<string, ColumnSpec>;

export type MoleculeColumns = Record<keyof typeof COLUMNS, ColumnSpec>;

export const ION_COLUMNS: MoleculeColumns = COLUMNS;

/** Where the reactive positions decide the result, and the adduct does not. */
export const SUBSTRATE_COLUMNS: MoleculeColumns = {
  ...COLUMNS,
  adduct: incidental("adduct"),
  positions: optional(...POSITIONS),
};

/** The columns with that one required which gives this table's structures. `undefined` if none does. */
export function columnsFor<Columns extends MoleculeColumns>(text: string, columns: Columns): Columns | undefined {
  const others = [{ inchi: { names: INCHI } }, { sequence: { names: SEQUENCE } }].map((required) => ({
    ...columns,
    smiles: incidental(...columns.smiles.names),
    ...required,
  }));
  return [columns, ...others].find((specs) => hasColumns(text, specs));
}

/** FRUST parts them by semicolons. Pandas writes a list as `[2, 3]`, and a whole number beside empty cells as `4.0`. */
function readPositions(cell: string): number[] | undefined {
  const list = cell.replace(/^[[(](.*)[\])]$/, "$1").trim();
  if (isMissingValue(list)) return undefined;
  const atoms = list
    .normalize("NFKC")
    .split(/[\s;,]+/)
    .filter(Boolean)
    .map(parseNumber);
  if (atoms.length === 0 || !atoms.every((atom) => Number.isSafeInteger(atom) && atom >= 0)) {
    throw new InputError(`rpos must list atoms by number, such as 2;3, found ${quote(cell)}`);
  }
  return [...new Set(atoms)];
}

/** For a peptide, a charge means so many protons. Beside a SMILES it is the molecule's own, as in PubChem's tables. */
function adductOfCharge(cell: string, isNegative: boolean): string | undefined {
  if (isMissingValue(cell)) return undefined;
  const { size = 0, sign: stated = 0 } = readCharge(cell) ?? {};
  if (size === 0)
    throw new InputError(`the charge of a peptide must be a whole number other than 0, found ${quote(cell)}`);
  const [sign, count] = [isNegative || stated < 0 ? "-" : "+", size > 1 ? size : ""];
  return `[M${sign}${count}H]${count}${sign}`;
}

export function moleculeOfRow(row: Pick<TableRow<keyof MoleculeColumns>, "text" | "at" | "line">): ListedMolecule {
  try {
    const filled = (column: keyof MoleculeColumns) =>
      /^(N\/A|NA|nan|null|none|-)$/i.test(row.text(column)) ? "" : row.text(column);
    const inchi = filled("inchi");
    const written = filled("isomeric") || filled("smiles") || (inchi && !isInchi(inchi) ? `InChI=${inchi}` : inchi);
    // NAN and NA are peptides.
    const sequence = written ? "" : row.text("modified") || row.text("sequence");
    const polarity = readPolarity(row.text("polarity"));
    const adduct = filled("adduct") || (sequence && adductOfCharge(row.text("charge"), polarity === "negative"));
    const positions = readPositions(row.text("positions"));
    return {
      name: row.text("name") || written || sequence,
      smiles: sequence ? `peptide:${sequence}` : written,
      adduct: adduct || undefined,
      ...(polarity && { polarity }),
      ...(positions && { positions }),
      at: row.at,
    };
  } catch (error) {
    return { name: `line ${row.line}`, smiles: "", at: row.at, error: reasonOf(error) };
  }
}
