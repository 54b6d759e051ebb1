import { checkKeys, checkNumber } from "../../core/options.js";
import { randomStream } from "../../core/random.js";
import type { Part } from "../part.js";
import { type Ramp, RampSignal } from "./ramp.js";

export interface LangevinOptions {
  readonly temperature: Ramp;
  /** The time in which velocities relax. */
  readonly dampingTime: number;
  readonly group?: string;
  /** Joined with the simulation's seed. */
  readonly seed?: number;
  /** Makes the random forces sum to zero on each step. */
  readonly zeroesTotal?: boolean;
}

/** A bijection of 32 bits in which each input bit flips half of the output (Wellons's hash prospector). */
function scramble(value: number): number {
  let h = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  h = Math.imul(h ^ (h >>> 15), 0x735a2d97);
  return (h ^ (h >>> 15)) >>> 0;
}

/**
 * Adds −m v/τ and a uniform random force of variance 2 m kT/(τ Δt); an integrator such as `nve` moves the atoms.
 * The noise is a hash of the seed, the step and the atom's id, so it is the same on any back end and after a restart.
 */
export function langevin(options: LangevinOptions): Part {
  checkKeys(options, "Langevin option", ["temperature", "dampingTime", "group", "seed", "zeroesTotal"]);
  const { group, seed = 1, zeroesTotal = false } = options;
  const dampingTime = checkNumber(options.dampingTime, "the damping time", { above: 0 });
  const temperature = new RampSignal(options.temperature, "the temperature", { min: 0 });
  let key = 0;
  return {
    style: "langevin",
    signals: [temperature],
    prepare(simulation) {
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
        const first = scramble(key ^ scramble(world.step >>> 0));
        const second = scramble((first + Math.floor(world.step / 2 ** 32) + key) >>> 0);
        const rows = world.rowsIn(group);
        const total = [0, 0, 0];
        for (const row of rows) {
          const own = scramble(id[row] ^ first) + second;
          for (let axis = 0; axis < 3; axis++) {
            const uniform = (scramble((own + axis * 0x9e3779b9) >>> 0) + 0.5) / 2 ** 32 - 0.5;
            const noise = axis < world.dimension ? uniform * Math.sqrt(variance * mass[row]) : 0;
            f[3 * row + axis] += noise - friction * mass[row] * v[3 * row + axis];
            total[axis] += noise;
          }
        }
        if (zeroesTotal)
          for (const row of rows) for (let axis = 0; axis < 3; axis++) f[3 * row + axis] -= total[axis] / rows.length;
      },
    }),
    native: (world) => ({
      kind: "langevin",
      settings: { group: world.groupBit(group), key, dampingTime, zeroesTotal },
    }),
  };
}
