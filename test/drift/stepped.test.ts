import { join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { randomStream } from "../../src/core/random.js";
import { fitLine } from "../../src/core/regression.js";
import { type SteppedFieldOptions, steppedFieldCcs } from "../../src/drift/index.js";
import { fitSteppedField } from "../../src/drift/mason-schamp.js";
import { type Candidate, selectLines } from "../../src/drift/select.js";
import { scratchFolder } from "../support/files.js";
import { arrivalMs, CONFIG, FIELDS_V_PER_CM, runFiles } from "./synthetic.js";

const TARGETS = "CompoundID,CompoundName,ExactMass,UniqueID4DfileNames\nX1,x,400,mix\n";
const MZ = 401.007276;

function measure(files: Record<string, string>, options: Partial<SteppedFieldOptions> = {}) {
  const data = scratchFolder({ "config.xml": CONFIG, "targets.csv": TARGETS, ...files });
  return steppedFieldCcs({ data, config: join(data, "config.xml"), targets: join(data, "targets.csv"), ...options });
}

it.each([
  ["paths", "cef"],
  ["maxint", "csv"],
  ["classic", "cef"],
] as const)("recovers the CCS of each adduct and charge by %s from %s", async (select, format) => {
  const positive = [
    { mz: MZ, ccsA2: 190 },
    { mz: 201.007276, charge: 2, ccsA2: 260 },
    { mz: 423.1, ccsA2: 199 },
  ];
  const files = {
    ...runFiles("mix_pos", positive, format),
    ...runFiles("sub/mix_neg", [{ mz: 398.992724, ccsA2: 185 }], format),
  };
  const { lines } = await measure(files, { select });
  expect(lines.map(({ adduct, ccsA2, line }) => [adduct, ccsA2, line.intercept])).toEqual(
    [
      ["[M+H]", 190],
      ["[M+2H]", 260],
      ["[M-H]", 185],
    ].map(([adduct, ccs]) => [adduct, expect.closeTo(+ccs, 3), expect.closeTo(0.0045, 8)]),
  );
});

it("averages each isomer on its own, even when a replicate lacks the main one", async () => {
  const main = (ccsA2: number) => ({ mz: MZ, ccsA2, intensity: 9000 });
  const { lines } = await measure({
    ...runFiles("mix_pos1", [main(190), { mz: MZ, ccsA2: 194 }]),
    ...runFiles("mix_pos2", [main(191), { mz: MZ, ccsA2: 230 }]),
    ...runFiles("mix_pos3", [{ mz: MZ, ccsA2: 195 }]),
  });
  expect(lines.map((line) => [line.isomer, line.average.meanA2.toFixed(2), line.pooled.meanA2.toFixed(2)])).toEqual([
    [1, "190.50", "200.00"],
    [2, "194.50", "200.00"],
    [1, "190.50", "200.00"],
    [3, "230.00", "200.00"],
    [2, "194.50", "200.00"],
  ]);
  expect(lines[0].average.interval95A2).toBeCloseTo(12.706 * 0.5, 2);
});

it("rejects a crooked line or a wrong charge, which classic reports with a warning", async () => {
  const files = runFiles("mix_pos", [
    { mz: MZ, ccsA2: 190, noiseMs: [0, 1.5, -1, 1, 0] },
    { mz: 201.007276, ccsA2: 150 },
  ]);
  expect((await measure(files)).lines).toEqual([]);
  expect((await measure(files, { select: "classic" })).lines.map(({ warnings }) => warnings[0])).toEqual([
    expect.stringContaining("weak fit"),
    expect.stringContaining("another charge"),
  ]);
});

it("takes the tolerance from an option before the configuration", async () => {
  const files = runFiles("mix_pos", [{ mz: MZ * (1 + 20e-6), ccsA2: 190 }]);
  expect([(await measure(files)).lines.length, (await measure(files, { ppm: 21 })).lines.length]).toEqual([0, 1]);
});

it("loses only the replicate whose file is missing or malformed", async () => {
  const runs = [1, 2, 3].map((n) => runFiles(`mix_pos${n}`, [{ mz: MZ, ccsA2: 190 }]));
  const { "mix_pos1_field3.cef": _, ...files } = {
    ...runs[0],
    ...runs[1],
    ...runs[2],
    "mix_pos2_field2.cef": "<CEF><a></CEF>",
  } as Record<string, string>;
  const { lines, failures } = await measure(files);
  expect(lines.map(({ replicate }) => replicate)).toEqual(["mix_pos3"]);
  expect(failures.map(({ error }) => error)).toEqual([
    expect.stringContaining("step 3 is missing"),
    expect.stringContaining("field2.cef:1: malformed XML at column 14"),
  ]);
});

it("reads the 2018 layout, where an empty cell repeats the one above", async () => {
  const { lines } = await measure({
    "targets.csv": "CompID\tNeutralName\tExactMass\tIonization\tRawFileName\nX\tx\t400\tPOS\tb.d\n\t\t\t\ta.d\n",
    "config.xml": CONFIG.replace("{}", ""),
    ...runFiles("a", [{ mz: MZ, ccsA2: 190 }]),
    ...runFiles("b", [{ mz: MZ, ccsA2: 190 }]),
  });
  expect(lines.map(({ compoundId, replicate }) => compoundId + replicate)).toEqual(["Xa.d", "Xb.d"]);
});

it.each([
  ["config.xml", CONFIG.replace(">2<", ">4<"), "points to frame 4, which is not in step 1"],
  ["config.xml", CONFIG.replace("78.2", "long"), "config.xml:4: drift_tube_length must be a finite number"],
  ["config.xml", CONFIG.replace("neutral_mass", "neutral"), "parameter neutral_mass is missing"],
  ["config.xml", CONFIG.replace("_field{", "_step{"), "check suffix_raw"],
  ["targets.csv", `${TARGETS}X1,x,401,mix\n`, 'targets.csv:3: "X1" has another ExactMass on line 2'],
  ["targets.csv", TARGETS.replace("mix", "other"), 'has "other" in its name'],
])("names the fault in %s (%#)", async (name, text, message) => {
  await expect(measure({ ...runFiles("mix_pos", []), [name]: text })).rejects.toThrow(message);
});

it("gives intervals that hold the true CCS 95 times in 100", () => {
  const random = randomStream(1, "noise");
  const gaussian = () => Math.sqrt(-2 * Math.log(1 - random.uniform())) * Math.cos(2 * Math.PI * random.uniform());
  const ion = { mz: MZ, charge: 1, ccsA2: 190 };
  const hits = Array.from({ length: 2000 }, () => {
    const points = FIELDS_V_PER_CM.map((field) => {
      return {
        arrivalMs: arrivalMs(ion, field) + 0.1 * gaussian(),
        torrPerVolt: 3.95 / (78 * field),
        temperatureK: 299.15,
      };
    });
    return fitSteppedField(points, ion, { lengthCm: 78.2, gasMassU: 28.013 });
  }).filter(({ ccsA2, ccsInterval95A2 }) => Math.abs(ccsA2 - 190) < ccsInterval95A2);
  expect(Math.abs(hits.length / 2000 - 0.95)).toBeLessThan(0.015);
});

it("finds the same straightest path as trying them all", () => {
  const offsets = fc.uniqueArray(fc.integer({ min: -2000, max: 2000 }), { minLength: 1, maxLength: 3 });
  const rules = { select: "paths", minIsotopes: 1, maxRank: 3, minSteps: 3, minR2: 0.95 } as const;
  const r2Of = (path: readonly Candidate[]) =>
    fitLine(
      path.map((c) => c.torrPerVolt),
      path.map((c) => c.arrivalMs),
    ).r ** 2;
  fc.assert(
    fc.property(fc.array(offsets, { minLength: 3, maxLength: 5 }), (later) => {
      const steps = [[0], ...later].map((list, step) =>
        list.map((offset) => {
          const torrPerVolt = 1 / (200 + 40 * step);
          return {
            step,
            torrPerVolt,
            arrivalMs: 6000 * torrPerVolt + offset / 1000,
            charge: 1,
            intensity: 1,
          } as Candidate;
        }),
      );
      const paths = steps.reduce<Candidate[][]>(
        (partial, step) =>
          partial.flatMap((path) =>
            step.filter((c) => c.arrivalMs < (path.at(-1)?.arrivalMs ?? 99)).map((c) => [...path, c]),
          ),
        [[]],
      );
      const best = Math.max(...paths.map(r2Of));
      expect(selectLines(steps, 1, rules).map(r2Of)).toEqual(best >= 0.95 ? [expect.closeTo(best, 12)] : []);
    }),
    { seed: 1, numRuns: 300 },
  );
});
