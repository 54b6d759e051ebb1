import { InputError } from "../../core/errors.js";
import { checkChoice, checkKeys, checkNumber } from "../../core/options.js";
import { sum } from "../../core/statistics.js";
import { BOX_ENTRIES, type Box, type BoxEntry } from "../box.js";
import { copyOf } from "../flow.js";
import type { Part, Signal } from "../part.js";
import type { Simulation } from "../simulation.js";
import type { World } from "../world.js";
import { type DeformSettings, deformKernel, reshape } from "./deform-kernel.js";

/**
 * How a length or a tilt changes from its value at the start of the run, in the simulation's units. A length changes
 * about its middle, but for `final` and `delta`, whose two values are those of its lower and its upper face.
 */
export type Deformation =
  | { readonly style: "final" | "delta"; readonly value: number | readonly [number, number] }
  /** The factor by the end of the run; a speed; an engineering strain rate; a true strain rate. */
  | { readonly style: "scale" | "vel" | "erate" | "trate"; readonly value: number }
  | { readonly style: "wiggle"; readonly amplitude: number; readonly period: number }
  | { readonly style: "variable"; readonly change: Signal; readonly rate: Signal }
  /** Keeps the volume while other lengths change. */
  | { readonly style: "volume" };

/** What changes, and what the atoms do. */
export interface DeformOptions extends Readonly<Partial<Record<BoxEntry, Deformation>>> {
  /** The box changes at the end of each step that is a multiple of this; 1 by default. */
  readonly every?: number;
  /** `x`, the default, carries the atoms along. `v` changes the velocity of one that crosses a face. */
  readonly remap?: "x" | "v" | "none";
  /** Whether a tilt that passes half a box is taken back by a whole one; true by default. */
  readonly flips?: boolean;
  readonly group?: string;
}

const STYLES = ["final", "delta", "scale", "vel", "erate", "trate", "wiggle", "variable", "volume"];

/** How far the two faces have moved, and how fast they move. A tilt has changed by the difference of the two. */
interface Motion {
  readonly by: readonly [number, number];
  readonly rates: readonly [number, number];
}

interface Course {
  /** The box as the run began. */
  readonly start: Box;
  readonly world: World;
  readonly every: number;
}

const aboutMiddle = (change: number, rate: number): Motion => ({
  by: [-change / 2, change / 2],
  rates: [-rate / 2, rate / 2],
});

function checkDeformation(name: BoxEntry, own: Deformation): void {
  const { style, ...values } = own;
  const isTilt = name.length > 1;
  checkChoice(
    style,
    `the change of ${name}`,
    STYLES.filter((one) => !isTilt || (one !== "scale" && one !== "volume")),
  );
  if (style !== "variable") for (const value of Object.values(values).flat()) checkNumber(value, `a value for ${name}`);
  if (own.style === "wiggle") checkNumber(own.period, "the period", { above: 0 });
  if ((own.style === "final" || own.style === "delta") && isTilt !== (typeof own.value === "number"))
    throw new InputError(`${style} takes two values for a length, and one for a tilt`);
}

/** Entry `k` of the box on a step of the run. As in LAMMPS, a rate that is not constant is 0 until the box first changes. */
function motionOf(own: Deformation, k: number, { start, world, every }: Course, step: number): Motion {
  const [time, duration] = [step, world.lastStep].map((end) => (end - world.firstStep) * world.dt);
  const [lo, hi] = k < 3 ? [start.lo[k], start.hi[k]] : [0, start.tilt[k - 3]];
  const steady = ([a, b]: readonly number[], over: number): Motion =>
    duration > 0 ? { by: [(a * time) / over, (b * time) / over], rates: [a / over, b / over] } : aboutMiddle(0, 0);
  const growing = (change: number, over: number) => steady([-change / 2, change / 2], over);
  if (own.style === "final" || own.style === "delta") {
    const [a, b] = typeof own.value === "number" ? [0, own.value] : own.value;
    return steady(own.style === "final" ? [a - lo, b - hi] : [a, b], duration);
  }
  if (own.style === "scale") return growing((own.value - 1) * (hi - lo), duration);
  if (own.style === "vel") return growing(own.value, 1);
  if (own.style === "erate") return growing(own.value * start.lengths[[0, 1, 2, 1, 2, 2][k]], 1);
  if (time <= 0) return aboutMiddle(0, 0);
  if (own.style === "trate") {
    // As in LAMMPS, the rate is that of the length before this change.
    const before = (hi - lo) * Math.exp(own.value * Math.max(0, time - every * world.dt));
    return aboutMiddle((hi - lo) * Math.expm1(own.value * time), own.value * before);
  }
  if (own.style === "wiggle") {
    const frequency = (2 * Math.PI) / own.period;
    return aboutMiddle(
      own.amplitude * Math.sin(frequency * time),
      own.amplitude * frequency * Math.cos(frequency * time),
    );
  }
  return own.style === "variable" ? aboutMiddle(own.change.at(step), own.rate.at(step)) : aboutMiddle(0, 0);
}

/** lo, hi and the tilts, and then the nine rates of `Flow`. */
function aimsAt(changes: readonly (Deformation | undefined)[], course: Course, step: number): number[] {
  const { start } = course;
  const motions = changes.map((own, k) => (own ? motionOf(own, k, course, step) : aboutMiddle(0, 0)));
  const spread = ([lo, hi]: readonly number[]) => hi - lo;
  const lengths = start.lengths.map((length, axis) => length + spread(motions[axis].by));
  const collapsed = lengths.findIndex((length) => !(length > 0));
  if (collapsed >= 0)
    throw new InputError(`deform leaves the box no length along ${BOX_ENTRIES[collapsed]} by step ${step}`);
  const keepers = [0, 1, 2].filter((axis) => changes[axis]?.style === "volume");
  const factor = lengths.reduce((all, length, axis) => (all * start.lengths[axis]) / length, 1) ** (1 / keepers.length);
  const strainRate = -sum(lengths.map((length, axis) => spread(motions[axis].rates) / length)) / keepers.length;
  for (const axis of keepers)
    motions[axis] = aboutMiddle((factor - 1) * lengths[axis], strainRate * factor * lengths[axis]);
  return [
    ...start.lo.map((lo, axis) => lo + motions[axis].by[0]),
    ...start.hi.map((hi, axis) => hi + motions[axis].by[1]),
    ...start.tilt.map((tilt, k) => tilt + spread(motions[3 + k].by)),
    ...motions.map(({ rates }) => spread(rates)),
    ...motions.slice(0, 3).map(({ rates }) => rates[0]),
  ];
}

function checkFit({ world: { box, dimension }, fixes }: Simulation, part: Part, options: DeformOptions): void {
  for (const name of part.steers ?? []) {
    const k = BOX_ENTRIES.indexOf(name);
    if (dimension === 2 && name.includes("z")) throw new InputError(`a two-dimensional box cannot change its ${name}`);
    if (k < 3 && /[sm]/.test(box.boundary[k]))
      throw new InputError(`deform cannot change ${name}, which is shrink-wrapped`);
    if (k >= 3 && !box.isTriclinic) throw new InputError(`deform can change ${name} only in a triclinic box`);
  }
  for (const other of [...fixes.values()].filter((fix) => fix !== part)) {
    if (other.style === "deform") throw new InputError("there can be only one fix deform");
    if (other.style === "dt/reset")
      throw new InputError("deform needs a constant time step, so it cannot go with dt/reset");
    const shared = other.steers?.find((name) => options[name]);
    if (shared) throw new InputError(`both deform and ${other.style} change ${shared} of the box`);
  }
}

/** `fix deform`: changes the shape of the box during a run. */
export function deform(options: DeformOptions): Part {
  checkKeys(options, "deform option", [...BOX_ENTRIES, "every", "remap", "flips", "group"]);
  const every = checkNumber(options.every ?? 1, "the interval", { integer: true, min: 1, max: 2 ** 31 - 1 });
  const remap = checkChoice(options.remap ?? "x", "the remapping", ["x", "v", "none"]);
  const [changes, { flips = true }] = [BOX_ENTRIES.map((name) => options[name]), options];
  for (const [k, own] of changes.entries()) if (own) checkDeformation(BOX_ENTRIES[k], own);
  const lengthStyles = changes.slice(0, 3).flatMap((own) => own?.style ?? []);
  if (!changes.some(Boolean)) throw new InputError("deform needs something to change");
  if (lengthStyles.length > 0 && lengthStyles.every((style) => style === "volume"))
    throw new InputError("volume needs another length that changes");
  const variables = changes.flatMap((own) => (own?.style === "variable" ? [own.change, own.rate] : []));

  let settings: DeformSettings;
  /** The box when the fix was added, and that at the start of the last ramp. */
  let [first, ramp]: [number[], { step: number; numbers: number[] }] = [[], { step: -1, numbers: [] }];
  let aims = (_step: number): number[] => [];

  const part: Part = {
    style: "deform",
    movesBox: true,
    exertsNoForce: true,
    steers: BOX_ENTRIES.filter((name) => options[name]),
    signals: Array.from({ length: 18 }, (_, k) => ({
      at: (step) => aims(step)[k],
      needsState: () => variables.some((signal) => signal.needsState?.()),
    })),
    attach({ world }) {
      first = world.box.numbers;
    },
    detach({ world }) {
      world.flow = undefined;
    },
    prepare(simulation, state) {
      const { world } = simulation;
      checkFit(simulation, part, options);
      if (state?.first?.length === first.length && state.ramp?.length === first.length + 1)
        [first, ramp] = [[...state.first], { step: state.ramp[0], numbers: [...state.ramp.subarray(1)] }];
      if (world.firstStep === world.step) ramp = { step: world.step, numbers: world.box.numbers };
      else if (world.firstStep !== ramp.step) ramp = { step: world.firstStep, numbers: first };
      const [start, bit] = [copyOf(world.box, ramp.numbers), world.groupBit(options.group)];
      if (changes.slice(3).some((own, k) => own?.style === "trate" && start.tilt[k] === 0))
        throw new InputError("trate cannot change a tilt of 0");
      let latest = { step: Number.NaN, values: [] as number[] };
      aims = (step) => {
        const changed = Math.max(world.firstStep, step - (step % every));
        if (latest.step !== changed)
          latest = { step: changed, values: aimsAt(changes, { start, world, every }, changed) };
        return latest.values;
      };
      const end = variables.length > 0 ? undefined : aims(world.lastStep);
      if (flips && options.xy && options.yz && !options.xz && (!end || 2 * Math.abs(end[8]) > end[4] - end[1]))
        throw new InputError("a flip of yz would make xz change with xy; deform xz too, or do not flip");
      settings = { carried: remap === "x" ? bit : 0, every, flips, isSet: changes.map((own) => Number(Boolean(own))) };
      const rates = reshape(copyOf(world.box), aims(world.step), settings);
      world.flow = { rates, shiftedGroup: remap === "v" ? bit : 0 };
    },
    action: {
      nextStep: () => Infinity,
      act() {},
      save: () => ({ first: Float64Array.from(first), ramp: Float64Array.of(ramp.step, ...ramp.numbers) }),
    },
    js: (input) => deformKernel(input, settings),
    native: () => ({ kind: "deform", settings }),
  };
  return part;
}
