// Symmetric positive definite systems, kept as the rows of their lower triangles.

export function dot(a: ArrayLike<number>, b: ArrayLike<number>, count = a.length): number {
  let total = 0;
  for (let i = 0; i < count; i++) total += a[i] * b[i];
  return total;
}

/** Factors the matrix with these entries, of which only those with `column ≤ row` are asked for. */
export function factorize(size: number, entry: (row: number, column: number) => number) {
  const lower: Float64Array[] = [];
  for (let i = 0; i < size; i++) {
    const row = new Float64Array(i + 1);
    for (let j = 0; j < i; j++) row[j] = (entry(i, j) - dot(row, lower[j], j)) / lower[j][j];
    row[i] = Math.sqrt(entry(i, i) - dot(row, row, i));
    lower.push(row);
  }
  return function solve(right: ArrayLike<number>): Float64Array {
    const x = Float64Array.from(right);
    for (let i = 0; i < size; i++) x[i] = (x[i] - dot(lower[i], x, i)) / lower[i][i];
    for (let i = size - 1; i >= 0; i--) {
      x[i] /= lower[i][i];
      for (let j = 0; j < i; j++) x[j] -= lower[i][j] * x[i];
    }
    return x;
  };
}

/** The coefficients that minimise Σ w (y − x·c)² + Σ ridge c². */
export function weightedLeastSquares(
  rows: readonly ArrayLike<number>[],
  targets: ArrayLike<number>,
  weights: ArrayLike<number>,
  ridge: (column: number) => number,
): number[] {
  const size = rows[0].length;
  const [normal, right] = [new Float64Array(size * size), new Float64Array(size)];
  for (const [index, row] of rows.entries()) {
    for (let i = 0; i < size; i++) {
      const weighted = weights[index] * row[i];
      right[i] += weighted * targets[index];
      for (let j = 0; j <= i; j++) normal[i * size + j] += weighted * row[j];
    }
  }
  return [...factorize(size, (i, j) => normal[i * size + j] + (i === j ? ridge(i) : 0))(right)];
}
