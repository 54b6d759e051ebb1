import { InputError, quote } from "../core/errors.js";
import { checkChoice, didYouMean } from "../core/options.js";
import { type RandomStream, randomStream } from "../core/random.js";
import { mean, sum } from "../core/statistics.js";
import { vectorAt } from "../core/vector.js";
import { ATTRIBUTE_NAMES, attribute } from "../dynamics/output/attributes.js";
import { gaussian } from "../dynamics/setup/velocities.js";
import type { Formula } from "./formula.js";
import { CLOCK_FUNCTIONS, GROUP_FUNCTIONS, PURE_FUNCTIONS } from "./functions.js";
import { THERMO_KEYWORDS } from "./keywords.js";
import type { Script } from "./script.js";
import { UnsupportedError } from "./words.js";

/** One number, or one for each atom. */
export type Value = number | Float64Array;
type Node = Exclude<Formula, { kind: "number" }>;

const CONSTANTS: Readonly<Record<string, number>> = { PI: Math.PI, on: 1, off: 0, true: 1, false: 0, yes: 1, no: 0 };
const CLOCK_KEYWORDS = ["step", "elapsed", "elaplong", "dt", "time"];
const RANDOM_FUNCTIONS = ["random", "normal"];
const MASK_FUNCTIONS = ["gmask", "rmask"];
/** Of a vector, or of a column of an array. */
const VECTOR_FUNCTIONS: Readonly<Record<string, (values: number[]) => number>> = {
  sum,
  ave: mean,
  min: (values) => values.reduce((a, b) => Math.min(a, b), Infinity),
  max: (values) => values.reduce((a, b) => Math.max(a, b), -Infinity),
  trap: (values) => sum(values) - (values[0] + values[values.length - 1]) / 2,
};
export const FUNCTION_NAMES = [
  ...Object.keys({ ...PURE_FUNCTIONS, ...CLOCK_FUNCTIONS, ...GROUP_FUNCTIONS }).filter(
    (name) => /^\w/.test(name) && name !== "negate" && name !== "not",
  ),
  ...RANDOM_FUNCTIONS,
  ...MASK_FUNCTIONS,
  ...Object.keys(VECTOR_FUNCTIONS),
  "next",
];

const has = Object.hasOwn;
const takesNames = (name: string) =>
  name === "next" || has(VECTOR_FUNCTIONS, name) || has(GROUP_FUNCTIONS, name) || MASK_FUNCTIONS.includes(name);
const wordOf = (formula: Formula | undefined) =>
  formula?.kind === "number" ? String(formula.value) : (formula?.name ?? "");

function broadcast(values: Value[], apply: (...numbers: number[]) => number): Value {
  const column = values.find((value) => typeof value !== "number");
  if (!column) return apply(...(values as number[]));
  return column.map((_, row) => apply(...values.map((value) => (typeof value === "number" ? value : value[row]))));
}

/** Refuses a function or a keyword that does not exist. References are looked up later, when they are used. */
export function checkFormula(formula: Formula): void {
  if (formula.kind === "number") return;
  const { kind, name, operands } = formula;
  const names =
    kind === "call" ? FUNCTION_NAMES : [...Object.keys({ ...CONSTANTS, ...THERMO_KEYWORDS }), ...ATTRIBUTE_NAMES];
  const isKnown = names.includes(name) || (kind === "call" ? has(PURE_FUNCTIONS, name) : /^[cfv]_/.test(name));
  if (!isKnown)
    throw new UnsupportedError(
      `the ${kind === "call" ? "function" : "keyword"} ${quote(name)} is not supported${didYouMean(name, names)}`,
    );
  if (kind === "call" && takesNames(name)) return;
  const wanted = has(PURE_FUNCTIONS, name)
    ? PURE_FUNCTIONS[name].length
    : has(CLOCK_FUNCTIONS, name)
      ? CLOCK_FUNCTIONS[name].length - 1
      : 3;
  if (kind === "call" && operands.length !== wanted)
    throw new InputError(`${name}() takes ${wanted} arguments, found ${operands.length}`);
  operands.forEach(checkFormula);
}

/** Works out formulas against the script's variables and simulation. */
export class Evaluator {
  private readonly streams = new Map<number, RandomStream>();

  constructor(private readonly script: Script) {}

  /** Whether it depends on more than the clock, and so cannot be worked out ahead. Looks up all that it refers to. */
  needsState(formula: Formula): boolean {
    if (formula.kind === "number") return false;
    const { kind, name, operands } = formula;
    if (kind === "call" && takesNames(name)) return true;
    const isInner = operands.map((operand) => this.needsState(operand)).includes(true);
    if (kind === "call") return isInner || RANDOM_FUNCTIONS.includes(name);
    if (name.startsWith("v_")) return this.script.variables.needsState(name.slice(2)) || isInner;
    if (/^[cf]_/.test(name)) this.script.references.find(name);
    return !has(CONSTANTS, name) && !CLOCK_KEYWORDS.includes(name) && !/^[xyz]lat$/.test(name);
  }

  /** `step` takes the clock to another step. Only with `isPerAtom` can the result be a column. */
  evaluate(formula: Formula, isPerAtom: boolean, step?: number): Value {
    if (formula.kind === "number") return formula.value;
    if (formula.kind === "call" && takesNames(formula.name)) return this.ofGroup(formula);
    const values = formula.operands.map((operand) => this.evaluate(operand, isPerAtom, step));
    if (formula.kind === "name") return this.lookUp(formula.name, values, isPerAtom, step);
    const { name } = formula;
    if (has(PURE_FUNCTIONS, name)) return broadcast(values, PURE_FUNCTIONS[name]);
    if (has(CLOCK_FUNCTIONS, name))
      return broadcast(values, (...numbers) => CLOCK_FUNCTIONS[name](this.clock(step), ...numbers));
    const spread = isPerAtom ? [new Float64Array(this.script.simulation.world.atoms.count)] : [];
    return broadcast([...values, ...spread], (a, b, seed) => {
      const stream = this.streams.get(seed) ?? randomStream(this.script.seed, `formula ${seed}`);
      this.streams.set(seed, stream);
      return name === "random" ? a + (b - a) * stream.uniform() : a + b * gaussian(stream);
    });
  }

  private clock(step: number | undefined) {
    this.script.needClock();
    const { world } = this.script.simulation;
    return { step: step ?? world.step, firstStep: world.firstStep, lastStep: world.lastStep, dt: world.dt };
  }

  private lookUp(name: string, indices: Value[], isPerAtom: boolean, step: number | undefined): Value {
    const { script } = this;
    if (indices.some((index) => typeof index !== "number"))
      throw new InputError(`the index of ${name} must be one number`);
    const numbers = indices as number[];
    const isReference = /^[cfv]_/.test(name);
    if (numbers.length > 0 && !isReference && !ATTRIBUTE_NAMES.includes(name))
      throw new InputError(`${name} takes no index`);
    if (has(CONSTANTS, name)) return CONSTANTS[name];
    if (CLOCK_KEYWORDS.includes(name) && step !== undefined) {
      const { firstStep, dt } = this.clock(step);
      return name === "dt"
        ? dt
        : name === "time"
          ? script.simulation.world.timeAt(step)
          : name === "step"
            ? step
            : step - (name === "elapsed" ? script.simulation.world.runStep : firstStep);
    }
    if (has(THERMO_KEYWORDS, name)) return script.thermo.read(name);
    if (!name.startsWith("v_")) script.needResults();
    const ofAtom = (column: Value, id: number) => {
      const row = script.simulation.world.atoms.rowOf(id);
      if (typeof column === "number" || row < 0)
        throw new InputError(typeof column === "number" ? `${name} takes no index` : `there is no atom ${id}`);
      return column[row];
    };
    if (/^[cf]_/.test(name)) {
      const source = script.references.find(name);
      if (source.array && numbers.length === 2) return script.references.global(name, numbers[0], numbers[1]);
      if (!source.perAtom || (numbers.length === 0 ? source.scalar : source.vector))
        return script.references.global(name, numbers[0]);
      return isPerAtom && numbers.length < 2 && (source.size !== 1 || numbers.length === 0)
        ? script.references.column("perAtom", name, numbers[0])
        : ofAtom(script.references.column("perAtom", name, numbers[1]), numbers[0]);
    }
    const value = isReference
      ? script.variables.value(name.slice(2), step)
      : Float64Array.from(attribute(name).read(script.simulation));
    return numbers.length > 0 ? ofAtom(value, numbers[0]) : value;
  }

  private ofGroup({ name, operands }: Node): Value {
    const { script } = this;
    const words = operands.map(wordOf);
    if (name === "next") {
      script.needResults();
      const value = script.variables.value(words[0]);
      script.variables.advance(words[0], ["file", "atomfile"]);
      return value;
    }
    script.needResults();
    if (has(VECTOR_FUNCTIONS, name)) {
      const [source] = operands;
      if (operands.length > 1 || source.kind !== "name" || !/^[cf]_/.test(source.name))
        throw new InputError(`${name}() takes the vector of one compute or fix`);
      const index = source.operands[0] && Number(this.evaluate(source.operands[0], false));
      return VECTOR_FUNCTIONS[name](Array.from(script.references.vector(source.name, index)));
    }
    const { world } = script.simulation;
    const inRegion = (region: string) => {
      const holds = script.region(region).testAt(world.step);
      return (row: number) => holds(vectorAt(world.atoms.x, row));
    };
    if (MASK_FUNCTIONS.includes(name)) {
      const test =
        name === "rmask" ? inRegion(words[0]) : (row: number) => world.atoms.mask[row] & world.groupBit(words[0]);
      return Float64Array.from(world.atoms.id, (_, row) => Number(Boolean(test(row))));
    }
    const { choices, evaluate } = GROUP_FUNCTIONS[name];
    const [region, ...extra] = words.slice(choices ? 2 : 1);
    if (extra.length > 0) throw new InputError(`${name}() has too many arguments`);
    const rows = world.rowsIn(words[0]).filter(region === undefined ? () => true : inRegion(region));
    return evaluate(
      world,
      rows,
      choices ? choices.indexOf(checkChoice(words[1], `the second argument of ${name}()`, choices)) : 0,
    );
  }
}
