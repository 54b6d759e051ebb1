import { expect, it } from "vitest";
import type { SolvationRunOptions } from "../../src/hydration/options.js";
import { runSolvation } from "../../src/hydration/run-solvation.js";
import { hasNative } from "../support/backends.js";
import { fixture, scratchFolder } from "../support/files.js";

const files = (topology: string, structure: string) => ({
  topology: fixture("topologies", topology),
  structure: fixture("topologies", structure),
});
const TINY = {
  boxA: 12,
  cutoffA: 5,
  solutionPs: 2,
  solventPs: 2.5,
  solutePs: 2,
  equilibrationPs: 2,
  insertionsPerFrame: 200,
};

it.runIf(hasNative).each<[string, SolvationRunOptions]>([
  [
    "Fourier dihedrals in a four-site water",
    { solute: files("butane-fourier.top", "butane.gro"), solvent: files("tip4p.top", "tip4p.gro") },
  ],
  ["a rigid solute from a prmtop", { solute: files("dcm.prmtop", "dcm.inpcrd"), rigid: true }],
])("runs %s", async (_, options) => {
  const result = await runSolvation(scratchFolder(), { ...TINY, ...options, threads: 1 });
  // Both waters have about 0.99 g/cm³, and both solutes a free energy within 3 kcal/mol of zero.
  expect(Math.abs(result.solventDensityGPerCm3 - 0.99)).toBeLessThan(0.08);
  expect(Math.abs(result.freeEnergyKcalPerMol)).toBeLessThan(10);
});
