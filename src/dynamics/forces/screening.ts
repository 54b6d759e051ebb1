/**
 * erfc(x) = exp(−x²)·t·P(t) with t = 1/(1 + 0.3275911·x): the form of Abramowitz and Stegun's formula 7.1.26, which
 * costs little in vector code because the force needs the exponential anyway.
 */
export interface Screening {
  readonly alpha: number;
  /** P, from the constant up. */
  readonly polynomial: readonly number[];
  readonly twoOverRootPi: number;
}

export const T_SCALE = 0.3275911;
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

export const UNSCREENED: Screening = { alpha: 0, polynomial: padded([1]), twoOverRootPi: 0 };

/** E = product·(erfc(αr) − 1 + factor)/r and dE/dr, where `factor` is the special factor of the pair. */
export function screenedCoulomb(
  { alpha, polynomial, twoOverRootPi }: Screening,
  r: number,
  product: number,
  factor: number,
): [number, number] {
  const gauss = Math.exp(-((alpha * r) ** 2));
  const t = 1 / (1 + T_SCALE * alpha * r);
  let series = 0;
  for (let k = polynomial.length - 1; k >= 0; k--) series = (series + polynomial[k]) * t;
  const energy = (product * (series * gauss + (factor - 1))) / r;
  return [energy, -(energy + product * twoOverRootPi * alpha * gauss) / r];
}
