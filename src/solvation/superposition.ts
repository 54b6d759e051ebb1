// Superposition by quaternions (Horn, J. Opt. Soc. Am. A 4, 629, 1987).
import { EigenvalueDecomposition } from "ml-matrix";
import type { RandomStream } from "../core/random.js";
import { sum } from "../core/statistics.js";
import { dot, subtract, type Vector3, vectorAt } from "../core/vector.js";
import { type Quaternion, randomRotation, weightedCentre } from "./rigid-motion.js";

/**
 * With the centres together, the mean squared deviation after a rotation q is Σ_i msds[i]·(q·axes[i])². The axes are
 * orthonormal, and the first is the best rotation.
 */
export class Superposition {
  readonly from: Vector3;
  readonly to: Vector3;
  readonly axes: readonly Quaternion[];
  readonly msds: readonly number[];

  constructor(moving: ArrayLike<number>, target: ArrayLike<number>, weights: readonly number[]) {
    this.from = weightedCentre(moving, weights);
    this.to = weightedCentre(target, weights);
    const total = sum(weights);
    const products = new Float64Array(9);
    let squares = 0;
    weights.forEach((weight, atom) => {
      const [a, b] = [subtract(vectorAt(moving, atom), this.from), subtract(vectorAt(target, atom), this.to)];
      squares += (weight * (dot(a, a) + dot(b, b))) / total;
      for (let i = 0; i < 9; i++) products[i] += (weight * a[Math.floor(i / 3)] * b[i % 3]) / total;
    });
    const [xx, xy, xz, yx, yy, yz, zx, zy, zz] = products;
    const horn = [
      [xx + yy + zz, yz - zy, zx - xz, xy - yx],
      [yz - zy, xx - yy - zz, xy + yx, zx + xz],
      [zx - xz, xy + yx, yy - xx - zz, yz + zy],
      [xy - yx, zx + xz, yz + zy, zz - xx - yy],
    ];
    const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(horn, { assumeSymmetric: true });
    const order = [0, 1, 2, 3].sort((a, b) => realEigenvalues[b] - realEigenvalues[a]);
    this.axes = order.map((column) => eigenvectorMatrix.getColumn(column));
    this.msds = order.map((column) => Math.max(0, squares - 2 * realEigenvalues[column]));
  }

  msdAfter(rotation: Quaternion): number {
    return sum(this.axes.map((axis, i) => this.msds[i] * sum(axis.map((part, k) => part * rotation[k])) ** 2));
  }

  /** Uniform over a set of rotations that holds all those with a mean squared deviation up to `limit`. */
  proposeRotation(random: RandomStream, limit: number): Quaternion {
    const [least, ...others] = this.msds;
    const bounds = others.map((msd) => Math.sqrt((limit - least) / (msd - least)));
    const lowest = Math.sqrt(1 - sum(bounds.map((bound) => bound * bound)));
    if (!(lowest > 0.3)) return randomRotation(random);
    for (;;) {
      const parts = bounds.map((bound) => bound * (2 * random.uniform() - 1));
      const main = Math.sqrt(1 - sum(parts.map((part) => part * part)));
      // In these three coordinates the uniform measure has the density 1/main.
      if (random.uniform() * main > lowest) continue;
      return [0, 1, 2, 3].map((k) => sum([main, ...parts].map((part, i) => part * this.axes[i][k])));
    }
  }
}
