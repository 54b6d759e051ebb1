// Nosé–Hoover chains and the barostat of Martyna, Tobias and Klein, J. Chem. Phys. 101, 4177 (1994), in the splitting
// of Tuckerman et al., J. Phys. A 39, 5629 (2006).

import { sum } from "../../core/statistics.js";
import { addScaled, subtract, vectorAt } from "../../core/vector.js";
import { Failure } from "../failure.js";
import { copyOf, flowAlong } from "../flow.js";
import type { Kernel, KernelInput, Values } from "../part.js";
import { type Probe, type Reading, scaleThermal } from "../thermometer.js";
import { drift, halfKick } from "./nve.js";

export type NoseHooverSettings = {
  readonly group: number;
  /** The atoms whose kinetic energy counts: all of them under a barostat. */
  readonly measuredGroup: number;
  readonly freedom: number;
  /** The square of the thermostat's damping time. */
  readonly time2: number;
  readonly heatLinks: number;
  readonly cellLinks: number;
  readonly cellFreedom: number;
  readonly cellChainMass: number;
  /** 0 along an axis that keeps its length. */
  readonly cellMass: readonly number[];
  /** Axes with the same number share their pressure. */
  readonly coupling: readonly number[];
  readonly hasMtk: boolean;
  /** The tail correction's share of each diagonal element of the virial, times the volume. */
  readonly tailVirial: number;
  /** The drag over the damping time, for the thermostat and for the barostat. */
  readonly dragRates?: readonly number[];
  /** The atoms that move with the box, if not all do. */
  readonly dilatedGroup?: number;
  /** 1 for each tilt that another fix sets, so that it does not grow with its edge. */
  readonly heldTilts?: readonly number[];
  readonly isSllod?: true;
};

const restored = (state: Values | undefined, key: string, length: number) =>
  state?.[key]?.length === length ? state[key].slice() : new Float64Array(length);

/** Position η, velocity u and acceleration G of each link. */
class Chain {
  private readonly eta: Float64Array;
  private readonly u: Float64Array;
  private readonly g: Float64Array;

  constructor(
    state: Values | undefined,
    private readonly name: string,
    length: number,
  ) {
    [this.eta, this.u, this.g] = ["Eta", "U", "G"].map((part) => restored(state, name + part, length));
  }

  save(): Values {
    return {
      [`${this.name}Eta`]: this.eta.slice(),
      [`${this.name}U`]: this.u.slice(),
      [`${this.name}G`]: this.g.slice(),
    };
  }

  refreshAll(firstMass: number, mass: number, kT: number): void {
    for (let k = 1; k < this.u.length; k++) this.refresh(k, firstMass, mass, kT);
  }

  /** Half a step. Returns the factor for the velocities whose Σmv² is `twiceKinetic`. */
  advance(
    twiceKinetic: number,
    freedom: number,
    firstMass: number,
    mass: number,
    kT: number,
    dt: number,
    damping: number,
  ): number {
    const { eta, u, g } = this;
    if (u.length === 0) return 1;
    const kick = (k: number, kept = 1) => {
      const s = Math.exp((-(u[k + 1] ?? 0) * dt) / 8);
      u[k] = (u[k] * s + (g[k] * dt) / 4) * kept * s;
    };
    g[0] = (twiceKinetic - freedom * kT) / firstMass;
    for (let k = u.length - 1; k >= 0; k--) kick(k, damping);
    const factor = Math.exp((-u[0] * dt) / 2);
    for (let k = 0; k < u.length; k++) eta[k] += (u[k] * dt) / 2;
    g[0] = (twiceKinetic * factor * factor - freedom * kT) / firstMass;
    for (let k = 0; k < u.length; k++) {
      if (k > 0) this.refresh(k, firstMass, mass, kT);
      kick(k);
    }
    return factor;
  }

  private refresh(k: number, firstMass: number, mass: number, kT: number): void {
    this.g[k] = ((k === 1 ? firstMass : mass) * this.u[k - 1] ** 2 - kT) / mass;
  }
}

/**
 * The signals are the target temperature, the three target pressures, and those of the probe. With a probe, the first
 * half of a step goes on from the temperature that the last half left, whatever has changed the velocities since.
 */
export function noseHooverKernel(
  { world, state, signals }: KernelInput,
  settings: NoseHooverSettings,
  probe?: Probe,
): Kernel {
  let { freedom } = settings;
  // As in LAMMPS, the target kinetic energy is that of the atoms that counted when the step began.
  let targetFreedom: number | undefined;
  let [biasOf, carried]: [Reading["biasOf"] | undefined, number] = [undefined, state?.carried?.[0] ?? 0];
  const damping = (which: number) => 1 - world.dt * (settings.dragRates?.[which] ?? 0);
  const { group, time2, cellMass, cellChainMass, coupling, hasMtk } = settings;
  const [heat, cell] = [new Chain(state, "heat", settings.heatLinks), new Chain(state, "cell", settings.cellLinks)];
  const [strainRate, virial] = [restored(state, "strainRate", 3), restored(state, "virial", 3)];
  const axes = [0, 1, 2].filter((axis) => cellMass[axis] > 0);
  const kT = () => world.units.boltzmann * signals[0];
  let isVirialStale = false;
  // The barostat's chain acts before the step has begun, so it still has the temperature of the step before.
  let lastKT = state?.lastKT?.[0] ?? 0;

  const readVirial = () => {
    isVirialStale = false;
    for (const axis of axes.length > 0 ? [0, 1, 2] : []) virial[axis] = world.tally.totalVirial(axis);
  };
  const twiceKinetic = () => {
    if (probe) {
      const reading = probe.read(signals.subarray(4));
      ({ freedom, biasOf } = reading);
      return reading.kinetic;
    }
    const { v, mass, mask } = world.atoms;
    const sums = [0, 0, 0];
    for (let row = 0; row < mask.length; row++) {
      if (mask[row] & settings.measuredGroup)
        for (let axis = 0; axis < 3; axis++) sums[axis] += mass[row] * v[3 * row + axis] ** 2;
    }
    return sums.map((total) => total * world.units.mv2ToEnergy);
  };
  const scaleVelocities = (factors: readonly number[]) => {
    const { v, mask } = world.atoms;
    if (biasOf)
      return scaleThermal(
        world,
        [...mask.keys()].filter((row) => mask[row] & group),
        biasOf,
        factors,
      );
    for (let row = 0; row < mask.length; row++)
      if (mask[row] & group) for (let axis = 0; axis < 3; axis++) v[3 * row + axis] *= factors[axis];
  };
  /** SLLOD adds −½Δt (v·∇)u to the scaling of each thermal velocity v. */
  const scaleInFlow = (factor: number) => {
    const { v, mask } = world.atoms;
    for (let row = 0; row < mask.length; row++) {
      if (!biasOf || !(mask[row] & group)) continue;
      const bias = biasOf(row);
      const own = subtract(vectorAt(v, row), bias);
      v.set(addScaled(addScaled(bias, own, factor), flowAlong(world, own), -world.dt / 2), 3 * row);
    }
  };

  const thermostat = (kinetic: number[], total = sum(kinetic)) => {
    const factor =
      freedom > 0
        ? heat.advance(
            total,
            targetFreedom ?? freedom,
            freedom * kT() * time2,
            kT() * time2,
            kT(),
            world.dt,
            damping(0),
          )
        : 1;
    carried = total * factor * factor;
    if (settings.isSllod) scaleInFlow(factor);
    else scaleVelocities([factor, factor, factor]);
    return kinetic.map((along) => along * factor * factor);
  };
  const thermostatCell = (target: number) => {
    const kinetic = sum(axes.map((axis) => cellMass[axis] * strainRate[axis] ** 2));
    const factor = cell.advance(
      kinetic,
      settings.cellFreedom,
      cellChainMass,
      cellChainMass,
      target,
      world.dt,
      damping(1),
    );
    for (const axis of axes) strainRate[axis] *= factor;
  };
  const perAtom = (total: number) => (hasMtk && axes.length > 0 ? total / (axes.length * world.atoms.count) : 0);
  const pushCell = (kinetic: number[]) => {
    const correction = perAtom(sum(axes.map((axis) => kinetic[axis]))) + settings.tailVirial / world.volume;
    for (const axis of axes) {
      const coupled = axes.filter((other) => coupling[other] === coupling[axis]);
      const inner = sum(coupled.map((other) => kinetic[other] + virial[other])) / coupled.length;
      const push = inner - (signals[1 + axis] * world.volume) / world.units.energyDensityToPressure + correction;
      strainRate[axis] += ((push / cellMass[axis]) * world.dt) / 2;
      strainRate[axis] *= damping(1);
    }
  };
  const drag = () => {
    if (axes.length > 0)
      scaleVelocities([...strainRate].map((rate) => Math.exp((-(rate + perAtom(sum(strainRate))) * world.dt) / 2)));
  };
  /** Half a step of the box about its centre. The atoms that move with it keep their fractional coordinates. */
  const dilate = () => {
    if (axes.length === 0) return;
    const { box, atoms } = world;
    const old = copyOf(box);
    const fractions = Array.from({ length: atoms.count }, (_, row) => box.fractional(vectorAt(atoms.x, row)));
    for (const axis of axes) {
      const [factor, centre] = [Math.exp((strainRate[axis] * world.dt) / 2), (box.lo[axis] + box.hi[axis]) / 2];
      if (!(factor > 0.9 && factor < 1.1)) throw new Failure("box", []);
      box.lo[axis] = centre + (box.lo[axis] - centre) * factor;
      box.hi[axis] = centre + (box.hi[axis] - centre) * factor;
      for (const tilt of [[], [0], [1, 2]][axis]) if (!settings.heldTilts?.[tilt]) box.tilt[tilt] *= factor;
    }
    for (const follow of world.onDilation) follow(old);
    for (const [row, fraction] of fractions.entries())
      if (atoms.mask[row] & (settings.dilatedGroup ?? 1)) atoms.x.set(box.cartesian(fraction), 3 * row);
  };

  return {
    postForce() {
      if (!world.isOpening || world.isResuming) return;
      if (probe) carried = sum(twiceKinetic());
      heat.refreshAll(freedom * kT() * time2, kT() * time2, kT());
      cell.refreshAll(cellChainMass, cellChainMass, kT());
      lastKT = kT();
      // Constraints add to the virial after this hook.
      isVirialStale = true;
    },
    initialIntegrate() {
      if (isVirialStale) readVirial();
      thermostatCell(lastKT);
      const kinetic = twiceKinetic();
      targetFreedom = freedom;
      const scaled = thermostat(kinetic, probe && carried);
      pushCell(probe && axes.length > 0 ? twiceKinetic() : scaled);
      drag();
      halfKick(world, group);
      dilate();
      drift(world, group);
      dilate();
    },
    finalIntegrate() {
      halfKick(world, group);
      if (probe && axes.length > 0) twiceKinetic();
      drag();
      readVirial();
      const kinetic = twiceKinetic();
      pushCell(kinetic);
      thermostat(kinetic);
      lastKT = kT();
      thermostatCell(lastKT);
    },
    save() {
      if (isVirialStale) readVirial();
      return {
        strainRate: strainRate.slice(),
        virial: virial.slice(),
        lastKT: Float64Array.of(lastKT),
        ...(probe && { carried: Float64Array.of(carried) }),
        ...heat.save(),
        ...cell.save(),
      };
    },
  };
}
