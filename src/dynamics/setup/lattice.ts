import { combineRows, type Matrix3 } from "../../core/cell.js";
import { InputError } from "../../core/errors.js";
import { checkChoice, checkKeys, checkNumber } from "../../core/options.js";
import { cross, dot, norm, scale, subtract, type Vector3 } from "../../core/vector.js";
import { MAX_ATOMS } from "../atoms.js";
import type { Region } from "../region.js";
import { AXES } from "../rigid/rotation.js";
import type { World } from "../world.js";

const FCC: Vector3[] = [
  [0, 0, 0],
  [0.5, 0.5, 0],
  [0.5, 0, 0.5],
  [0, 0.5, 0.5],
];
const CUBE: Vector3 = [1, 1, 1];

/** The edges of the cell in lattice constants, and the basis in fractions of them. */
const STYLES = {
  sc: { dimension: 3, edges: CUBE, basis: [[0, 0, 0]] },
  bcc: {
    dimension: 3,
    edges: CUBE,
    basis: [
      [0, 0, 0],
      [0.5, 0.5, 0.5],
    ],
  },
  fcc: { dimension: 3, edges: CUBE, basis: FCC },
  hcp: {
    dimension: 3,
    edges: [1, Math.sqrt(3), Math.sqrt(8 / 3)],
    basis: [
      [0, 0, 0],
      [0.5, 0.5, 0],
      [0.5, 5 / 6, 0.5],
      [0, 1 / 3, 0.5],
    ],
  },
  diamond: {
    dimension: 3,
    edges: CUBE,
    basis: [0, 0.25].flatMap((shift) =>
      [FCC[0], FCC[3], FCC[2], FCC[1]].map(([x, y, z]): Vector3 => [x + shift, y + shift, z + shift]),
    ),
  },
  sq: { dimension: 2, edges: CUBE, basis: [[0, 0, 0]] },
  sq2: {
    dimension: 2,
    edges: CUBE,
    basis: [
      [0, 0, 0],
      [0.5, 0.5, 0],
    ],
  },
  hex: {
    dimension: 2,
    edges: [1, Math.sqrt(3), 1],
    basis: [
      [0, 0, 0],
      [0.5, 0.5, 0],
    ],
  },
} as const satisfies Record<string, { dimension: number; edges: Vector3; basis: readonly Vector3[] }>;

export type LatticeStyle = keyof typeof STYLES;
export const LATTICE_STYLES = Object.keys(STYLES) as LatticeStyle[];

/** A point this close to a periodic face, as a fraction of the box, counts as on the lower one. */
const ON_FACE = 1e-6;

/** A cell of your own: its edges in lattice constants, and its atoms in fractions of those. */
export interface UnitCell {
  readonly edges: Matrix3;
  readonly basis: readonly Vector3[];
  /** 3 by default. */
  readonly dimension?: 2 | 3;
}

/** How a lattice lies in the box. */
export interface LatticeOptions {
  /** The directions of the lattice that lie along x, y and z. They must be at right angles, and right-handed. */
  readonly orientation?: Matrix3;
  /** In lattice constants, in place of the extents of the turned cell. */
  readonly spacing?: Vector3;
}

const triple = (of: (axis: number) => number): Vector3 => [of(0), of(1), of(2)];
const cornersOf = (lo: Vector3, hi: Vector3) =>
  Array.from({ length: 8 }, (_, k) => triple((axis) => ((k >> axis) & 1 ? hi : lo)[axis]));
const extentOf = (points: readonly Vector3[], pick: typeof Math.min) =>
  triple((axis) => pick(...points.map((point) => point[axis])));
const volumeOf = ([a, b, c]: Matrix3) => dot(a, cross(b, c));

function cellOf(style: LatticeStyle | UnitCell): Required<UnitCell> {
  if (typeof style === "object") return { dimension: 3, ...style };
  const { dimension, edges, basis } = STYLES[checkChoice(style, "the lattice", LATTICE_STYLES)];
  return {
    dimension,
    basis,
    edges: [
      [edges[0], 0, 0],
      [0, edges[1], 0],
      [0, 0, edges[2]],
    ],
  };
}

function checkLattice({ edges, basis, dimension }: Required<UnitCell>, [x, y, z]: Matrix3): void {
  for (const value of basis.flat())
    checkNumber(value, "a coordinate of the basis", { min: 0, max: 1 - Number.EPSILON });
  if (basis.length === 0 || !(Math.abs(volumeOf(edges)) > 0))
    throw new InputError("a lattice needs a basis, and three edges that are not in one plane");
  const isSquare = [
    [x, y],
    [y, z],
    [z, x],
  ].every(([a, b]) => Math.abs(dot(a, b)) <= 1e-12 * norm(a) * norm(b));
  if (!isSquare || !(volumeOf([x, y, z]) > 0))
    throw new InputError("the three directions of a lattice must be at right angles, and right-handed");
  const isFlat = ([a, b, c]: Matrix3) => !(a[2] || b[2] || c[0] || c[1]);
  if (dimension === 2 && !(isFlat(edges) && isFlat([x, y, z]) && basis.every((site) => site[2] === 0)))
    throw new InputError("a two-dimensional lattice must lie in the plane of x and y");
}

/** A crystal lattice to place atoms on. Its constant is in the simulation's unit of length. */
export class Lattice {
  /** The extents of its cell along x, y and z. */
  readonly spacing: Vector3;
  readonly dimension: number;
  /** @internal */
  readonly basis: readonly Vector3[];
  private readonly edges: Matrix3;
  private readonly constant: number;
  private readonly directions: Matrix3;
  /** It is one of the styles, and is not turned. */
  private readonly isPlain: boolean;

  /** Give the lattice constant or the number density. `origin` is in fractions of the spacings. */
  constructor(
    style: LatticeStyle | UnitCell,
    size: { readonly constant: number } | { readonly density: number },
    private readonly origin: Vector3 = [0, 0, 0],
    options: LatticeOptions = {},
  ) {
    checkKeys(options, "lattice option", ["orientation", "spacing"]);
    const [cell, { orientation = AXES, spacing }] = [cellOf(style), options];
    checkLattice(cell, orientation);
    const { dimension, edges, basis } = cell;
    const given = checkNumber("constant" in size ? size.constant : size.density, "the scale of the lattice", {
      above: 0,
    });
    const volume = Math.abs(typeof style === "object" ? volumeOf(edges) : edges[0][0] * edges[1][1] * edges[2][2]);
    this.constant = "constant" in size ? given : (basis.length / volume / given) ** (1 / dimension);
    const unit = (axis: number) => triple((k) => orientation[axis][k] / norm(orientation[axis]));
    [this.dimension, this.basis, this.edges, this.directions] = [dimension, basis, edges, [unit(0), unit(1), unit(2)]];
    this.isPlain = typeof style === "string" && !spacing && this.directions.every((own, axis) => own[axis] === 1);
    const corners = cornersOf([0, 0, 0], CUBE).map((corner) => this.turned(corner));
    this.spacing = spacing
      ? triple((axis) => checkNumber(spacing[axis], "a spacing", { above: 0 }) * this.constant)
      : subtract(extentOf(corners, Math.max), extentOf(corners, Math.min));
  }

  /** The sites in the box, and in the region if one is given, as x, y, z, x, y, z, … */
  sitesIn(world: World, region?: Region): number[] {
    return this.placedIn(world, region).sites;
  }

  /** As `sitesIn`, with the place of each site in the basis, from 0. */
  placedIn({ box, dimension, step }: World, region?: Region): { sites: number[]; basis: number[] } {
    if (dimension !== this.dimension) throw new InputError(`this lattice is for ${this.dimension} dimensions`);
    const [outer, inner] = [box.bounds, region?.bounds ?? box.bounds];
    const [lo, hi] = [extentOf([outer.lo, inner.lo], Math.max), extentOf([outer.hi, inner.hi], Math.min)];
    const corners = cornersOf(lo, hi).map((corner) => this.inCells(corner));
    const first = extentOf(corners, Math.min).map((cell, axis) => (axis < dimension ? Math.floor(cell) - 1 : 0));
    const last = extentOf(corners, Math.max).map((cell, axis) => (axis < dimension ? Math.floor(cell) + 1 : 0));
    const placed = { sites: [] as number[], basis: [] as number[] };
    if (lo.some((own, axis) => axis < dimension && own > hi[axis])) return placed;
    checkNumber(
      last.reduce((count, end, axis) => count * (end - first[axis] + 1), this.basis.length),
      "the number of lattice sites",
      { max: MAX_ATOMS },
    );
    const isInRegion = region?.testAt(step);
    const isInBox = (s: number, axis: number) =>
      box.periodic[axis]
        ? s >= -ON_FACE && s < 1 - 2 * ON_FACE
        : s >= (box.boundary[axis][0] === "s" ? -ON_FACE : 0) && s < (box.boundary[axis][1] === "s" ? 1 + ON_FACE : 1);
    for (let k = first[2]; k <= last[2]; k++)
      for (let j = first[1]; j <= last[1]; j++)
        for (let i = first[0]; i <= last[0]; i++) {
          for (const [index, [a, b, c]] of this.basis.entries()) {
            const site = this.siteAt([i + a, j + b, k + c]);
            if (!box.fractional(site).every(isInBox) || !(isInRegion?.(site) ?? true)) continue;
            placed.sites.push(site[0], site[1], site[2]);
            placed.basis.push(index);
          }
        }
    return placed;
  }

  /** Multiplied in LAMMPS's order, since rounding decides whether a site on the surface of a region is in it. */
  private siteAt(cells: Vector3): Vector3 {
    const { origin, spacing, edges, constant } = this;
    if (this.isPlain) return triple((axis) => (cells[axis] + origin[axis]) * edges[axis][axis] * constant);
    const turned = this.turned(cells);
    return triple((axis) => turned[axis] + origin[axis] * spacing[axis]);
  }

  private turned(cells: Vector3): Vector3 {
    const unturned = scale(combineRows(this.edges, cells), this.constant);
    return triple((axis) => dot(this.directions[axis], unturned));
  }

  /** The inverse of `siteAt`. */
  private inCells(place: Vector3): Vector3 {
    const { edges, origin, spacing, constant } = this;
    const unturned = combineRows(
      this.directions,
      triple((axis) => (place[axis] - origin[axis] * spacing[axis]) / constant),
    );
    return triple((k) => dot(unturned, cross(edges[(k + 1) % 3], edges[(k + 2) % 3])) / volumeOf(edges));
  }
}
