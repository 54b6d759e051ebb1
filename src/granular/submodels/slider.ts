// A spring and a dashpot in series with a Coulomb slider: the element of both sliding and rolling friction.
import { addScaled, dot, norm, scale, type Vector3, vectorAt } from "../../core/vector.js";
import type { ContactKinematics } from "../submodel.js";

export const ZERO: Vector3 = [0, 0, 0];

/** A stored vector is left alone while its normal part gives less than this share of the friction limit. */
const TURNING_THRESHOLD = 1e-10;

export interface Slider {
  /** Force over what is stored: the spring constant for a displacement, −1 for the spring's own force. */
  readonly stiffness: number;
  /** What is stored grows by this much times the velocity in a step. */
  readonly gain: number;
  readonly damping: number;
  readonly limit: number;
  readonly velocity: Vector3;
}

export const inPlane = (u: Vector3, normal: Vector3) => addScaled(u, normal, -dot(u, normal));

/** Into the plane, keeping the length. */
function turn(u: Vector3, normal: Vector3): Vector3 {
  const flat = inPlane(u, normal);
  const length = norm(flat);
  return length > 0 ? scale(flat, norm(u) / length) : ZERO;
}

function keep(history: Float64Array, stored: Vector3): void {
  history[0] = stored[0];
  history[1] = stored[1];
  history[2] = stored[2];
}

/** The force for a stored vector that is up to date. On slipping, the spring relaxes to what the limit allows. */
export function stickOrSlip(slider: Slider, stored: Vector3, history: Float64Array, damped = slider.velocity): Vector3 {
  const { stiffness, damping, limit, velocity } = slider;
  keep(history, stored);
  const trial = addScaled(scale(stored, -stiffness), damped, -damping);
  const size = norm(trial);
  if (size <= limit) return trial;
  if (dot(stored, stored) === 0) return ZERO;
  const force = scale(trial, limit / size);
  keep(history, stiffness === 0 ? ZERO : scale(addScaled(force, velocity, damping), -1 / stiffness));
  return force;
}

/** Advances the first three numbers of `history` and gives the force. */
export function slide(slider: Slider, contact: ContactKinematics, history: Float64Array, turnsVelocity: boolean) {
  const { normal, presentNormal, advance } = contact;
  let stored = vectorAt(history, 0);
  let damped = slider.velocity;
  if (advance) {
    if (leavesPlane(slider, stored, normal)) stored = turn(stored, normal);
    stored = addScaled(stored, slider.velocity, slider.gain);
    if (presentNormal && leavesPlane(slider, stored, presentNormal)) {
      stored = turn(stored, presentNormal);
      if (turnsVelocity) damped = turn(damped, presentNormal);
    }
  }
  return stickOrSlip(slider, stored, history, damped);
}

function leavesPlane({ stiffness, limit }: Slider, stored: Vector3, normal: Vector3): boolean {
  return Math.abs(stiffness * dot(stored, normal)) > TURNING_THRESHOLD * limit;
}
