import { InputError, quote } from "../core/errors.js";
import { checkNumber, didYouMean, type NumberRange } from "../core/options.js";
import type { Vector3 } from "../core/vector.js";
import { isNumber, readNumber } from "../formats/io/fields.js";

const TRUTH: Readonly<Record<string, boolean>> = {
  yes: true,
  on: true,
  true: true,
  no: false,
  off: false,
  false: false,
};

export const withoutSuffix = (style: string) => style.toLowerCase().replace(/\/(opt|omp)$/, "");

/** The script asks for something that Mobilis does not have, whatever the state of the simulation. */
export class UnsupportedError extends InputError {}

/** The arguments of a command, read from left to right. Keywords may be in any letter case. */
export class Words {
  private position = 0;

  /** The words, with each type label that has been read as its number. */
  readonly resolved: string[];

  constructor(readonly all: readonly string[]) {
    this.resolved = [...all];
  }

  get isDone(): boolean {
    return this.position >= this.all.length;
  }

  peek(): string | undefined {
    return this.all[this.position];
  }

  get isAtNumber(): boolean {
    return isNumber(this.peek());
  }

  word(what: string): string {
    if (this.isDone) throw new InputError(`${what} is missing`);
    return this.all[this.position++];
  }

  rest(): string[] {
    const rest = this.all.slice(this.position);
    this.position = this.all.length;
    return rest;
  }

  /** Takes the next word if it is this one. */
  accept(keyword: string): boolean {
    if (this.peek()?.toLowerCase() !== keyword.toLowerCase()) return false;
    this.position++;
    return true;
  }

  number(what: string, range: NumberRange = {}): number {
    return checkNumber(readNumber(this.word(what), what), what, range);
  }

  integer(what: string, range: NumberRange = {}): number {
    return this.number(what, { ...range, integer: true });
  }

  numberOrNull(what: string, range: NumberRange = {}): number | undefined {
    return this.accept("NULL") ? undefined : this.number(what, range);
  }

  vector(what: string): Vector3 {
    return [this.number(what), this.number(what), this.number(what)];
  }

  choice<T extends string>(what: string, choices: readonly T[]): T {
    const match = choices.find((choice) => this.accept(choice));
    if (match !== undefined) return match;
    const supported = choices.join(", ");
    const word = this.word(`${what} (${supported})`);
    // The nearest spelling of a style, or of a short word, would often be other physics.
    const hint = what.includes("style") || word.length < 5 || /[\d/]/.test(word) ? "" : didYouMean(word, choices);
    throw new UnsupportedError(`${what} ${quote(word)} is not supported${hint || `; use ${supported}`}`);
  }

  /** The name of a style, which may end in the suffix of one of LAMMPS's accelerators. */
  style<T extends string>(what: string, choices: readonly T[]): T {
    const match = choices.find((choice) => choice === withoutSuffix(this.peek() ?? ""));
    // The nearest spelling would often be other physics.
    if (match === undefined)
      throw new UnsupportedError(`${what} ${quote(this.word(what))} is not supported; there are ${choices.join(", ")}`);
    this.position++;
    return match;
  }

  /** The entry of a table that the next word names. */
  lookUp<T>(what: string, table: Readonly<Record<string, T>>): T {
    return table[this.choice(what, Object.keys(table))];
  }

  /** An ID of a fix, a group or the like. */
  name(what: string): string {
    const word = this.word(what);
    if (!/^\w+$/.test(word)) throw new InputError(`${what} must be of letters, digits and _, found ${quote(word)}`);
    return word;
  }

  flag(what: string): boolean {
    const word = this.word(`yes or no for ${what}`);
    if (word === "0" || word === "1") return word === "1";
    if (Object.hasOwn(TRUTH, word.toLowerCase())) return TRUTH[word.toLowerCase()];
    throw new InputError(`${what} must be yes or no, found ${quote(word)}`);
  }

  /** Reads keywords to the end of the command. Each handler reads its own values. */
  options(handlers: Readonly<Record<string, () => unknown>>): void {
    while (!this.isDone) this.lookUp("the option", handlers)();
  }

  /** A type from 1 to `count`, or its label. */
  type(what: string, count: number, labels?: ReadonlyMap<string, number>): number {
    return this.labelled(labels) ?? this.integer(what, { min: 1, max: count });
  }

  /** Takes the next word if it is a label, and returns its type. */
  labelled(labels?: ReadonlyMap<string, number>): number | undefined {
    const type = labels?.get(this.peek() ?? "");
    if (type !== undefined) this.resolved[this.position++] = String(type);
    return type;
  }

  /** `3`, `*`, `2*`, `*4`, `2*4` or a label, among the types from 1 to `count`. */
  typeRange(what: string, count: number, labels?: ReadonlyMap<string, number>): number[] {
    const labelled = this.labelled(labels);
    if (labelled !== undefined) return [labelled];
    const word = this.word(what);
    const match = /^(\d*)(\*?)(\d*)$/.exec(word);
    const first = match?.[1] ? Number(match[1]) : 1;
    const last = match?.[2] ? Number(match[3] || count) : first;
    if (!word || !match || first < 1 || last > count || first > last)
      throw new InputError(`${what} must be within 1 to ${count}, found ${quote(word)}`);
    return Array.from({ length: last - first + 1 }, (_, k) => first + k);
  }

  finish(): void {
    if (!this.isDone) throw new UnsupportedError(`the argument ${quote(this.all[this.position])} is not supported`);
  }
}
