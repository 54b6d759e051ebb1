// Variables as fields, which kernels work out for each atom on each step.
import { InputError } from "../core/errors.js";
import { randomStream } from "../core/random.js";
import { type Field, type FieldSource, isOperation, type Operation } from "../dynamics/field.js";
import type { Formula } from "./formula.js";
import type { Script } from "./script.js";
import { UnsupportedError, type Words } from "./words.js";

const COLUMNS: Readonly<Record<string, Field>> = {
  ...Object.fromEntries(["id", "type", "mass", "radius"].map((column) => [column, { column }])),
  ...{ mol: { column: "molecule" }, q: { column: "charge" } },
  ...Object.fromEntries(
    [..."xyz"].flatMap((letter, axis) => ["", "v", "f"].map((of) => [of + letter, { column: of || "x", axis }])),
  ),
};
const MAX_PARTS = 10_000;
const apply = (operation: Operation, ...to: Field[]): Field => ({ apply: operation, to });

function compile(script: Script, variable: string): Field {
  const { variables, references } = script;
  let parts = 0;
  /** `undefined` for what is the same for all atoms. */
  const perAtom = (formula: Formula): Field | undefined => {
    if (++parts > MAX_PARTS) throw new InputError(`a per-atom formula can have at most ${MAX_PARTS} parts`);
    if (formula.kind === "number") return undefined;
    const { kind, name, operands } = formula;
    const word = operands[0]?.kind === "number" ? String(operands[0].value) : operands[0]?.name;
    if (kind === "call" && name === "gmask") return { inGroup: word };
    if (kind === "call" && name === "rmask") return { inRegion: script.region(word) };
    if (kind === "call" && (name === "random" || name === "normal")) {
      const [a, b] = operands.map(any);
      const draw = (k: number) =>
        apply("+", 0.5, { noise: randomStream(script.seed, `${variable} ${word} ${parts} ${k}`).uint32() });
      if (name === "random") return apply("+", a, apply("*", apply("-", b, a), draw(0)));
      const size = apply("sqrt", apply("*", -2, apply("ln", draw(0))));
      return apply("+", a, apply("*", b, apply("*", size, apply("cos", apply("*", 2 * Math.PI, draw(1))))));
    }
    if (kind === "call") {
      if (!isOperation(name)) return undefined;
      const inner = operands.map(perAtom);
      return inner.some(Boolean) ? apply(name, ...inner.map((field, k) => field ?? uniform(operands[k]))) : undefined;
    }
    const source = /^[cf]_/.test(name) ? references.find(name) : undefined;
    if (source?.perAtom && !source.scalar && !source.vector && operands.length < (source.size === 1 ? 1 : 2))
      throw new UnsupportedError(`a formula that steers a fix cannot use the per-atom values of ${name}`);
    if (operands.length > 0) return undefined;
    if (Object.hasOwn(COLUMNS, name)) return COLUMNS[name];
    const inner = name.startsWith("v_") ? variables.find(name.slice(2)) : undefined;
    if (inner?.style === "atomfile") return { byId: inner.tables[inner.position] };
    return inner?.style === "atom" ? any(inner.formula) : undefined;
  };
  const uniform = (formula: Formula): Field =>
    formula.kind === "number" ? formula.value : variables.signalOf(formula);
  const any = (formula: Formula): Field => perAtom(formula) ?? uniform(formula);
  // This also refuses a variable that depends on itself.
  variables.needsState(variable);
  return any({ kind: "name", name: `v_${variable}`, operands: [] });
}

/** A number, or an equal- or atom-style variable, which is looked up anew for each run. */
export function readField(words: Words, script: Script, what: string): FieldSource {
  if (!words.peek()?.startsWith("v_")) return words.number(what);
  const name = words.word(what).slice(2);
  return () => compile(script, name);
}
