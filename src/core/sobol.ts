// Sobol points with Owen scrambling by hashing (Burley, J. Comput. Graph. Tech. 9, 1, 2020).
// Each scrambled point is uniform on the unit cube, so an average over them is unbiased.

/** Coefficients of the primitive polynomial, and initial direction integers (Joe and Kuo 2008), from dimension 2. */
const GENERATORS: readonly (readonly [number, readonly number[]])[] = [
  [0, [1]],
  [1, [1, 3]],
  [1, [1, 3, 1]],
  [2, [1, 1, 1]],
  [1, [1, 1, 3, 3]],
  [4, [1, 3, 5, 13]],
  [2, [1, 1, 5, 5, 17]],
  [4, [1, 1, 5, 5, 5]],
];

export const SOBOL_DIMENSIONS = GENERATORS.length + 1;

function directionNumbers(): Uint32Array {
  const numbers = new Uint32Array(32 * SOBOL_DIMENSIONS);
  for (let bit = 0; bit < 32; bit++) numbers[bit] = 1 << (31 - bit);
  GENERATORS.forEach(([coefficients, initial], index) => {
    const v = numbers.subarray(32 * (index + 1));
    const degree = initial.length;
    for (let bit = 0; bit < degree; bit++) v[bit] = initial[bit] << (31 - bit);
    for (let bit = degree; bit < 32; bit++) {
      v[bit] = v[bit - degree] ^ (v[bit - degree] >>> degree);
      for (let k = 1; k < degree; k++) if ((coefficients >>> (degree - 1 - k)) & 1) v[bit] ^= v[bit - k];
    }
  });
  return numbers;
}

/** 32 numbers for each dimension. */
export const SOBOL_DIRECTIONS = directionNumbers();

function reverseBits(value: number): number {
  let x = ((value >>> 1) & 0x55555555) | ((value & 0x55555555) << 1);
  x = ((x >>> 2) & 0x33333333) | ((x & 0x33333333) << 2);
  x = ((x >>> 4) & 0x0f0f0f0f) | ((x & 0x0f0f0f0f) << 4);
  x = ((x >>> 8) & 0x00ff00ff) | ((x & 0x00ff00ff) << 8);
  return (x >>> 16) | (x << 16);
}

/** One coordinate of point `index`, strictly between 0 and 1. `key` chooses the scrambling. */
export function sobolCoordinate(index: number, dimension: number, key: number): number {
  let bits = 0;
  for (let rest = index, at = 32 * dimension; rest !== 0; rest >>>= 1, at++) {
    if (rest & 1) bits ^= SOBOL_DIRECTIONS[at];
  }
  // Products carry only upward, so after the reversal each digit is flipped by a hash of the digits before it.
  let x = reverseBits(bits);
  x ^= Math.imul(x, 0x3d20adea);
  x = (x + key) | 0;
  x = Math.imul(x, (key >>> 16) | 1);
  x ^= Math.imul(x, 0x05526c56);
  x ^= Math.imul(x, 0x53a22864);
  return ((reverseBits(x) >>> 0) + 0.5) / 2 ** 32;
}
