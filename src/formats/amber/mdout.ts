// The settings that sander and pmemd print before their results.
import type { SourceLocation } from "../../core/errors.js";
import { parseNumber } from "../io/fields.js";

export const isMdout = (text: string) => /^\s*(Amber +\d+ +(SANDER|PMEMD)|2\. +CONTROL +DATA)|^ *&cntrl/im.test(text);

export interface MdoutValue {
  readonly value: number;
  readonly at: SourceLocation;
}

/**
 * By the last word before each `=`, in lower case. The copy of the input comes first, so the values that the program
 * settled on replace it.
 */
export function parseMdout(text: string, file: string): Map<string, MdoutValue> {
  const values = new Map<string, MdoutValue>();
  for (const [index, row] of text.split("\n").entries()) {
    if (/^\s*4\. +RESULTS|^\s*NSTEP\b/.test(row)) break;
    const code = row.slice(0, 200).split("!", 1)[0];
    for (const [, key, number] of code.matchAll(/\b([a-z]\w*) *= *([-+.\d][-+.\ded]*)/gi)) {
      const value = parseNumber(number);
      if (Number.isFinite(value)) values.set(key.toLowerCase(), { value, at: { file, line: index + 1 } });
    }
  }
  return values;
}
