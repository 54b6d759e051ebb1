import fc from "fast-check";
import { expect, it } from "vitest";
import { SOBOL_DIMENSIONS, sobolCoordinate } from "../../src/core/sobol.js";

const key = fc.integer({ min: 0, max: 2 ** 32 - 1 });

it("puts one of the first 2^m points in each of 2^m intervals, in every dimension", () => {
  const property = fc.property(key, fc.integer({ min: 0, max: SOBOL_DIMENSIONS - 1 }), (scramble, dimension) => {
    const cells = Array.from({ length: 1024 }, (_, i) => Math.floor(1024 * sobolCoordinate(i, dimension, scramble)));
    expect(new Set(cells).size).toBe(1024);
  });
  fc.assert(property, { seed: 1 });
});

it("is a (0, m, 2)-net in its first two dimensions", () => {
  const property = fc.property(key, key, fc.integer({ min: 0, max: 8 }), (first, second, bits) => {
    const cell = (i: number) =>
      `${Math.floor(2 ** bits * sobolCoordinate(i, 0, first))} ${Math.floor(2 ** (8 - bits) * sobolCoordinate(i, 1, second))}`;
    expect(new Set(Array.from({ length: 256 }, (_, i) => cell(i))).size).toBe(256);
  });
  fc.assert(property, { seed: 2 });
});
