// The nearest points of a wall, in the wall's own frame.
import { addScaled, dot, norm, scale, subtract, type Vector3 } from "../core/vector.js";

export const SURFACE_KINDS = ["slab", "tube", "plane", "sphere", "block", "frustum"] as const;

/** Every kind has every field, as the native kernel takes them; those that a kind does not use are zero. */
export interface Surface {
  /**
   * A `slab` is the nearer of two planes across `axis`, and a `tube` an endless cylinder about the z axis: both act
   * from either side. A `frustum` is a cylinder or a cone along `axis`, with its ends.
   */
  readonly kind: (typeof SURFACE_KINDS)[number];
  readonly axis: number;
  readonly lo: Vector3;
  readonly hi: Vector3;
  /** A point of a plane or of an axis, or the centre of a sphere. */
  readonly center: Vector3;
  /** Of a plane: a unit vector into the inside. */
  readonly normal: Vector3;
  /** At the low end of a frustum; the only radius of a sphere or a tube. */
  readonly radiusLo: number;
  readonly radiusHi: number;
  /** The side on which spheres meet the wall. With an open face they meet it on both. */
  readonly isInside: boolean;
  /** A bit for each face that is no wall. Block: −x, +x, −y, +y, −z, +z. Frustum: side, low end, high end. */
  readonly openFaces: number;
}

export interface Touch {
  readonly face: number;
  /** From the wall to the sphere's centre. */
  readonly separation: Vector3;
  /** 1/R_w: zero if flat, negative if hollow. A cylinder counts as a sphere of twice its radius. */
  readonly curvature: number;
}

export function along(axis: number, length: number): Vector3 {
  return [axis === 0 ? length : 0, axis === 1 ? length : 0, axis === 2 ? length : 0];
}

const clamp = (x: number, low: number, high: number) => Math.min(Math.max(x, low), high);

function blockFaces({ lo, hi }: Surface, p: Vector3) {
  const out = subtract(p, [clamp(p[0], lo[0], hi[0]), clamp(p[1], lo[1], hi[1]), clamp(p[2], lo[2], hi[2])]);
  const faces = [0, 1, 2, 3, 4, 5].map((face): Touch => {
    const across = face >> 1;
    const height = p[across] - (face % 2 === 0 ? lo : hi)[across];
    return {
      face,
      separation: addScaled(subtract(out, along(across, out[across])), along(across, height), 1),
      curvature: 0,
    };
  });
  return { faces, isWithin: dot(out, out) === 0 };
}

function frustumFaces({ axis, lo, hi, center, radiusLo, radiusHi }: Surface, p: Vector3) {
  const [z, bottom, top] = [p[axis], lo[axis], hi[axis]];
  const offset = subtract(p, center);
  const radial = subtract(offset, along(axis, offset[axis]));
  const distance = norm(radial);
  const outward = distance > 0 ? scale(radial, 1 / distance) : along((axis + 1) % 3, 1);
  const slope = radiusHi === radiusLo ? 0 : (radiusHi - radiusLo) / (top - bottom);
  const radiusAt = (height: number) => radiusLo + slope * (height - bottom);
  const from = (radius: number, height: number) => addScaled(along(axis, z - height), outward, distance - radius);
  const isWithin = z >= bottom && z <= top && distance <= radiusAt(z);
  const foot = clamp(z + ((distance - radiusAt(z)) * slope) / (1 + slope * slope), bottom, top);
  const curvature = radiusAt(foot) > 0 ? (isWithin ? -0.5 : 0.5) / radiusAt(foot) : 0;
  const faces = [
    { face: 0, separation: from(radiusAt(foot), foot), curvature },
    { face: 1, separation: from(Math.min(distance, radiusLo), bottom), curvature: 0 },
    { face: 2, separation: from(Math.min(distance, radiusHi), top), curvature: 0 },
  ];
  return { faces, isWithin };
}

/** From within, every face that is a wall; from outside, the nearest. */
function select({ openFaces, isInside }: Surface, { faces, isWithin }: { faces: Touch[]; isWithin: boolean }): Touch[] {
  if (openFaces === 0 && isWithin !== isInside) return [];
  const walls = faces.filter(({ face }) => ((openFaces >> face) & 1) === 0);
  if (isWithin || walls.length === 0) return walls;
  const nearest = walls.reduce((a, b) => (dot(b.separation, b.separation) < dot(a.separation, a.separation) ? b : a));
  // A closed body is one contact, which keeps its history round the edges.
  return [openFaces === 0 ? { ...nearest, face: 0 } : nearest];
}

function roundFace({ kind, center, radiusLo: radius, isInside }: Surface, p: Vector3): Touch[] {
  const radial: Vector3 = kind === "tube" ? [p[0], p[1], 0] : subtract(p, center);
  const distance = norm(radial);
  const isWithin = distance <= radius;
  if (distance === 0 || (kind === "sphere" && isWithin !== isInside)) return [];
  const curvature = (isWithin ? -1 : 1) / (kind === "tube" ? 2 * radius : radius);
  return [{ face: 0, separation: scale(radial, 1 - radius / distance), curvature }];
}

/** The faces that a sphere with its centre at `p` could touch, in their order. */
export function nearestPoints(surface: Surface, p: Vector3): Touch[] {
  const { kind, axis, normal } = surface;
  if (kind === "block") return select(surface, blockFaces(surface, p));
  if (kind === "frustum") return select(surface, frustumFaces(surface, p));
  if (kind === "slab") {
    const [above, below] = [p[axis] - surface.lo[axis], surface.hi[axis] - p[axis]];
    return [{ face: 0, separation: along(axis, above < below ? above : -below), curvature: 0 }];
  }
  if (kind !== "plane") return roundFace(surface, p);
  const height = dot(subtract(p, surface.center), normal);
  return height >= 0 === surface.isInside ? [{ face: 0, separation: scale(normal, height), curvature: 0 }] : [];
}

/** R R_w/(R + R_w) */
export const radiusAgainst = (radius: number, curvature: number) => radius / (1 + radius * curvature);
