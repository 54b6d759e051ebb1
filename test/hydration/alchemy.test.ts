import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { type Backend, chooseBackend, NATIVE_OR_JS } from "../../src/backend/choose.js";
import { orthogonalCell } from "../../src/core/cell.js";
import { buildSimulation } from "../../src/dynamics/molecular/build.js";
import { resolveSettings } from "../../src/dynamics/molecular/settings.js";
import { coupled } from "../../src/hydration/alchemy/coupled.js";
import { frameEnergies } from "../../src/hydration/alchemy/frame-energies.js";
import { planAlchemy } from "../../src/hydration/alchemy/plan.js";
import { nextSegments } from "../../src/hydration/alchemy/rounds.js";
import type { Coupling } from "../../src/hydration/alchemy/states.js";
import { readSegment } from "../../src/hydration/alchemy/windows.js";
import { type Conditions, type Mixture, readRecipe, topologyOf } from "../../src/hydration/recipe.js";
import { liquidSettings } from "../../src/hydration/sampler.js";
import { describeBackends } from "../support/backends.js";
import { fixture, scratchFile } from "../support/files.js";
import { groText, moleculeFiles, topologyText } from "../support/gromacs.js";

const EDGE = 12.5;
const CHARGES = [0.5, -0.3, 0.1, 0.2, -0.4, 0.3];
const CHAIN = CHARGES.map((_, k) => ["C", 1.3 * k, 0.8 * (k % 2), 0] as const);
/** Its ends are farther apart than the cut-off, and than half the box. */
const chain = (charges = CHARGES) =>
  moleculeFiles(
    topologyText(
      "[ defaults ]\n1 2\n[ atomtypes ]\nC 6 12 0 A 0.34 0.4",
      `[ atoms ]\n${charges.map((q, k) => `${k + 1} C 1 MOL C 1 ${q}`).join("\n")}
[ bonds ]\n${[1, 2, 3, 4, 5].map((k) => `${k} ${k + 1} 1 0.15 1e5`).join("\n")}`,
    ),
    groText(CHAIN),
  );

/** Three waters: one inside the solute's core, one in the switch, and one across the boundary. */
async function system(vdwModifier: "force-switch" | "potential-switch") {
  const { rules, solute, solvents, conditions } = await readRecipe(
    { solute: chain(), cutoffA: 5, vdwModifier },
    2,
    false,
  );
  const [water] = solvents;
  const oxygens = [
    [2.5, 0.5, 2.7],
    [1.3, 5.4, 0.3],
    [10.7, 9.9, 11.4],
  ];
  const x = Float64Array.from([
    ...CHAIN.flatMap(([, ...xyz]) => xyz),
    ...oxygens.flatMap((at) => [...water.shapeA].map((along, k) => along + at[k % 3])),
  ]);
  const free = { ...water, count: 3, model: { ...water.model, constraints: [] } };
  return { x, conditions, solution: { rules, components: [solute, free], volumeA3: EDGE ** 3 } };
}

async function inState(
  solution: Mixture,
  conditions: Conditions,
  state: Coupling,
  x: Float64Array,
  backend: Backend,
  edge = EDGE,
) {
  const mixture = coupled(solution, conditions, state);
  const given = { ...liquidSettings(conditions, EDGE ** 3), dispersionCorrection: false };
  const simulation = buildSimulation(topologyOf(mixture), x, resolveSettings(given, orthogonalCell(edge)), {}, backend);
  for (const part of mixture.moreForces ?? []) simulation.addFix(part.style, part);
  await simulation.run(0);
  const { tally, atoms } = simulation.world;
  const virial = tally.totalVirial(0) + tally.totalVirial(1) + tally.totalVirial(2);
  const found = { energy: simulation.thermo().potentialEnergy, forces: atoms.f.slice(), virial };
  simulation.close();
  return found;
}

const STATES = [
  [0, 0],
  [0, 0.3],
  [0, 0.999999],
  [0, 1],
  [0.4, 1],
  [1, 1],
].map(([charge, lennardJones]) => ({ charge, lennardJones }));

describeBackends("a solute that is switched off", ["js"], (name) => {
  it.each(["potential-switch", "force-switch"] as const)(
    "has in the dynamics the energies that MBAR gets, with a %s",
    async (modifier) => {
      const backend = await chooseBackend({ backend: name, threads: 1 }, NATIVE_OR_JS);
      const { x, conditions, solution } = await system(modifier);
      const [[volume, ...expected]] = await frameEnergies(
        solution,
        conditions,
        STATES,
        backend,
      )([{ positionsA: x, cell: orthogonalCell(EDGE) }]);
      const found = [];
      for (const state of STATES) found.push((await inState(solution, conditions, state, x, backend)).energy);
      expect([volume, expected[0]]).toEqual([EDGE ** 3, 0]);
      // The real-space sum leaves out 1e-5 of the pairs beyond its cut-off.
      expect(found.map((energy) => energy - found[0])).toEqual(expected.map((energy) => expect.closeTo(energy, 3)));
      expect(found[2]).toBeCloseTo(found[3], 3);
    },
  );

  it.each(["potential-switch", "force-switch"] as const)(
    "has the forces and the virial of its energy, with a %s",
    async (modifier) => {
      const backend = await chooseBackend({ backend: name, threads: 1 }, NATIVE_OR_JS);
      const { x, conditions, solution } = await system(modifier);
      const at = (positions: Float64Array, edge?: number) =>
        inState(solution, conditions, STATES[1], positions, backend, edge);
      const [{ forces, virial }, direction, step] = [await at(x), x.map((_, k) => Math.sin(5 * k)), 1e-5];
      const moved = async (by: number) => (await at(x.map((along, k) => along + by * direction[k]))).energy;
      const stretched = async (by: number) =>
        (
          await at(
            x.map((along) => along * (1 + by)),
            EDGE * (1 + by),
          )
        ).energy;
      const push = forces.reduce((total, f, k) => total + f * direction[k], 0);
      expect(((await moved(-step)) - (await moved(step))) / (2 * step)).toBeCloseTo(push, 4);
      expect(((await stretched(-step)) - (await stretched(step))) / (2 * step)).toBeCloseTo(virial, 3);
    },
  );
});

it("gives a soft core its formula", async () => {
  const { conditions, solution } = await system("potential-switch");
  // One oxygen exactly on the first carbon, and the rest far apart.
  const [solute, water] = solution.components;
  const lone = { ...solute, type: { name: "C", atoms: solute.type.atoms.slice(0, 1) } };
  const pair = { ...solution, components: [lone, { ...water, count: 1 }] };
  const energiesAt = async (r: number) => {
    const positionsA = Float64Array.from([r, 0, 0, ...water.shapeA]);
    const [row] = await frameEnergies(pair, conditions, [STATES[1]], { kind: "js", name: "js" })([
      { positionsA, cell: orthogonalCell(EDGE) },
    ]);
    return row[1];
  };
  const [sigma, epsilon] = [(3.4 + 3.15061) / 2, Math.sqrt(0.4 * 0.636386) / 4.184];
  for (const r of [0, 2, 4]) {
    const s = (r / sigma) ** 6 + 0.5 * 0.7;
    expect(await energiesAt(r)).toBeCloseTo(0.3 * 4 * epsilon * (1 / s ** 2 - 1 / s), 10);
  }
});

describe("the windows", () => {
  it("switch on the cores before the charges, with more steps for an ion and none without charges", async () => {
    const statesOf = async (charges: number[]) => (await planAlchemy({ solute: chain(charges) })).states;
    const [none, ion] = [await statesOf([0, 0, 0, 0, 0, 0]), await statesOf([1, 0, 0, 0, 0, 0])];
    expect([none[0], none.at(-1), ion.at(-1)]).toEqual([STATES[0], STATES[3], STATES[5]]);
    expect(ion.every(({ charge, lennardJones }) => charge === 0 || lennardJones === 1)).toBe(true);
    expect(ion.length - none.length).toBeGreaterThan(8);
  });

  it("get time in proportion to their spread, until the target or the limit", () => {
    const variances = [16, 16, 16, 1, 1, 1].map((part) => (part * 0.04) / 51);
    const after = (errorKcalPerMol: number, mostSegments = 1e4) =>
      nextSegments([100, 100, 100, 100, 100, 100], { error: 0.4, variances }, { errorKcalPerMol, mostSegments }) ?? [];
    const next = after(0.23);
    expect(next[0] / next[5]).toBeCloseTo(4, 0);
    expect(2 * Math.sqrt(variances.reduce((total, own, k) => total + (own * 100) / next[k], 0))).toBeLessThan(0.23);
    expect([after(0.4), after(0.1, 600), after(0.1, 610).reduce((a, b) => a + b)]).toEqual([[], [], 610]);
  });

  it("read version 1 of their segments, and name a damaged one", async () => {
    const file = fixture("solvation", "segment.v1.json");
    expect((await readSegment(file, 3))[0]).toEqual([8000.5, 0, 1.25, -7.5]);
    const cut = scratchFile("1.json", readFileSync(file, "utf8").slice(0, 40));
    await expect(readSegment(cut, 3)).rejects.toThrow(/1.json: this has been damaged/);
  });
});
