import { expect, it, vi } from "vitest";
import { type Parameters, PUBLISHED_PARAMETERS } from "../../src/predict/calibration.js";
import { crossValidate, fitStep } from "../../src/predict/fit.js";
import { doubtsAboutRows, doubtsAboutScale } from "../../src/predict/measurement-doubts.js";
import { shadowArea } from "../../src/predict/swelling.js";
import { calibrate, predictCcs, readCalibration } from "../../src/workflow/index.js";
import { fixture, scratchFile } from "../support/files.js";

const quick = { level: "embedded", semPercent: 2 } as const;

it("weights the conformers by Boltzmann's law at 750 K", async () => {
  const { ensemble, physicsCcsA2, table } = await predictCcs({ smiles: "NCCCC" }, quick);
  expect(ensemble.length).toBeGreaterThan(1);
  expect(table.rows).toHaveLength(ensemble.length);
  for (const { weight, relativeEnergyKcalPerMol } of ensemble) {
    expect(relativeEnergyKcalPerMol).toBeLessThanOrEqual(4);
    expect(weight / ensemble[0].weight).toBeCloseTo(Math.exp(-relativeEnergyKcalPerMol / 1.490403), 4);
  }
  expect(ensemble.reduce((total, { weight }) => total + weight, 0)).toBeCloseTo(1, 12);
  expect(ensemble.reduce((total, c) => total + c.weight * c.ccsA2, 0)).toBeCloseTo(Number(physicsCcsA2), 9);
});

// Caffeine is 194.08038 u; the carriers' masses are the usual ones of adduct tables.
it.each([
  ["[M+H]+", 195.08765],
  ["[M+Na]+", 217.0696],
  ["[M+K]+", 233.04354],
  ["[M+NH4]+", 212.1142],
  ["[M+Cl]-", 229.04978],
  ["[M+H+Na]2+", 109.03844],
])("gives the m/z of caffeine %s", async (adduct, mz) => {
  const result = await predictCcs({ smiles: "Cn1cnc2c1c(=O)n(C)c(=O)n2C", adduct }, { ...quick, semPercent: 5 });
  expect(result.mz).toBeCloseTo(mz, 3);
  expect(result.level).toBe("embedded");
  expect(result.warnings.join().includes("the training data have no")).toBe(adduct === "[M+H+Na]2+");
});

it("makes an adduct larger from lithium to potassium", async () => {
  const [lithium, potassium] = await Promise.all(
    ["[M+Li]+", "[M+K]+"].map((adduct) => predictCcs({ smiles: "COCCOCCOCCOC", adduct }, { ...quick, effort: 0 })),
  );
  expect(potassium.physicsCcsA2).toBeGreaterThan(Number(lithium.physicsCcsA2));
});

it("lets a folded chain swell with heat, but not a rigid ring", async () => {
  const swelling = async (smiles: string, adduct: string) => {
    const { table } = await predictCcs({ smiles, adduct }, { ...quick, semPercent: 10, effort: 0.2 });
    return table.rows.reduce((total, row) => total + Number(row.weight) * Number(row.swelling), 0);
  };
  expect(await swelling("c1ccncc1", "[M+H]+")).toBeCloseTo(1, 1.7);
  expect(await swelling("CCCCCCCCCCCC(=O)OC", "[M+Na]+")).toBeGreaterThan(1.005);
});

it("finds the shadow of a sphere, and a quarter of the surface of a capsule (Cauchy)", () => {
  expect(shadowArea(Float64Array.of(4, 5, 6), 64)).toBeCloseTo(Math.PI * 3.5 ** 2, 9);
  const rod = Float64Array.from(Array.from({ length: 101 }, (_, i) => [0.06 * i, 0, 0.08 * i]).flat());
  expect(shadowArea(rod, 2048) / (Math.PI * 3.5 * (3.5 + 10 / 2))).toBeCloseTo(1, 2);
});

it("gives one result for every spelling of a molecule, on any number of threads", async () => {
  const first = await predictCcs({ smiles: "N[C@@H](C)C(=O)O" }, { ...quick, threads: 1 });
  const second = await predictCcs({ smiles: "[H]OC(=O)[C@H](C)N" }, { ...quick, threads: 3 });
  expect(second.ensemble).toEqual(first.ensemble);
});

it("takes an ion as given, and keeps more conformers without clustering", async () => {
  const options = { ...quick, semPercent: 5, maxConformers: 2 };
  const clustered = await predictCcs({ smiles: "C[N+](C)(C)CCCO" }, options);
  const all = await predictCcs({ smiles: "C[N+](C)(C)CCCO" }, { ...options, cluster: false });
  expect(clustered).toMatchObject({ adduct: "[M]+", charge: 1, conformers: 2 });
  expect(all.conformers).toBeGreaterThan(2);
});

it("says when it has to choose a stereoisomer", async () => {
  const { warnings } = await predictCcs({ smiles: "CC=CC(O)C(C)N" }, { ...quick, semPercent: 5, maxConformers: 1 });
  expect(warnings.join()).toMatch(/E is assumed.*one diastereomer is chosen/);
});

it("keeps the meaning of a user's calibration: its physics alone, with its own error and gaps", async () => {
  const calibration = await readCalibration(fixture("workflow", "calibration-v2.json"));
  const options = { calibration: { ...calibration, mzRange: [103, 913] as const }, semPercent: 5 };
  const { ccsA2, physicsCcsA2, uncertaintyA2, standardErrorA2, warnings } = await predictCcs({ smiles: "CN" }, options);
  expect(ccsA2).toBe(physicsCcsA2);
  expect(Math.sqrt(uncertaintyA2 ** 2 - standardErrorA2 ** 2) / ccsA2).toBeGreaterThan(0.02);
  expect(warnings).toContainEqual(expect.stringMatching(/only m\/z 103 to 913/));
  await expect(predictCcs({ smiles: "OB(O)O" }, options)).rejects.toThrow(/no parameters for the element B/);
});

it("takes an ion that is written out as the usual one if it is, and otherwise as written", async () => {
  const [added, usual, other] = await Promise.all(
    ["NCCO", "[NH3+]CCO", "NCC[OH2+]"].map((smiles) => predictCcs({ smiles }, { ...quick, maxConformers: 1 })),
  );
  expect(usual.ccsA2).toBe(added.ccsA2);
  expect([other.learnedCcsA2, other.ensemble[0].smiles]).toEqual([
    added.learnedCcsA2,
    expect.stringContaining("[OH2+]"),
  ]);
  expect(other.warnings.join()).toMatch(/not the protomer that the rules prefer/);
  const bridge = await predictCcs({ smiles: "[NH3+]CC([O-])=O", adduct: "M+Na" }, { ...quick, asDrawn: true });
  expect(bridge.ensemble[0].smiles).toContain("[NH3+]");
});

it("gives helium and other temperatures from the physics, and says that they are not calibrated", async () => {
  const ion = { smiles: "C[N+](C)(C)C" };
  const [helium, usual, hot] = await Promise.all(
    [{ gas: "He" } as const, {}, { temperatureK: 500 }].map((bath) => predictCcs(ion, { ...quick, ...bath })),
  );
  // Campuzano et al., Anal. Chem. 84, 1026 (2012).
  expect(helium.ccsA2 / 48.5).toBeCloseTo(1, 1);
  expect(hot.ccsA2).toBeLessThan(0.9 * usual.ccsA2);
  for (const { warnings, learnedCcsA2 } of [helium, hot])
    expect([warnings.join(), learnedCcsA2]).toEqual([expect.stringMatching(/not calibrated/), null]);
  await expect(predictCcs(ion, { level: "fast", gas: "He" })).rejects.toThrow(/needs embedded/);
  await expect(predictCcs({ smiles: "OB(O)O" }, { ...quick, gas: "He" })).rejects.toThrow(/element B/);
});

it("falls back to embedded without xtb, but not when xtb is asked for", async () => {
  vi.stubEnv("MOBILIS_XTB", "/nonexistent");
  expect((await predictCcs({ smiles: "CN" }, { semPercent: 5 })).level).toBe("embedded");
  await expect(predictCcs({ smiles: "CN" }, { level: "xtb" })).rejects.toThrow(/xtb was not found/);
  vi.unstubAllEnvs();
});

it("opens a calibration of version 2, and refuses a damaged or older one", async () => {
  const calibration = await readCalibration(fixture("workflow", "calibration-v2.json"));
  expect((await predictCcs({ smiles: "CN" }, { calibration, semPercent: 5 })).level).toBe("embedded");
  await expect(predictCcs({ smiles: "CN" }, { calibration, level: "xtb" })).rejects.toThrow(
    /is for the level embedded/,
  );
  const damaged = { ...calibration, parameters: { ...calibration.parameters, anionDepth: "1" } };
  await expect(readCalibration(scratchFile("c.json", JSON.stringify(damaged)))).rejects.toThrow(/c.json: anionDepth/);
  await expect(readCalibration(fixture("workflow", "calibration-v1.json"))).rejects.toThrow(/calibrate again/);
});

it("solves the ridge problem, and never lets a compound vouch for itself", () => {
  // One variable whose prior is as wide as the scatter: δ = −Σr/(n + 1).
  const rows = ["a", "a", "b"].map((compound, i) => ({ compound, residual: i < 2 ? 0.3 : 0, slopes: [1] }));
  expect(fitStep(rows, [0], [0.04])[0]).toBeCloseTo(-0.15, 12);
  const left = crossValidate(rows, [0], [0.04], { folds: 2, seed: 1 });
  for (const [i, expected] of [0.3, 0.3, -0.2].entries()) expect(left[i]).toBeCloseTo(expected, 12);
});

it("recovers the parameters behind made-up measurements, and names the rows that fail", async () => {
  const known = await readCalibration(fixture("workflow", "calibration-v2.json"));
  const ccsWith = async (smiles: string, parameters: Parameters) =>
    (await predictCcs({ smiles }, { calibration: { ...known, parameters }, semPercent: 1 })).ccsA2;
  const measurements = [{ smiles: "C1C", ccsA2: 100 }];
  for (const smiles of ["c1ccncc1", "c1ccc2ncccc2c1", "Cc1ccncc1", "CN(C)C", "C1CN2CCC1CC2", "CC(C)(C)N"]) {
    measurements.push({ smiles, ccsA2: await ccsWith(smiles, { ...PUBLISHED_PARAMETERS, depth: 1.8 }) });
  }
  const warnings: string[] = [];
  const onWarning = (message: string) => void warnings.push(message);
  const { calibration, rows } = await calibrate(measurements, { level: "embedded", threads: 1, onWarning });
  expect(warnings).toEqual([]);
  expect(rows[0].error).toMatch(/bad SMILES/);
  expect(calibration.error.rows).toBe(6);
  expect(calibration.error.rmsPercent).toBeLessThan(3);
  const { smiles, ccsA2 } = measurements[2];
  const errorWith = async (parameters: Parameters) => Math.abs((await ccsWith(smiles, parameters)) / ccsA2 - 1);
  expect(await errorWith(PUBLISHED_PARAMETERS)).toBeGreaterThan(0.08);
  expect(await errorWith(calibration.parameters)).toBeLessThan(0.03);
});

it("doubts measurements from another gas, and names a mistyped one", () => {
  const residuals = (...ratios: number[]) => ratios.map((ratio) => ({ residual: -Math.log(ratio) }));
  expect(doubtsAboutScale(residuals(0.5, 0.6, 0.7))).toEqual([expect.stringMatching(/0\.60 times.*N2/)]);
  expect(doubtsAboutScale(residuals(0.95, 1.05, 10))).toEqual([]);
  const measured = [
    { smiles: "CN", ccsA2: 110 },
    { smiles: "CCN", ccsA2: 1150 },
  ];
  expect(doubtsAboutRows(measured, [1.1, 0.1])).toEqual([
    expect.stringMatching(/fit: "CCN" \(1150 Å², predicted 115\)$/),
  ]);
});
