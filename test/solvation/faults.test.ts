import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { readSystem } from "../../src/dynamics/molecular/read-system.js";
import { readTrajectory } from "../../src/formats/trajectories/trajectory.js";
import { readRecipe } from "../../src/hydration/recipe.js";
import { writeDcd } from "../../src/hydration/stored-run.js";
import {
  energyDistributions,
  type SolvationSetupOptions,
  setUpSolvation,
  solvationFreeEnergy,
} from "../../src/solvation/index.js";
import { checkPlausible } from "../../src/solvation/plausible.js";
import { fixture, scratchFile, scratchFolder } from "../support/files.js";
import { edit, fixedCase, methanol, relink } from "../support/solvation.js";

const own = (name: string) => fixture("topologies", name);
const changed = (file: string, from: string | RegExp, to: string) =>
  scratchFile(file.split("/").at(-1) ?? "", readFileSync(file, "utf8").replace(from, to));

function setUp(changes: Partial<SolvationSetupOptions>) {
  return setUpSolvation(scratchFolder(), {
    topology: methanol("solution.top"),
    parameters: methanol("solution.mdp"),
    solution: methanol("solution.xtc"),
    solvent: methanol("solvent.xtc"),
    solute: ["MEO"],
    ...(changes.flexibleSolute ? {} : { rigidSolute: own("meo.gro") }),
    ...changes,
  });
}
const mdp = (from: string | RegExp, to: string) => ({ parameters: changed(methanol("solution.mdp"), from, to) });
const top = (from: string | RegExp, to: string) => ({ topology: changed(methanol("solution.top"), from, to) });

/** A DCD file with the atoms of a trajectory in this order. */
async function reordered(file: string, order: (atom: number, atoms: number) => number) {
  const frames = [];
  for await (const { positionsA, cell } of readTrajectory(file)) {
    const atoms = positionsA.length / 3;
    frames.push({
      cell,
      positionsA: positionsA.map((_, k) => positionsA[3 * order(Math.floor(k / 3), atoms) + (k % 3)]),
    });
  }
  const path = join(scratchFolder(), "reordered.dcd");
  await writeDcd(path, frames, frames.length);
  return path;
}

describe("a set-up", () => {
  it("has nothing to say of sound files", async () => expect((await setUp({})).warnings).toEqual([]));

  it.each<[string, () => Promise<Partial<SolvationSetupOptions>> | Partial<SolvationSetupOptions>, RegExp]>([
    [
      "a rigid solute in another order",
      () => ({ rigidSolute: own("meo-o-first.gro") }),
      /gro:3: .* atom 1 is "O" here/,
    ],
    [
      "molecules in another order",
      () => ({ topology: own("water-first.top") }),
      /solution.xtc: frame 1 does not match/,
    ],
    [
      "a flexible solute in another order",
      async () => ({ flexibleSolute: await reordered(methanol("solute.xtc"), (atom) => [1, 0, 2][atom]) }),
      /frame 1 does not match .* \(O–H of MEO\)/,
    ],
    [
      "a solvent with its hydrogens first",
      async () => ({ solvent: await reordered(methanol("solvent.xtc"), (atom, atoms) => atoms - 1 - atom) }),
      /frame 1 does not match .* of SOL/,
    ],
    [
      "a misspelt switch",
      () => mdp("Potential-switch", "Potential-swich"),
      /mdp:\d+: .*did you mean "Potential-switch"/,
    ],
    ["a misspelt correction", () => mdp("EnerPres", "false"), /DispCorr cannot be "false"/],
    ["a key that is set twice", () => mdp(/$/, "rvdw = 0.9\n"), /rvdw is set again/],
  ])("refuses %s", async (_, changes, message) => expect(setUp(await changes())).rejects.toThrow(message));

  it.each<[string, () => Partial<SolvationSetupOptions>, RegExp]>([
    [
      "a misspelt key",
      () => mdp("DispCorr", "DispCor"),
      /mdp:\d+: the key "DispCor" is not used; did you mean "DispCorr"/,
    ],
    ["groups at two temperatures", () => mdp("ref-t = 298.15", "ref-t = 298.15 310"), /different temperatures/],
    ["a bond that is always too short", () => top("0.1430", "0.1700"), /the bond C–O of MEO is 1.43 Å long here/],
    ["a term without parameters", () => top("1 108.5 460.24", "1"), /top:\d+: there are no parameters here/],
    ["a broken charge", () => top("0.265", "0.365"), /sum to 0.1000/],
    ["a macro that nothing uses", () => ({ defines: ["FLEXIBEL"] }), /the macro FLEXIBEL/],
  ])("warns of %s", async (_, changes, message) => expect((await setUp(changes())).warnings.join()).toMatch(message));

  it("takes terms that only another program can run, and still checks the bonds", async () => {
    const restrained = (file: string) => changed(file, "[ angles ]", "[ position_restraints ]\n1 1 9 9 9\n[ angles ]");
    expect((await setUp({ topology: restrained(methanol("solution.top")) })).warnings).toEqual([]);
    await expect(setUp({ topology: restrained(own("water-first.top")) })).rejects.toThrow("does not match");
  });
});

describe("a topology that grompp stops on", () => {
  const read = (topology: string, structure = own("dcm.gro")) =>
    readRecipe({ solute: { topology, structure } }, 2, false);
  const withTable = (table: string) => changed(own("dcm.top"), "[ moleculetype ]", `${table}\n[ moleculetype ]`);

  it.each([
    [() => own("dcm-only-chloride.top"), /top:\d+: unknown atom type "cl"; did you mean "Cl"/],
    [() => own("dcm-pair-typo.top"), /top:9: unknown atom type "cll"/],
    [() => withTable("[ nonbond_params ]\nch2 cl 2 1000 30 0.001"), /only function 1/],
  ])("is refused in case %#", (topology, message) => expect(read(topology())).rejects.toThrow(message));

  it("is run with the later of two atom types, and says so", async () => {
    const { solute, warnings } = await read(own("dcm-type-twice.top"));
    expect(solute.type.atoms[1].type.lennardJones).toEqual([0.44, 0.418]);
    expect(warnings).toEqual([expect.stringMatching(/top:8: the atom type cl is defined again, .* at .*top:6/)]);
  });

  it.each([
    [() => withTable("[ nonbond_params ]\nch2 cl 1 0.3 0.4\ncl ch2 1 0.3 0.5"), /the pair ch2 cl is given again/],
    [() => withTable("[ dihedraltypes ]\nX ch2 CL X 9 0 1 3"), /\[ dihedraltypes \] names the unknown type "CL"/],
    [() => changed(own("dcm.top"), "111.8 500", "111.8 500 0.293"), /takes 2 parameters, and the line has 3/],
    [
      () => changed(withTable("[ angletypes ]\ncl ch2 cl 1 111 500\ncl ch2 cl 1 100 500"), "1 111.8 500", "1"),
      /these types are given again/,
    ],
  ])("gets a warning in case %#", async (topology, message) =>
    expect((await read(topology())).warnings).toEqual([expect.stringMatching(message)]),
  );

  it("gets none for a type that is repeated unchanged, or that no atom has", async () => {
    const repeated = "[ atomtypes ]\ncl 17 35.453 0 A 0.340 1.255\nbr 35 79.9 0 A 0.4 1\nbr 35 79.9 0 A 0.3 1";
    expect((await read(withTable(repeated))).warnings).toEqual([]);
  });

  it("gets one for a structure with other names, and is refused for one with another element", async () => {
    const { warnings } = await read(own("dcm.top"), changed(own("dcm.gro"), "CL2", "CL7"));
    expect(warnings).toEqual([expect.stringMatching(/atom 3 is "CL7" here, and "CL2" there/)]);
    const xyz = scratchFile("a.xyz", "3\n\nC 0 0 0\nCl 1.47 0.99 0\nC -1.47 0.99 0\n");
    await expect(readSystem(own("dcm.top"), xyz, {})).rejects.toThrow(/atom 3 is "C" here/);
  });
});

describe("ERmod's own folders", () => {
  it("get a warning if their molecules are torn apart in the trajectory", async () => {
    const soln = join(fixedCase(), "soln");
    edit(join(soln, "MDinfo"), /^\s*20/, "2");
    relink(join(soln, "HISTORY"), await reordered(methanol("solution.xtc"), (atom, atoms) => (atom + 1) % atoms));
    const { warnings } = await energyDistributions(soln, { threads: 1 });
    expect(warnings.join()).toMatch(/molecules of species 2 lie far apart/);
  });

  it("give no free energy if atoms overlap in the solution", async () => {
    const folder = fixedCase(true);
    edit(join(folder, "soln", "aveuv.tt"), /-1\d\.\d+/g, "250.0");
    await expect(solvationFreeEnergy(folder)).rejects.toThrow(/atoms overlap in the solution/);
  });

  it("give none that lies below the mean energy, or far above what the solvent can pay", async () => {
    const result = await solvationFreeEnergy(fixedCase(true));
    const judge = (freeEnergyKcalPerMol: number) => () => checkPlausible({ ...result, freeEnergyKcalPerMol });
    for (const absurd of [-4e10, -60, 300]) expect(judge(absurd)).toThrow(/impossible .* too sparse/);
    for (const noisy of [-15, 10]) expect(judge(noisy)).not.toThrow();
  });
});
