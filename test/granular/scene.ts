import { onTestFinished } from "vitest";
import type { BackendChoice } from "../../src/backend/choose.js";
import { randomStream } from "../../src/core/random.js";
import type { Vector3 } from "../../src/core/vector.js";
import type { BoxShape } from "../../src/dynamics/box.js";
import { GranularPair, sphereIntegrator } from "../../src/dynamics/granular/index.js";
import { Simulation } from "../../src/dynamics/simulation.js";

export interface Ball {
  readonly x: Vector3;
  readonly v?: Vector3;
  readonly omega?: Vector3;
  readonly radius?: number;
  readonly type?: number;
}

export interface Scene {
  readonly balls: readonly Ball[];
  readonly law?: string | GranularPair;
  readonly dt: number;
  readonly box?: BoxShape;
  readonly skin?: number;
  readonly threads?: number;
}

export const massOf = (radius: number) => (4 / 3) * Math.PI * radius ** 3;
export const cube = (half: number, face: string): BoxShape => ({
  lo: [-half, -half, -half],
  hi: [half, half, half],
  boundary: [face, face, face],
});

/** Spheres of density 1, by default of radius 0.5, that move freely. There are two types. */
export async function stage(backend: BackendChoice, scene: Scene): Promise<Simulation> {
  const { balls, law, dt, box = cube(50, "f"), skin = 0.2, threads = 1 } = scene;
  const simulation = await Simulation.create({ units: "si", atomStyle: "sphere", box, types: 2, backend, threads });
  onTestFinished(() => simulation.close());
  if (balls.length > 0) {
    simulation.addAtoms({
      type: balls.map(({ type = 1 }) => type),
      x: balls.flatMap(({ x }) => x),
      v: balls.flatMap(({ v = [0, 0, 0] }) => v),
      omega: balls.flatMap(({ omega = [0, 0, 0] }) => omega),
      radius: balls.map(({ radius = 0.5 }) => radius),
      mass: balls.map(({ radius = 0.5 }) => massOf(radius)),
    });
  }
  simulation.world.dt = dt;
  simulation.world.neighbor.skin = skin;
  if (law) simulation.setPair(typeof law === "string" ? new GranularPair(law) : law);
  simulation.addFix("move", sphereIntegrator());
  return simulation;
}

/** A jostling, spinning cube of unequal spheres about the origin, 1 apart, many of which overlap. */
export function crowd(perEdge: number, seed = 1): Ball[] {
  const random = randomStream(seed, "crowd");
  const spread = (size: number) => size * (random.uniform() - 0.5);
  const vector = (size: number): Vector3 => [spread(size), spread(size), spread(size)];
  const along = (index: number) => (Math.floor(index) % perEdge) - (perEdge - 1) / 2 + spread(0.05);
  return Array.from({ length: perEdge ** 3 }, (_, k) => ({
    x: [along(k), along(k / perEdge), along(k / perEdge ** 2)],
    v: vector(3),
    omega: vector(6),
    radius: 0.51 + spread(0.06),
    type: 1 + (k % 2),
  }));
}

/** Velocities and spins. */
export const motionOf = ({ world: { atoms } }: Simulation) => [...atoms.v, ...atoms.real("omega")];

export const largestDifference = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  a.length === b.length ? Array.from(a).reduce((most, x, k) => Math.max(most, Math.abs(x - b[k])), 0) : Infinity;
