import { expect, it } from "vitest";
import { readFeatures } from "../../src/predict/match/features.js";
import { matchFeatures } from "../../src/predict/match/match.js";
import { rankFits, VERDICTS } from "../../src/predict/match/rank.js";
import { resolvePredictSettings } from "../../src/predict/settings.js";
import { scratchFile } from "../support/files.js";

const features = (text: string) => readFeatures(scratchFile("f.csv", text));
const fit = (ccsA2: number, massErrorPpm = 0, uncertaintyA2 = 3) => ({
  massErrorPpm,
  measuredA2: 150,
  ccsA2,
  uncertaintyA2,
});

it.each([
  [[], VERDICTS.none],
  [[fit(151)], VERDICTS.single],
  [[fit(180), fit(120)], VERDICTS.misfit],
  [[fit(151), fit(152)], VERDICTS.tied],
  [[fit(151), fit(160)], VERDICTS.ccs],
  [[fit(151, 1), fit(151, 9)], VERDICTS.mass],
  [[fit(151), fit(170)].map((one) => ({ ...one, measuredA2: null })), VERDICTS.unmeasured],
])("gives the verdict of case %#", (fits, verdict) => expect(rankFits(fits, 10).verdict).toBe(verdict));

it("gives no reward for being unsure, and one rank to equals", () => {
  const { candidates } = rankFits([fit(153, 0, 30), fit(153), fit(153)], 10);
  expect(candidates.map(({ rank, ccsDeviation }) => [rank, ccsDeviation])).toEqual([
    [1, -1],
    [1, -1],
    [3, -0.1],
  ]);
  expect(candidates.reduce((total, { probability }) => total + probability, 0)).toBeCloseTo(1, 12);
});

it("reads polarity from a word, a signed charge or an adduct, and names a bad row", async () => {
  const text =
    "m/z;CCS (Å²);Ion mode;z;Ion\n195,1;140,5;pos;;\n137;120;;-2;\n137;;;;[M-H]-\n1;140;pos;-1;\n1;1,4;pos;;\n";
  expect(await features(text)).toMatchObject([
    { mz: 195.1, ccsA2: 140.5, polarity: "positive" },
    { polarity: "negative", charge: 2 },
    { polarity: "negative", ccsA2: undefined, adduct: "[M-H]-" },
    { error: expect.stringMatching(/do not agree/), at: { line: 5 } },
    { error: expect.stringMatching(/at least 20/) },
  ]);
  await expect(features("mz,rt\n100,1\n")).rejects.toThrow(/no column "ccs"/);
});

it("puts a measured ion before its isomer, by CCS or by 1/K0, and only in its own polarity", async () => {
  // C10H17N, m/z 152.1434 with a proton. Hines et al., Anal. Chem. 89, 9023 (2017) give 138.6 Å² for amantadine.
  const candidates = [
    { name: "chain", smiles: "CCCCCCCC=CC#N" },
    { name: "amantadine", smiles: "NC12CC3CC(CC(C3)C1)C2.Cl" },
    { name: "other mass", smiles: "CCO" },
    { name: "bad", smiles: "C1C" },
  ];
  const listed = await features("mz,ccs,1/K0,polarity\n152.1434,138.6,,+\n152.1434,,0.636,+\n152.1434,133,,-\n");
  const { matches, failures } = await matchFeatures(
    listed,
    candidates,
    await resolvePredictSettings({ level: "fast" }),
    {},
  );
  const ranked = { candidates: [{ name: "amantadine", adduct: "[M+H]+" }, { name: "chain" }] };
  expect(matches).toMatchObject([ranked, ranked, { verdict: VERDICTS.none }]);
  expect(failures).toMatchObject([{ name: "bad" }]);
});
