// Student's t distribution, for a whole number of degrees of freedom.

/** B(ν/2, 1/2), by recurrence from ν = 1 or 2. */
function betaOfHalves(degrees: number): number {
  let value = degrees % 2 === 1 ? Math.PI : 2;
  for (let nu = 2 - (degrees % 2); nu < degrees; nu += 2) value *= nu / (nu + 1);
  return value;
}

/** The continued fraction of the incomplete beta function (DLMF 8.17.22), evaluated from the front. */
function betaFraction(x: number, a: number, b: number): number {
  let [value, upper, lower] = [1, 1, 0];
  for (let k = 1; k < 2000; k++) {
    const m = k >> 1;
    const term = (x * (k % 2 === 1 ? -(a + m) * (a + b + m) : m * (b - m))) / ((a + k - 1) * (a + k));
    lower = 1 / (1 + term * lower);
    upper = 1 + term / upper;
    value *= upper * lower;
    if (Math.abs(upper * lower - 1) < 1e-15) break;
  }
  return 1 / value;
}

/** The probability of a value at least as far from zero as t: I_x(ν/2, 1/2) with x = ν/(ν + t²). */
export function twoSidedProbability(t: number, degrees: number): number {
  if (Math.abs(t) === Infinity) return 0;
  const a = degrees / 2;
  const x = degrees / (degrees + t * t);
  const rest = (t * t) / (degrees + t * t);
  const front = (x ** a * Math.sqrt(rest)) / betaOfHalves(degrees);
  if (x < (a + 1) / (a + 2.5)) return (front * betaFraction(x, a, 0.5)) / a;
  return 1 - 2 * front * betaFraction(rest, 0.5, a);
}

/** The half-width of a 95 % interval, in standard errors. NaN with no degree of freedom. */
export function coverageFactor95(degrees: number): number {
  if (degrees < 1) return Number.NaN;
  let [low, high] = [1.9, 13];
  while (high - low > 1e-13) {
    const middle = (low + high) / 2;
    if (twoSidedProbability(middle, degrees) > 0.05) low = middle;
    else high = middle;
  }
  return low;
}
