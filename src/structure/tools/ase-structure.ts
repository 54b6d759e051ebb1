import ndarray from "ndarray";
import { InputError } from "../../core/errors.js";
import { sum } from "../../core/statistics.js";
import { type Vector3, vectorAt } from "../../core/vector.js";
import { flatten, type Structure } from "../structure.js";

/** What an ASE trajectory holds beyond a `Structure`, kept so that it can be written again. */
export interface AseData {
  /** Three numbers for each atom, in ASE's units. */
  readonly momenta?: ArrayLike<number>;
  /** Initial magnetic moments: one number for each atom, or three. */
  readonly magmoms?: ArrayLike<number>;
  /** ASE's own JSON. */
  readonly constraints?: string;
  readonly info?: unknown;
  /** The calculator's record: `energy` in eV, `forces` and so on. An edit of the geometry drops it. */
  readonly calculator?: Readonly<Record<string, unknown>>;
}

/** Any `Structure` is one of these. */
export interface AseStructure extends Structure {
  /** A whole number for each atom. */
  readonly tags?: readonly number[];
  readonly ase?: AseData;
}

/** Every tool starts here, so this is where a structure that was not read from a file is checked. */
export function pointsOf(structure: Structure): Vector3[] {
  const { positionsA, elements } = structure ?? {};
  const xyz = positionsA?.shape && flatten(positionsA);
  if (!xyz?.length || xyz.length !== 3 * elements?.length || !xyz.every(Number.isFinite)) {
    throw new InputError("expected one structure, with atoms at finite positions");
  }
  return elements.map((_, atom) => vectorAt(xyz, atom));
}

export function centreOf(points: readonly Vector3[], weights: ArrayLike<number> = points.map(() => 1)): Vector3 {
  const along = (axis: number) => sum(points.map((point, i) => weights[i] * point[axis])) / sum(weights);
  return [along(0), along(1), along(2)];
}

export function distance(a: Vector3, b: Vector3): number {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
}

/** A copy with other positions, and without the energy and forces that belonged to the old ones. */
export function movedTo(structure: AseStructure, points: readonly Vector3[]): AseStructure {
  return {
    ...structure,
    positionsA: ndarray(new Float64Array(points.flat()), [points.length, 3]),
    energyKcalPerMol: undefined,
    ase: structure.ase && { ...structure.ase, calculator: undefined },
  };
}
