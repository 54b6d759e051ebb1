import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { type Cell, orthogonalCell, toFractional } from "../../src/core/cell.js";
import { randomStream } from "../../src/core/random.js";
import { mean } from "../../src/core/statistics.js";
import { norm, subtract, vectorAt } from "../../src/core/vector.js";
import type { Site } from "../../src/formats/ermod-sites.js";
import { energyDistributions } from "../../src/solvation/index.js";
import { readRegion } from "../../src/solvation/region.js";
import { moved, randomInShell, randomRotation, weightedCentre } from "../../src/solvation/rigid-motion.js";
import type { InsertionSettings } from "../../src/solvation/run-settings.js";
import { flexibleStructures } from "../../src/solvation/solute-structures.js";
import type { SolvationSystem } from "../../src/solvation/system.js";
import { scratchFolder } from "../support/files.js";
import { expectNear, fixedCase, readNumbers, setKeys } from "../support/solvation.js";

const CELL: Cell = { lx: 20, ly: 22, lz: 24, xy: 5, xz: 6, yz: -8 };
const carbons = (count: number): Site[] =>
  Array.from({ length: count }, () => ({ massU: 12, type: "C", name: "C", charge: 0, lennardJones: [0, 0] }));
const HOST = [4, 0, 0, 0, 5, 0, 0, 0, 6, -4, -5, -6];
/** Centred on the origin. */
const SOLUTE = [2, 0, 0, 0, 1.5, 0, 0, 0, 1, -2, -1.5, -1];
const DRAWS = 4000;

async function draw(changes: Partial<InsertionSettings>, frame = Float32Array.from(HOST, (x) => x + 7)) {
  const pdb = [0, 1, 2, 3, 4, 5, 6, 7].map(
    (atom) =>
      "ATOM".padEnd(30) +
      vectorAt([...HOST, ...SOLUTE], atom)
        .map((x) => x.toFixed(3).padStart(8))
        .join(""),
  );
  const host = { sites: carbons(4), molecules: 1, firstAtom: 0 };
  const system: SolvationSystem = {
    frames: 1,
    atoms: 4,
    soluteSites: carbons(4),
    species: [host],
    solvents: [host],
    lennardJones: () => [0, 0],
  };
  const settings: InsertionSettings = {
    region: "cell",
    rotates: true,
    range: { lower: 2, upper: 4 },
    hostSpecies: [0],
    referenceSpecies: [0],
    ...changes,
  };
  const region = await readRegion(scratchFolder({ RefInfo: pdb.join("\n") }), settings, system);
  const inFrame = region.inFrame(frame, CELL);
  const random = randomStream(1, "draws");
  const poses = Array.from({ length: DRAWS }, () => inFrame.place(SOLUTE, random));
  return { region, inFrame, poses, centres: poses.map((pose) => weightedCentre(pose, [1, 1, 1, 1])) };
}

it("places a solute uniformly in a tilted cell, and turns it uniformly", async () => {
  const { poses, centres } = await draw({});
  const fractions = centres.map((centre) => toFractional(CELL, centre));
  const arms = poses.map((pose, i) => subtract(vectorAt(pose, 0), centres[i]));
  for (const axis of [0, 1, 2]) {
    expectNear(
      [1, 2].map((power) => mean(fractions.map((s) => s[axis] ** power))),
      [1 / 2, 1 / 3],
      0.015,
    );
    expectNear(
      [1, 2, 4].map((power) => mean(arms.map((arm) => (arm[axis] / 2) ** power))),
      [0, 1 / 3, 1 / 5],
      0.03,
    );
  }
  expectNear(
    arms.map(norm),
    arms.map(() => 2),
    1e-12,
  );
});

it("fills a shell and slabs about the host uniformly, and accepts what it places", async () => {
  const shell = await draw({ region: "shell" });
  expect(mean(shell.centres.map((centre) => norm(subtract(centre, [7, 7, 7])) ** 3))).toBeCloseTo((8 + 64) / 2, -0.3);
  const [slab, both] = [await draw({ region: "slab" }), await draw({ region: "both-slabs" })];
  const heights = ({ centres }: typeof slab) => centres.map(([, , z]) => ((z - 7) * 26) / 24);
  expectNear([mean(heights(slab)), mean(heights(both).map(Math.abs)), mean(heights(both)) / 4], [3, 3, 0], 0.04);
  for (const { inFrame, poses } of [shell, slab, both]) expect(poses.every(inFrame.holds)).toBe(true);
  expect(both.poses.filter(slab.inFrame.holds).length / DRAWS).toBeCloseTo(0.5, 1);
});

it.each([1.2, 2.5])(
  "is uniform over the poses within an RMSD of %f Å of a reference that the host carries along",
  async (upper) => {
    const random = randomStream(2, "rejection");
    const carry = (
      (turn) => (positions: number[]) =>
        moved(positions, [0, 0, 0], turn, [3, 4, 5])
    )(randomRotation(random));
    const target = carry(SOLUTE);
    const rmsd = (pose: ArrayLike<number>) => Math.sqrt(3 * mean(target.map((x, i) => (x - pose[i]) ** 2)));
    const { poses, inFrame } = await draw(
      { region: "reference", range: { lower: 0.4, upper } },
      Float32Array.from(carry(HOST)),
    );
    const byRejection: ArrayLike<number>[] = [];
    while (byRejection.length < 600) {
      const [x, y, z] = randomInShell(random, 0, upper);
      const pose = moved(SOLUTE, [0, 0, 0], randomRotation(random), [x + 3, y + 4, z + 5]);
      if (rmsd(pose) >= 0.4 && rmsd(pose) <= upper) byRejection.push(pose);
    }
    const moments = (some: ArrayLike<number>[]) => [
      mean(some.map(rmsd)),
      ...[0, 2].map((atom) => mean(some.map((pose) => norm(subtract(vectorAt(pose, atom), vectorAt(target, atom)))))),
    ];
    expectNear(moments(poses), moments(byRejection), 0, 0.04);
    expect(poses.every(inFrame.holds)).toBe(true);
  },
);

it("admits structures by their RMSD after the best fit", async () => {
  const { region, poses } = await draw({ structureRange: { lower: 0, upper: 0.3 } });
  // Scaling by 1 + s gives an RMSD of s times the radius of gyration, 1.904 Å.
  expect([1.15, 1.17].map((factor) => region.admits(Array.from(poses[0], (x) => factor * x)))).toEqual([true, false]);
});

it("goes round a solute's trajectory with its weights, joins a split molecule, and leaves out what is not admitted", async () => {
  const frames = [0, 1, 2, 3].map((x) => ({
    positionsA: Float64Array.of(x, 0, 9.5, x, 0, x === 3 ? 0.5 : 9),
    cell: orthogonalCell(10),
  }));
  let splits = 0;
  const source = flexibleStructures({
    file: "SltConf",
    atoms: 2,
    frames: {
      [Symbol.asyncIterator]: async function* () {
        yield* frames;
      },
    },
    weights: [5, 6, 7, 8],
    admits: (positions) => positions[0] !== 1,
    onSplit: () => splits++,
  });
  const found = [];
  for (const insertion of [1, 2, 3, 3002]) found.push(await source.at(insertion));
  expect(found.map(({ weight }) => weight)).toEqual([7, 8, 5, 8]);
  expect([found[1].positions[5], splits]).toEqual([10.5, 1]);
});

it("inserts a rigid solute as it does a flexible one of one structure, whose weight it takes", async () => {
  const [rigid, flexible] = [0, 1].map(() => join(fixedCase(), "refs"));
  const keys = "insposition = 0, insorient = 0, maxins = 6";
  const first = { positionsA: Float32Array.of(0, 0, 0, 1.43, 0, 0, 1.73, 0.9, 0) };
  const lines = readFileSync(join(rigid, "SltInfo"), "utf8").trim().split("\n");
  writeFileSync(
    join(rigid, "SltInfo"),
    lines.map((line, atom) => `${line} ${vectorAt(first.positionsA, atom).join(" ")}`).join("\n"),
  );
  setKeys(join(rigid, "parameters_er"), `${keys}, slttype = 2`);
  setKeys(join(flexible, "parameters_er"), `${keys}, wgtins = 1`);
  writeFileSync(join(flexible, "SltWght"), "1 0.25\n");
  await energyDistributions(rigid, { independentInsertions: true });
  await energyDistributions(flexible, {
    soluteFrames: {
      [Symbol.asyncIterator]: async function* () {
        yield first;
      },
    },
  });
  expectNear(readNumbers(flexible, "engref.02"), readNumbers(rigid, "engref.02"), 1e-9);
  expect(readNumbers(flexible, "weight_refs")[1] / readNumbers(rigid, "weight_refs")[1]).toBeCloseTo(0.25, 7);
});
