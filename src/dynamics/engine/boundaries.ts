import { InputError } from "../../core/errors.js";
import { norm, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import { describeAtoms, Failure } from "../failure.js";
import { copyOf, flowAcross } from "../flow.js";
import { isBeyondFixedFace } from "../setup/insertion.js";
import type { World } from "../world.js";

const FARTHEST_IMAGE = 1e6;

/** Throws a failure that names the atoms for which `isBad` holds, if there are any. */
export function failFor({ atoms }: World, kind: string, isBad: (row: number) => boolean): void {
  const ids = atoms.id.filter((_, row) => isBad(row));
  if (ids.length > 0) throw new Failure(kind, [...ids]);
}

/** Brings atoms back through periodic faces. In a run, one that has crossed the whole box has blown up. */
export function wrapAtoms(world: World, mostTurns = FARTHEST_IMAGE): void {
  const { box, atoms } = world;
  const { x, image } = atoms;
  // The product keeps a NaN or an infinity along an open axis in sight.
  const turnsOf = (row: number) =>
    box.fractional(vectorAt(x, row)).map((s, axis) => (box.periodic[axis] ? Math.floor(s) : 0 * s));
  const isWithin = (turns: number[], limit: number) => turns.every((turn) => Math.abs(turn) <= limit);
  const { lx, ly, lz, xy, xz, yz } = box.cell;
  const isInside = (row: number) => {
    const k = (x[3 * row + 2] - box.lo[2]) / lz;
    const j = (x[3 * row + 1] - box.lo[1] - k * yz) / ly;
    const i = (x[3 * row] - box.lo[0] - j * xy - k * xz) / lx;
    return Math.min(i, j, k) >= 0 && Math.max(i, j, k) < 1;
  };
  let isAnyBad = false;
  for (let row = 0; row < atoms.count; row++) {
    if (isInside(row)) continue;
    const turns = turnsOf(row);
    if (isWithin(turns, 0)) continue;
    if (!isWithin(turns, mostTurns)) {
      isAnyBad = true;
      continue;
    }
    for (const [axis, shift] of box.translation(turns[0], turns[1], turns[2]).entries()) {
      x[3 * row + axis] -= shift;
      image[3 * row + axis] += turns[axis];
    }
    if (atoms.mask[row] & (world.flow?.shiftedGroup ?? 0))
      atoms.v.set(subtract(vectorAt(atoms.v, row), flowAcross(world, turns)), 3 * row);
  }
  if (!isAnyBad) return;
  failFor(world, "position", (row) => !isWithin(turnsOf(row), FARTHEST_IMAGE));
  failFor(world, "leap", (row) => !isWithin(turnsOf(row), mostTurns));
}

/** Outside a run, an atom that cannot be brought back is a fault of the input. */
export function wrapPlacedAtoms(world: World): void {
  try {
    wrapAtoms(world);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    throw new InputError(`${describeAtoms(error.atomIds)}: the position is over a million box lengths away`);
  }
}

export const isLost = (world: World, row: number) => isBeyondFixedFace(world, vectorAt(world.atoms.x, row));

export function shrinkWrap({ box, atoms }: World): void {
  const { x, count } = atoms;
  for (const [axis, [lower, upper]] of box.boundary.entries()) {
    if (count === 0 || !/[sm]/.test(lower + upper)) continue;
    let [lo, hi] = [x[axis], x[axis]];
    for (let k = axis; k < x.length; k += 3) [lo, hi] = [Math.min(lo, x[k]), Math.max(hi, x[k])];
    if (lower !== "f") box.lo[axis] = Math.min(lo - box.margin[axis], lower === "m" ? box.leastLo[axis] : Infinity);
    if (upper !== "f") box.hi[axis] = Math.max(hi + box.margin[axis], upper === "m" ? box.leastHi[axis] : -Infinity);
  }
}

/** Whether two atoms may have come a skin closer since the lists were built. */
export function hasOutrunSkin({ box, atoms, listed, neighbor, flow }: World): boolean {
  const old = copyOf(box, listed.box);
  // Under shear, any two corners may be those that have moved most.
  const [most, next] = (flow && box.isTriclinic ? [0, 1, 2, 3, 4, 5, 6, 7] : [0, 7])
    .map((k): Vector3 => [k & 1, (k >> 1) & 1, k >> 2])
    .map((corner) => norm(subtract(box.cartesian(corner), old.cartesian(corner))))
    .sort((a, b) => b - a);
  const boxShift = most + next;
  const slack = Math.max(0, (neighbor.skin - boxShift) / 2);
  const [x, listedX] = [atoms.x, atoms.real("listedX")];
  for (let k = 0; k < x.length; k += 3) {
    const moved2 = (x[k] - listedX[k]) ** 2 + (x[k + 1] - listedX[k + 1]) ** 2 + (x[k + 2] - listedX[k + 2]) ** 2;
    if (!(moved2 <= slack * slack)) return true;
  }
  return false;
}
