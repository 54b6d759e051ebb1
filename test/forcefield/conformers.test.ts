import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { addon } from "../../src/backend/addon.js";
import { randomStream } from "../../src/core/random.js";
import { clusterByRmsd, mergeBySize } from "../../src/forcefield/conformers/cluster.js";
import { minimizeConformers } from "../../src/forcefield/conformers/minimizer.js";
import { gyrationRadius, searchConformers } from "../../src/forcefield/conformers/search.js";
import { shakeConformers } from "../../src/forcefield/conformers/thermal-motion.js";
import { embedGraph } from "../../src/forcefield/distance-geometry.js";
import { withGasPhaseTerms } from "../../src/forcefield/gas-phase-terms.js";
import { mmff94Energy } from "../../src/forcefield/mmff94-energy.js";
import { buildMmff94 } from "../../src/forcefield/mmff94-terms.js";
import { loadToolkit, smilesOf, toToolkitMolecule } from "../../src/structure/openchemlib.js";
import { parseSmiles } from "../../src/structure/smiles.js";
import { symmetricRmsd } from "../../src/structure/symmetric-rmsd.js";
import { describeBackends, hasNative } from "../support/backends.js";

async function prepare(smiles: string) {
  const { graph } = await parseSmiles(smiles, "written");
  return { graph, ...(await buildMmff94(graph)), shapes: embedGraph(graph, 2, randomStream(1, "test")) };
}

// Every kind of term: a linear angle, planar centres, torsions, charges and induction.
const ion = await prepare("N#CCCC(=O)NCC[NH3+]");
const withInduction = withGasPhaseTerms(ion.graph, ion.terms);

describe("the MMFF94 energy", () => {
  it("equals OpenChemLib's own", async () => {
    const toolkit = await loadToolkit();
    for (const { graph, terms, shapes } of [
      ion,
      await prepare("[O-]C(=O)c1ccsc1Cl"),
      await prepare("C1CC1P(=O)(O)O"),
    ]) {
      const { molecule } = toToolkitMolecule(toolkit, graph, shapes[0]);
      const expected = new toolkit.ForceFieldMMFF94(molecule, "MMFF94", {}).getTotalEnergy();
      expect(mmff94Energy(terms, shapes[0], shapes[0].slice())).toBeCloseTo(expected, 2);
    }
  });

  it("has the gradient of its finite differences", () => {
    const [xyz] = ion.shapes;
    const gradient = xyz.slice();
    mmff94Energy(withInduction, xyz, gradient);
    const at = (i: number, step: number) => mmff94Energy(withInduction, xyz.with(i, xyz[i] + step), xyz.slice());
    for (const [i, slope] of gradient.entries()) expect((at(i, 1e-5) - at(i, -1e-5)) / 2e-5).toBeCloseTo(slope, 4);
  });

  it("keeps the charge of an ion that MMFF94 has no type for", async () => {
    const { charges } = await prepare("c1ccccc1[CH2+]");
    expect(charges.reduce((a, b) => a + b)).toBeCloseTo(1, 9);
  });
});

describeBackends("the conformer search", ["wasm", "js"], (backend) => {
  it("ends at minima of the reference energy", async () => {
    for (const { xyz, energyKcalPerMol } of await minimizeConformers(withInduction, ion.shapes, { backend })) {
      const gradient = xyz.slice();
      expect(mmff94Energy(withInduction, xyz, gradient)).toBeCloseTo(energyKcalPerMol, 2);
      expect(Math.hypot(...gradient) / Math.sqrt(gradient.length)).toBeLessThan(0.025);
    }
  });

  // Halgren's MMFF94 values: gauche butane lies 0.78 kcal/mol above anti, and the twist-boat 5.93 above the chair.
  it.each([
    ["CCCC", 0.78],
    ["C1CCCCC1", 5.93],
  ])("finds both forms of %s", async (smiles, gap) => {
    const { graph, terms } = await prepare(smiles);
    const [first, second] = await searchConformers(graph, terms, { backend });
    expect(second.energyKcalPerMol - first.energyKcalPerMol).toBeCloseTo(gap, 1);
  });
});

describeBackends("thermal motion", ["wasm", "js"], (backend) => {
  it("gives each vibration a potential energy of kT/2", async () => {
    const { terms, shapes } = await prepare("C(F)F");
    const [minimum] = await minimizeConformers(terms, shapes, { backend });
    const bath = { temperatureK: 100, steps: 300, random: randomStream(1, "test") };
    const ends = await shakeConformers(terms, Array(100).fill(minimum.xyz), bath, { backend });
    const total = ends.reduce((sum, xyz) => sum + mmff94Energy(terms, xyz, xyz.slice()) - minimum.energyKcalPerMol, 0);
    // Nine vibrations in 100 runs have a standard error of 5 %.
    expect(Math.abs(total / (100 * 4.5 * 0.19872) - 1)).toBeLessThan(0.22);
  });
});

describe.runIf(hasNative)("the native minimiser", () => {
  it("refuses a heat bath whose arrays do not fit the atoms and starts", () => {
    const { shakeConformers: shake } = addon<{ shakeConformers(job: object): unknown }>();
    const job = { terms: ion.terms, starts: ion.shapes[0], compliances: new Float32Array(ion.terms.atomCount) };
    expect(() => shake({ ...job, seeds: new Uint32Array(2) })).toThrow(/seeds/);
    expect(() => shake({ ...job, seeds: new Uint32Array(1), compliances: new Float32Array(1) })).toThrow(/compliances/);
  });

  it("gives the same digits on any number of threads", async () => {
    const [one, three] = await Promise.all(
      [1, 3].map((threads) => searchConformers(ion.graph, ion.terms, { threads })),
    );
    expect(one.length).toBeGreaterThan(10);
    expect(three).toEqual(one);
  });

  it("refuses atoms that do not exist and arrays of the wrong length", () => {
    const native = addon<{ minimizeConformers(job: object): unknown }>();
    const limits = { tolerance: 1, maxSteps: 1, threads: 1, instructionSet: native.instructionSets()[0] };
    const call = (terms: object, starts = ion.shapes[0]) =>
      native.minimizeConformers({ ...limits, starts, terms: { ...ion.terms, ...terms } });
    for (const atom of [-1, ion.terms.atomCount, Number.NaN]) {
      expect(() => call({ bonds: new Float64Array([0, atom, 1, 1]) })).toThrow(/does not exist/);
    }
    expect(() => call({ pairs: new Float64Array(4) })).toThrow(/wrong length/);
    expect(() => call({}, new Float64Array(4))).toThrow(/wrong length/);
  });
});

it.each(["N[C@@H](C)C(=O)O", "C/C=C\\[C@H](O)/C=C/F", "O[C@H]1CC[C@@H](C)CC1", "C[C@]12CC[C@H](C1)C(C)(C)C2=O"])(
  "keeps the stereochemistry of %s in every conformer",
  async (smiles) => {
    const toolkit = await loadToolkit();
    const { graph, terms } = await prepare(smiles);
    const found = (await searchConformers(graph, terms, { effort: 0 })).map(({ xyz }) => smilesOf(toolkit, graph, xyz));
    const idOf = (text: string) => toolkit.Molecule.fromSmiles(text).getIDCode();
    expect([...new Set(found)].map(idOf)).toEqual([idOf(smiles)]);
  },
);

describe("clustering", () => {
  it("sees no distance in a turn, a shift, a reflection or a swap of equivalent atoms", async () => {
    const { graph, shapes } = await prepare("OCCc1ccccc1");
    const { shapeOf, distance } = symmetricRmsd(graph);
    const swap = [0, 1, 2, 3, 8, 7, 6, 5, 4];
    const property = fc.property(
      fc.double({ min: -7, max: 7, noNaN: true }),
      fc.constantFrom(1, -1),
      (angle, mirror) => {
        const moved = graph.elements.flatMap((_, atom) => {
          const [x, y, z] = shapes[0].subarray(3 * (swap[atom] ?? atom));
          return [x * Math.cos(angle) - y * Math.sin(angle) + 3, mirror * z, x * Math.sin(angle) + y * Math.cos(angle)];
        });
        expect(distance(shapeOf(shapes[0]), shapeOf(moved))).toBeLessThan(1e-3);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 30 });
  });

  it("measures a stretch as the formula does", async () => {
    const { shapeOf, distance } = symmetricRmsd((await parseSmiles("CO", "written")).graph);
    expect(distance(shapeOf([0, 0, 0, 1, 0, 0]), shapeOf([0, 0, 0, 0, 3, 0]))).toBeCloseTo(1, 3);
  });

  it("joins the rotamers of a hydroxyl, but not those of a chain", async () => {
    const counts = [];
    for (const { graph, terms } of [await prepare("CCO"), await prepare("ClCCCl")]) {
      const minima = await searchConformers(graph, terms, {});
      counts.push([minima.length, clusterByRmsd(graph, minima).length]);
    }
    expect(counts).toEqual([
      [2, 1],
      [2, 2],
    ]);
  });

  it("loses no conformer when it merges clusters", () => {
    const member = fc.record({ weight: fc.integer({ min: 1, max: 999 }), size: fc.integer({ min: 1, max: 9 }) });
    const property = fc.property(
      fc.array(member, { maxLength: 40 }),
      fc.integer({ min: 1, max: 9 }),
      (drawn, count) => {
        const members = drawn.map(({ weight, size }) => ({ weight, xyz: Float64Array.of(0, 0, 0, size, 0, 0) }));
        const singles = members.map((one) => [one]);
        const merged = mergeBySize(singles, count);
        expect(merged.length).toBeLessThanOrEqual(count);
        expect(merged.flatMap((cluster) => cluster.map((one) => members.indexOf(one))).sort()).toEqual(
          [...members.keys()].sort(),
        );
      },
    );
    fc.assert(property, { seed: 1 });
  });
});

it.each([
  ["folds a fatty-acid anion", "CCCCCCCCCC(=O)[O-]", -1],
  ["stretches a perfluoroalkyl chain", `F${"C(F)(F)".repeat(8)}F`, 1],
])("with the terms for the gas phase, %s", async (_, smiles, sign) => {
  const { graph, terms } = await prepare(smiles);
  const radii = [];
  for (const field of [terms, withGasPhaseTerms(graph, terms)]) {
    radii.push(gyrationRadius((await searchConformers(graph, field, {}))[0].xyz));
  }
  expect(sign * (radii[1] - radii[0])).toBeGreaterThan(0.2);
});
