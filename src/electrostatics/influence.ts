import { type Cell, cellVolume, reciprocalVectors } from "../core/cell.js";
import { dot, type Vector3 } from "../core/vector.js";
import { squaredSplineModulus } from "./b-spline.js";
import { type ReciprocalSettings, screenedCoulomb, waveVector } from "./waves.js";

/** By mode of the mesh, z fastest: the wave vector, and what multiplies the transformed charges to give the potential. */
export interface Influence {
  readonly waves: readonly Vector3[];
  readonly values: Float64Array;
}

const squaredWindow = (angle: number, order: number) => (angle === 0 ? 1 : (Math.sin(angle) / angle) ** (2 * order));

/** The offsets of the aliases in the numerator of PPPM, by LAMMPS's rule: only 0, unless the mesh is very coarse. */
function aliasOffsets({ alpha, size }: ReciprocalSettings, cell: Cell): Vector3[] {
  const [xs, ys, zs] = [cell.lx, cell.ly, cell.lz].map((length, axis) => {
    const reach = Math.min(8, Math.floor(((alpha * length) / (Math.PI * size[axis])) * (-Math.log(1e-7)) ** 0.25));
    return Array.from({ length: 2 * reach + 1 }, (_, i) => (i - reach) * size[axis]);
  });
  return xs.flatMap((x) => ys.flatMap((y) => zs.map((z): Vector3 => [x, y, z])));
}

export function influenceFunction(settings: ReciprocalSettings, cell: Cell): Influence {
  const { size, order, alpha } = settings;
  const isPme = settings.method === "pme";
  const reciprocal = reciprocalVectors(cell);
  const aliases = aliasOffsets(settings, cell);
  const pppmNumerator = (m: Vector3, k: Vector3) =>
    aliases.reduce((sum, offset) => {
      const alias: Vector3 = [m[0] + offset[0], m[1] + offset[1], m[2] + offset[2]];
      const window = alias.reduce((all, index, axis) => all * squaredWindow((Math.PI * index) / size[axis], order), 1);
      const q = waveVector(reciprocal, alias);
      return sum + (dot(k, q) / dot(k, k)) * screenedCoulomb(dot(q, q), alpha) * window;
    }, 0);
  const [xs, ys, zs] = size.map((n) =>
    Array.from({ length: n }, (_, index) => {
      // The alias sum of PPPM is the modulus of the spline of twice the order. PME's is 0 at an odd order's top mode.
      const vanishes = isPme && order % 2 === 1 && 2 * index === n;
      const factor = vanishes ? 0 : 1 / squaredSplineModulus(isPme ? order : 2 * order, index, n);
      return { m: 2 * index >= n ? index - n : index, factor };
    }),
  );
  const waves: Vector3[] = [];
  const values = new Float64Array(size[0] * size[1] * size[2]);
  for (const x of xs) {
    for (const y of ys) {
      for (const z of zs) {
        const k = waveVector(reciprocal, [x.m, y.m, z.m]);
        const mode = waves.push(k) - 1;
        if (mode === 0) continue;
        const numerator = isPme ? screenedCoulomb(dot(k, k), alpha) : pppmNumerator([x.m, y.m, z.m], k);
        values[mode] = (settings.coulombConstant * numerator * x.factor * y.factor * z.factor) / cellVolume(cell);
      }
    }
  }
  return { waves, values };
}
