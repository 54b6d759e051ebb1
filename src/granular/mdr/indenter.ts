// The method of dimensionality reduction: an elliptical indenter pressed into a bed of springs that may stick to it.

export interface Indenter {
  /** H */
  readonly height: number;
  /** B */
  readonly width: number;
  /** e */
  readonly depth: number;
  /** E′ */
  readonly modulus: number;
  readonly surfaceEnergy: number;
}

const MAX_NEWTON_STEPS = 100;
const RESIDUAL_TOLERANCE = 1e-10;
const STRETCH_TOLERANCE = 1e-16;

/** Φ(e), the force without adhesion. */
export function repulsion({ height, width, modulus }: Indenter, depth: number): number {
  if (depth <= 0) return 0;
  const t = depth / height;
  return ((modulus * height * width) / 4) * (Math.acos(1 - 2 * t) - (2 - 4 * t) * Math.sqrt(t - t * t));
}

/** a_n, the contact radius without adhesion. */
export function plainRadius({ height, width, depth }: Indenter): number {
  return depth < 0 ? 0 : (width / height) * Math.sqrt(depth * (height - depth));
}

/** y(a) */
const profile = ({ height, width }: Indenter, a: number) =>
  height / 2 - (height / width) * Math.sqrt(width ** 2 / 4 - a * a);

/** ℓ(a), how far the outermost springs stretch before they let go. */
const stretch = ({ modulus, surfaceEnergy }: Indenter, a: number) =>
  Math.sqrt((2 * Math.PI * a * surfaceEnergy) / modulus);

/** Ψ(a), the force while the springs stick out to a. */
export function stuckForce(indenter: Indenter, a: number): number {
  const edge = profile(indenter, a);
  return repulsion(indenter, edge) + 2 * indenter.modulus * a * (indenter.depth - edge);
}

/** a < a_c, where a_c is the one positive root of a³ + λa² = λB²/4. */
function isUnstable({ height, width, modulus, surfaceEnergy }: Indenter, a: number): boolean {
  const lambda = (Math.PI * surfaceEnergy * width ** 2) / (2 * modulus * height ** 2);
  return a * a * (a + lambda) < (lambda * width ** 2) / 4;
}

const slack = (indenter: Indenter, a: number) => indenter.depth + stretch(indenter, a) - profile(indenter, a);

export const holds = (indenter: Indenter, a: number) => slack(indenter, a) >= 0;

/** The radius to which a neck of radius `from` peels back, or 0 if it snaps. */
export function peel(indenter: Indenter, from: number): number {
  const { height, width } = indenter;
  if (isUnstable(indenter, from)) return 0;
  let a = from;
  for (let step = 0; step < MAX_NEWTON_STEPS; step++) {
    const residual = slack(indenter, a);
    if (Math.abs(residual) < RESIDUAL_TOLERANCE) return isUnstable(indenter, a) ? 0 : a;
    const before = stretch(indenter, a);
    a -= residual / (before / (2 * a) - (height * a) / (width * Math.sqrt(width ** 2 / 4 - a * a)));
    if (!(a >= 0 && a <= width / 2)) return 0;
    if (Math.abs(stretch(indenter, a) - before) < STRETCH_TOLERANCE) return isUnstable(indenter, a) ? 0 : a;
  }
  return 0;
}
