// An entry of a list of molecules, whatever file it came from.
import { InputError, messageOf, type SourceLocation } from "../../core/errors.js";
import { parseNumber } from "../../formats/io/fields.js";
import { looksLikeAdduct } from "../../formats/tables/table-columns.js";

export type Polarity = "positive" | "negative";

export interface ListedMolecule {
  readonly name: string;
  readonly smiles: string;
  readonly adduct?: string;
  /** Of the measurement, where the entry states it. */
  readonly polarity?: Polarity;
  /** The reactive atoms in the row's `rpos` cell, counted from 0 in the SMILES. Absent if the cell is empty. */
  readonly positions?: readonly number[];
  readonly at?: SourceLocation;
  /** Why the entry could not be read. */
  readonly error?: string;
}

export const reasonOf = (error: unknown) => (error instanceof InputError ? error.reason : messageOf(error));

const RARER_ADDUCT =
  /^(\d?M(H|Na|K|Li|NH4)\+|\d?M([+-]\w+)+[+-]\d?(H|Na|K|Li|NH4|Cl)[+-]?|M[+-][•·*]|M[•·*.][+-]|\[\d?(M[H\s]|Cat).*)$/;

export const isAdduct = (cell: string) => looksLikeAdduct(cell) || (cell.length < 80 && RARER_ADDUCT.test(cell));

/** As instruments and libraries write it: `pos`, `N`, `-`, `ESI+`. A spreadsheet may put an apostrophe before a sign. */
export function readPolarity(text: string): Polarity | undefined {
  const word = text
    .normalize("NFKC")
    .trim()
    .replace(/^'|^(H?ESI|APCI)[\s(]*|[).]$|[\s_-]*(ion\s*)?mode$/gi, "");
  if (/^(p|pos|positive|\+|\+?1)$/i.test(word)) return "positive";
  return /^(n|neg|negative|[-−]1?)$/i.test(word) ? "negative" : undefined;
}

/** `2`, `+2`, `2-` or `2.0`. A number without a sign has the sign 0. `undefined` unless it is whole. */
export function readCharge(cell: string): { size: number; sign: number } | undefined {
  const [, before, digits, after] = /^'?([+−-]?)(.*?)([+−-]?)$/s.exec(cell.normalize("NFKC")) ?? [];
  const size = digits === "" ? 0 : parseNumber(digits);
  const sign = before || after ? (/[−-]/.test(before + after) ? -1 : 1) : 0;
  return Number.isInteger(size) && size >= 0 ? { size, sign } : undefined;
}
