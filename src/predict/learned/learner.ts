// The learned estimate of y = 100 ln CCS: a trend in size, and on it the mean of a Gaussian process and of boosted trees.
import { dot, factorize } from "./cholesky.js";
import type { IonFeatures } from "./features.js";
import { covariance, type Kernel, type Place, tanimoto } from "./kernel.js";
import { TYPICAL } from "./kernel-settings.js";

/** A trend, and a Gaussian process for what it leaves. */
export interface Regression {
  readonly trend: readonly number[];
  /** One for each anchor. */
  readonly weights: readonly number[];
}

/** Complete: node n leads to 2n + 1 if the input is at most its threshold, and else to 2n + 2. */
export interface Tree {
  readonly inputs: readonly number[];
  readonly thresholds: readonly number[];
  readonly leaves: readonly number[];
}

export interface Learner extends Regression {
  readonly trees: readonly Tree[];
  /** For each anchor, the number of its measurements, and how far they lie from the Gaussian process, in percent. */
  readonly rows: readonly number[];
  readonly misfits: readonly number[];
}

export interface Estimate {
  readonly y: number;
  /** What the size of the error is predicted from. */
  readonly errorSigns: readonly number[];
}

const TREE_SHARE = 0.5;
const NEIGHBOURS = 20;
/** Of one measurement, in %². */
const NEIGHBOUR_NOISE = 1;

export const trendInputs = ({ molecule, adduct }: IonFeatures) => [1, ...molecule.sizes, ...adduct.sizes];

export const treeInputs = ({ molecule, adduct }: IonFeatures) => [
  ...molecule.descriptors,
  ...molecule.sizes,
  ...adduct.descriptors,
  ...adduct.sizes,
];

/** In standard deviations from that of a typical ion. */
export const smallnessOf = ({ adduct }: IonFeatures) => (adduct.sizes[2] - TYPICAL.smallness) / TYPICAL.smallnessSpread;

/** `row` holds the ion's covariances with the anchors. */
export const regress = ({ trend, weights }: Regression, features: IonFeatures, row: Float32Array) =>
  dot(trend, trendInputs(features)) + dot(row, weights);

export function sumTrees(trees: readonly Tree[], values: readonly number[]): number {
  let total = 0;
  for (const { inputs, thresholds, leaves } of trees) {
    let node = 0;
    while (node < inputs.length) node = 2 * node + (values[inputs[node]] <= thresholds[node] ? 1 : 2);
    total += leaves[node - inputs.length];
  }
  return total;
}

function nearestAnchors({ rows }: Learner, { variances }: Kernel, row: Float32Array): number[] {
  const nearest: { anchor: number; distance: number }[] = [];
  let farthest = Infinity;
  for (let anchor = 0; anchor < row.length; anchor++) {
    const distance = variances[anchor] - 2 * row[anchor];
    if (distance >= farthest || rows[anchor] === 0) continue;
    const after = nearest.findIndex((other) => other.distance > distance);
    nearest.splice(after < 0 ? nearest.length : after, 0, { anchor, distance });
    if (nearest.length > NEIGHBOURS) nearest.pop();
    if (nearest.length === NEIGHBOURS) farthest = nearest[NEIGHBOURS - 1].distance;
  }
  return nearest.map(({ anchor }) => anchor);
}

export function estimate(
  learner: Learner,
  kernel: Kernel,
  features: IonFeatures,
  place: Place,
  row: Float32Array,
): Estimate {
  const trend = dot(learner.trend, trendInputs(features));
  const [byProcess, byTrees] = [dot(row, learner.weights), sumTrees(learner.trees, treeInputs(features))];
  const near = nearestAnchors(learner, kernel, row);
  const places = near.map((anchor) => kernel.places[anchor]);
  const solve = factorize(
    near.length,
    (i, j) => covariance(places[i], places[j]) + (i === j ? NEIGHBOUR_NOISE / learner.rows[near[i]] : 0),
  );
  const toNear = near.map((anchor) => row[anchor]);
  // The variance of a Gaussian process that knows only these neighbours.
  const variance = Math.max(0, covariance(place, place) - dot(toNear, solve(toNear)));
  const closeness = near.map((_, rank) => 1 / (rank + 4));
  const misfit =
    dot(
      closeness,
      near.map((anchor) => learner.misfits[anchor]),
    ) / closeness.reduce((a, b) => a + b);
  const similarity = Math.max(...places.map(({ molecule }) => tanimoto(place.molecule, molecule)));
  const [, metal, , deprotonated, anion] = features.adduct.descriptors;
  const [, , , logCharge, logMolecules] = features.adduct.sizes;
  return {
    y: trend + (1 - TREE_SHARE) * byProcess + TREE_SHARE * byTrees,
    errorSigns: [
      1,
      Math.log(0.3 + variance),
      Math.log(0.3 + misfit),
      Math.log(1 + Math.abs(byProcess - byTrees)),
      1 - similarity,
      smallnessOf(features),
      metal,
      deprotonated + anion,
      logCharge + logMolecules,
    ],
  };
}
