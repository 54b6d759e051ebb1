import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { mean } from "../../src/core/statistics.js";
import { norm, subtract, vectorAt } from "../../src/core/vector.js";
import { cellRescaling } from "../../src/dynamics/fixes/cell-rescaling.js";
import {
  createVelocities,
  every,
  type GromacsOptions,
  gromacsEnergies,
  langevin,
  nve,
  readGromacs,
  readRestart,
  type Simulation,
  writeData,
} from "../../src/dynamics/index.js";
import { describeBackends, hasNative } from "../support/backends.js";
import { scratchFolder } from "../support/files.js";
import { groText, moleculeFiles, topologyText } from "../support/gromacs.js";

const KJ = 1 / 4.184;
const COULOMB = 1389.35458 * KJ;
const BOLTZMANN = 0.0019872043;
const radians = (degrees: number) => (degrees * Math.PI) / 180;

const head = (defaults = "1 2 yes 0.5 0.8", more = "") =>
  `[ defaults ]\n${defaults}\n[ atomtypes ]\nA 6 12 0 A 0.3 0.4\nB 6 12 0 A 0.2 0.9\n${more}`;
const ATOMS = "[ atoms ]\n1 A 1 MOL C1 1 0.3\n2 B 1 MOL C2 1 -0.1\n3 B 1 MOL C3 1 0.2\n4 B 1 MOL C4 1 -0.4\n";
const BONDS = "[ bonds ]\n1 2 1 0.15 0\n2 3 1 0.15 0\n3 4 1 0.15 0\n";
/** Bonds of 1.5 Å at right angles, with this torsion. */
const elbow = (degrees: number): [string, number, number, number][] => [
  ["C1", 1.5, 0, 0],
  ["C2", 0, 0, 0],
  ["C3", 0, 0, 1.5],
  ["C4", 1.5 * Math.cos(radians(degrees)), 1.5 * Math.sin(radians(degrees)), 1.5],
];
/** The distance between the ends at a torsion of 90°. */
const ENDS = 1.5 * Math.sqrt(3);
const lj = (sigma: number, epsilon: number, r = ENDS) => 4 * epsilon * KJ * ((sigma / r) ** 12 - (sigma / r) ** 6);

async function energiesOf(top: string, gro = groText(elbow(90)), options: GromacsOptions = { vacuum: true }) {
  const { topology, structure } = moleculeFiles(top, gro);
  return gromacsEnergies(topology, structure, { threads: 1, vdwModifier: "none", ...options });
}
const termsOf = async (...args: Parameters<typeof energiesOf>) => (await energiesOf(...args)).termsKcalPerMol;

function open(top: string, gro: string, options: GromacsOptions) {
  const { topology, structure } = moleculeFiles(top, gro);
  return readGromacs(topology, structure, { threads: 1, ...options });
}

const ALL_TERMS = `${ATOMS}[ bonds ]\n1 2 1 0.14 2e5\n2 3 1 0.15 1e5\n3 4 1 0.16 3e5\n[ angles ]\n1 2 3 1 100 400
[ dihedrals ]\n1 2 3 4 1 30 5 3\n1 2 3 4 3 1 2 3 4 5 6\n1 2 3 4 2 -170 40\n1 2 3 4 4 180 4 2\n[ pairs ]\n1 4 1\n`;

describeBackends("the terms of a GROMACS topology", ["js"], (backend) => {
  it("follow their formulas at any torsion", () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: -179, max: 180 }), async (degrees) => {
        const terms = await termsOf(topologyText(head(), ALL_TERMS), groText(elbow(degrees)), {
          vacuum: true,
          backend,
        });
        const [phi, twist] = [radians(degrees), radians(((degrees + 170 + 180) % 360) - 180)];
        const r = 1.5 * Math.sqrt(3 - 2 * Math.cos(phi));
        const expected = {
          bonds: 0.5 * 5e5 * 0.01 ** 2 * KJ,
          angles: 0.5 * 400 * radians(10) ** 2 * KJ,
          properDihedrals: 5 * (1 + Math.cos(3 * phi - radians(30))) * KJ,
          ryckaertBellemans:
            [1, 2, 3, 4, 5, 6].reduce((total, c, n) => total + c * Math.cos(phi - Math.PI) ** n, 0) * KJ,
          harmonicImpropers: 0.5 * 40 * twist ** 2 * KJ,
          periodicImpropers: 4 * (1 + Math.cos(2 * phi - Math.PI)) * KJ,
          lennardJones14: 0.5 * lj(2.5, 0.6, r),
          coulomb14: (0.8 * COULOMB * 0.3 * -0.4) / r,
          lennardJones: 0,
          coulomb: 0,
        };
        for (const [name, value] of Object.entries(expected))
          expect(terms[name as keyof typeof expected], name).toBeCloseTo(value, 4);
      }),
      { numRuns: 3, seed: 9, examples: [[60]] },
    ));

  it.each(["potential-switch", "force-switch"] as const)(
    "have forces that are minus the gradient, with %s",
    async (vdwModifier) => {
      const second = elbow(-70).map(([name, x, y, z]) => [name, x + 3.5, y + 3, z + 1] as const);
      const options = { backend, vdwModifier, cutoffA: 6, switchA: 3, meshSize: [12, 12, 12] } as const;
      const simulation = await open(
        topologyText(head(), ALL_TERMS, { count: 2 }),
        groText([...elbow(50), ...second], 12),
        options,
      );
      const direction = Array.from({ length: 24 }, (_, k) => Math.sin(7 * k));
      const energyAfter = async (step: number) => {
        simulation.alter(({ atoms }) => atoms.x.set(atoms.x.map((x, k) => x + step * direction[k])));
        await simulation.run(0);
        return simulation.thermo().potentialEnergy;
      };
      await energyAfter(0);
      const push = simulation.world.atoms.f.reduce((total, f, k) => total + f * direction[k], 0);
      expect(((await energyAfter(-1e-5)) - (await energyAfter(2e-5))) / 2e-5).toBeCloseTo(push, 5);
    },
  );
});

describe("Lennard-Jones switches", () => {
  const dimer = (r: number, options: GromacsOptions) =>
    energiesOf(
      topologyText(head(), "[ atoms ]\n1 A 1 MOL C 1 0", { count: 2 }),
      groText([
        ["C", 0, 0, 0],
        ["C", r, 0, 0],
      ]),
      { switchA: 4, cutoffA: 6, dispersionCorrection: true, meshSize: [8, 8, 8], ...options },
    );

  it("halve the potential half-way, or keep the force inside and end at zero", async () => {
    expect((await dimer(5, { vdwModifier: "potential-switch" })).termsKcalPerMol.lennardJones).toBeCloseTo(
      lj(3, 0.4, 5) / 2,
      12,
    );
    const [inside, plain, edge] = [
      await dimer(3.5, { vdwModifier: "force-switch" }),
      await dimer(3.5, {}),
      await dimer(5.9999, { vdwModifier: "force-switch" }),
    ];
    expect(inside.forcesKcalPerMolA[0]).toBeCloseTo(plain.forcesKcalPerMolA[0], 12);
    expect(Math.abs(edge.termsKcalPerMol.lennardJones) + Math.abs(edge.forcesKcalPerMolA[0])).toBeLessThan(1e-9);
  });

  it("leave a dispersion correction that is the integral of what they take", async () => {
    const [c6, perVolume] = [4 * 0.4 * KJ * 3 ** 6, (4 * Math.PI * 2) / 30 ** 3];
    const beyond = -c6 / (3 * 6 ** 3);
    const between = mean(
      Array.from({ length: 1000 }, (_, k) => (k + 0.5) / 1000).map(
        (t) => (-2 * c6 * t ** 3 * (10 - 15 * t + 6 * t * t)) / (4 + 2 * t) ** 4,
      ),
    );
    const correction = async (options: GromacsOptions) =>
      (await dimer(5, options)).termsKcalPerMol.dispersionCorrection;
    expect((await correction({})) / (perVolume * beyond)).toBeCloseTo(1, 9);
    expect((await correction({ vdwModifier: "potential-switch" })) / (perVolume * (beyond + between))).toBeCloseTo(
      1,
      5,
    );
  });
});

describe("parameters", () => {
  const PAIR = `${ATOMS}${BONDS}[ pairs ]\n1 4 1`;
  const C6_C12 = "[ defaults ]\n1 1 yes 0.5 1\n[ atomtypes ]\nA 6 12 0 A 1e-3 4e-6\nB 6 12 0 A 4e-3 1e-6";

  it.each([
    ["rule 1", C6_C12, PAIR, 0.5 * (2e6 / ENDS ** 12 - 2e3 / ENDS ** 6) * KJ],
    ["rule 3", head("1 3 yes 0.25 1"), PAIR, 0.25 * lj(Math.sqrt(6), 0.6)],
    ["nonbond_params", head(undefined, "[ nonbond_params ]\nB A 1 0.28 1"), PAIR, 0.5 * lj(2.8, 1)],
    ["pairtypes, unscaled", head(undefined, "[ pairtypes ]\nB A 1 0.27 2"), PAIR, lj(2.7, 2)],
    ["their own line, unscaled", head("1 2 no", "[ pairtypes ]\nB A 1 0.27 2"), `${PAIR} 0.24 3`, lj(2.4, 3)],
  ])("of 1-4 pairs come from %s", async (_, types, body, expected) =>
    expect((await termsOf(topologyText(types, body))).lennardJones14).toBeCloseTo(expected, 7),
  );

  // With a multiplicity of 1 and a torsion of 90°, each term is its force constant.
  it.each([
    ["a wildcard", "X B B X 9 0 1 1", 1],
    ["two names", "B B 1 0 2 1", 2],
    ["the closest match, either way round", "X B B X 9 0 1 1\nB B B A 9 0 4 1\nX B B A 9 0 2 1", 4],
    ["the first of equal matches", "X B B A 9 0 2 1\nA B X B 9 0 3 1", 2],
    ["adjacent lines of function 9, summed", "A B B B 9 0 1 1\nA B B B 9 0 2 1\nX B B X 9 0 8 1", 3],
    ["the later line of function 1", "A B B B 1 0 1 1\nA B B B 1 0 2 1", 2],
    ["proper types only", "A B B B 4 0 7 1\nX B B X 9 0 1 1", 1],
  ])("of dihedrals come from %s", async (_, types, expected) => {
    const top = topologyText(
      head(undefined, `[ dihedraltypes ]\n${types}`),
      `${ATOMS}${BONDS}[ dihedrals ]\n1 2 3 4 9`,
    );
    expect((await termsOf(top)).properDihedrals).toBeCloseTo(expected * KJ, 9);
  });

  it("of bonds and angles come by the bonded type", async () => {
    const types = `[ defaults ]\n1 3\n[ atomtypes ]\nA CA 6 12 0 A 0.3 0.4\nB CB 6 12 0 A 0.2 0.9
[ bondtypes ]\nCB CA 1 0.14 1e5\nCB CB 2 0.1 9\nCB CB 1 0.15 1e5\n[ angletypes ]\nCB CB CA 1 120 100`;
    const terms = await termsOf(topologyText(types, `${ATOMS}[ bonds ]\n1 2\n2 3 1\n3 4 1\n[ angles ]\n1 2 3 1`));
    expect(terms.bonds).toBeCloseTo(5 * KJ, 9);
    expect(terms.angles).toBeCloseTo(50 * radians(30) ** 2 * KJ, 9);
  });

  const [ends, across] = [-0.12 / ENDS, (0.06 + 0.04) / (1.5 * Math.SQRT2)];
  it.each([
    ["nrexcl 3", 3, BONDS, 0],
    ["nrexcl 2", 2, BONDS, ends],
    ["nrexcl 1", 1, BONDS, ends + across],
    ["a list", 1, `${BONDS}[ exclusions ]\n4 1`, across],
    ["constraints of function 1", 2, "[ constraints ]\n1 2 1 0.15\n2 3 1 0.15\n3 4 1 0.15", ends],
    ["no constraint of function 2", 2, `${BONDS}[ constraints ]\n1 4 2 0.26`, ends],
  ])("exclude pairs by %s", async (_, nrexcl, body, expected) =>
    expect((await termsOf(topologyText(head(), ATOMS + body, { nrexcl }))).coulomb).toBeCloseTo(COULOMB * expected, 5),
  );
});

describe("a structure", () => {
  const top = topologyText(head(), ALL_TERMS);

  it("gives the same energy when the boundary splits its molecule, or its box only just holds it", async () => {
    const split = elbow(90).map(([name, ...xyz]) => [name, ...xyz.map((x) => (x + 29) % 30)] as const);
    const { potentialKcalPerMol } = await energiesOf(top);
    expect((await energiesOf(top, groText(split))).potentialKcalPerMol).toBeCloseTo(potentialKcalPerMol, 7);
    expect((await energiesOf(top, groText(elbow(90), 1.6))).potentialKcalPerMol).toBeCloseTo(potentialKcalPerMol, 7);
  });

  it.each([
    ["too few atoms", groText(elbow(90).slice(1)), /system.gro: the structure has 3 atoms, but its topology .* has 4/],
    [
      "another element",
      groText(elbow(90).with(2, ["O", 0, 0, 1.5])),
      /system.gro:5: .* atom 3 is "O" here, and "C3" there/,
    ],
    [
      "another order",
      groText([0, 2, 1, 3].map((k) => elbow(90)[k])),
      /system.gro:4: .* atoms 1 and 2 are 2.12 Å apart/,
    ],
    ["a small box", groText(elbow(90), 19), /system.gro: the box is too small for the cut-off/],
  ])("is refused for %s", (_, gro, message) => expect(energiesOf(top, gro, {})).rejects.toThrow(message));
});

describe("what we cannot run", () => {
  it.each([
    ["[ bonds ]\n1 2 3 0.15 400 20", /system.top:\d+: function 3 \(Morse\) of \[ bonds \] is not supported/],
    ["[ angles ]\n1 2 3 6 100 1 2 3 4 5", /function 6 \(quartic\) of \[ angles \]/],
    ["[ pairs ]\n1 4 2 1 0 0 0.3 0.4", /function 2 .* of \[ pairs \]/],
    ["[ virtual_sitesn ]\n2 1 1 3", /\[ virtual_sitesn \] is not supported/],
    ["[ virtual_sites2 ]\n2 1 3 1 0.5", /a virtual site must have no mass/],
    ["[ virtual_sites3 ]\n2 1 3 4 1", /without numbers on its line is not supported/],
    ["[ position_restraints ]\n1 1 1000 1000 1000", /\[ position_restraints \] is not supported/],
    ["[ angles ]\n1 2 3 1", /no parameters here, nor in \[ angletypes \] for A B B/],
    ["[ angles ]\n1 2 5 1 100 400", /an atom must be a whole number, at least 1 and at most 4, found 5/],
    ["[ dihedrals ]\n1 2 3 4 1 0 5", /the multiplicity/],
  ])("is refused by name: %s", (body, message) =>
    expect(energiesOf(topologyText(head(), ATOMS + body))).rejects.toThrow(message),
  );

  it("includes interactions between molecules, and pairs that nothing gives parameters", async () => {
    const joined = `${topologyText(head(), ATOMS)}[ intermolecular_interactions ]\n[ bonds ]\n1 2 6 0.15 100\n`;
    await expect(energiesOf(joined)).rejects.toThrow("[ intermolecular_interactions ] is not supported");
    await expect(energiesOf(topologyText(head("1 2 no"), `${ATOMS}[ pairs ]\n1 4 1`))).rejects.toThrow(
      "gen-pairs is no",
    );
  });
});

const distance = ({ world }: Simulation, a: number, b: number) =>
  norm(world.box.nearestImage(subtract(vectorAt(world.atoms.x, a), vectorAt(world.atoms.x, b))));

describeBackends("constraints of a GROMACS topology", ["js"], (backend) => {
  it("hold four bonds at one atom, and a ring, at constant energy", async () => {
    const corners = [
      [1, 1, 1],
      [1, -1, -1],
      [-1, 1, -1],
      [-1, -1, 1],
    ].map((signs) => ["H", ...signs.map((s) => 0.63 * s)] as const);
    const hydrogens = [2, 3, 4, 5];
    const body = `[ atoms ]\n1 A 1 MOL C 1\n${hydrogens.map((k) => `${k} H 1 MOL H 1`).join("\n")}
[ bonds ]\n${hydrogens.map((k) => `1 ${k} 1 0.109 3e5`).join("\n")}\n[ constraints ]\n2 3 2 0.178
[ angles ]\n${["2 1 4", "2 1 5", "3 1 4", "3 1 5", "4 1 5"].map((atoms) => `${atoms} 1 109.5 300`).join("\n")}`;
    const top = topologyText(head(undefined, "H 1 1.008 0 A 0 0"), body);
    const methane = await open(top, groText([["C", 0, 0, 0], ...corners]), {
      backend,
      vacuum: true,
      constraints: "h-bonds",
    });
    createVelocities(methane, 300);
    methane.addFix("move", nve());
    methane.setTimestep(0.25);
    await methane.run(2);
    const { totalEnergy } = methane.thermo();
    await methane.run(100);
    for (const k of hydrogens) expect(distance(methane, 0, k - 1)).toBeCloseTo(1.09, 10);
    expect(distance(methane, 1, 2)).toBeCloseTo(1.78, 10);
    expect(methane.thermo().totalEnergy / totalEnergy).toBeCloseTo(1, 2);
  });
});

describe("a gas of ideal dimers", () => {
  /** ω is 0.2/fs. */
  const SPRING_KJ_PER_NM2 = 240_000;
  function dimers(count: number, link: string, options: GromacsOptions = {}) {
    const top = topologyText(
      "[ defaults ]\n1 2\n[ atomtypes ]\nA 6 12 0 A 0 0",
      `[ atoms ]\n1 A 1 MOL C 1\n2 A 1 MOL C 1\n${link}`,
      { count },
    );
    const atoms = Array.from(
      { length: 2 * count },
      (_, k) => ["C", 29.2 + 1.5 * (k % 2), 0.7 * (k >> 1), 1.3 * (k >> 1)] as const,
    );
    return open(top, groText(atoms), { cutoffA: 2, meshSize: [4, 4, 4], ...options });
  }
  const barostat = (pressure: number) =>
    cellRescaling({ temperature: 300, pressure, dampingTime: 400, compressibility: 1 / pressure, interval: 4 });
  async function meanOver(simulation: Simulation, steps: number, interval: number, value: () => number[]) {
    const rows: number[][] = [];
    simulation.addFix("noise", langevin({ temperature: 300, dampingTime: 200, gjf: true }));
    simulation.setTimestep(5);
    await simulation.run(400);
    simulation.observers.set(
      "log",
      every(interval, () => void rows.push(value())),
    );
    await simulation.run(steps);
    return rows[0].map((_, column) => mean(rows.map((row) => row[column])));
  }

  it.runIf(hasNative)("has kT/2 in each bond at a step where the plain thermostat gives a third more", async () => {
    const gas = await dimers(40, `[ bonds ]\n1 2 1 0.15 ${SPRING_KJ_PER_NM2}`);
    gas.addFix("move", nve());
    const [energy] = await meanOver(gas, 8000, 40, () => [gas.thermo().potentialEnergy]);
    expect(Math.abs(energy / (40 * 0.5 * BOLTZMANN * 300) - 1)).toBeLessThan(0.08);
  });

  it.runIf(hasNative)("has the isobaric mean and spread of its volume, counting molecules and not atoms", async () => {
    const [gas, pressureAtm] = [await dimers(8, "[ constraints ]\n1 2 1 0.15"), 14];
    gas.addFix("move", nve());
    gas.addFix(
      "barostat",
      cellRescaling({ temperature: 300, pressure: pressureAtm, dampingTime: 10_000, compressibility: 1, interval: 1 }),
    );
    const unit = (BOLTZMANN * 300 * 68568.4) / pressureAtm;
    const [volume, square] = await meanOver(gas, 40_000, 100, () => [
      gas.world.volume / unit,
      (gas.world.volume / unit) ** 2,
    ]);
    expect(Math.abs(volume / 9 - 1)).toBeLessThan(0.1);
    expect(Math.abs((square - volume ** 2) / 9 - 1)).toBeLessThan(0.45);
  });

  it.runIf(hasNative)("moves under the barostat and the thermostat on native as on js", async () => {
    const [native, js] = await Promise.all(
      (["native", "js"] as const).map(async (backend) => {
        const gas = await dimers(3, `[ bonds ]\n1 2 1 0.15 ${SPRING_KJ_PER_NM2}`, { backend });
        gas.addFix("move", nve());
        gas.addFix("barostat", barostat(5));
        gas.addFix("noise", langevin({ temperature: 300, dampingTime: 50, gjf: true }));
        await gas.run(40);
        return [gas.world.volume, ...gas.world.atoms.x];
      }),
    );
    expect(native[0]).not.toBe(30 ** 3);
    for (const [k, value] of js.entries()) expect(native[k]).toBeCloseTo(value, 7);
  });
});

describe("a simulation from a GROMACS topology", () => {
  it("goes on from a restart file only with that topology, and is not written as a data file", async () => {
    const { topology, structure } = moleculeFiles(topologyText(head(), ALL_TERMS), groText(elbow(90)));
    const restart = join(scratchFolder(), "half.restart");
    const start = async (options: GromacsOptions) => {
      const simulation = await readGromacs(topology, structure, { vacuum: true, threads: 1, ...options });
      simulation.addFix("move", nve());
      await simulation.run(10);
      return simulation;
    };
    const unbroken = await start({});
    await unbroken.writeRestart(restart);
    await unbroken.run(10);
    expect((await start({ restart })).world.atoms.x).toEqual(unbroken.world.atoms.x);
    await expect(readRestart(restart)).rejects.toThrow("give it to readGromacs");
    expect(() => writeData(unbroken, `${restart}.data`)).toThrow("cannot be written as a data file");
  });
});
