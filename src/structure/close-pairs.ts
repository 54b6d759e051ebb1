/**
 * Calls `visit(i, j, distance)` once for each pair i < j closer than `cutoff`, in time linear in the atom count.
 * Cells are hashed, so the memory does not depend on how far apart the atoms lie.
 */
export function forEachClosePair(
  xyz: Float64Array,
  cutoff: number,
  visit: (i: number, j: number, distance: number) => void,
): void {
  const count = xyz.length / 3;
  const mask = 2 ** Math.ceil(Math.log2(2 * count + 1)) - 1;
  const latest = new Int32Array(mask + 1).fill(-1);
  const previous = new Int32Array(count);
  const bucket = (x: number, y: number, z: number) => (Math.imul(x, 73856093) + Math.imul(y, 19349663) + z) & mask;
  const seen = new Int32Array(mask + 1).fill(-1);

  for (let j = 0; j < count; j++) {
    // With cells two cut-offs wide, the partners of an atom lie in the 2 × 2 × 2 cells nearest to it.
    const x = xyz[3 * j] / (2 * cutoff);
    const y = xyz[3 * j + 1] / (2 * cutoff);
    const z = xyz[3 * j + 2] / (2 * cutoff);
    for (let corner = 0; corner < 8; corner++) {
      const near = bucket(
        Math.floor(x - 0.5) + (corner >> 2),
        Math.floor(y - 0.5) + ((corner >> 1) & 1),
        Math.floor(z - 0.5) + (corner & 1),
      );
      if (seen[near] === j) continue;
      seen[near] = j;
      for (let i = latest[near]; i >= 0; i = previous[i]) {
        const squared =
          (xyz[3 * i] - xyz[3 * j]) ** 2 +
          (xyz[3 * i + 1] - xyz[3 * j + 1]) ** 2 +
          (xyz[3 * i + 2] - xyz[3 * j + 2]) ** 2;
        if (squared < cutoff * cutoff) visit(i, j, Math.sqrt(squared));
      }
    }
    const own = bucket(Math.floor(x), Math.floor(y), Math.floor(z));
    previous[j] = latest[own];
    latest[own] = j;
  }
}
