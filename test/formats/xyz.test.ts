import { gzipSync } from "node:zlib";
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { InputError, parseStructures, readStructures, type Structure } from "../../src/index.js";
import { scratchFile } from "../support/files.js";

const ROWS = ["O 0.0 0.0 0.125 -0.5", "H 0.0 0.75 -0.5 0.25", "Cl 0.0 -1.5 -0.5 -0.75"];
const CLEAN = `3\ncomment\n${ROWS.join("\n")}\n`;
const EXPECTED = {
  elements: ["O", "H", "Cl"],
  xyz: [0, 0, 0.125, 0, 0.75, -0.5, 0, -1.5, -0.5],
  charges: [-0.5, 0.25, -0.75],
};
const plain = ({ elements, positionsA, partialCharges }: Structure) => ({
  elements,
  xyz: [...positionsA.data],
  charges: partialCharges && [...partialCharges.data],
});
const withRows = (edit: (row: string) => string, comment = "comment") =>
  `3\n${comment}\n${ROWS.map(edit).join("\n")}\n`;

describe("the same file, saved or typed another way", () => {
  it.each<[string, string | Uint8Array]>([
    ["clean", CLEAN],
    ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
    ["CR", CLEAN.replaceAll("\n", "\r")],
    ["UTF-8 mark", `\uFEFF${CLEAN}`],
    ["UTF-16 LE", iconv.encode(CLEAN, "utf-16le", { addBOM: true })],
    ["UTF-16 BE without a mark", iconv.encode(CLEAN, "utf-16be")],
    ["UTF-32", iconv.encode(CLEAN, "utf-32le", { addBOM: true })],
    ["Windows-1252", iconv.encode(CLEAN.replace("comment", "“lengths” in Å"), "windows-1252")],
    ["gzip", gzipSync(CLEAN)],
    ["tabs", withRows((row) => row.replaceAll(" ", "\t"))],
    ["no-break spaces", withRows((row) => row.replaceAll(" ", "\u00a0"))],
    ["commas", withRows((row) => row.replaceAll(" ", ","))],
    ["decimal commas", withRows((row) => row.replaceAll(".", ","))],
    ["semicolons and decimal commas", withRows((row) => row.replaceAll(".", ",").replaceAll(" ", ";"))],
    ["typographic minus", withRows((row) => row.replaceAll("-", "−"))],
    ["upper case", withRows((row) => row.toUpperCase())],
    ["numbered labels", withRows((row) => row.replace(" ", "12 "))],
    ["atomic numbers", CLEAN.replace("O ", "8 ").replace("H ", "1 ").replace("Cl ", "17 ")],
    ["Fortran exponents", CLEAN.replace("0.125", "1.25D-01")],
    ["Mathematica exponents and a trailer", `${CLEAN.replace("0.125", "1.25*^-1")}71.25 118.5 203.75 266.5\nOCl OCl\n`],
    ["no header", ROWS.join("\n")],
    ["no comment line", `3\n${ROWS.join("\n")}`],
    ["empty comment and blank lines", `\n3\n\n${ROWS.join("\n\n")}\n\n\n`],
    [
      "named columns",
      withRows((row) => row.replace(/ (\S+)$/, " 9 9 9 $1"), "Properties=species:S:1:pos:R:3:forces:R:3:charges:R:1"),
    ],
  ])("%s", async (_, content) => {
    expect((await readStructures(scratchFile("ion.xyz", content))).map(plain)).toEqual([EXPECTED]);
  });
});

it("does not take forces for charges", async () => {
  const [ion] = await parseStructures(withRows((row) => `${row} 1 2`));
  expect(ion.partialCharges).toBeUndefined();
  expect(ion.warnings?.[0]).toMatch(/none is read as a charge/);
});

it("reads every frame and numbers them", async () => {
  const frames = await parseStructures(`${CLEAN}${CLEAN.replace("comment", "charge=-1")}`, { file: "two.xyz" });
  expect(frames.map(({ name, netCharge }) => [name, netCharge])).toEqual([
    ["two#1", undefined],
    ["two#2", -1],
  ]);
});

it.each([
  ["", /ion.xyz: the file is empty/],
  [CLEAN.replace("3", "4"), /ion.xyz:1: the atom count says 4 atoms, but 3 follow/],
  [CLEAN.replace("3", "2"), /ion.xyz:1: the atom count says 2 atoms, but 3 follow/],
  [CLEAN.replace("3", "4") + CLEAN, /ion.xyz:1: the atom count says 4 atoms, but 3 follow/],
  [CLEAN.replace("3", "99999999999"), /ion.xyz:1: the atom count must be .* at most 5000000/],
  [CLEAN.replace("0.75 -0.5", "NaN -0.5"), /ion.xyz:4: the y coordinate must be a finite number, found "NaN"/],
  [CLEAN.replace("0.125", "0x1F"), /ion.xyz:3: the z coordinate/],
  [CLEAN.replace("0.125", "1e30"), /ion.xyz:3: a coordinate must be/],
  [CLEAN.replace("Cl", "Qz"), /ion.xyz:5: unknown element symbol "Qz"/],
  [CLEAN.replace("-1.5", "0.75"), /ion.xyz:5: atom 3 .* same place as atom 2 \(H, line 4\)/],
  [CLEAN.replace(" 0.25", ""), /ion.xyz:4: expected 5 columns, found 4; this atom has no charge/],
])("refuses bad input %#", async (text, message) => {
  const reading = parseStructures(text, { file: "ion.xyz" });
  await expect(reading).rejects.toThrow(message);
  await expect(reading).rejects.toBeInstanceOf(InputError);
});

it("reads back any coordinates exactly", async () => {
  const coordinate = fc.double({ min: -1e5, max: 1e5, noNaN: true }).map((x) => x + 0);
  const property = fc.asyncProperty(fc.tuple(coordinate, coordinate, coordinate), async (xyz) => {
    const [ion] = await parseStructures(`1\n\nNa ${xyz.join(" ")} 1`);
    expect([...ion.positionsA.data]).toEqual(xyz);
  });
  await fc.assert(property, { seed: 3 });
});
