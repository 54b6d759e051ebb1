import { expect, it } from "vitest";
import { randomStream } from "../../src/core/random.js";
import { sum } from "../../src/core/statistics.js";
import { nve, type Simulation, TablePair } from "../../src/dynamics/index.js";
import { parseCmapFile } from "../../src/formats/lammps/cmap-file.js";
import { parseMolecule } from "../../src/formats/lammps/molecule-file.js";
import { parsePairTable } from "../../src/formats/lammps/pair-table-file.js";
import { describeBackends } from "../support/backends.js";
import { runText } from "../support/dynamics.js";
import { FILES, forceField, moleculesIn, PAIRS } from "../support/force-fields.js";
import { argon, largest, largestDifference } from "./systems.js";

type Options = Parameters<typeof runText>[1];
const simulate = async (script: string, options: Options = {}) =>
  (await runText(script, { files: FILES, ...options })).simulation as Simulation;
const fieldOf = (name: string) => forceField(name, randomStream(3, name));

const oracles: Record<string, Simulation> = {};

describeBackends("every pair style", [], (backend) => {
  it("gives the forces and per-atom energies of TypeScript, in either precision", async () => {
    for (const name of Object.keys(PAIRS)) {
      const script = `${fieldOf(name)}\npair_modify tail no\ncompute e all pe/atom\nfix move all nve\nrun 3`;
      oracles[name] ??= await simulate(script, { backend: "js" });
      const { atoms, tally } = oracles[name].world;
      for (const [precision, tolerance] of [
        ["double", 1e-9],
        ["mixed", 2e-5],
      ] as const) {
        const { world } = await simulate(script, { backend, precision });
        expect(largestDifference(world.atoms.f, atoms.f) / largest(atoms.f), name).toBeLessThan(tolerance);
        for (const source of ["pair", "kspace"] as const) {
          const [own, expected] = [world.tally, tally].map(
            ({ atomEnergy }) => atomEnergy[source] ?? new Float64Array(30),
          );
          expect(largestDifference(own, expected), name).toBeLessThan(100 * tolerance);
          expect(sum(expected), name).toBeCloseTo(tally.energy[source], 8);
        }
      }
    }
  });
});

describeBackends("a law of one's own", ["js"], (backend) => {
  const energyAndSlope = (r: number) => [4 / r ** 12 - 4 / r ** 6, 24 / r ** 7 - 48 / r ** 13] as const;

  it("moves atoms as the built-in law does, and stops where its table begins", async () => {
    const [own, builtIn] = [await argon(2, { backend }), await argon(2, { backend })];
    own.setPair(new TablePair().setLaw(1, 1, { from: 0.7, cutoff: 2.5, energyAndSlope }));
    for (const simulation of [own, builtIn]) {
      simulation.addFix("move", nve());
      expect((await simulation.run(20)).backend).toContain(backend);
    }
    expect(largestDifference(own.world.atoms.f, builtIn.world.atoms.f)).toBeLessThan(1e-6);
    own.setPair(new TablePair().setLaw(1, 1, { from: 1.3, cutoff: 2.5, energyAndSlope }));
    await expect(own.run(0)).rejects.toThrow(/closer than their table begins/);
  });
});

it("refuses a law whose slope is not that of its energy", () => {
  const law = { from: 1, cutoff: 2, energyAndSlope: (r: number) => [1 / r, 1 / r ** 2] as const };
  expect(() => new TablePair().setLaw(1, 1, law)).toThrow(/slope of the pair law is not that of its energy/);
});

it("places molecules apart, whole, and deletes and retypes exact shares", async () => {
  const { world } =
    await simulate(`${moleculesIn()}\ndelete_atoms group all\ncreate_atoms 0 random 40 5 NULL mol water 9 overlap 2
set group all image 0 0 0\nreset_atoms image all\ngroup h type 4\nset group h type/ratio 2 0.25 3
group o type 3\ndelete_atoms random count 10 yes o NULL 4 mol yes\nreset_atoms id\nreset_atoms mol all`);
  const { count, largestId, x, image } = world.atoms;
  const molecule = world.atoms.integer("molecule");
  expect([count, largestId, molecule[count - 1]]).toEqual([90, 90, 30]);
  const between = (i: number, j: number) => [0, 1, 2].map((axis) => x[3 * i + axis] - x[3 * j + axis]);
  for (let i = 0; i < count; i++) {
    const whole = between(i, i - (i % 3)).map(
      (d, axis) => d + world.box.lengths[axis] * (image[3 * i + axis] - image[3 * (i - (i % 3)) + axis]),
    );
    expect(Math.hypot(...whole)).toBeCloseTo(i % 3 ? 0.9572 : 0, 4);
    const gaps = [...molecule.keys()]
      .filter((j) => molecule[j] !== molecule[i])
      .map((j) => Math.hypot(...world.box.nearestImage(between(i, j) as [number, number, number])));
    expect(Math.min(...gaps)).toBeGreaterThanOrEqual(2);
  }
});

it("names the line of a fault in a molecule, a table or a map", () => {
  const [water, table] = [FILES["water.mol"], FILES["pair.table"]];
  expect(() => parseMolecule(water.replace("2 1 1 3", "2 1 1 4"), "w")).toThrow(/^w:27: the atom/);
  expect(() => parseMolecule(water.replace("3 0.52", "2 0.52"), "w")).toThrow(/^w:22: atom 2 is given twice/);
  expect(() => parsePairTable(table.replace("\n2 0.6", "\n2 0.4"), "t", "ROWS")).toThrow(/^t:7: the distance/);
  expect(() => parsePairTable(table.replace("N 120", "N 121"), "t", "ROWS")).toThrow(/^t:127: .* after 120 of its 121/);
  expect(() => parseCmapFile("# map\n1 2\n3 x\n", "c")).toThrow(/^c:3: an energy/);
  expect(() => parseCmapFile("# map\n1 2\n", "c")).toThrow(/^c:2: map 1 ends after 2/);
});

it.each([
  ["charmm", "special_bonds amber", /needs special_bonds charmm/],
  ["charmm", "pair_modify tail yes", /has no tail correction/],
  ["four sites", "set atom 14 type 1", /oxygen 13 .* must be followed/],
  ["slab", "change_box all boundary p p p", /a slab needs the boundary p p f/],
  [
    "soft",
    "pair_style hybrid soft 2 morse 3\npair_coeff * * soft 1\npair_coeff 1 1 buck 1 1 1",
    /"buck" is not supported/,
  ],
  ["soft", "fix grow all adapt 1 atom charge v_s", /"atom" is not supported/],
])("refuses under %s: %s", async (name, more, message) => {
  await expect(simulate(`${fieldOf(name)}\n${more}\nrun 0`)).rejects.toThrow(message);
});
