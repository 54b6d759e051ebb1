// The operators and functions of formulas.
import { InputError } from "../core/errors.js";
import { sum } from "../core/statistics.js";
import { norm, subtract, vectorAt } from "../core/vector.js";
import { unwrapped } from "../dynamics/setup/change-atoms.js";
import { massMean } from "../dynamics/setup/velocities.js";
import type { World } from "../dynamics/world.js";

function guarded(isValid: boolean, complaint: string, value: number): number {
  if (!isValid) throw new InputError(`a formula ${complaint}`);
  return value;
}

const logarithm = (take: (x: number) => number) => (x: number) =>
  guarded(x > 0, "takes the logarithm of a number that is not positive", take(x));
const inverseSine = (take: (x: number) => number) => (x: number) =>
  guarded(Math.abs(x) <= 1, "takes asin or acos of a number beyond ±1", take(x));

/** The number of arguments is the function's `length`. */
export const PURE_FUNCTIONS: Readonly<Record<string, (...values: number[]) => number>> = {
  negate: (a) => -a,
  not: (a) => Number(a === 0),
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => guarded(b !== 0, "divides by zero", a / b),
  "%": (a, b) => guarded(b !== 0, "divides by zero", a % b),
  "^": (a, b) => guarded(!Number.isNaN(a ** b) && (a !== 0 || b >= 0), "takes a power that is not defined", a ** b),
  "==": (a, b) => Number(a === b),
  "!=": (a, b) => Number(a !== b),
  "<": (a, b) => Number(a < b),
  "<=": (a, b) => Number(a <= b),
  ">": (a, b) => Number(a > b),
  ">=": (a, b) => Number(a >= b),
  "&&": (a, b) => Number(a !== 0 && b !== 0),
  "||": (a, b) => Number(a !== 0 || b !== 0),
  "|^": (a, b) => Number((a !== 0) !== (b !== 0)),
  sqrt: (x) => guarded(x >= 0, "takes the root of a negative number", Math.sqrt(x)),
  exp: Math.exp,
  ln: logarithm(Math.log),
  log: logarithm(Math.log10),
  abs: Math.abs,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: inverseSine(Math.asin),
  acos: inverseSine(Math.acos),
  atan: Math.atan,
  atan2: Math.atan2,
  ceil: Math.ceil,
  floor: Math.floor,
  round: Math.round,
  ternary: (test, a, b) => (test !== 0 ? a : b),
};

/** The step at which a formula is taken, the first and last steps of the run, and the time step. */
export type Clock = Pick<World, "step" | "firstStep" | "lastStep" | "dt">;

const NEVER = Number.MAX_SAFE_INTEGER;
const elapsedTime = ({ step, firstStep, dt }: Clock) => (step - firstStep) * dt;

/** The first argument is not written in a formula. */
export const CLOCK_FUNCTIONS: Readonly<Record<string, (clock: Clock, ...values: number[]) => number>> = {
  ramp: ({ step, firstStep, lastStep }, a, b) =>
    a + (lastStep > firstStep ? (step - firstStep) / (lastStep - firstStep) : 0) * (b - a),
  vdisplace: (clock, start, speed) => start + speed * elapsedTime(clock),
  swiggle: (clock, start, amplitude, period) =>
    start + amplitude * Math.sin((2 * Math.PI * elapsedTime(clock)) / period),
  cwiggle: (clock, start, amplitude, period) =>
    start + amplitude * (1 - Math.cos((2 * Math.PI * elapsedTime(clock)) / period)),
  stagger({ step }, period, offset) {
    const lower = guarded(
      period > offset && offset > 0,
      "needs 0 < y < x in stagger(x,y)",
      Math.floor(step / period) * period,
    );
    return lower + (step - lower < offset ? offset : period);
  },
  logfreq({ step }, first, count, factor) {
    let unit = guarded(first >= 1 && count >= 1 && factor > count, "needs 0 < y < z in logfreq(x,y,z)", first);
    if (step < first) return first;
    while (step >= factor * unit) unit *= factor;
    const multiple = Math.floor(step / unit);
    return multiple < count ? (multiple + 1) * unit : unit * factor;
  },
  stride({ step }, first, last, interval) {
    const next = step < first ? first : first + (Math.floor((step - first) / interval) + 1) * interval;
    return guarded(
      first >= 0 && last >= first && interval > 0,
      "needs 0 ≤ x ≤ y and z > 0 in stride(x,y,z)",
      next > last ? NEVER : next,
    );
  },
};

interface GroupFunction {
  /** The words that may follow the group, if one must. */
  readonly choices?: readonly string[];
  evaluate(world: World, rows: number[], choice: number): number;
}

const AXES = ["x", "y", "z"];
const totalOf = (name: string): GroupFunction => ({
  evaluate: ({ atoms }, rows) => sum(rows.map((row) => atoms.real(name)[row])),
});

/** The first argument is a group, and a last one may be a region. */
export const GROUP_FUNCTIONS: Readonly<Record<string, GroupFunction>> = {
  count: { evaluate: (_, rows) => rows.length },
  mass: totalOf("mass"),
  charge: totalOf("charge"),
  xcm: { choices: AXES, evaluate: (world, rows, axis) => massMean(world, unwrapped(world), rows)[axis] },
  vcm: { choices: AXES, evaluate: (world, rows, axis) => massMean(world, world.atoms.v, rows)[axis] },
  fcm: { choices: AXES, evaluate: ({ atoms: { f } }, rows, axis) => sum(rows.map((row) => f[3 * row + axis])) },
  bound: {
    choices: AXES.flatMap((axis) => [`${axis}min`, `${axis}max`]),
    evaluate: ({ atoms: { x } }, rows, choice) =>
      rows.reduce(
        (best, row) => (choice % 2 ? Math.max : Math.min)(best, x[3 * row + (choice >> 1)]),
        choice % 2 ? -1e20 : 1e20,
      ),
  },
  gyration: {
    evaluate(world, rows) {
      const [x, { mass }] = [unwrapped(world), world.atoms];
      const centre = massMean(world, x, rows);
      return Math.sqrt(
        sum(rows.map((row) => mass[row] * norm(subtract(vectorAt(x, row), centre)) ** 2)) /
          (sum(rows.map((row) => mass[row])) || 1),
      );
    },
  },
};
