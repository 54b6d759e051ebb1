// Thermostats and a barostat that rescale at the end of a step. An integrator such as `nve` goes with them.

import { InputError } from "../../core/errors.js";
import { checkChoice, checkKeys, checkNumber } from "../../core/options.js";
import { randomStream } from "../../core/random.js";
import { sum } from "../../core/statistics.js";
import { BOX_ENTRIES } from "../box.js";
import { Failure } from "../failure.js";
import { copyOf } from "../flow.js";
import type { Kernel, KernelInput, Part, Settings } from "../part.js";
import type { Simulation } from "../simulation.js";
import { type Probe, scaleThermal, Thermometer } from "../thermometer.js";
import { stepNoise } from "./noise.js";
import { barostatAxes, type NoseHooverOptions, readControls, tailVirialOf } from "./nose-hoover.js";
import { type Ramp, RampSignal } from "./ramp.js";

const METHODS = ["berendsen", "rescale", "csvr"] as const;

/** Temperature and time are in the simulation's units: K and fs for `real`. */
export type RescalingOptions = {
  readonly temperature: Ramp;
  readonly group?: string;
  /** By default the temperature of the group. */
  readonly thermometer?: Thermometer;
} & (
  | { readonly method: "berendsen"; readonly dampingTime: number }
  /** Stochastic rescaling, which gives the canonical ensemble. The seed is joined with the simulation's. */
  | { readonly method: "csvr"; readonly dampingTime: number; readonly seed?: number }
  /** On every `every`-th step, takes away `fraction` of the error in the temperature if that is above `window`. */
  | { readonly method: "rescale"; readonly every?: number; readonly window?: number; readonly fraction?: number }
);

/** A Gaussian number, and the sum of the squares of `count` more, by the method of Marsaglia and Tsang. */
function drawSquares(key: number, step: number, count: number): [number, number] {
  const noise = stepNoise(key, step);
  let drawn = 0;
  const uniform = () => noise(drawn++, 0) + 0.5;
  const gaussian = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const first = gaussian();
  if (count <= 0) return [first, 0];
  // A gamma number of a shape below 1 comes from one of the shape above it.
  const boost = count < 2 ? uniform() ** (2 / count) : 1;
  const d = count / 2 + (count < 2 ? 1 : 0) - 1 / 3;
  for (;;) {
    const x = gaussian();
    const v = (1 + x / Math.sqrt(9 * d)) ** 3;
    if (v > 0 && Math.log(uniform()) < (x * x) / 2 + d - d * v + d * Math.log(v)) return [first, 2 * d * v * boost];
  }
}

/** A part whose kernels read a thermometer. Its own signals come first. */
function measuringPart<Own extends Settings>(
  base: Part,
  targets: readonly RampSignal[],
  kind: string,
  settle: (simulation: Simulation) => Own,
  js: (input: KernelInput, settings: Own, read: () => ReturnType<Probe["read"]>) => Kernel,
): Part {
  let [own, probe, owner]: [Own?, Probe?, Simulation?] = [];
  const part: Part = {
    ...base,
    exertsNoForce: true,
    get signals() {
      return [...targets, ...(probe?.signals ?? [])];
    },
    prepare(simulation) {
      for (const target of targets) target.bind(simulation.world);
      [own, probe, owner] = [settle(simulation), part.thermometer?.probe(simulation), simulation];
    },
    js: (input) => js(input, own as Own, () => (probe as Probe).read(input.signals.subarray(targets.length))),
    native() {
      // Atoms or constraints may have come since the run began.
      probe = owner && part.thermometer?.probe(owner);
      return { kind, settings: { ...own, ...probe?.settings } };
    },
  };
  return part;
}

/** `fix temp/berendsen`, `temp/csvr` and `temp/rescale`. The scalar is the energy that it has taken out. */
export function rescalingThermostat(options: RescalingOptions): Part {
  const method = checkChoice(options.method, "the method", METHODS);
  const ownKeys = {
    berendsen: ["dampingTime"],
    csvr: ["dampingTime", "seed"],
    rescale: ["every", "window", "fraction"],
  };
  checkKeys(options, "thermostat option", ["method", "temperature", "group", "thermometer", ...ownKeys[method]]);
  const given = {
    every: 1,
    window: 0,
    fraction: 1,
    seed: 1,
    dampingTime: method === "rescale" ? 1 : undefined,
    ...options,
  };
  const every = checkNumber(given.every, "the interval", { integer: true, min: 1, max: 2 ** 31 - 1 });
  const [window, fraction] = [
    checkNumber(given.window, "the window", { min: 0 }),
    checkNumber(given.fraction, "the fraction", { min: 0, max: 1 }),
  ];
  const [dampingTime, { group }] = [checkNumber(given.dampingTime, "the damping time", { above: 0 }), options];
  const taken = (simulation: Simulation) => simulation.stateOf(part)?.taken?.[0] ?? 0;
  const part: Part = measuringPart(
    {
      ...{ style: `temp/${method}`, isExtensive: true, resetsVelocities: true, scalar: taken, reservoirEnergy: taken },
      thermometer: options.thermometer ?? new Thermometer({ group }),
      explain: (kind) =>
        kind === "cold" ? "a thermostat cannot scale a temperature of 0; give the atoms velocities" : undefined,
    },
    [new RampSignal(options.temperature, "the temperature", { min: 0 })],
    "rescaling thermostat",
    ({ world, seed }) => {
      if (method === "berendsen" && world.dt > dampingTime)
        throw new InputError("the damping time is shorter than the time step");
      const key = randomStream(seed, `csvr ${given.seed}`).uint32() | 0;
      return {
        group: world.groupBit(group),
        method: METHODS.indexOf(method),
        every,
        window,
        fraction,
        dampingTime,
        key,
      };
    },
    ({ world, signals, state }, { key }, read) => {
      let total = state?.taken?.[0] ?? 0;
      const squaredFactor = (now: number, freedom: number) => {
        const ratio = signals[0] / now;
        if (method === "berendsen") return 1 + (world.dt / dampingTime) * (ratio - 1);
        if (method === "rescale") return Math.abs(now - signals[0]) > window ? 1 + fraction * (ratio - 1) : 1;
        const [kept, [first, others]] = [Math.exp(-world.dt / dampingTime), drawSquares(key, world.step, freedom - 1)];
        const fresh = ((1 - kept) * ratio) / freedom;
        return (Math.sqrt(kept) + first * Math.sqrt(fresh)) ** 2 + fresh * others;
      };
      return {
        endOfStep() {
          if (world.step % every !== 0) return;
          const { kinetic, freedom, biasOf } = read();
          if (freedom < 1) return;
          if (sum(kinetic) === 0) throw new Failure("cold", []);
          const squared = squaredFactor(sum(kinetic) / (freedom * world.units.boltzmann), freedom);
          if (squared !== 1) scaleThermal(world, world.rowsIn(group), biasOf, new Array(3).fill(Math.sqrt(squared)));
          total += (sum(kinetic) * (1 - squared)) / 2;
        },
        save: () => ({ taken: Float64Array.of(total) }),
      };
    },
  );
  return part;
}

/** Pressures and times are in the simulation's units: atm and fs for `real`. */
export interface BerendsenBarostatOptions extends Pick<NoseHooverOptions, "couple" | "dilate" | "thermometer"> {
  readonly barostat: NonNullable<NoseHooverOptions["barostat"]>;
  /** The bulk modulus B. It is 10 by default, as in LAMMPS, which suits only `lj` units. */
  readonly modulus?: number;
}

/** `fix press/berendsen`: scales each length by (1 − (Δt/τ)(P₀ − P)/B)^⅓. */
export function berendsenBarostat(options: BerendsenBarostatOptions): Part {
  checkKeys(options, "barostat option", ["barostat", "couple", "dilate", "thermometer", "modulus"]);
  const [{ controls, couple, pressures }, modulus] = [
    readControls(options),
    checkNumber(options.modulus ?? 10, "the modulus", { above: 0 }),
  ];
  return measuringPart(
    {
      style: "press/berendsen",
      needsVirial: true,
      movesBox: true,
      steers: BOX_ENTRIES.filter((_, axis) => controls[axis]),
      thermometer: options.thermometer ?? new Thermometer(),
    },
    pressures,
    "berendsen barostat",
    (simulation) => {
      const { world } = simulation;
      if (world.box.isTriclinic) throw new InputError("press/berendsen needs an upright box");
      const { axes, coupling } = barostatAxes(world, controls, couple);
      const rates = controls.map((control, axis) =>
        control && axes.includes(axis) ? 1 / (control.dampingTime * modulus) : 0,
      );
      return { group: world.groupBit(options.dilate), rates, coupling, tailVirial: tailVirialOf(simulation) };
    },
    ({ world, signals }, { rates, coupling, tailVirial }, read) => ({
      endOfStep() {
        const [{ kinetic }, { box, volume, tally }, rows] = [read(), world, world.rowsIn(options.dilate)];
        const old = copyOf(box);
        for (const axis of [0, 1, 2].filter((own) => rates[own] > 0)) {
          const coupled = [0, 1, 2].filter((other) => coupling[other] === coupling[axis]);
          const inner = sum(coupled.map((other) => kinetic[other] + tally.totalVirial(other))) / coupled.length;
          const pressure = ((inner + tailVirial / volume) / volume) * world.units.energyDensityToPressure;
          const [factor, centre] = [
            Math.cbrt(1 - world.dt * rates[axis] * (signals[axis] - pressure)),
            (box.lo[axis] + box.hi[axis]) / 2,
          ];
          if (!(factor > 0.5 && factor < 2)) throw new Failure("box", []);
          const moved = (position: number) => centre + (position - centre) * factor;
          [box.lo[axis], box.hi[axis]] = [moved(box.lo[axis]), moved(box.hi[axis])];
          for (const row of rows) world.atoms.x[3 * row + axis] = moved(world.atoms.x[3 * row + axis]);
        }
        for (const follow of world.onDilation) follow(old);
      },
    }),
  );
}
