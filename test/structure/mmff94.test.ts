import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { createStructure, readStructures } from "../../src/index.js";
import { perceiveLewisStructure } from "../../src/structure/lewis.js";
import { assignMmff94Parameters } from "../../src/structure/mmff94-parameters.js";
import { mmff94Types } from "../../src/structure/mmff94-types.js";
import { fixture } from "../support/files.js";

it.each([
  ["caffeine_H", 1],
  ["ethiprole_H", 1],
  ["salicylate", -1],
])("gives %s the parameters that RDKit does", async (name, charge) => {
  const [[bare], [typed]] = await Promise.all(
    ["xyz", "mfj"].map((extension) => readStructures(fixture("ccs", `${name}.${extension}`))),
  );
  expect(assignMmff94Parameters(bare, charge)).toEqual({ parameters: typed.mmff94Parameters?.data, warnings: [] });
});

// Geometries and types from RDKit 2022.09: EmbedMolecule, MMFFOptimizeMolecule and GetMMFFAtomType.
const TYPED: { smiles: string; elements: string[]; positionsA: number[]; netCharge: number; types: number[] }[] =
  JSON.parse(readFileSync(fixture("ccs", "mmff94-types.json"), "utf8"));

it.each(TYPED)("types the heavy atoms of $smiles as RDKit does", ({ elements, positionsA, netCharge, types }) => {
  const ours = mmff94Types(perceiveLewisStructure(elements, new Float64Array(positionsA), netCharge));
  const heavy = (list: unknown[]) => list.filter((_, atom) => elements[atom] !== "H");
  expect(heavy(ours)).toEqual(heavy(types));
});

const alphas = (elements: string[], positionsA: number[], charge: number) => {
  const { parameters, warnings } = assignMmff94Parameters(createStructure({ elements, positionsA }), charge);
  return { alphas: [...parameters.filter((_, i) => i % 4 === 0)], warnings };
};

it("leaves a metal unbonded in its adduct", () => {
  const water = [0, 0, 0, 0.76, 0.59, 0, -0.76, 0.59, 0];
  expect(alphas(["O", "H", "H", "Na"], [...water, 0, -2.2, 0], 1)).toEqual({
    alphas: [0.87, 0.15, 0.15, 0.4],
    warnings: [],
  });
});

it("gives a shared proton to the nearer molecule", () => {
  const hydronium = [0, 0, 0, -0.4, 0.85, 0.2, -0.4, -0.85, 0.2, 1.15, 0, 0];
  const water = [2.4, 0, 0, 2.9, 0.3, 0.77, 2.9, 0.3, -0.77];
  expect(alphas([..."OHHHOHH"], [...hydronium, ...water], 1).alphas).toEqual([1, 0.15, 0.15, 0.15, 0.87, 0.15, 0.15]);
});

it("names an atom that has no type, and uses its element's parameters", () => {
  const result = alphas(["C", "Na"], [0, 0, 0, 3, 0, 0], 1);
  expect(result.alphas).toEqual([1.05, 0.4]);
  expect(result.warnings[0]).toMatch(/no MMFF94 type fits atom 1 \(C\)/);
});
