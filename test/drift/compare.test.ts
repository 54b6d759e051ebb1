import { expect, it } from "vitest";
import { compareCcs } from "../../src/drift/index.js";
import { scratchFile } from "../support/files.js";

const MEASURED = `Compound_id,name,adduct,adduct_mz,ccs,replicate
C1,Caffeine,[M+H],195.0883,140,a
C1,Caffeine,[M+H],195.0883,160,a
C1,Caffeine,[M+H],195.0883,142,b
C1,Caffeine,[M+Na],217.0701,150,a
C2,Isocaffeine,[M+H],195.0883,145,a
C2,Isocaffeine,,,,b
`;

async function pairs(computed: object[], match?: "mz", measured = MEASURED) {
  const files = {
    measured: scratchFile("m.csv", measured),
    computed: [scratchFile("c.json", JSON.stringify(computed))],
  };
  const { rows } = await compareCcs({ ...files, match });
  return rows.map((row) => [row.measured.ccsA2, +row.differencePercent.toFixed(2), row.isClosest]);
}

it("joins a ccs result by name and by the m/z of its formula, to every isomer", async () => {
  const result = { name: "caffeine_H#2", formula: "C8H11N4O2", charge: 1, ccsA2: 143.82 };
  expect(await pairs([result, { name: "bad", error: "unreadable" }])).toEqual([
    [141, 2, true],
    [160, -10.11, false],
  ]);
});

it("joins a prediction by name and adduct", async () => {
  expect(await pairs([{ name: "C1", adduct: "[M+Na]+", mz: 217.0696, ccsA2: 147 }])).toEqual([[150, -2, true]]);
});

it("does not pair isomeric compounds unless asked", async () => {
  const unnamed = [{ name: "ion", adduct: "[M+H]+", mz: 195.0877, ccsA2: 145 }];
  await expect(pairs(unnamed)).rejects.toThrow("--match mz");
  expect(await pairs(unnamed, "mz")).toHaveLength(3);
});

it("joins calibrated features, which have no names, by m/z", async () => {
  const features = "mz,z,mass,calibrated_ccs\n195.0879,1,194.08,140\n300.1,1,299.1,170\n";
  expect(await pairs([{ name: "caffeine", mz: 195.0877, ccsA2: 147 }], undefined, features)).toEqual([[140, 5, true]]);
});
