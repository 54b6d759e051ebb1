import type { VirtualSite } from "../forces/virtual-sites.js";

/** Half the tetrahedral angle. */
const LONE_PAIR_ANGLE = Math.acos(-1 / 3) / 2;

export interface WaterShape {
  /** O–H and H–H. */
  readonly legA: number;
  readonly baseA: number;
  /** From the oxygen to a site. */
  readonly distanceA: number;
}

/** One site on the bisector of a rigid water, as in TIP4P, or two where its lone pairs are, as in TIP5P. */
export function waterSites(sites: readonly number[], from: readonly number[], shape: WaterShape): VirtualSite[] {
  const { legA, baseA, distanceA } = shape;
  const height = Math.sqrt(legA ** 2 - baseA ** 2 / 4);
  const share = distanceA / (2 * height);
  if (sites.length === 1) return [{ kind: "linear", site: sites[0], from, a: share, b: share }];
  const [a, c] = [-share * Math.cos(LONE_PAIR_ANGLE), (distanceA * Math.sin(LONE_PAIR_ANGLE)) / (baseA * height)];
  return sites.map((site, k) => ({ kind: "linear", site, from, a, b: a, c: k === 0 ? c : -c }));
}
