// One contact: geometry once, then each submodel in turn. Pairs, walls and output all come through here.
import { addScaled, cross, dot, norm, normalize, scale, subtract, type Vector3 } from "../core/vector.js";
import type { Model } from "./model.js";
import type { ContactKinematics } from "./submodel.js";
import { ZERO } from "./submodels/slider.js";

/** A sphere and its partner. A wall is a partner with no radius, no spin and infinite mass. */
export interface Encounter {
  /** To the sphere's centre, from the partner's centre or from the nearest point of the wall. */
  readonly separation: Vector3;
  readonly radius: number;
  readonly partnerRadius: number;
  readonly effectiveRadius: number;
  readonly effectiveMass: number;
  /** Of the sphere's centre, less the partner's. */
  readonly velocity: Vector3;
  readonly spin: Vector3;
  readonly partnerSpin: Vector3;
  /** The partner's less the sphere's. */
  readonly temperatureDifference: number;
}

export interface Stepping {
  readonly timestep: number;
  readonly advance: boolean;
}

/** What one contact does to its first sphere. The partner gets the opposite force and heat. */
export interface ContactForces {
  readonly force: Vector3;
  readonly torque: Vector3;
  readonly partnerTorque: Vector3;
  /** Along the normal, damping included. Positive pushes apart. */
  readonly normalForce: number;
  readonly tangentialForce: Vector3;
  /** F_r, which gives the torque R n × F_r and no force. */
  readonly rollingForce: Vector3;
  /** About the normal. */
  readonly twistingTorque: number;
  readonly contactRadius: number;
  /** Into the first sphere, per unit time. */
  readonly heatFlow: number;
}

/** ab/(a + b): the effective radius or mass of a pair. */
export const reduced = (a: number, b: number) => (a * b) / (a + b);

/** A contact forms at δ > 0. One that has formed may last into δ < 0 as an adhesive neck. */
export function isTouching(model: Model, overlap: number, effectiveRadius: number, wasTouching: boolean): boolean {
  return overlap > 0 || (wasTouching && -overlap < (model.normal.law.neckLength?.(effectiveRadius) ?? 0));
}

function kinematics(model: Model, encounter: Encounter, { timestep, advance }: Stepping): ContactKinematics {
  const { separation, radius, partnerRadius, velocity, spin, partnerSpin } = encounter;
  const distance = norm(separation);
  const presentNormal = scale(separation, 1 / distance);
  const normal = model.isSynchronized ? normalize(addScaled(separation, velocity, -timestep / 2)) : presentNormal;
  const normalVelocity = dot(velocity, normal);
  const surfaceSpin = addScaled(scale(spin, radius), partnerSpin, partnerRadius);
  return {
    overlap: radius + partnerRadius - distance,
    effectiveRadius: encounter.effectiveRadius,
    effectiveMass: encounter.effectiveMass,
    normal,
    presentNormal: model.isSynchronized ? presentNormal : undefined,
    normalVelocity,
    slidingVelocity: subtract(addScaled(velocity, normal, -normalVelocity), cross(surfaceSpin, normal)),
    relativeSpin: subtract(spin, partnerSpin),
    temperatureDifference: encounter.temperatureDifference,
    timestep,
    advance,
  };
}

function forcesOf(model: Model, encounter: Encounter, contact: ContactKinematics): ContactForces {
  const { normal, damping, tangential, rolling, twisting, heat } = model;
  const elastic = normal.law.respond(contact, normal.memory);
  const { contactRadius, pullOffForce } = elastic;
  const eta = damping.law.coefficient(contact, elastic, damping.memory);
  const damped = elastic.force - eta * contact.normalVelocity;
  const normalForce = model.limitsDamping ? Math.max(damped, 0) : damped;
  const frictionLoad = Math.abs(pullOffForce === undefined ? normalForce : elastic.force + 2 * pullOffForce);
  const load = { contactRadius, frictionLoad, damping: eta };

  const tangentialForce = tangential.law.force(contact, load, tangential.memory);
  const rollingForce = rolling ? rolling.law.force(contact, load, rolling.memory) : ZERO;
  const twistingTorque = twisting ? twisting.law.torque(contact, load, twisting.memory) : 0;
  const n = contact.normal;
  const couple = addScaled(scale(n, twistingTorque), cross(n, rollingForce), contact.effectiveRadius);
  const arm = cross(n, tangentialForce);
  const shortening = model.isClassic || encounter.partnerRadius === 0 ? 0 : contact.overlap / 2;
  return {
    force: addScaled(tangentialForce, n, normalForce),
    torque: addScaled(couple, arm, shortening - encounter.radius),
    partnerTorque: subtract(scale(arm, shortening - encounter.partnerRadius), couple),
    normalForce,
    tangentialForce,
    rollingForce,
    twistingTorque,
    contactRadius,
    heatFlow: heat ? heat.law.flow(contact, load, heat.memory) : 0,
  };
}

/** The forces of a contact that touches. `history` is updated in place, so pass a copy to leave a run undisturbed. */
export function resolveContact(model: Model, encounter: Encounter, history: Float64Array, stepping: Stepping) {
  for (const { memory, slot } of model.parts) {
    for (let k = 0; k < slot.length; k++) memory.history[k] = history[slot.offset + k];
    for (let k = 0; k < memory.outputs.length; k++) memory.outputs[k] = 0;
  }
  const forces = forcesOf(model, encounter, kinematics(model, encounter, stepping));
  for (const { memory, slot } of model.parts) {
    for (let k = 0; k < slot.length; k++) history[slot.offset + k] = memory.history[k];
  }
  return forces;
}

/** The extra outputs of the contact that this model resolved last, in the order of `outputNames`. */
export const lastOutputs = (model: Model) => model.parts.flatMap(({ memory }) => [...memory.outputs]);
