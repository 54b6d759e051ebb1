// Fits a trend and a Gaussian process, with offsets for the sources and a loss that outliers cannot dominate.
import { groupBy } from "../../core/collections.js";
import { mean, sum } from "../../core/statistics.js";
import { dot, factorize, weightedLeastSquares } from "../learned/cholesky.js";
import { FAMILIES } from "../learned/features.js";
import { VARIANCES } from "../learned/kernel-settings.js";
import { type Regression, smallnessOf, trendInputs } from "../learned/learner.js";
import type { Covariances, Example } from "./examples.js";

export type Target = Pick<Example, "y" | "features" | "anchor" | "source">;

export interface ProcessFit extends Regression {
  /** For each target, in percent: what its source adds, and what then remains. */
  readonly offsets: Float64Array;
  readonly residuals: Float64Array;
}

/** The noise follows Student's distribution. Its variance in %² is that of a typical ion, and grows for small ones. */
const NOISE = { variance: 0.45, growth: 0.36, degreesOfFreedom: 4, rowsOfPrior: 30 };
const TREND_RIDGE = 0.02;
/** A residual beyond this, in percent, pulls on the trend with constant force. */
const TREND_HUBER = 3;
/** For each pass, the root mean square of what the equations may miss by, in percent. The first two only set weights. */
const TOLERANCES = [0.2, 0.15, 0.04];
const MOST_ITERATIONS = 400;
const PRECONDITIONER_RANK = 320;

function fitTrend(targets: readonly Target[]): number[] {
  const rows = targets.map(({ features }) => trendInputs(features));
  const ys = targets.map(({ y }) => y);
  let [trend, weights] = [[0], ys.map(() => 1)];
  for (let pass = 0; pass < 4; pass++) {
    const fitted = weightedLeastSquares(rows, ys, weights, (column) => (column === 0 ? 1e-9 : TREND_RIDGE));
    weights = rows.map((row, i) => Math.min(1, TREND_HUBER / Math.abs(ys[i] - dot(fitted, row))));
    trend = fitted;
  }
  return trend;
}

/** Each target's three terms of its source, as columns and values. One source alone has none: it sets the scale. */
function sourceTerms(targets: readonly Target[]) {
  const names = [...new Set(targets.map(({ source }) => source))];
  const { constant, smallness, family } = VARIANCES.source;
  const width = 2 + FAMILIES.length;
  const terms = targets.map(({ source, features }): [column: number, value: number][] => {
    const first = width * names.indexOf(source);
    if (names.length === 1) return [];
    return [
      [first, Math.sqrt(constant)],
      [first + 1, Math.sqrt(smallness) * smallnessOf(features)],
      [first + 2 + features.adduct.family, Math.sqrt(family)],
    ];
  });
  const columns = width * names.length;
  const offsetsFrom = (x: Float64Array) => {
    const totals = new Float64Array(columns);
    for (const [i, own] of terms.entries()) for (const [column, value] of own) totals[column] += value * x[i];
    return Float64Array.from(terms, (own) => own.reduce((total, [column, value]) => total + value * totals[column], 0));
  };
  return { terms, columns, offsetsFrom };
}

function multiplySymmetric(triangle: readonly Float32Array[], x: Float64Array): Float64Array {
  const product = new Float64Array(x.length);
  // Two rows at a time halve the traffic on the vectors.
  for (let i = x.length - 1; i >= 0; i -= 2) {
    const upper = triangle[i];
    const lower = triangle[Math.max(0, i - 1)];
    const a = x[i];
    const b = i > 0 ? x[i - 1] : 0;
    let first = 0;
    let second = 0;
    for (let j = 0; j < i - 1; j++) {
      first += upper[j] * x[j];
      second += lower[j] * x[j];
      product[j] += upper[j] * a + lower[j] * b;
    }
    product[i] += first + upper[i] * a + (i > 0 ? upper[i - 1] * b : 0);
    if (i > 0) product[i - 1] += second + lower[i - 1] * b + upper[i - 1] * a;
  }
  return product;
}

const lowRankFactors = new WeakMap<Covariances, Float64Array[]>();

/** A row for each anchor, of a partial Cholesky factor. Pivots are spread evenly, so dense regions get the most. */
function lowRankFactor(covariances: Covariances): Float64Array[] {
  const known = lowRankFactors.get(covariances);
  if (known) return known;
  const size = covariances.triangle.length;
  const rank = Math.min(PRECONDITIONER_RANK, size);
  const factor = Array.from({ length: size }, () => new Float64Array(rank));
  for (let k = 0; k < rank; k++) {
    const pivot = Math.floor((k * size) / rank);
    const [column, own] = [covariances.row(pivot), factor[pivot].slice()];
    const scale = Math.sqrt(Math.max(0, column[pivot] - dot(own, own, k)) + 0.01);
    for (let i = 0; i < size; i++) factor[i][k] = (column[i] - dot(factor[i], own, k)) / scale;
  }
  lowRankFactors.set(covariances, factor);
  return factor;
}

/** The inverse of the low-rank part, the sources and the noise together, by Woodbury's identity. */
function preconditioner(
  factors: readonly Float64Array[],
  sources: ReturnType<typeof sourceTerms>,
  noise: Float64Array,
) {
  const rank = factors[0].length;
  const size = rank + sources.columns;
  const normal = Array.from({ length: size }, () => new Float64Array(size));
  for (const [i, row] of factors.entries()) {
    for (let a = 0; a < rank; a++) {
      const weight = row[a] / noise[i];
      const target = normal[a];
      for (let b = 0; b <= a; b++) target[b] += weight * row[b];
    }
    for (const [column, value] of sources.terms[i]) {
      const target = normal[rank + column];
      for (let b = 0; b < rank; b++) target[b] += (value / noise[i]) * row[b];
      for (const [other, second] of sources.terms[i]) target[rank + other] += (value * second) / noise[i];
    }
  }
  const solve = factorize(size, (a, b) => normal[a][b] + Number(a === b));
  return (residual: Float64Array) => {
    const right = new Float64Array(size);
    for (const [i, row] of factors.entries()) {
      const weight = residual[i] / noise[i];
      for (let a = 0; a < rank; a++) right[a] += weight * row[a];
      for (const [column, value] of sources.terms[i]) right[rank + column] += weight * value;
    }
    const z = solve(right);
    const explained = (i: number) =>
      sources.terms[i].reduce((all, [at, value]) => all + value * z[rank + at], dot(factors[i], z));
    return residual.map((value, i) => (value - explained(i)) / noise[i]);
  };
}

type Operator = (x: Float64Array) => Float64Array;

/** Improves `x` in place. */
function conjugateGradients(
  multiply: Operator,
  precondition: Operator,
  right: Float64Array,
  x: Float64Array,
  tolerance: number,
): void {
  const residual = multiply(x).map((value, i) => right[i] - value);
  let [direction, previous] = [new Float64Array(x.length), Infinity];
  for (let step = 0; step < MOST_ITERATIONS && dot(residual, residual) > tolerance ** 2 * x.length; step++) {
    const z = precondition(residual);
    const size = dot(z, residual);
    const memory = size / previous;
    direction = direction.map((value, i) => z[i] + memory * value);
    const image = multiply(direction);
    const length = size / dot(direction, image);
    for (let i = 0; i < x.length; i++) {
      x[i] += length * direction[i];
      residual[i] -= length * image[i];
    }
    previous = size;
  }
}

/** How noisy each target's source is, against a typical one. A source of few rows is taken to be typical. */
function noiseOfSources(targets: readonly Target[], squares: Float64Array): number[] {
  const groups = groupBy(targets.keys(), (i) => targets[i].source);
  const logs = squares.map((square) => Math.log(0.1 + square));
  const typical = mean(logs);
  const levels = new Map(
    [...groups].map(([name, rows]) => [
      name,
      sum(rows.map((i) => logs[i] - typical)) / (rows.length + NOISE.rowsOfPrior),
    ]),
  );
  return targets.map(({ source }) => Math.exp(levels.get(source) ?? 0));
}

export function fitProcess(targets: readonly Target[], covariances: Covariances): ProcessFit {
  const trend = fitTrend(targets);
  const right = Float64Array.from(targets, ({ y, features }) => y - dot(trend, trendInputs(features)));
  const sources = sourceTerms(targets);
  const gather = (x: Float64Array) => {
    const weights = new Float64Array(covariances.triangle.length);
    for (const [i, { anchor }] of targets.entries()) weights[anchor] += x[i];
    return weights;
  };
  const usual = Float64Array.from(
    targets,
    ({ features }) => NOISE.variance * Math.exp(NOISE.growth * smallnessOf(features)),
  );
  const factor = lowRankFactor(covariances);
  const x = new Float64Array(targets.length);
  let noise = usual;
  for (const [pass, tolerance] of TOLERANCES.entries()) {
    if (pass > 0) {
      const squares = noise.map((variance, i) => (variance * x[i]) ** 2 / usual[i]);
      const levels = noiseOfSources(targets, squares);
      const nu = NOISE.degreesOfFreedom;
      noise = usual.map((variance, i) => variance * levels[i] * Math.max(1, (nu + squares[i] / levels[i]) / (nu + 1)));
    }
    const variances = noise;
    const multiply: Operator = (vector) => {
      const [ofIons, offsets] = [multiplySymmetric(covariances.triangle, gather(vector)), sources.offsetsFrom(vector)];
      return vector.map((value, i) => ofIons[targets[i].anchor] + offsets[i] + variances[i] * value);
    };
    const rows = targets.map(({ anchor }) => factor[anchor]);
    conjugateGradients(multiply, preconditioner(rows, sources, variances), right, x, tolerance);
  }
  return {
    trend,
    weights: [...gather(x)],
    offsets: sources.offsetsFrom(x),
    residuals: x.map((value, i) => value * noise[i]),
  };
}
