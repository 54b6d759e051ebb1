import { expect, it } from "vitest";
import { crossSection, readStructures } from "../../../src/index.js";
import { relativeDifference } from "../../support/ccs.js";
import { describeReference, referencePath, referenceRows } from "../../support/reference.js";

describeReference("MobCal-MPI's sweeps", { data: ["public/ccs-small"] }, () => {
  const rows = referenceRows("public/ccs-small/expected.csv");
  const runs = [...new Set(rows.map(({ source }) => source))].filter(
    (run) => rows.filter(({ source }) => source === run).length > 1,
  );

  it.each(runs)("%s is met within 1.5 percent", async (run) => {
    const expected = rows.filter(({ source }) => source === run);
    const [ion] = await readStructures(referencePath("public/ccs-small", expected[0].file));
    // Files of version 1 list their temperatures themselves.
    const options =
      expected[0].model === "mmff94-v1"
        ? ({ model: "mmff94-v1" } as const)
        : { temperatureK: Number(expected[0].temperature_K), fieldTd: expected.map((row) => Number(row.e_over_n_Td)) };
    const { sweep = [] } = await crossSection(ion, { ...options, semPercent: 0.35 });
    expect(sweep).toHaveLength(expected.length);
    expected.forEach((row, index) => {
      expect(relativeDifference(sweep[index].ccsA2, Number(row.ccs_A2))).toBeLessThan(0.015);
      expect(relativeDifference(sweep[index].effectiveTemperatureK, Number(row.t_eff_K))).toBeLessThan(0.015);
      if (row.mobility_cm2_Vs)
        expect(relativeDifference(Number(sweep[index].mobilityCm2PerVs), Number(row.mobility_cm2_Vs))).toBeLessThan(
          0.015,
        );
    });
  });

  it("runs a high-field file as it is", async () => {
    const [ion] = await readStructures(referencePath("public/ccs-small/mfj/PyH_H2O_1_a.mfj"));
    const { sweep = [], trajectories } = await crossSection(ion);
    expect(trajectories).toBe(10 * 192 * 800);
    rows
      .filter(({ file }) => file.includes("PyH"))
      .forEach((row, index) => {
        expect(sweep[index].effectiveTemperatureK).toBe(Number(row.t_eff_K));
        expect(Math.abs(sweep[index].fieldTd - Number(row.e_over_n_Td))).toBeLessThanOrEqual(
          0.015 * Number(row.e_over_n_Td),
        );
        expect(relativeDifference(Number(sweep[index].mobilityCm2PerVs), Number(row.mobility_cm2_Vs))).toBeLessThan(
          0.015,
        );
      });
  });
});
