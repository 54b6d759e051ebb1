// After a short pilot, each round gives more time to the windows where it lowers the error most. What a round runs follows
// from the rounds before it alone, so the digits are the same on any number of cores or machines, and after any break.
import { BOLTZMANN_KCAL_PER_MOL_K } from "../../core/constants.js";
import { sum } from "../../core/statistics.js";
import { mbarInDetail } from "../../solvation/mbar.js";
import type { FrameEnergies } from "./frame-energies.js";
import type { AlchemicalPlan } from "./plan.js";

/** A 95 % error, in standard errors. */
export const COVERAGE = 2;
/** Aiming below the target variance spares a last round of a few segments. */
const AIM = 0.9;
/** Variances from short runs are rough, so a round may only multiply the whole length by this. */
const MOST_GROWTH = 2.5;

export type Estimate = ReturnType<typeof estimateOf>;

/** In kcal/mol, and without the long-range correction. */
export function estimateOf(windows: readonly (readonly FrameEnergies[])[], { recipe }: AlchemicalPlan) {
  const kT = BOLTZMANN_KCAL_PER_MOL_K * recipe.conditions.temperatureK;
  const found = mbarInDetail(windows.map((rows) => rows.map((row) => row.slice(1).map((energy) => energy / kT))));
  const last = windows.length - 1;
  return {
    freeEnergies: found.freeEnergies.map((f) => kT * f),
    total: kT * found.freeEnergies[last],
    error: COVERAGE * kT * found.standardErrors[last],
    /** By window. */
    variances: found.variances[last].map((variance) => kT ** 2 * variance),
    overlap: found.overlap,
    warnings: found.warnings,
  };
}

/** The segments that each window should have next, or `undefined` if the target is met or the time is used up. */
export function nextSegments(
  segments: readonly number[],
  { error, variances }: Pick<Estimate, "error" | "variances">,
  { errorKcalPerMol, mostSegments }: Pick<AlchemicalPlan, "errorKcalPerMol" | "mostSegments">,
): number[] | undefined {
  if (error <= errorKcalPerMol || sum(segments) >= mostSegments) return undefined;
  // Neighbours scatter alike, and a window that seems quiet may only have been lucky.
  const own = variances.map((variance, k) => variance * segments[k]);
  const smooth = own.map((value, k) => (2 * value + (own[k - 1] ?? value) + (own[k + 1] ?? value)) / 4);
  const next = [...segments];
  const expected = () => sum(own.map((value, k) => value / next[k]));
  const [aim, most] = [AIM * (errorKcalPerMol / COVERAGE) ** 2, Math.min(mostSegments, MOST_GROWTH * sum(segments))];
  while (expected() > aim && sum(next) < most) {
    const gains = smooth.map((value, k) => value / (next[k] * (next[k] + 1)));
    next[gains.indexOf(Math.max(...gains))]++;
  }
  return next;
}
