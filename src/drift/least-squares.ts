import { inverse, Matrix, QrDecomposition } from "ml-matrix";
import { mean, sum } from "../core/statistics.js";
import { coverageFactor95 } from "../core/student-t.js";

export const sumOfSquares = (values: readonly number[]) => sum(values.map((value) => value * value));

/** The coefficients c that minimise |design · c − y|, by QR. */
export function leastSquares(design: number[][], y: readonly number[]): number[] {
  return new QrDecomposition(design).solve(Matrix.columnVector([...y])).to1DArray();
}

/** The explained over the total sum of squares. */
export function explainedFraction(fitted: readonly number[], y: readonly number[]): number {
  const centre = mean(y);
  return sumOfSquares(fitted.map((value) => value - centre)) / sumOfSquares(y.map((value) => value - centre));
}

/**
 * Gives the half-width of the 95 % prediction interval, t·s·√(1 + gᵀ(JᵀJ)⁻¹g), at a point where the model has the
 * gradient g in its coefficients. `gradients` (J) and `residuals` are those of the fitted points.
 */
export function predictionInterval(gradients: number[][], residuals: readonly number[]): (g: number[]) => number {
  const degrees = gradients.length - gradients[0].length;
  const qr = degrees > 0 ? new QrDecomposition(gradients) : undefined;
  if (!qr?.isFullRank()) return () => Number.NaN;
  const scale = coverageFactor95(degrees) * Math.sqrt(sumOfSquares(residuals) / degrees);
  const whiten = inverse(qr.upperTriangularMatrix).transpose().to2DArray();
  return (g) => scale * Math.sqrt(1 + sumOfSquares(whiten.map((row) => sum(row.map((value, i) => value * g[i])))));
}
