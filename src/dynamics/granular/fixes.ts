// Motion, gravity, freezing and heating of spheres.
import { InputError } from "../../core/errors.js";
import { checkKeys, checkNumber } from "../../core/options.js";
import { dot, norm, scale, type Vector3, vectorAt } from "../../core/vector.js";
import type { Kernel, KernelInput, Part, Signal } from "../part.js";
import type { Simulation } from "../simulation.js";
import type { World } from "../world.js";
import { addTo, requireSpheres, requireTemperatures } from "./spheres.js";

/** I/mR² */
export const SPHERE_INERTIA = 0.4;
const DISC_INERTIA = 0.5;

export const asSignal = (value: number | Signal, what: string): Signal => {
  if (typeof value === "object") return value;
  checkNumber(value, what);
  return { at: () => value };
};

/** Velocity Verlet for positions, velocities and spins: `fix nve/sphere`. `disc` takes the inertia of a disc, in 2-D. */
export function sphereIntegrator(options: { readonly group?: string; readonly disc?: boolean } = {}): Part {
  checkKeys(options, "option", ["group", "disc"]);
  const { group = "all", disc = false } = options;
  const inertiaFactor = disc ? DISC_INERTIA : SPHERE_INERTIA;
  const kick = (world: World, drift: number) => {
    const { x, v, f, mass } = world.atoms;
    const [radius, omega, torque] = ["radius", "omega", "torque"].map((name) => world.atoms.real(name));
    for (const row of world.rowsIn(group)) {
      const linear = world.dt / 2 / world.units.mv2ToEnergy / mass[row];
      const angular = linear / (inertiaFactor * radius[row] ** 2);
      for (let k = 3 * row; k < 3 * row + 3; k++) {
        v[k] += linear * f[k];
        x[k] += drift * v[k];
        omega[k] += angular * torque[k];
      }
    }
  };
  return {
    style: "nve/sphere",
    integrates: group,
    prepare({ world }) {
      requireSpheres(world, "fix nve/sphere");
      if (disc && world.dimension !== 2) throw new InputError("fix nve/sphere disc needs dimension 2");
      const [radius, { mask, id }, bit] = [world.atoms.real("radius"), world.atoms, world.groupBit(group)];
      const point = radius.findIndex((value, row) => !(value > 0) && (mask[row] & bit) !== 0);
      if (point >= 0)
        throw new InputError(`fix nve/sphere needs spheres of some size, but atom ${id[point]} is a point`);
    },
    js: ({ world }) => ({ initialIntegrate: () => kick(world, world.dt), finalIntegrate: () => kick(world, 0) }),
    native: (world) => ({ kind: "nve/sphere", settings: { group: world.groupBit(group), inertiaFactor } }),
  };
}

/** An acceleration, in the simulation's units. */
export interface GravityOptions {
  readonly group?: string;
  /** Force over mass. */
  readonly magnitude: number | Signal;
  /** It need not be a unit vector. */
  readonly direction: readonly (number | Signal)[];
  /** It then pulls on no atom, and serves only rigid bodies that are given it, and pouring. */
  readonly disabled?: boolean;
}

/** A uniform acceleration: `fix gravity`. Its scalar is the potential energy of the group, −Σ m g·x. */
export class Gravity implements Part {
  readonly style = "gravity";
  readonly isExtensive = true;
  readonly signals: readonly Signal[];
  readonly group: string;
  readonly counts = { energy: false };
  /** @internal */
  readonly isDisabled: boolean;

  constructor(options: GravityOptions) {
    checkKeys(options, "option", ["group", "magnitude", "direction", "disabled"]);
    if (options.direction?.length !== 3) throw new InputError("the direction of gravity must be three numbers");
    this.group = options.group ?? "all";
    this.isDisabled = options.disabled ?? false;
    const magnitude = asSignal(options.magnitude, "the magnitude of gravity");
    const [x, y, z] = options.direction.map((value) => asSignal(value, "the direction of gravity"));
    const accelerationAt = (step: number) => {
      const direction: Vector3 = [x.at(step), y.at(step), z.at(step)];
      if (norm(direction) === 0) throw new InputError("the direction of gravity is the zero vector");
      return scale(direction, magnitude.at(step) / norm(direction));
    };
    const needsState = () => [magnitude, x, y, z].some((signal) => signal.needsState?.());
    this.signals = [0, 1, 2].map((axis) => ({ at: (step) => accelerationAt(step)[axis], needsState }));
  }

  /** Force over mass on that step. */
  at(step: number): Vector3 {
    return vectorAt(
      this.signals.map((signal) => signal.at(step)),
      0,
    );
  }

  js({ world, signals }: KernelInput): Kernel {
    return {
      postForce: () => {
        const { f, mass } = world.atoms;
        for (const row of this.isDisabled ? [] : world.rowsIn(this.group))
          addTo(f, row, vectorAt(signals, 0), mass[row]);
      },
    };
  }

  native(world: World) {
    return { kind: "gravity", settings: { group: this.isDisabled ? 0 : world.groupBit(this.group) } };
  }

  energyOf(simulation: Simulation): number {
    return this.scalar(simulation);
  }

  scalar({ world }: Simulation): number {
    const [pull, { x, mass }] = [this.at(world.step), world.atoms];
    if (this.isDisabled) return 0;
    return world.rowsIn(this.group).reduce((sum, row) => sum - mass[row] * dot(pull, vectorAt(x, row)), 0);
  }
}

const frozenGroups = new WeakMap<Part, string>();

/** Clears the force and torque on a group, which then counts as infinitely heavy in contacts: `fix freeze`. Its vector is the force that it cleared. */
export function freeze(group: string): Part {
  const part: Part = {
    style: "freeze",
    prepare: ({ world }) => requireSpheres(world, "fix freeze"),
    size: 3,
    isExtensive: true,
    vector: (simulation) => simulation.stateOf(part)?.before ?? [0, 0, 0],
    js({ world, state }) {
      const before = Float64Array.from(state?.before ?? [0, 0, 0]);
      return {
        postForce() {
          const columns = [world.atoms.f, world.atoms.real("torque")];
          before.fill(0);
          for (const row of world.rowsIn(group)) {
            addTo(before, 0, vectorAt(columns[0], row));
            for (const column of columns) column.fill(0, 3 * row, 3 * row + 3);
          }
        },
        save: () => ({ before: before.slice() }),
      };
    },
    native: (world) => ({ kind: "freeze", settings: { group: world.groupBit(group) } }),
  };
  frozenGroups.set(part, group);
  return part;
}

export function frozenBits({ fixes, world }: Simulation): number {
  const groups = [...fixes.values()].flatMap((part) => frozenGroups.get(part) ?? []);
  return groups.reduce((bits, group) => bits | world.groupBit(group), 0);
}

/** Warms spheres by the heat that their contacts conduct: `fix heat/flow`. One specific heat, or one for each type. */
export function heatFlow(options: {
  readonly group?: string;
  readonly specificHeat: number | readonly number[];
}): Part {
  checkKeys(options, "option", ["group", "specificHeat"]);
  const { group = "all", specificHeat } = options;
  const given = [specificHeat].flat().map((value) => checkNumber(value, "the specific heat", { above: 0 }));
  const byType = ({ typeCount }: World) => {
    if (typeof specificHeat === "number") return new Float64Array(typeCount).fill(specificHeat);
    if (given.length === typeCount) return Float64Array.from(given);
    throw new InputError(`there are ${typeCount} types but ${given.length} specific heats`);
  };
  return {
    style: "heat/flow",
    prepare({ world }) {
      requireTemperatures(world, "fix heat/flow");
      byType(world);
    },
    js: ({ world }) => ({
      finalIntegrate() {
        const [{ mass, type }, heats] = [world.atoms, byType(world)];
        const [temperature, flow] = [world.atoms.real("temperature"), world.atoms.real("heatflow")];
        for (const row of world.rowsIn(group))
          temperature[row] += (world.dt * flow[row]) / (heats[type[row] - 1] * mass[row]);
      },
    }),
    native: (world) => ({
      kind: "heat/flow",
      settings: { group: world.groupBit(group), specificHeats: byType(world) },
    }),
  };
}
