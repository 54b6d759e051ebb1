import fc from "fast-check";
import { expect, it } from "vitest";
import { leastCostAssignment } from "../../src/core/assignment.js";
import { permutations } from "../structure/tools/permutations.js";

it("finds the least total of all permutations", () => {
  const matrices = fc.integer({ min: 1, max: 6 }).chain((n) => {
    const row = fc.array(fc.integer({ min: -9, max: 9 }), { minLength: n, maxLength: n });
    return fc.array(row, { minLength: n, maxLength: n });
  });
  fc.assert(
    fc.property(matrices, (costs) => {
      const total = (columns: number[]) => columns.reduce((sum, column, row) => sum + costs[row][column], 0);
      const chosen = leastCostAssignment(costs.length, (row, column) => costs[row][column]);
      expect(chosen.toSorted()).toEqual([...costs.keys()]);
      expect(total(chosen)).toBe(Math.min(...permutations([...costs.keys()]).map(total)));
    }),
    { seed: 1 },
  );
});
