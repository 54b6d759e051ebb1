// One trajectory in double precision: Hamilton's equations for a particle of unit mass, x' = v and v' = force,
// and for a rotor also axis' = ω × axis and ω' = torque/inertia.
import { addScaled, cross, dot, norm, normalize, scale, subtract, type Vector3 } from "../core/vector.js";
import { ENDING, type IonField, type Numerics, SHOT } from "./kernel.js";
import { type Force, forceAt } from "./potential.js";

/**
 * Fifty turns about the ion, in one sense. Round a sphere, the errors of the steps can shut such an orbit in behind its
 * centrifugal barrier. The direction in which it would leave is random by then, so 1 − cos χ is 1 on average.
 */
const LONGEST_WINDING = 100 * Math.PI;

/** The derivatives of a position or of an angle. */
interface Motion {
  readonly velocity: Vector3;
  readonly acceleration: Vector3;
  readonly jerk: Vector3;
}

interface State {
  readonly position: Vector3;
  readonly path: Motion;
  /** The three axes of the average, which stay fixed, or a rotor's axis alone. */
  readonly axes: readonly Vector3[];
  readonly rotation?: Motion;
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

// Simpson's rule. The middle of the step is predicted with the jerk from the step before, which gives fourth order
// from two new forces a step.
const toMiddle = ({ velocity, acceleration, jerk }: Motion, h: number) =>
  scale(addScaled(velocity, addScaled(acceleration, jerk, h / 6), h / 4), h / 2);

const toEnd = ({ velocity, acceleration }: Motion, h: number, middle: Vector3) =>
  scale(addScaled(velocity, addScaled(acceleration, middle, 2), h / 6), h);

const after = ({ velocity, acceleration }: Motion, h: number, middle: Vector3, end: Vector3): Motion => ({
  velocity: addScaled(velocity, addScaled(addScaled(acceleration, middle, 4), end, 1), h / 6),
  acceleration: end,
  jerk: scale(addScaled(addScaled(acceleration, middle, -4), end, 3), 1 / h),
});

/** The time to cover `length`, shortened where the acceleration is large. */
const timeFor = ({ velocity, acceleration }: Motion, length: number) =>
  length / Math.sqrt(dot(velocity, velocity) + 3 * norm(acceleration) * length);

/** The axis after turning through `angle` in time t: Rodrigues's formula, with the second term of Magnus's series. */
function turned(axis: Vector3, { velocity }: Motion, angle: Vector3, t: number, meanAcceleration: Vector3): Vector3 {
  const total = addScaled(angle, cross(velocity, meanAcceleration), -(t ** 3) / 12);
  const half = norm(total) / 2 + 1e-30;
  const vector = scale(total, Math.sin(half) / (2 * half));
  return normalize(addScaled(axis, cross(vector, addScaled(cross(vector, axis), axis, Math.cos(half))), 2));
}

function step(
  field: IonField,
  { position: start, path, axes: startAxes, rotation, here }: State,
  stepScale: number,
  totalEnergy: number,
): State {
  const open = Math.max(here.gap, 0);
  // In a deep well, a small error in the speed is a large share of what is left on the way out.
  const shallowness = Math.min((2 * totalEnergy) / dot(path.velocity, path.velocity), 1);
  const h = Math.min(
    timeFor(path, stepScale * (0.25 + 0.4 * shallowness + 0.6 * open)),
    rotation ? timeFor(rotation, stepScale * (0.7 + 0.1 * open)) : Infinity,
  );
  const middleAxes = rotation
    ? [turned(startAxes[0], rotation, toMiddle(rotation, h), h / 2, rotation.acceleration)]
    : startAxes;
  const middle = forceAt(field, addScaled(start, toMiddle(path, h), 1), middleAxes);
  const middleSpinUp = scale(middle.torque, 1 / field.inertia);

  const position = addScaled(start, toEnd(path, h, middle.force), 1);
  const axes = rotation
    ? [turned(startAxes[0], rotation, toEnd(rotation, h, middleSpinUp), h, middleSpinUp)]
    : startAxes;
  const end = forceAt(field, position, axes);
  const spun = rotation && after(rotation, h, middleSpinUp, scale(end.torque, 1 / field.inertia));
  return {
    position,
    path: after(path, h, middle.force, end.force),
    axes,
    rotation: spun && { ...spun, velocity: addScaled(spun.velocity, axes[0], -dot(axes[0], spun.velocity)) },
    here: end,
  };
}

function launch(field: IonField, shot: Float64Array): State {
  const vector = (column: number): Vector3 => [shot[column], shot[column + 1], shot[column + 2]];
  const [across, beam] = [vector(SHOT.across), vector(SHOT.beam)];
  const isRotor = field.shape === "rotor";
  const axes = isRotor ? [vector(SHOT.axis)] : [across, beam, cross(across, beam)];
  const position = addScaled(
    scale(across, shot[SHOT.impact]),
    beam,
    Math.sqrt(shot[SHOT.startRadius] ** 2 - shot[SHOT.impact] ** 2),
  );
  const here = forceAt(field, position, axes);
  const velocity = matchEnergy(position, scale(beam, -Math.sqrt(2 * shot[SHOT.energy])), here.freeEnergy);
  const jerk: Vector3 = [0, 0, 0];
  const rotation = isRotor
    ? { velocity: vector(SHOT.spin), acceleration: scale(here.torque, 1 / field.inertia), jerk }
    : undefined;
  return { position, path: { velocity, acceleration: here.force, jerk }, axes, rotation, here };
}

/** Follows a shot until it is outside its starting sphere again. `points` collects the positions on the way. */
export function flyShot(field: IonField, shot: Float64Array, numerics: Numerics, points?: Vector3[]): Deflection {
  const kineticOf = (motion?: Motion) => (motion ? dot(motion.velocity, motion.velocity) / 2 : 0);
  const kineticEnergy = ({ path, rotation }: State) => kineticOf(path) + field.inertia * kineticOf(rotation);

  let state = launch(field, shot);
  const total = shot[SHOT.energy] + field.inertia * kineticOf(state.rotation);
  const energyError = (of: State) => kineticEnergy(of) + of.here.freeEnergy - total;
  const incoming = scale(
    asymptote(state.position, scale(state.path.velocity, -1), state.here.freeEnergy / shot[SHOT.energy]),
    -1,
  );

  let ending: number = ENDING.escaped;
  let steps = 0;
  let previousError = 0;
  let winding: Vector3 = [0, 0, 0];
  points?.push(state.position);
  for (let caution = 1; steps < numerics.maxSteps && caution >= 1e-6; ) {
    steps++;
    const next = step(field, state, numerics.stepScale * caution, total);
    const [kinetic, error] = [kineticEnergy(next), energyError(next)];
    // A step that changed the energy too much is taken again at half the length.
    if (!(Math.abs(error - previousError) < numerics.energyTolerance * (total + kinetic))) {
      caution /= 2;
      continue;
    }
    caution = Math.min(1.4 * caution, 1);
    // The speed is pulled back to the energy shell; without that, long orbits lose energy and never come out.
    // Near a turning point there is too little speed to correct, and the error waits for a later step.
    // A rotor is pulled gently, or the errors of its spin would be paid for by its speed.
    const factor =
      1 - ((next.rotation ? 0.05 : 0.5) * error * kinetic) / (kinetic ** 2 + 0.04 * total ** 2 + 4 * error ** 2);
    const pulled = (motion: Motion) => ({ ...motion, velocity: scale(motion.velocity, factor) });
    // The added 1 Å² keeps a path through the origin from counting as many turns.
    winding = addScaled(winding, cross(state.position, next.position), 1 / (dot(state.position, state.position) + 1));
    state = { ...next, path: pulled(next.path), rotation: next.rotation && pulled(next.rotation) };
    previousError = energyError(state);
    points?.push(state.position);

    const { position, path, here } = state;
    if (here.isInCore) ending = ENDING.touchedCore;
    if (norm(winding) > LONGEST_WINDING) return { oneMinusCos: 1, ending, steps };
    // A rotor may have given up so much speed that the ion can still turn it back.
    if (
      norm(position) > shot[SHOT.startRadius] &&
      dot(position, path.velocity) > 0 &&
      kineticOf(path) > -4 * here.freeEnergy
    ) {
      const turn = subtract(
        asymptote(position, path.velocity, here.freeEnergy / (kineticOf(path) + here.freeEnergy)),
        incoming,
      );
      // |turn|²/2 is 1 − cos χ without the cancellation at small angles.
      return { oneMinusCos: dot(turn, turn) / 2, ending, steps };
    }
  }
  return { oneMinusCos: 1, ending: ENDING.lost, steps };
}
