import { expect, it } from "vitest";
import { correct, FIT, whyUnfitted } from "../../src/hydration/correction.js";
import type { RecipeOptions } from "../../src/hydration/options.js";
import { readRecipe } from "../../src/hydration/recipe.js";
import { solvationReport } from "../../src/report/solvation-report.js";
import { solvationFreeEnergy } from "../../src/solvation/index.js";
import { fixture } from "../support/files.js";
import { fixedCase } from "../support/solvation.js";

const files = (topology: string, structure: string) => ({
  topology: fixture("topologies", topology),
  structure: fixture("topologies", structure),
});
const recipeWith = (options: Partial<RecipeOptions> = {}) =>
  readRecipe({ solute: files("dcm.top", "dcm.gro"), ...options }, 4, false);

/** 100 molecules in 3000 Å³, of which an insertion repels so many. */
const resultWith = (repelled: number, solvationEnergyKcalPerMol: number) => ({
  freeEnergyKcalPerMol: 1,
  solvationEnergyKcalPerMol,
  distributions: [
    {
      ...{ molecules: 100, energiesKcalPerMol: [0, 19, 21, 1e6], referenceCounts: [98 - repelled, 2, 1, repelled - 1] },
      ...{ widthsKcalPerMol: [], solutionCounts: [], runningIntegralKcalPerMol: [] },
    },
  ],
});

it("corrects by the volume and the energy, with a wider error past the fit, and not at all far past it", async () => {
  const recipe = await recipeWith();
  expect(correct(resultWith(5, -10), recipe, 3000)).toEqual({
    excludedVolumeA3: 150,
    correctedFreeEnergyKcalPerMol: expect.closeTo(1 + 150 * FIT.perVolume - 10 * FIT.perEnergy + FIT.constant, 12),
    modelErrorKcalPerMol: FIT.errorKcalPerMol,
    warnings: [],
  });
  const larger = correct(resultWith(17, -10), recipe, 3000);
  expect(larger.modelErrorKcalPerMol).toBeGreaterThan(1.5 * FIT.errorKcalPerMol);
  expect(larger.warnings).toEqual([expect.stringContaining("extrapolated")]);
  for (const far of [resultWith(30, -10), resultWith(5, -120)])
    expect(correct(far, recipe, 3000)).toMatchObject({
      correctedFreeEnergyKcalPerMol: null,
      warnings: [expect.stringContaining("no corrected value")],
    });
});

it("holds for TIP3P at room temperature alone", async () => {
  expect(whyUnfitted(await recipeWith({ temperatureK: 300 }))).toBeUndefined();
  const others = [
    { solvent: "spce" },
    { solvent: "tip3p-charmm" },
    { solvent: files("tip4p.top", "tip4p.gro") },
    { temperatureK: 330 },
  ] as const;
  for (const options of others) expect(whyUnfitted(await recipeWith(options))).toMatch(/fitted for/);
});

it("leads the report with the corrected value", async () => {
  const result = {
    ...(await solvationFreeEnergy(fixedCase(true))),
    correctedFreeEnergyKcalPerMol: -3.21,
    modelErrorKcalPerMol: 0.5,
  };
  expect(solvationReport(result, "a").match(/<strong>(\S+)/)?.[1]).toBe("−3.210");
});
