// Gradient boosting of regression trees under Huber's loss, on inputs that are cut into bins.
import { randomStream } from "../../core/random.js";
import type { Tree } from "../learned/learner.js";

export const BOOSTING = {
  trees: 700,
  depth: 6,
  rate: 0.04,
  rowShare: 0.7,
  inputShare: 0.15,
  /** In percent. */
  huber: 1,
  /** Added to the weight of a leaf, as if it had so many more rows with no residual. */
  shrinkage: 3,
};
const BINS = 32;
/** A threshold that nothing passes. JSON has no Infinity. */
const NO_SPLIT = 1e9;

interface Column {
  /** The upper edge of each bin but the last. */
  readonly edges: readonly number[];
  readonly bins: Uint8Array;
}

function binned(values: readonly number[]): Column {
  const sorted = Float64Array.from(values).sort();
  const distinct = [...new Set(sorted)];
  const quantiles = Array.from({ length: BINS - 1 }, (_, k) => sorted[Math.floor(((k + 1) * sorted.length) / BINS)]);
  const tops = distinct.length <= BINS ? distinct : [...new Set(quantiles)];
  const edges = tops.flatMap((top) => {
    const next = distinct[distinct.indexOf(top) + 1];
    return next === undefined ? [] : Number(((top + next) / 2).toPrecision(6));
  });
  const binOf = (value: number) => {
    let bin = 0;
    while (bin < edges.length && value > edges[bin]) bin++;
    return bin;
  };
  return { edges, bins: Uint8Array.from(values, binOf) };
}

interface Sample {
  readonly rows: Int32Array;
  /** For each of those rows, the pull of its residual, its weight, and its node within the present level. */
  readonly pulls: Float64Array;
  readonly weights: Float64Array;
  readonly nodes: Int32Array;
}

interface Split {
  gain: number;
  input: number;
  bin: number;
}

function improveSplits(
  splits: Split[],
  input: number,
  { edges, bins }: Column,
  sample: Sample,
  sums: Float64Array,
): void {
  const { rows, pulls, weights, nodes } = sample;
  sums.fill(0, 0, 2 * BINS * splits.length);
  for (let i = 0; i < rows.length; i++) {
    const at = 2 * (nodes[i] * BINS + bins[rows[i]]);
    sums[at] += pulls[i];
    sums[at + 1] += weights[i];
  }
  const { shrinkage } = BOOSTING;
  for (let node = 0; node < splits.length; node++) {
    const first = 2 * node * BINS;
    let [pull, weight, leftPull, leftWeight] = [0, 0, 0, 0];
    for (let bin = 0; bin <= edges.length; bin++) {
      pull += sums[first + 2 * bin];
      weight += sums[first + 2 * bin + 1];
    }
    const unsplit = (pull * pull) / (weight + shrinkage);
    for (let bin = 0; bin < edges.length; bin++) {
      leftPull += sums[first + 2 * bin];
      leftWeight += sums[first + 2 * bin + 1];
      const rightPull = pull - leftPull;
      const gain =
        (leftPull * leftPull) / (leftWeight + shrinkage) +
        (rightPull * rightPull) / (weight - leftWeight + shrinkage) -
        unsplit;
      if (gain > splits[node].gain) splits[node] = { gain, input, bin };
    }
  }
}

/** `inputs` has a row for each target. */
export function fitTrees(inputs: readonly (readonly number[])[], targets: ArrayLike<number>): Tree[] {
  const { trees, depth, rate, rowShare, inputShare, huber, shrinkage } = BOOSTING;
  const columns = inputs[0].map((_, input) => binned(inputs.map((row) => row[input])));
  const { uniform } = randomStream(1, "boosting");
  const residuals = Float64Array.from(targets);
  const everyRow = Int32Array.from(inputs.keys());
  const sums = new Float64Array(2 * BINS * 2 ** depth);
  return Array.from({ length: trees }, (): Tree => {
    const rows = everyRow.filter(() => uniform() < rowShare);
    const [pulls, weights] = [new Float64Array(rows.length), new Float64Array(rows.length)];
    for (let i = 0; i < rows.length; i++) {
      weights[i] = Math.min(1, huber / Math.abs(residuals[rows[i]]));
      pulls[i] = weights[i] * residuals[rows[i]];
    }
    const sample = { rows, pulls, weights, nodes: new Int32Array(rows.length) };
    const places = new Int32Array(inputs.length);
    const chosen: Split[] = [];
    for (let level = 0; level < depth; level++) {
      const splits = Array.from({ length: 2 ** level }, () => ({ gain: 1e-9, input: 0, bin: BINS }));
      for (const [input, column] of columns.entries())
        if (uniform() < inputShare) improveSplits(splits, input, column, sample, sums);
      for (let row = 0; row < places.length; row++) {
        const { input, bin } = splits[places[row]];
        places[row] = 2 * places[row] + Number(columns[input].bins[row] > bin);
      }
      for (let i = 0; i < rows.length; i++) sample.nodes[i] = places[rows[i]];
      chosen.push(...splits);
    }
    sums.fill(0);
    for (let i = 0; i < rows.length; i++) {
      sums[2 * sample.nodes[i]] += pulls[i];
      sums[2 * sample.nodes[i] + 1] += weights[i];
    }
    const leaves = Array.from({ length: 2 ** depth }, (_, leaf) =>
      Number(((rate * sums[2 * leaf]) / (sums[2 * leaf + 1] + shrinkage)).toFixed(4)),
    );
    for (let row = 0; row < places.length; row++) residuals[row] -= leaves[places[row]];
    const thresholds = chosen.map(({ input, bin }) => columns[input].edges[bin] ?? NO_SPLIT);
    return { inputs: chosen.map(({ input }) => input), thresholds, leaves };
  });
}
