import { InputError } from "../../core/errors.js";
import { checkKeys, checkNumber } from "../../core/options.js";
import { randomStream } from "../../core/random.js";
import type { Part } from "../part.js";
import { type Probe, Thermometer } from "../thermometer.js";
import { stepNoise } from "./noise.js";
import { type Ramp, RampSignal } from "./ramp.js";

/** Temperature and time are in the simulation's units: K and fs for `real`. */
export interface LangevinOptions {
  readonly temperature: Ramp;
  /** The time in which velocities relax. */
  readonly dampingTime: number;
  readonly group?: string;
  /** Joined with the simulation's seed. */
  readonly seed?: number;
  /** Makes the random forces sum to zero on each step. */
  readonly zeroesTotal?: boolean;
  /**
   * Grønbech-Jensen and Farago's scheme. Positions in a harmonic well then have the right spread at any stable time
   * step, where the plain scheme makes it too wide. The kinetic temperature of fast motions reads low instead.
   */
  readonly gjf?: boolean;
  /** If it has a bias, only the rest of each velocity is damped, and components without any get no random force. */
  readonly thermometer?: Thermometer;
}

/** Adds −m v/τ and a uniform random force of variance 2 m kT/(τ Δt); an integrator such as `nve` moves the atoms. */
export function langevin(options: LangevinOptions): Part {
  checkKeys(options, "Langevin option", [
    "temperature",
    "dampingTime",
    "group",
    "seed",
    "zeroesTotal",
    "gjf",
    "thermometer",
  ]);
  const { group, seed = 1, zeroesTotal = false, gjf = false } = options;
  const dampingTime = checkNumber(options.dampingTime, "the damping time", { above: 0 });
  const temperature = new RampSignal(options.temperature, "the temperature", { min: 0 });
  let key = 0;
  let probe: Probe | undefined;
  const part: Part = {
    style: "langevin",
    thermometer: options.thermometer ?? new Thermometer({ group }),
    get signals() {
      return [temperature, ...(probe?.signals ?? [])];
    },
    prepare(simulation) {
      probe = part.thermometer?.options.bias && part.thermometer.probe(simulation);
      if (probe && gjf) throw new InputError("the scheme of Grønbech-Jensen and Farago takes no bias");
      temperature.bind(simulation.world);
      key = randomStream(simulation.seed, `langevin ${seed}`).uint32() | 0;
      if (simulation.world.dt > 2 * dampingTime)
        simulation.warn("the Langevin damping time is under half a time step, which is unstable");
    },
    js: ({ world, signals }) => ({
      postForce() {
        const { f, v, mass, id } = world.atoms;
        const friction = world.units.mv2ToEnergy / dampingTime;
        const variance = (24 * world.units.boltzmann * signals[0] * friction) / world.dt;
        const [now, next] = [stepNoise(key, world.step), stepNoise(key, world.step + 1)];
        const scale = gjf ? 1 / (1 + world.dt / (2 * dampingTime)) : 1;
        const rows = world.rowsIn(group);
        const total = [0, 0, 0];
        const biasOf = probe?.read(signals.subarray(1)).biasOf;
        for (const row of rows) {
          const bias = biasOf?.(row);
          for (let axis = 0, k = 3 * row; axis < 3; axis++, k++) {
            const draw = gjf ? (now(id[row], axis) + next(id[row], axis)) / 2 : now(id[row], axis);
            const thermal = bias ? v[k] - bias[axis] : v[k];
            const noise =
              axis < world.dimension && !(bias && thermal === 0) ? draw * (scale * Math.sqrt(variance * mass[row])) : 0;
            f[k] += noise - scale * friction * mass[row] * thermal + (scale - 1) * f[k];
            total[axis] += noise;
          }
        }
        if (zeroesTotal)
          for (const row of rows) for (let axis = 0; axis < 3; axis++) f[3 * row + axis] -= total[axis] / rows.length;
      },
    }),
    native: (world) => ({
      kind: "langevin",
      settings: { group: world.groupBit(group), key, dampingTime, zeroesTotal, isGjf: gjf, ...probe?.settings },
    }),
  };
  return part;
}
