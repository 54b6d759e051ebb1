import { statSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, it } from "vitest";
import { packagePath } from "../../src/host/package-info.js";
import { blended, disagree } from "../../src/predict/blend.js";
import { fitInstrument, shiftFor } from "../../src/predict/instrument.js";
import { resolveIon } from "../../src/predict/ions/ion.js";
import { describeIon } from "../../src/predict/learned/features.js";
import { covariance, placeOf } from "../../src/predict/learned/kernel.js";
import { encodeModel, loadModel } from "../../src/predict/learned/model-file.js";
import { ccsOfTims } from "../../src/predict/mobility.js";
import { prepareExamples } from "../../src/predict/training/examples.js";
import { trainModel } from "../../src/predict/training/train.js";
import { predictCcs } from "../../src/workflow/index.js";
import { fixture, scratchFile } from "../support/files.js";

const fast = (smiles: string, adduct?: string) => predictCcs({ smiles, adduct }, { level: "fast" });
const CAFFEINE = "Cn1cnc2c1c(=O)n(C)c(=O)n2C";

it("ships a model under 8 MB, with its data's licence", async () => {
  expect(statSync(packagePath("data", "ccs-model.json.gz")).size).toBeLessThan(8e6);
  expect((await loadModel()).model.data).toMatchObject({
    notice: expect.stringContaining("Copyright 2020 Dylan H. Ross"),
  });
});

it("gives the same digits for any order of the atoms, Kekulé structure and tautomer", async () => {
  const spellings = ["Oc1ccc2cccc(C(=O)NCc3cnc[nH]3)c2c1", "N1C=NC(CN=C(O)C2=CC=CC3=CC=C(O)C=C32)=C1"];
  const [first, second] = await Promise.all(spellings.map((smiles) => fast(smiles, "M+Na")));
  expect([second.ccsA2, second.uncertaintyA2]).toEqual([first.ccsA2, first.uncertaintyA2]);
});

it("is less sure far from its data, and says so", async () => {
  const relative = ({ ccsA2, uncertaintyA2 }: { ccsA2: number; uncertaintyA2: number }) => uncertaintyA2 / ccsA2;
  const usual = await fast(CAFFEINE);
  expect(usual).toMatchObject({
    warnings: [],
    similarity: 1,
    physicsCcsA2: null,
    conformers: 0,
    learnedCcsA2: usual.ccsA2,
  });
  for (const [smiles, adduct, lack] of [
    ["CCCC[Sn](CCCC)(CCCC)OC(C)=O", "M+H", /no compounds with Sn/],
    [CAFFEINE, "[M+Ag]+", /no \[M\+Ag\]\+ ions/],
    [`peptide:${"A".repeat(40)}`, "[M+3H]3+", /only ions of \d+ to \d+ u/],
  ] as const) {
    const far = await fast(smiles, adduct);
    expect(far.warnings.join()).toMatch(lack);
    expect(relative(far)).toBeGreaterThan(1.5 * relative(usual));
  }
});

it("falls back to the learned value where the physics cannot run", async () => {
  for (const [smiles, adduct, why] of [
    ["C[Se]CCC(N)C(O)=O", "M+H", /element Se/],
    [`peptide:${"L".repeat(30)}`, "[M+2H]2+", /at most 500 atoms/],
    [CAFFEINE, "[2M+H]+", /cluster/],
  ] as const) {
    const result = await predictCcs({ smiles, adduct }, { level: "embedded" });
    expect(result).toMatchObject({ level: "fast", ccsA2: (await fast(smiles, adduct)).ccsA2, physicsCcsA2: null });
    expect(result.warnings[0]).toMatch(why);
  }
});

it("converts to mobility by Mason and Schamp, and to a timsTOF's 1/K0 at 305 K", async () => {
  // 18509.863 z (1/K0) / √(μT) with T = 305 K, as rustims converts Bruker's data.
  expect((ccsOfTims(622, 1, 0.99) * Math.sqrt((305 * 622 * 28.013) / 650.013)) / (18509.863 * 0.99)).toBeCloseTo(1, 3);
  const { ccsA2, mz, mobilityCm2PerVs, timsInverseMobilityVsPerCm2 } = await fast(CAFFEINE);
  const reducedMassU = (mz * 28.0134) / (mz + 28.0134);
  expect((mobilityCm2PerVs * ccsA2 * Math.sqrt(298 * reducedMassU)) / 18509.86).toBeCloseTo(1, 3);
  expect(ccsOfTims(mz, 1, Number(timsInverseMobilityVsPerCm2))).toBeCloseTo(ccsA2, 9);
});

it("follows standards that all read high, and not one that is mistyped", () => {
  const sizes = fc.array(fc.integer({ min: 120, max: 300 }), { minLength: 5, maxLength: 12 });
  const property = fc.property(sizes, fc.integer({ min: -6, max: 6 }), (ccs, percent) => {
    const factor = 1 + percent / 100;
    const standards = ccs.map((ccsA2) => ({
      name: "s",
      ccsA2,
      measuredA2: factor * ccsA2,
      uncertaintyA2: 0.02 * ccsA2,
      charge: 1,
    }));
    const { instrument, warnings } = fitInstrument([...standards, { ...standards[0], name: "typo", measuredA2: 1500 }]);
    expect(shiftFor(instrument, ccs[1], 1).factor).toBeCloseTo(factor, 2);
    expect(warnings).toEqual([expect.stringContaining('"typo"')]);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
  const helium = { name: "s", ccsA2: 140, measuredA2: 73, uncertaintyA2: 2, charge: 1 };
  expect(() => fitInstrument([helium])).toThrow(/must be in N2/);
});

it("trusts the physics more where the learned value is unsure, and less for a large ion", () => {
  const blend = { coefficients: [0.5, 0.5], errorScale: 1 };
  const parts = { learned: 500, sigma: 1, physics: 504, imitation: 500, atoms: 30 };
  const [usual, unsure, large] = [parts, { ...parts, sigma: 5 }, { ...parts, atoms: 200 }].map(
    (one) => blended(blend, one).y,
  );
  expect([500, large, usual, unsure, 504].toSorted()).toEqual([500, large, usual, unsure, 504]);
  expect([disagree(parts), disagree({ ...parts, physics: 512 })]).toEqual([false, true]);
});

/** Chains whose CCS is 50 n^0.5 for n heavy atoms, from one source that reads 2 % high and one that reads 2 % low. */
const madeUp = ["N", "O", "C(N)=O"].flatMap((end, kind) =>
  Array.from({ length: 10 }, (_, i) => i + 4).flatMap((carbons) =>
    [1.02, 0.98].map((level) => ({
      name: `${carbons} ${end}`,
      smiles: "C".repeat(carbons) + end,
      ccsA2: level * 50 * Math.sqrt(carbons + (kind === 2 ? 3 : 1)),
      source: `${level}`,
      class: end,
    })),
  ),
);

it("trains on a table, names the rows that fail, and predicts on the mean scale of the sources", async () => {
  const unseen = madeUp.filter(({ smiles }) => smiles !== "CCCCCCCCN");
  const { model, rows } = await trainModel([...unseen, { ...madeUp[0], smiles: "C1C" }], { folds: 2 });
  expect(rows.at(-1)?.error).toMatch(/bad SMILES/);
  const bytes = await encodeModel(model, "Made up.");
  expect(gunzipSync(bytes).toString()).not.toMatch(/CCCC|smiles|ccsA2/);
  const file = scratchFile("model.json.gz", bytes);
  const result = await predictCcs({ smiles: "CCCCCCCCN" }, { model: file });
  expect([result.level, result.ccsA2 / 150]).toEqual(["fast", expect.closeTo(1, 1.7)]);
  await expect(predictCcs({ smiles: "CN" }, { model: file, level: "embedded" })).rejects.toThrow(
    /no fit for the level/,
  );
  await expect(trainModel(madeUp.slice(0, 8))).rejects.toThrow(/needs 20 compounds/);
});

it("opens a model of version 1, and refuses a damaged or later one", async () => {
  const model = fixture("predict", "model-v1.json.gz");
  // What it gave when it was written. A change of the descriptors or of the kernel would move this.
  expect((await predictCcs({ smiles: "CCCCCCCCN" }, { model })).ccsA2).toBeCloseTo(149.983671, 5);
  const { data } = (await loadModel(model)).model;
  const changed = (change: object) => loadModel(scratchFile("m.json", JSON.stringify({ ...data, ...change })));
  await expect(changed({ version: 2 })).rejects.toThrow(/of version 2/);
  await expect(changed({ learner: { ...data.learner, weights: [1] } })).rejects.toThrow(/damaged/);
  await expect(changed({ anchors: null })).rejects.toThrow(/damaged/);
  await expect(loadModel(fixture("workflow", "calibration-v2.json"))).rejects.toThrow(/not a model/);
});

it("computes a row of covariances as it does each pair", async () => {
  const ions = await Promise.all(
    ["M+H", "M+Na", "M-H", "2M+K"].flatMap((adduct) =>
      [CAFFEINE, "CCCCO"].map((smiles) => resolveIon({ smiles, adduct })),
    ),
  );
  const { kernel } = prepareExamples(ions.map((ion) => ({ ion, name: "", ccsA2: 100, source: "", class: "" })));
  const place = placeOf(describeIon(await resolveIon({ smiles: "CCCCCO", adduct: "M+Na" })));
  expect([...kernel.row(place)]).toEqual(kernel.places.map((other) => expect.closeTo(covariance(place, other), 4)));
});
