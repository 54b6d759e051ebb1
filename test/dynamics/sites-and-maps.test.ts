import { expect, it } from "vitest";
import type { BackendChoice } from "../../src/backend/choose.js";
import { vectorAt } from "../../src/core/vector.js";
import { listedForces } from "../../src/dynamics/forces/listed.js";
import {
  cmap,
  nve,
  PairForces,
  SITE_MASS,
  Simulation,
  type VirtualSite,
  virtualSites,
} from "../../src/dynamics/index.js";
import { describeBackends } from "../support/backends.js";
import { energyOf, gradientErrors } from "./gradients.js";
import { cube } from "./systems.js";

async function atomsAt(backend: BackendChoice, x: number[], rest: object = {}) {
  const box = cube(12, { tilt: [1, -2, 0.5] });
  const simulation = await Simulation.create({ atomStyle: "full", box, backend, threads: 1 });
  simulation.addAtoms({ x, mass: 1, ...rest });
  return simulation;
}

/** Five atoms across a corner of the box, at right angles, with these two dihedrals. */
function zigzag(phi: number, psi: number): number[] {
  return [Math.cos(phi), -Math.sin(phi), 0, 0, 0, 0, 0, 0, 1, 1, 0, 1, 1, Math.sin(psi), 1 - Math.cos(psi)];
}

describeBackends("terms with their own coefficients", ["js"], (backend) => {
  it.each([
    ["GROMOS bond", 2, [3, 1.2], 3 * (1 - 1.44) ** 2],
    ["Morse bond", 2, [3, 2, 1.2], 3 * (1 - Math.exp(0.4)) ** 2],
    ["GROMOS angle", 3, [3, 2], 3 * Math.cos(2) ** 2],
    ["cosine angle", 3, [3], 3],
    ["Urey-Bradley angle", 3, [3, 2, 5, 1], 3 * (Math.PI / 2 - 2) ** 2 + 5 * (Math.SQRT2 - 1) ** 2],
    ["Fourier torsion", 4, [1, 2, 3, 4], (10 + Math.cos(1) - 2 * Math.cos(2) + 3 * Math.cos(3) - 4 * Math.cos(4)) / 2],
  ] as const)("%s has its formula, and its gradient", async (law, arity, coefficients, energy) => {
    const simulation = await atomsAt(backend, zigzag(1, 2));
    const rows = [0, 1, 2, 3].slice(0, arity);
    simulation.addFix("term", listedForces(law, { source: 1, rows, types: [0], coefficients }));
    expect(await energyOf(simulation)).toBeCloseTo(energy, 12);
    const { force, virial } = await gradientErrors(simulation);
    expect(Math.max(force, virial)).toBeLessThan(1e-7);
  });

  it.each([
    [24, 2e-4],
    [7, 0.04],
  ])("a map of %d points follows a smooth surface to %d", async (size, tolerance) => {
    const surface = (phi: number, psi: number) => Math.sin(phi) + Math.cos(psi - phi + 0.3) + 0.2 * Math.sin(2 * psi);
    const node = (k: number) => Math.PI * ((2 * k) / size - 1);
    const map = Array.from({ length: size ** 2 }, (_, k) => surface(node(Math.floor(k / size)), node(k % size)));
    for (const [phi, psi, allowed] of [
      [node(2), node(5), 1e-12],
      [3.1, -3.05, tolerance],
      [-1.1, 0.7, tolerance],
    ]) {
      const simulation = await atomsAt(backend, zigzag(phi, psi));
      simulation.edit(({ topology }) => topology.add("crossterm", [2], [1, 2, 3, 4, 5]));
      const part = cmap([[0, 0, 0, 0], map]);
      simulation.addFix("maps", part);
      expect(Math.abs((await energyOf(simulation)) - surface(phi, psi))).toBeLessThan(allowed);
      expect(part.scalar?.(simulation)).toBe(simulation.thermo().potentialEnergy);
      expect((await gradientErrors(simulation)).force).toBeLessThan(1e-7);
    }
  });
});

describeBackends("virtual sites", ["js"], (backend) => {
  const three = { site: 5, from: [1, 2, 3] };
  const withSites = async (...sites: VirtualSite[]) => {
    const x = [11.5, 1, 1, 13.5, 1, 1, 13.5, 2, 1, 10, 3, 2.5, 11, 1, 1, 11, 2, 1].slice(0, 12 + 3 * sites.length);
    const [mass, charge] = [
      [1, 2, 3, 4, SITE_MASS, SITE_MASS],
      [0, 0, 0, 1, 0.7, 0],
    ].map((values) => values.slice(0, x.length / 3));
    const simulation = await atomsAt(backend, x, { mass, charge });
    simulation.setPair(new PairForces({ coulomb: { kind: "cut", cutoff: 5.5 } }));
    simulation.addFix("sites", virtualSites(sites));
    return simulation;
  };

  it.each<[VirtualSite, number[]]>([
    [{ kind: "linear", site: 5, from: [1, 2], a: 0.3 }, [0.6, 0, 0]],
    [{ kind: "distance", site: 5, from: [1, 2], distance: -0.4 }, [-0.4, 0, 0]],
    [{ kind: "linear", ...three, a: 0.1, b: 0.2 }, [0.6, 0.2, 0]],
    [{ kind: "linear", ...three, a: 0.1, b: 0.2, c: -0.3 }, [0.6, 0.2, -0.6]],
    [{ kind: "distance", ...three, a: 1.5, distance: 0.5 }, [0.4, 0.3, 0]],
    [{ kind: "angle", ...three, thetaDegrees: 120, distance: 0.8 }, [-0.4, 0.4 * Math.sqrt(3), 0]],
  ])("%j is in its place, and hands on its force and virial", async (site, offset) => {
    const simulation = await withSites(site);
    await simulation.run(0);
    const { atoms, box } = simulation.world;
    const [own, parent] = [vectorAt(atoms.x, 4), vectorAt(atoms.x, 0)];
    expect(box.nearestImage([own[0] - parent[0], own[1] - parent[1], own[2] - parent[2]])).toEqual(
      offset.map((value) => expect.closeTo(value, 12)),
    );
    const { force, virial } = await gradientErrors(simulation);
    expect(Math.max(force, virial)).toBeLessThan(1e-7);
  });

  it("may be built on each other, keep the energy, and have no degrees of freedom", async () => {
    const simulation = await withSites(
      { kind: "distance", site: 5, from: [6, 3], distance: 0.5 },
      { kind: "linear", site: 6, from: [1, 2], a: 0.3 },
    );
    simulation.addFix("move", nve());
    const before = await energyOf(simulation);
    await simulation.run(200);
    const { totalEnergy, kineticEnergy, temperature } = simulation.thermo();
    expect(kineticEnergy).toBeGreaterThan(1e-3);
    expect(totalEnergy).toBeCloseTo(before, 7);
    expect(temperature).toBeCloseTo((2 * kineticEnergy) / 9, 12);
  });
});

it("refuses a virtual site that depends on itself", () => {
  expect(() => virtualSites([{ kind: "linear", site: 1, from: [1, 2], a: 1 }])).toThrow(/depends on itself/);
});
