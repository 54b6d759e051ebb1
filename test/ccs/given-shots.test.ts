import { expect, it } from "vitest";
import { drawShots } from "../../src/ccs/aim.js";
import { planBeam } from "../../src/ccs/beam.js";
import { jsKernel } from "../../src/ccs/js-kernel.js";
import { DEFAULT_NUMERICS, OUTCOME } from "../../src/ccs/kernel.js";
import { describeBackends } from "../support/backends.js";
import { fieldOf, withKernel } from "../support/ccs.js";
import { fixture } from "../support/files.js";

const BATCH = { first: 0, count: 37, keys: [11, 2222, 333333, 44444444, 555555555, 66, 777, 8888, 99999] };

describeBackends("shots that the caller has drawn", ["wasm"], (backend) => {
  it("are deflected as in double precision", async () => {
    const field = { ...(await fieldOf(fixture("ccs", "salicylate.xyz"), { gas: "He" })), mayTabulate: false };
    const shots = drawShots(await planBeam(field, jsKernel(field), [298]), [BATCH]);
    const expected = await jsKernel(field).fly(shots, DEFAULT_NUMERICS);
    const found = await withKernel(field, backend, (kernel) => kernel.fly(shots, DEFAULT_NUMERICS));
    const deflections = Array.from({ length: BATCH.count }, (_, shot) => shot * OUTCOME.width + OUTCOME.oneMinusCos);
    // A chaotic shot or two may magnify rounding.
    expect(deflections.filter((at) => !(Math.abs(found[at] - expected[at]) < 0.01)).length).toBeLessThan(3);
    expect(Math.max(...deflections.map((at) => found[at]))).toBeGreaterThan(1);
  });
});
