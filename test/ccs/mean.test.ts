import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { averageEnsemble, crossSection, meanCrossSection } from "../../src/ccs/index.js";
import { Reservoir } from "../../src/ccs/reservoir.js";
import { randomStream } from "../../src/core/random.js";
import { sum } from "../../src/core/statistics.js";
import type { Structure } from "../../src/structure/structure.js";
import { describeBackends } from "../support/backends.js";
import { mobilis } from "../support/cli.js";
import { fixture, scratchFolder } from "../support/files.js";
import { gaps, pair, SPHERES, shadowA2 } from "../support/two-spheres.js";

describeBackends("a mean by trajectories", ["wasm", "js"], (backend) => {
  it("agrees with the conformers' own results, in the same digits on any number of threads", async () => {
    const frames = [1.5, 2.2, 3].map((gapA, index) => pair(gapA, { energyKcalPerMol: 0.3 * index }));
    const options = { backend, gas: "He", chargeMethod: "uniform", semPercent: 1.5 } as const;
    const apart = averageEnsemble(frames, await Promise.all(frames.map((frame) => crossSection(frame, options))));
    const result = await meanCrossSection(frames, { ...options, threads: 1 });
    const limit = 3 * Math.hypot(result.standardErrorA2, apart.standardErrorA2);
    expect(Math.abs(result.ccsA2 - apart.ccsA2)).toBeLessThan(limit);
    expect(Math.abs(result.mobilityCm2PerVs / apart.mobilityCm2PerVs - 1)).toBeLessThan(limit / apart.ccsA2);
    expect((await meanCrossSection(frames, { ...options, threads: 3 })).ccsA2).toBe(result.ccsA2);
  });
});

it("keeps a bounded sample of a long stream, in which each frame stands for its weight", () => {
  const [reservoir, random, structure] = [new Reservoir(2000), randomStream(1, "test"), pair(2)];
  for (let index = 0; index < 100_000; index++) {
    const logWeight = Math.log(index + 1);
    reservoir.add({ index, structure, logWeight, logPriority: logWeight - Math.log(1 - random.uniform()) });
  }
  const sample = reservoir.sample(0);
  expect(sample.length).toBeLessThanOrEqual(2500);
  // Weights that rise in proportion to x on (0, 1) give x the mean 2/3, and the standard deviation 0.24.
  const centre = sum(sample.map(({ index, weight }) => (weight * index) / 100_000));
  expect(Math.abs(centre - 2 / 3)).toBeLessThan((4 * 0.24) / Math.sqrt(2000));
});

it("takes listed weights before Gibbs energies, and those before electronic ones", async () => {
  const gibbs = (kcalPerMol: number) => ({ gibbsEnergy: { kcalPerMol } });
  const cases = [
    [{ weight: 0, ...gibbs(0) }, { weight: 3, ...gibbs(20) }, {}, "listed", shadowA2(3)],
    [{ weight: 0, ...gibbs(0) }, { weight: 3, ...gibbs(20) }, { weighting: "boltzmann" }, "gibbs", shadowA2(1.2)],
    [{ energyKcalPerMol: 20, ...gibbs(0) }, { energyKcalPerMol: 0, ...gibbs(20) }, {}, "gibbs", shadowA2(1.2)],
    [{ energyKcalPerMol: 20, ...gibbs(0) }, { energyKcalPerMol: 0 }, {}, "electronic", shadowA2(3)],
    [{ energyKcalPerMol: 20 }, {}, { weighting: "equal" }, "equal", (shadowA2(1.2) + shadowA2(3)) / 2],
  ] as const;
  for (const [first, second, options, weights, ccsA2] of cases) {
    const result = await meanCrossSection([pair(1.2, first), pair(3, second)], { ...SPHERES, ...options });
    expect([result.weights, Math.abs(result.ccsA2 / ccsA2 - 1) < 0.015]).toEqual([weights, true]);
  }
});

it("doubts Boltzmann weights for what looks like dynamics, and keeps the warnings of frames that it skips", async () => {
  const frames = (energyOf: (index: number) => number) =>
    gaps(40).map((gapA, index) =>
      pair(gapA, { energyKcalPerMol: energyOf(index), warnings: index === 39 ? ["odd"] : [] }),
    );
  const warningsOf = async (list: Structure[]) =>
    (await meanCrossSection(list, { ...SPHERES, semPercent: 2 })).warnings;
  expect(await warningsOf(frames((index) => index))).toEqual(["odd"]);
  expect(await warningsOf(frames((index) => index % 7))).toEqual([expect.stringMatching(/--weighting equal/), "odd"]);
});

it.each([
  [[], {}, /at least one/],
  [[pair(2), pair(2, { netCharge: 2 })], {}, /of one ion.*charge 2/],
  [[pair(2), pair(2, { elements: ["Xe", "Kr"] })], {}, /of one ion.*KrXe/],
  [[pair(2, { energyKcalPerMol: 0 }), pair(2, { name: "bare" })], {}, /bare has no energy/],
  [[pair(2)], { weighting: "boltzmann" }, /no energy/],
  [[pair(2, { weight: 0 })], {}, /every weight is zero/],
  [[pair(2)], { temperatureK: [200, 300] }, /one temperature/],
  [[pair(2)], { fieldTd: 50 }, /no field/],
  [[pair(2)], { maxCycles: 9 }, /--sem/],
  [[pair(2)], { weighing: "equal" }, /weighting/],
])("refuses a mean that it cannot take (%#)", async (frames, options, message) => {
  await expect(meanCrossSection(frames, options)).rejects.toThrow(message);
});

it("prints one row for all the files, and no mean if a frame is bad", () => {
  const [count, , ...atoms] = readFileSync(fixture("ion", "methionine.xyz"), "utf8").split("\n");
  const frame = (comment: string) => [count, comment, ...atoms].join("\n");
  const cwd = scratchFolder({
    "a.xyz": frame("charge=1 weight=0.25") + frame("weight=0.75"),
    "b.xyz": frame("molecular weight=150"),
    "cut.xyz": frame("") + frame("").slice(0, 200),
  });
  const run = (line: string) => mobilis(`ccs ${line} --mean --method pa --sem 2 --json`.split(" "), { cwd });
  expect(run("a.xyz").json()).toMatchObject([{ frames: 2, weights: "listed", formula: "C5H12NO2S" }]);
  expect(run("a.xyz b.xyz --weighting equal").json()).toMatchObject([{ frames: 3, weights: "equal" }]);
  expect(run("b.xyz").json()).toMatchObject([{ frames: 1, weights: "equal" }]);
  expect(run("cut.xyz").json()).toMatchObject({ error: expect.stringMatching(/cut\.xyz:24/), exitStatus: 2 });
});
