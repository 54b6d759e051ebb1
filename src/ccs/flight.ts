// One trajectory in double precision: Hamilton's equations for a particle of unit mass, x' = v and v' = force.
import { addScaled, cross, dot, norm, normalize, scale, subtract, type Vector3 } from "../core/vector.js";
import { ENDING, type IonField, type Numerics, SHOT } from "./kernel.js";
import { type Force, forceAt } from "./potential.js";

interface State {
  readonly position: Vector3;
  readonly velocity: Vector3;
  readonly here: Force;
}

export interface Deflection {
  readonly oneMinusCos: number;
  readonly ending: number;
  readonly steps: number;
}

/**
 * The direction at infinity of a particle that is leaving. The rest of its bend is the first-order impulse of a
 * potential that falls as 1/r⁴ from its present value.
 */
function asymptote(position: Vector3, velocity: Vector3, potentialOverEnergy: number): Vector3 {
  const heading = normalize(velocity);
  const outward = normalize(position);
  const aside = addScaled(outward, heading, -dot(outward, heading));
  const w2 = dot(aside, aside);
  const impulse = 2 * potentialOverEnergy * (1 / 5 + w2 * (1 / 14 + w2 * (1 / 24 + w2 * (5 / 88))));
  return normalize(addScaled(heading, aside, impulse));
}

/** Gives the particle the radial speed that it gained on its way in. Its angular momentum stays that at infinity. */
function matchEnergy(position: Vector3, velocity: Vector3, potential: number): Vector3 {
  const outward = normalize(position);
  const radial = dot(velocity, outward);
  return addScaled(velocity, outward, -Math.sqrt(Math.max(radial * radial - 2 * potential, 0)) - radial);
}

/** One step of Nyström's fourth-order method. Its length follows the gap, and shortens where the force is large. */
function step({ position: x, velocity: v, here }: State, stepScale: number, at: (position: Vector3) => Force): State {
  const a = here.force;
  const length = stepScale * (0.35 + 0.65 * Math.max(here.gap, 0));
  const h = length / Math.sqrt(dot(v, v) + 3 * norm(a) * length);
  const middle = at(addScaled(x, addScaled(v, a, h / 4), h / 2)).force;
  const end = at(addScaled(x, addScaled(v, middle, h / 2), h)).force;
  const position = addScaled(x, addScaled(v, addScaled(a, middle, 2), h / 6), h);
  const velocity = addScaled(v, addScaled(addScaled(a, middle, 4), end, 1), h / 6);
  return { position, velocity, here: at(position) };
}

/** Follows a shot until it is outside its starting sphere again. `path` collects the points on the way. */
export function flyShot(field: IonField, shot: Float64Array, numerics: Numerics, path?: Vector3[]): Deflection {
  const [energy, impact, startRadius] = [shot[SHOT.energy], shot[SHOT.impact], shot[SHOT.startRadius]];
  const across: Vector3 = [shot[SHOT.across], shot[SHOT.across + 1], shot[SHOT.across + 2]];
  const beam: Vector3 = [shot[SHOT.beam], shot[SHOT.beam + 1], shot[SHOT.beam + 2]];
  const axes = [across, beam, cross(across, beam)];
  const at = (position: Vector3) => forceAt(field, position, axes);
  const kineticEnergy = ({ velocity }: State) => dot(velocity, velocity) / 2;
  const energyError = (state: State) => kineticEnergy(state) + state.here.freeEnergy - energy;

  const start = addScaled(scale(across, impact), beam, Math.sqrt(startRadius ** 2 - impact ** 2));
  const here = at(start);
  let state: State = {
    position: start,
    velocity: matchEnergy(start, scale(beam, -Math.sqrt(2 * energy)), here.freeEnergy),
    here,
  };
  const incoming = scale(asymptote(start, scale(state.velocity, -1), here.freeEnergy / energy), -1);

  let ending: number = ENDING.escaped;
  let steps = 0;
  path?.push(start);
  for (let caution = 1; steps < numerics.maxSteps && caution >= 1e-6; ) {
    steps++;
    const next = step(state, numerics.stepScale * caution, at);
    const [kinetic, error] = [kineticEnergy(next), energyError(next)];
    // A step that changed the energy too much is taken again at half the length.
    if (!(Math.abs(error - energyError(state)) < numerics.energyTolerance * (energy + kinetic))) {
      caution /= 2;
      continue;
    }
    caution = Math.min(1.4 * caution, 1);
    // The speed is pulled back to the energy shell; without that, long orbits lose energy and never come out.
    // Near a turning point there is too little speed to correct, and the error waits for a later step.
    const factor = 1 - (0.5 * error * kinetic) / (kinetic ** 2 + 0.04 * energy ** 2 + 4 * error ** 2);
    state = { position: next.position, velocity: scale(next.velocity, factor), here: next.here };
    path?.push(state.position);
    if (state.here.isInCore) ending = ENDING.touchedCore;
    if (norm(state.position) > startRadius && dot(state.position, state.velocity) > 0) {
      const turn = subtract(asymptote(state.position, state.velocity, state.here.freeEnergy / energy), incoming);
      // |turn|²/2 is 1 − cos χ without the cancellation at small angles.
      return { oneMinusCos: dot(turn, turn) / 2, ending, steps };
    }
  }
  return { oneMinusCos: 1, ending: ENDING.lost, steps };
}
