// Metals, deformed boxes and rigid bodies against formulas.
import { describe, expect, it } from "vitest";
import { randomStream } from "../../src/core/random.js";
import { norm, subtract, vectorAt } from "../../src/core/vector.js";
import { BoxRelax, EmbeddedAtomPair, Lattice, PairForces, RigidBodies, Simulation } from "../../src/dynamics/index.js";
import { unwrapped } from "../../src/dynamics/setup/change-atoms.js";
import { type EamStyle, parseEamFile } from "../../src/formats/lammps/eam-file.js";
import { describeBackends } from "../support/backends.js";
import { columnOf, runText } from "../support/dynamics.js";
import { density, embedding, POTENTIALS, pairEnergy } from "../support/metals.js";
import { BODY_CASES } from "./body-cases.js";
import { energyOf, gradientErrors } from "./gradients.js";

type Options = Omit<Parameters<typeof Simulation.create>[0], "box">;
const DIGITS = "thermo_modify format float %.17g";
const spread = (values: number[]) => Math.max(...values) - Math.min(...values);

async function alloy(options: Options, side: number, x?: number[]): Promise<Simulation> {
  const box = { lo: [0, 0, 0], hi: [side, side, side], tilt: [0.2, -0.1, 0.3] } as const;
  const metal = await Simulation.create({ units: "metal", types: 2, threads: 1, box, ...options });
  const [pair, potential] = [new EmbeddedAtomPair("eam/fs"), parseEamFile(POTENTIALS["ab.eam.fs"], "ab", "eam/fs")];
  for (const [k, name] of ["A", "B"].entries()) metal.setMass(k + 1, pair.set(k + 1, potential, name));
  metal.setPair(pair);
  const { uniform } = randomStream(1, "alloy");
  const corners = [0, 0, 0, 1, 1, 0, 1, 0, 1, 0, 1, 1].map((own) => (own * side) / 2 + 0.3 * uniform());
  metal.addAtoms({ x: x ?? corners, type: x ? [1, 2] : [1, 2, 2, 1] });
  return metal;
}

describeBackends("the embedded-atom method", ["js"], (backend) => {
  it("gives two unlike atoms the energy of the formulas", async () => {
    const r = 2.437;
    const expected = embedding(0)(density(1, 0)(r)) + embedding(1)(density(0, 1)(r)) + pairEnergy(0, 1)(r);
    expect(await energyOf(await alloy({ backend }, 20, [1, 1, 1, 1 + r, 1, 1]))).toBeCloseTo(expected, 5);
  });

  it("has the forces and the virial of its energy, in a box smaller than its cutoff", async () => {
    const errors = await gradientErrors(await alloy({ backend }, 3.7), { atoms: 2 });
    expect(Math.max(errors.force, errors.virial)).toBeLessThan(1e-6);
  });

  it.runIf(backend === "native")("follows js in both precisions, for an element and for an alloy", async () => {
    for (const name of ["one element", "eam in a hybrid"]) {
      const forces = async (options: Options) =>
        (
          await runText(`${BODY_CASES[name].system}\ndisplace_atoms all random 0.05 0.05 0.05 1\nrun 0`, {
            ...options,
            files: POTENTIALS,
          })
        ).simulation?.world.atoms.f ?? [];
      const exact = await forces({ backend: "js" });
      for (const [precision, tolerance] of [
        ["double", 1e-11],
        ["mixed", 1e-4],
      ] as const) {
        const found = await forces({ backend, precision });
        expect(Math.max(...exact.map((force, k) => Math.abs(force - found[k])))).toBeLessThan(tolerance);
      }
    }
  });
});

describe("a file of the embedded-atom method", () => {
  const text = POTENTIALS["ab.eam.alloy"];
  const lines = text.split("\n");
  it.each<[string, string, EamStyle, RegExp]>([
    ["a word for a number", lines.with(20, "1 2 x 4 5").join("\n"), "eam/alloy", /f:21: .*embedding energy of A.*"x"/],
    [
      "an early end",
      lines.slice(0, 100).join("\n"),
      "eam/alloy",
      /f:100: the file ends after 170 of the 470 .*density of A/,
    ],
    ["a wrong count of elements", lines.with(3, "3 A B").join("\n"), "eam/alloy", /f:4: .*gives 3 and names 2/],
    ["a negative step", lines.with(4, "300 -1 470 0.01 4").join("\n"), "eam/alloy", /f:5: the step in density/],
    ["a setfl file as eam/fs", text, "eam/fs", /f:\d+: /],
    ["a Finnis–Sinclair file as eam/alloy", POTENTIALS["ab.eam.fs"], "eam/alloy", /f:161: .*check the pair style/],
    ["a funcfl file as eam/alloy", POTENTIALS["a.eam"], "eam/alloy", /f:4: /],
    ["a setfl file as eam", text, "eam", /f:4: .*check the pair style/],
  ])("is refused for %s", (_, given, style, message) => {
    expect(() => parseEamFile(given, "f", style)).toThrow(message);
  });
});

describeBackends("rigid bodies", ["js"], (backend) => {
  it("precess as a symmetric top does", async () => {
    const top = await Simulation.create({ backend, threads: 1, box: { lo: [-9, -9, -9], hi: [9, 9, 9] } });
    top.setMass(1, 1);
    // The moments are 10, 10 and 4, and the spin is (0.3, 0, 1).
    const x = [1, 0, 0, -1, 0, 0, 0, 1, 0, 0, -1, 0, 0, 0, 2, 0, 0, -2];
    top.addAtoms({ x, v: x.map((_, k) => [-x[k + 1], x[k - 1] - 0.3 * x[k + 1], 0.3 * x[k - 1]][k % 3]) });
    top.addFix("top", new RigidBodies({ bodies: "single" }));
    // Its axis goes round L = (3, 0, 4) at the rate L/10, so half a turn mirrors it.
    top.setTimestep(Math.PI / 0.5 / 50);
    await top.run(50);
    expect(norm(subtract(vectorAt(top.world.atoms.x, 4), [1.92, 0, 0.56]))).toBeLessThan(1e-10);
  });

  it.runIf(backend === "native")("keep their shape, and their energy to the square of the time step", async () => {
    const [coarse, fine] = await Promise.all(
      [1, 2].map((n) =>
        runText(
          `${BODY_CASES["rigid molecules"].system}\npair_modify shift yes\nfix 1 all rigid molecule\ntimestep ${0.004 / n}
thermo_style custom step etotal\n${DIGITS}\nthermo ${10 * n}\nrun ${200 * n}`,
          { backend },
        ),
      ),
    );
    const [wide, narrow] = [coarse, fine].map(({ thermo }) => spread(columnOf(thermo, "TotEng")));
    expect(narrow).toBeLessThan(3e-4);
    expect(wide / narrow).toBeGreaterThan(2.5);
    const x = unwrapped((fine.simulation as Simulation).world);
    expect(norm(subtract(vectorAt(x, 0), vectorAt(x, 1)))).toBeCloseTo(Math.cbrt(4 / 0.7) / Math.SQRT2, 10);
  });
});

describe("rigid bodies in scripts", () => {
  const DIMER = "\n2 atoms\n1 bonds\n\nCoords\n\n1 0 0 0\n2 1 0 0\n\nTypes\n\n1 1\n2 1\n\nBonds\n\n1 1 1 2\n";
  const CLUMP =
    "\n2 atoms\n3 mass\n0.2 0 0 com\n1 2 2 0 0 0 inertia\n\nCoords\n\n1 0 0 0\n2 0.5 0 0\n\nTypes\n\n1 1\n2 1\n";
  const SPACE = "region box block 0 20 0 20 0 20\nregion top block 3 17 3 17 14 18";

  it("come to the temperature of their bath", async () => {
    const { thermo } = await runText(`${BODY_CASES["rigid molecules"].system}\npair_style none\nreplicate 2 2 1
fix 1 all rigid molecule langevin 2 2 0.02 5\nrun 50\nthermo_style custom step temp\nthermo 20\nrun 400`);
    const temperatures = columnOf(thermo, "Temp").slice(2);
    expect(Math.abs(temperatures.reduce((a, b) => a + b) / temperatures.length - 2)).toBeLessThan(0.1);
  });

  it.each([
    ["rigid", "fix hold all rigid/small molecule mol m"],
    ["shake", "fix 1 all nve\nfix hold all shake 1e-10 50 0 b 1 mol m"],
  ])("keep the length of deposited molecules with %s", async (option, holding) => {
    const { simulation } = await runText(
      `atom_style bond\n${SPACE}\ncreate_box 1 box bond/types 1\nmass 1 1\npair_style lj/cut 2.5\npair_coeff * * 1 1\nbond_style harmonic
bond_coeff 1 0.01 1\nmolecule m dimer\n${holding}\nfix d all deposit 12 0 5 1 region top near 1.1 vx -3 3 vy -3 3 mol m ${option} hold\nrun 100\nrun 200`,
      { files: { dimer: DIMER } },
    );
    const x = unwrapped((simulation as Simulation).world);
    expect(x).toHaveLength(72);
    for (let k = 0; k < 24; k += 2) expect(norm(subtract(vectorAt(x, k), vectorAt(x, k + 1)))).toBeCloseTo(1, 8);
  });

  it("are poured with the mass of their template, which later runs keep", async () => {
    const { thermo } = await runText(
      `atom_style sphere\n${SPACE}\ncreate_box 1 box\nfix p all property/atom mol\nmolecule m clump\nfix g all gravity 2 vector 0 0 -1 disable
fix r all rigid/small molecule mol m gravity g\nfix in all pour 3 0 1 region top mol m rigid r\ncompute k all ke/rigid r\nrun 1
variable expected equal 1.5*(f_r[1][6]^2+f_r[2][6]^2+f_r[3][6]^2)\nvariable fall equal f_r[2][6]\nvariable weight equal f_r[2][9]
thermo_style custom step c_k v_expected v_fall v_weight\nthermo_modify norm no\n${DIGITS}\nrun 100`,
      { files: { clump: CLUMP } },
    );
    const [first, [, kinetic, expected, fall, weight]] = thermo.rows.slice(-2);
    expect([kinetic / expected, fall - first[3], weight].map((value) => value.toFixed(9))).toEqual(
      [1, -1, -6].map((value) => value.toFixed(9)),
    );
  });

  it.each([
    ["fix 1 all rigid molecule\nfix 2 first nve", /more than one fix integrates atoms 1, 2, 3, 4/],
    ["fix 1 all rigid group 2 first half", /share atoms 1, 2, 3, 4/],
    ["fix 1 all rigid molecule infile bodies", /"infile" is not supported/],
    ["fix 1 all npt temp 1 1 1 iso 1 1 1\nfix 2 all deform 1 x erate 1", /both deform and npt change x/],
    ["fix 1 all nvt/sllod temp 1 1 1\nfix 2 all deform 1 xy erate 1", /needs a fix deform with remap v/],
    ["fix 2 all deform 1 x erate -1000", /no length along x/],
    ["lattice fcc 1 orient x 1 1 0", /right angles/],
  ])("refuse %s", async (commands, message) => {
    await expect(runText(`${BODY_CASES["rigid molecules"].system}\n${commands}\nrun 5`)).rejects.toThrow(message);
  });
});

describe("the box and the minimiser", () => {
  it("spaces a lattice by a√2 along [110]", () => {
    const orientation = [
      [1, 1, 0],
      [-1, 1, 0],
      [0, 0, 1],
    ] as const;
    expect(new Lattice("fcc", { constant: 2 }, undefined, { orientation }).spacing[0]).toBeCloseTo(2 * Math.SQRT2, 12);
  });

  it("flips a tilt without changing the motion of bonded and charged atoms", async () => {
    const given = BODY_CASES["bonds and charges under shear"];
    const lastRow = async (flip: string) => {
      const fixes = given.fixes.replace("flip no", `flip ${flip}`).replace("1e-12", "1e-8");
      return (await runText(`${given.system}\n${fixes}\nthermo_style custom step xy temp\n${DIGITS}\nrun 20`)).thermo
        .rows[1];
    };
    const [flipped, kept] = [await lastRow("yes"), await lastRow("no")];
    expect(kept[1] - flipped[1]).toBeCloseTo(3 * Math.cbrt(4 / 0.7), 10);
    expect(flipped[2]).toBeCloseTo(kept[2], 7);
  });

  it("shears a lone atom's velocity by the speed of the face that it crosses", async () => {
    const { simulation } =
      await runText(`region box prism 0 4 0 4 0 4 0 0 0\ncreate_box 1 box\ncreate_atoms 1 single 1 3.9 1\nmass 1 1
velocity all set 0 1 0\nfix 1 all nve\nfix 2 all deform 1 xy erate 0.5 remap v\nrun 300`);
    const { atoms, box } = (simulation as Simulation).world;
    expect([atoms.v[0], box.tilt[0]].map((value) => value.toFixed(9))).toEqual(["-2.000000000", "-1.000000000"]);
  });

  it.each(["js", "auto"] as const)(
    "relaxes a crystal of nearest neighbours to the bottom of their well, on %s",
    async (backend) => {
      const crystal = await Simulation.create({ backend, threads: 1, box: { lo: [0, 0, 0], hi: [3.1, 3.1, 3.1] } });
      crystal.setMass(1, 1);
      crystal.addAtoms({ x: new Lattice("fcc", { constant: 1.55 }).sitesIn(crystal.world) });
      crystal.setPair(new PairForces({ cutoff: 1.35 }, { 1: { epsilon: 1, sigma: 1 } }));
      crystal.addFix("relax", new BoxRelax({ pressure: { x: 0, y: 0, z: 0 }, maxStrain: 0.01 }));
      await crystal.minimize({ forceTolerance: 1e-8 });
      expect(crystal.world.box.lengths[1]).toBeCloseTo(2 * Math.SQRT2 * 2 ** (1 / 6), 8);
      crystal.removeFix("relax");
      crystal.alter(({ atoms }) => atoms.x.set([atoms.x[0] + 0.05]));
      expect((await crystal.minimize({ method: "fire" })).energy).toBeCloseTo(-6 * 32, 9);
    },
  );
});
