import { expect, it } from "vitest";
import { parseStructures, readStructures } from "../../src/index.js";
import { fixture } from "../support/files.js";

const parse = (text: string) => parseStructures(text, { file: "ion.mfj" });
const mpi = (settings: string, factor = "1") =>
  `label\n1\n2\nang\ncalc\n${factor}\n${settings}\n0 0 0 15.995 -1.2 1.5 3.15 3.89 1.282\n0 0 1 1.008 0.2 0.15 0.8 4.2 1.209\n`;

it("reads the same ion from both dialects and from xyz", async () => {
  const [[xyz], ...others] = await Promise.all(
    ["xyz", "mfj", "classic.mfj"].map((extension) => readStructures(fixture("ccs", `caffeine_H.${extension}`))),
  );
  for (const [ion] of others) {
    expect([ion.elements, ion.positionsA.data, ion.partialCharges?.data]).toEqual([
      xyz.elements,
      xyz.positionsA.data,
      xyz.partialCharges?.data,
    ]);
  }
});

it.each([
  [
    "10 104 512 1 -5 310",
    { gas: "He", cycles: 10, velocities: 104, impacts: 512, seed: -5, temperaturesK: [310], isVersion1: false },
  ],
  ["10 104 512 2 -5 300 700 2", { gas: "N2", temperaturesK: [300], effectiveTemperaturesK: [300, 500, 700] }],
  [
    "10 48 512 2 -5 300 400 500",
    { temperaturesK: [300, 400, 500], effectiveTemperaturesK: undefined, isVersion1: true },
  ],
  ["10 48 512 2", { temperaturesK: [], seed: undefined, isVersion1: true }],
])("reads the settings %s", async (line, expected) => {
  expect((await parse(mpi(line)))[0].mobcalSettings).toMatchObject(expected);
});

it("scales coordinates by line 6 in version 1 only", async () => {
  expect((await parse(mpi("10 48 512 2", "2")))[0].positionsA.get(1, 2)).toBe(2);
  expect((await parse(mpi("10 48 512 2 -1 298", "2")))[0].positionsA.get(1, 2)).toBe(1);
});

it("reads several sets, atomic units and even charges", async () => {
  const sets = await parse("\n2\n2\nAU\nequal\n1.0\n0 0 0 35 -2\n0 0 4 79 0\n\n0 0 0 35 -2\n0 0 5 79 0\n");
  expect(sets.map((ion) => ion.positionsA.get(1, 2))).toEqual([4 * 0.529177210903, 5 * 0.529177210903]);
  expect(sets[1].elements).toEqual(["Cl", "Br"]);
  expect([...(sets[1].partialCharges?.data ?? [])]).toEqual([-1, -1]);
});

it.each([
  [mpi("10 48 512 3"), /ion.mfj:7: the gas must be 1 \(He\) or 2/],
  [mpi("10 48 512 2 1 0"), /ion.mfj:7: a temperature must be .* above 0/],
  [mpi("10 48 512 2").replace("\n2\n", "\n3\n"), /ion.mfj:3: the atom count says 3 atoms, but 2 follow/],
  [mpi("10 48 512 2").replace("15.995", "500"), /ion.mfj:8: no element has the mass 500/],
  [mpi("10 48 512 2").replace("0.15", "0"), /ion.mfj:9: an MMFF94/],
  [mpi("10 48 512 2").replace("ang", "nm"), /ion.mfj:4: expected the unit/],
])("refuses bad input %#", async (text, message) => {
  await expect(parse(text)).rejects.toThrow(message);
});
