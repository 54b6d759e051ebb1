import { erf } from "../../electrostatics/erfc.js";

/**
 * erfc(x) = exp(−x²)·t·P(t) with t = 1/(1 + 0.3275911·x): the form of Abramowitz and Stegun's formula 7.1.26, which
 * costs little in vector code because the force needs the exponential anyway.
 */
export interface Screening {
  readonly alpha: number;
  /** P, from the constant up. */
  readonly polynomial: readonly number[];
  readonly twoOverRootPi: number;
  readonly coulombShape?: CoulombShape;
}

/**
 * In place of any screening, E = product·(1/r + constant + slope·r)·S, where S is CHARMM's switch in r², which only
 * multiplies the force. It is cutoff², the constant, the slope, the r² where S begins, and 1 over its width in r².
 */
export type CoulombShape = readonly number[];

const T_SCALE = 0.3275911;
const TERM_COUNT = 12;
const padded = (terms: number[]) => Array.from({ length: TERM_COUNT }, (_, k) => terms[k] ?? 0);

/** A minimax fit, within 3e-14 of erfc. */
export const EXACT_ERFC = {
  polynomial: [
    0.18406643968798375, 0.19617315822798365, 0.09825651694193256, 0.46179934085020957, -0.6763963150924698,
    1.5241834998249928, -1.6725311236020832, 1.3939244787326905, -0.5998965440630376, 0.06854969249721951,
    0.029580929932115772, -0.0077100739375601385,
  ],
  twoOverRootPi: 2 / Math.sqrt(Math.PI),
};

/** Their five terms, within 1.5e-7, and the digits of 2/√π that LAMMPS has. */
export const SHORT_ERFC = {
  polynomial: padded([0.254829592, -0.284496736, 1.421413741, -1.453152027, 1.061405429]),
  twoOverRootPi: 112837917e-8,
};

export const UNSCREENED = { alpha: 0, polynomial: padded([1]), twoOverRootPi: 0 };

const FIT_TERMS = 12;
/** Beyond this α·cutoff the fit would be worse than the rounding of floats, so the exponential is used. */
const LONGEST_FIT = 3.3;

/**
 * The force of a pair is product·r·(1/r³ − S), with S = (erf αr − 2αr·exp(−α²r²)/√π)/r³ smooth in r². These are the
 * coefficients of S in u = 2r²/cutoff² − 1, by interpolation at the Chebyshev nodes, or none if that would not do.
 */
export function fitSmoothPart(alpha: number, cutoff: number): number[] {
  if (cutoff === 0 || alpha * cutoff > LONGEST_FIT) return [];
  const nodes = Array.from({ length: FIT_TERMS }, (_, k) => Math.cos((Math.PI * (k + 0.5)) / FIT_TERMS));
  const differences = nodes.map((u) => {
    const r = cutoff * Math.sqrt((u + 1) / 2);
    return (erf(alpha * r) - EXACT_ERFC.twoOverRootPi * alpha * r * Math.exp(-((alpha * r) ** 2))) / r ** 3;
  });
  // Newton's divided differences, and then his nested form multiplied out.
  for (let order = 1; order < FIT_TERMS; order++) {
    for (let k = FIT_TERMS - 1; k >= order; k--)
      differences[k] = (differences[k] - differences[k - 1]) / (nodes[k] - nodes[k - order]);
  }
  let terms: number[] = [];
  for (let k = FIT_TERMS - 1; k >= 0; k--)
    terms = [differences[k], ...terms].map((term, power) => term - nodes[k] * (terms[power] ?? 0));
  return terms;
}

/** E = product·(erfc(αr) − 1 + factor)/r and dE/dr, where `factor` is the special factor of the pair. */
export function screenedCoulomb(
  { alpha, polynomial, twoOverRootPi, coulombShape }: Screening,
  r: number,
  product: number,
  factor: number,
): [number, number] {
  if (coulombShape) {
    const [, constant, slope, from2, inverseWidth2] = coulombShape;
    const past = Math.max(0, (r * r - from2) * inverseWidth2);
    const scale = product * factor * (1 - past * past * (3 - 2 * past));
    return [scale * (1 / r + constant + slope * r), scale * (slope - 1 / (r * r))];
  }
  const gauss = Math.exp(-((alpha * r) ** 2));
  const t = 1 / (1 + T_SCALE * alpha * r);
  let series = 0;
  for (let k = polynomial.length - 1; k >= 0; k--) series = (series + polynomial[k]) * t;
  const energy = (product * (series * gauss + (factor - 1))) / r;
  return [energy, -(energy + product * twoOverRootPi * alpha * gauss) / r];
}
