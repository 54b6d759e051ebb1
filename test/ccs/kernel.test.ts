import { expect, it } from "vitest";
import { drawShots } from "../../src/ccs/aim.js";
import { planBeam } from "../../src/ccs/beam.js";
import { jsKernel } from "../../src/ccs/js-kernel.js";
import { ATOM, DEFAULT_NUMERICS, ENDING, FIELD_VALUE, type IonField, OUTCOME } from "../../src/ccs/kernel.js";
import { zeroFieldMobility } from "../../src/ccs/mobility.js";
import { createStructure } from "../../src/index.js";
import { describeBackends } from "../support/backends.js";
import { fieldOf, integralsOf, relativeDifference, withKernel } from "../support/ccs.js";
import { fixture } from "../support/files.js";

const K_EV = 8.617385e-5;
const CAFFEINE = fixture("ccs", "caffeine_H.xyz");
const BATCH = { first: 0, count: 256, keys: [11, 2222, 333333, 44444444, 555555555, 66, 777, 8888, 99999] };

function sphere(law: IonField["law"], term: number[], wall: number, induction = 0): IonField {
  const atoms = new Float64Array(ATOM.width);
  atoms.set(term, ATOM.centre);
  atoms[ATOM.charge] = 1;
  atoms[ATOM.wall] = wall;
  return {
    atoms,
    law,
    shape: "atom",
    halfLength: 0,
    endCharge: 0,
    induction,
    orientationEnergy: 1,
    coreStiffness: 0,
    inertia: 1,
    treeBytes: 0,
    mayTabulate: false,
  };
}

const lennardJones = (epsilon: number, sigma: number, induction = 0) =>
  sphere("12-6", [4 * epsilon * sigma ** 12, 4 * epsilon * sigma ** 6, 0], sigma, induction);

/** Some one in 20,000 shots of argon at Na⁺ is shut in behind its centrifugal barrier by the errors of its steps. */
async function findCirclingShots() {
  const sodium = createStructure({ elements: ["Na"], positionsA: [0, 0, 0], partialCharges: [1] });
  const field = await fieldOf(sodium, { gas: "Ar" });
  const beam = await planBeam(field, jsKernel(field), [298]);
  const count = 2 ** 17;
  const all = await withKernel(field, "wasm", (kernel) =>
    kernel.scatter(beam, [{ ...BATCH, count }], DEFAULT_NUMERICS),
  );
  const longest = Array.from({ length: count }, (_, first) => first).filter(
    (first) => all[first * OUTCOME.width + OUTCOME.steps] > 1000,
  );
  return {
    field,
    shots: drawShots(
      beam,
      longest.map((first) => ({ ...BATCH, first, count: 1 })),
    ),
  };
}
let circling: ReturnType<typeof findCirclingShots>;

describeBackends("the trajectory kernel", ["wasm", "js", "gpu"], (backend) => {
  it("gives πR² for a nearly hard sphere", async () => {
    // The wall reaches the typical energy, 2.5 kT, at 3 Å, and rises twofold every 0.003 Å.
    const wall = sphere("exp-6", [Math.log2(2.5 * K_EV * 298) + 3 * 333, 0, 333], 3);
    const { omega11, omega22 } = await integralsOf(wall, backend);
    expect(relativeDifference(omega11, Math.PI * 9)).toBeLessThan(0.005);
    expect(relativeDifference(omega22, Math.PI * 9)).toBeLessThan(0.005);
  });

  // Neufeld, Janzen and Aziz, J. Chem. Phys. 57, 1100 (1972): fits to the tables, good to about 0.1 %.
  it.each([0.5, 2, 10])("gives the tabulated 12-6 integrals at T* = %f", async (t) => {
    const omega11 =
      1.06036 / t ** 0.1561 +
      0.193 / Math.exp(0.47635 * t) +
      1.03587 / Math.exp(1.52996 * t) +
      1.76474 / Math.exp(3.89411 * t);
    const omega22 = 1.16145 / t ** 0.14874 + 0.52487 / Math.exp(0.7732 * t) + 2.16178 / Math.exp(2.43787 * t);
    const found = await integralsOf(lennardJones((K_EV * 298) / t, 3), backend);
    expect(relativeDifference(found.omega11, Math.PI * 9 * omega11)).toBeLessThan(0.005);
    expect(relativeDifference(found.omega22, Math.PI * 9 * omega22)).toBeLessThan(0.005);
  });

  it("reaches Langevin's polarization limit, K0 = 13.85/√(αμ), when cold", async () => {
    const { omega11 } = await integralsOf(lennardJones(1e-5, 2.5, (14.399652 * 1.71) / 2), backend, {
      temperatureK: 2,
      cycleSize: 512,
    });
    const mobility = zeroFieldMobility({ ionMassU: 28, gasMassU: 28, charge: 1 }, 2, omega11);
    expect(relativeDifference(mobility, 13.853 / Math.sqrt(1.71 * 14))).toBeLessThan(0.01);
  });

  it.each([
    ["N2", "mmff94"],
    ["N2", "lj-2012"],
    ["He", "mmff94"],
    ["He", "lj-1996"],
    ["CO2", "lj-rotor"],
  ] as const)("has the gradient of the double-precision free energy in %s, %s", async (gas, model) => {
    const field = { ...(await fieldOf(CAFFEINE, { gas, model })), mayTabulate: false };
    for (const point of [
      [0.5, 0.3, 3.2],
      [5, -4, 1.5],
      [-6, 7, 4],
      [0.3, -4.5, 0.2],
    ]) {
      const found = await withKernel(field, backend, (kernel) => kernel.probe(new Float64Array(point)));
      const moved = [0, 1, 2].flatMap((axis) =>
        [1e-6, -1e-6].flatMap((h) => point.map((x, k) => x + (k === axis ? h : 0))),
      );
      const energies = (await jsKernel(field).probe(new Float64Array(moved))).filter(
        (_, i) => i % FIELD_VALUE.width === FIELD_VALUE.freeEnergy,
      );
      const gradient = [0, 1, 2].map((axis) => (energies[2 * axis] - energies[2 * axis + 1]) / 2e-6);
      const miss = Math.hypot(...gradient.map((slope, axis) => slope - found[FIELD_VALUE.gradient + axis]));
      expect(miss).toBeLessThan(2e-4 * Math.hypot(...gradient) + 1e-6);
      expect(Math.abs(found[FIELD_VALUE.freeEnergy] - energies[0])).toBeLessThan(2e-4 * Math.abs(energies[0]) + 2e-6);
    }
  });

  it.each(["mmff94", "lj-rotor"] as const)(
    "draws and deflects shot by shot as double precision does, with %s",
    async (model) => {
      const field = { ...(await fieldOf(CAFFEINE, { gas: "N2", model })), mayTabulate: false };
      const beam = await planBeam(field, jsKernel(field), [298]);
      const expected = await jsKernel(field).fly(drawShots(beam, [BATCH]), DEFAULT_NUMERICS);
      const found = await withKernel(field, backend, (kernel) => kernel.scatter(beam, [BATCH], DEFAULT_NUMERICS));
      let agreeing = 0;
      for (let row = 0; row < expected.length; row += OUTCOME.width) {
        expect(relativeDifference(found[row + OUTCOME.weight], expected[row + OUTCOME.weight])).toBeLessThan(1e-4);
        agreeing += Number(Math.abs(found[row + OUTCOME.oneMinusCos] - expected[row + OUTCOME.oneMinusCos]) < 0.01);
      }
      // The rest are chaotic: they magnify rounding.
      expect(agreeing / BATCH.count).toBeGreaterThan(0.95);
    },
  );

  it("ends an orbit round a sphere after fifty turns, as a deflection of 90°", async () => {
    circling ??= findCirclingShots();
    const { field, shots } = await circling;
    const found = await withKernel(field, backend, (kernel) => kernel.fly(shots, DEFAULT_NUMERICS));
    const column = (at: number) => [...found.filter((_, i) => i % OUTCOME.width === at)];
    expect(new Set(column(OUTCOME.ending))).toEqual(new Set([ENDING.escaped]));
    expect(Math.max(...column(OUTCOME.steps))).toBeLessThan(20_000);
    expect(column(OUTCOME.oneMinusCos)).toContain(1);
  });

  it("counts a trajectory that runs out of steps, and does not drop it", async () => {
    const field = lennardJones(0.01, 3);
    const beam = await planBeam(field, jsKernel(field), [298]);
    const found = await withKernel(field, backend, (kernel) =>
      kernel.scatter(beam, [BATCH], { ...DEFAULT_NUMERICS, maxSteps: 1 }),
    );
    expect(found.length).toBe(BATCH.count * OUTCOME.width);
    expect([found[OUTCOME.ending], found[OUTCOME.oneMinusCos]]).toEqual([ENDING.lost, 1]);
  });
});
