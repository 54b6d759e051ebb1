import { norm, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import type { World } from "../world.js";

const MOST_CELLS = 1000;

/** Returns a test of whether places are all at least `gap` from every atom. Places that pass count as atoms from then on. */
export function roomKeeper({ box, atoms }: World, gap: number): (places: readonly Vector3[]) => boolean {
  const counts = box.widths.map((width) => Math.max(1, Math.min(MOST_CELLS, Math.floor(width / gap))));
  const cells = new Map<number, Vector3[]>();
  /** Cells wrap round along every edge, which only adds candidates where it is not periodic. */
  const keysAround = (place: Vector3, steps: readonly number[]) =>
    box.fractional(place).reduce(
      (keys, s, axis) => {
        const count = counts[axis];
        const near = steps.map((step) => (((Math.floor(s * count) + step) % count) + count) % count);
        return keys.flatMap((key) => [...new Set(near)].map((cell) => key * count + cell));
      },
      [0],
    );
  const add = (place: Vector3) => {
    const [key] = keysAround(place, [0]);
    if (!cells.get(key)?.push(place)) cells.set(key, [place]);
  };
  const isCrowded = (place: Vector3) =>
    keysAround(place, [-1, 0, 1]).some((key) =>
      cells.get(key)?.some((other) => norm(box.nearestImage(subtract(place, other))) < gap),
    );
  for (let row = 0; row < atoms.count; row++) add(vectorAt(atoms.x, row));
  return (places) => {
    if (places.some(isCrowded)) return false;
    for (const place of places) add(place);
    return true;
  };
}
