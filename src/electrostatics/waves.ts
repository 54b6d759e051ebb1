// What the direct and the mesh sums share.
import { type Cell, combineRows, type Matrix3 } from "../core/cell.js";
import { dot, scale, type Vector3 } from "../core/vector.js";

export const RECIPROCAL_METHODS = ["ewald", "pme", "pppm"] as const;

export interface ReciprocalSettings {
  /** The direct sum; smooth PME, with forces from the gradient; or PPPM, with forces from −ik times the potential. */
  readonly method: (typeof RECIPROCAL_METHODS)[number];
  /** The splitting parameter, in 1/length: the real-space term is erfc(αr)/r. */
  readonly alpha: number;
  /** Mesh points along a, b and c; for `ewald`, the largest wave index along each. */
  readonly size: Vector3;
  /** Of the B-splines. `ewald` ignores it. */
  readonly order: number;
  /** For `ewald`: the largest |k|. By default the largest of 2π·size/(lx, ly, lz). */
  readonly maxWaveNumber?: number;
  readonly coulombConstant: number;
}

/** Results are added to the arrays that are given. */
export interface AtomOutputs {
  /** x, y, z of each atom. */
  readonly forces?: Float64Array;
  /** ∂E/∂q. */
  readonly potentials?: Float64Array;
  readonly atomEnergies?: Float64Array;
  /** xx, yy, zz, xy, xz, yz of each atom. */
  readonly atomVirials?: Float64Array;
}

export interface ReciprocalTotals {
  readonly energy: number;
  /** xx, yy, zz, xy, xz, yz. */
  readonly virial: number[];
}

export type ReciprocalSum = (
  cell: Cell,
  positions: Float64Array,
  charges: Float64Array,
  outputs?: AtomOutputs,
) => ReciprocalTotals;

export const TENSOR_AXES = [
  [0, 0],
  [1, 1],
  [2, 2],
  [0, 1],
  [0, 2],
  [1, 2],
] as const;

export const waveVector = (reciprocal: Matrix3, m: Vector3) => scale(combineRows(reciprocal, m), 2 * Math.PI);

/** The Fourier transform of erf(αr)/r. */
export function screenedCoulomb(kSquared: number, alpha: number): number {
  return ((4 * Math.PI) / kSquared) * Math.exp(-kSquared / (4 * alpha * alpha));
}

/** A mode's virial over its energy. */
export function virialFactors(k: Vector3, alpha: number): number[] {
  const factor = 2 / dot(k, k) + 0.5 / (alpha * alpha);
  return TENSOR_AXES.map(([a, b]) => Number(a === b) - factor * k[a] * k[b]);
}

export function addPotential({ potentials, atomEnergies }: AtomOutputs, atom: number, charge: number, value: number) {
  if (potentials) potentials[atom] += value;
  if (atomEnergies) atomEnergies[atom] += (charge * value) / 2;
}
