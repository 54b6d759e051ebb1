import { InputError } from "../../core/errors.js";
import type { Part } from "../part.js";
import { type Ramp, RampSignal } from "./ramp.js";

/** Keeps a two-dimensional system in its plane. */
export function enforce2d({ group }: { readonly group?: string } = {}): Part {
  const zeroed = { v: [2], f: [2], omega: [0, 1], torque: [0, 1] };
  return {
    style: "enforce2d",
    isConservative: true,
    prepare({ world }) {
      if (world.dimension !== 2) throw new InputError("enforce2d is for two dimensions");
    },
    js: ({ world }) => ({
      postForce() {
        const rows = world.rowsIn(group);
        for (const [name, axes] of Object.entries(zeroed)) {
          const values = world.atoms.has(name) ? world.atoms.real(name) : undefined;
          if (values) for (const row of rows) for (const axis of axes) values[3 * row + axis] = 0;
        }
      },
    }),
    native: (world) => ({ kind: "planar", settings: { group: world.groupBit(group) } }),
  };
}

export interface ImposedForceOptions {
  /** Along x, y and z; `undefined` leaves that component alone. */
  readonly force: readonly (Ramp | undefined)[];
  /** `set` replaces the force on each atom, and `add` adds to it. */
  readonly mode: "set" | "add";
  readonly group?: string;
}

/** Its vector is the total force on the group before it acted. */
export function imposedForce({ force, mode, group }: ImposedForceOptions): Part {
  const signals = [0, 1, 2].map((axis) => new RampSignal(force[axis] ?? 0, "the force"));
  const keep = [0, 1, 2].map((axis) => Number(mode === "add" || force[axis] === undefined));
  const part: Part = {
    style: `${mode}force`,
    signals,
    size: 3,
    isExtensive: true,
    isConservative: force.every((component) => !component),
    prepare({ world }) {
      for (const signal of signals) signal.bind(world);
    },
    vector: (simulation) => simulation.stateOf(part)?.before ?? [0, 0, 0],
    js({ world, signals: values }) {
      const before = new Float64Array(3);
      return {
        postForce() {
          const { f } = world.atoms;
          before.fill(0);
          for (const row of world.rowsIn(group)) {
            for (let axis = 0; axis < 3; axis++) {
              before[axis] += f[3 * row + axis];
              f[3 * row + axis] = keep[axis] * f[3 * row + axis] + values[axis];
            }
          }
        },
        save: () => ({ before: before.slice() }),
      };
    },
    native: (world) => ({ kind: "imposed-force", settings: { group: world.groupBit(group), keep } }),
  };
  return part;
}
