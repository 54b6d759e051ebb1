/**
 * Fills `weights[i]` with M_n(past + n − 1 − i): the share of node i for an atom `past` (0 to 1) beyond its first
 * node, n being the length of `weights`. `slopes` gets the derivatives. Essmann et al. 1995, equations 4.1 and 4.2.
 */
export function splineWeights(past: number, weights: Float64Array, slopes?: Float64Array): void {
  const order = weights.length;
  weights.fill(0)[0] = 1;
  for (let n = 2; n <= order; n++) {
    if (slopes && n === order) for (let i = 0; i < n; i++) slopes[i] = (i > 0 ? weights[i - 1] : 0) - weights[i];
    for (let i = n - 1; i >= 0; i--) {
      weights[i] = ((past + n - 1 - i) * (i > 0 ? weights[i - 1] : 0) + (i + 1 - past) * weights[i]) / (n - 1);
    }
  }
}

/** |Σ_j M_n(j) exp(2πi·j·m/size)|² */
export function squaredSplineModulus(order: number, m: number, size: number): number {
  const atIntegers = new Float64Array(order);
  splineWeights(0, atIntegers);
  let [re, im] = [0, 0];
  atIntegers.forEach((value, j) => {
    re += value * Math.cos((2 * Math.PI * j * m) / size);
    im += value * Math.sin((2 * Math.PI * j * m) / size);
  });
  return re * re + im * im;
}
