import { ELEMENTS, findElement } from "../../core/elements.js";
import { InputError, quote, type SourceLocation } from "../../core/errors.js";
import type { Structure } from "../../structure/structure.js";
import { NOT_AN_ATOM } from "./listed-atoms.js";
import type { ReadOptions } from "./read-options.js";

/** A decoded file, as a structure reader gets it. */
export interface TextFile {
  readonly file: string;
  /** The file's name without its folder and extensions. */
  readonly stem: string;
  readonly lines: readonly string[];
  /** The number of the file's lines that come before these, when a long trajectory is read in parts. */
  readonly linesBefore?: number;
  readonly options: ReadOptions;
}

/** The place in the file of `lines[index]`. */
export const placeOf = ({ file, linesBefore = 0 }: TextFile, index: number) => ({
  file,
  line: linesBefore + index + 1,
});

/** One structure of a file, or why it cannot be read. The file's other records do not depend on it. */
export type ParsedRecord = Structure | InputError;

export type StructureParser = (input: TextFile) => ParsedRecord[] | Promise<ParsedRecord[]>;

export const isFailure = (record: unknown): record is InputError => record instanceof InputError;

/** The result, or the `InputError` that took its place. */
export function attempt<T>(read: () => T): T | InputError {
  try {
    return read();
  } catch (error) {
    if (isFailure(error)) return error;
    throw error;
  }
}

/** Dummies, point charges, sites and lattice vectors; then ghosts as ORCA (`O:`), Gaussian (`O-Bq`) and Psi4 write them. */
const NON_ATOM =
  /^((x+|du|da|dum|dummy|q|m|mw|lp|ep|vs|tv|gh)\d*|bq.*|[-*]|0+(\.0*)?|-[12]|[a-z]{1,2}\d*(:|-bq.*)|@[a-z]{1,2}\d*|gh\(.*\))$/i;

export const isNonAtom = (token: string) => NON_ATOM.test(token);

/** Like `readElement`, but gives `NOT_AN_ATOM` for a dummy or a ghost. */
export function readListedElement(token: string, at: SourceLocation): string {
  return findElement(token)?.symbol ?? (isNonAtom(token) ? NOT_AN_ATOM : readElement(token, at));
}

/** The element of an atomic number, a symbol in any case, or a symbol with a serial number or charge (`C12`, `Na+`). */
export function readElement(token: string, at: SourceLocation): string {
  const found =
    findElement(token) ??
    (/^\d+(\.0*)?$/.test(token)
      ? ELEMENTS[Number(token) - 1]
      : findElement(/^([a-z]{1,2})(?:[\d+_(-]\S*)$/i.exec(token)?.[1] ?? ""));
  if (!found) throw new InputError(`unknown element symbol ${quote(token)}`, at);
  return found.symbol;
}
