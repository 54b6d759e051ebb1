const MAX_SPHERES = 512;

export interface Outline {
  /** x, y, z and radius of each sphere. */
  readonly spheres: Float64Array;
  /** Roughly how far the true surface may lie from theirs. 0 when they are the atoms themselves. */
  readonly coarseness: number;
}

/** For each occupied cube of this side, the row of its atom that lies farthest out. Gives up past MAX_SPHERES. */
function outermostByCube(atoms: Float64Array, width: number, side: number): number[] | undefined {
  const squared = (row: number) => atoms[row] ** 2 + atoms[row + 1] ** 2 + atoms[row + 2] ** 2;
  const cubes = new Map<number, number>();
  for (let row = 0; row < atoms.length; row += width) {
    const key =
      (Math.floor(atoms[row] / side) * 1021 + Math.floor(atoms[row + 1] / side)) * 1021 +
      Math.floor(atoms[row + 2] / side);
    const rival = cubes.get(key);
    if (rival === undefined || squared(row) > squared(rival)) cubes.set(key, row);
    if (cubes.size > MAX_SPHERES) return undefined;
  }
  return [...cubes.values()];
}

/** A few hundred spheres with the ion's shape. Rows of `atoms` start with x, y and z. */
export function outlineOf(atoms: Float64Array, width: number, radiusColumn: number): Outline {
  const count = atoms.length / width;
  let rows = count <= MAX_SPHERES ? Array.from({ length: count }, (_, atom) => atom * width) : undefined;
  let side = 0;
  while (!rows) {
    side = side === 0 ? Math.cbrt((10 * count) / MAX_SPHERES) : 1.2 * side;
    rows = outermostByCube(atoms, width, side);
  }
  const spheres = new Float64Array(4 * rows.length);
  rows.forEach((row, index) => {
    spheres.set([atoms[row], atoms[row + 1], atoms[row + 2], atoms[row + radiusColumn]], 4 * index);
  });
  return { spheres, coarseness: 0.4 * side };
}
