// The file of LAMMPS's pair_style table: sections of a keyword, a line of parameters, and rows.
import { InputError, quote } from "../../core/errors.js";
import { checkNumber, didYouMean } from "../../core/options.js";
import { isNumber } from "../io/fields.js";
import { Lines } from "./lammps-lines.js";

const MOST_ROWS = 1_000_000;

function readParameters(lines: Lines) {
  const { words, at } = lines;
  const pair = (k: number, what: string) =>
    [lines.number(words[k + 1], what), lines.number(words[k + 2], what)] as const;
  let [count, power] = [0, 0];
  let [range, forceSlopes]: (readonly [number, number] | undefined)[] = [];
  for (let k = 0; k < words.length; k += words[k].toUpperCase() === "N" ? 2 : 3) {
    const keyword = words[k].toUpperCase();
    if (keyword === "N") count = lines.whole(words[k + 1], "the number of rows", 2, MOST_ROWS);
    else if (keyword === "R" || keyword === "RSQ") [power, range] = [keyword === "R" ? 1 : 2, pair(k, "a distance")];
    else if (keyword === "FPRIME") forceSlopes = pair(k, "a slope of the force");
    else
      throw new InputError(`the table parameter ${quote(words[k])} is not supported; there are N, R, RSQ, FPRIME`, at);
  }
  if (count === 0) throw new InputError('a line such as "N 500" must follow the keyword of a table', at);
  if (range)
    checkNumber(
      range[1],
      "the last distance",
      { above: checkNumber(range[0], "the first distance", { above: 0 }, at) },
      at,
    );
  const [lo, hi] = range?.map((r) => r ** power) ?? [];
  const distanceOf =
    range && ((k: number) => (k === count - 1 ? range[1] : (lo + ((hi - lo) * k) / (count - 1)) ** (1 / power)));
  return { count, forceSlopes, distanceOf };
}

/** As in LAMMPS, `R` and `RSQ` replace the distances of the rows. */
export function parsePairTable(text: string, file: string, keyword: string) {
  const lines = new Lines(text, file, { hasTitle: false });
  const others: string[] = [];
  const isKeyword = ([first, second]: string[]) => first === keyword && !isNumber(second);
  for (; !isKeyword(lines.words); lines.next()) {
    if (lines.words.length === 0)
      throw new InputError(`there is no table ${quote(keyword)}${didYouMean(keyword, others.slice(0, 1000))}`, {
        file,
      });
    if (!isNumber(lines.words[0]) && lines.words[0] !== "N") others.push(lines.words[0]);
  }
  lines.next();
  const { count, forceSlopes, distanceOf } = readParameters(lines);
  const [r, energy, force]: number[][] = [[], [], []];
  for (let k = 0; k < count; k++) {
    lines.next();
    const { words, at } = lines;
    if (!isNumber(words[0])) throw new InputError(`the table ${keyword} ends after ${k} of its ${count} rows`, at);
    lines.expect("index r energy force");
    const written = lines.number(words[1], "the distance");
    r.push(checkNumber(distanceOf?.(k) ?? written, "the distance", { above: r[k - 1] ?? 0 }, at));
    energy.push(lines.number(words[2], "the energy"));
    force.push(lines.number(words[3], "the force"));
  }
  lines.next();
  if (lines.words.length === 4 && lines.words.every(isNumber))
    throw new InputError(`the table ${keyword} has more than its ${count} rows`, lines.at);
  return { r, energy, force, forceSlopes };
}
