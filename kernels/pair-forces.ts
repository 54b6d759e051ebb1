/** Numbers in each row of the arguments of `pairForce`. */
export const PAIR_LAYOUT = { atom: 6, neighbor: 4 } as const;

interface Context {
  readonly thread: { readonly x: number };
  readonly constants: { readonly typeCount: number; readonly coulombCutoff: number; readonly alpha: number };
}

/**
 * The Lennard-Jones and Coulomb force on one atom from all its neighbours.
 * - `atoms`: x, y, z, charge times √C, type from 0, and the number of neighbours
 * - `neighbors`: for each atom `stride` rows of a row number and its periodic image a, b, c
 * - `coefficients`: c12, c6, offset and cutoff for each pair of types
 * - `cell`: lx, ly, lz, xy, xz, yz, and then the five terms of the polynomial for erfc
 */
export function pairForce(
  this: Context,
  atoms: Float32Array,
  neighbors: Float32Array,
  coefficients: Float32Array,
  cell: Float32Array,
  stride: number,
): number[] {
  const own = 6 * this.thread.x;
  const count = atoms[own + 5];
  let fx = 0;
  let fy = 0;
  let fz = 0;
  for (let k = 0; k < count; k++) {
    const row = 4 * (this.thread.x * Math.floor(stride) + k);
    const other = 6 * neighbors[row];
    const dx =
      atoms[own] -
      atoms[other] -
      (neighbors[row + 1] * cell[0] + neighbors[row + 2] * cell[3] + neighbors[row + 3] * cell[4]);
    const dy = atoms[own + 1] - atoms[other + 1] - (neighbors[row + 2] * cell[1] + neighbors[row + 3] * cell[5]);
    const dz = atoms[own + 2] - atoms[other + 2] - neighbors[row + 3] * cell[2];
    const r2 = dx * dx + dy * dy + dz * dz;
    const r = Math.sqrt(r2);
    const pair = 4 * (atoms[own + 4] * this.constants.typeCount + atoms[other + 4]);
    let pull = 0;
    if (r < coefficients[pair + 3]) {
      const inverse6 = 1 / (r2 * r2 * r2);
      pull += (inverse6 * (12 * coefficients[pair] * inverse6 - 6 * coefficients[pair + 1])) / r2;
    }
    if (r < this.constants.coulombCutoff) {
      const scaled = this.constants.alpha * r;
      const t = 1 / (1 + 0.3275911 * scaled);
      const series = t * (cell[6] + t * (cell[7] + t * (cell[8] + t * (cell[9] + t * cell[10]))));
      pull +=
        (atoms[own + 3] *
          atoms[other + 3] *
          Math.exp(-scaled * scaled) *
          (series + (2 / Math.sqrt(Math.PI)) * scaled)) /
        (r2 * r);
    }
    fx += pull * dx;
    fy += pull * dy;
    fz += pull * dz;
  }
  return [fx, fy, fz];
}
