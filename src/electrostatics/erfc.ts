const TWO_OVER_ROOT_PI = 2 / Math.sqrt(Math.PI);
/** The series loses digits of erfc above this, and the continued fraction is slow below it. */
const CROSSOVER = 1.5;

/** Abramowitz and Stegun 7.1.6: every term is positive. */
function erfSeries(x: number): number {
  let sum = x;
  for (let n = 1, term = x; Math.abs(term) > 1e-17 * Math.abs(sum); n++) {
    term *= (2 * x * x) / (2 * n + 1);
    sum += term;
  }
  return TWO_OVER_ROOT_PI * Math.exp(-x * x) * sum;
}

/** The even part of Abramowitz and Stegun 7.1.14. */
function erfcFraction(x: number): number {
  const twiceSquare = 2 * x * x;
  let tail = 0;
  for (let n = Math.ceil(5 + 200 / twiceSquare); n > 0; n--)
    tail = ((2 * n - 1) * 2 * n) / (twiceSquare + 4 * n + 1 - tail);
  return (TWO_OVER_ROOT_PI * x * Math.exp(-x * x)) / (twiceSquare + 1 - tail);
}

/** The complementary error function, to about 1e-14 of its value. */
export function erfc(x: number): number {
  if (x < 0) return 2 - erfc(-x);
  if (x > 28) return 0;
  return x < CROSSOVER ? 1 - erfSeries(x) : erfcFraction(x);
}

export function erf(x: number): number {
  return Math.abs(x) < CROSSOVER ? erfSeries(x) : 1 - erfc(x);
}
