import fc from "fast-check";
import { expect, it } from "vitest";
import { fitLine } from "../../src/core/regression.js";
import { coverageFactor95, twoSidedProbability } from "../../src/core/student-t.js";

it("matches the closed forms of Student's t for one and two degrees of freedom, far into the tail", () => {
  fc.assert(
    fc.property(fc.double({ min: 1e-3, max: 1e7, noNaN: true }), (t) => {
      const root = Math.sqrt(2 + t * t);
      expect(twoSidedProbability(t, 1) / ((2 / Math.PI) * Math.atan(1 / t))).toBeCloseTo(1, 11);
      expect(twoSidedProbability(-t, 2) / (2 / (root * (root + t)))).toBeCloseTo(1, 11);
    }),
    { seed: 1 },
  );
  expect(twoSidedProbability(0, 5)).toBe(1);
});

it.each([
  [1, 12.706],
  [2, 4.303],
  [5, 2.571],
  [30, 2.042],
  [1000, 1.962],
])("gives the tabulated t for %d degrees", (degrees, t) => {
  expect(coverageFactor95(degrees)).toBeCloseTo(t, 3);
});

it("fits the first of Anscombe's data sets", () => {
  const line = fitLine(
    [10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5],
    [8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68],
  );
  expect(line.slope).toBeCloseTo(0.5001, 4);
  expect(line.intercept).toBeCloseTo(3.0001, 4);
  expect(line.slopeError).toBeCloseTo(0.1179, 4);
  expect(line.r).toBeCloseTo(0.8164, 4);
  expect(line.pValue).toBeCloseTo(0.00217, 5);
});
