// Ranks the candidates of one feature by how likely each makes its mass and its CCS.
import { sum } from "../../core/statistics.js";

export interface Fit {
  readonly massErrorPpm: number;
  /** In Å². `measuredA2` is `null` for a feature without one. */
  readonly measuredA2: number | null;
  readonly ccsA2: number;
  readonly uncertaintyA2: number;
}

export interface Ranked {
  /** From 1. Candidates of equal probability share one. */
  readonly rank: number;
  /** Measured less predicted, in units of the uncertainty. */
  readonly ccsDeviation: number | null;
  /** That it is the right one, if one of the listed is, and all were equally likely beforehand. */
  readonly probability: number;
  /** Whether it is the best, or so near to it that the data do not decide. */
  readonly isAmongBest: boolean;
}

export const VERDICTS = {
  none: "no candidate has this mass",
  misfit: "no candidate fits the CCS",
  single: "one candidate",
  mass: "the mass tells them apart",
  ccs: "the CCS tells them apart",
  tied: "the CCS cannot tell them apart",
  unmeasured: "there is no CCS to tell them apart",
} as const;

/** The errors of prediction follow Student's distribution with about these degrees of freedom. */
const DEGREES = 4;
/** 68 % of that distribution is within so many of its scales. */
const SCALES_PER_SIGMA = 1.14;
/** The tolerance on the mass is taken as so many standard deviations. */
const SIGMAS_PER_TOLERANCE = 2;
const DECISIVE_ODDS = 3;
/** About one right candidate in seventy is further off. */
const WORST_DEVIATION = 3.5;

export function rankFits<Candidate extends Fit>(fits: readonly Candidate[], tolerancePpm: number) {
  const scored = fits.map((fit) => {
    const { massErrorPpm, measuredA2, ccsA2, uncertaintyA2 } = fit;
    const deviation = measuredA2 === null ? null : (measuredA2 - ccsA2) / uncertaintyA2;
    const byMass = Math.exp(-0.5 * ((SIGMAS_PER_TOLERANCE * massErrorPpm) / tolerancePpm) ** 2);
    // Without the division, a candidate would gain by being unsure.
    const byCcs =
      deviation === null
        ? 1
        : (1 + (SCALES_PER_SIGMA * deviation) ** 2 / DEGREES) ** (-(DEGREES + 1) / 2) / uncertaintyA2;
    return { fit, deviation, byMass, likelihood: byMass * byCcs };
  });
  scored.sort((a, b) => b.likelihood - a.likelihood);
  const total = sum(scored.map(({ likelihood }) => likelihood));
  const [best, second] = scored;
  const candidates = scored.map(({ fit, deviation, likelihood }): Candidate & Ranked => ({
    rank: 1 + scored.findIndex((other) => other.likelihood <= likelihood * (1 + 1e-9)),
    ...fit,
    ccsDeviation: deviation,
    probability: likelihood / total,
    isAmongBest: best.likelihood < DECISIVE_ODDS * likelihood,
  }));
  const verdict = (): keyof typeof VERDICTS => {
    if (!best) return "none";
    if (scored.every(({ deviation }) => Math.abs(deviation ?? 0) > WORST_DEVIATION)) return "misfit";
    if (!second) return "single";
    if (candidates[1].isAmongBest) return best.deviation === null ? "unmeasured" : "tied";
    return scored.slice(1).every(({ byMass }) => best.byMass >= DECISIVE_ODDS * byMass) ? "mass" : "ccs";
  };
  return { verdict: VERDICTS[verdict()], candidates };
}
