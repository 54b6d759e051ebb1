/** The powers of t in the cubic with these values and slopes at 0 and 1. */
export const hermite = (from: number, to: number, fromSlope: number, toSlope: number) => [
  from,
  fromSlope,
  3 * (to - from) - 2 * fromSlope - toSlope,
  2 * (from - to) + fromSlope + toSlope,
];

export const cubicAt = (powers: ArrayLike<number>, at: number, t: number) =>
  powers[at] + t * (powers[at + 1] + t * (powers[at + 2] + t * powers[at + 3]));

/** The slopes at `x` of the cubic spline through `y` that has these slopes at its ends. */
export function splineSlopes(x: readonly number[], y: readonly number[], first: number, last: number): number[] {
  const [slopes, factors] = [[first], [0]];
  for (let k = 1; k < x.length - 1; k++) {
    const [before, after] = [x[k] - x[k - 1], x[k + 1] - x[k]];
    const rise = 3 * ((after * (y[k] - y[k - 1])) / before + (before * (y[k + 1] - y[k])) / after);
    const pivot = 2 * (before + after) - after * factors[k - 1];
    factors.push(before / pivot);
    slopes.push((rise - after * slopes[k - 1]) / pivot);
  }
  slopes.push(last);
  for (let k = x.length - 2; k > 0; k--) slopes[k] -= factors[k] * slopes[k + 1];
  return slopes;
}

/** That spline, at rising places. */
export function resample(
  x: readonly number[],
  y: readonly number[],
  ends: readonly [number, number],
  places: readonly number[],
): number[] {
  const slopes = splineSlopes(x, y, ...ends);
  let k = 0;
  return places.map((place) => {
    while (k < x.length - 2 && x[k + 1] <= place) k++;
    const width = x[k + 1] - x[k];
    return cubicAt(hermite(y[k], y[k + 1], slopes[k] * width, slopes[k + 1] * width), 0, (place - x[k]) / width);
  });
}
