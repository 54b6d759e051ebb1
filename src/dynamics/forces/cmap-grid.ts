// A periodic map of the energy over two dihedral angles, as bicubic patches.
import { InputError } from "../../core/errors.js";
import type { Vector3 } from "../../core/vector.js";
import { addScaled, scale } from "../../core/vector.js";
import { hermite } from "../../pair-laws/cubic.js";
import type { CoupledLaw } from "./bonded-laws.js";
import { torsion } from "./geometry.js";

export const MOST_MAP_POINTS = 360;
const PATCH_TERMS = 16;

/** The slopes, per interval, of the periodic cubic spline through these values: s₋ + 4s + s₊ = 3(y₊ − y₋). */
function periodicSlopes(values: readonly number[]): number[] {
  const { length } = values;
  // The inverse of that circulant matrix falls off by this ratio with each step from the diagonal.
  const ratio = Math.sqrt(3) - 2;
  const weights = values.map((_, k) => (ratio ** k + ratio ** (length - k)) / (1 - ratio ** length) / Math.sqrt(12));
  const rises = values.map((_, k) => 3 * (values[(k + 1) % length] - values[(k + length - 1) % length]));
  return values.map((_, k) => weights.reduce((sum, weight, away) => sum + weight * rises[(k + away) % length], 0));
}

const transposed = (rows: readonly (readonly number[])[]) => rows[0].map((_, k) => rows.map((row) => row[k]));

function patchesOf(energies: ArrayLike<number>, size: number): number[] {
  const all = Array.from(energies);
  const value = Array.from({ length: size }, (_, i) => all.slice(i * size, (i + 1) * size));
  const alongPhi = (rows: number[][]) => transposed(transposed(rows).map(periodicSlopes));
  const byPsi = value.map(periodicSlopes);
  const [byPhi, byBoth] = [alongPhi(value), alongPhi(byPsi)];
  return all.flatMap((_, cell) => {
    const [i, j] = [Math.floor(cell / size), cell % size];
    const [nextI, nextJ] = [(i + 1) % size, (j + 1) % size];
    const edge = (own: number[][], slopes: number[][], at: number) =>
      hermite(own[at][j], own[at][nextJ], slopes[at][j], slopes[at][nextJ]);
    const edges = [
      edge(value, byPsi, i),
      edge(value, byPsi, nextI),
      edge(byPhi, byBoth, i),
      edge(byPhi, byBoth, nextI),
    ];
    return transposed(edges).flatMap(([from, to, fromSlope, toSlope]) => hermite(from, to, fromSlope, toSlope));
  });
}

export interface MapPatches {
  /** For each map, its points along an angle and the number of its first patch. */
  readonly coefficients: number[];
  /** For each cell, the factors of uᵐtⁿ at 4m + n, where t runs along φ and u along ψ. */
  readonly patches: Float64Array;
}

/** Each map has n × n energies, from −180° in steps of 360°/n, with ψ running fastest. */
export function mapPatches(maps: readonly ArrayLike<number>[]): MapPatches {
  const coefficients: number[] = [];
  let first = 0;
  const patches = maps.flatMap((energies, index) => {
    const size = Math.sqrt(energies.length);
    if (!Number.isInteger(size) || size < 2 || size > MOST_MAP_POINTS || !Array.from(energies).every(Number.isFinite))
      throw new InputError(`map ${index + 1} must be n × n finite energies, with n from 2 to ${MOST_MAP_POINTS}`);
    coefficients.push(size, first);
    first += energies.length;
    return patchesOf(energies, size);
  });
  return { coefficients, patches: Float64Array.from(patches) };
}

/** Over five atoms: φ is the dihedral of the first four, and ψ that of the last four. */
export function mapLaw(patches: Float64Array): CoupledLaw {
  return {
    combine(links, c) {
      const [size, perRadian] = [c[0], c[0] / (2 * Math.PI)];
      const [phi, psi] = [torsion(links.slice(0, 3)), torsion(links.slice(1))];
      const [[i, t], [j, u]] = [phi, psi].map(({ value }) => {
        const along = (value + Math.PI) * perRadian;
        const cell = Math.min(Math.floor(along), size - 1);
        return [cell, along - cell];
      });
      const start = PATCH_TERMS * (c[1] + i * size + j);
      let [energy, byT, byU] = [0, 0, 0];
      for (let m = 3; m >= 0; m--) {
        const p = patches.subarray(start + 4 * m);
        byU = byU * u + energy;
        energy = energy * u + p[0] + t * (p[1] + t * (p[2] + t * p[3]));
        byT = byT * u + p[1] + t * (2 * p[2] + 3 * t * p[3]);
      }
      const none: Vector3 = [0, 0, 0];
      const gradient = [0, 1, 2, 3, 4].map((k) =>
        addScaled(scale(phi.gradient[k] ?? none, byT * perRadian), psi.gradient[k - 1] ?? none, byU * perRadian),
      );
      return { energy, gradient };
    },
  };
}
