// Unit quaternions, and the principal axes of a tensor.
import type { Matrix3 } from "../../core/cell.js";
import { addScaled, cross, dot, scale, type Vector3 } from "../../core/vector.js";

/** A unit quaternion: cos ½θ, and the axis times sin ½θ. */
export type Rotation = readonly [number, number, number, number];

export const AXES: Matrix3 = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

export const turnAbout = (direction: Vector3, radians: number): Rotation => [
  Math.cos(radians / 2),
  ...scale(direction, Math.sin(radians / 2)),
];

export function rotate([cosine, ...axis]: Rotation, p: Vector3): Vector3 {
  return addScaled(p, cross(axis, addScaled(cross(axis, p), p, cosine)), 2);
}

export const rotateBack = ([cosine, ...axis]: Rotation, p: Vector3) => rotate([cosine, ...scale(axis, -1)], p);

export function compose([c, ...second]: Rotation, [d, ...first]: Rotation): Rotation {
  return [c * d - dot(second, first), ...addScaled(addScaled(cross(second, first), first, c), second, d)];
}

export function normalized([cosine, ...axis]: Rotation): Rotation {
  const shrink = 1 / Math.sqrt(cosine * cosine + dot(axis, axis));
  return [cosine * shrink, ...scale(axis, shrink)];
}

const MOST_SWEEPS = 20;

/** Jacobi's method, for a tensor xx, yy, zz, xy, xz, yz. The rotation takes x, y and z to the axes. */
export function principalAxes([xx, yy, zz, xy, xz, yz]: readonly number[]): { moments: Vector3; rotation: Rotation } {
  let rotation: Rotation = [1, 0, 0, 0];
  const element = (p: number, q: number) => {
    const [a, b] = [rotate(rotation, AXES[p]), rotate(rotation, AXES[q])];
    return dot(a, [dot([xx, xy, xz], b), dot([xy, yy, yz], b), dot([xz, yz, zz], b)]);
  };
  for (let [turn, settled] = [0, 0]; turn < 3 * MOST_SWEEPS && settled < 3; turn++) {
    const [k, p, q] = [turn % 3, (turn + 1) % 3, (turn + 2) % 3];
    const off = element(p, q);
    settled = Math.abs(off) <= 1e-15 * Math.abs(xx + yy + zz) ? settled + 1 : 0;
    if (settled > 0) continue;
    const angle = Math.atan((2 * off) / (element(p, p) - element(q, q))) / 2;
    rotation = normalized(compose(rotation, turnAbout(AXES[k], angle)));
  }
  return { moments: [element(0, 0), element(1, 1), element(2, 2)], rotation };
}
