import { InputError } from "../../core/errors.js";
import { checkNumber } from "../../core/options.js";
import { type RandomStream, randomStream } from "../../core/random.js";
import { addScaled, cross, dot, scale, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import { SITE_MASS } from "../forces/virtual-sites.js";
import type { Simulation } from "../simulation.js";
import { scaleThermal, Thermometer } from "../thermometer.js";
import type { World } from "../world.js";
import { unwrapped } from "./change-atoms.js";
import { massMean } from "./mass-mean.js";

export { massMean };

export interface VelocityOptions {
  readonly group?: string;
  /** Joined with the simulation's seed. */
  readonly seed?: number;
  /** `gaussian` by default. */
  readonly distribution?: "gaussian" | "uniform";
  /** Removes the linear momentum; true by default. */
  readonly zeroMomentum?: boolean;
  readonly zeroRotation?: boolean;
  /** What measures the temperature; by default that of the group. */
  readonly thermometer?: Thermometer;
  /** Leaves the thermometer's bias as it is, and draws or scales only the rest. */
  readonly keepsBias?: boolean;
}

/** Box and Muller's transform. */
export function gaussian({ uniform }: RandomStream): number {
  return Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
}

export function zeroMomentum(world: World, rows: readonly number[]): void {
  const { v } = world.atoms;
  const mean = massMean(world, v, rows);
  for (const row of rows) for (let axis = 0; axis < 3; axis++) v[3 * row + axis] -= mean[axis];
}

export function zeroRotation(world: World, rows: readonly number[]): void {
  const [{ v, mass }, x] = [world.atoms, unwrapped(world)];
  const centre = massMean(world, x, rows);
  const axes: Vector3[] = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  let momentum: Vector3 = [0, 0, 0];
  let inertia = axes.map((axis) => scale(axis, 0));
  for (const row of rows) {
    const r = subtract(vectorAt(x, row), centre);
    momentum = addScaled(momentum, cross(r, vectorAt(v, row)), mass[row]);
    inertia = inertia.map((column, k) => addScaled(column, cross(r, cross(axes[k], r)), mass[row]));
  }
  // A trace of extra inertia makes the matrix of a straight molecule invertible.
  const size = inertia[0][0] + inertia[1][1] + inertia[2][2];
  if (size === 0) return;
  const [a, b, c] = inertia.map((column, k) => addScaled(column, axes[k], 1e-12 * size));
  const omega = scale(
    [dot(momentum, cross(b, c)), dot(momentum, cross(c, a)), dot(momentum, cross(a, b))],
    1 / dot(a, cross(b, c)),
  );
  for (const row of rows) v.set(subtract(vectorAt(v, row), cross(omega, subtract(vectorAt(x, row), centre))), 3 * row);
}

function checkMasses({ atoms: { mass, type } }: World, rows: readonly number[]): void {
  const light = rows.find((row) => !(mass[row] > 0));
  if (light !== undefined) throw new InputError(`velocities need masses, and atom type ${type[light]} has none yet`);
}

/** Scales the velocities of a group to a temperature. */
export function scaleVelocities(
  simulation: Simulation,
  temperature: number,
  group?: string,
  options: Pick<VelocityOptions, "thermometer" | "keepsBias"> = {},
): void {
  const { thermometer = new Thermometer({ group }), keepsBias } = options;
  checkNumber(temperature, "the temperature", { min: 0 });
  simulation.edit((world) => {
    const [rows, { v }] = [world.rowsIn(group), world.atoms];
    checkMasses(world, rows);
    simulation.prepareConstraints();
    const present = thermometer.scalar(simulation);
    if (present === 0 && temperature > 0)
      throw new InputError("a temperature of 0 cannot be scaled; the group is at rest or has too few atoms");
    const factor = temperature > 0 ? Math.sqrt(temperature / present) : 0;
    if (keepsBias) scaleThermal(world, rows, thermometer.biasOf(world), [factor, factor, factor]);
    else for (const row of rows) for (let k = 3 * row; k < 3 * row + 3; k++) v[k] *= factor;
  });
}

/** Draws random velocities at exactly this temperature. */
export function createVelocities(simulation: Simulation, temperature: number, options: VelocityOptions = {}): void {
  const stream = randomStream(simulation.seed, `velocities ${options.seed ?? 1}`);
  const draw = () => (options.distribution === "uniform" ? stream.uniform() - 0.5 : gaussian(stream));
  simulation.edit((world) => {
    const [rows, { v, mass }] = [world.rowsIn(options.group), world.atoms];
    const biasOf = options.keepsBias ? options.thermometer?.biasOf(world) : undefined;
    const biases = biasOf ? rows.map(biasOf) : [];
    checkMasses(world, rows);
    for (const row of rows)
      for (let axis = 0; axis < 3; axis++)
        v[3 * row + axis] = axis < world.dimension && mass[row] > SITE_MASS ? draw() / Math.sqrt(mass[row]) : 0;
    if (options.zeroMomentum ?? true) zeroMomentum(world, rows);
    if (options.zeroRotation) zeroRotation(world, rows);
    // What the thermometer does not see of the new velocities gives way to the old bias.
    const drawnBias = biasOf && options.thermometer?.biasOf(world);
    if (drawnBias) for (const row of rows) v.set(subtract(vectorAt(v, row), drawnBias(row)), 3 * row);
    scaleVelocities(simulation, temperature, options.group, { thermometer: options.thermometer });
    for (const [k, bias] of biases.entries()) v.set(addScaled(vectorAt(v, rows[k]), bias, 1), 3 * rows[k]);
  });
}
