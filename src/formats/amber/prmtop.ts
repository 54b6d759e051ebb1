// The sections of an AMBER parameter and topology file: %FLAG, %FORMAT, and then fields of a fixed width, which may touch.
import { InputError, quote, type SourceLocation } from "../../core/errors.js";
import { checkNumber, type NumberRange } from "../../core/options.js";
import { parseNumber, readNumber, splitWords } from "../io/fields.js";

interface Section {
  readonly line: number;
  format?: { readonly width: number };
  readonly rows: { readonly text: string; readonly line: number }[];
}

function columnsOf(text: string, width: number): string[] {
  return Array.from({ length: Math.ceil(text.length / width) }, (_, k) =>
    text.slice(k * width, (k + 1) * width).trim(),
  );
}

export class Prmtop {
  private readonly sections = new Map<string, Section>();

  constructor(
    text: string,
    readonly file: string,
  ) {
    let section: Section | undefined;
    for (const [index, whole] of text.split("\n").entries()) {
      const [row, line] = [whole.trimEnd(), index + 1];
      const [, directive, rest] = /^\s*%(FLAG|FORMAT|COMMENT|VERSION)\s*(.*)/i.exec(row) ?? [];
      const kind = directive?.toUpperCase();
      if (kind === "FLAG") {
        if (this.has(rest.toUpperCase()))
          throw new InputError(`the section ${quote(rest)} is given twice`, { file, line });
        section = { line, rows: [] };
        this.sections.set(rest.toUpperCase(), section);
      } else if (kind === "FORMAT" && section) {
        const [, width] = /[aief]([1-9]\d{0,2})/i.exec(rest) ?? [];
        if (width) section.format = { width: Number(width) };
      } else if (!kind && row) section?.rows.push({ text: row, line });
    }
  }

  get names(): string[] {
    return [...this.sections.keys()];
  }

  has(name: string): boolean {
    return this.sections.has(name);
  }

  at(name: string): SourceLocation {
    return { file: this.file, line: this.sections.get(name)?.line };
  }

  /** `count` of them, if that is given. */
  numbers(name: string, count?: number, range?: NumberRange): number[] {
    const { rows, format } = this.section(name);
    const values = rows.flatMap(({ text, line }) => {
      // An editor may have changed the blanks between fields.
      const fields = text.length % format.width === 0 ? columnsOf(text, format.width) : [];
      const isAligned = fields.length > 0 && !fields.some((field) => Number.isNaN(parseNumber(field)));
      const [at, what] = [{ file: this.file, line }, `a value of ${name}`];
      return (isAligned ? fields : splitWords(text)).map((field) =>
        checkNumber(readNumber(field, what, at), what, range, at),
      );
    });
    return this.counted(name, values, count);
  }

  texts(name: string, count: number): string[] {
    const { rows, format } = this.section(name);
    const fields = rows.flatMap(({ text }) => columnsOf(text, format.width));
    // ERmod's files, and our messages, part names at blanks.
    return this.counted(name, fields, count).map((field) => field.replace(/\s/g, "_") || "_");
  }

  private section(name: string) {
    const { rows, format } = this.sections.get(name) ?? {};
    if (!rows) throw new InputError(`the section ${name} is missing; is the file cut short?`, { file: this.file });
    if (!format) throw new InputError(`the section ${name} has no %FORMAT that can be read`, this.at(name));
    return { rows, format };
  }

  private counted<Value>(name: string, values: Value[], count = values.length): Value[] {
    if (values.length === count) return values;
    throw new InputError(`${name} must have ${count} values, found ${values.length}`, this.at(name));
  }
}
