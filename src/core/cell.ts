import { InputError, type SourceLocation } from "./errors.js";
import { addScaled, cross, dot, norm, subtract, type Vector3 } from "./vector.js";

/** A periodic cell with edges a = (lx, 0, 0), b = (xy, ly, 0) and c = (xz, yz, lz). */
export interface Cell {
  readonly lx: number;
  readonly ly: number;
  readonly lz: number;
  readonly xy: number;
  readonly xz: number;
  readonly yz: number;
  /** The corner where the edges start; by default 0, 0, 0. */
  readonly origin?: Vector3;
}

export type Matrix3 = readonly [Vector3, Vector3, Vector3];

export function orthogonalCell(lx: number, ly = lx, lz = lx): Cell {
  return { lx, ly, lz, xy: 0, xz: 0, yz: 0 };
}

/** From the lengths of a, b and c, and the cosines of the angles bc, ac and ab. */
export function cellFromCosines([a, b, c]: Vector3, [cosAlpha, cosBeta, cosGamma]: Vector3): Cell {
  const [xy, xz] = [b * cosGamma, c * cosBeta];
  const ly = Math.sqrt(b * b - xy * xy);
  const yz = (b * c * cosAlpha - xy * xz) / ly;
  return { lx: a, ly, lz: Math.sqrt(c * c - xz * xz - yz * yz), xy, xz, yz };
}

export function checkCell(cell: Cell, at?: SourceLocation): Cell {
  const { lx, ly, lz, xy, xz, yz, origin = [0, 0, 0] } = cell;
  if ([lx, ly, lz, xy, xz, yz, ...origin].every(Number.isFinite) && Math.min(lx, ly, lz) > 0) return cell;
  const found = `lx ly lz = ${lx} ${ly} ${lz}, xy xz yz = ${xy} ${xz} ${yz}`;
  throw new InputError(`the cell must be finite, with positive lengths; found ${found}`, at);
}

export function cellVolume({ lx, ly, lz }: Cell): number {
  return lx * ly * lz;
}

export function cellEdges({ lx, ly, lz, xy, xz, yz }: Cell): Matrix3 {
  return [
    [lx, 0, 0],
    [xy, ly, 0],
    [xz, yz, lz],
  ];
}

/** Without the factor 2π: vector d times a position is its fractional coordinate d. */
export function reciprocalVectors({ lx, ly, lz, xy, xz, yz }: Cell): Matrix3 {
  return [
    [1 / lx, -xy / (lx * ly), (xy * yz - ly * xz) / (lx * ly * lz)],
    [0, 1 / ly, -yz / (ly * lz)],
    [0, 0, 1 / lz],
  ];
}

/** The distances between opposite faces. */
export function cellHeights(cell: Cell): Vector3 {
  const [a, b, c] = cellEdges(cell);
  const volume = cellVolume(cell);
  return [volume / norm(cross(b, c)), volume / norm(cross(c, a)), cell.lz];
}

/** Σ weights[d]·rows[d] */
export function combineRows(rows: Matrix3, [u, v, w]: Vector3): Vector3 {
  const along = (axis: number) => u * rows[0][axis] + v * rows[1][axis] + w * rows[2][axis];
  return [along(0), along(1), along(2)];
}

export function toFractional(cell: Cell, position: Vector3): Vector3 {
  const [a, b, c] = reciprocalVectors(cell);
  const relative = subtract(position, cell.origin ?? [0, 0, 0]);
  return [dot(a, relative), dot(b, relative), dot(c, relative)];
}

export function toCartesian(cell: Cell, fractional: Vector3): Vector3 {
  return addScaled(combineRows(cellEdges(cell), fractional), cell.origin ?? [0, 0, 0], 1);
}

/** The shortest image of a separation, provided that it is shorter than half of each of lx, ly and lz. */
export function minimumImage(cell: Cell, [x, y, z]: Vector3): Vector3 {
  const c = Math.round(z / cell.lz);
  const b = Math.round((y - c * cell.yz) / cell.ly);
  const sheared = x - c * cell.xz - b * cell.xy;
  return [sheared - cell.lx * Math.round(sheared / cell.lx), y - c * cell.yz - b * cell.ly, z - c * cell.lz];
}
