import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { norm, subtract, vectorAt } from "../../src/core/vector.js";
import { withSitesPlaced } from "../../src/dynamics/molecular/build.js";
import { ermodInput, freeEnergyInput } from "../../src/hydration/ermod-input.js";
import { readRecipe } from "../../src/hydration/recipe.js";
import { solvate } from "../../src/hydration/solvate.js";
import { planSolvation } from "../../src/hydration/solvation-plan.js";
import { hasNative } from "../support/backends.js";
import { fixture, scratchFile } from "../support/files.js";

const own = (name: string) => fixture("topologies", name);
const dcm = { topology: own("dcm.prmtop"), structure: own("dcm.inpcrd") };
const DEBYE_PER_E_A = 4.803205;

// The dipole moments are those of the papers that define the models.
it.each([
  ["tip3p-charmm", 2.35],
  ["TIP4P/Ew", 2.32],
  ["opc", 2.48],
])("gives %s its dipole moment", async (solvent, debye) => {
  const [water] = (await readRecipe({ solute: dcm, solvent: solvent as "opc" }, 2, true)).solvents;
  const shape = await withSitesPlaced({ molecules: [{ ...water, count: 1 }] }, water.shapeA);
  expect([...shape]).toEqual([...water.shapeA].map((x) => expect.closeTo(x, 9)));
  const dipole = water.type.atoms.reduce((total, { charge }, atom) => total + charge * shape[3 * atom + 1], 0);
  expect(DEBYE_PER_E_A * dipole).toBeCloseTo(debye, 2);
});

it("runs a CHARMM force field with its own water and switch, and warns otherwise", async () => {
  const text = readFileSync(own("dcm-urey-bradley.top"), "utf8").replace("0.5 0.8333", "1 1");
  const solute = { topology: scratchFile("a.top", text), structure: own("dcm.gro") };
  const plan = await planSolvation({ solute });
  expect([plan.recipe.water, plan.recipe.warnings]).toEqual(["tip3p-charmm", []]);
  expect(ermodInput(plan).get("refs/parameters_er")).toMatch(/ljswitch = 3,\s+upljcut = 12,\s+lwljcut = 10,/);
  expect(freeEnergyInput(plan, 1e4)).toContain("ljlrc = 'not'");
  const { warnings } = await readRecipe({ solute, solvent: "tip3p", vdwModifier: "potential-switch" }, 2, true);
  expect(warnings).toEqual([expect.stringMatching(/tip3p for tip3p-charmm, and the potential switch/)]);
});

describe.runIf(hasNative)("a solvated box", () => {
  const quick = { boxA: 13, cutoffA: 5.5, heatSteps: 100, densitySteps: 300, equilibrationSteps: 0, threads: 1 };

  it("has a rigid solute in a four-site water, whose sites are left out of the snapshots", async () => {
    const options = { ...quick, solute: dcm, solvent: "opc", rigid: true, snapshots: 1, snapshotInterval: 50 } as const;
    const { elements, molecules, snapshots, densityGPerCm3 } = await solvate(options);
    const [{ positionsA }] = snapshots;
    const apart = (a: number, b: number) => norm(subtract(vectorAt(positionsA, a), vectorAt(positionsA, b)));
    expect([elements.slice(0, 7).join(""), 3 * elements.length]).toEqual(["CClClOHHO", positionsA.length]);
    expect([apart(0, 1), apart(1, 2)]).toEqual([expect.closeTo(Math.hypot(1.47, 0.99), 9), expect.closeTo(2.94, 9)]);
    for (const { firstAtom } of molecules.slice(1)) expect(apart(firstAtom, firstAtom + 2)).toBeCloseTo(0.872433, 6);
    expect(Math.abs(densityGPerCm3 - 1.02)).toBeLessThan(0.15);
  });
});
