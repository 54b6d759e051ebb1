// The files behind `variable … file` and `variable … atomfile`.
import { InputError } from "../core/errors.js";
import { checkNumber } from "../core/options.js";
import { MAX_ATOMS } from "../dynamics/atoms.js";
import { readInteger, readNumber, splitWords } from "../formats/io/fields.js";
import { readText } from "../formats/io/text.js";
import type { Variable } from "./variables.js";

/** The lines that are neither blank nor comments. */
async function linesOf(file: string) {
  const text = await readText(file).catch((error) => {
    throw error instanceof InputError && error.line === undefined ? new InputError(error.message) : error;
  });
  const lines = text.split("\n").flatMap((line, k) => {
    const content = line.split("#")[0].trim();
    return content ? { content, at: { file, line: k + 1 } } : [];
  });
  if (lines.length === 0) throw new InputError(`${file} has no values`);
  return lines;
}

export async function fileVariable(file: string): Promise<Variable> {
  const lines = await linesOf(file);
  return { style: "file", count: lines.length, position: 0, textAt: (position) => lines[position].content };
}

/** Each set of values is a count, and then that many lines of an id and a value. */
export async function atomFileVariable(file: string, largestId: number): Promise<Variable> {
  const [lines, tables] = [await linesOf(file), [] as Float64Array[]];
  for (let next = 0; next < lines.length; ) {
    const { content, at } = lines[next++];
    const count = checkNumber(
      readInteger(content, "the number of atoms", at),
      "the number of lines that follow",
      { min: 0, max: lines.length - next },
      at,
    );
    if ((tables.length + 1) * largestId > MAX_ATOMS)
      throw new InputError(`the sets can hold at most ${MAX_ATOMS} values in all`, at);
    const table = new Float64Array(largestId + 1);
    for (const line of lines.slice(next, next + count)) {
      const [id, value] = splitWords(line.content);
      table[checkNumber(readInteger(id, "the atom id", line.at), "the atom id", { min: 1, max: largestId }, line.at)] =
        readNumber(value, "the value", line.at);
    }
    next += count;
    tables.push(table);
  }
  return { style: "atomfile", count: tables.length, position: 0, tables };
}
