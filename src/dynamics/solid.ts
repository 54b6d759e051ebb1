// A region as kernels take it: simple shapes, each with its own motion, joined by "all of" and "any of".
// native/fixes/solid.hpp is the same in C++.
import { InputError } from "../core/errors.js";
import { addScaled, norm, normalize, subtract, type Vector3, vectorAt } from "../core/vector.js";
import { nearestPoints, SURFACE_KINDS, type Surface, type Touch } from "../granular/surface.js";
import { surfaceOf } from "./granular/wall-shapes.js";
import type { Settings, Signal } from "./part.js";
import { Region, type RegionOptions, type RegionShape, rotated, shapeHolds } from "./region.js";

export const MAX_FACES = 6;
const MAX_SHAPES = 64;
const [ALL_OF, ANY_OF, PRISM] = [-1, -2, SURFACE_KINDS.length];
/** A point of a surface is tested this fraction of its distance to either side. */
const NUDGE = 1e-6;
const STILL: Signal = { at: () => 0 };

interface Leaf {
  readonly region: Region;
  readonly isInside: boolean;
  readonly motion: Pick<RegionOptions, "move" | "rotate">;
}

export interface SolidTouch extends Touch {
  /** Which of the simple shapes. */
  readonly leaf: number;
}

function surfaceAt({ region, isInside }: Leaf, shape: RegionShape): Surface {
  return surfaceOf(new Region(shape, { side: isInside ? "in" : "out", open: region.options.open }));
}

/** kind, axis, open faces and side; then lo, hi, center, normal and the two radii. A prism has its tilt as the normal. */
function numbersOf({ region, isInside }: Leaf, shape: RegionShape): number[] {
  const open = region.options.open;
  if (shape.kind === "prism")
    return [
      PRISM,
      0,
      Number(Boolean(open?.length)),
      Number(isInside),
      shape.lo,
      shape.hi,
      0,
      0,
      0,
      shape.tilt,
      0,
      0,
    ].flat();
  if (shape.kind === "sphere" && shape.radius === 0)
    return numbersOf({ region, isInside, motion: {} }, { ...shape, radius: 1e-300 });
  const s = surfaceOf(new Region(shape, { open }));
  return [
    SURFACE_KINDS.indexOf(s.kind),
    s.axis,
    s.openFaces,
    Number(isInside),
    s.lo,
    s.hi,
    s.center,
    s.normal,
    s.radiusLo,
    s.radiusHi,
  ].flat();
}

export class Solid {
  readonly leaves: Leaf[] = [];
  /** In prefix order: the index of a leaf, or an operator and the number of its operands. */
  private readonly tree: number[] = [];

  constructor(region: Region) {
    this.add(region, true, {});
  }

  /** For each leaf its displacement and angle, and then its numbers if it changes shape. */
  get signals(): Signal[] {
    return this.leaves.flatMap((leaf) => {
      const { move = [], rotate } = leaf.motion;
      const pose = [move[0], move[1], move[2], rotate?.angle].map((signal) => signal ?? STILL);
      const { reshape } = leaf.region.options;
      if (!reshape) return pose;
      let [known, numbers]: [number | undefined, number[]] = [undefined, numbersOf(leaf, leaf.region.shape)];
      const sizes = numbers.map((_, k) => ({
        at(step: number) {
          if (k === 0 || step !== known) [known, numbers] = [step, numbersOf(leaf, reshape.at(step))];
          return numbers[k];
        },
        needsState: () => reshape.needsState?.() ?? false,
      }));
      return [...pose, ...sizes];
    });
  }

  /** The keys begin with `name`. */
  settings(name = "region"): Settings {
    const rows = this.leaves.map((leaf) => {
      const { rotate } = leaf.motion;
      const turning = rotate ? [rotate.point, normalize(rotate.axis)].flat() : [0, 0, 0, 0, 0, 0];
      return [...numbersOf(leaf, leaf.region.shape), ...turning, Number(Boolean(leaf.region.options.reshape))];
    });
    return { [`${name}Leaves`]: rows.flat(), [`${name}Tree`]: this.tree };
  }

  /** Refuses shapes that have no surface to meet. */
  checkWall(): void {
    for (const leaf of this.leaves) surfaceAt(leaf, leaf.region.shape);
  }

  /** Where it stands when its signals have these values. */
  placed(signals: Float64Array) {
    let offset = 0;
    const leaves = this.leaves.map((leaf) => {
      const [shift, angle, { rotate }] = [vectorAt(signals.subarray(offset), 0), signals[offset + 3], leaf.motion];
      const sizes = leaf.region.options.reshape ? signals.subarray(offset + 8, offset + 22) : undefined;
      offset += sizes ? 22 : 4;
      const shape = sizes ? resized(leaf.region.shape, sizes) : leaf.region.shape;
      const turn = (v: Vector3, sign: number) => (rotate ? rotated(v, normalize(rotate.axis), sign * angle) : v);
      const inward = (p: Vector3) =>
        rotate ? addScaled(rotate.point, turn(subtract(subtract(p, shift), rotate.point), -1), 1) : subtract(p, shift);
      return {
        leaf,
        shape,
        turn,
        inward,
        isOpen: Boolean(leaf.region.options.open?.length),
        surface: undefined as Surface | undefined,
      };
    });
    /** With `forced`, that leaf counts as `value`, and open shapes hide nothing. */
    const holds = (p: Vector3, forced = -1, value = false) => {
      let next = 0;
      const visit = (neutral: boolean): boolean => {
        const node = this.tree[next++];
        if (node < 0) {
          const results = Array.from({ length: this.tree[next++] }, () => visit(node === ALL_OF));
          return node === ALL_OF ? results.every(Boolean) : results.some(Boolean);
        }
        const { leaf, shape, inward, isOpen } = leaves[node];
        if (node === forced) return value;
        return isOpen ? forced < 0 || neutral : shapeHolds(shape, inward(p)) === leaf.isInside;
      };
      return visit(true);
    };
    /** The nearest points, within `reach`, of those faces that bound the whole. Faces that coincide count once. */
    const touches = (p: Vector3, reach: number) => {
      const found: SolidTouch[] = [];
      if (leaves.length > 1 && !holds(p)) return found;
      for (const [leaf, own] of leaves.entries()) {
        own.surface ??= surfaceAt(own.leaf, own.shape);
        for (const touch of nearestPoints(own.surface, own.inward(p))) {
          const [separation, distance] = [own.turn(touch.separation, 1), norm(touch.separation)];
          if (distance >= reach) continue;
          const isHidden =
            leaves.length > 1 &&
            (!holds(addScaled(p, separation, NUDGE - 1), leaf, true) ||
              holds(addScaled(p, separation, -NUDGE - 1), leaf, false) ||
              found.some((other) => norm(subtract(other.separation, separation)) <= NUDGE * distance));
          if (!isHidden) found.push({ ...touch, separation, leaf });
        }
      }
      return found;
    };
    return { holds: (p: Vector3) => holds(p), touches };
  }

  private add(region: Region, isPlain: boolean, outerMotion: Leaf["motion"]): void {
    const [{ options }, { parts }] = [region, region.options];
    const isMoved = Boolean(options.rotate || options.move?.some(Boolean));
    if (isMoved && (outerMotion.move || outerMotion.rotate))
      throw new InputError("a fix cannot use a moving region that is part of another moving region");
    const [isInside, motion] = [isPlain === (options.side !== "out"), isMoved ? options : outerMotion];
    if (!parts) {
      if (this.leaves.length >= MAX_SHAPES)
        throw new InputError(`a fix can use a region of at most ${MAX_SHAPES} shapes`);
      this.tree.push(this.leaves.push({ region, isInside, motion }) - 1);
      return;
    }
    // What is outside a union is outside all of its parts.
    this.tree.push((parts.kind === "intersect") === isInside ? ALL_OF : ANY_OF, parts.regions.length);
    for (const part of parts.regions) this.add(part, isInside, motion);
  }
}

/** The shape with the last fourteen of `numbersOf`. */
function resized(shape: RegionShape, sizes: Float64Array): RegionShape {
  const [[lo, hi, center, normal], radiusLo, radiusHi] = [
    [0, 1, 2, 3].map((k) => vectorAt(sizes, k)),
    sizes[12],
    sizes[13],
  ];
  if (shape.kind === "block") return { ...shape, lo, hi };
  if (shape.kind === "prism") return { ...shape, lo, hi, tilt: normal };
  if (shape.kind === "sphere") return { ...shape, center, radius: radiusLo };
  if (shape.kind === "plane") return { ...shape, point: center, normal };
  if (!("axis" in shape)) return shape;
  const [u, v] = center.toSpliced(shape.axis, 1);
  const axial = { center: [u, v] as const, lo: lo[shape.axis], hi: hi[shape.axis] };
  return shape.kind === "cone" ? { ...shape, ...axial, radiusLo, radiusHi } : { ...shape, ...axial, radius: radiusLo };
}

/** A region, or what looks it up anew for each run. */
export type RegionSource = Region | (() => Region);

export const solidOf = (source: RegionSource | undefined) =>
  source && new Solid(source instanceof Region ? source : source());
