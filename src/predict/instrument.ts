// Moves predictions onto the scale of one instrument, from a few standards that were measured on it.
import { InputError, quote } from "../core/errors.js";
import { median } from "../core/statistics.js";
import { dot, factorize, weightedLeastSquares } from "./learned/cholesky.js";
import { mobilitiesOf } from "./mobility.js";
import type { Prediction } from "./predict.js";

export interface Standard {
  readonly name: string;
  readonly measuredA2: number;
  readonly ccsA2: number;
  readonly uncertaintyA2: number;
  readonly charge: number;
}

/** 100 ln(measured/predicted) as a level, a slope against ln CCS, and a step between the polarities. */
export interface Instrument {
  readonly coefficients: readonly number[];
  readonly covariance: readonly (readonly number[])[];
  /** The mean ln CCS of the standards. */
  readonly centre: number;
  readonly standards: number;
}

/** The priors of the three terms, in percent. The first is wide, so that the standards set the level. */
const SPREADS = [10, 2, 0.5];
/** In units of its uncertainty. A standard that is further off counts for less, by Huber's rule. */
const HUBER = 1.5;
const OUTLIER_SIGMAS = 4;
/** Laboratories differ by a few percent. */
const WIDEST_SHIFT = 1.25;
const LARGE_SHIFT_PERCENT = 8;

const termsOf = (ccsA2: number, charge: number, centre: number) => [1, Math.log(ccsA2) - centre, Math.sign(charge)];

export function fitInstrument(standards: readonly Standard[]): { instrument: Instrument; warnings: string[] } {
  if (standards.length === 0) throw new InputError("there are no standards");
  const shifts = standards.map(({ measuredA2, ccsA2 }) => 100 * Math.log(measuredA2 / ccsA2));
  const typical = Math.exp(median(shifts) / 100);
  if (typical > WIDEST_SHIFT || typical < 1 / WIDEST_SHIFT) {
    throw new InputError(
      `the standards are ${typical.toFixed(2)} times their predictions; they must be in N2, and in Å²`,
    );
  }
  const centre = standards.reduce((total, { ccsA2 }) => total + Math.log(ccsA2), 0) / standards.length;
  const rows = standards.map(({ ccsA2, charge }) => termsOf(ccsA2, charge, centre));
  const sigmas = standards.map(({ ccsA2, uncertaintyA2 }) => (100 * uncertaintyA2) / ccsA2);
  const prior = (term: number) => SPREADS[term] ** -2;
  let coefficients = [median(shifts), 0, 0];
  const deviation = (i: number) => Math.abs(shifts[i] - dot(coefficients, rows[i])) / sigmas[i];
  const weightOf = (i: number) =>
    deviation(i) > 2 * OUTLIER_SIGMAS && rows.length > 2 ? 0 : Math.min(1, HUBER / deviation(i)) / sigmas[i] ** 2;
  for (let pass = 0; pass < 20; pass++)
    coefficients = weightedLeastSquares(rows, shifts, [...rows.keys()].map(weightOf), prior);
  const solve = factorize(3, (a, b) =>
    rows.reduce((total, row, i) => total + weightOf(i) * row[a] * row[b], a === b ? prior(a) : 0),
  );
  const covariance = SPREADS.map((_, term) => [...solve(SPREADS.map((_, other) => Number(other === term)))]);
  const warnings = standards.flatMap(({ name, measuredA2, ccsA2 }, i) =>
    deviation(i) > OUTLIER_SIGMAS
      ? `the standard ${quote(name)} (${measuredA2} Å², predicted ${ccsA2.toFixed(1)}) disagrees with the others, and counts for little`
      : [],
  );
  if (standards.length < 3)
    warnings.push("with fewer than three standards, their own errors go straight into every result");
  if (Math.abs(100 * (typical - 1)) > LARGE_SHIFT_PERCENT) {
    warnings.push(
      `the standards are ${typical.toFixed(2)} times their predictions, which is more than laboratories differ`,
    );
  }
  return { instrument: { coefficients, covariance, centre, standards: standards.length }, warnings };
}

/** The factor on a prediction, and the relative error of that factor. */
export function shiftFor({ coefficients, covariance, centre }: Instrument, ccsA2: number, charge: number) {
  const terms = termsOf(ccsA2, charge, centre);
  const variance = dot(
    terms,
    covariance.map((row) => dot(row, terms)),
  );
  return { factor: Math.exp(dot(coefficients, terms) / 100), error: Math.sqrt(variance) / 100 };
}

/** The learned value and the physics stay on their own scale. */
export function onInstrument<Row extends Omit<Prediction, "table">>(row: Row, instrument: Instrument | undefined): Row {
  if (!instrument) return row;
  const { factor, error } = shiftFor(instrument, row.ccsA2, row.charge);
  const ccsA2 = factor * row.ccsA2;
  const uncertaintyA2 = Math.hypot(factor * row.uncertaintyA2, error * ccsA2);
  return { ...row, ccsA2, uncertaintyA2, ...mobilitiesOf(row, ccsA2), referenceFactor: factor };
}
