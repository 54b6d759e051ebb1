import { mean, sum } from "./statistics.js";
import { twoSidedProbability } from "./student-t.js";

export interface Line {
  readonly slope: number;
  readonly intercept: number;
  /** Pearson's correlation coefficient. */
  readonly r: number;
  /** The standard error of the slope. NaN for two points, like `pValue`. */
  readonly slopeError: number;
  /** Two-sided, against a slope of zero. */
  readonly pValue: number;
}

/** Least squares of y on x. */
export function fitLine(x: readonly number[], y: readonly number[]): Line {
  const [meanX, meanY] = [mean(x), mean(y)];
  const dx = x.map((value) => value - meanX);
  const dy = y.map((value) => value - meanY);
  const dot = (a: number[], b: number[]) => sum(a.map((value, i) => value * b[i]));
  const [xx, xy, yy] = [dot(dx, dx), dot(dx, dy), dot(dy, dy)];
  const slope = xy / xx;
  const residuals = dy.map((value, i) => value - slope * dx[i]);
  const degrees = x.length - 2;
  const slopeError = degrees > 0 ? Math.sqrt(dot(residuals, residuals) / degrees / xx) : Number.NaN;
  return {
    slope,
    intercept: meanY - slope * meanX,
    r: Math.max(-1, Math.min(1, xy / Math.sqrt(xx * yy))),
    slopeError,
    pValue: degrees > 0 ? twoSidedProbability(slope / slopeError, degrees) : Number.NaN,
  };
}
