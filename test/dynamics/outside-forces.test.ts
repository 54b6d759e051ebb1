import { expect, it } from "vitest";
import { randomStream } from "../../src/core/random.js";
import { mean, standardDeviation } from "../../src/core/statistics.js";
import * as md from "../../src/dynamics/index.js";
import { describeBackends } from "../support/backends.js";
import { runText } from "../support/dynamics.js";
import { cube } from "./systems.js";

const OPEN = { boundary: ["f", "f", "f"] };
const STRENGTH = { epsilon: 1.3, sigma: 0.9, cutoff: 2.4 };
const counted = { countsEnergy: true };
const ball = (radius: number) =>
  new md.Region({ kind: "sphere", center: [(2.5 * radius) / 3.2, (2.5 * radius) / 3.2, (2.5 * radius) / 3.2], radius });

/** Each is made for a system whose lengths are stretched by `s`, which is what a virial is the slope against. */
const WALLS: Record<string, (s: number) => md.Part> = Object.fromEntries(
  (["lj93", "lj126", "lj1043", "harmonic"] as const).flatMap((law) => {
    const shared = { law, ...counted, countsVirial: true };
    const region = (s: number) =>
      md.Region.joined("intersect", [
        ball(3.2 * s),
        new md.Region({ kind: "block", lo: [0, 0, 0], hi: [5 * s, 5 * s, 5 * s] }),
      ]);
    return [
      [
        `wall/${law}`,
        (s: number) =>
          md.flatWalls({
            ...shared,
            walls: [
              { face: "xlo", position: 0.2 * s, ...STRENGTH },
              { face: "zhi", position: 5 * s, ...STRENGTH },
            ],
          }),
      ],
      [`wall/region ${law}`, (s: number) => md.regionWall({ ...shared, ...STRENGTH, region: region(s) })],
    ];
  }),
);
const OTHERS: Record<string, () => md.Part> = {
  "a spherical indenter": () =>
    md.indenter({ ...counted, stiffness: 3, shape: "sphere", center: [2, 2, 2], radius: 1.7 }),
  "a hollow cylinder": () =>
    md.indenter({
      ...counted,
      stiffness: 3,
      shape: "cylinder",
      axis: 1,
      center: [2, 0, 2],
      radius: 0.7,
      contains: true,
    }),
  "a flat indenter": () => md.indenter({ ...counted, stiffness: 3, shape: "plane", axis: 2, center: [0, 0, 2.6] }),
  "a tether": () => md.spring({ ...counted, stiffness: 3, point: [1, undefined, 4], length: 0.5 }),
  "a coupling spring": () =>
    md.spring({ ...counted, stiffness: 3, point: [1, 0, 0], length: 0.5, group: "first", partner: "rest" }),
  "springs to the start": () => md.selfSpring({ ...counted, stiffness: 3, axes: [true, false, true] }),
  "an added force": () => md.imposedForce({ ...counted, mode: "add", force: [1, -2, 3] }),
};

describeBackends("outside forces", ["js"], (backend) => {
  const { uniform } = randomStream(3, "outside forces");
  const [x, direction] = [
    Array.from({ length: 24 }, () => 1.2 + 2.6 * uniform()),
    Array.from({ length: 24 }, () => uniform() - 0.5),
  ];
  const measure = async (fix: md.Part, place: (value: number, k: number) => number) => {
    const simulation = await md.Simulation.create({ box: cube(6, OPEN), backend, threads: 1, types: 2 });
    for (const type of [1, 2]) simulation.setMass(type, type);
    simulation.addAtoms({ x: x.map((value) => value + 0.2), type: [1, 2, 1, 2, 1, 1, 2, 1] });
    md.defineGroup(simulation, "first", (row) => row < 3);
    md.defineGroup(simulation, "rest", (row) => row >= 3);
    simulation.addFix("tested", fix);
    simulation.alter(({ atoms }) => atoms.x.set(x.map(place)));
    await simulation.run(0);
    const [{ potentialEnergy, pressure, volume }, { f }] = [simulation.thermo(), simulation.world.atoms];
    simulation.close();
    return {
      energy: potentialEnergy,
      virial: 3 * pressure * volume,
      push: direction.reduce((total, d, k) => total + d * f[k], 0),
    };
  };
  const h = 1e-6;

  it.each(Object.entries({ ...WALLS, ...OTHERS }))("of %s are the slope of the energy", async (name, make) => {
    const [here, ahead, behind] = await Promise.all(
      [0, h, -h].map((by) => measure(make(1), (value, k) => value + by * direction[k])),
    );
    expect(Math.abs(here.push)).toBeGreaterThan(1e-3);
    expect((behind.energy - ahead.energy) / (2 * h * here.push)).toBeCloseTo(1, 5);
    if (!(name in WALLS)) return;
    const [larger, smaller] = await Promise.all([1 + h, 1 - h].map((s) => measure(make(s), (value) => value * s)));
    expect((smaller.energy - larger.energy) / (2 * h * here.virial)).toBeCloseTo(1, 5);
  });

  const [g, solid, water, viscosity] = [9.81, 2500, 1000, 1e-3];
  const settle = async (drag: "stokes" | "difelice", radius: number, dt: number, perEdge = 1, side = 100 * radius) => {
    const simulation = await md.Simulation.create({
      units: "si",
      atomStyle: "sphere",
      box: cube(side),
      backend,
      threads: 1,
    });
    const sites = Array.from(
      { length: 3 * perEdge ** 3 },
      (_, k) => ((Math.floor(Math.floor(k / 3) / perEdge ** (k % 3)) % perEdge) * side) / perEdge,
    );
    simulation.addAtoms({ x: sites, radius, mass: (4 / 3) * Math.PI * radius ** 3 * solid });
    const fluid = md.fluid({ drag, density: water, viscosity, flow: [0.01 * radius, 0, 0], cellSize: side });
    simulation.addFix("move", md.sphereIntegrator());
    simulation.addFix("pull", new md.Gravity({ magnitude: g, direction: [0, 0, -1] }));
    simulation.addFix("water", fluid);
    simulation.setTimestep(dt);
    await simulation.run(300);
    const { v } = simulation.world.atoms;
    return {
      speed: -v[2],
      drift: v[0] / (0.01 * radius),
      voidFraction: fluid.scalar?.(simulation) ?? 0,
      warnings: simulation.warnings,
    };
  };

  it("let a small sphere sink at Stokes's velocity, and drift with the flow", async () => {
    const { speed, drift, warnings } = await settle("stokes", 2e-5, 2e-5);
    expect(speed / ((2 * (solid - water) * g * 2e-5 ** 2) / (9 * viscosity))).toBeCloseTo(1, 9);
    expect(drift).toBeCloseTo(1, 9);
    expect(warnings).toEqual([]);
  });

  it.each([
    [1, 0.1, 5e-3],
    [3, 0.008, 1.5e-3],
  ])("balance the weight of %d³ spheres with Di Felice's drag", async (perEdge, side, dt) => {
    const radius = 1e-3;
    const [volume, { speed, voidFraction }] = [
      (4 / 3) * Math.PI * radius ** 3,
      await settle("difelice", radius, dt, perEdge, side),
    ];
    const epsilon = 1 - ((perEdge ** 3 - 1) * volume) / side ** 3;
    const reynolds = (2 * radius * water * epsilon * speed) / viscosity;
    const chi = 3.7 - 0.65 * Math.exp(-0.5 * (1.5 - Math.log10(reynolds)) ** 2);
    const drag =
      0.5 * (0.63 + 4.8 / Math.sqrt(reynolds)) ** 2 * water * Math.PI * radius ** 2 * speed ** 2 * epsilon ** (2 - chi);
    expect(voidFraction).toBeCloseTo(epsilon, 12);
    expect(drag / ((solid - water) * volume * g)).toBeCloseTo(1, 6);
  });
});

it("warns where Stokes's drag does not hold, and stops where the drag is unstable", async () => {
  const grain = (fix: string) =>
    `units si\natom_style sphere\nregion b block 0 9 0 9 0 9\ncreate_box 1 b\ncreate_atoms 1 single 1 1 1\nfix 1 all nve/sphere\ntimestep 0.01\n${fix}\nrun 2`;
  expect((await runText(grain("fix 2 all fluid stokes 1 0.01 flow 1 0 0"))).warnings.join()).toMatch(
    /Reynolds number is above 1/,
  );
  await expect(runText(grain("fix 2 all fluid stokes 1 100"))).rejects.toThrow(/over twice the time/);
});

it("gives the kinetic energy its canonical mean and spread under stochastic rescaling", async () => {
  const simulation = await md.Simulation.create({ box: cube(9), threads: 1 });
  simulation.setMass(1, 1);
  simulation.addAtoms({ x: [1, 1, 1, 2, 2, 2, 3, 3, 3] });
  md.createVelocities(simulation, 1);
  simulation.addFix("bath", md.rescalingThermostat({ method: "csvr", temperature: 2, dampingTime: 0.002 }));
  const seen: number[] = [];
  simulation.observers.set(
    "look",
    md.every(1, () => void seen.push(simulation.thermo().temperature)),
  );
  await simulation.run(2000);
  // Six degrees of freedom: the relative variance is 2/6. The bounds are four standard errors.
  expect(Math.abs(mean(seen) - 2)).toBeLessThan(0.11);
  expect(Math.abs(standardDeviation(seen) - 2 / Math.sqrt(3))).toBeLessThan(0.11);
});

it("minimises with a wall whose energy is not shown", async () => {
  const { simulation } =
    await runText(`boundary f p p\nregion b block 0 9 0 9 0 9\ncreate_box 1 b\nmass 1 1\ncreate_atoms 1 single 1.5 1 1
fix w all wall/harmonic xlo 0 3 0 2\nfix p all addforce -1.2 0 0\nminimize 0 1e-10 100 1000`);
  expect(simulation?.world.atoms.x[0]).toBeCloseTo(2 - 1.2 / (2 * 3), 8);
});
