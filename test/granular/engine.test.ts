import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import type { BackendChoice } from "../../src/backend/choose.js";
import {
  contactCount,
  freeze,
  GranularPair,
  GranularWall,
  Gravity,
  heatFlow,
  pairContacts,
} from "../../src/dynamics/granular/index.js";
import { every } from "../../src/dynamics/output/observer.js";
import { Region } from "../../src/dynamics/region.js";
import { loadRestart, restore } from "../../src/dynamics/restart.js";
import type { Simulation } from "../../src/dynamics/simulation.js";
import { registerSubmodel } from "../../src/granular/index.js";
import { describeBackends, hasNative } from "../support/backends.js";
import { scratchFolder } from "../support/files.js";
import { crowd, cube, largestDifference, motionOf, stage } from "./scene.js";

const TURNING = "rolling sds 50 0.2 0.1 twisting marshall";
const ROUGH = `hertz/material 2e3 0.6 0.3 tangential mindlin NULL 1 0.4 damping tsuji ${TURNING}`;
const MDR = "mdr 2e3 0.3 30 0.3 0.9 0.2 damping mdr 1 tangential linear_history 200 0.5 0.4 heat area 9";

/** Between them they have every submodel. */
const LAWS = [
  "hooke 300 0.7 tangential linear_history 200 0.5 0.4 damping coeff_restitution twisting sds 9 0.1 0.02 heat area 9",
  `hooke 300 1 tangential linear_history 0 0.5 0.4 damping mass_velocity ${TURNING} synchronized_verlet`,
  "hertz 2e3 0.5 tangential linear_nohistory 2 0.3 damping velocity twisting marshall limit_damping",
  "hertz 2e3 30 tangential mindlin_rescale 2e3 0.8 0.6 heat radius 3 synchronized_verlet",
  `dmt 2e3 20 0.3 0.1 tangential mindlin/force NULL 1 0.4 ${TURNING}`,
  `jkr 2e3 20 0.3 1 tangential mindlin_rescale/force NULL 1 0.4 ${TURNING} heat radius 3`,
  ROUGH,
  MDR,
  MDR.replace("mdr 1", "mdr 2").replace("0.3 0.9", "0 0.3"),
  "hooke 300 NULL 5 NULL 0.3 1",
  "hooke/history 300 NULL 0 4 0.3 1 limit_damping",
  "hertz/history 2e3 1e3 30 20 0.3 1",
];

/** A warm crowd, one of which is frozen, in a box that turns and rises, under gravity. */
async function tumbler(backend: BackendChoice, law: string, perEdge = 3, threads = 1): Promise<Simulation> {
  const simulation = await stage(backend, { balls: crowd(perEdge), law, dt: 2e-3, skin: 0.05, threads });
  simulation.edit(({ atoms, groups }) => {
    atoms.declare("temperature", { width: 1 });
    atoms.declare("heatflow", { width: 1, isCleared: true });
    atoms.real("temperature").set(Array.from(atoms.id, (id) => id % 7));
    groups.set("still", 2);
    atoms.mask[4] |= 2;
  });
  const half = perEdge / 2;
  const rotate = {
    angle: { at: (step: number) => (2e-3 * step) / perEdge },
    point: [0.1, 0, 0],
    axis: [1, 2, 3],
  } as const;
  const shape = new Region({ kind: "block", ...cube(half, "f") }, { rotate, move: [{ at: (step) => 1e-4 * step }] });
  simulation.addFix("box", new GranularWall({ law: law.replace(" synchronized_verlet", ""), shape, temperature: 9 }));
  simulation.addFix("pull", new Gravity({ magnitude: 5, direction: [0, 1, -2] }));
  simulation.addFix("hold", freeze("still"));
  simulation.addFix("warm", heatFlow({ specificHeat: 0.7 }));
  return simulation;
}

function stateOf(simulation: Simulation): number[] {
  const { atoms } = simulation.world;
  const wall = simulation.fixes.get("box")?.perAtom?.(simulation) ?? [];
  return [motionOf(simulation), atoms.real("radius"), atoms.real("temperature"), ...wall].flatMap((part) => [...part]);
}

async function after(steps: number, making: Promise<Simulation>): Promise<Simulation> {
  const simulation = await making;
  await simulation.run(steps);
  return simulation;
}

const oracle = new Map<string, Promise<number[]>>();

describeBackends("the native kernel", [], (backend) => {
  it.each(LAWS)("follows the TypeScript one under %s", async (law) => {
    if (!oracle.has(law)) oracle.set(law, after(100, tumbler("js", law)).then(stateOf));
    const expected = (await oracle.get(law)) ?? [];
    expect(largestDifference(stateOf(await after(100, tumbler(backend, law))), expected)).toBeLessThan(1e-7);
  });
});

describe.runIf(hasNative)("several blocks of spheres", () => {
  it.each([ROUGH, MDR])("give the same digits on any number of threads under %s", async (law) => {
    const one = stateOf(await after(20, tumbler("native", law, 14)));
    expect(largestDifference(stateOf(await after(20, tumbler("native", law, 14, 3))), one)).toBe(0);
  });

  it("meet across their edges and a tilted periodic box as in TypeScript, with mixed types", async () => {
    const run = async (backend: BackendChoice) => {
      const law = new GranularPair().setLaw(1, 1, ROUGH).setLaw(2, 2, ROUGH.replace("2e3", "5e3"));
      const box = { ...cube(6.5, "p"), tilt: [1, -2, 3] } as const;
      const simulation = await stage(backend, { balls: crowd(13), law, box, dt: 2e-3, skin: 0.05 });
      simulation.computes.set("stress", { needsAtomTally: true });
      await simulation.run(12);
      const { virial, atomVirial } = simulation.world.tally;
      const contacts = pairContacts(["first", "second", "force", "p1"]).local?.(simulation) ?? [];
      return [motionOf(simulation), virial.pair, atomVirial.pair ?? [], ...contacts].flatMap((part) => [...part]);
    };
    expect(largestDifference(await run("native"), await run("js"))).toBeLessThan(1e-8);
  });
});

describeBackends("a granular run", ["js"], (backend) => {
  it.each([ROUGH, MDR, LAWS[5]])("goes on from a restart file to the last bit under %s", async (law) => {
    const path = join(scratchFolder(), "restart");
    await (await after(30, tumbler(backend, law))).writeRestart(path);
    const resumed = await tumbler(backend, law);
    restore(resumed, await loadRestart(path));
    await resumed.run(30);
    expect(largestDifference(stateOf(resumed), stateOf(await after(60, tumbler(backend, law))))).toBe(0);
  });

  it.each([ROUGH, MDR])("is not changed by looking at its contacts under %s", async (law) => {
    const watched = await tumbler(backend, law);
    const rows: number[] = [];
    const look = () => void rows.push(pairContacts(["force"]).local?.(watched)[0].length ?? 0);
    watched.observers.set("look", every(3, look));
    await watched.run(40);
    expect(Math.min(...rows)).toBeGreaterThan(3);
    expect(largestDifference(stateOf(watched), stateOf(await after(40, tumbler(backend, law))))).toBe(0);
  });

  it("pads the extra outputs of types that have fewer, and counts contacts", async () => {
    const plain = "hooke 100 0 tangential linear_nohistory 0 0";
    const law = new GranularPair(plain).setLaw(1, 2, `${plain} heat radius 2`);
    const balls = [0, 0.98, 1.96].map((x, k) => ({ x: [x, 0, 0] as const, type: k === 0 ? 2 : 1 }));
    const simulation = await stage(backend, { balls, law, dt: 1e-3 });
    simulation.world.atoms.declare("temperature", { width: 1 });
    simulation.world.atoms.declare("heatflow", { width: 1, isCleared: true });
    simulation.world.atoms.real("temperature").set([10, 30, 70]);
    await simulation.run(0);
    const heat = expect.closeTo(2 * 2 * Math.sqrt(0.25 * 0.02) * 20, 12);
    const columns = pairContacts(["first", "second", "p13", "heatFlow"]).local?.(simulation);
    expect(columns?.map((column) => [...column])).toEqual([
      [1, 2],
      [2, 3],
      [heat, 0],
      [heat, 0],
    ]);
    expect([...(contactCount().perAtom?.(simulation)[0] ?? [])]).toEqual([1, 2, 1]);
    expect(() => pairContacts(["p14"]).local?.(simulation)).toThrow("p1 to p13");
  });
});

it("runs a registered submodel on the js back end, says so, and gives its outputs by name", async () => {
  onTestFinished(
    registerSubmodel({
      role: "damping",
      name: "steady",
      coefficients: [{ name: "viscosity" }],
      outputs: ["power"],
      create: ({ viscosity }) => ({
        coefficient({ normalVelocity }, _, { outputs }) {
          outputs[0] = viscosity * normalVelocity ** 2;
          return viscosity;
        },
      }),
    }),
  );
  const law = "hertz 2e3 0.5 tangential mindlin 1e3 1 0.4 damping";
  const own = await tumbler("auto", `${law} steady 0.5`);
  expect((await own.run(20)).backend).toBe("js");
  expect(own.warnings.join()).toContain('"damping steady" is written in TypeScript');
  expect(motionOf(own)).toEqual(motionOf(await after(20, tumbler("js", `${law} velocity`))));
  expect(Math.min(...(pairContacts(["power"]).local?.(own)[0] ?? []))).toBeGreaterThan(0);
  expect((own.fixes.get("box") as GranularWall).columnNames[8]).toBe("power");
});
