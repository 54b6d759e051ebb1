import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { instructionSet } from "../../src/backend/addon.js";
import { type Cell, cellEdges, orthogonalCell, toCartesian } from "../../src/core/cell.js";
import { randomStream } from "../../src/core/random.js";
import { sum } from "../../src/core/statistics.js";
import { type Vector3, vectorAt } from "../../src/core/vector.js";
import { erf, erfc } from "../../src/electrostatics/erfc.js";
import { type CoulombOptions, coulombEnergy } from "../../src/electrostatics/index.js";
import { nativeReciprocalSum } from "../../src/electrostatics/native-sum.js";
import { type ReciprocalSettings, reciprocalSum } from "../../src/electrostatics/reciprocal.js";
import { reciprocalError } from "../../src/electrostatics/tuning.js";
import { describeBackends, hasNative } from "../support/backends.js";

/** e²/4πε₀ in kcal Å/mol, CODATA 2018. */
const COULOMB = 332.063713299;
const TILTED: Cell = { lx: 9, ly: 10, lz: 11, xy: 2.5, xz: -3, yz: 1.5, origin: [-1.3, 0.4, 2] };

function randomCharges(count: number, cell: Cell) {
  const { uniform } = randomStream(count, "charges");
  const place = () => toCartesian(cell, [3 * uniform() - 1, uniform(), uniform()]);
  return {
    cell,
    positions: Float64Array.from(Array.from({ length: count }, place).flat()),
    charges: Float64Array.from({ length: count }, (_, i) => (i % 2 ? -1 : 1) * (0.5 + uniform())),
  };
}

const rmsDifference = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  Math.sqrt(sum(Array.from(a, (value, i) => (value - b[i]) ** 2)) / a.length);

function jsSum(settings: ReciprocalSettings, { cell, positions, charges }: ReturnType<typeof randomCharges>) {
  const zeros = (width: number) => new Float64Array(width * charges.length);
  const outputs = { forces: zeros(3), potentials: zeros(1), atomEnergies: zeros(1), atomVirials: zeros(6) };
  return { ...reciprocalSum(settings)(cell, positions, charges, outputs), ...outputs };
}

it("gives the error function of the tables", () => {
  const table = [
    [0.5, 0.4795001221869535],
    [1.4999, 0.03390674833770473],
    [1.5, 0.033894853524689274],
    [3, 2.2090496998585438e-5],
    [10, 2.088487583762545e-45],
  ];
  for (const [x, expected] of table) expect(erfc(x) / expected).toBeCloseTo(1, 13);
  expect(erf(-1e-9) / 1e-9).toBeCloseTo(-2 / Math.sqrt(Math.PI), 14);
});

describeBackends("the Coulomb energy", ["js"], (backend) => {
  // Primitive cells of the face-centred lattice are as tilted as cells come.
  const fcc: Cell = {
    lx: Math.SQRT2,
    xy: Math.SQRT1_2,
    ly: Math.sqrt(1.5),
    xz: Math.SQRT1_2,
    yz: 1 / Math.sqrt(6),
    lz: 2 / Math.sqrt(3),
  };
  it.each([
    ["rock salt", fcc, 0.5, 1, 1.747564594633],
    ["zinc blende", fcc, 0.25, Math.sqrt(3) / 2, 1.638055053389],
    ["caesium chloride", orthogonalCell(1), 0.5, Math.sqrt(3) / 2, 1.762674773071],
  ])("gives the Madelung constant of %s", async (_, cell, s, distance, madelung) => {
    const crystal = { cell, positions: [0, 0, 0, ...toCartesian(cell, [s, s, s])], charges: [1, -1] };
    const constant = async (options: CoulombOptions) =>
      (-(await coulombEnergy(crystal, { backend, ...options })).energyKcalPerMol * distance) / COULOMB;
    expect(await constant({ method: "ewald", accuracy: 1e-12 })).toBeCloseTo(madelung, 10);
    expect(await constant({ method: "pme", accuracy: 1e-7 })).toBeCloseTo(madelung, 6);
    expect(await constant({ method: "pppm", accuracy: 1e-7, order: 7 })).toBeCloseTo(madelung, 6);
  });

  it("gives one ion in its background the energy of the Wigner lattice", async () => {
    const ion = { cell: orthogonalCell(10), positions: [1, 2, 3], charges: [2] };
    const { energyKcalPerMol } = await coulombEnergy(ion, { backend, method: "ewald", accuracy: 1e-12 });
    expect((-2 * energyKcalPerMol * 10) / (4 * COULOMB)).toBeCloseTo(2.837297479481, 9);
  });

  const system = { ...randomCharges(6, TILTED), molecules: [0, 0, 1, 2, 3, 3] };
  const fixed = { backend, cutoffA: 13, alphaPerA: 0.4, order: 5 };

  it.each([
    ["ewald", [4, 4, 4]],
    ["pme", [9, 10, 12]],
  ] as const)("has forces, potentials and a virial that are derivatives of the energy, by %s", async (method, size) => {
    const options = { ...fixed, method, size, maxWaveNumberPerA: 100 };
    const result = await coulombEnergy(system, options);
    const slope = async (changed: (step: number) => Partial<typeof system>) => {
      const at = async (step: number) =>
        (await coulombEnergy({ ...system, ...changed(step) }, options)).energyKcalPerMol;
      return ((await at(1e-5)) - (await at(-1e-5))) / 2e-5;
    };
    const nudged = (values: Float64Array, index: number, step: number) =>
      values.map((x, i) => (i === index ? x + step : x));
    for (const i of [0, 4, 8]) {
      const force = -(await slope((step) => ({ positions: nudged(system.positions, i, step) })));
      expect(result.forcesKcalPerMolA[i]).toBeCloseTo(force, 5);
    }
    expect(result.potentialsKcalPerMolE[1]).toBeCloseTo(
      await slope((h) => ({ charges: nudged(system.charges, 1, h) })),
      5,
    );
    for (const [part, to, from] of [
      [1, 1, 1],
      [4, 0, 2],
    ]) {
      const strained = (step: number) => {
        const strain = (v: Vector3) => v.map((x, axis) => (axis === to ? x + step * v[from] : x));
        const [[lx], [xy, ly], [xz, yz, lz]] = cellEdges(TILTED).map(strain);
        const positions = Float64Array.from([0, 1, 2, 3, 4, 5].flatMap((i) => strain(vectorAt(system.positions, i))));
        return { cell: { lx, ly, lz, xy, xz, yz, origin: vectorAt(strain(TILTED.origin ?? [0, 0, 0]), 0) }, positions };
      };
      expect(result.virialKcalPerMol[part]).toBeCloseTo(-(await slope(strained)), 4);
    }
  });

  it.each(["ewald", "pme", "pppm"] as const)("shares the energy and virial among the atoms, by %s", async (method) => {
    const result = await coulombEnergy(system, { ...fixed, method, size: [6, 7, 8] });
    expect(sum(result.atomEnergiesKcalPerMol)).toBeCloseTo(result.energyKcalPerMol, 9);
    expect(sum(Object.values(result.partsKcalPerMol))).toBeCloseTo(result.energyKcalPerMol, 9);
    result.virialKcalPerMol.forEach((total, part) => {
      expect(sum(result.atomVirialsKcalPerMol.filter((_, i) => i % 6 === part))).toBeCloseTo(total, 9);
    });
  });
});

describe.each(["pme", "pppm"] as const)("%s", (method) => {
  const system = randomCharges(200, TILTED);
  const common = { alpha: 0.5, coulombConstant: 1, order: 0 };
  const exact = jsSum({ ...common, method: "ewald", size: [10, 10, 10] }, system).forces;

  it.each([3, 4, 5, 6, 7, 8])("converges to Ewald at order %i, with the error that was predicted", (order) => {
    const errors = [12, 24].map((n) => {
      const settings = { ...common, method, order, size: [n, n, n] as const };
      const error = Math.sqrt(3) * rmsDifference(jsSum(settings, system).forces, exact);
      expect(error / reciprocalError(system, settings)).toBeGreaterThan(0.5);
      expect(error / reciprocalError(system, settings)).toBeLessThan(1.3);
      return error;
    });
    expect(errors[0] / errors[1]).toBeGreaterThan(2 ** (order - 1));
  });
});

describeBackends("the native sum", [], () => {
  const run = (
    settings: ReciprocalSettings & { singlePrecision?: boolean },
    system: ReturnType<typeof randomCharges>,
    threads = 1,
  ) =>
    nativeReciprocalSum({ settings, ...system, perAtom: true, instructionSet: instructionSet(), threads, repeats: 2 });

  it("equals the TypeScript one for any size, order and cell, and on any number of threads", async () => {
    const length = fc.integer({ min: 1, max: 22 });
    const cases = fc.record({
      method: fc.constantFrom("pme" as const, "pppm" as const),
      size: fc.tuple(length, length, length),
      order: fc.integer({ min: 2, max: 8 }),
      cell: fc.constantFrom(TILTED, orthogonalCell(8, 9, 13)),
    });
    const agrees = fc.asyncProperty(cases, async ({ cell, ...chosen }) => {
      const [settings, system] = [{ ...chosen, alpha: 0.45, coulombConstant: 2 }, randomCharges(19, cell)];
      const [expected, found] = [jsSum(settings, system), await run(settings, system)];
      const single = await run({ ...settings, singlePrecision: true }, system);
      expect(found.energy).toBeCloseTo(expected.energy, 9);
      for (const key of ["virial", "forces", "potentials", "atomEnergies", "atomVirials"] as const) {
        expect(rmsDifference(found[key], expected[key])).toBeLessThan(1e-10);
        expect(rmsDifference(single[key], expected[key])).toBeLessThan(2e-5);
      }
      expect(await run(settings, system, 3)).toEqual(found);
    });
    await fc.assert(agrees, { seed: 4, numRuns: 20 });
  });

  it("turns a position that is not finite into NaN, not into a crash", async () => {
    const system = randomCharges(4, TILTED);
    system.positions.set([Number.NaN, 1e300, -Infinity]);
    const { energy } = await run({ method: "pme", alpha: 0.4, size: [8, 8, 8], order: 4, coulombConstant: 1 }, system);
    expect(energy).toBeNaN();
  });
});

it.each([
  [{ order: 9 }, /spline order must be/],
  [{ metod: "pme" }, /did you mean "method"/],
  [{ size: [8, 8, 0.5] }, /each size must be a whole number/],
])("refuses %j", async (options, message) => {
  await expect(coulombEnergy(randomCharges(2, TILTED), options as CoulombOptions)).rejects.toThrow(message);
});

it("refuses two charges in one place", async () => {
  const system = { cell: TILTED, positions: [1, 1, 1, 1, 1, 1], charges: [1, -1] };
  await expect(coulombEnergy(system, { backend: hasNative ? "native" : "js" })).rejects.toThrow(/same place/);
});
