import { erf } from "../electrostatics/erfc.js";
import type { ReciprocalSettings } from "../electrostatics/reciprocal.js";
import { twelveSix } from "../pair-laws/lennard-jones.js";
import { type Switching, shiftsEnergy, switchingOf } from "../pair-laws/switching.js";
import { SWITCH_FORMS } from "./options.js";

export interface LjSwitch extends Switching {
  readonly ljswitch: number;
  readonly ljInner: number;
  readonly ljOuter: number;
  /** What a force switch subtracts from r⁻¹² and from r⁻⁶. */
  readonly shift12: number;
  readonly shift6: number;
}

/** In Å and kcal/mol, for charges times CHARGE_SCALE. */
export interface PairPotential extends LjSwitch {
  readonly isPeriodic: boolean;
  readonly coulombCutoff: number;
  /** Absent for a plain Coulomb law. */
  readonly reciprocal?: ReciprocalSettings;
}

export function ljSwitch(ljswitch: number, ljInner: number, ljOuter: number): LjSwitch {
  const switching = switchingOf(SWITCH_FORMS[ljswitch], ljInner, ljOuter);
  const shift = (c12: number, c6: number) => (shiftsEnergy(switching) ? twelveSix(switching, ljOuter, c12, c6)[0] : 0);
  return { ...switching, ljswitch, ljInner, ljOuter, shift12: shift(1, 0), shift6: shift(0, -1) };
}

export const shiftOf = (form: LjSwitch, c12: number, c6: number) => c12 * form.shift12 - c6 * form.shift6;

export function lennardJones(form: LjSwitch, r: number, c12: number, c6: number): number {
  return r > form.ljOuter ? 0 : twelveSix(form, r, c12, c6)[0] - shiftOf(form, c12, c6);
}

/** erfc is below 1e-16 from here on. */
const SCREENED_OUT = 6;
const FIT_NODES = 48;
const FIT_TOLERANCE = 1e-10;

/**
 * For the fast kernels: erf(κr)/r as a polynomial in 2r²/cutoff² − 1, the highest power first. It is a Chebyshev
 * series, cut where the terms fall below 1e-10/Å.
 */
export function screeningPolynomial({ coulombCutoff, reciprocal }: PairPotential) {
  if (!reciprocal) return { coulombCutoff, screening: Float64Array.of(0) };
  const cutoff = Math.min(coulombCutoff, SCREENED_OUT / reciprocal.alpha);
  const angles = Array.from({ length: FIT_NODES }, (_, node) => (Math.PI * (node + 0.5)) / FIT_NODES);
  const values = angles.map((angle) => cutoff * Math.cos(angle / 2)).map((r) => erf(reciprocal.alpha * r) / r);
  const series = angles.map((_, n) => values.reduce((sum, value, i) => sum + value * Math.cos(n * angles[i]), 0));
  const terms = 1 + series.findLastIndex((term, n) => n === 0 || Math.abs(term) / FIT_NODES > FIT_TOLERANCE);
  const powers = new Float64Array(terms);
  // T₋₁ = T₁ starts the recurrence.
  let [before, chebyshev] = [[0, 1], [1]];
  for (let n = 0; n < terms; n++) {
    for (let k = 0; k <= n; k++) powers[k] += (chebyshev[k] * series[n] * (n === 0 ? 1 : 2)) / FIT_NODES;
    [before, chebyshev] = [chebyshev, [0, ...chebyshev].map((value, k) => 2 * value - (before[k] ?? 0))];
  }
  return { coulombCutoff: cutoff, screening: powers.reverse() };
}
