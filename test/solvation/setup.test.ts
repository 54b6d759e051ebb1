import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { energyDistributions, type SolvationSetupOptions, setUpSolvation } from "../../src/solvation/index.js";
import { readRun } from "../../src/solvation/run.js";
import { fixture, scratchFile, scratchFolder } from "../support/files.js";
import { expectNear, methanol, readNumbers } from "../support/solvation.js";

const [TOPOLOGY, MDP] = ["solution.top", "solution.mdp"].map((name) => readFileSync(methanol(name), "utf8"));
const FIXED = fixture("solvation", "fixed");

async function setUp(changes: Partial<SolvationSetupOptions> = {}, folder = scratchFolder()) {
  const files = {
    topology: methanol("solution.top"),
    parameters: methanol("solution.mdp"),
    solution: methanol("solution.xtc"),
    solvent: methanol("solvent.xtc"),
  };
  return setUpSolvation(folder, { ...files, solute: ["MEO"], flexibleSolute: methanol("solute.xtc"), ...changes });
}
const topology = (text: string) => ({ topology: scratchFile("a.top", text) });
const mdp = (from: string | RegExp, to: string) => ({ parameters: scratchFile("a.mdp", MDP.replace(from, to)) });

async function expectErmodEnergies(folder: string) {
  await energyDistributions(join(folder, "soln"));
  expectNear(readNumbers(folder, "soln", "flcuv.tt"), readNumbers(FIXED, "soln", "flcuv.tt"), 2e-4);
}

it("writes what ERmod's scripts write from the log, with the long-range correction on", async () => {
  const { folder, notes, ...summary } = await setUp({ parameters: fixture("solvation", "solution.log") });
  expect(summary).toMatchObject({ solutionFrames: 20, solventFrames: 10, longRangeCorrection: true });
  expect(notes).toEqual([expect.stringMatching(/used DispCorr.* is on/)]);
  for (const side of ["soln", "refs"]) {
    for (const name of ["SltInfo", "MolPrm1"]) {
      expect(readFileSync(join(folder, side, name), "utf8")).toBe(readFileSync(join(FIXED, side, name), "utf8"));
    }
    const [ours, theirs] = await Promise.all([folder, FIXED].map((root) => readRun(join(root, side))));
    expect(ours.settings.potential).toEqual(theirs.settings.potential);
    expect(readNumbers(folder, side, "MDinfo")).toEqual(readNumbers(FIXED, side, "MDinfo"));
  }
  await expect(setUp({}, folder)).rejects.toThrow(/exists already/);
  expect((await setUp({ ...mdp("EnerPres", "no"), overwrite: true }, folder)).longRangeCorrection).toBe(false);
});

it("gives the same energies from C6 and C12, and from a table of pairs", async () => {
  const coefficients = (_: string, sigma: string, epsilon: string) =>
    `A ${[6, 12].map((p) => 4 * Number(epsilon) * Number(sigma) ** p).join(" ")}`;
  const rule1 = TOPOLOGY.replace("1 3 yes", "1 1 yes").replace(/A ([\d.]+) +([\d.]+)/g, coefficients);
  await expectErmodEnergies((await setUp(topology(rule1))).folder);

  const pair = `[ nonbond_params ]\nOW OHM 1 ${Math.sqrt(0.315061 * 0.307)} ${Math.sqrt(0.636386 * 0.71128)}\n[ moleculetype ]`;
  const { folder } = await setUp(
    topology(TOPOLOGY.replace("0.3070   0.711280", "0.2 0.1").replace("[ moleculetype ]", pair)),
  );
  expect(existsSync(join(folder, "refs", "LJTable"))).toBe(true);
  await expectErmodEnergies(folder);
});

it("joins adjacent molecules into one solute, and takes defines from the .mdp file", async () => {
  const split =
    "[ moleculetype ]\nME 3\n[ atoms ]\n1 CH3M 1 M C 1 Q\n[ moleculetype ]\nOH 3\n[ atoms ]\n1 OHM 1 M O 1 -0.7\n2 HOM 1 M H 1 0.435\n[ system ]";
  const text = TOPOLOGY.replace("[ system ]", split).replace("MEO 1\n", "ME 1\nOH 1\n");
  const { folder, solute } = await setUp({
    ...topology(text),
    ...mdp(/^/, "define = -DQ=0.265\n"),
    solute: ["ME", "OH"],
  });
  expect(solute).toBe("ME+OH");
  await expectErmodEnergies(folder);
});

it("takes a rigid solute from a structure file, and a mesh from the spacing", async () => {
  const atom = (name: string, i: number) =>
    `    1MEO  ${name.padStart(5)}${String(i + 1).padStart(5)}   0.${i}40   0.100   0.${["000", "100", "100"][i]}`;
  const rigidSolute = scratchFile("a.gro", `methanol\n3\n${["C", "O", "H"].map(atom).join("\n")}\n 2 2 2\n`);
  const { folder } = await setUp({
    rigidSolute,
    flexibleSolute: undefined,
    ...mdp(/fourier-n.*/g, "fourierspacing = 0.05"),
  });
  const { settings, system } = await readRun(join(folder, "refs"));
  expect([settings.kind, system.soluteSites[1].positionA]).toEqual(["rigid", [1.4, 1, 1]]);
  expect(Math.min(...(settings.potential.reciprocal?.size ?? []))).toBeGreaterThanOrEqual(32);
});

it.each([
  [() => ({ solute: ["MEOH"] }), /no molecule "MEOH" \(it lists MEO, SOL\); did you mean "MEO"/],
  [() => ({ solvent: methanol("solution.xtc") }), /has 603 atoms, but 200 SOL have 600/],
  [() => mdp("= PME", "= Reaction-Field"), /a.mdp:\d+: coulombtype = Reaction-Field is not supported/],
  [() => mdp("vdwtype = Cut-off", "vdw_type = PME"), /PME is not supported/],
  [
    () => ({ solventParameters: mdp("rvdw = 0.8", "rvdw = 0.75").parameters }),
    /upljcut is 8 in the solution and 7.5 here/,
  ],
])("refuses case %#, and writes nothing", async (changes, message) => {
  const folder = join(scratchFolder(), "new");
  await expect(setUp(changes(), folder)).rejects.toThrow(message);
  expect(existsSync(folder)).toBe(false);
});
