// Temperatures, with or without a bias: the part of each velocity that is flow, and not heat.
// A new bias is a case of `biasOf` and `freedom` here, and of `Thermal` in native/fixes/thermal.hpp.

import { InputError } from "../core/errors.js";
import { checkKeys } from "../core/options.js";
import { sum } from "../core/statistics.js";
import { subtract, type Vector3, vectorAt } from "../core/vector.js";
import type { Compute } from "./compute.js";
import { flowAt } from "./flow.js";
import { SPHERE_INERTIA } from "./granular/fixes.js";
import type { Settings, Signal } from "./part.js";
import { massMean } from "./setup/mass-mean.js";
import type { Simulation } from "./simulation.js";
import { type RegionSource, type Solid, solidOf } from "./solid.js";
import { degreesOfFreedom, kineticTensor, temperatureOf, trace } from "./thermo.js";
import type { World } from "./world.js";

/** What a temperature leaves out: the components that are false, the atoms outside a region, the group's mean velocity, or the flow of a box that is deformed. */
export type Bias =
  | { readonly kind: "partial"; readonly axes: readonly boolean[] }
  | { readonly kind: "region"; readonly region: RegionSource }
  | { readonly kind: "com" }
  | { readonly kind: "deform" };

const BIAS_KINDS = ["none", "partial", "region", "com", "deform"];

/** Whose motion a temperature measures. */
export interface ThermometerOptions {
  readonly group?: string;
  readonly bias?: Bias;
  /** Counts the rotation of spheres too, or nothing else. */
  readonly spin?: "also" | "only";
}

/** What a kernel learns from a thermometer on one step. */
export interface Reading {
  /** Σmv² of the thermal motion along each axis, as an energy. */
  readonly kinetic: number[];
  readonly freedom: number;
  biasOf(row: number): Vector3;
}

/** A thermometer, made ready for the kernels of one engine. */
export interface Probe {
  readonly signals: readonly Signal[];
  readonly settings: Settings;
  read(signals: Float64Array): Reading;
}

const ZERO: Vector3 = [0, 0, 0];
type Test = (p: Vector3) => boolean;

/** A temperature. Its vector is Σ m v ⊗ v of the thermal motion: xx, yy, zz, xy, xz, yz. */
export class Thermometer implements Compute {
  readonly size = 6;
  readonly isVectorExtensive = true;
  readonly group: string;
  /** Degrees of freedom taken off; by default those of the centre of mass. */
  extraFreedom?: number;

  constructor(readonly options: ThermometerOptions = {}) {
    checkKeys(options, "thermometer option", ["group", "bias", "spin"]);
    this.group = options.group ?? "all";
    if (options.bias && !BIAS_KINDS.includes(options.bias.kind))
      throw new InputError("a bias is partial, region, com or deform");
    if (options.bias && options.spin) throw new InputError("a temperature of spinning spheres cannot have a bias");
  }

  scalar(simulation: Simulation): number {
    return temperatureOf(simulation.world, trace(this.vector(simulation)), this.degreesOfFreedom(simulation));
  }

  degreesOfFreedom(simulation: Simulation): number {
    const [{ world }, { perAtom, offset }] = [simulation, this.freedom(simulation)];
    if (this.group === "all" && !this.options.bias) return perAtom * world.atoms.count + offset;
    return perAtom * this.rows(world, this.regionTest(world)).length + offset;
  }

  vector({ world }: Simulation): number[] {
    if (!this.options.bias && !this.options.spin) return kineticTensor(world, this.group);
    const holds = this.regionTest(world);
    return this.tensor(world, this.rows(world, holds), this.biasOf(world, holds));
  }

  /** @internal The bias of each atom, as things stand. */
  biasOf(world: World, holds = this.regionTest(world)): (row: number) => Vector3 {
    const [{ bias }, { x, v }] = [this.options, world.atoms];
    if (bias?.kind === "partial")
      return (row) =>
        vectorAt(
          vectorAt(v, row).map((speed, axis) => (bias.axes[axis] ? 0 : speed)),
          0,
        );
    if (bias?.kind === "deform") return (row) => flowAt(world, vectorAt(x, row));
    if (holds) return (row) => (holds(vectorAt(x, row)) ? ZERO : vectorAt(v, row));
    const mean = bias ? massMean(world, v, world.rowsIn(this.group)) : ZERO;
    return () => mean;
  }

  /** @internal */
  probe(simulation: Simulation): Probe {
    const [{ world }, { bias, spin }, solid] = [simulation, this.options, this.solid];
    const { perAtom, offset } = this.freedom(simulation);
    const axes = [0, 1, 2].map((axis) => Number(bias?.kind !== "partial" || Boolean(bias.axes[axis])));
    const kinds = [BIAS_KINDS.indexOf(bias?.kind ?? "none"), [undefined, "also", "only"].indexOf(spin)];
    return {
      signals: solid?.signals ?? [],
      settings: {
        ...{ thermalGroup: world.groupBit(this.group), thermalKinds: kinds, thermalAxes: axes },
        ...{ thermalFreedom: [perAtom, offset], ...solid?.settings("thermal") },
      },
      read: (signals) => {
        const holds = solid?.placed(signals).holds;
        const [rows, biasOf] = [this.rows(world, holds), this.biasOf(world, holds)];
        return {
          kinetic: this.tensor(world, rows, biasOf).slice(0, 3),
          freedom: perAtom * rows.length + offset,
          biasOf,
        };
      },
    };
  }

  /** @internal The degrees of freedom are perAtom × the atoms that count + offset. */
  freedom(simulation: Simulation): { perAtom: number; offset: number } {
    const [{ world }, { bias, spin }] = [simulation, this.options];
    const { dimension } = world;
    const extra = this.extraFreedom ?? (spin === "only" ? 0 : dimension);
    if (bias?.kind === "deform" && !world.flow?.shiftedGroup && world.tally.wantsEnergy)
      simulation.warn(
        "temp/deform takes the flow of the box off each velocity, which suits only a fix deform with remap v",
      );
    if (bias?.kind === "region") return { perAtom: dimension, offset: -extra };
    const count = this.group === "all" ? world.atoms.count : world.rowsIn(this.group).length;
    const offset = degreesOfFreedom(simulation, this.group, extra) - dimension * count;
    if (bias?.kind === "partial") {
      if (dimension === 2 && bias.axes[2]) throw new InputError("a two-dimensional temperature cannot count z");
      const perAtom = bias.axes.filter(Boolean).length;
      return { perAtom, offset: (perAtom / dimension) * offset };
    }
    if (!spin) return { perAtom: dimension, offset };
    const [radius, turns] = [world.atoms.real("radius"), dimension === 3 ? 3 : 1];
    const points = sum(world.rowsIn(this.group).map((row) => Number(radius[row] === 0)));
    return { perAtom: turns + (spin === "also" ? dimension : 0), offset: offset - turns * points };
  }

  private get solid(): Solid | undefined {
    return solidOf(this.options.bias?.kind === "region" ? this.options.bias.region : undefined);
  }

  private regionTest({ step }: World): Test | undefined {
    const { bias } = this.options;
    if (bias?.kind !== "region") return undefined;
    return (typeof bias.region === "function" ? bias.region() : bias.region).testAt(step);
  }

  private rows(world: World, holds: Test | undefined): number[] {
    const rows = world.rowsIn(this.group);
    return holds ? rows.filter((row) => holds(vectorAt(world.atoms.x, row))) : rows;
  }

  private tensor({ atoms, units }: World, rows: readonly number[], biasOf: Reading["biasOf"]): number[] {
    const [{ v, mass }, { spin }] = [atoms, this.options];
    const sums = [0, 0, 0, 0, 0, 0];
    const add = (m: number, [a, b, c]: Vector3) => {
      for (const [k, product] of [a * a, b * b, c * c, a * b, a * c, b * c].entries()) sums[k] += m * product;
    };
    for (const row of rows) {
      if (spin !== "only") add(mass[row], subtract(vectorAt(v, row), biasOf(row)));
      if (spin) add(SPHERE_INERTIA * mass[row] * atoms.real("radius")[row] ** 2, vectorAt(atoms.real("omega"), row));
    }
    return sums.map((total) => total * units.mv2ToEnergy);
  }
}

/** Multiplies the thermal part of the velocities of these rows, by a factor for each axis. */
export function scaleThermal(
  { atoms: { v } }: World,
  rows: readonly number[],
  biasOf: Reading["biasOf"],
  factors: readonly number[],
): void {
  for (const row of rows) {
    for (const [axis, bias] of biasOf(row).entries())
      v[3 * row + axis] = bias + (v[3 * row + axis] - bias) * factors[axis];
  }
}
