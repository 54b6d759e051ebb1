// From what a user says of a wall to its surface and its motion.
import { InputError } from "../../core/errors.js";
import { checkChoice, checkNumber } from "../../core/options.js";
import { normalize, type Vector3 } from "../../core/vector.js";
import { ZERO } from "../../granular/submodels/slider.js";
import { along, type Surface } from "../../granular/surface.js";
import { FAR, Region } from "../region.js";
import type { MotionPlan } from "./wall-motion.js";

export const AXES = ["x", "y", "z"] as const;
type Axis = (typeof AXES)[number];

/** How a plane or an endless cylinder moves. It may do one of the two. */
export interface WallDrive {
  /** The surface slides along itself. */
  readonly shear?: { readonly axis: Axis; readonly velocity: number };
  /** It moves by amplitude × (1 − cos(2πt/period)), from the step on which the wall is first used. */
  readonly wiggle?: { readonly axis: Axis; readonly amplitude: number; readonly period: number };
}

/** One or two planes across an axis, an endless cylinder about the z axis, or the surface of a region. */
export type WallShape =
  | ({ readonly planes: Axis; readonly lo?: number; readonly hi?: number } & WallDrive)
  | ({ readonly zCylinderRadius: number } & WallDrive)
  | Region;

const BLANK = {
  axis: 2,
  lo: ZERO,
  hi: ZERO,
  center: ZERO,
  normal: ZERO,
  radiusLo: 0,
  radiusHi: 0,
  isInside: true,
  openFaces: 0,
};

const axisOf = (name: Axis) => AXES.indexOf(checkChoice(name, "an axis", AXES));

/** Regions number the ends of a cylinder before its side. */
const FRUSTUM_FACES = [1, 2, 0];
const BLOCK_FACES = [0, 1, 2, 3, 4, 5];

function regionSurface({ shape, options: { side = "in", open = [] } }: Region): Surface {
  const base = (faces: readonly number[]) => {
    const stray = open.find((face) => faces[face - 1] === undefined);
    if (stray !== undefined) throw new InputError(`a ${shape.kind} has no face ${stray} to leave open`);
    return {
      ...BLANK,
      isInside: side === "in",
      openFaces: open.reduce((bits, face) => bits | (1 << faces[face - 1]), 0),
    };
  };
  if (shape.kind === "block") return { ...base(BLOCK_FACES), kind: "block", lo: shape.lo, hi: shape.hi };
  if (shape.kind === "plane")
    return { ...base([]), kind: "plane", center: shape.point, normal: normalize(shape.normal) };
  if (shape.kind === "sphere") {
    const radiusLo = checkNumber(shape.radius, "the radius of a wall", { above: 0 });
    return { ...base([]), kind: "sphere", center: shape.center, radiusLo };
  }
  if (shape.kind !== "cylinder" && shape.kind !== "cone") {
    throw new InputError(`a ${shape.kind} region cannot be a wall; use a block, plane, sphere, cylinder or cone`);
  }
  if (shape.kind === "cone" && side === "out") {
    throw new InputError("a cone with side out cannot be a wall: its curvature from outside is not settled");
  }
  const { axis, lo, hi } = shape;
  const [radiusLo, radiusHi] = shape.kind === "cone" ? [shape.radiusLo, shape.radiusHi] : [shape.radius, shape.radius];
  if (radiusLo !== radiusHi && !(lo < hi && lo > -FAR && hi < FAR))
    throw new InputError("a cone needs a finite length");
  const center = shape.center.toSpliced(axis, 0, 0) as unknown as Vector3;
  return {
    ...base(FRUSTUM_FACES),
    kind: "frustum",
    axis,
    center,
    radiusLo,
    radiusHi,
    lo: along(axis, lo),
    hi: along(axis, hi),
  };
}

export function surfaceOf(shape: WallShape): Surface {
  if (shape instanceof Region) return regionSurface(shape);
  if ("zCylinderRadius" in shape) {
    return {
      ...BLANK,
      kind: "tube",
      radiusLo: checkNumber(shape.zCylinderRadius, "the cylinder's radius", { above: 0 }),
    };
  }
  if (shape.lo === undefined && shape.hi === undefined)
    throw new InputError("a wall needs at least one of its two planes");
  const axis = axisOf(shape.planes);
  const lo = checkNumber(shape.lo ?? -FAR, "the lower plane");
  const hi = checkNumber(shape.hi ?? FAR, "the upper plane", { above: lo });
  return { ...BLANK, kind: "slab", axis, lo: along(axis, lo), hi: along(axis, hi) };
}

export function motionOf(shape: WallShape, surface: Surface): MotionPlan {
  const rotate = shape instanceof Region ? shape.options.rotate : undefined;
  const { shear, wiggle }: WallDrive = shape instanceof Region ? {} : shape;
  if (shear && wiggle) throw new InputError("a wall can shear or wiggle, but not both");
  const driven = shear ?? wiggle;
  const axis = driven && axisOf(driven.axis);
  if (driven && surface.kind === "tube" && axis !== 2) {
    throw new InputError("zcylinder can move only along z; to turn it, use a cylinder region with rotate");
  }
  const isAcross = surface.kind === "slab" && axis === surface.axis;
  if (shear && isAcross) throw new InputError("a plane cannot shear along its own normal; use a region with move");
  return {
    pivot: rotate?.point ?? ZERO,
    rotationAxis: rotate ? normalize(rotate.axis) : ZERO,
    shear: along(axis ?? 0, checkNumber(shear?.velocity ?? 0, "the velocity of shear")),
    wiggle: along(axis ?? 0, checkNumber(wiggle?.amplitude ?? 0, "the amplitude")),
    wigglePeriod: checkNumber(wiggle?.period ?? 1, "the period", { above: 0 }),
    isWiggleAcross: isAcross,
  };
}
