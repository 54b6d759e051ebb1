import type { Vector3 } from "../core/vector.js";

export interface ComplexMesh {
  readonly re: Float64Array;
  readonly im: Float64Array;
}

export const complexMesh = (length: number): ComplexMesh => ({
  re: new Float64Array(length),
  im: new Float64Array(length),
});

function smallestFactor(n: number): number {
  let factor = 2;
  while (n % factor !== 0) factor++;
  return factor;
}

/** The least size from `least` up that is made of the factors 2, 3, 5 and 7, which transform fastest. */
export function fastFftSize(least: number): number {
  for (let size = Math.max(1, Math.ceil(least)); ; size++) {
    let rest = size;
    for (const factor of [2, 3, 5, 7]) while (rest % factor === 0) rest /= factor;
    if (rest === 1) return size;
  }
}

/** One pass of Stockham's algorithm over all lines of length n. `run` neighbouring values share their twiddles. */
function pass(from: ComplexMesh, to: ComplexMesh, n: number, radix: number, run: number, sign: number): void {
  const part = n / radix;
  const { re: fromRe, im: fromIm } = from;
  const [toRe, toIm] = [to.re.fill(0), to.im.fill(0)];
  for (let group = 0; group < part; group++) {
    for (let k = 0; k < radix; k++) {
      for (let j = 0; j < radix; j++) {
        const angle = (sign * 2 * Math.PI * ((k * (group + j * part)) % n)) / n;
        const cos = Math.cos(angle);
        const sin = Math.sin(angle);
        for (let line = 0; line < fromRe.length; line += n * run) {
          const source = line + (group + j * part) * run;
          const target = line + (group * radix + k) * run;
          for (let i = 0; i < run; i++) {
            toRe[target + i] += fromRe[source + i] * cos - fromIm[source + i] * sin;
            toIm[target + i] += fromRe[source + i] * sin + fromIm[source + i] * cos;
          }
        }
      }
    }
  }
}

/** Σ_j mesh_j exp(sign·2πi Σ_d j_d k_d/size_d), unnormalised, with z fastest. `mesh` is used as work space. */
export function fft3(mesh: ComplexMesh, size: Vector3, sign: 1 | -1): ComplexMesh {
  let [from, to] = [mesh, complexMesh(mesh.re.length)];
  let run = 1;
  for (const length of [size[2], size[1], size[0]]) {
    for (let n = length; n > 1; ) {
      const radix = smallestFactor(n);
      pass(from, to, n, radix, run, sign);
      [from, to, n, run] = [to, from, n / radix, run * radix];
    }
  }
  return from;
}
