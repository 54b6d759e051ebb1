// The multistate Bennett acceptance ratio of Shirts and Chodera, J. Chem. Phys. 129, 124105 (2008). With N_k samples from
// state k, sample n belongs to state k by the share p_nk ∝ N_k exp(f_k − u_k(n)), and the f_k solve Σ_n p_nk = N_k. That is
// the minimum of a convex function whose Hessian is H = Σ_n (diag p_n − p_n p_nᵀ).
import { ComputeError, InputError } from "../core/errors.js";
import { sum } from "../core/statistics.js";
import { SemidefiniteSolver } from "./semidefinite.js";
import { varianceByBlocks, varianceByCorrelation } from "./series-variance.js";

/**
 * For each state, the samples that were drawn from it, in the order of time; none is allowed too. A sample is its energy
 * over kT in every state, which may be Infinity in any state but its own.
 */
export type MbarSamples = readonly (readonly ArrayLike<number>[])[];

/** In units of kT. */
export interface MbarResult {
  /** Of each state, less that of the first. */
  readonly freeEnergies: readonly number[];
  /** One standard error of each, which allows for the correlation of successive samples. */
  readonly standardErrors: readonly number[];
  /** Row i says which states the configurations of state i would be taken to come from. It sums to 1. */
  readonly overlap: readonly (readonly number[])[];
  readonly warnings: readonly string[];
}

export const LEAST_OVERLAP = 0.03;
const MOST_STATES = 1000;
const MOST_ITERATIONS = 500;
const CONVERGED = 1e-10;

function checkSamples(samples: MbarSamples): void {
  if (!Array.isArray(samples) || samples.length > MOST_STATES || !samples.every(Array.isArray))
    throw new InputError(`MBAR needs a list of samples for each state, and at most ${MOST_STATES} states`);
  if (samples.every(({ length }) => length === 0)) throw new InputError("MBAR needs samples, and there are none");
  for (const [state, own] of (samples as MbarSamples).entries()) {
    if (own.length === 1) throw new InputError(`state ${state} has one sample; it needs none, or two or more`);
    const isSound = (row: ArrayLike<number>) =>
      row?.length === samples.length &&
      Number.isFinite(row[state]) &&
      Array.from(row).every((u) => typeof u === "number" && u > -Infinity);
    const bad = own.findIndex((row) => !isSound(row));
    if (bad >= 0)
      throw new InputError(
        `sample ${bad} of state ${state} must be ${samples.length} numbers, and finite in its own state`,
      );
  }
}

function logSumExp(values: ArrayLike<number>): number {
  let [most, total] = [-Infinity, 0];
  for (let k = 0; k < values.length; k++) most = Math.max(most, values[k]);
  for (let k = 0; k < values.length; k++) total += Math.exp(values[k] - most);
  return most === -Infinity ? most : most + Math.log(total);
}

class Estimator {
  readonly rows: readonly ArrayLike<number>[];
  /** The states that have samples, and how many. `f`, the shares and H are over these alone. */
  readonly sampled: readonly number[];
  readonly counts: readonly number[];
  /** At the last `f` that was tried: ln Σ_k N_k exp(f_k − u_k(n)), and p_nk by sample. */
  readonly logSums: Float64Array;
  readonly shares: Float64Array;

  constructor(private readonly samples: MbarSamples) {
    this.rows = samples.flat();
    this.sampled = [...samples.keys()].filter((state) => samples[state].length > 0);
    this.counts = this.sampled.map((state) => samples[state].length);
    this.logSums = new Float64Array(this.rows.length);
    this.shares = new Float64Array(this.rows.length * this.sampled.length);
  }

  /** Newton's steps where they lower the function, and otherwise the plain iteration, which always does. */
  solve(): void {
    let f = this.firstGuess();
    let value = this.evaluate(f);
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      const misses = this.weightedShares(() => 1).map((total, k) => this.counts[k] - total);
      if (misses.every((miss, k) => Math.abs(miss) < CONVERGED * this.counts[k])) return;
      const [step, plain] = [this.inverseHessian()?.(misses), this.sampled.map((state) => this.freeEnergyOf(state))];
      const trials = step ? [1, 0.25, 0.05].map((length) => f.map((own, k) => own + length * step[k])) : [];
      // Near the minimum the function changes by less than its rounding.
      const allowed = value + 1e-13 * Math.abs(value) + 1e-9;
      const better = trials.find((trial) => this.evaluate(trial) <= allowed);
      f = better ?? plain;
      value = this.evaluate(f);
    }
    throw new ComputeError("MBAR does not converge: some of the states have no configurations in common");
  }

  freeEnergyOf(state: number): number {
    return -logSumExp(this.logSums.map((logSum, n) => -this.rows[n][state] - logSum));
  }

  /** Σ_n weight(n) p_nk */
  weightedShares(weightOf: (n: number) => number): Float64Array {
    const totals = new Float64Array(this.sampled.length);
    for (let n = 0; n < this.rows.length; n++) {
      const weight = weightOf(n);
      for (let k = 0; weight !== 0 && k < totals.length; k++) totals[k] += weight * this.shares[n * totals.length + k];
    }
    return totals;
  }

  /** With the first f held. `undefined` if the states fall into groups that share nothing. */
  inverseHessian(): ((right: Float64Array) => number[]) | undefined {
    const size = this.sampled.length;
    const fillRow = (row: number, values: Float64Array) => {
      const products = this.weightedShares((n) => this.shares[n * size + row + 1]);
      for (let column = 0; column < row; column++) values[column] = -products[column + 1];
      values[row] = sum(products.with(row + 1, 0));
    };
    const solver = new SemidefiniteSolver(size - 1, fillRow, false);
    return solver.nullVectors.length > 0 ? undefined : (right) => [0, ...solver.solve(right.subarray(1))];
  }

  /** Exponential averages from each state to the next. */
  private firstGuess(): number[] {
    const f = [0];
    for (const [k, state] of this.sampled.slice(1).entries()) {
      const from = this.sampled[k];
      const rise = Math.log(this.counts[k]) - logSumExp(this.samples[from].map((row) => row[from] - row[state]));
      f.push(f[k] + (Number.isFinite(rise) ? rise : 0));
    }
    return f;
  }

  private evaluate(f: readonly number[]): number {
    const { rows, sampled, counts, shares, logSums } = this;
    const offsets = counts.map((count, k) => f[k] + Math.log(count));
    for (let n = 0; n < rows.length; n++) {
      const own = shares.subarray(n * sampled.length, (n + 1) * sampled.length);
      for (let k = 0; k < own.length; k++) own[k] = offsets[k] - rows[n][sampled[k]];
      logSums[n] = logSumExp(own);
      for (let k = 0; k < own.length; k++) own[k] = Math.exp(own[k] - logSums[n]);
    }
    return sum(logSums) - sum(counts.map((count, k) => count * f[k]));
  }
}

/** The best overlap that links each state to the others, at the weakest place. */
function weakestLink(overlap: readonly (readonly number[])[], sampled: readonly number[]): number {
  const links = new Map(sampled.slice(1).map((state) => [state, 0]));
  let [weakest, joined] = [1, sampled[0]];
  while (links.size > 0) {
    for (const [state, link] of links) links.set(state, Math.max(link, overlap[joined][state], overlap[state][joined]));
    const [next, link] = [...links].reduce((a, b) => (b[1] > a[1] ? b : a));
    [weakest, joined] = [Math.min(weakest, link), next];
    links.delete(next);
  }
  return weakest;
}

/** A state without samples needs about this many that weigh as much as the heaviest. */
const LEAST_EFFECTIVE_SAMPLES = 20;

/** As `mbar`. `variances[j][k]` is the part of the variance of free energy j that the samples of state k cause. */
export function mbarInDetail(
  samples: MbarSamples,
): MbarResult & { readonly variances: readonly (readonly number[])[] } {
  checkSamples(samples);
  // Without each sample's own energy, which cancels, the sums keep their digits.
  const estimator = new Estimator(
    samples.map((own, state) => own.map((row) => Float64Array.from(row, (u) => u - row[state]))),
  );
  estimator.solve();
  const { rows, sampled, counts, logSums, shares } = estimator;
  const [f, inverse] = [samples.map((_, state) => estimator.freeEnergyOf(state)), estimator.inverseHessian()];
  if (!inverse || !f.every(Number.isFinite))
    throw new ComputeError("MBAR has no answer: some of the states have no configurations in common");
  const weights = f.map((own, state) => logSums.map((logSum, n) => Math.exp(own - rows[n][state] - logSum)));
  const bySampled = weights.map((own) => estimator.weightedShares((n) => own[n]));
  const overlap = bySampled.map((row) => samples.map((_, state) => row[sampled.indexOf(state)] ?? 0));

  // To first order an error is a sum of one number for each sample, ψ_n = −ΔW_n − p_n·H⁻¹Σ_m ΔW_m p_m, where ΔW is the
  // sample's weight in the state less that in the first. The runs are independent, so their variances add.
  const estimates = weights.map((own, state) => {
    const response = inverse(bySampled[state].map((total, k) => total - bySampled[0][k]));
    const influences = own.map((weight, n) => {
      let total = weight - weights[0][n];
      for (let k = 0; k < response.length; k++) total += response[k] * shares[n * response.length + k];
      return total;
    });
    const series = counts.map((count, k) => influences.subarray(sum(counts.slice(0, k))).subarray(0, count));
    const [fine, rough] = [series.map(varianceByCorrelation), series.map(varianceByBlocks)];
    const variance = Math.max(sum(fine), sum(rough));
    const part = (k: number) =>
      k < 0 || variance === 0 ? 0 : (variance * (fine[k] + rough[k])) / (sum(fine) + sum(rough));
    return samples.map((_, other) => part(sampled.indexOf(other)));
  });
  const weakest = weakestLink(overlap, sampled);
  const remote = weights.findIndex(
    (own, state) => !sampled.includes(state) && 1 / sum(own.map((weight) => weight ** 2)) < LEAST_EFFECTIVE_SAMPLES,
  );
  return {
    freeEnergies: f.map((own) => own - f[0]),
    standardErrors: estimates.map((parts) => Math.sqrt(sum(parts))),
    overlap,
    variances: estimates,
    warnings: [
      weakest < LEAST_OVERLAP &&
        `neighbouring states overlap by only ${weakest.toPrecision(2)}, under ${LEAST_OVERLAP}, so the error may be larger than it seems`,
      remote >= 0 &&
        `state ${remote} has no samples and resembles few of the others, so its error may be larger than it seems`,
    ].filter((text) => text !== false),
  };
}

/** The free energies of several states, in units of kT, from samples of some of them. */
export function mbar(samples: MbarSamples): MbarResult {
  const { variances: _, ...result } = mbarInDetail(samples);
  return result;
}
