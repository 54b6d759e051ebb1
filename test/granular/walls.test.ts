import { expect, it } from "vitest";
import { norm, subtract, type Vector3 } from "../../src/core/vector.js";
import { GranularWall, type WallShape } from "../../src/dynamics/granular/index.js";
import { Region } from "../../src/dynamics/region.js";
import { describeBackends } from "../support/backends.js";
import { largestDifference, stage } from "./scene.js";

const LAW = "hertz 1000 0 tangential linear_nohistory 0 0";
const BLOCK = { kind: "block", lo: [0, 0, 0], hi: [4, 4, 4] } as const;
const CYLINDER = { kind: "cylinder", axis: 0, center: [1, 2], radius: 2, lo: 0, hi: 4 } as const;
/** Its side rises 4 for each 3 outwards. */
const CONE = { kind: "cone", axis: 2, center: [0, 0], radiusLo: 1, radiusHi: 4, lo: 0, hi: 4 } as const;
const OUT = { side: "out" } as const;

/** A sphere of radius 0.5 at a place, the nearest point of the wall, and the wall's radius there. */
const CASES: [string, WallShape, Vector3, Vector3?, number?][] = [
  ["the upper of two planes", { planes: "y", lo: 0, hi: 3 }, [1, 2.6, 1], [1, 3, 1]],
  ["the inside of a tube", { zCylinderRadius: 5 }, [2.76, 3.68, 7], [3, 4, 7], -10],
  ["the back of a plane region", new Region({ kind: "plane", point: [0, 0, 0], normal: [0, 0, 2] }), [0, 0, -0.4]],
  ["the edge of a block", new Region(BLOCK, OUT), [4.24, 1, -0.32], [4, 1, 0]],
  ["an open face", new Region(BLOCK, { open: [5] }), [2, 2, 0.4]],
  ["the rim of an open block", new Region(BLOCK, { open: [5] }), [0.24, 2, -0.32], [0, 2, 0]],
  ["the outside of an open block", new Region(BLOCK, { open: [5] }), [2, 4.4, 2], [2, 4, 2]],
  ["the outside of a cylinder", new Region(CYLINDER, OUT), [3, 1, 4.4], [3, 1, 4], 4],
  ["the end of a cylinder", new Region(CYLINDER, OUT), [-0.4, 1.5, 2], [0, 1.5, 2]],
  ["the open end of a cylinder", new Region(CYLINDER, { open: [2] }), [3.6, 1, 2]],
  ["the inside of a cone", new Region(CONE), [0, 2.18, 2.24], [0, 2.5, 2], -5],
  ["the rim of a funnel", new Region(CONE, { open: [1, 2] }), [0.76, 0, -0.32], [1, 0, 0], 2],
  [
    "a block that has turned and moved",
    new Region(BLOCK, {
      ...OUT,
      rotate: { angle: { at: () => Math.PI / 2 }, point: [4, 0, 0], axis: [0, 0, 1] },
      move: [undefined, { at: () => 1 }],
    }),
    [2, -3.4, 2],
    [2, -3, 2],
  ],
];

describeBackends("a wall", ["js"], (backend) => {
  it.each(CASES)("acts as geometry says at %s", async (_, shape, x, point, wallRadius = Infinity) => {
    const simulation = await stage(backend, { balls: [{ x }], dt: 1e-4 });
    const wall = new GranularWall({ law: LAW, shape });
    simulation.addFix("wall", wall);
    await simulation.run(0);
    const columns = wall.perAtom(simulation).map(([value]) => value);
    if (!point) return expect(columns).toEqual([0, 0, 0, 0, 0, 0, 0, 0]);
    expect(norm(subtract(x, point))).toBeCloseTo(0.4, 12);
    const force = 1000 * Math.sqrt(0.1 / (2 + 1 / wallRadius)) * 0.1;
    const expected = [1, ...subtract(x, point).map((along) => (force * along) / 0.4), ...point, 0.5];
    expect(columns).toEqual(expected.map((value) => expect.closeTo(value, 10)));
    expect(largestDifference(simulation.world.atoms.f, columns.slice(1, 4))).toBe(0);
  });
});
