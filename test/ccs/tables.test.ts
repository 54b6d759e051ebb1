import { expect, it } from "vitest";
import { planBeam } from "../../src/ccs/beam.js";
import { tallyOutcomes } from "../../src/ccs/collision-integrals.js";
import { jsKernel } from "../../src/ccs/js-kernel.js";
import { DEFAULT_NUMERICS, FIELD_VALUE, OUTCOME } from "../../src/ccs/kernel.js";
import { scale, spiralDirection } from "../../src/core/vector.js";
import { describeBackends } from "../support/backends.js";
import { fieldOf, integralsOf, relativeDifference, withKernel } from "../support/ccs.js";
import { fixture } from "../support/files.js";

const KEYS = [11, 2222, 333333, 44444444, 555555555, 66, 777, 8888, 99999];
const caffeine = () => fieldOf(fixture("ccs", "caffeine_H.xyz"), { gas: "N2" });

describeBackends("the tables of pair terms", ["wasm"], (backend) => {
  // Radii from inside the ion, where the exact sum takes over, through the wall and the well, to the far field.
  it.each([
    [2, 0.01],
    [4, 0.01],
    [5.5, 0.02],
    [9, 0.002],
    [20, 0.002],
  ])("give the double-precision potential %f Å from the centre", async (radius, allowed) => {
    const field = await caffeine();
    const points = new Float64Array(Array.from({ length: 80 }, (_, i) => scale(spiralDirection(i, 80), radius)).flat());
    const expected = await jsKernel(field).probe(points);
    const found = await withKernel(field, backend, (kernel) => kernel.probe(points));
    for (let column = 0; column < FIELD_VALUE.width; column++) {
      const size = (values) => Math.hypot(...values.filter((_, i) => i % FIELD_VALUE.width === column));
      expect(size(expected.map((value, i) => value - found[i]))).toBeLessThan(allowed * size(expected) + 1e-6);
    }
  });

  it("change the cross section by less than 0.25 %, with the same shots", async () => {
    const field = await caffeine();
    const tabulated = await integralsOf(field, backend, { cycleSize: 2048 });
    const exact = await integralsOf({ ...field, mayTabulate: false }, backend, { cycleSize: 2048 });
    expect(relativeDifference(tabulated.omega11, exact.omega11)).toBeLessThan(0.0025);
  });

  it("give a shot the same outcome beside any others, however hard they strike", async () => {
    const field = await caffeine();
    const beam = await planBeam(field, jsKernel(field), [298, 20_000]);
    await withKernel(field, backend, async (kernel) => {
      const scatter = (first, count) => kernel.scatter(beam, [{ first, count, keys: KEYS }], DEFAULT_NUMERICS);
      expect(await scatter(37, 163)).toEqual((await scatter(0, 200)).subarray(37 * OUTCOME.width));
    });
  });
});

describeBackends("the native tally", [], (backend) => {
  it("equals that of TypeScript, batch by batch", async () => {
    const field = await caffeine();
    const beam = await planBeam(field, jsKernel(field), [298]);
    const batches = [100, 0, 29].map((count, first) => ({ first, count, keys: KEYS }));
    await withKernel(field, backend, async (kernel) => {
      const tallies = await kernel.tally(beam, batches, DEFAULT_NUMERICS);
      for (const [index, batch] of batches.entries()) {
        const expected = tallyOutcomes(await kernel.scatter(beam, [batch], DEFAULT_NUMERICS), beam);
        expect(Math.max(...expected.map((value, i) => Math.abs(value - tallies[index][i])))).toBeLessThan(
          1e-6 * Math.max(1, ...expected),
        );
      }
    });
  });
});
