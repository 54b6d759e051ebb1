// Potentials, gradients and deflections that MobCal-MPI and MOBCAL print for the same ions.
import ndarray from "ndarray";
import { expect, it } from "vitest";
import { DEFAULT_NUMERICS, FIELD_VALUE, OUTCOME } from "../../../src/ccs/kernel.js";
import { readStructures } from "../../../src/index.js";
import { describeBackends } from "../../support/backends.js";
import { fieldOf, withKernel } from "../../support/ccs.js";
import { describeReference, referencePath } from "../../support/reference.js";

// Points are x, y, z in Å, then V in meV and its gradient in meV/Å. Angles are for the three SHOTS.
// biome-ignore format: a table
const CASES = [
  { model: "mmff94", gas: "N2", angles: [2.7843, 0.1683, 0.8054], points: [
    [0.5, 0.3, 3.0, -52.98124, 9.29559, 0.44666, -35.26983],
    [4, -3, 1.5, -45.47724, 15.18466, -7.55672, 14.05449],
    [-6, 7, 4, -2.09564, -0.67588, 0.60975, 0.56138]] },
  { model: "mmff94", gas: "He", angles: [2.8927, 0.0188, 0.9179], points: [
    [0.5, 0.3, 3.0, -7.31844, 1.90795, -0.93315, -15.83293],
    [4, -3, 1.5, -7.26542, 1.65755, -0.59582, 1.13257],
    [-6, 7, 4, -0.286057, -0.099181, 0.088188, 0.078758]] },
  { model: "lj-2012", gas: "N2", angles: [2.6598, 0.1823, 2.9947], points: [
    [0.5, 0.3, 3.6, -36.74519, -118.2778, -83.78754, -166.4585],
    [4, -3, 1.5, -35.11934, 10.84631, -15.91403, 12.2179],
    [-6, 7, 4, -1.75749, -0.43173, 0.58783, 0.3535]] },
  { model: "lj-2012", gas: "He", angles: [2.1381, 0.0164, 2.2928], points: [
    [0.5, 0.3, 3.6, -11.31812, -9.7894, -4.62424, -5.446],
    [4, -3, 1.5, -4.73283, 2.52517, -3.35472, 1.92211]] },
  { model: "lj-1996", gas: "He", angles: [3.1392, 0.0204, 2.4605], points: [
    [0.5, 0.3, 3.6, -8.75109, -24.72124, -9.90745, -19.72351],
    [4, -3, 1.5, -5.70596, 2.85908, -4.12622, 2.28386]] },
] as const;
// Points are measured from the centre of mass, which MOBCAL finds with these.
const MOBCAL_MASSES: Record<string, number> = { H: 1.008, C: 12.01, N: 14.01, O: 16 };
const SHOTS = new Float64Array(
  [
    [0.05, 2],
    [0.05, 9],
    [0.2, 3.5],
  ].flatMap(([energy, b]) => [energy, b, 100, 1, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0]),
);

describeReference("the peers' check values", { data: ["public/ccs-small"] }, () => {
  describeBackends("hold", ["wasm", "js", "gpu"], (backend) => {
    it.each(CASES)("for $model in $gas", async ({ model, gas, points, angles }) => {
      const file = model === "mmff94" ? "PyH_H2O_1_a.mfj" : "Choline.mfj";
      const [ion] = await readStructures(referencePath("public/ccs-small/mfj", file));
      const massesU = ion.massesU ?? ndarray(Float64Array.from(ion.elements, (symbol) => MOBCAL_MASSES[symbol]));
      const field = { ...(await fieldOf({ ...ion, massesU }, { model, gas })), mayTabulate: false };
      await withKernel(field, backend, async (kernel) => {
        for (const [x, y, z, energy, ...gradient] of points) {
          const found = (await kernel.probe(new Float64Array([x, y, z]))).map((value) => 1000 * value);
          expect(Math.abs(found[FIELD_VALUE.energy] - energy)).toBeLessThan(1e-4 * Math.abs(energy) + 1e-3);
          const miss = Math.hypot(...gradient.map((slope, axis) => slope - found[FIELD_VALUE.gradient + axis]));
          expect(miss).toBeLessThan(1e-4 * Math.hypot(...gradient) + 1e-3);
        }
        const outcomes = await kernel.fly(SHOTS, { ...DEFAULT_NUMERICS, stepScale: 0.25 });
        angles.forEach((angle, shot) => {
          expect(Math.abs(Math.acos(1 - outcomes[shot * OUTCOME.width + OUTCOME.oneMinusCos]) - angle)).toBeLessThan(
            0.002,
          );
        });
      });
    });
  });
});
