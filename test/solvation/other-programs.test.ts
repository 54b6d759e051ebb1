import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { orthogonalCell } from "../../src/core/cell.js";
import { writeDcd } from "../../src/hydration/stored-run.js";
import {
  energyDistributions,
  readTrajectory,
  type SolvationSetupOptions,
  setUpSolvation,
} from "../../src/solvation/index.js";
import { readRun } from "../../src/solvation/run.js";
import { fixture, scratchFile, scratchFolder } from "../support/files.js";
import { expectNear, methanol, readNumbers } from "../support/solvation.js";

const own = (name: string) => fixture("topologies", name);
const mdout = (from: string | RegExp, to: string) => ({
  parameters: scratchFile("mdout", readFileSync(own("solution.mdout"), "utf8").replace(from, to)),
});
const setUp = (changes: Partial<SolvationSetupOptions>, folder = scratchFolder()) =>
  setUpSolvation(folder, {
    ...{ topology: methanol("solution.top"), solute: ["MEO"], rigidSolute: own("meo.gro") },
    ...{ solution: own("solution.nc"), solvent: own("solvent.nc"), ...changes },
  });

async function framesOf(file: string) {
  const frames = [];
  for await (const frame of readTrajectory(file)) frames.push(frame);
  return frames;
}

describe("a NetCDF trajectory", () => {
  const bytes = readFileSync(own("solution.nc"));

  it("has the frames of the XTC file that it was made from", async () => {
    const [found, expected] = [await framesOf(own("solution.nc")), await framesOf(methanol("solution.xtc"))];
    expect(found).toHaveLength(6);
    for (const [index, { positionsA, cell }] of found.entries()) {
      expect(Math.max(...positionsA.map((x, k) => Math.abs(x - expected[index].positionsA[k])))).toBeLessThan(1e-5);
      expect(cell?.lz).toBeCloseTo(expected[index].cell?.lz ?? 0, 5);
    }
  });

  it.each([
    ["cut short", bytes.subarray(0, -100), /cut short in frame 6/],
    ["without its last record", bytes.subarray(0, -(12 * 603 + 52)), /its header counts 6 frames/],
    ["in HDF5", Buffer.from("\x89HDF\r\n\x1a\n", "latin1"), /HDF5, NetCDF-4 and CDF-5 are not read/],
  ])("is refused %s", (_, content, message) => expect(framesOf(scratchFile("a.nc", content))).rejects.toThrow(message));
});

describe("the settings of a run", () => {
  it("give ERmod's energies when they come from options", async () => {
    const { folder, longRangeCorrection } = await setUp({
      ...{ cutoffA: 8, switchA: 7, switchForm: "gromacs-potential", meshSize: [15, 18, 20], temperatureK: 298.15 },
      dispersionCorrection: true,
    });
    await energyDistributions(join(folder, "soln"), { threads: 1 });
    const expected = readNumbers(fixture("solvation", "fixed"), "soln", "flcuv.tt").slice(0, 12);
    expectNear(readNumbers(folder, "soln", "flcuv.tt"), expected, 2e-4);
    expect([longRangeCorrection, (await readRun(join(folder, "soln"))).settings.hasConstantPressure]).toEqual([
      true,
      true,
    ]);
  });

  it("come from AMBER's output", async () => {
    const { folder, ...summary } = await setUp({ parameters: own("solution.mdout") });
    expect(summary).toMatchObject({ temperatureK: 298.15, longRangeCorrection: true, solutionFrames: 6, warnings: [] });
    expect((await readRun(join(folder, "refs"))).settings.potential).toMatchObject({
      ...{ ljInner: 8, ljOuter: 8, coulombCutoff: 8 },
      reciprocal: { alpha: 0.34864, size: [18, 20, 24], order: 4 },
    });
    expect((await setUp(mdout("vdwmeth =       1", "vdwmeth = 0"))).longRangeCorrection).toBe(false);
  });

  it.each<[() => Partial<SolvationSetupOptions>, RegExp]>([
    [() => mdout("igb     =       0", "igb = 5"), /mdout:16: igb = 5 is not supported/],
    [() => mdout("ntt=3", "ntt=0"), /the run's temperature is not stated/],
    [() => mdout(/ {3}2\. {2}CONTROL[\s\S]*/, ""), /give the output of sander or pmemd, not its input/],
    [
      () => ({ parameters: scratchFile("a.log", "Info: NAMD 2.14 for Linux\n") }),
      /give the run's settings with --cutoff/,
    ],
    [() => ({ parameters: own("solution.mdout"), pmeOrder: 6 }), /--pme-order is for a run without a log/],
    [() => ({ cutoffA: 8, switchA: 7 }), /go together/],
    [() => ({}), /--log or --mdp, or for another program with --cutoff/],
  ])("are refused in case %#", (changes, message) => expect(setUp(changes())).rejects.toThrow(message));
});

it("sorts molecules that alternate in a psf, and gives the energies of the sorted system", async () => {
  const parameterFiles = [scratchFile("a.prm", "NONB\nSOD 0 -0.05 1.4\nCLA 0 -0.15 2.3\nC 0 -0.1 2\nEND\n")];
  const ATOMS = {
    a: ["SOD", 1, 23, [1, 1, 1]],
    b: ["CLA", -1, 35.45, [5, 2, 1]],
    c: ["SOD", 1, 23, [9, 6, 3]],
    d: ["CLA", -1, 35.45, [2, 8, 5]],
    s: ["C", 0.5, 12, [5, 5, 5]],
  } as const;
  const run = async (order: string, folder = scratchFolder()) => {
    const atoms = [...order].map((key) => ATOMS[key as "a"]);
    const lines = atoms.map(
      ([type, charge, mass], k) => `${k + 1} I ${k + 1} ${type} ${type} ${type} ${charge.toFixed(1)} ${mass} 0`,
    );
    const dcd = async (some: typeof atoms) => {
      const path = join(scratchFolder(), "a.dcd");
      await writeDcd(
        path,
        [{ positionsA: Float64Array.from(some.flatMap((atom) => atom[3])), cell: orthogonalCell(16) }],
        1,
      );
      return path;
    };
    const { solvents } = await setUpSolvation(folder, {
      topology: scratchFile("a.psf", `PSF\n5 !NATOM\n${lines.join("\n")}\n0 !NBOND\n0 !NTHETA\n0 !NPHI\n0 !NIMPHI\n`),
      ...{ parameterFiles, solute: ["C"], cutoffA: 8, temperatureK: 300, insertionsPerFrame: 20, overwrite: true },
      solution: await dcd(atoms),
      solvent: await dcd(atoms.filter(([type]) => type !== ("C" as string))),
      rigidSolute: scratchFile("a.xyz", "1\n\nC 0 0 0\n"),
      minEnergyKcalPerMol: -90,
    });
    await energyDistributions(join(folder, "soln"), { threads: 1 });
    const { permutation } = await readRun(join(folder, "refs"));
    return { folder, solvents, permutation, energies: readNumbers(folder, "soln", "flcuv.tt") };
  };
  const mixed = await run("absdc");
  expect([...(mixed.permutation ?? [])]).toEqual([0, 2, 3, 1]);
  const sorted = await run("acbds", mixed.folder);
  expect(existsSync(join(sorted.folder, "soln", "PermIndex"))).toBe(false);
  expect([mixed.solvents, mixed.energies]).toEqual([sorted.solvents, sorted.energies]);
  expect(Math.abs(sorted.energies[1])).toBeGreaterThan(1);
});
