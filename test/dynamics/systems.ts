// Small systems that the tests share.
import type { BackendChoice } from "../../src/backend/choose.js";
import { randomStream } from "../../src/core/random.js";
import {
  BondedForces,
  type BoxShape,
  createVelocities,
  type EngineOptions,
  Lattice,
  PairForces,
  Simulation,
} from "../../src/dynamics/index.js";

export const cube = (side: number, rest: Partial<BoxShape> = {}): BoxShape => ({
  lo: [0, 0, 0],
  hi: [side, side, side],
  ...rest,
});

export function largestDifference(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let largest = a.length === b.length ? 0 : Infinity;
  for (let k = 0; k < a.length; k++) largest = Math.max(largest, Math.abs(a[k] - b[k]));
  return largest;
}

export const largest = (values: ArrayLike<number>) => largestDifference(values, new Float64Array(values.length));

/** A warm face-centred cubic crystal of 4·cells³ Lennard-Jones atoms, without a fix. */
export async function argon(
  cells: number,
  options: EngineOptions,
  { temperature = 1.5, density = 0.8442 } = {},
): Promise<Simulation> {
  const lattice = new Lattice("fcc", { density });
  const simulation = await Simulation.create({ box: cube(cells * lattice.spacing[0]), threads: 1, ...options });
  simulation.setMass(1, 1);
  simulation.addAtoms({ x: lattice.sitesIn(simulation.world) });
  createVelocities(simulation, temperature);
  simulation.setPair(new PairForces({ cutoff: 2.5, shift: true }, { 1: { epsilon: 1, sigma: 1 } }));
  return simulation;
}

/** SPC/E molecules in random orientations on a cubic grid at about 1 g/cm³, with bonded terms but no pair style. */
export async function waters(perEdge: number, options: EngineOptions, tilt?: BoxShape["tilt"]): Promise<Simulation> {
  const simulation = await Simulation.create({
    units: "real",
    atomStyle: "full",
    types: 2,
    box: cube(3.11 * perEdge, { tilt }),
    threads: 1,
    ...options,
  });
  const { uniform } = randomStream(5, "waters");
  simulation.setMass(1, 15.9994);
  simulation.setMass(2, 1.008);
  for (let molecule = 0; molecule < perEdge ** 3; molecule++) {
    const [i, j, k] = [1, perEdge, perEdge ** 2].map(
      (stride) => ((Math.floor(molecule / stride) % perEdge) + 0.1) / perEdge,
    );
    const [oxygen, turn, lean] = [
      simulation.world.box.cartesian([i, j, k]),
      2 * Math.PI * uniform(),
      2 * Math.PI * uniform(),
    ];
    const hydrogen = (angle: number) =>
      [Math.cos(angle), Math.sin(angle) * Math.cos(lean), Math.sin(angle) * Math.sin(lean)].map(
        (along, axis) => oxygen[axis] + along,
      );
    const x = [...oxygen, ...hydrogen(turn), ...hydrogen(turn + (109.47 * Math.PI) / 180)];
    const first =
      simulation.addAtoms({ x, type: [1, 2, 2], charge: [-0.8476, 0.4238, 0.4238], molecule: molecule + 1 }) + 1;
    simulation.edit(({ topology }) => {
      topology.add("bond", [1, 1], [first, first + 1, first, first + 2]);
      topology.add("angle", [1], [first + 1, first, first + 2]);
    });
  }
  simulation.setBonded(new BondedForces("bond harmonic", { 1: { k: 450, r0: 1 } }));
  simulation.setBonded(new BondedForces("angle harmonic", { 1: { k: 55, thetaDegrees: 109.47 } }));
  return simulation;
}

export const spce = (cutoff: number) =>
  new PairForces(
    { cutoff, coulomb: { kind: "long", cutoff } },
    { 1: { epsilon: 0.1553, sigma: 3.166 }, 2: { epsilon: 0, sigma: 1 } },
  );

/** A branched, charged chain across the faces of a tilted box, with every bonded term. */
export async function chain(backend: BackendChoice): Promise<Simulation> {
  const simulation = await Simulation.create({
    atomStyle: "full",
    types: 2,
    box: cube(5, { tilt: [0.7, -0.4, 0.9] }),
    backend,
    threads: 1,
  });
  for (const type of [1, 2]) simulation.setMass(type, type);
  const x = [4.4, 4.6, 0.2, 5.3, 4.9, 0.4, 5.6, 5.8, 0.1, 6.5, 6.1, 0.6, 5.1, 6.4, -0.6, 2, 2, 2];
  simulation.addAtoms({ x, type: [1, 2, 1, 2, 2, 1], charge: [0.5, -0.3, 0.2, -0.6, 0.4, -0.2], molecule: 1 });
  simulation.edit(({ topology }) => {
    topology.add("bond", [1, 1, 1, 1], [1, 2, 2, 3, 3, 4, 3, 5]);
    topology.add("angle", [1, 1], [1, 2, 3, 2, 3, 4]);
    topology.add("dihedral", [1], [1, 2, 3, 4]);
    topology.add("improper", [1], [3, 2, 4, 5]);
    topology.special = { lj: [0, 0.2, 0.5], coulomb: [0, 0.3, 0.8] };
  });
  simulation.setBonded(new BondedForces("bond fene", { 1: { k: 30, r0: 1.6, epsilon: 1, sigma: 0.95 } }));
  simulation.setBonded(new BondedForces("angle harmonic", { 1: { k: 20, thetaDegrees: 105 } }));
  simulation.setBonded(new BondedForces("dihedral harmonic", { 1: { k: 3, d: -1, n: 3 } }));
  simulation.setBonded(new BondedForces("improper harmonic", { 1: { k: 7, chiDegrees: 10 } }));
  const coefficients = { 1: { epsilon: 1, sigma: 1 }, 2: { epsilon: 0.5, sigma: 1.2, cutoff: 2 } };
  simulation.setPair(
    new PairForces(
      { cutoff: 3.2, coulomb: { kind: "long", cutoff: 3.2 }, mixing: "arithmetic", shift: true },
      coefficients,
    ),
  );
  return simulation;
}
