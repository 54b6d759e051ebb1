import { InputError } from "../../core/errors.js";
import { checkKeys, checkNumber } from "../../core/options.js";
import { addScaled, norm, scale, vectorAt } from "../../core/vector.js";
import { nextMultiple } from "../output/observer.js";
import type { Part } from "../part.js";
import type { Simulation } from "../simulation.js";

export interface AdaptiveTimestepOptions {
  /** Steps between changes. */
  readonly every: number;
  /** The farthest that an atom may move in a step. */
  readonly maxDistance: number;
  /** The most that its kinetic energy may change in a step. */
  readonly maxEnergy?: number;
  readonly min?: number;
  readonly max?: number;
  readonly group?: string;
}

/** Sets the time step from the fastest atom. Its scalar is the last step on which the time step changed. */
export function adaptiveTimestep(options: AdaptiveTimestepOptions): Part {
  checkKeys(options, "time-step option", ["every", "maxDistance", "maxEnergy", "min", "max", "group"]);
  const { every, maxDistance, maxEnergy = Infinity, min = 0, max = Infinity, group } = options;
  checkNumber(every, "the interval", { integer: true, min: 1 });
  checkNumber(maxDistance, "the largest distance", { above: 0 });
  checkNumber(min, "the shortest time step", { min: 0 });
  if (options.max !== undefined) checkNumber(max, "the longest time step", { above: min });
  if (options.maxEnergy !== undefined) checkNumber(maxEnergy, "the largest change in energy", { above: 0 });
  let lastChange: number | undefined;

  const adapt = (simulation: Simulation) => {
    const { world } = simulation;
    const { v, f, mass } = world.atoms;
    let least = Infinity;
    for (const row of world.rowsIn(group)) {
      const [velocity, force] = [vectorAt(v, row), vectorAt(f, row)];
      const acceleration = scale(force, 1 / (mass[row] * world.units.mv2ToEnergy));
      const h = Math.min(
        maxDistance / norm(velocity),
        Math.sqrt((2 * maxDistance) / norm(acceleration)),
        maxEnergy / (norm(force) * norm(velocity)),
      );
      const moved = norm(addScaled(scale(velocity, h), acceleration, (h * h) / 2));
      least = Math.min(least, moved > maxDistance ? (h * maxDistance) / moved : h);
    }
    const dt = Math.min(Math.max(least, min), max);
    if (dt === Infinity)
      throw new InputError(`step ${world.step}: nothing moves, so dt/reset needs a longest time step`);
    if (dt === world.dt) return;
    lastChange = world.step;
    simulation.setTimestep(dt);
  };

  return {
    style: "dt/reset",
    prepare({ world }, state) {
      lastChange = state?.lastChange[0] ?? lastChange ?? world.step;
    },
    action: {
      nextStep: (step) => nextMultiple(step, every),
      open(simulation) {
        if (!simulation.world.isResuming) adapt(simulation);
      },
      act: adapt,
      save: () => ({ lastChange: Float64Array.of(lastChange ?? 0) }),
    },
    scalar: ({ world }) => lastChange ?? world.step,
  };
}
