import { InputError, quote, type SourceLocation } from "../../core/errors.js";
import { checkNumber, didYouMean } from "../../core/options.js";
import { isNumber, parseNumber, readInteger, readNumber, splitWords } from "../io/fields.js";

/** A label must not be taken for a number, a range or a comment. */
export function checkLabel(label: string, at?: SourceLocation): string {
  if (/^[\d*#]|\s/.test(label) || !label)
    throw new InputError(`a type label cannot begin with a digit, * or #, found ${quote(label)}`, at);
  return label;
}

/** Walks over the lines that hold something, without their comments. */
export class Lines {
  words: string[] = [];
  comment = "";
  /** Words that may begin a row, though they look like a heading. */
  readonly labels = new Set<string>();
  private line = 0;
  private start = 0;

  constructor(
    private readonly text: string,
    private readonly file: string,
    { hasTitle = true } = {},
  ) {
    if (hasTitle) [this.start, this.line] = [text.indexOf("\n") + 1 || text.length, 1];
    this.next();
  }

  get at(): SourceLocation & { line: number } {
    return { file: this.file, line: this.line };
  }

  get isHeading(): boolean {
    const [first] = this.words;
    return first !== undefined && !isNumber(first) && /^[a-z]+$/i.test(first) && !this.labels.has(first);
  }

  next(): void {
    for (this.words = []; this.words.length === 0 && this.start < this.text.length; this.line++) {
      const end = this.text.indexOf("\n", this.start) + 1 || this.text.length;
      const line = this.text.slice(this.start, end);
      const hash = line.indexOf("#");
      this.words = splitWords(hash < 0 ? line : line.slice(0, hash));
      this.comment = hash < 0 ? "" : line.slice(hash + 1).trim();
      this.start = end;
    }
  }

  /** Calls `read` on each of the `count` lines of a section. */
  section(name: string, count: number, read: (words: string[], index: number) => void): void {
    for (let index = 0; index < count; index++) {
      this.next();
      if (this.words.length === 0 || this.isHeading)
        throw new InputError(
          `the ${name} section ends after ${index} of the ${count} lines that the header gives it`,
          this.at,
        );
      read(this.words, index);
    }
    this.next();
    if (this.words.length > 0 && !this.isHeading)
      throw new InputError(`the ${name} section has more than the ${count} lines that the header gives it`, this.at);
  }

  number(word: string | undefined, what: string): number {
    const value = parseNumber(word ?? "");
    return Number.isFinite(value) ? value : readNumber(word, what, this.at);
  }

  /** A type as its number or its label. */
  type(word: string, what: string, count: number, labels: ReadonlyMap<string, number>): number {
    const type = labels.get(word);
    if (type === undefined && /^[a-z]/i.test(word))
      throw new InputError(
        `${what} ${quote(word)} is neither a number nor a label${didYouMean(word, labels.keys())}`,
        this.at,
      );
    return type ?? this.whole(word, what, 1, count);
  }

  expect(layout: string): void {
    if (this.words.length !== layout.split(" ").length)
      throw new InputError(`expected "${layout}", found ${this.words.length} fields`, this.at);
  }

  whole(word: string | undefined, what: string, min: number, max: number): number {
    const value = parseNumber(word ?? "");
    return Number.isInteger(value) && value >= min && value <= max
      ? value
      : checkNumber(readInteger(word, what, this.at), what, { integer: true, min, max }, this.at);
  }
}
