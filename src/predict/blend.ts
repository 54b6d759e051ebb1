// The best estimate, from the learned value and the physics. Both are given as y = 100 ln CCS, so differences are in percent.
import type { Parameters } from "./calibration.js";
import { dot } from "./learned/cholesky.js";
import type { Regression } from "./learned/learner.js";

export interface Blend {
  /** The factors on the published model, for each level that was fitted. */
  readonly parameters: { readonly embedded: Parameters; readonly xtb?: Parameters };
  /** The learned model's own guess at what the physics will give. */
  readonly imitation: Regression;
  /** On `blendTerms`. */
  readonly coefficients: readonly number[];
  /** On `blendWidth`. */
  readonly errorScale: number;
}

export interface Parts {
  readonly learned: number;
  /** The uncertainty of the learned value. */
  readonly sigma: number;
  readonly physics: number;
  readonly imitation: number;
  readonly atoms: number;
}

/** The noise of the physics in percent. It doubles at about `atoms`, where the search starts to miss folds. */
const PHYSICS_NOISE = { percent: 2, atoms: 70 };
/** The share of the gap between the two parts that adds to the uncertainty. */
const GAP_SHARE = 0.2;
/** In percent: how far the physics usually is from a measurement. */
const PHYSICS_ERROR = 2.5;
const WIDEST_GAP_SIGMAS = 2.5;

const noiseOfPhysics = (atoms: number) => PHYSICS_NOISE.percent * (1 + (atoms / PHYSICS_NOISE.atoms) ** 3);

/**
 * The first term is the surprise in the physics: what the conformers show that the bonds did not, and so what the
 * learned value has probably missed too. The second is the plain gap. Both count for more where the learned value is unsure.
 */
function blendTerms({ learned, sigma, physics, imitation, atoms }: Parts): number[] {
  const weight = sigma ** 2 / (sigma ** 2 + noiseOfPhysics(atoms) ** 2);
  return [weight * (physics - imitation), weight * (physics - learned)];
}

export const blendWidth = ({ learned, sigma, physics, atoms }: Parts) =>
  Math.hypot(sigma, (GAP_SHARE * (physics - learned) * PHYSICS_NOISE.percent) / noiseOfPhysics(atoms));

/** It never lies outside the two parts. That costs no accuracy, and is a safeguard where the guess at the physics is poor. */
export function blendedValue(coefficients: readonly number[], parts: Parts): number {
  const { learned, physics } = parts;
  const free = learned + dot(coefficients, blendTerms(parts));
  return Math.min(Math.max(free, Math.min(learned, physics)), Math.max(learned, physics));
}

export function blended({ coefficients, errorScale }: Pick<Blend, "coefficients" | "errorScale">, parts: Parts) {
  return { y: blendedValue(coefficients, parts), sigma: errorScale * blendWidth(parts) };
}

/** For physics that nothing was fitted to: the mean with weights 1/σ². The errors are not independent, so σ stays. */
export function weightedByErrors({ learned, sigma, physics }: Omit<Parts, "imitation">, physicsSigma: number) {
  const weight = sigma ** 2 / (sigma ** 2 + physicsSigma ** 2);
  return { y: learned + weight * (physics - learned), sigma: Math.min(sigma, physicsSigma) };
}

export const disagree = ({ learned, sigma, physics }: Omit<Parts, "imitation">, physicsSigma = PHYSICS_ERROR) =>
  Math.abs(physics - learned) > WIDEST_GAP_SIGMAS * Math.hypot(sigma, physicsSigma);
