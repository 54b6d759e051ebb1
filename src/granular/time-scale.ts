// How short a time step a contact needs.
import { planeStrainModulus } from "./mdr/state.js";
import type { Model, Part } from "./model.js";
import type { ContactKinematics, SubmodelRole } from "./submodel.js";
import { ZERO } from "./submodels/slider.js";

export interface Collision {
  readonly effectiveRadius: number;
  readonly effectiveMass: number;
  readonly speed: number;
}

/** A non-linear contact is taken to be pressed at least this far, as a share of its effective radius. */
const LEAST_STRAIN = 0.02;
const STEPS_PER_CONTACT = 10;
/** A sphere's surface gives way to friction as if it had 2/7 of the mass, because it also turns. */
const SURFACE_MASS_SHARE = 2 / 7;

const blank = ({ memory }: Pick<Part<SubmodelRole>, "memory">) => ({
  history: new Float64Array(memory.history.length),
  outputs: new Float64Array(memory.outputs.length),
});

function pressedBy(model: Model, { effectiveRadius, effectiveMass }: Collision, overlap: number) {
  const contact: ContactKinematics = {
    overlap,
    effectiveRadius,
    effectiveMass,
    normal: [0, 0, 1],
    normalVelocity: 0,
    slidingVelocity: ZERO,
    relativeSpin: ZERO,
    temperatureDifference: 0,
    timestep: 0,
    advance: false,
  };
  const elastic = model.normal.law.respond(contact, blank(model.normal));
  const damping = model.damping.law.coefficient(contact, elastic, blank(model.damping));
  // Yielding only softens, so Hertz bounds the MDR law.
  const force = model.mdr ? (2 / 3) * planeStrainModulus(model.mdr) * elastic.contactRadius * overlap : elastic.force;
  return { force, damping, contactRadius: elastic.contactRadius };
}

/**
 * A tenth of the contact's duration π√(m/k), at the stiffness that the collision reaches; a fifth of the same for the
 * tangential spring; and no more than m/η, past which damping overshoots.
 */
export function longestTimestep(model: Model, collision: Collision): number {
  const { effectiveRadius, effectiveMass, speed } = collision;
  let overlap = LEAST_STRAIN * effectiveRadius;
  const energy = (effectiveMass * speed ** 2) / 2;
  while (overlap < effectiveRadius && 0.4 * pressedBy(model, collision, overlap).force * overlap < energy)
    overlap *= 1.2;
  const { force, damping, contactRadius } = pressedBy(model, collision, overlap);
  const stiffness = Math.max((pressedBy(model, collision, 1.001 * overlap).force - force) / (0.001 * overlap), 0);
  const sliding = (model.tangential.law.springConstant?.(contactRadius) ?? 0) / SURFACE_MASS_SHARE;
  const duration = Math.PI * Math.sqrt(effectiveMass / Math.max(stiffness, sliding / 4));
  return Math.min(duration / STEPS_PER_CONTACT, effectiveMass / damping);
}
