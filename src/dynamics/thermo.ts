// Totals over the whole system, in the simulation's units.
import { InputError } from "../core/errors.js";
import { sum } from "../core/statistics.js";
import type { Part } from "./part.js";
import type { Simulation } from "./simulation.js";
import { SOURCES, type Source, type Tally } from "./tally.js";
import type { World } from "./world.js";

/** Totals in the simulation's units: fs, K, kcal/mol, atm and Å³ for `real`. */
export interface Thermo {
  readonly step: number;
  readonly time: number;
  readonly temperature: number;
  readonly kineticEnergy: number;
  readonly potentialEnergy: number;
  readonly totalEnergy: number;
  /** What thermostats and barostats have taken out. With `totalEnergy` it makes the conserved quantity. */
  readonly reservoirEnergy: number;
  readonly pressure: number;
  readonly volume: number;
  /** In g/cm³ for `real` and `metal` units. */
  readonly density: number;
}

export function currentTally({ tally }: World): Tally {
  if (!tally.wantsEnergy) throw new InputError('energies and pressures are known only after a run; use "run 0" first');
  return tally;
}

/** Those of the atoms, less constraints and `extra`, which by default stands for the fixed centre of mass. */
export function degreesOfFreedom({ world, fixes }: Simulation, group = "all", extra: number = world.dimension): number {
  const bit = world.groupBit(group);
  const count = group === "all" ? world.atoms.count : world.rowsIn(group).length;
  return world.dimension * count - extra - sum([...fixes.values()].map((fix) => fix.removedFreedom?.(world, bit) ?? 0));
}

/** Σ m v ⊗ v as an energy: xx, yy, zz, xy, xz, yz. */
export function kineticTensor(world: World, group?: string): number[] {
  const [bit, { v, mass, mask }] = [world.groupBit(group), world.atoms];
  const sums = new Float64Array(6);
  for (let row = 0, k = 0; row < mask.length; row++, k += 3) {
    if (!(mask[row] & bit)) continue;
    const m = mass[row];
    sums[0] += m * v[k] * v[k];
    sums[1] += m * v[k + 1] * v[k + 1];
    sums[2] += m * v[k + 2] * v[k + 2];
    sums[3] += m * v[k] * v[k + 1];
    sums[4] += m * v[k] * v[k + 2];
    sums[5] += m * v[k + 1] * v[k + 2];
  }
  return Array.from(sums, (total) => total * world.units.mv2ToEnergy);
}

export const trace = (tensor: ArrayLike<number>) => tensor[0] + tensor[1] + tensor[2];

export function temperatureOf(world: World, twiceKinetic: number, freedom: number): number {
  return freedom > 0 ? twiceKinetic / (freedom * world.units.boltzmann) : 0;
}

export function tailOf({ pair, world }: Simulation): { energy: number; virial: number } {
  return pair?.tailOf?.(world) ?? { energy: 0, virial: 0 };
}

export function potentialEnergyOf(simulation: Simulation, sources: readonly Source[] = SOURCES): number {
  const { energy } = currentTally(simulation.world);
  const tail = sources.includes("pair") ? tailOf(simulation).energy : 0;
  const outside = sources.includes("fix") ? fixEnergyOf(simulation, (fix) => fix.counts?.energy) : 0;
  return sum(sources.map((source) => energy[source])) + tail + outside;
}

export function fixEnergyOf(simulation: Simulation, isChosen: (fix: Part) => boolean | undefined): number {
  return sum([...simulation.fixes.values()].filter(isChosen).map((fix) => fix.energyOf?.(simulation) ?? 0));
}

export function pressureTensor(
  simulation: Simulation,
  kinetic: ArrayLike<number>,
  sources: readonly Source[] = SOURCES,
): number[] {
  const { world } = simulation;
  const { virial } = currentTally(world);
  const tail = sources.includes("pair") ? tailOf(simulation).virial : 0;
  return Array.from(
    kinetic,
    (part, k) =>
      ((part + sum(sources.map((source) => virial[source][k])) + (k < 3 ? tail : 0)) *
        world.units.energyDensityToPressure) /
      world.volume,
  );
}

export function meanPressure({ dimension }: World, tensor: readonly number[]): number {
  return sum(tensor.slice(0, dimension)) / dimension;
}

export function reservoirEnergyOf(simulation: Simulation): number {
  return sum([...simulation.fixes.values()].map((fix) => fix.reservoirEnergy?.(simulation) ?? 0));
}

export function densityOf(world: World): number {
  return (sum(world.atoms.mass) * world.units.massDensity) / world.volume;
}

export function measureThermo(simulation: Simulation): Thermo {
  const { world } = simulation;
  const kinetic = kineticTensor(world);
  const [kineticEnergy, potentialEnergy] = [trace(kinetic) / 2, potentialEnergyOf(simulation)];
  return {
    step: world.step,
    time: world.time,
    temperature: temperatureOf(world, trace(kinetic), degreesOfFreedom(simulation)),
    kineticEnergy,
    potentialEnergy,
    totalEnergy: kineticEnergy + potentialEnergy,
    reservoirEnergy: reservoirEnergyOf(simulation),
    pressure: meanPressure(world, pressureTensor(simulation, kinetic)),
    volume: world.volume,
    density: densityOf(world),
  };
}
