// FIRE: dynamics whose velocity is bent towards the force, and stopped whenever it leads uphill.
import { checkKeys, checkNumber } from "../core/options.js";
import type { World } from "./world.js";

/** The settings of FIRE, with LAMMPS's defaults. */
export interface FireOptions {
  /** The longest and the shortest step, in time steps of the simulation: 10 and 0.02. */
  readonly maxStep?: number;
  readonly minStep?: number;
  /** The steps downhill before the step may grow: 20. */
  readonly delay?: number;
  /** The factors on the step: 1.1 and 0.5. */
  readonly growth?: number;
  readonly shrinkage?: number;
  /** The first share of the velocity that is bent, and the factor on it as the step grows: 0.25 and 0.99. */
  readonly bending?: number;
  readonly bendingDecay?: number;
  /** Whether it goes half a step back from an uphill move, and keeps its step during the first delay: both true. */
  readonly stepsBack?: boolean;
  readonly waitsAtFirst?: boolean;
  /** It gives up after so many uphill moves in a row: 2000. */
  readonly maxUphill?: number;
}

const DEFAULTS = {
  ...{ maxStep: 10, minStep: 0.02, delay: 20, growth: 1.1, shrinkage: 0.5, bending: 0.25, bendingDecay: 0.99 },
  ...{ stepsBack: true, waitsAtFirst: true, maxUphill: 2000 },
};

export function resolveFire(options: FireOptions = {}): Required<FireOptions> {
  checkKeys(options, "FIRE option", Object.keys(DEFAULTS));
  const settings = { ...DEFAULTS, ...options };
  checkNumber(settings.maxStep, "the longest step", {
    min: checkNumber(settings.minStep, "the shortest step", { above: 0 }),
  });
  checkNumber(settings.growth, "the growth of the step", { min: 1 });
  for (const key of ["shrinkage", "bending", "bendingDecay"] as const)
    checkNumber(settings[key], `FIRE's ${key}`, { above: 0, max: 1 });
  for (const key of ["delay", "maxUphill"] as const)
    checkNumber(settings[key], `FIRE's ${key}`, { integer: true, min: 0 });
  return settings;
}

export function inner(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let k = 0; k < a.length; k++) total += a[k] * b[k];
  return total;
}

export const largestOf = (values: Float64Array) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

export class Fire {
  /** The moves in a row that have led downhill, or uphill. */
  downhill = 0;
  uphill = 0;
  private moves = 0;
  private dt: number;
  private bending: number;
  private velocity: Float64Array;
  private last: Float64Array;

  constructor(
    private readonly world: World,
    private readonly settings: Required<FireOptions>,
    private readonly maxMove: number,
  ) {
    [this.dt, this.bending] = [world.dt, settings.bending];
    this.velocity = this.last = new Float64Array(3 * world.atoms.count);
  }

  /** Judges the last move by the force that it led to. After one uphill, returns how to go back, if at all. */
  judge(force: Float64Array): Float64Array | undefined {
    const { settings, world } = this;
    if (this.moves++ === 0) return undefined;
    if (inner(force, this.velocity) > 0) {
      this.uphill = 0;
      if (++this.downhill <= settings.delay) return undefined;
      this.dt = Math.min(this.dt * settings.growth, settings.maxStep * world.dt);
      this.bending *= settings.bendingDecay;
      return undefined;
    }
    [this.downhill, this.uphill, this.velocity] = [0, this.uphill + 1, new Float64Array(force.length)];
    if (!settings.waitsAtFirst || this.moves > settings.delay) {
      this.bending = settings.bending;
      this.dt = Math.max(this.dt * settings.shrinkage, settings.minStep * world.dt);
    }
    return settings.stepsBack ? this.last.map((move) => -move / 2) : undefined;
  }

  /** A semi-implicit Euler step. */
  nextMove(force: Float64Array): Float64Array {
    const [{ mass }, { dt, bending }, kick] = [this.world.atoms, this, this.dt / this.world.units.mv2ToEnergy];
    const kicked = this.velocity.map((speed, k) => speed + (kick * force[k]) / mass[Math.floor(k / 3)]);
    const along = bending * Math.sqrt(inner(kicked, kicked) / inner(force, force));
    const bent = kicked.map((speed, k) => (1 - bending) * speed + along * force[k]);
    // A velocity that the limit on a move holds back would otherwise grow without bound.
    const share = Math.min(1, this.maxMove / (dt * largestOf(bent)));
    this.velocity = bent.map((speed) => speed * share);
    this.last = this.velocity.map((speed) => speed * dt);
    return this.last;
  }
}
