import { erf } from "../electrostatics/erfc.js";
import type { ReciprocalSettings } from "../electrostatics/reciprocal.js";

/** What a force switch needs for one power of r. All are 0 for the potential switches. */
interface SwitchTerms {
  /** Subtracted from r^−p below the inner radius. */
  readonly shift: number;
  /** CHARMM: the factor of (r^−p/2 − second)². GROMACS: the factors of (r − r₁)³ and (r − r₁)⁴. */
  readonly first: number;
  readonly second: number;
}

export interface LjSwitch {
  /** 0 and 1: the potential switches of CHARMM and GROMACS. 2 and 3: their force switches. */
  readonly switchForm: number;
  readonly ljInner: number;
  readonly ljOuter: number;
  readonly repulsion: SwitchTerms;
  readonly dispersion: SwitchTerms;
}

/** In Å and kcal/mol, for charges times CHARGE_SCALE. */
export interface PairPotential extends LjSwitch {
  readonly isPeriodic: boolean;
  readonly coulombCutoff: number;
  /** Absent for a plain Coulomb law. */
  readonly reciprocal?: ReciprocalSettings;
}

function switchTerms(form: number, r1: number, r2: number, p: number): SwitchTerms {
  const [h, width] = [p / 2, r2 - r1];
  if (form < 2) return { shift: 0, first: 0, second: 0 };
  // Both force switches tend to a shifted potential as their width goes to zero.
  if (width === 0) return { shift: r2 ** -p, first: 0, second: 0 };
  if (form === 2) return { shift: (r1 * r2) ** -h, first: r2 ** h / (r2 ** h - r1 ** h), second: r2 ** -h };
  const first = (-p * ((p + 4) * r2 - (p + 1) * r1)) / (3 * r2 ** (p + 2) * width ** 2);
  const second = (p * ((p + 3) * r2 - (p + 1) * r1)) / (4 * r2 ** (p + 2) * width ** 3);
  return { shift: r2 ** -p - first * width ** 3 - second * width ** 4, first, second };
}

export function ljSwitch(switchForm: number, ljInner: number, ljOuter: number): LjSwitch {
  const [repulsion, dispersion] = [12, 6].map((power) => switchTerms(switchForm, ljInner, ljOuter, power));
  return { switchForm, ljInner, ljOuter, repulsion, dispersion };
}

/** r^−p as switched, from `halfPower` = r^−p/2. */
function switchedPower({ switchForm, ljInner, ljOuter }: LjSwitch, terms: SwitchTerms, r: number, halfPower: number) {
  const shifted = halfPower * halfPower - terms.shift;
  const past = r - ljInner;
  if (past <= 0) return shifted;
  if (switchForm === 0) {
    const left = (ljOuter * ljOuter - r * r) / (ljOuter * ljOuter - ljInner * ljInner);
    return shifted * left * left * (3 - 2 * left);
  }
  if (switchForm === 1) {
    const t = past / (ljOuter - ljInner);
    return shifted * (1 - t * t * t * (10 - 15 * t + 6 * t * t));
  }
  if (switchForm === 2) return terms.first * (halfPower - terms.second) ** 2;
  return shifted - past * past * past * (terms.first + terms.second * past);
}

export function lennardJones(form: LjSwitch, r: number, c12: number, c6: number): number {
  if (r > form.ljOuter) return 0;
  const r3 = 1 / (r * r * r);
  return c12 * switchedPower(form, form.repulsion, r, r3 * r3) - c6 * switchedPower(form, form.dispersion, r, r3);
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
