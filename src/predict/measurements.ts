// A table of measured cross sections, as `calibrate`, `train` and `--reference` read it.
import { InputError } from "../core/errors.js";
import { checkChoice } from "../core/options.js";
import { displayName } from "../formats/io/text.js";
import { incidental, optional, parseTable } from "../formats/tables/table.js";
import { readTableText } from "../formats/tables/table-text.js";
import { withSmiles } from "../stage-table/molecule-files/notation.js";
import { columnsFor, ION_COLUMNS, moleculeOfRow } from "../stage-table/molecule-files/table.js";
import type { ListedMolecule } from "../stage-table/molecule-list.js";
import type { IonRequest } from "./ions/ion.js";

/** An ion and its CCS in Å², measured in nitrogen, near 298 K and at low field. */
export interface Measurement extends IonRequest {
  readonly ccsA2: number;
}

export interface ListedMeasurement extends ListedMolecule {
  readonly ccsA2: number;
  readonly source: string;
  readonly class: string;
}

const COLUMNS = {
  ...ION_COLUMNS,
  ccs: ["ccs", "ccsA2", "calibrated_ccs", "measured ccs", "experimental ccs"],
  gas: optional("gas"),
  source: incidental("source", "laboratory", "lab", "instrument"),
  class: incidental("class", "compound class"),
};

export const defaultAdduct = ({ adduct, polarity }: ListedMolecule) =>
  adduct ?? (polarity === "negative" ? "[M-H]-" : undefined);

/** A molecule that cannot be read keeps its row, with an `error`. A bad number or another gas stops the whole table. */
export async function readMeasurements(path: string): Promise<ListedMeasurement[]> {
  const text = await readTableText(path, { fits: (sheet) => columnsFor(sheet, COLUMNS) !== undefined });
  const { rows } = parseTable(text, displayName(path), columnsFor(text, COLUMNS) ?? COLUMNS);
  const entries = rows.map((row) => {
    checkChoice(row.text("gas") || "N2", "the gas", ["N2", "nitrogen"], row.at);
    const molecule = moleculeOfRow(row);
    if (molecule.smiles === "") throw new InputError(molecule.error ?? "smiles is empty", row.at);
    const groups = { source: row.text("source"), class: row.text("class") };
    return { ...molecule, adduct: defaultAdduct(molecule), ccsA2: row.number("ccs", { above: 0 }), ...groups };
  });
  return withSmiles(entries);
}
