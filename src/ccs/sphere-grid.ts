import type { Vector3 } from "../core/vector.js";

export interface Hit {
  readonly distance: number;
  /** The first of the sphere's four numbers. */
  readonly row: number;
}

const SMALLEST_CELL_A = 4;
const MAX_CELLS = 8e6;

/** Spheres in a uniform grid, for tracing rays. A sphere is listed in every cell that its bounding box touches. */
export class SphereGrid {
  private readonly low = [Infinity, Infinity, Infinity];
  private readonly counts: number[];
  private readonly side: number;
  private readonly starts: Int32Array;
  private readonly rows: Int32Array;

  /** `spheres` holds x, y, z and radius. */
  constructor(private readonly spheres: Float64Array) {
    const high = [-Infinity, -Infinity, -Infinity];
    let widest = 0;
    for (let row = 0; row < spheres.length; row += 4) {
      widest = Math.max(widest, spheres[row + 3]);
      for (let axis = 0; axis < 3; axis++) {
        this.low[axis] = Math.min(this.low[axis], spheres[row + axis] - spheres[row + 3]);
        high[axis] = Math.max(high[axis], spheres[row + axis] + spheres[row + 3]);
      }
    }
    const sizes = high.map((end, axis) => end - this.low[axis]);
    this.side = Math.max(SMALLEST_CELL_A, widest, Math.max(...sizes) / Math.cbrt(MAX_CELLS));
    this.counts = sizes.map((size) => Math.floor(size / this.side) + 1);

    this.starts = new Int32Array(this.counts[0] * this.counts[1] * this.counts[2] + 1);
    this.forEachListing((cell) => this.starts[cell]++);
    for (let cell = 1; cell < this.starts.length; cell++) this.starts[cell] += this.starts[cell - 1];
    this.rows = new Int32Array(this.starts[this.starts.length - 1]);
    this.forEachListing((cell, row) => {
      this.rows[--this.starts[cell]] = row;
    });
  }

  private cellAlong(axis: number, coordinate: number): number {
    return Math.max(0, Math.min(Math.floor((coordinate - this.low[axis]) / this.side), this.counts[axis] - 1));
  }

  private forEachListing(visit: (cell: number, row: number) => void): void {
    const { spheres, counts } = this;
    for (let row = 0; row < spheres.length; row += 4) {
      const edge = (axis: number, sign: number) => this.cellAlong(axis, spheres[row + axis] + sign * spheres[row + 3]);
      const [x0, x1, y0, y1, z0, z1] = [edge(0, -1), edge(0, 1), edge(1, -1), edge(1, 1), edge(2, -1), edge(2, 1)];
      for (let x = x0; x <= x1; x++) {
        for (let y = y0; y <= y1; y++) for (let z = z0; z <= z1; z++) visit((x * counts[1] + y) * counts[2] + z, row);
      }
    }
  }

  private nearestInCell(cell: number, origin: Vector3, direction: Vector3, before: number): Hit | undefined {
    const { spheres } = this;
    let distance = before;
    let nearest = -1;
    for (let entry = this.starts[cell]; entry < this.starts[cell + 1]; entry++) {
      const row = this.rows[entry];
      const dx = spheres[row] - origin[0];
      const dy = spheres[row + 1] - origin[1];
      const dz = spheres[row + 2] - origin[2];
      const ahead = dx * direction[0] + dy * direction[1] + dz * direction[2];
      const halfChord2 = spheres[row + 3] ** 2 - (dx * dx + dy * dy + dz * dz - ahead * ahead);
      // A ray that has just been reflected moves away from that sphere's centre, so it cannot hit it again.
      if (ahead <= 0 || halfChord2 <= 0 || ahead - Math.sqrt(halfChord2) >= distance) continue;
      distance = ahead - Math.sqrt(halfChord2);
      nearest = row;
    }
    return nearest < 0 ? undefined : { distance, row: nearest };
  }

  /** The first sphere that a ray meets, by walking the cells along it (Amanatides and Woo, 1987). */
  firstHit(origin: Vector3, direction: Vector3): Hit | undefined {
    const { low, side, counts } = this;
    const timeAt = (axis: number, plane: number) =>
      direction[axis] === 0 ? Infinity : (low[axis] + plane * side - origin[axis]) / direction[axis];
    let enter = 0;
    let leave = Infinity;
    for (let axis = 0; axis < 3; axis++) {
      if (direction[axis] === 0) continue;
      enter = Math.max(enter, timeAt(axis, direction[axis] > 0 ? 0 : counts[axis]));
      leave = Math.min(leave, timeAt(axis, direction[axis] > 0 ? counts[axis] : 0));
    }
    if (enter >= leave) return undefined;
    const cell = [0, 1, 2].map((axis) => this.cellAlong(axis, origin[axis] + enter * direction[axis]));
    const exits = [0, 1, 2].map((axis) => timeAt(axis, cell[axis] + Number(direction[axis] > 0)));
    for (;;) {
      const axis = exits[0] < exits[1] ? (exits[0] < exits[2] ? 0 : 2) : exits[1] < exits[2] ? 1 : 2;
      const hit = this.nearestInCell(
        (cell[0] * counts[1] + cell[1]) * counts[2] + cell[2],
        origin,
        direction,
        exits[axis],
      );
      if (hit) return hit;
      cell[axis] += Math.sign(direction[axis]);
      if (cell[axis] < 0 || cell[axis] >= counts[axis]) return undefined;
      exits[axis] += side / Math.abs(direction[axis]);
    }
  }
}
