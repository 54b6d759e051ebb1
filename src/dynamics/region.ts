import { InputError } from "../core/errors.js";
import { checkNumber } from "../core/options.js";
import { addScaled, cross, dot, norm, normalize, scale, subtract, type Vector3, vectorAt } from "../core/vector.js";
import type { Signal } from "./part.js";

/** What stands for an infinite bound. */
export const FAR = 1e20;

/** The shape of a region, in the simulation's unit of length. */
export type RegionShape =
  | { readonly kind: "block"; readonly lo: Vector3; readonly hi: Vector3 }
  | { readonly kind: "prism"; readonly lo: Vector3; readonly hi: Vector3; readonly tilt: Vector3 }
  | { readonly kind: "sphere"; readonly center: Vector3; readonly radius: number }
  /** `center` holds the two other coordinates in the order x, y, z; `lo` and `hi` are along the axis. */
  | {
      readonly kind: "cylinder";
      readonly axis: 0 | 1 | 2;
      readonly center: readonly [number, number];
      readonly radius: number;
      readonly lo: number;
      readonly hi: number;
    }
  | {
      readonly kind: "cone";
      readonly axis: 0 | 1 | 2;
      readonly center: readonly [number, number];
      readonly radiusLo: number;
      readonly radiusHi: number;
      readonly lo: number;
      readonly hi: number;
    }
  /** The inside is where the normal points. */
  | { readonly kind: "plane"; readonly point: Vector3; readonly normal: Vector3 };

export interface RegionOptions {
  readonly side?: "in" | "out";
  /** Faces that are no wall, from 1: xlo xhi ylo yhi zlo zhi of a block; the low end, high end and side of a cylinder. */
  readonly open?: readonly number[];
  /** The displacement along x, y and z. It follows the rotation. */
  readonly move?: readonly (Signal | undefined)[];
  /** By `angle` radians, right-handed, about the line through `point` along `axis`. */
  readonly rotate?: { readonly angle: Signal; readonly point: Vector3; readonly axis: Vector3 };
  /** Of a region that `Region.joined` has made. Its `shape` is then all of space. */
  readonly parts?: { readonly kind: "union" | "intersect"; readonly regions: readonly Region[] };
  /** For a simple shape whose size changes: the shape on each step, which is always of the same kind. */
  readonly reshape?: { at(step: number): RegionShape; needsState?(): boolean };
}

function checkShape(shape: RegionShape): void {
  if (shape.kind === "plane") checkNumber(norm(shape.normal), "the length of a plane's normal", { above: 0 });
  if ("radius" in shape) checkNumber(shape.radius, "the radius", { min: 0 });
  if (shape.kind === "cone") {
    checkNumber(Math.min(shape.radiusLo, shape.radiusHi), "a radius of a cone", { min: 0 });
    checkNumber(shape.hi - shape.lo, "the height of a cone", { above: 0 });
  }
  if (!("lo" in shape)) return;
  const [lo, hi] = [[shape.lo].flat(), [shape.hi].flat()];
  if (!lo.every((bound, axis) => bound <= hi[axis]))
    throw new InputError("a region's lower bound is above its upper bound");
}

export function shapeHolds(shape: RegionShape, p: Vector3): boolean {
  switch (shape.kind) {
    case "block":
      return p.every((x, axis) => x >= shape.lo[axis] && x <= shape.hi[axis]);
    case "prism": {
      const { lo, hi, tilt } = shape;
      const k = (p[2] - lo[2]) / (hi[2] - lo[2]);
      const j = (p[1] - lo[1] - k * tilt[2]) / (hi[1] - lo[1]);
      return [(p[0] - lo[0] - j * tilt[0] - k * tilt[1]) / (hi[0] - lo[0]), j, k].every((s) => s >= 0 && s <= 1);
    }
    case "sphere":
      return norm(subtract(p, shape.center)) <= shape.radius;
    case "cone":
    case "cylinder": {
      const height = (p[shape.axis] - shape.lo) / (shape.hi - shape.lo);
      const radius = shape.kind === "cone" ? shape.radiusLo + height * (shape.radiusHi - shape.radiusLo) : shape.radius;
      const [u, v] = p.filter((_, axis) => axis !== shape.axis).map((x, k) => x - shape.center[k]);
      return Math.sqrt(u * u + v * v) <= radius && p[shape.axis] >= shape.lo && p[shape.axis] <= shape.hi;
    }
    case "plane":
      return dot(subtract(p, shape.point), shape.normal) >= 0;
  }
}

function shapeTest(shape: RegionShape, parts: RegionOptions["parts"], step: number): (point: Vector3) => boolean {
  if (!parts) return (point) => shapeHolds(shape, point);
  const tests = parts.regions.map((region) => region.testAt(step));
  return (point) => tests[parts.kind === "union" ? "some" : "every"]((test) => test(point));
}

const MAX_PARTS = 10_000;
const partsOf = ({ parts }: RegionOptions): number =>
  parts?.regions.reduce((count, region) => count + partsOf(region.options), 1) ?? 1;

/** The box around a union, or the one that the parts of an intersection share. */
function joinedBounds(kind: string, regions: readonly Region[]): Region["bounds"] {
  const known = regions.flatMap(({ bounds }) => bounds ?? []);
  if (known.length < (kind === "union" ? regions.length : 1)) return undefined;
  const corner = (side: "lo" | "hi") => {
    const pick = (kind === "union") === (side === "lo") ? Math.min : Math.max;
    return vectorAt(
      [0, 1, 2].map((axis) => pick(...known.map((bounds) => bounds[side][axis]))),
      0,
    );
  };
  return { lo: corner("lo"), hi: corner("hi") };
}

/** Rodrigues's formula, for a unit axis. */
export function rotated(v: Vector3, axis: Vector3, angle: number): Vector3 {
  const along = scale(axis, dot(v, axis));
  return addScaled(addScaled(along, subtract(v, along), Math.cos(angle)), cross(axis, v), Math.sin(angle));
}

/** A part of space, which may move. Its surface belongs to the inside. */
export class Region {
  constructor(
    readonly shape: RegionShape,
    readonly options: RegionOptions = {},
  ) {
    checkShape(shape);
    checkNumber(partsOf(options), "the number of parts of a region", { max: MAX_PARTS });
    if (options.rotate) checkNumber(norm(options.rotate.axis), "the length of the axis of rotation", { above: 0 });
  }

  /** The points that are in any of the regions, or in all of them. */
  static joined(kind: "union" | "intersect", regions: readonly Region[], options: RegionOptions = {}): Region {
    checkNumber(regions.length, "the number of regions", { min: 1 });
    return new Region(
      { kind: "block", lo: [-FAR, -FAR, -FAR], hi: [FAR, FAR, FAR] },
      { ...options, parts: { kind, regions } },
    );
  }

  get isMoving(): boolean {
    const { options } = this;
    if (options.parts?.regions.some((region) => region.isMoving)) return true;
    return Boolean(options.rotate || options.move?.some(Boolean) || options.reshape);
  }

  /** The test for points, with the region where it is on this step. An open region holds every point. */
  testAt(step: number): (point: Vector3) => boolean {
    const { side = "in", open = [], move, rotate } = this.options;
    if (open.length > 0) return () => true;
    const along = (axis: number) => move?.[axis]?.at(step) ?? 0;
    const shift: Vector3 = [along(0), along(1), along(2)];
    const angle = rotate?.angle.at(step) ?? 0;
    const shape = this.options.reshape?.at(step) ?? this.shape;
    checkShape(shape);
    const holds = shapeTest(shape, this.options.parts, step);
    return (point) => {
      let p = subtract(point, shift);
      if (rotate) p = addScaled(rotate.point, rotated(subtract(p, rotate.point), normalize(rotate.axis), -angle), 1);
      return holds(p) === (side === "in");
    };
  }

  /** The upright box around a still region, if it has one. */
  get bounds(): { lo: Vector3; hi: Vector3 } | undefined {
    const { shape } = this;
    if (this.options.side === "out" || this.isMoving || shape.kind === "plane" || shape.kind === "prism")
      return undefined;
    const { parts } = this.options;
    if (parts) return joinedBounds(parts.kind, parts.regions);
    if (shape.kind === "block") return shape;
    const radius = shape.kind === "cone" ? Math.max(shape.radiusLo, shape.radiusHi) : shape.radius;
    const corner = (sign: number, end: number): Vector3 => {
      const [a, b, c] = shape.center.map((x) => x + sign * radius);
      if (shape.kind === "sphere") return [a, b, c];
      return shape.axis === 0 ? [end, a, b] : shape.axis === 1 ? [a, end, b] : [a, b, end];
    };
    return { lo: corner(-1, "lo" in shape ? shape.lo : 0), hi: corner(1, "hi" in shape ? shape.hi : 0) };
  }
}
