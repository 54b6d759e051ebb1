// Fixes that keep a group from drifting.
import { InputError } from "../../core/errors.js";
import { checkKeys, checkNumber } from "../../core/options.js";
import { norm, vectorAt } from "../../core/vector.js";
import type { Part } from "../part.js";
import { unwrapped } from "../setup/change-atoms.js";
import { massMean } from "../setup/mass-mean.js";
import { zeroRotation } from "../setup/velocities.js";
import { kineticTensor, trace } from "../thermo.js";

/** Which motion of a group as a whole to take away. */
export interface MomentumOptions {
  /** Steps between removals; 1 by default. */
  readonly every?: number;
  /** Along x, y and z; all by default. */
  readonly linear?: readonly boolean[];
  readonly angular?: boolean;
  /** Scales the velocities back to the kinetic energy that they had. */
  readonly rescale?: boolean;
  readonly group?: string;
}

/** `fix momentum`. */
export function removeMomentum(options: MomentumOptions = {}): Part {
  checkKeys(options, "option", ["every", "linear", "angular", "rescale", "group"]);
  const { angular = false, rescale = false, group } = options;
  const every = checkNumber(options.every ?? 1, "the interval", { integer: true, min: 1, max: 2 ** 31 - 1 });
  const axes = [0, 1, 2].map((axis) => Number(options.linear?.[axis] ?? true));
  return {
    style: "momentum",
    exertsNoForce: true,
    resetsVelocities: true,
    js: ({ world }) => ({
      endOfStep() {
        if (world.step % every !== 0) return;
        const [rows, { v }, before] = [world.rowsIn(group), world.atoms, trace(kineticTensor(world, group))];
        const mean = massMean(world, v, rows);
        for (const row of rows) for (let axis = 0; axis < 3; axis++) v[3 * row + axis] -= axes[axis] * mean[axis];
        if (angular) zeroRotation(world, rows);
        const after = rescale ? trace(kineticTensor(world, group)) : 0;
        if (after > 0)
          for (const row of rows) for (let k = 3 * row; k < 3 * row + 3; k++) v[k] *= Math.sqrt(before / after);
      },
    }),
    native: (world) => ({
      kind: "momentum",
      settings: { group: world.groupBit(group), every, axes, angular, rescale },
    }),
  };
}

/** Where to hold the centre of mass of a group. */
export interface RecenterOptions {
  /** Along x, y and z: a coordinate, `initial` for where it is at the first run, or `undefined` to leave it free. */
  readonly target: readonly (number | "initial" | undefined)[];
  /** The coordinates are fractions of the box. */
  readonly isFractional?: boolean;
  readonly group?: string;
  /** The group that is moved; by default the same. */
  readonly shifted?: string;
}

/** `fix recenter`. Add it after the integrators. The vector is the last shift, and the scalar its length. */
export function recenter(options: RecenterOptions): Part {
  checkKeys(options, "option", ["target", "isFractional", "group", "shifted"]);
  const { target, isFractional = false, group, shifted = group } = options;
  for (const value of target) if (value !== undefined && value !== "initial") checkNumber(value, "the target");
  const axes = [0, 1, 2].map((axis) => Number(target[axis] !== undefined));
  const fractional = [0, 1, 2].map((axis) => Number(isFractional && typeof target[axis] === "number"));
  let initial: Float64Array | undefined;
  const point = () =>
    [0, 1, 2].map((axis) => (target[axis] === "initial" ? (initial?.[axis] ?? 0) : (target[axis] ?? 0)));
  const vector: NonNullable<Part["vector"]> = (simulation) => simulation.stateOf(part)?.shift ?? [0, 0, 0];
  const part: Part = {
    ...{ style: "recenter", exertsNoForce: true, size: 3, isExtensive: true, vector },
    scalar: (simulation) => norm(vectorAt(vector(simulation), 0)),
    action: { nextStep: () => Infinity, act() {}, save: () => ({ ...(initial && { initial }) }) },
    prepare(simulation, state) {
      const [{ world }, order] = [simulation, [...simulation.fixes.values()]];
      const rows = world.rowsIn(group);
      if (rows.length === 0) throw new InputError("the group to recenter has no atoms");
      if (order.slice(order.indexOf(part)).some((fix) => fix.integrates))
        simulation.warn("fix recenter comes before an integrator, so it acts before those atoms move");
      initial = state?.initial ?? initial ?? Float64Array.from(massMean(world, unwrapped(world), rows));
    },
    js({ world, state }) {
      let shift = Float64Array.from(state?.shift ?? [0, 0, 0]);
      return {
        initialIntegrate() {
          const [centre, { lo, hi }] = [massMean(world, unwrapped(world), world.rowsIn(group)), world.box.bounds];
          shift = Float64Array.from(point(), (to, axis) =>
            axes[axis] ? (fractional[axis] ? lo[axis] + to * (hi[axis] - lo[axis]) : to) - centre[axis] : 0,
          );
          for (const row of world.rowsIn(shifted))
            for (let axis = 0; axis < 3; axis++) world.atoms.x[3 * row + axis] += shift[axis];
        },
        save: () => ({ shift }),
      };
    },
    native: (world) => ({
      kind: "recenter",
      settings: { group: world.groupBit(group), shifted: world.groupBit(shifted), axes, fractional, point: point() },
    }),
  };
  return part;
}
