import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import {
  createVelocities,
  Kspace,
  langevin,
  noseHoover,
  nve,
  PairForces,
  readRestart,
  type Simulation,
  shake,
} from "../../src/dynamics/index.js";
import { describeBackends } from "../support/backends.js";
import { fixture, scratchFile, scratchFolder } from "../support/files.js";
import { argon, largestDifference, spce, waters } from "./systems.js";

describeBackends("a restart file", ["js"], (backend) => {
  const options = { backend, threads: 1 };

  async function expectSameRun(
    start: () => Promise<Simulation>,
    equip: (simulation: Simulation) => void,
    steps: number,
  ) {
    const [unbroken, stopped, path] = [await start(), await start(), join(scratchFolder(), "state")];
    for (const simulation of [unbroken, stopped]) equip(simulation);
    await unbroken.run(2 * steps);
    await stopped.run(steps);
    await stopped.writeRestart(path, { mine: 7 });
    const { simulation: resumed, notes } = await readRestart(path, options);
    for (const forces of stopped.bonded.values()) resumed.setBonded(forces);
    equip(resumed);
    await resumed.run(steps);
    for (const name of ["x", "v", "f", "image"])
      expect(resumed.world.atoms.column(name), name).toEqual(unbroken.world.atoms.column(name));
    expect(resumed.thermo()).toEqual(unbroken.thermo());
    expect(notes).toEqual({ mine: 7 });
  }

  it("goes on to the last bit under Langevin noise, between two list builds", () =>
    expectSameRun(
      () => argon(2, options),
      (simulation) => {
        simulation.edit(({ neighbor }) => Object.assign(neighbor, { every: 20, check: false }));
        simulation.addFix("move", nve());
        simulation.addFix("noise", langevin({ temperature: 2, dampingTime: 0.5 }));
        simulation.setPair(new PairForces({ cutoff: 2.5 }, { 1: { epsilon: 1, sigma: 1 } }));
      },
      33,
    ));

  it("goes on to the last bit with constraints, a mesh and a barostat", () =>
    expectSameRun(
      async () => {
        const simulation = await waters(3, options);
        createVelocities(simulation, 300);
        return simulation;
      },
      (simulation) => {
        simulation.setPair(Object.assign(spce(4.5), { options: { ...spce(4.5).options, tail: true } }));
        simulation.setKspace(new Kspace({ method: "mesh", accuracy: 1e-3 }));
        simulation.addFix(
          "move",
          noseHoover({ temperature: 300, dampingTime: 20, barostat: { pressure: 1, dampingTime: 200 } }),
        );
        simulation.addFix("rigid", shake({ bondTypes: [1], angleTypes: [1] }));
      },
      6,
    ));

  it("does not keep its forces if the force field has changed", async () => {
    const { simulation } = await readRestart(fixture("dynamics", "argon-v1.restart"), options);
    const saved = simulation.world.atoms.f.slice();
    simulation.setPair(new PairForces({ cutoff: 2.5 }, { 1: { epsilon: 3, sigma: 1 } }));
    await simulation.run(0);
    expect(simulation.world.step).toBe(25);
    expect(
      largestDifference(
        simulation.world.atoms.f,
        saved.map((force) => 3 * force),
      ),
    ).toBeLessThan(1e-10);
  });
});

it("refuses a restart file that is damaged, newer or of another program", async () => {
  const bytes = readFileSync(fixture("dynamics", "argon-v1.restart"));
  const path = scratchFile("state", bytes.subarray(0, -100));
  await expect(readRestart(path)).rejects.toThrow(`${path}: the restart file is damaged or cut short`);
  writeFileSync(path, Buffer.from(bytes.toString("latin1").replace("RESTART 1", "RESTART 2"), "latin1"));
  await expect(readRestart(path)).rejects.toThrow("has version 2");
  writeFileSync(path, "LammpS RestartT\0");
  await expect(readRestart(path)).rejects.toThrow("LAMMPS's own");
});
