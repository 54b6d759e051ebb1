import { mean, sum } from "../../core/statistics.js";
import { densityGPerCm3 } from "../recipe.js";
import { type FrameEnergies, longRangeCorrection } from "./frame-energies.js";
import { type AlchemicalPlan, SEGMENT_FRAMES } from "./plan.js";
import { COVERAGE, type Estimate, estimateOf } from "./rounds.js";

/** The run in one state. */
export interface AlchemicalWindow {
  /** What the solute's charges, and its Lennard-Jones forces with the solvent, are multiplied by. */
  readonly chargeScale: number;
  readonly lennardJonesScale: number;
  readonly lengthPs: number;
  /** From the first state, without the long-range correction. */
  readonly freeEnergyKcalPerMol: number;
  /** Its share of the result's variance. */
  readonly varianceShare: number;
  /** With the next window; `null` for the last. */
  readonly overlap: number | null;
}

/** The result from a part of every window, with its 95 % error. */
export interface PartialFreeEnergy {
  readonly fraction: number;
  readonly freeEnergyKcalPerMol: number;
  readonly errorKcalPerMol: number;
}

/** From the ideal gas into the solution at the same concentration. */
export interface AlchemicalSolvation {
  readonly method: "alchemical";
  readonly freeEnergyKcalPerMol: number;
  /** The 95 % error of the sampling. */
  readonly totalErrorKcalPerMol: number;
  /** Whether that is within the target. */
  readonly converged: boolean;
  /** The two parts of the free energy. The second has the long-range correction in it. */
  readonly chargingKcalPerMol: number;
  readonly lennardJonesKcalPerMol: number;
  readonly longRangeCorrectionKcalPerMol: number | null;
  readonly temperatureK: number;
  readonly solute: string;
  readonly solvents: readonly { readonly name: string; readonly molecules: number }[];
  /** In the first window, where the solvent is pure. */
  readonly solventDensityGPerCm3: number;
  /** Of all windows, without their equilibration. */
  readonly sampledPs: number;
  /** From the solute in a vacuum to the solution. */
  readonly windows: readonly AlchemicalWindow[];
  /** From ever longer beginnings of the windows, and from ever longer ends. */
  readonly fromStart: readonly PartialFreeEnergy[];
  readonly fromEnd: readonly PartialFreeEnergy[];
  /** Whether the folder held part or all of this calculation. */
  readonly isResumed: boolean;
  readonly seed: number;
  readonly backend: string;
  readonly computeSeconds: number;
  readonly warnings: readonly string[];
}

const FRACTIONS = [0.25, 0.5, 0.75];
/** Halves that are further apart than this many standard errors of their difference disagree. */
const MOST_DRIFT = 3;

export function resultOf(plan: AlchemicalPlan, rows: readonly (readonly FrameEnergies[])[], estimate: Estimate) {
  const { recipe, solution, states, segmentPs } = plan;
  const { conditions } = recipe;
  const { freeEnergies, total, error, variances, overlap } = estimate;
  const volumeA3 = mean(rows[0].map(([volume]) => volume));
  const correction = conditions.switchesForce ? null : longRangeCorrection(solution, conditions, volumeA3);
  const uncharged = freeEnergies[states.findIndex(({ lennardJones }) => lennardJones === 1)];
  const pointOf = (fraction: number, part: Estimate) => ({
    fraction,
    freeEnergyKcalPerMol: part.total + (correction ?? 0),
    errorKcalPerMol: part.error,
  });
  const [fromStart, fromEnd] = [true, false].map((isStart) => [
    ...FRACTIONS.map((fraction) => {
      const parts = rows.map((own) =>
        isStart ? own.slice(0, fraction * own.length) : own.slice(-fraction * own.length),
      );
      return pointOf(fraction, estimateOf(parts, plan));
    }),
    pointOf(1, estimate),
  ]);
  const windows = states.map(({ charge, lennardJones }, k) => ({
    chargeScale: charge,
    lennardJonesScale: lennardJones,
    lengthPs: (rows[k].length / SEGMENT_FRAMES) * segmentPs,
    freeEnergyKcalPerMol: freeEnergies[k],
    varianceShare: variances[k] / sum(variances) || 0,
    overlap: k + 1 < states.length ? Math.max(overlap[k][k + 1], overlap[k + 1][k]) : null,
  }));
  const [sampledPs, converged] = [sum(windows.map(({ lengthPs }) => lengthPs)), error <= plan.errorKcalPerMol];
  const [early, late] = [fromStart, fromEnd].map((points) => points[FRACTIONS.indexOf(0.5)]);
  const drift = Math.abs(early.freeEnergyKcalPerMol - late.freeEnergyKcalPerMol);
  const isDrifting = drift > (MOST_DRIFT * Math.hypot(early.errorKcalPerMol, late.errorKcalPerMol)) / COVERAGE;
  return {
    method: "alchemical" as const,
    freeEnergyKcalPerMol: total + (correction ?? 0),
    totalErrorKcalPerMol: error,
    converged,
    chargingKcalPerMol: total - uncharged,
    lennardJonesKcalPerMol: uncharged + (correction ?? 0),
    longRangeCorrectionKcalPerMol: correction,
    temperatureK: conditions.temperatureK,
    solute: recipe.solute.type.name,
    solvents: recipe.solvents.map(({ type, count }) => ({ name: type.name, molecules: count })),
    solventDensityGPerCm3: densityGPerCm3(recipe.solvents, volumeA3),
    ...{ sampledPs, windows, fromStart, fromEnd },
    warnings: [
      ...estimate.warnings,
      !converged &&
        `after ${sampledPs} ps the error is ${error.toFixed(2)} kcal/mol, and not ${plan.errorKcalPerMol}; with a higher --max-ps the same command goes on`,
      isDrifting &&
        `the two halves of the run differ by ${drift.toFixed(2)} kcal/mol, more than their errors allow: it has not equilibrated, or the solute changes its shape slowly`,
    ].filter((text) => text !== false),
  };
}
