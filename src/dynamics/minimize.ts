// Nonlinear conjugate gradients (Polak–Ribière) with a line search on the slope, which stays exact where differences of
// the energy are lost in rounding.

import { breather } from "../backend/breathe.js";
import { InputError } from "../core/errors.js";
import { checkChoice, checkNumber, type TaskOptions } from "../core/options.js";
import type { Driver } from "./engine/driver.js";
import { BoxRelax } from "./fixes/box-relax.js";
import { Fire, type FireOptions, inner, largestOf, resolveFire } from "./minimize-fire.js";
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
  /** Conjugate gradients, the default; steepest descent; or damped dynamics, which leaves the atoms at rest. */
  readonly method?: "cg" | "sd" | "fire";
  /** What `forceTolerance` bounds: the whole force vector, the default; the force on any atom; or any component. */
  readonly norm?: "two" | "max" | "inf";
  readonly fire?: FireOptions;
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
    method: checkChoice(options.method ?? "cg", "the method", ["cg", "sd", "fire"]),
    norm: checkChoice(options.norm ?? "two", "the norm", ["two", "max", "inf"]),
    fire: resolveFire(options.fire),
  };
}

const TRIALS = 30;
/** A trial is taken once the slope has shrunk to this fraction. */
const FLAT_ENOUGH = 0.2;

/** The atoms, and the box if that is relaxed, as one vector of variables. */
function landscapeOf(simulation: Simulation, driver: Driver) {
  const { world, fixes } = simulation;
  const [cell, second] = [...fixes.values()].filter((fix) => fix instanceof BoxRelax) as (BoxRelax | undefined)[];
  if (second) throw new InputError("there can be only one fix box/relax");
  const length = 3 * world.atoms.count;
  // A strain times this is about as stiff as the position of an atom.
  const lever = Math.sqrt(world.atoms.count) * (world.volume / world.atoms.count) ** (1 / world.dimension) || 1;
  const unscaled = (force: Float64Array) => force.map((value, k) => (k < length ? value : value * lever));
  return {
    cell,
    // The forces of a wall act whether or not its energy is shown, and the line search needs the two to agree.
    energy: () =>
      potentialEnergyOf(simulation) +
      fixEnergyOf(simulation, (fix) => fix.isConservative && !fix.counts?.energy) +
      (cell?.scalar(simulation) ?? 0),
    force() {
      const onBox = cell?.forces(simulation).map((force) => force / lever) ?? [];
      const all = new Float64Array(length + onBox.length);
      all.set(world.atoms.f);
      all.set(onBox, length);
      return all;
    },
    move(by: Float64Array, tally: number = TALLY.energy) {
      const box = cell?.strained(
        world,
        by.subarray(length).map((change) => change / lever),
      );
      return driver.displace(
        by.subarray(0, length),
        tally,
        box && { box, carried: world.groupBit(cell?.options.dilate) },
      );
    },
    /** How far one iteration may go along a direction. */
    reach: (direction: Float64Array, maxMove: number) =>
      Math.min(
        maxMove / largestOf(direction.subarray(0, length)),
        cell ? (cell.maxStrain * lever) / largestOf(direction.subarray(length)) : Infinity,
      ),
    size(force: Float64Array, norm: string) {
      const own = cell ? unscaled(force) : force;
      if (norm === "two") return Math.sqrt(inner(own, own));
      let most = largestOf(own);
      for (let k = 0; k < length && norm === "max"; k += 3)
        most = Math.max(most, Math.hypot(own[k], own[k + 1], own[k + 2]));
      return most;
    },
  };
}

/** Each iteration counts as a step, so observers see it. Velocities are left alone, but by FIRE. */
export async function minimize(
  simulation: Simulation,
  driver: Driver,
  options: MinimizeOptions,
): Promise<MinimizeResult> {
  const settings = resolveMinimize(options);
  const { energyTolerance, forceTolerance, maxIterations, maxEvaluations, maxMove, method } = settings;
  const [{ world }, landscape] = [simulation, landscapeOf(simulation, driver)];
  const { cell } = landscape;
  if (cell && method === "fire") throw new InputError("fire cannot relax the box; use cg or sd");
  const observers = [...simulation.observers.values()];
  const full = fullTally(simulation);
  const onDone = (done: number) =>
    options.onProgress?.({ fraction: done / maxIterations, message: `iteration ${done}` });
  const breathe = breather({ signal: options.signal, onDone });
  const noise = simulation.isSinglePrecision ? 1e-6 : 1e-13;

  if (method === "fire") world.atoms.v.fill(0);
  await driver.open("fresh", full);
  cell?.reset(world);
  for (const observer of observers) await observer.open(simulation);
  const initialEnergy = landscape.energy();
  let [energy, force, iterations, evaluations] = [initialEnergy, landscape.force(), 0, 0];
  let [direction, guess, isSteepest] = [force.slice(), Infinity, true];
  const evaluate = async (by: Float64Array) => {
    await landscape.move(by);
    evaluations++;
    await breathe(iterations);
  };

  /** Leaves the atoms at a lower point along the direction and returns how far that is, or 0 if there is none. */
  const searchLine = async (): Promise<number> => {
    const longest = landscape.reach(direction, maxMove);
    const start = { at: 0, energy, push: inner(force, direction) };
    let [here, low, high]: [typeof start, typeof start, typeof start | undefined] = [start, start, undefined];
    const moveTo = async (at: number) => {
      await evaluate(direction.map((value) => value * (at - here.at)));
      here = { at, energy: landscape.energy(), push: inner(landscape.force(), direction) };
      // The pressure is not the slope of an energy that jumps at its cutoff, so with a box the work along the line counts too.
      if (cell && at !== low.at)
        here.energy = Math.min(here.energy, low.energy - ((low.push + here.push) * (at - low.at)) / 2);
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

  const countIteration = async () => {
    iterations++;
    world.step++;
    const due = observers.filter((observer) => observer.due === world.step);
    if (due.length > 0 && full > TALLY.energy) await landscape.move(new Float64Array(force.length), full);
    for (const observer of due) await observer.observe(simulation);
  };
  const isLevelWith = (old: number) =>
    Math.abs(energy - old) < (energyTolerance * (Math.abs(energy) + Math.abs(old) + 1e-8)) / 2;

  /** These two make one iteration, and give a reason if it is the last. */
  const descend = async (): Promise<MinimizeResult["reason"] | undefined> => {
    const [oldEnergy, oldForce, moved] = [energy, force, await searchLine()];
    [energy, force] = [landscape.energy(), landscape.force()];
    if (moved === 0 && isSteepest && evaluations < maxEvaluations) return "no lower energy found";
    await countIteration();
    if (moved > 0 && isLevelWith(oldEnergy)) return "energy tolerance";
    const resets = iterations % (cell?.options.resetEvery ?? 0) === 0;
    if (resets) {
      cell?.reset(world);
      [energy, force] = [landscape.energy(), landscape.force()];
    }
    const beta =
      method === "sd" || moved === 0 || resets
        ? 0
        : Math.max(0, (inner(force, force) - inner(force, oldForce)) / inner(oldForce, oldForce));
    const next = direction.map((value, k) => force[k] + beta * value);
    isSteepest = beta === 0 || inner(next, force) <= 0;
    direction = isSteepest ? force.slice() : next;
    guess = moved || Infinity;
    return undefined;
  };
  const coast = async (fire: Fire): Promise<MinimizeResult["reason"] | undefined> => {
    const [oldEnergy, back] = [energy, fire.judge(force)];
    if (settings.fire.maxUphill > 0 && fire.uphill > settings.fire.maxUphill) return "no lower energy found";
    if (back) await evaluate(back);
    await evaluate(fire.nextMove(back ? landscape.force() : force));
    [energy, force] = [landscape.energy(), landscape.force()];
    await countIteration();
    // Just after a stop the atoms hardly move, wherever they are.
    return fire.downhill > settings.fire.delay && isLevelWith(oldEnergy) ? "energy tolerance" : undefined;
  };

  const fire = method === "fire" ? new Fire(world, settings.fire, maxMove) : undefined;
  let reason: MinimizeResult["reason"] | undefined;
  while (!reason) {
    if (landscape.size(force, settings.norm) <= forceTolerance) reason = "force tolerance";
    else if (iterations >= maxIterations) reason = "max iterations";
    else if (evaluations >= maxEvaluations) reason = "max evaluations";
    else reason = await (fire ? coast(fire) : descend());
  }
  await landscape.move(new Float64Array(force.length), full);
  if (iterations < maxIterations) for (const observer of observers) await observer.endedEarly?.(simulation);
  for (const observer of observers) await observer.finish?.(simulation);
  return { reason, initialEnergy, energy, forceNorm: landscape.size(force, "two"), iterations, evaluations };
}
