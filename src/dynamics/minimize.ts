// Nonlinear conjugate gradients (Polak–Ribière) with a line search on the slope, which stays exact where differences of
// the energy are lost in rounding.
import { breather } from "../backend/breathe.js";
import { checkChoice, checkNumber, type TaskOptions } from "../core/options.js";
import type { Driver } from "./engine/driver.js";
import { fullTally } from "./run.js";
import type { Simulation } from "./simulation.js";
import { TALLY } from "./tally.js";
import { fixEnergyOf, potentialEnergyOf } from "./thermo.js";

/** When a minimisation stops. Forces and lengths are in the simulation's units. */
export interface MinimizeOptions extends TaskOptions {
  /** Stops when an iteration changes the energy by less than this fraction of it. 0 by default. */
  readonly energyTolerance?: number;
  /** Stops when the length of the whole force vector is below this. */
  readonly forceTolerance?: number;
  readonly maxIterations?: number;
  readonly maxEvaluations?: number;
  /** The most that a coordinate may change in one iteration; 0.1 by default. */
  readonly maxMove?: number;
  /** Conjugate gradients, the default, or steepest descent. */
  readonly method?: "cg" | "sd";
}

/** Why and where a minimisation stopped, in the simulation's units of energy and force. */
export interface MinimizeResult {
  readonly reason:
    | "energy tolerance"
    | "force tolerance"
    | "max iterations"
    | "max evaluations"
    | "no lower energy found";
  readonly initialEnergy: number;
  readonly energy: number;
  /** The length of the whole force vector. */
  readonly forceNorm: number;
  readonly iterations: number;
  readonly evaluations: number;
}

export function resolveMinimize(options: MinimizeOptions) {
  const count = { integer: true, min: 0 };
  return {
    energyTolerance: checkNumber(options.energyTolerance ?? 0, "the energy tolerance", { min: 0 }),
    forceTolerance: checkNumber(options.forceTolerance ?? 1e-6, "the force tolerance", { min: 0 }),
    maxIterations: checkNumber(options.maxIterations ?? 1000, "the number of iterations", count),
    maxEvaluations: checkNumber(options.maxEvaluations ?? 10_000, "the number of evaluations", count),
    maxMove: checkNumber(options.maxMove ?? 0.1, "the largest move", { above: 0 }),
    method: checkChoice(options.method ?? "cg", "the method", ["cg", "sd"]),
  };
}

const TRIALS = 30;
/** A trial is taken once the slope has shrunk to this fraction. */
const FLAT_ENOUGH = 0.2;

function inner(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let k = 0; k < a.length; k++) total += a[k] * b[k];
  return total;
}

/** Each iteration counts as a step, so observers see it. Velocities are left alone. */
export async function minimize(
  simulation: Simulation,
  driver: Driver,
  options: MinimizeOptions,
): Promise<MinimizeResult> {
  const { energyTolerance, forceTolerance, maxIterations, maxEvaluations, maxMove, method } = resolveMinimize(options);
  const { world } = simulation;
  const observers = [...simulation.observers.values()];
  const full = fullTally(simulation);
  const onDone = (done: number) =>
    options.onProgress?.({ fraction: done / maxIterations, message: `iteration ${done}` });
  const breathe = breather({ signal: options.signal, onDone });
  const noise = simulation.isSinglePrecision ? 1e-6 : 1e-13;
  // The forces of a wall act whether or not its energy is shown, and the line search needs the two to agree.
  const energyNow = () =>
    potentialEnergyOf(simulation) + fixEnergyOf(simulation, (fix) => fix.isConservative && !fix.counts?.energy);
  await driver.open("fresh", full);
  for (const observer of observers) await observer.open(simulation);
  const initialEnergy = energyNow();
  let [energy, force, iterations, evaluations] = [initialEnergy, world.atoms.f.slice(), 0, 0];
  let [direction, guess] = [force.slice(), Infinity];

  /** Leaves the atoms at a lower point along the direction and returns how far that is, or 0 if there is none. */
  const searchLine = async (): Promise<number> => {
    const longest = maxMove / direction.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    const start = { at: 0, energy, push: inner(force, direction) };
    let [here, low, high]: [typeof start, typeof start, typeof start | undefined] = [start, start, undefined];
    const moveTo = async (at: number) => {
      await driver.displace(
        direction.map((value) => value * (at - here.at)),
        TALLY.energy,
      );
      evaluations++;
      await breathe(iterations);
      here = { at, energy: energyNow(), push: inner(world.atoms.f, direction) };
    };
    for (let trial = 0, at = Math.min(guess, longest); trial < TRIALS && evaluations < maxEvaluations; trial++) {
      await moveTo(at);
      const isLower = here.energy <= low.energy + noise * Math.abs(low.energy);
      if (isLower && (Math.abs(here.push) <= FLAT_ENOUGH * start.push || (here.push > 0 && at === longest))) return at;
      const previous = low;
      if (isLower && here.push > 0) low = here;
      else high = here;
      const [a, b] = high ? [low, high] : [previous, low];
      const secant = a.push > b.push ? a.at + ((b.at - a.at) * a.push) / (a.push - b.push) : Infinity;
      const margin = 0.05 * (b.at - a.at);
      if (!high) at = Math.min(secant, 4 * at, longest);
      else at = high.push < 0 ? Math.min(Math.max(secant, a.at + margin), b.at - margin) : (a.at + b.at) / 2;
    }
    if (here !== low) await moveTo(low.at);
    return low.energy < start.energy ? low.at : 0;
  };

  const iterate = async (): Promise<MinimizeResult["reason"]> => {
    for (let isSteepest = true; ; ) {
      if (Math.sqrt(inner(force, force)) <= forceTolerance) return "force tolerance";
      if (iterations >= maxIterations) return "max iterations";
      if (evaluations >= maxEvaluations) return "max evaluations";
      const [oldEnergy, oldForce, moved] = [energy, force, await searchLine()];
      [energy, force] = [energyNow(), world.atoms.f.slice()];
      if (moved === 0 && isSteepest && evaluations < maxEvaluations) return "no lower energy found";
      iterations++;
      world.step++;
      const due = observers.filter((observer) => observer.due === world.step);
      if (due.length > 0 && full > TALLY.energy) await driver.displace(new Float64Array(force.length), full);
      for (const observer of due) await observer.observe(simulation);
      if (
        moved > 0 &&
        Math.abs(energy - oldEnergy) < (energyTolerance * (Math.abs(energy) + Math.abs(oldEnergy) + 1e-8)) / 2
      )
        return "energy tolerance";
      const beta =
        method === "sd" || moved === 0
          ? 0
          : Math.max(0, (inner(force, force) - inner(force, oldForce)) / inner(oldForce, oldForce));
      const next = direction.map((value, k) => force[k] + beta * value);
      isSteepest = beta === 0 || inner(next, force) <= 0;
      direction = isSteepest ? force.slice() : next;
      guess = moved || Infinity;
    }
  };

  const reason = await iterate();
  await driver.displace(new Float64Array(force.length), full);
  if (iterations < maxIterations) for (const observer of observers) await observer.endedEarly?.(simulation);
  for (const observer of observers) await observer.finish?.(simulation);
  return { reason, initialEnergy, energy, forceNorm: Math.sqrt(inner(force, force)), iterations, evaluations };
}
