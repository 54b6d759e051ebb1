import { expect, it } from "vitest";
import { addScaled, cross, dot, norm, scale, subtract, type Vector3, vectorAt } from "../../src/core/vector.js";
import { GranularWall, Gravity, heatFlow, rotationalEnergy } from "../../src/dynamics/granular/index.js";
import type { Simulation } from "../../src/dynamics/simulation.js";
import { describeBackends } from "../support/backends.js";
import { type Ball, crowd, cube, largestDifference, massOf, motionOf, stage } from "./scene.js";

const SMOOTH = "tangential linear_nohistory 0 0";
const ROUGH =
  "hertz/material 2e3 0.6 0.3 tangential mindlin NULL 1 0.4 damping tsuji rolling sds 50 0.2 0.1 twisting marshall";
const [YOUNGS, POISSON] = [1e5, 0.3];
const MODULUS = YOUNGS / (2 * (1 - POISSON ** 2));

/** Two spheres that just touch, and close at this speed. */
const headOn = (speed: number, a = 0.5, b = 0.5): Ball[] => [
  { x: [-a, 0, 0], v: [speed, 0, 0], radius: a },
  { x: [b, 0, 0], radius: b },
];

/** Hertz: 2.943 times the deepest overlap, over the speed. */
function hertzTime(speed: number, a: number, b: number): number {
  const [mass, radius] = [1 / (1 / massOf(a) + 1 / massOf(b)), 1 / (1 / a + 1 / b)];
  return (2.943275 * ((15 * mass * speed ** 2) / (16 * MODULUS * Math.sqrt(radius))) ** 0.4) / speed;
}

function momenta({ world: { atoms } }: Simulation) {
  let [linear, angular]: Vector3[] = [
    [0, 0, 0],
    [0, 0, 0],
  ];
  for (const [row, mass] of atoms.mass.entries()) {
    const momentum = scale(vectorAt(atoms.v, row), mass);
    const spin = scale(vectorAt(atoms.real("omega"), row), 0.4 * mass * atoms.real("radius")[row] ** 2);
    linear = addScaled(linear, momentum, 1);
    angular = addScaled(addScaled(angular, spin, 1), cross(vectorAt(atoms.x, row), momentum), 1);
  }
  return { linear, angular };
}

describeBackends("granular physics", ["js"], (backend) => {
  it("a Hertz collision lasts as long as theory says", async () => {
    const duration = hertzTime(2, 0.5, 0.8);
    const law = `hertz/material ${YOUNGS} 0 ${POISSON} ${SMOOTH}`;
    const simulation = await stage(backend, { balls: headOn(2, 0.5, 0.8), law, dt: duration / 500 });
    await simulation.run(600);
    const { x, v } = simulation.world.atoms;
    const parted = (x[3] - x[0] - 1.3) / (v[3] - v[0]);
    expect((simulation.world.time - parted) / duration).toBeCloseTo(1, 4);
  });

  it.each([
    ["hooke 3e3 E", 0.9],
    ["hooke 3e3 E", 0.3],
    [`hertz/material ${YOUNGS} E ${POISSON}`, 0.7],
    [`hertz/material ${YOUNGS} E ${POISSON}`, 0.3],
  ])("%s gives the restitution %d across sizes and speeds", async (normal, restitution) => {
    for (const [speed, a, b] of [
      [1, 0.5, 0.5],
      [0.05, 0.1, 0.4],
      [3, 3, 1],
    ]) {
      const law = `${normal.replace("E", `${restitution}`)} ${SMOOTH} damping coeff_restitution`;
      const mass = 1 / (1 / massOf(a) + 1 / massOf(b));
      const duration = normal.startsWith("hooke") ? Math.PI * Math.sqrt(mass / 3e3) : hertzTime(speed, a, b);
      const simulation = await stage(backend, { balls: headOn(speed, a, b), law, dt: duration / 1000 });
      await simulation.run(1500);
      const { v } = simulation.world.atoms;
      expect((v[3] - v[0]) / speed).toBeCloseTo(restitution, 2);
    }
  });

  it.each([
    ["dmt", 4],
    ["jkr", 3],
  ])("%s holds on up to %dπγR", async (name, factor) => {
    const [gamma, radius] = [2, 0.5];
    const pullOff = factor * Math.PI * gamma * radius;
    const law = `${name} ${YOUNGS} 0 ${POISSON} ${gamma} ${SMOOTH}`;
    const simulation = await stage(backend, { balls: [{ x: [0, 0, radius - 1e-5], v: [0, 0, 1] }], dt: 1e-6 });
    const wall = new GranularWall({ law, shape: { planes: "z", lo: 0 } });
    simulation.addFix("wall", wall);
    let strongest = 0;
    do {
      strongest = Math.max(strongest, -simulation.world.atoms.f[2]);
      await simulation.run(name === "dmt" ? 2 : 40);
    } while (wall.perAtom(simulation)[0][0] === 1);
    expect(strongest / pullOff).toBeCloseTo(1, 2);
  });

  it("a crowd conserves momentum, angular momentum and heat", async () => {
    const simulation = await stage(backend, { balls: crowd(4), law: `${ROUGH} heat area 400`, dt: 1e-3 });
    const { atoms } = simulation.world;
    atoms.declare("temperature", { width: 1 });
    atoms.declare("heatflow", { width: 1, isCleared: true });
    atoms.real("temperature").set(Array.from(atoms.id, (id) => 300 + 5 * id));
    const specificHeat = [0.5, 2];
    simulation.addFix("warm", heatFlow({ specificHeat }));
    const heat = () =>
      atoms
        .real("temperature")
        .reduce((sum, t, row) => sum + t * atoms.mass[row] * specificHeat[atoms.type[row] - 1], 0);
    const before = {
      ...momenta(simulation),
      heat: heat(),
      temperatures: atoms.real("temperature").slice(),
      motion: motionOf(simulation),
    };
    await simulation.run(200);
    expect(largestDifference(motionOf(simulation), before.motion)).toBeGreaterThan(1);
    expect(largestDifference(atoms.real("temperature"), before.temperatures)).toBeGreaterThan(1);
    expect(norm(subtract(momenta(simulation).linear, before.linear))).toBeLessThan(1e-12);
    expect(norm(subtract(momenta(simulation).angular, before.angular))).toBeLessThan(1e-11);
    expect(heat() / before.heat).toBeCloseTo(1, 13);
  });

  it.each([
    ROUGH,
    "hooke/history 2e3 NULL 5 NULL 0.5 1",
    "hertz/history 8e3 NULL 50 NULL 0.5 1",
    "hertz 8e3 20 tangential mindlin_rescale/force 7e3 0.5 0.8",
  ])("a grazing impact on a wall gains no energy under %s", async (law) => {
    const balls = [1, 3, 10, 30, 60].flatMap((degrees, row) =>
      [-12, 0, 4, 12].map((spin, column): Ball => {
        const angle = (degrees * Math.PI) / 180;
        return {
          x: [2 * row, 2 * column, 0.5],
          v: [2 * Math.cos(angle), 0, -2 * Math.sin(angle)],
          omega: [0, spin, 0],
        };
      }),
    );
    const simulation = await stage(backend, { balls, dt: 5e-4 });
    simulation.addFix("floor", new GranularWall({ law, shape: { planes: "z", lo: 0 } }));
    await simulation.run(800);
    const { x, v } = simulation.world.atoms;
    const energy = (velocity: Vector3, spin: Vector3) => dot(velocity, velocity) + 0.1 * dot(spin, spin);
    for (const [row, ball] of balls.entries()) {
      expect(x[3 * row + 2]).toBeGreaterThan(0.5);
      const after = energy(vectorAt(v, row), vectorAt(simulation.world.atoms.real("omega"), row));
      expect(after).toBeLessThan(energy(ball.v ?? [0, 0, 0], ball.omega ?? [0, 0, 0]));
    }
  });

  it("the order of the spheres and the skin change nothing but rounding", async () => {
    const balls = crowd(4);
    const scene = { law: ROUGH, dt: 1e-3, box: cube(2.1, "p") };
    const forward = await stage(backend, { ...scene, balls });
    const backward = await stage(backend, { ...scene, balls: balls.toReversed(), skin: 0.03 });
    for (const simulation of [forward, backward]) await simulation.run(200);
    for (const column of ["v", "omega"]) {
      const reversed = balls.flatMap((_, row) => vectorAt(backward.world.atoms.real(column), balls.length - 1 - row));
      expect(largestDifference(forward.world.atoms.real(column), reversed)).toBeLessThan(1e-9);
    }
  });

  it("a sliding sphere comes to roll at 5/7 of its speed", async () => {
    const simulation = await stage(backend, { balls: [{ x: [0, 0, 0.5], v: [1, 0, 0] }], dt: 5e-4 });
    const law = "hertz/material 1e5 0.2 0.3 tangential mindlin NULL 1 0.5 damping coeff_restitution";
    simulation.addFix("floor", new GranularWall({ law, shape: { planes: "z", lo: 0 } }));
    simulation.addFix("pull", new Gravity({ magnitude: 10, direction: [0, 0, -1] }));
    await simulation.run(1000);
    expect(simulation.world.atoms.v[0]).toBeCloseTo(5 / 7, 6);
    expect(rotationalEnergy().scalar?.(simulation)).toBeCloseTo(0.2 * massOf(0.5) * (5 / 7) ** 2, 6);
  });
});
