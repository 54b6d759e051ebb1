import { InputError, quote } from "../core/errors.js";
import { didYouMean } from "../core/options.js";
import type { Signal } from "../dynamics/part.js";
import { parseNumber } from "../formats/io/fields.js";
import { numberFormatter } from "../formats/io/printf.js";
import { checkFormula, Evaluator, type Value } from "./evaluator.js";
import { type Formula, parseFormula } from "./formula.js";
import { substitute } from "./lexer.js";
import type { Script } from "./script.js";
import { NotYetKnown } from "./signals.js";

export type Variable =
  | { readonly style: "equal" | "atom"; readonly formula: Formula }
  /** `next` moves `position` on, and deletes the variable after its last value. */
  | {
      readonly style: "index" | "string" | "file";
      readonly count: number;
      position: number;
      textAt(position: number): string;
    }
  /** Each table has the value of an atom at its id. */
  | { readonly style: "atomfile"; readonly count: number; position: number; readonly tables: readonly Float64Array[] }
  /** While a script is checked: one whose definition depends on results. */
  | { readonly style: "unknown" };

const MAX_DEPTH = 50;
/** References followed for one value. Each variable may use the one before twice, which doubles the work. */
const MAX_LOOK_UPS = 1_000_000;

export function readFormula(text: string): Formula {
  const formula = parseFormula(text);
  checkFormula(formula);
  return formula;
}

export const listVariable = (style: "index" | "string", texts: readonly string[]): Variable => ({
  style,
  count: texts.length,
  position: 0,
  textAt: (position) => texts[position],
});

export class Variables {
  readonly defined = new Map<string, Variable>();
  private readonly evaluator: Evaluator;
  private readonly pending: string[] = [];
  private lookUps = 0;

  constructor(private readonly script: Script) {
    this.evaluator = new Evaluator(script);
  }

  find(name: string): Variable {
    const variable = this.defined.get(name);
    if (!variable) throw new InputError(`there is no variable ${quote(name)}${didYouMean(name, this.defined.keys())}`);
    return variable;
  }

  value(name: string, step?: number): Value {
    const variable = this.find(name);
    if (variable.style === "unknown") throw new NotYetKnown();
    if ("formula" in variable)
      return this.within(name, () => this.evaluator.evaluate(variable.formula, variable.style === "atom", step));
    if (variable.style === "atomfile")
      return Float64Array.from(
        this.script.simulation.world.atoms.id,
        (id) => variable.tables[variable.position][id] ?? 0,
      );
    const value = parseNumber(this.text(name));
    if (Number.isNaN(value))
      throw new InputError(`the variable ${name} is ${quote(this.text(name))}, which is not a number`);
    return value;
  }

  /** With `step`, as it will be then; only for a variable that does not need the state. */
  number(name: string, step?: number): number {
    return this.single(this.value(name, step), `the variable ${name}`);
  }

  needsState(name: string): boolean {
    const variable = this.find(name);
    return "formula" in variable
      ? this.within(name, () => this.evaluator.needsState(variable.formula))
      : variable.style === "unknown";
  }

  /** Moves a variable on to its next value. After the last it is deleted, and the result is false. */
  advance(name: string, styles = ["index", "file", "atomfile"]): boolean {
    const variable = this.find(name);
    if (variable.style === "unknown") throw new NotYetKnown();
    if (!("position" in variable) || !styles.includes(variable.style))
      throw new InputError(
        `${quote(name)} is not ${styles.includes("index") ? "an index or loop variable, or " : ""}a variable from a file`,
      );
    return ++variable.position < variable.count || !this.defined.delete(name);
  }

  /** For a part of a formula that is the same for all atoms. */
  signalOf(formula: Formula): Signal {
    return {
      at: (step) => this.single(this.evaluator.evaluate(formula, false, step), "a part of a formula that steers a fix"),
      needsState: () => this.evaluator.needsState(formula),
    };
  }

  text(name: string): string {
    const variable = this.find(name);
    return "textAt" in variable ? variable.textAt(variable.position) : numberFormatter("%.15g")(this.number(name));
  }

  evaluate(text: string): number {
    return this.single(this.evaluator.evaluate(readFormula(text), false), `the formula ${quote(text)}`);
  }

  substitute(text: string): string {
    return substitute(text, {
      variable: (name) => this.text(name),
      formula: (formula, format = "%.20g") => numberFormatter(format)(this.evaluate(formula)),
    });
  }

  private single(value: Value, what: string): number {
    if (typeof value !== "number")
      throw new InputError(`${what} has a value for each atom, where one number is needed`);
    return value;
  }

  private within<T>(name: string, work: () => T): T {
    if (this.pending.includes(name)) throw new InputError(`the variable ${name} depends on itself`);
    this.lookUps = this.pending.length === 0 ? 0 : this.lookUps + 1;
    if (this.pending.length >= MAX_DEPTH || this.lookUps > MAX_LOOK_UPS)
      throw new InputError(
        `variables can refer to each other at most ${MAX_DEPTH} deep, and a million times for one value`,
      );
    this.pending.push(name);
    try {
      return work();
    } finally {
      this.pending.pop();
    }
  }
}
