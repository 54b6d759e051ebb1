import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { type Cell, minimumImage, orthogonalCell } from "../../src/core/cell.js";
import { randomStream } from "../../src/core/random.js";
import { sum } from "../../src/core/statistics.js";
import { norm, subtract, vectorAt } from "../../src/core/vector.js";
import { packagePath } from "../../src/host/package-info.js";
import { fillBox } from "../../src/hydration/fill.js";
import { withMassesFor } from "../../src/hydration/masses.js";
import type { SolvationRunOptions } from "../../src/hydration/options.js";
import { readRecipe, solutionOf } from "../../src/hydration/recipe.js";
import { runSolvation } from "../../src/hydration/run-solvation.js";
import { solvate } from "../../src/hydration/solvate.js";
import { claimFolder } from "../../src/hydration/solvation-folder.js";
import { planSolvation } from "../../src/hydration/solvation-plan.js";
import { hasNative } from "../support/backends.js";
import { scratchFolder } from "../support/files.js";
import { groText, moleculeFiles, topologyText } from "../support/gromacs.js";

const example = (name: string) => packagePath("examples", "hydration", name);
const methanol = { topology: example("methanol.top"), structure: example("methanol.gro") };
const [TOP, GRO] = [methanol.topology, methanol.structure].map((file) => readFileSync(file, "utf8"));
const edited = (from: string, to: string) => moleculeFiles(TOP.replace(from, to), GRO);

/** United atoms in a zigzag. */
function alkane(carbons: number, defaults = "1 3") {
  const atoms = Array.from({ length: carbons }, (_, k) => k + 1);
  const body = `[ atoms ]\n${atoms.map((k) => `${k} CH2 1 MOL C 1`).join("\n")}
[ bonds ]\n${atoms
    .slice(1)
    .map((k) => `${k - 1} ${k} 1 0.153 8e5`)
    .join("\n")}`;
  const top = topologyText(`[ defaults ]\n${defaults}\n[ atomtypes ]\nCH2 14.027 0 A 0.39 0.5`, body);
  return moleculeFiles(
    top,
    groText(
      atoms.map((k) => ["C", 1.27 * k, 0.85 * (k % 2), 0]),
      90,
    ),
  );
}

const apart = (xyz: Float64Array, a: number, b: number, cell?: Cell) => {
  const step = subtract(vectorAt(xyz, a), vectorAt(xyz, b));
  return norm(cell ? minimumImage(cell, step) : step);
};

describe("the recipe of a box", () => {
  it("has 500 waters for a small solute, and room for a long one", async () => {
    expect((await readRecipe({ solute: methanol }, 2, true)).solvents[0].count).toBe(500);
    const { solventVolumeA3, solute } = await readRecipe({ solute: alkane(16) }, 2, true);
    expect(Math.cbrt(solventVolumeA3)).toBeGreaterThan(15 * 1.27 + 10);
    expect(solute.model.elements[0]).toBe("C");
  });

  it("takes rounding for no charge, and warns of more", async () => {
    const rounded = await readRecipe({ solute: edited("0.265", "0.2653") }, 2, true);
    expect([rounded.ions, rounded.warnings]).toEqual([[], []]);
    expect((await readRecipe({ solute: edited("0.265", "0.365") }, 2, true)).warnings).toEqual([
      "the charges of MEO sum to 0.1000, which is not a whole number",
    ]);
  });

  it("gives water the same σ and ε under each combination rule", async () => {
    const { solvents } = await readRecipe({ solute: alkane(2, "1 1"), solvent: "SPC/E" as "spce", boxA: 30 }, 2, true);
    const [c6, c12] = solvents[0].type.atoms[0].type.lennardJones;
    // Berendsen, Grigera and Straatsma's, in kJ/mol and nm.
    expect([c6 / 2.6173e-3, c12 / 2.6341e-6].map((ratio) => ratio.toFixed(3))).toEqual(["1.000", "1.000"]);
  });

  it("estimates the density of liquid methanol within 15 %", async () => {
    const { solvents, solventVolumeA3 } = await readRecipe({ solute: methanol, solvent: methanol }, 2, true);
    expect(Math.abs(solventVolumeA3 / solvents[0].count / 67.6 - 1)).toBeLessThan(0.15);
  });

  it("keeps the mass of a water, and slows stiff bonds, for a long step", async () => {
    const { solute, solvents } = await readRecipe({ solute: alkane(2) }, 4, true);
    const masses = (one: typeof solute) => withMassesFor(4, one).type.atoms.map(({ massU }) => massU);
    expect(sum(masses(solvents[0]))).toBeCloseTo(18.015, 2);
    expect(masses(solvents[0])[1]).toBe(4);
    // ω² = 2k/m, in ps⁻².
    expect(Math.sqrt((2 * 8e5) / masses(solute)[0]) * 0.004).toBeCloseTo(1, 4);
  });

  it("shares a solvent run between solutes, but not between temperatures or models", async () => {
    const identity = async (options: Partial<SolvationRunOptions>) =>
      (await planSolvation({ solute: methanol, ...options })).solventIdentity;
    const usual = await identity({});
    expect(await identity({ solute: alkane(4), solutionPs: 50 })).toBe(usual);
    for (const other of [{ temperatureK: 300 }, { solvent: "spce" }, { seed: 2 }, { cutoffA: 9 }] as const)
      expect(await identity(other)).not.toBe(usual);
  });
});

describe("filling a box", () => {
  it("leaves no two molecules in touch, across the boundary too", async () => {
    const { components, volumeA3 = 0 } = solutionOf(
      await readRecipe({ solute: methanol, solvent: alkane(6), boxA: 16, cutoffA: 5 }, 2, true),
    );
    await fc.assert(
      fc.asyncProperty(fc.nat(), async (seed) => {
        const { positionsA, edgeA } = await fillBox(components, volumeA3, randomStream(seed, "test"));
        const owner = (atom: number) => Math.floor((atom + 3) / 6);
        let least = Infinity;
        for (let a = 3; 3 * a < positionsA.length; a++)
          for (let b = 0; b < a; b++)
            if (owner(a) !== owner(b) && b !== 2)
              least = Math.min(least, apart(positionsA, a, b, orthogonalCell(edgeA)));
        expect(positionsA.length).toBe(9 + 18 * components[1].count);
        expect(least).toBeGreaterThanOrEqual(2.5);
      }),
      { numRuns: 3, seed: 1 },
    );
  });
});

describe.runIf(hasNative)("solvate", () => {
  const quick = { boxA: 13, cutoffA: 5.5, heatSteps: 100, densitySteps: 300, equilibrationSteps: 0, threads: 1 };

  it("gives whole molecules of a liquid, with the counter-ions after the solute", async () => {
    const result = await solvate({ ...quick, solute: edited("0.265", "-1.735"), snapshots: 4, snapshotInterval: 50 });
    expect(result.molecules.slice(0, 4).map(({ role, charge, firstAtom }) => `${role} ${charge} ${firstAtom}`)).toEqual(
      ["solute -2 0", "ion 1 3", "ion 1 4", "solvent 0 5"],
    );
    expect(result.elements.slice(0, 8).join("")).toBe("COHNaNaOHH");
    expect(result.snapshots.map(({ timePs }) => timePs)).toEqual([0.1, 0.2, 0.3, 0.4]);
    for (const { positionsA } of result.snapshots)
      for (const { firstAtom } of result.molecules.slice(3))
        expect(apart(positionsA, firstAtom, firstAtom + 2)).toBeCloseTo(0.9572, 8);
    expect(Math.abs(result.densityGPerCm3 - 1.04)).toBeLessThan(0.15);
  });

  it("stops when it is told to", () =>
    expect(solvate({ ...quick, solute: methanol, signal: AbortSignal.timeout(50) })).rejects.toThrow(/timeout/));
});

describe("a free-energy run", () => {
  it.each<[string, () => Partial<SolvationRunOptions>, RegExp]>([
    [
      "a missing include",
      () => ({ solute: edited("[ system ]", '#include "water.itp"\n[ system ]') }),
      /system.top:27: cannot find the included file "water.itp"/,
    ],
    [
      "another molecule's structure",
      () => ({ solute: { ...methanol, structure: alkane(4).structure } }),
      /has 4 atoms/,
    ],
    ["a box too small for the cut-off", () => ({ boxA: 20 }), /too small for a cut-off of 10 Å; it needs 21.6 Å/],
    ["a box too small for the solute", () => ({ solute: alkane(20), boxA: 25 }), /too small for its molecules/],
    ["an unknown solvent", () => ({ solvent: "tip4p" as "tip3p" }), /must be tip3p, spce, .* or a topology/],
    [
      "a solvent with other rules",
      () => ({ solvent: alkane(6, "1 2") }),
      /the solvent has comb-rule 2, and the solute 3/,
    ],
    ["a charged solvent", () => ({ solvent: edited("0.265", "1.265") }), /it must be neutral/],
    ["a misspelt option", () => ({ solutionPS: 5 }) as object, /did you mean "solutionPs"/],
    ["too few frames", () => ({ solventPs: 1 }), /the picoseconds of the solvent must be .* at least 2.5/],
  ])("refuses %s before it writes anything", async (_, options, message) => {
    const folder = join(scratchFolder(), "out");
    await expect(runSolvation(folder, { solute: methanol, ...options() })).rejects.toThrow(message);
    expect(existsSync(folder)).toBe(false);
  });

  it("warns of what its error bar will not cover", async () => {
    const warningsOf = async (options: Partial<SolvationRunOptions>) =>
      (await planSolvation({ solute: methanol, ...options })).warnings.join();
    expect(await warningsOf({})).toBe("");
    expect(await warningsOf({ solute: edited("0.265", "1.265") })).toContain("has a charge of 1");
    expect(await warningsOf({ solvent: "spce" })).toContain("there is no corrected value");
    expect(await warningsOf({ solutionPs: 20 })).toContain("20 ps of the solution");
  });

  it("replaces another calculation only when told to, and never one that is not its own", async () => {
    const input = (text: string) => new Map([["soln/MDinfo", text]]);
    const [own, foreign] = [scratchFolder({ "notes.txt": "mine" }), scratchFolder({ "soln/HISTORY": "frames" })];
    await claimFolder(own, "first", input("1"));
    await expect(claimFolder(own, "second", input("2"))).rejects.toThrow("replace it with --force");
    expect(readFileSync(join(own, "soln", "MDinfo"), "utf8")).toBe("1");
    await claimFolder(own, "second", input("2"), true);
    expect(["soln/MDinfo", "notes.txt"].map((name) => readFileSync(join(own, name), "utf8"))).toEqual(["2", "mine"]);
    await expect(claimFolder(foreign, "first", input("1"), true)).rejects.toThrow("not from an earlier");
  });
});
