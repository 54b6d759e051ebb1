// The run parameters of GROMACS, from an .mdp file or from the log of mdrun.
import { InputError, quote, type SourceLocation } from "../../core/errors.js";
import { checkNumber, didYouMean, type NumberRange } from "../../core/options.js";
import { readNumber, splitWords } from "../io/fields.js";
import { located } from "./gromacs-checks.js";

/** GROMACS ignores case, dashes and underscores in keys and in named values. */
const plain = (word: string) => word.toLowerCase().replace(/[-_]/g, "");

/** Keys of GROMACS that we have no use for, and that are spelt much like one that we read. */
const LOOKALIKES =
  splitWords(`ref-p tau-t tau-p tcoupl etc epc nsttcouple nstpcouple pcoupltype epsilon-rf ewald-rtol-lj
  rcoulomb-switch coulomb-modifier rlist dt ns-type gen-vel mts nwall lj-pme-comb-rule lincs-order cpp dihre disre orire
  free-energy-calculation-type nstfout awh rtpi pull emtol couple-moltype`);

export class RunParameters {
  private readonly entries = new Map<string, { key: string; words: string[]; at: SourceLocation }>();

  private readonly asked = new Set<string>();

  /** The keys of a log are right by birth. Those of an .mdp file were typed. */
  constructor(
    readonly file: string,
    private readonly isLog: boolean,
  ) {}

  /** The first setting of a key stands: a log repeats some when it is continued. */
  add(key: string, value: string, line: number): void {
    const words = splitWords(value);
    const [earlier, at] = [this.entries.get(plain(key)), { file: this.file, line }];
    if (words.length === 0) return;
    if (!earlier) this.entries.set(plain(key), { key, words, at });
    else if (!this.isLog && plain(earlier.words.join()) !== plain(words.join()))
      throw new InputError(`${key} is set again, to another value than on line ${earlier.at.line}`, at);
  }

  /** Keys that are a slip away from one that was asked for and not found, whose default is therefore in force. */
  slips(): string[] {
    const absent = [...this.asked].filter((key) => !this.entries.has(plain(key)));
    return (this.isLog ? [] : [...this.entries.values()]).flatMap(({ key, at }) => {
      const isKnown = [...this.asked, ...LOOKALIKES].some((known) => plain(known) === plain(key));
      const hint = isKnown ? "" : didYouMean(key.replaceAll("_", "-"), absent);
      return hint ? located(`the key ${quote(key)} is not used${hint}`, at) : [];
    });
  }

  at(key: string): SourceLocation {
    return this.entries.get(plain(key))?.at ?? { file: this.file };
  }

  words(key: string): readonly string[] {
    this.asked.add(key);
    return this.entries.get(plain(key))?.words ?? [];
  }

  /** A named value, in lower case and without dashes. The first of GROMACS's `choices` is its default. */
  name(key: string, choices: readonly string[]): string {
    const [word = choices[0]] = this.words(key);
    if (choices.some((choice) => plain(choice) === plain(word))) return plain(word);
    throw new InputError(`${key} cannot be ${quote(word)}${didYouMean(word, choices)}`, this.at(key));
  }

  /** The first number of a key. */
  number(key: string, range?: NumberRange): number | undefined {
    const [word] = this.words(key);
    return word === undefined ? undefined : checkNumber(readNumber(word, key, this.at(key)), key, range, this.at(key));
  }
}

/** The key under which a log's 1/β is kept, in nm. */
export const GAUSSIAN_WIDTH = "gaussian-width";

export function parseRunParameters(text: string, file: string): RunParameters {
  const lines = text.split("\n");
  const logStart = lines.findIndex((line) => line.trim() === "Input Parameters:");
  const parameters = new RunParameters(file, logStart >= 0);
  lines.forEach((line, index) => {
    if (index < logStart) return;
    const code = line.split(";", 1)[0].trim();
    const [, key, value] = code.match(logStart < 0 ? /^([\w-]+)\s*=(.*)$/ : /^([\w-]+)\s*[=:](.*)$/) ?? [];
    const width = code.match(/Gaussian width \(1\/beta\) of (\S+) nm for Ewald/)?.[1];
    if (key) parameters.add(key, value, index + 1);
    else if (width) parameters.add(GAUSSIAN_WIDTH, width, index + 1);
    else if (code && logStart < 0) {
      throw new InputError("expected key = value, or a log of mdrun with its Input Parameters", {
        file,
        line: index + 1,
      });
    }
  });
  return parameters;
}
