import { MOBCAL } from "../core/constants.js";
import { type Beam, ENDING, OUTCOME, type Rows } from "./kernel.js";

/** Ω(l,s) in Å², normalised so that a hard sphere of radius R has πR² for l = 1 and 2. `omega11` is the CCS. */
export interface CollisionIntegrals {
  readonly omega11: number;
  readonly omega12: number;
  readonly omega13: number;
  readonly omega14: number;
  readonly omega22: number;
  readonly omega23: number;
  readonly omega24: number;
  readonly omega33: number;
  readonly omega34: number;
}

// A tally is a set of sums over trajectories, so tallies add. After three counts it holds, at each edge of the beam's
// energy bins, the weighted sums of 1 − cos χ, (3/2) sin² χ and 1 − cos³ χ. Any temperature can be drawn from those.
export const TALLY = { lost: 0, touchedCore: 1, steps: 2, spectrum: 3 } as const;

export function tallyOutcomes(outcomes: Rows, { lowestLogEnergy, binWidth, cumulative }: Beam): Float64Array {
  const binCount = cumulative.length;
  const tally = new Float64Array(TALLY.spectrum + 3 * (binCount + 1));
  for (let row = 0; row < outcomes.length; row += OUTCOME.width) {
    const ending = outcomes[row + OUTCOME.ending];
    if (ending !== ENDING.escaped) tally[ending === ENDING.lost ? TALLY.lost : TALLY.touchedCore]++;
    tally[TALLY.steps] += outcomes[row + OUTCOME.steps];

    // Sharing a trajectory linearly between two edges changes an integral by less than 1e-4.
    const place = (Math.log(outcomes[row + OUTCOME.energy]) - lowestLogEnergy) / binWidth;
    const bin = Math.max(0, Math.min(Math.floor(place), binCount - 1));
    const q1 = outcomes[row + OUTCOME.oneMinusCos];
    const q2 = 1.5 * (2 - q1);
    const q3 = 3 - q1 * (3 - q1);
    const upper = q1 * outcomes[row + OUTCOME.weight] * (place - bin);
    const lower = q1 * outcomes[row + OUTCOME.weight] - upper;
    const at = TALLY.spectrum + 3 * bin;
    tally[at] += lower;
    tally[at + 1] += lower * q2;
    tally[at + 2] += lower * q3;
    tally[at + 3] += upper;
    tally[at + 4] += upper * q2;
    tally[at + 5] += upper * q3;
  }
  return tally;
}

/**
 * Makes the function that takes a tally, divided by its number of trajectories, to
 * Ω(l,s) = ∫ Q_l(E) x^(s+2) e^(−x)/(s+1)! d ln E, where x = E/kT.
 */
export function integralAt(beam: Beam, temperatureK: number, l = 1, s = 1): (tally: Float64Array) => number {
  const factorial = [1, 2, 6, 24, 120][s];
  const lowestLogX = beam.lowestLogEnergy - Math.log(MOBCAL.boltzmannEvPerK * temperatureK);
  const weights = new Float64Array(beam.cumulative.length + 1);
  for (let edge = 0; edge < weights.length; edge++) {
    const logX = lowestLogX + edge * beam.binWidth;
    weights[edge] = Math.exp((s + 2) * logX - Math.exp(logX)) / factorial;
  }
  return (tally) => {
    let total = 0;
    for (let edge = 0; edge < weights.length; edge++) total += weights[edge] * tally[TALLY.spectrum + 3 * edge + l - 1];
    return total;
  };
}

export function collisionIntegrals(beam: Beam, tally: Float64Array, temperatureK: number): CollisionIntegrals {
  const omega = (l: number, s: number) => integralAt(beam, temperatureK, l, s)(tally);
  return {
    omega11: omega(1, 1),
    omega12: omega(1, 2),
    omega13: omega(1, 3),
    omega14: omega(1, 4),
    omega22: omega(2, 2),
    omega23: omega(2, 3),
    omega24: omega(2, 4),
    omega33: omega(3, 3),
    omega34: omega(3, 4),
  };
}
