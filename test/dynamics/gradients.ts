// Forces and virials beside finite differences of the energy.
import { vectorAt } from "../../src/core/vector.js";
import { Box } from "../../src/dynamics/box.js";
import type { Simulation } from "../../src/dynamics/index.js";
import { largest, largestDifference } from "./systems.js";

const STEP = 1e-6;

export async function energyOf(simulation: Simulation): Promise<number> {
  await simulation.run(0);
  return simulation.thermo().potentialEnergy;
}

/** The energy with x[to] += by·x[from] for the atoms and the box, where `to` ≤ `from`. */
async function strained(simulation: Simulation, to: number, from: number, by: number): Promise<number> {
  const { box } = simulation.world;
  const strain = (v: readonly number[]) => v.with(to, v[to] + by * v[from]) as [number, number, number];
  const [a, b, c] = [box.translation(1, 0, 0), box.translation(0, 1, 0), box.translation(0, 0, 1)].map(strain);
  const lo = strain(box.lo);
  simulation.alter((world) => {
    const hi = [lo[0] + a[0], lo[1] + b[1], lo[2] + c[2]] as const;
    world.box = new Box({ lo, hi, tilt: [b[0], c[0], c[1]], boundary: box.boundary });
    for (let row = 0; row < world.atoms.count; row++) world.atoms.x.set(strain(vectorAt(world.atoms.x, row)), 3 * row);
  });
  return energyOf(simulation);
}

/** The largest errors of the forces on the first atoms and of the virial, each over its largest value. */
export async function gradientErrors(simulation: Simulation, { atoms = 8, hasVirial = true } = {}) {
  const { world } = simulation;
  await simulation.run(0);
  const [x, f, box] = [world.atoms.x.slice(), world.atoms.f.slice(0, 3 * atoms), world.box];
  const virial = [0, 1, 2, 3, 4, 5].map((k) => world.tally.totalVirial(k));
  const slope = async (energyAt: (by: number) => Promise<number>) => {
    const energies: number[] = [];
    for (const by of [STEP, -STEP]) {
      energies.push(await energyAt(by));
      simulation.alter(() => Object.assign(world, { box }).atoms.x.set(x));
    }
    return (energies[1] - energies[0]) / (2 * STEP);
  };
  const [forces, stresses]: number[][] = [[], []];
  for (const k of f.keys()) {
    const moved = (by: number) => {
      simulation.alter(() => world.atoms.x.set([x[k] + by], k));
      return energyOf(simulation);
    };
    forces.push(await slope(moved));
  }
  // The virial of forces that conserve angular momentum is symmetric.
  for (const [to, from] of hasVirial ? ["00", "11", "22", "01", "02", "12"] : [])
    stresses.push(await slope((by) => strained(simulation, Number(to), Number(from), by)));
  return {
    force: largestDifference(f, forces) / largest(f),
    virial: hasVirial ? largestDifference(virial, stresses) / largest(virial) : 0,
  };
}
