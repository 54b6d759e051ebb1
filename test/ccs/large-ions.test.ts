import { describe, expect, it } from "vitest";
import { planBeam } from "../../src/ccs/beam.js";
import { jsKernel } from "../../src/ccs/js-kernel.js";
import { DEFAULT_NUMERICS, FIELD_VALUE } from "../../src/ccs/kernel.js";
import { randomStream } from "../../src/core/random.js";
import { scale, spiralDirection } from "../../src/core/vector.js";
import { createStructure, crossSection } from "../../src/index.js";
import { describeBackends, hasNative } from "../support/backends.js";
import { fieldOf, withKernel } from "../support/ccs.js";

/** A ball of atoms at a protein's density, with charges of a protein's size. */
function ball(radius: number, elementAt = (atom: number) => "CHNHOH"[atom % 6]) {
  const { uniform } = randomStream(1, "ball");
  const steps = Array.from({ length: 2 * radius + 1 }, (_, step) => 2.15 * (step - radius));
  const points = steps
    .flatMap((x) => steps.flatMap((y) => steps.map((z) => [x, y, z])))
    .filter((point) => Math.hypot(...point) < radius);
  const charges = points.map(() => 0.6 * (uniform() - 0.5));
  charges[0] += 3 - charges.reduce((a, b) => a + b);
  const spread = charges.map((charge, atom) => (atom === 0 ? 0 : charge) + charges[0] / points.length);
  return createStructure({
    elements: points.map((_, atom) => elementAt(atom)),
    positionsA: points.flat().map((x) => x + 0.3 * uniform()),
    partialCharges: spread,
    mmff94Parameters: points.length < 1000 ? points.flatMap(() => [1.05, 2.49, 3.89, 1.282]) : undefined,
  });
}

const ION = ball(11);

describeBackends("the tree", ["wasm"], (backend) => {
  it.each([
    ["He", "lj-1996", 1e-4],
    ["He", "mmff94", 1e-4],
    ["N2", "lj-2012", 1.5e-3],
    ["N2", "mmff94", 1.5e-3],
    ["N2", "lj-rotor", 1.5e-3],
    ["CO2", "lj-rotor", 4e-3],
  ] as const)("gives the direct sum in %s with %s", async (gas, model, allowedEv) => {
    const field = await fieldOf(ION, { gas, model });
    expect(field.treeBytes).toBeGreaterThan(0);
    const points = new Float64Array(
      Array.from({ length: 60 }, (_, i) => scale(spiralDirection(i, 60), [14, 15, 17, 25, 300][i % 5])).flat(),
    );
    const expected = await jsKernel(field).probe(points);
    const found = await withKernel(field, backend, (kernel) => kernel.probe(points));
    const rms = (column: number) =>
      Math.hypot(...found.map((value, i) => (i % FIELD_VALUE.width === column ? value - expected[i] : 0))) /
      Math.sqrt(60);
    for (let column = 0; column < FIELD_VALUE.width; column++) expect(rms(column)).toBeLessThan(allowedEv);
  });

  it("gives the same digits when it has no room to keep its cells", async () => {
    const field = await fieldOf(ION, { gas: "He", model: "lj-1996" });
    const beam = await planBeam(field, jsKernel(field), [298]);
    const batches = [{ first: 0, count: 200, keys: [1, 22222, 333333333, 4444444, 55555555, 6, 7, 8, 9] }];
    const [roomy, cramped] = await Promise.all(
      [5e8, 1e5].map((treeBytes) =>
        withKernel({ ...field, treeBytes }, backend, (kernel) => kernel.scatter(beam, batches, DEFAULT_NUMERICS)),
      ),
    );
    expect(cramped).toEqual(roomy);
  });
});

describe.runIf(hasNative)("the default model", () => {
  it("is element-based above 1,000 atoms, lends parameters to a rare element, and says both", async () => {
    const ion = ball(14, (atom) => (atom === 500 ? "Zn" : "CHNHOH"[atom % 6]));
    const result = await crossSection(ion, { gas: "He", semPercent: 3 });
    expect(result.model).toBe("lj-1996");
    expect(result.warnings.join()).toMatch(/over 1000 atoms.*lj-1996.*no parameters for Zn/);
  });

  it("is element-based without hydrogens, unless only MMFF94 has the element", async () => {
    const modelOf = async (symbol: string) =>
      (
        await crossSection(createStructure({ elements: [symbol], positionsA: [0, 0, 0], partialCharges: [-1] }), {
          semPercent: 5,
        })
      ).model;
    expect([await modelOf("F"), await modelOf("Br")]).toEqual(["lj-rotor", "mmff94"]);
  });
});
