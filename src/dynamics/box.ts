import { type Cell, cellHeights } from "../core/cell.js";
import { InputError } from "../core/errors.js";
import { checkNumber } from "../core/options.js";
import type { Vector3 } from "../core/vector.js";

export type Triple = [number, number, number];

/** The lengths and the tilts. */
export const BOX_ENTRIES = ["x", "y", "z", "xy", "xz", "yz"] as const;
export type BoxEntry = (typeof BOX_ENTRIES)[number];

/** Periodic, fixed, shrink-wrapped, and shrink-wrapped but never inside the face first given. */
export const FACES = "pfsm";
/** The gap that a shrink-wrapped face leaves, as a fraction of the first box length. */
const SHRINK_MARGIN = 1e-4;

/** The lower and upper corners of a box, in the simulation's unit of length. */
export interface BoxShape {
  readonly lo: Vector3;
  readonly hi: Vector3;
  /** xy, xz, yz. Giving it makes the box triclinic. */
  readonly tilt?: Vector3;
  /** For each axis one letter of p, f, s, m, or one for each face: `["p", "p", "fm"]`. Periodic by default. */
  readonly boundary?: readonly string[];
}

export function checkBoundary(boundary: readonly string[]): string[] {
  if (boundary.length !== 3 || !boundary.every((faces) => /^(pp?|[fsm]{1,2})$/.test(faces)))
    throw new InputError(`a boundary is three of p, f, s, m or pairs such as fm, found "${boundary.join(" ")}"`);
  return boundary.map((faces) => faces.padEnd(2, faces));
}

/** Edges a = (lx, 0, 0), b = (xy, ly, 0) and c = (xz, yz, lz) from the corner `lo`, and what each face does. */
export class Box {
  lo: Triple;
  hi: Triple;
  tilt: Triple;
  readonly isTriclinic: boolean;
  /** Two letters for each axis. */
  readonly boundary: readonly string[];
  readonly periodic: readonly boolean[];
  leastLo: Triple;
  leastHi: Triple;
  margin: Triple;

  constructor({ lo, hi, tilt, boundary = ["p", "p", "p"] }: BoxShape) {
    for (const [axis, name] of [..."xyz"].entries()) {
      checkNumber(hi[axis], `${name}hi`, { above: checkNumber(lo[axis], `${name}lo`) });
      checkNumber(tilt?.[axis] ?? 0, "a tilt factor");
    }
    this.lo = [...lo];
    this.hi = [...hi];
    this.leastLo = [...lo];
    this.leastHi = [...hi];
    this.tilt = [...(tilt ?? [0, 0, 0])];
    this.isTriclinic = tilt !== undefined;
    this.boundary = checkBoundary(boundary);
    this.periodic = this.boundary.map((faces) => faces === "pp");
    this.margin = this.lengths.map((length) => SHRINK_MARGIN * length) as Triple;
    if (this.isTriclinic && /[sm]/.test(this.boundary.join("")))
      throw new InputError("a triclinic box cannot have shrink-wrapped faces; use f or p");
  }

  get shape(): BoxShape {
    return { lo: this.lo, hi: this.hi, tilt: this.isTriclinic ? this.tilt : undefined, boundary: this.boundary };
  }

  get lengths(): Triple {
    return [this.hi[0] - this.lo[0], this.hi[1] - this.lo[1], this.hi[2] - this.lo[2]];
  }

  /** i·a + j·b + k·c */
  translation(i: number, j: number, k: number): Triple {
    const { lo, hi, tilt } = this;
    return [i * (hi[0] - lo[0]) + j * tilt[0] + k * tilt[1], j * (hi[1] - lo[1]) + k * tilt[2], k * (hi[2] - lo[2])];
  }

  fractional([x, y, z]: Vector3): Triple {
    return this.inEdges([x - this.lo[0], y - this.lo[1], z - this.lo[2]]);
  }

  /** @internal The inverse of `translation`. */
  inEdges([x, y, z]: Vector3): Triple {
    const { lo, hi, tilt } = this;
    const k = z / (hi[2] - lo[2]);
    const j = (y - k * tilt[2]) / (hi[1] - lo[1]);
    return [(x - j * tilt[0] - k * tilt[1]) / (hi[0] - lo[0]), j, k];
  }

  cartesian([i, j, k]: Vector3): Triple {
    const [x, y, z] = this.translation(i, j, k);
    return [x + this.lo[0], y + this.lo[1], z + this.lo[2]];
  }

  get cell(): Cell {
    const [[lx, ly, lz], [xy, xz, yz]] = [this.lengths, this.tilt];
    return { lx, ly, lz, xy, xz, yz, origin: this.lo };
  }

  /** The distances between opposite faces. */
  get widths(): Vector3 {
    return cellHeights(this.cell);
  }

  /** The corners of the upright box around this one. */
  get bounds(): { lo: Triple; hi: Triple } {
    const [xy, xz, yz] = this.tilt;
    const reach = (corner: Triple, pick: typeof Math.min): Triple => [
      corner[0] + pick(0, xy, xz, xy + xz),
      corner[1] + pick(0, yz),
      corner[2],
    ];
    return { lo: reach(this.lo, Math.min), hi: reach(this.hi, Math.max) };
  }

  nearestImage(difference: Vector3): Triple {
    const d: Triple = [difference[0], difference[1], difference[2]];
    for (let axis = 2; axis >= 0; axis--) {
      const length = this.hi[axis] - this.lo[axis];
      if (!this.periodic[axis] || 2 * Math.abs(d[axis]) <= length) continue;
      const turns = Math.round(d[axis] / length);
      const shift = this.translation(axis === 0 ? turns : 0, axis === 1 ? turns : 0, axis === 2 ? turns : 0);
      for (let k = 0; k < 3; k++) d[k] -= shift[k];
    }
    return d;
  }

  /** lo, hi, tilt, leastLo, leastHi, margin: all that a run can change or a restart needs, besides the boundary. */
  get numbers(): number[] {
    return [this.lo, this.hi, this.tilt, this.leastLo, this.leastHi, this.margin].flat();
  }

  set numbers(values: ArrayLike<number>) {
    const triple = (k: number): Triple => [values[3 * k], values[3 * k + 1], values[3 * k + 2]];
    [this.lo, this.hi, this.tilt, this.leastLo, this.leastHi, this.margin] = [0, 1, 2, 3, 4, 5].map(triple);
  }
}
