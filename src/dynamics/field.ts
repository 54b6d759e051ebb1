// A number that differs from atom to atom, as a formula that both back ends can work out on every step.
import { InputError, quote } from "../core/errors.js";
import { checkNumber } from "../core/options.js";
import { vectorAt } from "../core/vector.js";
import { stepNoise } from "./fixes/noise.js";
import { type Ramp, RampSignal } from "./fixes/ramp.js";
import type { Settings, Signal } from "./part.js";
import type { Region } from "./region.js";
import { Solid } from "./solid.js";
import type { World } from "./world.js";

/** native/fixes/field.hpp has them in the same order. The number of operands is the function's `length`. */
const OPERATIONS = {
  negate: (a: number) => -a,
  not: (a: number) => Number(a === 0),
  ...{ sqrt: Math.sqrt, exp: Math.exp, ln: Math.log, log: Math.log10, abs: Math.abs },
  ...{ sin: Math.sin, cos: Math.cos, tan: Math.tan, asin: Math.asin, acos: Math.acos, atan: Math.atan },
  ...{ ceil: Math.ceil, floor: Math.floor, round: (a: number) => Math.floor(a + 0.5) },
  "+": (a: number, b: number) => a + b,
  "-": (a: number, b: number) => a - b,
  "*": (a: number, b: number) => a * b,
  "/": (a: number, b: number) => a / b,
  "%": (a: number, b: number) => a % b,
  "^": (a: number, b: number) => a ** b,
  "==": (a: number, b: number) => Number(a === b),
  "!=": (a: number, b: number) => Number(a !== b),
  "<": (a: number, b: number) => Number(a < b),
  "<=": (a: number, b: number) => Number(a <= b),
  ">": (a: number, b: number) => Number(a > b),
  ">=": (a: number, b: number) => Number(a >= b),
  "&&": (a: number, b: number) => Number(a !== 0 && b !== 0),
  "||": (a: number, b: number) => Number(a !== 0 || b !== 0),
  "|^": (a: number, b: number) => Number((a !== 0) !== (b !== 0)),
  atan2: Math.atan2,
  ternary: (test: number, a: number, b: number) => (test !== 0 ? a : b),
};
export type Operation = keyof typeof OPERATIONS;
const OPERATION_NAMES = Object.keys(OPERATIONS);
export const isOperation = (name: string): name is Operation => OPERATION_NAMES.includes(name);

/** A value for each atom: the same for all, or a formula such as `{ apply: "*", to: [0.1, { column: "x", axis: 2 }] }`. */
export type Field =
  | Ramp
  /** A per-atom column of the world, such as `x`, `v` or `charge`. */
  | { readonly column: string; readonly axis?: number }
  /** 1 for the atoms of a group or a region, and 0 for others. */
  | { readonly inGroup: string }
  | { readonly inRegion: Region }
  /** Element k is for the atom with id k; atoms past the end have 0. */
  | { readonly byId: ArrayLike<number> }
  /** Uniform on (−½, ½), and new on each step. Equal keys give equal numbers. */
  | { readonly noise: number }
  | { readonly apply: Operation; readonly to: readonly Field[] };

export const isUniform = (field: Field): field is Ramp =>
  typeof field === "number" || Array.isArray(field) || "at" in field;

const CODE = { constant: 0, signal: 1, column: 2, group: 3, region: 4, byId: 5, noise: 6, operation: 7 };
const MAX_INSTRUCTIONS = 10_000;

type Reader = (row: number) => number;

/** Some fields, made ready for one run. */
export class FieldProgram {
  readonly signals: Signal[] = [];
  readonly settings: Settings;
  private readonly binders: ((signals: Float64Array) => Reader)[];
  /** For a stack machine: rows of a code and two arguments. */
  private readonly code: number[] = [];
  private readonly extras: Record<string, Settings[string]> = {};

  constructor(
    fields: readonly Field[],
    private readonly world: World,
  ) {
    this.binders = fields.map((field) => this.compile(field));
    this.settings = { fieldCode: this.code, ...this.extras };
  }

  /** A function of the row for each field. They are good for the present step. */
  readers(signals: Float64Array): Reader[] {
    return this.binders.map((bind) => bind(signals));
  }

  private compile(field: Field): (signals: Float64Array) => Reader {
    const { world, code, extras } = this;
    const [name, at] = [`field${code.length / 3}`, this.signals.length];
    if (code.length > 3 * MAX_INSTRUCTIONS)
      throw new InputError(`a per-atom formula can have at most ${MAX_INSTRUCTIONS} parts`);
    if (typeof field === "number") {
      code.push(CODE.constant, checkNumber(field, "a number of a formula"), 0);
      return () => () => field;
    }
    if (isUniform(field)) {
      const signal = new RampSignal(field, "a variable");
      signal.bind(world);
      code.push(CODE.signal, this.signals.push(signal) - 1, 0);
      return (signals) => () => signals[at];
    }
    if ("column" in field) {
      world.atoms.column(field.column);
      const width = world.atoms.layouts.get(field.column)?.width ?? 1;
      const axis = checkNumber(field.axis ?? 0, "the axis", { integer: true, min: 0, max: width - 1 });
      extras[name] = [...field.column].map((letter) => letter.charCodeAt(0));
      code.push(CODE.column, width, axis);
      return () => (row) => world.atoms.column(field.column)[width * row + axis];
    }
    if ("inGroup" in field) {
      const bit = world.groupBit(field.inGroup);
      code.push(CODE.group, bit, 0);
      return () => (row) => Number((world.atoms.mask[row] & bit) !== 0);
    }
    if ("inRegion" in field) {
      const solid = new Solid(field.inRegion);
      this.signals.push(...solid.signals);
      Object.assign(extras, solid.settings(name));
      code.push(CODE.region, at, 0);
      return (signals) => {
        const { holds } = solid.placed(signals.subarray(at));
        return (row) => Number(holds(vectorAt(world.atoms.x, row)));
      };
    }
    if ("byId" in field) {
      extras[name] = field.byId;
      code.push(CODE.byId, 0, 0);
      return () => (row) => field.byId[world.atoms.id[row]] ?? 0;
    }
    if ("noise" in field) {
      code.push(CODE.noise, field.noise | 0, 0);
      return () => (row) => stepNoise(field.noise | 0, world.step)(world.atoms.id[row], 0);
    }
    const apply: ((...values: number[]) => number) | undefined = isOperation(field.apply)
      ? OPERATIONS[field.apply]
      : undefined;
    if (apply?.length !== field.to.length)
      throw new InputError(`there is no operation ${quote(String(field.apply))} on ${field.to.length} values`);
    const binders = field.to.map((operand) => this.compile(operand));
    code.push(CODE.operation, OPERATION_NAMES.indexOf(field.apply), 0);
    return (signals) => {
      const [a, b, c] = binders.map((bind) => bind(signals));
      return (row) => apply(a(row), b?.(row), c?.(row));
    };
  }
}

/** A field, or what makes it anew for each run. */
export type FieldSource = Field | (() => Field);
export const fieldOf = (source: FieldSource): Field => (typeof source === "function" ? source() : source);
