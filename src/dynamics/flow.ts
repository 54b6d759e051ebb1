// How a box that is being deformed moves, and what moves with it.
import { addScaled, type Vector3, vectorAt } from "../core/vector.js";
import { Box } from "./box.js";
import type { World } from "./world.js";

export interface Flow {
  /** Of lx, ly, lz, xy, xz, yz and the lower corner. */
  rates: number[];
  /** The bit of the group whose atoms change their velocity as they cross a face, or 0. */
  readonly shiftedGroup: number;
}

/** The relative velocity of two points that are this many edges apart. */
export function flowAcross({ flow }: World, [i, j, k]: ArrayLike<number> & Iterable<number>): Vector3 {
  if (!flow) return [0, 0, 0];
  const [lx, ly, lz, xy, xz, yz] = flow.rates;
  return [i * lx + j * xy + k * xz, j * ly + k * yz, k * lz];
}

/** The gradient of the flow times a vector. */
export const flowAlong = (world: World, d: Vector3) => flowAcross(world, world.box.inEdges(d));

export function flowAt(world: World, position: Vector3): Vector3 {
  const relative = flowAcross(world, world.box.fractional(position));
  return world.flow ? addScaled(relative, vectorAt(world.flow.rates, 2), 1) : relative;
}

export function copyOf(box: Box, numbers = box.numbers): Box {
  return Object.assign(new Box(box.shape), { numbers });
}

/** The atoms of a group, and all rigid bodies, take the fractional coordinates that they had in the old box. */
export function carryAlong({ atoms: { x, mask }, box, onDilation }: World, old: Box, groupBit: number): void {
  for (let row = 0; row < mask.length; row++)
    if (mask[row] & groupBit) x.set(box.cartesian(old.fractional(vectorAt(x, row))), 3 * row);
  for (const follow of onDilation) follow(old);
}
