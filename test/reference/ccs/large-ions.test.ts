import { expect, it } from "vitest";
import { type CrossSectionOptions, crossSection, readStructures } from "../../../src/index.js";
import { resolveCharges } from "../../../src/structure/assign-charges.js";
import { fieldOf, integralsOf, relativeDifference } from "../../support/ccs.js";
import { describeReference, referencePath, referenceRows } from "../../support/reference.js";

const large = (name: string) => referencePath("public/ccs-large", name);

describeReference("large ions", { data: ["public/ccs-large"] }, () => {
  // Left out are the rows of other physics: MassCCS's refit and its discarded paths; three axes that are fixed to the
  // ion, not the beam (3 % for acetylcholine); and a 25 Å cut-off on the field of 48 charges (8 %).
  const checks = referenceRows("public/ccs-large/expected.csv").filter(
    ({ program, settings, charge }) =>
      program === "spec-check" &&
      !/refit|discard|three-axis/.test(settings) &&
      !(charge === "-48" && settings.includes("Coulomb cut")),
  );
  const hasUncut = (row: Record<string, string>) =>
    checks.some(({ file, gas, settings }) => file === row.file && gas === row.gas && settings.includes("no cut"));

  it.each(checks.filter((row) => !(row.settings.includes(" cut ") && hasUncut(row))))(
    "$file by $method in $gas ($settings)",
    async (row) => {
      const [ion] = await readStructures(large(row.file));
      const model = row.method === "TM" ? "lj-rotor" : undefined;
      const result = await crossSection(ion, {
        gas: row.gas,
        method: row.method,
        model,
        charge: Number(row.charge),
        chargeMethod: row.settings.includes("uniform") ? "uniform" : undefined,
      } as CrossSectionOptions);
      expect(Math.abs(result.ccsA2 - Number(row.ccs))).toBeLessThan(
        3 * Math.hypot(result.standardErrorA2, Number(row.error)),
      );
      expect(result.failedTrajectories).toBe(0);
    },
  );

  it("has under 0.3 % of bias from the tree", async () => {
    const field = await fieldOf(large("ubiquitin-4.pqr"), { gas: "He" });
    const [tree, direct] = [
      await integralsOf(field, "native"),
      await integralsOf({ ...field, treeBytes: 0 }, "native"),
    ];
    expect(relativeDifference(tree.omega11, direct.omega11)).toBeLessThan(0.003);
  });

  it("gives the capsid MassCCS's cross section", async () => {
    const [capsid] = await readStructures(large("formats/5cvz.pdb"), { assembly: "1" });
    const { ccsA2, standardErrorA2 } = await crossSection(capsid, { gas: "He", charge: 0, semPercent: 1 });
    expect(Math.abs(ccsA2 - 30295.2)).toBeLessThan(3 * Math.hypot(standardErrorA2, 460));
  });

  it("puts melittin's three protons where Collidoscope does", async () => {
    const [melittin] = await readStructures(large("melittin-3.xyz"));
    // The file has no names, but its atoms are in the standard order.
    const sideChains = {
      GLY: "",
      ILE: "CB CG1 CG2 CD1",
      ALA: "CB",
      VAL: "CB CG1 CG2",
      LEU: "CB CG CD1 CD2",
      LYS: "CB CG CD CE NZ",
      THR: "CB OG1 CG2",
      PRO: "CB CG CD",
      SER: "CB OG",
      TRP: "CB CG CD1 CD2 NE1 CE2 CE3 CZ2 CZ3 CH2",
      ARG: "CB CG CD NE CZ NH1 NH2",
      GLN: "CB CG CD OE1 NE2",
    };
    const sequence =
      "GLY ILE GLY ALA VAL LEU LYS VAL LEU THR THR GLY LEU PRO ALA LEU ILE SER TRP ILE LYS ARG LYS ARG GLN GLN".split(
        " ",
      ) as (keyof typeof sideChains)[];
    const labels = sequence.flatMap((residue, index) =>
      `N CA C O ${sideChains[residue]}`
        .trim()
        .split(" ")
        .map((name) => ({ name, residue, residueNumber: String(index + 1), chain: "A" })),
    );
    const placed = resolveCharges({ ...melittin, labels, partialCharges: undefined }, 3);
    expect(placed.source).toBe("proton placement on GLY1 N, ARG22 CZ, ARG24 CZ");
    expect(placed.partialCharges).toEqual(melittin.partialCharges?.data);
  });
});
