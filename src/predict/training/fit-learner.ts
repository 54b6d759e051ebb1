// Fits the learned estimate, and tests it on measurements that a fit has not seen.
import { groupBy } from "../../core/collections.js";
import { mean } from "../../core/statistics.js";
import { dot, weightedLeastSquares } from "../learned/cholesky.js";
import { type Estimate, estimate, type Learner, treeInputs, trendInputs } from "../learned/learner.js";
import { fitTrees } from "./boosting.js";
import type { Example, TrainingSet } from "./examples.js";
import { fitProcess } from "./gaussian-process.js";

/** A larger misfit, in percent, is an outlier, and says little about its neighbours. */
const LARGEST_MISFIT = 6;
/** A little over the 68.3 % of one standard deviation, since a user's instrument is not among the sources. */
const COVERAGE = 0.69;

/**
 * The Gaussian process is on the scale of the mean source. The trees see the measurements as they are, so where one
 * laboratory has measured a whole class, they lean to its scale. Their mean did best, for a new source too.
 */
export function fitLearner(examples: readonly Example[], { covariances }: TrainingSet) {
  const { trend, weights, offsets, residuals } = fitProcess(examples, covariances);
  const trees = fitTrees(
    examples.map(({ features }) => treeInputs(features)),
    examples.map(({ y, features }) => y - dot(trend, trendInputs(features))),
  );
  const byAnchor = groupBy(examples.keys(), (index) => examples[index].anchor);
  const misfitOf = (index: number) => Math.min(LARGEST_MISFIT, Math.abs(residuals[index] + offsets[index] / 2));
  const learner: Learner = {
    trend,
    weights: weights.map((weight) => Number(weight.toFixed(5))),
    trees,
    rows: weights.map((_, anchor) => byAnchor.get(anchor)?.length ?? 0),
    misfits: weights.map((_, anchor) => Number(mean(byAnchor.get(anchor)?.map(misfitOf) ?? [0]).toFixed(1))),
  };
  return { learner, offsets: [...offsets] };
}

/** From a fit to the compounds that have no measurement among `tested`. `null` if too little is left. */
export function estimateUnseen(tested: readonly Example[], set: TrainingSet, fewest: number): Estimate[] | null {
  const unseen = new Set(tested.map(({ compound }) => compound));
  const rest = set.examples.filter(({ compound }) => !unseen.has(compound));
  if (rest.length < fewest) return null;
  const { learner } = fitLearner(rest, set);
  const known = new Map<number, Estimate>();
  return tested.map(({ anchor, features }) => {
    const found =
      known.get(anchor) ??
      estimate(learner, set.kernel, features, set.kernel.places[anchor], set.covariances.row(anchor));
    known.set(anchor, found);
    return found;
  });
}

/** The factor on the widths that makes them hold the usual share of the errors. */
export function scaleToCoverage(errors: readonly number[], widths: readonly number[]): number {
  const ratios = errors.map((error, i) => Math.abs(error) / widths[i]).sort((a, b) => a - b);
  return Math.max(1e-3, ratios[Math.min(ratios.length - 1, Math.floor(COVERAGE * (ratios.length + 1)))]);
}

/** Coefficients of the logarithm of an error's size, by Fisher scoring for a Laplace distribution with clipped tails. */
export function fitErrorModel(signs: readonly (readonly number[])[], errors: readonly number[]): number[] {
  const ones = errors.map(() => 1);
  let coefficients = signs[0].map(() => 0);
  for (let step = 0; step < 12; step++) {
    const known = coefficients;
    const targets = signs.map(
      (row, i) => dot(known, row) + Math.min(4, Math.abs(errors[i]) / Math.exp(dot(known, row))) - 1,
    );
    coefficients = weightedLeastSquares(signs, targets, ones, (column) => (column === 0 ? 1e-9 : 5));
  }
  const widths = signs.map((row) => Math.exp(dot(coefficients, row)));
  return coefficients.with(0, coefficients[0] + Math.log(scaleToCoverage(errors, widths)));
}
