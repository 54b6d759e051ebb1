/**
 * The column for each row of a square cost matrix, such that no column is used twice and the total is least.
 * The Hungarian method by shortest augmenting paths (Jonker and Volgenant, Computing 38, 325, 1987): O(n³) at worst,
 * and O(n²) when each row has a cheapest column of its own. Costs must be finite.
 */
export function leastCostAssignment(size: number, cost: (row: number, column: number) => number): number[] {
  const rowPrice = new Float64Array(size);
  // The extra column holds the row that is being placed.
  const columnPrice = new Float64Array(size + 1);
  const rowOf = new Int32Array(size + 1).fill(-1);
  const cameFrom = new Int32Array(size);
  const slack = new Float64Array(size);
  const isReached = new Uint8Array(size + 1);
  for (let row = 0; row < size; row++) {
    slack.fill(Infinity);
    isReached.fill(0);
    let column = size;
    rowOf[column] = row;
    while (rowOf[column] >= 0) {
      isReached[column] = 1;
      const from = rowOf[column];
      let nearest = -1;
      for (let next = 0; next < size; next++) {
        if (isReached[next]) continue;
        const reduced = cost(from, next) - rowPrice[from] - columnPrice[next];
        if (reduced < slack[next]) {
          slack[next] = reduced;
          cameFrom[next] = column;
        }
        if (nearest < 0 || slack[next] < slack[nearest]) nearest = next;
      }
      const step = slack[nearest];
      if (!Number.isFinite(step)) throw new RangeError("an assignment needs finite costs");
      for (let each = 0; each <= size; each++) {
        if (isReached[each]) {
          rowPrice[rowOf[each]] += step;
          columnPrice[each] -= step;
        } else slack[each] -= step;
      }
      column = nearest;
    }
    for (; column !== size; column = cameFrom[column]) rowOf[column] = rowOf[cameFrom[column]];
  }
  const columnOf = new Array<number>(size);
  for (let column = 0; column < size; column++) columnOf[rowOf[column]] = column;
  return columnOf;
}
