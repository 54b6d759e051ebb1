// The distinct ways to lay an adsorbate on a site.
import { combineRows, type Matrix3 } from "../../core/cell.js";
import { cross, norm, normalize, scale, type Vector3 } from "../../core/vector.js";
import type { Structure } from "../structure.js";
import { pointsOf } from "./ase-structure.js";
import { orientationAxes, perpendicularPart } from "./geometry.js";
import { hasSymmetry } from "./similarity.js";
import type { AdsorptionSites } from "./sites.js";
import { applyMatrix, rotationMatrix } from "./transform.js";

export interface OrientationOptions {
  /** Also stand the adsorbate on end. */
  readonly vertical?: boolean;
  /** Keep only the first orientation of each alignment. */
  readonly symmetric?: boolean;
}

export interface Orientation {
  /** Empty for a single atom. */
  readonly name: string;
  /** The adsorbate's atoms, turned about the origin. */
  readonly points: readonly Vector3[];
}

/** The adsorbate's secondary axis goes along `secondary`. */
interface Pose {
  readonly number: number;
  readonly secondary: Vector3;
}

const frameOf = (primary: Vector3, secondary: Vector3): Matrix3 => [primary, secondary, cross(primary, secondary)];

export function orientations(adsorbate: Structure, site: AdsorptionSites, options: OrientationOptions): Orientation[] {
  const points = pointsOf(adsorbate);
  if (points.length === 1) return [{ name: "", points }];
  const { primary, secondary } = orientationAxes(adsorbate);
  const isLinear = norm(secondary) === 0;
  const across = isLinear
    ? normalize(perpendicularPart(Math.abs(primary[0]) < 0.6 ? [1, 0, 0] : [0, 1, 0], primary))
    : secondary;
  const own = points.map((point) => applyMatrix(frameOf(primary, across), point));
  const isDistinct = (k: number) => !isLinear && !hasSymmetry(adsorbate, { angleDegrees: 90 * k, axis: primary });
  const quarterTurns = [0, ...[1, 2, 3].filter(isDistinct)];
  const hasTwoEnds = !hasSymmetry(adsorbate, { angleDegrees: 180, axis: across });

  const family = (label: string, direction: Vector3, poses: readonly Pose[]): Orientation[] => {
    const lay = (along: Vector3, offset: number) =>
      poses.map((pose) => ({
        name: `${label} ${offset + pose.number}`,
        points: own.map((point) => combineRows(frameOf(along, pose.secondary), point)),
      }));
    if (options.symmetric) return lay(direction, 0).slice(0, 1);
    return [...lay(direction, 0), ...(hasTwoEnds ? lay(scale(direction, -1), poses[poses.length - 1].number) : [])];
  };
  const { normal, alignments } = site;
  const flat = alignments.flatMap(({ name, direction }) => {
    const turned = (k: number) => applyMatrix(rotationMatrix({ angleDegrees: 90 * k, axis: direction }), normal);
    return family(
      name,
      direction,
      quarterTurns.map((k) => ({ number: k + 1, secondary: turned(k) })),
    );
  });
  const upright = alignments
    .slice(0, isLinear ? 1 : undefined)
    .map(({ direction }, i) => ({ number: i + 1, secondary: direction }));
  return options.vertical ? [...flat, ...family("vertical", normal, upright)] : flat;
}
