import { type Cell, combineRows, reciprocalVectors, toFractional } from "../core/cell.js";
import { type Vector3, vectorAt } from "../core/vector.js";
import { splineWeights } from "./b-spline.js";
import type { ReciprocalSettings } from "./waves.js";

/** The nodes around an atom along one axis: where they are in the mesh, their weights and the weights' slopes. */
interface AxisStencil {
  readonly offsets: Int32Array;
  readonly weights: Float64Array;
  readonly slopes: Float64Array;
}

/** How atoms share their charges among the nodes of a mesh (z fastest), and read values from it. */
export class Stencils {
  private readonly atoms: AxisStencil[][] = [];

  constructor(
    private readonly settings: ReciprocalSettings,
    private readonly cell: Cell,
    positions: Float64Array,
  ) {
    const { size, order, method } = settings;
    const strides = [size[1] * size[2], size[2], 1];
    // PPPM centres its splines on the nodes. For an even order that only renumbers the nodes.
    const shift = method === "pppm" && order % 2 === 1 ? 0.5 : 0;
    for (let atom = 0; 3 * atom < positions.length; atom++) {
      const stencil = toFractional(cell, vectorAt(positions, atom)).map((s, axis) => {
        const u = (s - Math.floor(s)) * size[axis] + shift;
        const [offsets, weights, slopes] = [new Int32Array(order), new Float64Array(order), new Float64Array(order)];
        for (let i = 0; i < order; i++) offsets[i] = ((Math.floor(u) + i) % size[axis]) * strides[axis];
        splineWeights(u - Math.floor(u), weights, slopes);
        return { offsets, weights, slopes };
      });
      this.atoms.push(stencil);
    }
  }

  spread(charges: Float64Array, mesh: Float64Array): void {
    const { order } = this.settings;
    this.atoms.forEach(([x, y, z], atom) => {
      for (let i = 0; i < order; i++) {
        for (let j = 0; j < order; j++) {
          const share = charges[atom] * x.weights[i] * y.weights[j];
          for (let k = 0; k < order; k++) mesh[x.offsets[i] + y.offsets[j] + z.offsets[k]] += share * z.weights[k];
        }
      }
    });
  }

  /** The interpolated value, or its derivative by mesh coordinate `slopeAxis`. */
  read(mesh: Float64Array, atom: number, slopeAxis = -1): number {
    const [x, y, z] = this.atoms[atom];
    const wx = slopeAxis === 0 ? x.slopes : x.weights;
    const wy = slopeAxis === 1 ? y.slopes : y.weights;
    const wz = slopeAxis === 2 ? z.slopes : z.weights;
    let value = 0;
    for (let i = 0; i < wx.length; i++) {
      for (let j = 0; j < wy.length; j++) {
        const row = x.offsets[i] + y.offsets[j];
        for (let k = 0; k < wz.length; k++) value += wx[i] * wy[j] * wz[k] * mesh[row + z.offsets[k]];
      }
    }
    return value;
  }

  gradient(mesh: Float64Array, atom: number): Vector3 {
    const along = (axis: number) => this.settings.size[axis] * this.read(mesh, atom, axis);
    return combineRows(reciprocalVectors(this.cell), [along(0), along(1), along(2)]);
  }
}
