// The per-atom columns that contacts read and add to.

import { InputError } from "../../core/errors.js";
import { addScaled, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import type { MdrParticles } from "../../granular/mdr/assembly.js";
import { PARTICLE } from "../../granular/mdr/state.js";
import { type Encounter, reduced } from "../../granular/resolve.js";
import type { Atoms } from "../atoms.js";
import { flowAlong } from "../flow.js";
import type { World } from "../world.js";

/** The temperatures that the last force evaluation saw. Heating has moved on from them by the end of the step. */
export const CONTACT_TEMPERATURE = "contactTemperature";

/** For a sphere of a rigid body, the mass of that body, which damps its contacts; 0 for other spheres. */
export const BODY_MASS = "bodyMass";

export function contactMass(atoms: Atoms, row: number): number {
  return (atoms.has(BODY_MASS) && atoms.real(BODY_MASS)[row]) || atoms.mass[row];
}

/** What users can read of the MDR law's state, under LAMMPS's names. */
const MDR_OUTPUTS = {
  d_Ro: PARTICLE.originalRadius,
  d_psi: PARTICLE.freeShare,
  d_Velas: PARTICLE.elasticVolume,
  d_sigmaxx: PARTICLE.stressX,
  d_sigmayy: PARTICLE.stressY,
  d_sigmazz: PARTICLE.stressZ,
};

export function requireSpheres({ atoms }: World, who: string): void {
  if (!atoms.has("radius")) throw new InputError(`${who} needs atom_style sphere`);
}

export function requireTemperatures({ atoms }: World, who: string): void {
  if (atoms.has("temperature") && atoms.has("heatflow")) return;
  throw new InputError(`${who} needs temperatures: add "fix ID all property/atom temperature heatflow" before it`);
}

export function declareMdrColumns(atoms: Atoms): void {
  atoms.declare("mdr", { width: PARTICLE.length });
  for (const name of Object.keys(MDR_OUTPUTS)) atoms.declare(name, { width: 1 });
}

export const mdrParticles = (atoms: Atoms): MdrParticles => ({
  radii: atoms.real("radius"),
  states: atoms.real("mdr"),
});

export function publishMdr(atoms: Atoms): void {
  const states = atoms.real("mdr");
  for (const [name, field] of Object.entries(MDR_OUTPUTS)) {
    const column = atoms.real(name);
    for (let row = 0; row < column.length; row++) column[row] = states[row * PARTICLE.length + field];
  }
}

/** The two largest radii; 0 where there are too few spheres. */
export function largestRadii(atoms: Atoms): [number, number] {
  let [largest, next] = [0, 0];
  for (const radius of atoms.real("radius")) {
    if (radius > next) [largest, next] = radius > largest ? [radius, largest] : [largest, radius];
  }
  return [largest, next];
}

export function addTo(column: Float64Array, row: number, vector: Vector3, sign = 1): void {
  for (let axis = 0; axis < 3; axis++) column[3 * row + axis] += sign * vector[axis];
}

/** How two spheres meet. Against a partner that is in a frozen group, the free one's mass counts alone. */
export function pairEncounters(world: World, frozenBits: number) {
  const { atoms } = world;
  const { x, v, mask } = atoms;
  const mass = atoms.has(BODY_MASS) ? atoms.mass.map((_, row) => contactMass(atoms, row)) : atoms.mass;
  /** The image of a partner across a moving face moves with that face. */
  const partnerVelocity = (i: number, j: number, separation: Vector3) =>
    world.flow?.shiftedGroup
      ? addScaled(vectorAt(v, j), flowAlong(world, subtract(subtract(vectorAt(x, i), vectorAt(x, j)), separation)), 1)
      : vectorAt(v, j);
  const [radius, omega] = [atoms.real("radius"), atoms.real("omega")];
  const temperature = atoms.has(CONTACT_TEMPERATURE) ? atoms.real(CONTACT_TEMPERATURE) : undefined;
  const isFrozen = (row: number) => (mask[row] & frozenBits) !== 0;
  return (i: number, j: number, separation: Vector3): Encounter => ({
    separation,
    radius: radius[i],
    partnerRadius: radius[j],
    effectiveRadius: reduced(radius[i], radius[j]),
    effectiveMass: isFrozen(i) === isFrozen(j) ? reduced(mass[i], mass[j]) : mass[isFrozen(i) ? j : i],
    velocity: subtract(vectorAt(v, i), partnerVelocity(i, j, separation)),
    spin: vectorAt(omega, i),
    partnerSpin: vectorAt(omega, j),
    temperatureDifference: temperature ? temperature[j] - temperature[i] : 0,
  });
}

/** How a kernel's evaluation treats history. A run that resumes must leave no trace at all as it opens. */
export const steppingOf = ({ dt, isOpening, isResuming }: World) => ({
  timestep: dt,
  advance: !isOpening,
  keepsHistory: !(isOpening && isResuming),
});
