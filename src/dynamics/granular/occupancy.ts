import { addScaled, norm, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import type { World } from "../world.js";
import { largestRadii } from "./spheres.js";

interface Ball {
  readonly position: Vector3;
  readonly radius: number;
}

/** Cells are numbered modulo this along each axis. Two that share a number cost time, but no overlap is missed. */
const CELLS = 1024;
const NEIGHBOURS = [-1, 0, 1].flatMap((a) => [-1, 0, 1].flatMap((b) => [-1, 0, 1].map((c): Vector3 => [a, b, c])));

/** The spheres in and around a part of the box, periodic images included, for placing new ones where there is room. */
export class Occupancy {
  private readonly cells = new Map<number, Ball[]>();
  private readonly cellSize: number;
  private readonly shifts: Vector3[];

  /** New spheres will have their centres within `bounds`, and radii up to `largestNew`. */
  constructor(
    world: World,
    private readonly bounds: { readonly lo: Vector3; readonly hi: Vector3 },
    largestNew: number,
  ) {
    const { atoms, box, dimension } = world;
    this.cellSize = largestNew + Math.max(largestNew, largestRadii(atoms)[0]);
    this.shifts = NEIGHBOURS.filter((image) =>
      image.every((turns, axis) => turns === 0 || (axis < dimension && box.periodic[axis])),
    ).map((image) => box.translation(...image));
    const [{ x }, radius] = [atoms, atoms.real("radius")];
    for (let row = 0; row < atoms.count; row++) this.add(vectorAt(x, row), radius[row]);
  }

  /** Takes the places if all are free. They may overlap each other. */
  claim(balls: readonly Ball[]): boolean {
    if (!balls.every((ball) => this.isFree(ball))) return false;
    for (const { position, radius } of balls) this.add(position, radius);
    return true;
  }

  private isFree({ position, radius }: Ball): boolean {
    for (const offset of NEIGHBOURS) {
      for (const other of this.cells.get(this.cellOf(position, offset)) ?? []) {
        if (norm(subtract(position, other.position)) <= radius + other.radius) return false;
      }
    }
    return true;
  }

  private cellOf(position: Vector3, offset: Vector3 = [0, 0, 0]): number {
    const along = (axis: number) => (Math.floor(position[axis] / this.cellSize) + offset[axis]) & (CELLS - 1);
    return along(0) + CELLS * (along(1) + CELLS * along(2));
  }

  private add(original: Vector3, radius: number): void {
    const { bounds, cellSize, cells } = this;
    for (const shift of this.shifts) {
      const position = addScaled(original, shift, 1);
      if (position.some((x, axis) => x < bounds.lo[axis] - cellSize || x > bounds.hi[axis] + cellSize)) continue;
      const cell = this.cellOf(position);
      if (!cells.get(cell)?.push({ position, radius })) cells.set(cell, [{ position, radius }]);
    }
  }
}
