import { InputError } from "../../core/errors.js";
import { checkChoice, checkNumber } from "../../core/options.js";
import type { Vector3 } from "../../core/vector.js";
import { MAX_ATOMS } from "../atoms.js";
import type { Region } from "../region.js";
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

/** A crystal lattice to place atoms on. Its constant is in the simulation's unit of length. */
export class Lattice {
  /** The edges of its cell. */
  readonly spacing: Vector3;
  readonly dimension: number;
  private readonly basis: readonly Vector3[];
  /** Multiplied in LAMMPS's order, since rounding decides whether a site on the surface of a region is in it. */
  private readonly edges: Vector3;
  private readonly constant: number;

  /** Give the lattice constant or the number density. `origin` is in fractions of the cell. */
  constructor(
    style: LatticeStyle,
    size: { readonly constant: number } | { readonly density: number },
    private readonly origin: Vector3 = [0, 0, 0],
  ) {
    const { dimension, edges, basis } = STYLES[checkChoice(style, "the lattice", LATTICE_STYLES)];
    const given = checkNumber("constant" in size ? size.constant : size.density, "the scale of the lattice", {
      above: 0,
    });
    const constant =
      "constant" in size ? given : (basis.length / (edges[0] * edges[1] * edges[2]) / given) ** (1 / dimension);
    this.spacing = [edges[0] * constant, edges[1] * constant, edges[2] * constant];
    this.dimension = dimension;
    this.basis = basis;
    this.edges = edges;
    this.constant = constant;
  }

  /** The sites in the box, and in the region if one is given, as x, y, z, x, y, z, … */
  sitesIn({ box, dimension, step }: World, region?: Region): number[] {
    if (dimension !== this.dimension) throw new InputError(`this lattice is for ${this.dimension} dimensions`);
    const { spacing, origin } = this;
    const [outer, inner] = [box.bounds, region?.bounds ?? box.bounds];
    const first = spacing.map((edge, axis) =>
      axis < dimension ? Math.floor(Math.max(outer.lo[axis], inner.lo[axis]) / edge) - 2 : 0,
    );
    const last = spacing.map((edge, axis) =>
      axis < dimension ? Math.floor(Math.min(outer.hi[axis], inner.hi[axis]) / edge) + 1 : 0,
    );
    checkNumber(
      last.reduce((count, end, axis) => count * Math.max(0, end - first[axis] + 1), this.basis.length),
      "the number of lattice sites",
      { max: MAX_ATOMS },
    );
    const isInRegion = region?.testAt(step);
    const isInBox = (s: number, axis: number) =>
      box.periodic[axis]
        ? s >= -ON_FACE && s < 1 - 2 * ON_FACE
        : s >= (box.boundary[axis][0] === "s" ? -ON_FACE : 0) && s < (box.boundary[axis][1] === "s" ? 1 + ON_FACE : 1);
    const sites: number[] = [];
    for (let k = first[2]; k <= last[2]; k++)
      for (let j = first[1]; j <= last[1]; j++)
        for (let i = first[0]; i <= last[0]; i++) {
          for (const [a, b, c] of this.basis) {
            const site: Vector3 = [
              (i + a + origin[0]) * spacing[0],
              (j + b + origin[1]) * this.edges[1] * this.constant,
              (k + c + origin[2]) * this.edges[2] * this.constant,
            ];
            if (box.fractional(site).every(isInBox) && (isInRegion?.(site) ?? true))
              sites.push(site[0], site[1], site[2]);
          }
        }
    return sites;
  }
}
