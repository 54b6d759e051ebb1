import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  crossSection,
  InputError,
  parseStructures,
  readStructures,
  type Structure,
  writeStructures,
} from "../../src/index.js";
import { fixture, scratchFile, scratchFolder } from "../support/files.js";

const path = (name: string) => fixture("structure-files", name);
const rows = readFileSync(path("expected.csv"), "utf8")
  .trim()
  .split("\n")
  .slice(1)
  .map((line) => line.trim().split(","));
const [clean] = await readStructures(path("clean.xyz"));

function expectSame(found: Structure, withCharges: boolean) {
  expect(found.elements).toEqual(clean.elements);
  found.positionsA.data.forEach((value, index) => {
    expect(value).toBeCloseTo(clean.positionsA.data[index], 6);
  });
  expect(found.partialCharges?.data).toEqual(withCharges ? clean.partialCharges?.data : undefined);
}

describe("one ion in many files", () => {
  it.each(rows.filter(([, verdict]) => verdict !== "refuse"))("reads %s", async (name, verdict) => {
    const text = readFileSync(path(name));
    const found = await readStructures(path(name));
    expect(found).toHaveLength(1);
    expectSame(found[0], verdict === "same");
    if (!name.startsWith("no-header"))
      expectSame((await readStructures(scratchFile("unnamed", text)))[0], verdict === "same");
  });

  it.each(rows.filter(([, verdict]) => verdict === "refuse"))("refuses %s", async (name, _, cause) => {
    const error = await readStructures(path(name))
      .then(([ion]) => crossSection(ion))
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.reason).toMatch(new RegExp(cause, "i"));
    expect(error.file).toBe(path(name));
  });

  it.each(["xyz", "sdf", "pdb", "pqr", "mfj", "xyz.gz"])("reads back what it writes as %s", async (extension) => {
    const file = join(scratchFolder(), `ion.${extension}`);
    await writeStructures(file, [clean]);
    expectSame((await readStructures(file))[0], extension !== "pdb");
  });
});

describe("charges in a side file", () => {
  const charges = [...(clean.partialCharges?.data ?? [])];
  const table = (prefix: (atom: number) => string) =>
    charges.map((charge, atom) => `${prefix(atom)} ${charge}`).join("\n");
  const read = (text: string) => readStructures(path("v2000.sdf"), { chargesFile: scratchFile("charges", text) });

  it.each([
    ["a column", table(() => "")],
    ["a column with a heading and decimal commas", `charge\n${table(() => "").replaceAll(".", ",")}`],
    ["xtb's JSON", `{ "total energy": -1.0,\n "partial charges": [\n${charges.join(",\n")}],\n}`],
    ["NWChem's .q", `  14   4\n${table((atom) => `${clean.elements[atom]} 0.1 0.2 0.3`)}`],
  ])("come from %s", async (_, text) => expectSame((await read(text))[0], true));

  it("must match the atoms", async () => {
    await expect(read("0.5\n0.5")).rejects.toThrow(/found 2 charges for the 14 atoms/);
    await expect(read(table(() => "C"))).rejects.toThrow(/charges:1: this charge is for C, but it falls on atom 1 \(N/);
  });
});

describe("conformer energies", () => {
  const frames = (...comments: string[]) => comments.map((comment) => `1\n${comment}\nNa 0 0 0 1\n`).join("");
  it.each([
    ["  -25.12345678", -25.12345678 * 627.509474],
    [" energy: -11.391867 gnorm: 0.0003 xtb: 6.5.1", -11.391867 * 627.509474],
    ["Coordinates from ORCA-job a E -76.4", -76.4 * 627.509474],
    ["Properties=species:S:1:pos:R:3:charge:R:1 energy=-2.5", -2.5 * 23.060548],
    ["conformer 3, E = 4.184 kJ/mol", 1],
  ])("are read from %s", async (comment, expected) => {
    expect(Number((await parseStructures(frames(comment)))[0].energyKcalPerMol) / expected).toBeCloseTo(1, 7);
  });

  it("are not used without a unit", async () => {
    const text = frames("Energy: 725.4", "Energy: 726.4");
    expect((await parseStructures(text))[0]).toMatchObject({
      energyKcalPerMol: undefined,
      warnings: [expect.stringMatching(/no known unit/)],
    });
    expect((await parseStructures(text, { energyUnit: "kcal/mol" }))[1].energyKcalPerMol).toBe(726.4);
  });
});

it("does not pair the last geometry with an earlier one's charges", async () => {
  const text = readFileSync(path("orca-two-geometries.out"), "utf8");
  const [ion] = await parseStructures(text.slice(0, text.indexOf("CHELPG Charges")));
  expect(ion).toMatchObject({
    partialCharges: undefined,
    netCharge: 1,
    warnings: [expect.stringMatching(/did not end normally/)],
  });
});

describe("damaged files", () => {
  const samples = [
    ..."clean.xyz extxyz-charge-after-forces.xyz v2000.sdf v3000-continued-lines.sdf gaff-types.mol2 fused-columns.pqr element-column.pdb four-decimals.gro orca-two-geometries.out gaussian-mulliken-then-esp.log"
      .split(" ")
      .map(path),
    ...["caffeine_H.mfj", "caffeine_H.classic.mfj", "assembly.cif", "assembly.pdb"].map((name) => fixture("ccs", name)),
  ];
  const junk = fc.oneof(
    fc.string({ maxLength: 3 }),
    fc.constantFrom(
      "\n",
      "\n\n",
      "-",
      "99999999999",
      "NaN",
      "1e999",
      "0",
      ".",
      "constructor",
      "loop_",
      ";",
      "$$$$\n",
      "END\n",
    ),
  );
  const edit = fc.record({ at: fc.nat(), length: fc.oneof(fc.nat(4), fc.nat(200), fc.nat(5000)), junk });

  it.each(samples)("give a structure or an InputError: %s", async (file) => {
    const original = readFileSync(file, "utf8");
    const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
      const text = edits.reduce(
        (now, { at, length, junk }) =>
          now.slice(0, at % original.length) + junk + now.slice((at % original.length) + length),
        original,
      );
      const outcome = await parseStructures(text, {
        file,
        assembly: file.includes("assembly.") ? "1" : undefined,
      }).catch((error) => error);
      if (!Array.isArray(outcome)) expect(outcome).toBeInstanceOf(InputError);
    });
    await fc.assert(property, { seed: 8, numRuns: Number(process.env.MOBILIS_FUZZ_RUNS ?? 150) });
  });
});
