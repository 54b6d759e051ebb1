import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { mean, standardDeviation } from "../../src/core/statistics.js";
import {
  type CrossSectionOptions,
  createStructure,
  crossSection,
  InputError,
  parseStructures,
  readStructures,
} from "../../src/index.js";
import { describeBackends, hasNative } from "../support/backends.js";
import { relativeDifference } from "../support/ccs.js";
import { fixture } from "../support/files.js";

const [salicylate] = await readStructures(fixture("ccs", "salicylate.xyz"));
const QUICK = { gas: "He", semPercent: 3 } as const;

// From a separate implementation of the same models, with standard errors of 0.3 % or less.
describeBackends("the cross section of salicylate", ["wasm", "js", "gpu"], (backend) => {
  it.each([
    ["N2", "mmff94", 130.35, 0.23],
    ["N2", "lj-2012", 123.28, 0.34],
    ["He", "mmff94", 55.75, 0.1],
    ["He", "lj-1996", 60.36, 0.12],
  ] as const)("in %s with %s is %f Å²", async (gas, model, expected, error) => {
    const result = await crossSection(salicylate, {
      gas,
      model,
      backend,
      semPercent: backend === "native" ? 0.35 : 1.5,
    });
    expect(Math.abs(result.ccsA2 - expected)).toBeLessThan(3 * Math.hypot(error, result.standardErrorA2));
    expect(result).toMatchObject({
      converged: true,
      failedTrajectories: 0,
      warnings: [],
      charge: -1,
      formula: "C7H5O3",
    });
    expect(result.backend.startsWith(backend)).toBe(true);
  });

  it("stops soon after an abort", async () => {
    const signal = AbortSignal.timeout(50);
    await expect(crossSection(salicylate, { backend, semPercent: 0.001, signal })).rejects.toThrow(/timeout/);
  });
});

it("gives the mobility of Mason and Schamp", async () => {
  const { ccsA2, mobilityCm2PerVs } = await crossSection(salicylate, QUICK);
  const reducedMass = (137.114 * 4.0026) / (137.114 + 4.0026);
  expect(relativeDifference(mobilityCm2PerVs ?? 0, 18510 / (Math.sqrt(reducedMass * 298) * ccsA2))).toBeLessThan(2e-4);
});

describe.runIf(hasNative)("statistics", () => {
  it("does not depend on where the ion is, how it is turned, or the order of its atoms", async () => {
    const options = { gas: "N2", semPercent: 0.4 } as const;
    const expected = await crossSection(salicylate, { ...options, semPercent: 0.2 });
    const angle = fc.double({ min: 0.1, max: 6, noNaN: true });
    const atoms = salicylate.elements.map((_, atom) => atom);
    const property = fc.asyncProperty(
      angle,
      angle,
      fc.integer({ min: -5000, max: 5000 }),
      fc.shuffledSubarray(atoms, { minLength: atoms.length }),
      async (a, b, shift, order) => {
        const positionsA = order.flatMap((atom) => {
          const [x, y, z] = [0, 1, 2].map((axis) => salicylate.positionsA.get(atom, axis));
          const [u, v] = [x * Math.cos(a) - y * Math.sin(a), x * Math.sin(a) + y * Math.cos(a)];
          return [u + shift, v * Math.cos(b) - z * Math.sin(b) - shift, v * Math.sin(b) + z * Math.cos(b)];
        });
        const elements = order.map((atom) => salicylate.elements[atom]);
        const partialCharges = order.map((atom) => salicylate.partialCharges?.get(atom) ?? 0);
        const moved = await crossSection(createStructure({ elements, positionsA, partialCharges }), options);
        expect(Math.abs(moved.ccsA2 - expected.ccsA2)).toBeLessThan(
          3.5 * Math.hypot(moved.standardErrorA2, expected.standardErrorA2),
        );
      },
    );
    await fc.assert(property, { seed: 4, numRuns: 5 });
  });

  it("states a standard error within 25 % of the scatter over 100 seeds", async () => {
    const results = [];
    for (let seed = 0; seed < 100; seed++) results.push(await crossSection(salicylate, { gas: "He", seed }));
    const scatter = standardDeviation(results.map(({ ccsA2 }) => ccsA2));
    expect(relativeDifference(scatter, mean(results.map(({ standardErrorA2 }) => standardErrorA2)))).toBeLessThan(0.25);
  });

  it("gives the same digits on any number of threads, and others for another seed", async () => {
    const [one, two, five] = await Promise.all(
      [1, 2, 5].map((threads) => crossSection(salicylate, { threads, semPercent: 1 })),
    );
    expect([two.cycleCcsA2, five.cycleCcsA2]).toEqual([one.cycleCcsA2, one.cycleCcsA2]);
    expect((await crossSection(salicylate, { seed: 11, semPercent: 1 })).ccsA2).not.toBe(one.ccsA2);
  });
});

describe("cycles", () => {
  it("fixes a cycle at velocities × impacts, and marks a result that has not converged", async () => {
    const result = await crossSection(salicylate, { gas: "He", velocities: 3, impacts: 7, maxCycles: 12 });
    expect(result).toMatchObject({ cycles: 12, trajectories: 12 * 21, converged: false });
    expect(result.warnings.join()).toMatch(/not converged/);
  });

  it("lowers the minimum to the maximum, with a warning", async () => {
    const result = await crossSection(salicylate, { ...QUICK, maxCycles: 4 });
    expect(result.cycles).toBe(4);
    expect(result.warnings.join()).toMatch(/minimum is lowered/);
  });

  it("reports progress that only rises, up to 1", async () => {
    const fractions: number[] = [];
    await crossSection(salicylate, { ...QUICK, onProgress: ({ fraction }) => fractions.push(fraction) });
    expect(fractions.length).toBeGreaterThan(1);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.at(-1)).toBe(1);
  });
});

it("takes settings from a MobCal-MPI file unless an option overrides them", async () => {
  const [ion] = await parseStructures("x\n1\n1\nang\ncalc\n0\n9 4 8 1 -77 350\n0 0 0 35.453 -1 4.5 5.1 3.32 1.345", {
    file: "a.mfj",
  });
  expect(await crossSection(ion, { maxCycles: 9 })).toMatchObject({
    gas: "He",
    temperatureK: 350,
    seed: -77,
    trajectories: 9 * 32,
  });
  expect(await crossSection(ion, { gas: "N2", temperatureK: 300, seed: 2 })).toMatchObject({
    gas: "N2",
    temperatureK: 300,
    seed: 2,
  });
});

describe("charges", () => {
  const pair = (first: number, second: number) =>
    createStructure({ elements: ["H", "F"], positionsA: [0, 0, 0, 0.92, 0, 0], partialCharges: [first, second] });

  it("gives a neutral molecule a cross section, no mobility, and a warning", async () => {
    const result = await crossSection(pair(0.4, -0.4), QUICK);
    expect(result).toMatchObject({ charge: 0, mobilityCm2PerVs: null, warnings: [expect.stringMatching(/neutral/)] });
    // Between a bare fluorine atom and a sphere around both atoms, at contact distances of 1.8 to 3 Å.
    expect(result.ccsA2).toBeGreaterThan(Math.PI * 1.8 ** 2);
    expect(result.ccsA2).toBeLessThan(Math.PI * 3 ** 2);
  });

  it("refuses a sum that is not whole, unless the charge is given", async () => {
    await expect(crossSection(pair(0.4, 0.3), QUICK)).rejects.toThrow(/sum to 0.7000, which is not a whole number/);
    const shifted = await crossSection(pair(0.4, 0.3), { ...QUICK, charge: 1 });
    expect(shifted.ccsA2).toBeCloseTo((await crossSection(pair(0.55, 0.45), QUICK)).ccsA2, 3);
    expect(shifted.warnings.join()).toMatch(/shifted/);
  });
});

it.each<[object, RegExp]>([
  [{ temperatureK: 0 }, /temperature in K must be .* found 0/],
  [{ temperatureK: Number.NaN }, /temperature/],
  [{ gas: "Xe" }, /gas must be/],
  [{ gas: "N2", model: "lj-1996" }, /no parameters for N2/],
  [{ semPercent: 0 }, /standard error/],
  [{ charge: 0.5 }, /whole number/],
  [{ threads: 0 }, /threads/],
  [{ temperature: 300 }, /unknown option "temperature"; did you mean "temperatureK"/],
])("refuses the option %o", async (options, message) => {
  const running = crossSection(salicylate, options as CrossSectionOptions);
  await expect(running).rejects.toThrow(message);
  await expect(running).rejects.toBeInstanceOf(InputError);
});
