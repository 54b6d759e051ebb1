import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import type { BackendChoice } from "../../src/backend/choose.js";
import { randomStream } from "../../src/core/random.js";
import { BondedForces, PairForces, type Simulation } from "../../src/dynamics/index.js";
import { hasNative } from "../support/backends.js";
import { runText } from "../support/dynamics.js";
import { BONDED, FILES, forceField, moleculesIn, PAIRS } from "../support/force-fields.js";
import { energyOf, gradientErrors } from "./gradients.js";
import { chain } from "./systems.js";

type Options = Parameters<typeof runText>[1];
const simulate = async (script: string, options: Options = {}) =>
  (await runText(script, { files: FILES, ...options })).simulation as Simulation;
const fieldOf = (name: string) => forceField(name, randomStream(3, name));
const best: BackendChoice = hasNative ? "native" : "js";

/** Their forces are LAMMPS's, which are not the slopes of their energies, or are so only as far as a table is fine. */
const INEXACT = /charges|charmm36|table|overlay/;

it.each(Object.keys(PAIRS).filter((name) => !INEXACT.test(name)))("%s has the gradient of its energy", async (name) => {
  const exactMesh = PAIRS[name].includes("pppm") ? "kspace_modify diff ad" : "";
  const simulation = await simulate(`${fieldOf(name)}\n${exactMesh}\npair_modify tail no table 12`, { backend: best });
  const { force, virial } = await gradientErrors(simulation, { atoms: 15, hasVirial: !name.includes("slab") });
  expect(Math.max(force, virial)).toBeLessThan(2e-6);
});

it.each(
  Object.values(BONDED)
    .flat()
    .filter((style) => !style.includes("zero")),
)("%j has the gradient of its energy", async (style) => {
  const { force, virial } = await gradientErrors(await simulate(`${moleculesIn()}\n${style}`, { backend: best }), {
    atoms: 4,
  });
  expect(Math.max(force, virial)).toBeLessThan(2e-6);
});

it("sums the terms of a Fourier dihedral, and switches forces as CHARMM does", async () => {
  const simulation = await chain(best);
  const coulomb = { kind: "cut", cutoff: 2.4, shiftsForce: true } as const;
  const wells = { 1: { epsilon: 1, sigma: 1 }, 2: { epsilon: 0.5, sigma: 1.2 } };
  simulation.setPair(new PairForces({ cutoff: 2.4, coulomb, switching: { kind: "charmm-force", from: 1.3 } }, wells));
  const harmonic = await energyOf(simulation);
  // 3(1 − cos 3φ), and a pair of terms that add up to 2.
  const terms = [
    { k: 3, n: 3, dDegrees: 180 },
    { k: 1, n: 7, dDegrees: 20 },
    { k: 1, n: 7, dDegrees: 200 },
  ];
  simulation.setBonded(new BondedForces("dihedral fourier", { 1: { terms } }));
  expect(await energyOf(simulation)).toBeCloseTo(harmonic + 2, 10);
  const { force, virial } = await gradientErrors(simulation);
  expect(Math.max(force, virial)).toBeLessThan(1e-6);
});

it.each(["charmm36", "four sites in a slab", "spline table", "overlay", "hybrid"])(
  "%s goes on from a restart file to the last bit, on any number of threads",
  async (name) => {
    const rest = `${PAIRS[name]
      .split("\n")
      .filter((line) => line.startsWith("kspace"))
      .join("\n")}\nfix move all nve`;
    const whole = await runText(`${fieldOf(name)}\nfix move all nve\nrun 7\nwrite_restart half`, { files: FILES });
    const files = { half: readFileSync(whole.path("half")) };
    const resumed = await simulate(`read_restart half\n${rest}\nrun 9`, { files, threads: 3 });
    const unbroken = await simulate(`${fieldOf(name)}\nfix move all nve\nrun 16`);
    expect(resumed.world.atoms.x).toEqual(unbroken.world.atoms.x);
  },
);

it.each(["charmm", "hybrid", "cut four sites"])("%s comes back from a data file, with its labels", async (name) => {
  const field = fieldOf(name);
  const first = await runText(`${field}\nlabelmap atom 1 C1 2 C2 3 OW 4 HW\nrun 0\nwrite_data out pair ij`, {
    files: FILES,
  });
  const kept = (pattern: RegExp) =>
    field
      .split("\n")
      .filter((line) => pattern.test(line))
      .join("\n");
  const script = `units real\natom_style full\n${kept(/_style/)}\nread_data out\n${kept(/^special|^(pair|kspace)_modify/)}\nmass HW 3\nrun 0`;
  const second = await simulate(script, { directory: first.directory, files: undefined });
  expect(second.thermo().potentialEnergy).toBeCloseTo(first.simulation?.thermo().potentialEnergy ?? 0, 9);
  expect(second.world.typeMasses[4]).toBe(3);
});

it("gives a charged slab an energy that does not depend on the room above it", async () => {
  const energyWith = async (factor: number) => {
    const sum = `kspace_style ewald 1e-8\nkspace_modify gewald 0.35 slab ${factor}`;
    return (await simulate(`${fieldOf("slab")}\nset atom 1 charge 0.7\n${sum}\nrun 0`)).thermo().potentialEnergy;
  };
  expect(await energyWith(5)).toBeCloseTo(await energyWith(3), 3);
});

it("keeps in a restart file what adapt has left", async () => {
  const { directory, simulation } = await runText(`${fieldOf("soft")}\nrun 6\nunfix grow\nrun 0\nwrite_restart half`, {
    files: FILES,
  });
  const resumed = await simulate("read_restart half\nrun 0", { directory, files: undefined });
  expect(resumed.world.tally.energy.pair).toBe(simulation?.world.tally.energy.pair);
});

it("keeps the energy of rigid four-site water", async () => {
  const script = `units real\natom_style full\nlattice sc 3.1\nregion box block 0 5 0 5 0 5\ncreate_box 2 box bond/types 1 angle/types 1
molecule water water.mol\ncreate_atoms 0 box mol water 7\nmass 1 16\nmass 2 1\nbond_style zero\nbond_coeff 1 0.9572\nangle_style zero
angle_coeff 1 104.52\npair_style lj/cut/tip4p/long 1 2 1 1 0.15 7\npair_coeff * * 0 1\npair_coeff 1 1 0.155 3.154\npair_modify shift yes
kspace_style pppm/tip4p 1e-6\nfix move all nve\nfix rigid all shake 1e-8 50 0 b 1 a 1\ntimestep 0.5
thermo_style custom step ke etotal\nthermo 10\nrun ${hasNative ? 200 : 20}`;
  const { rows } = (await runText(script, { files: FILES })).thermo;
  const totals = rows.map((row) => row[2]);
  expect((Math.max(...totals) - Math.min(...totals)) / Math.max(...rows.map((row) => row[1]))).toBeLessThan(2e-3);
});
