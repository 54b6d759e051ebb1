import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { norm, subtract, vectorAt } from "../../src/core/vector.js";
import type { Simulation } from "../../src/dynamics/simulation.js";
import { describeBackends } from "../support/backends.js";
import { columnOf, runText } from "../support/dynamics.js";

const ROUGH = "hertz/material 1e4 0.5 0.3 tangential mindlin NULL 1 0.4 damping tsuji";
const MDR = "mdr 2e4 0.3 300 0 0.5 0.2 damping mdr 1 tangential linear_history 450 0.5 0.4";
const box = (boundary = "p p f") => `units si
  atom_style sphere
  boundary ${boundary}
  region box block 0 8 0 8 0 12 units box
  create_box 2 box
  neighbor 0.3 bin
  timestep 0.001
  fix move all nve/sphere
`;
const TWO = `${box()}create_atoms 1 single 4 4 4\ncreate_atoms 2 single 4.99 4 4\n`;
const PAIR = `pair_style granular\npair_coeff * * ${ROUGH}\n`;
const POUR = `${box()}${PAIR}fix g all gravity 10 vector 0 0 -1\nregion top block 0 8 0 8 8 11\n`;

const atomsOf = ({ simulation }: { simulation?: Simulation }) => (simulation as Simulation).world.atoms;

describe("pouring", () => {
  it("places a batch without overlaps, across periodic faces too, as if it had fallen from the top", async () => {
    const result = await runText(
      `${POUR}fix in all pour 500 2 7 region top diam range 0.5 1 dens 2 3 vol 0.3 100 vel 1 2 0 0 -3\nrun 1`,
    );
    const [atoms, { box }] = [atomsOf(result), (result.simulation as Simulation).world];
    const radius = atoms.real("radius");
    expect(atoms.count).toBe(Math.floor((0.3 * 8 * 8 * 3) / (Math.PI / 6)));
    let leastGap = Infinity;
    for (let i = 0; i < atoms.count; i++) {
      const [vx, vy, vz] = vectorAt(atoms.v, i);
      const density = atoms.mass[i] / ((4 / 3) * Math.PI * radius[i] ** 3);
      expect([atoms.type[i], vy, vx >= 1 && vx <= 2, density >= 2 && density <= 3]).toEqual([2, 0, true, true]);
      expect(vz ** 2).toBeCloseTo(9 + 20 * (11 - atoms.x[3 * i + 2]), 10);
      for (let j = 0; j < i; j++) {
        const distance = norm(box.nearestImage(subtract(vectorAt(atoms.x, i), vectorAt(atoms.x, j))));
        leastGap = Math.min(leastGap, distance - radius[i] - radius[j]);
      }
    }
    expect(leastGap).toBeGreaterThan(0);
  });

  it("brings a batch each time the last has fallen clear, in the shares asked for, until all are in", async () => {
    const script = `${POUR}fix in all pour 250 1 7 region top diam poly 2 0.4 0.8 1 0.2 vol 0.07 50
      thermo_style custom step f_in
      thermo_modify lost ignore
      thermo 1
      timestep 0.004
      run 500`;
    const poured = columnOf((await runText(script)).thermo, "f_in");
    const [batch, fall] = [
      Math.floor((0.07 * 192) / ((Math.PI / 6) * (0.8 * 0.064 + 0.2))),
      Math.round(Math.sqrt(0.6) / 0.004),
    ];
    expect([0, 1, fall, fall + 1, 2 * fall + 1, 500].map((step) => poured[step])).toEqual([
      0,
      batch,
      batch,
      2 * batch,
      250,
      250,
    ]);
    const radii = atomsOf(await runText(script.replace("0.07", "0.2").replace("run 500", "run 1"))).real("radius");
    expect(radii.filter((radius) => radius === 0.2).length / radii.length).toBeCloseTo(0.8, 1);
  });
});

describeBackends("a granular script", ["js"], (backend) => {
  it.each([
    ["chute 30", [5, 0, -10 * Math.cos(Math.PI / 6)]],
    ["spherical 90 v_tilt", [0, 5, 10 * Math.cos(Math.PI / 6)]],
    ["vector 0 3 -4", [0, 6, -8]],
  ])("points gravity along %s", async (direction, expected) => {
    const atoms = atomsOf(
      await runText(`${TWO}variable tilt equal 15*step\nfix g all gravity 10 ${direction}\nrun 2`, { backend }),
    );
    expect(vectorAt(atoms.f, 0).map((force) => force / atoms.mass[0])).toEqual(
      expected.map((g) => expect.closeTo(g, 12)),
    );
  });

  it("keeps contact history from run to run, and when atoms are deleted or coefficients change", async () => {
    const script = (between: string) => `${box()}create_atoms 1 single 1 1 1
      create_atoms 1 single 4 4 4
      create_atoms 1 single 4.9 4 4
      unfix move
      group one id 1
      group two id 2
      velocity two set 0 1 0
      pair_style granular
      pair_coeff * * hooke 100 0 tangential linear_history 40 0 0.5
      run 10
      ${between}
      run 5`;
    const friction = async (between: string) => {
      const atoms = atomsOf(await runText(script(between), { backend }));
      return atoms.f[3 * atoms.rowOf(2) + 1];
    };
    expect(await friction("delete_atoms group one")).toBeCloseTo(-40 * 0.015, 12);
    expect(await friction("pair_coeff * * hooke 100 0 tangential linear_history 80 0 0.5")).toBeCloseTo(
      -80 * 0.015,
      12,
    );
    // A stored displacement is no stored force, so another kind of law starts afresh.
    const afresh = await friction("pair_coeff * * hooke 100 0 tangential mindlin/force 80 0 0.5");
    expect(afresh).toBeCloseTo(-80 * Math.sqrt(0.025) * 0.005, 12);
  });

  it("stops with the atoms' ids when two share a centre", async () => {
    const script = `${TWO}create_atoms 1 single 4 4 4\n${PAIR}run 1`;
    await expect(runText(script, { backend })).rejects.toThrow(/step 0.*atoms 1, 3.*not finite/);
  });

  it("stops when a centre lies on a wall", async () => {
    const script = `${TWO}delete_atoms overlap 2 all all\nfix w all wall/gran granular ${ROUGH} zplane 4 NULL\nrun 0`;
    await expect(runText(script, { backend })).rejects.toThrow(/step 0: atom \d.*centre may lie on it/);
  });
});

it("warns when the time step is too long for the stiffest contact, and only then", async () => {
  // π √(m/k) is 0.0161 between the stiff types.
  const warnings = async (dt: number) => {
    const laws =
      "pair_coeff * * hooke 10 0 tangential linear_nohistory 0 0\npair_coeff 1 2 hooke 1e4 0 tangential linear_nohistory 0 0";
    return (await runText(`${TWO}pair_style granular\n${laws}\ntimestep ${dt}\nrun 0`)).warnings;
  };
  expect(await warnings(0.0015)).toEqual([]);
  expect(await warnings(0.0017)).toEqual([
    expect.stringMatching(/0.0017 is too long .* types 1 and 2, which need 0.0016/),
  ]);
});

it("writes VTK files with vectors and integers, a file a frame", async () => {
  const dumps = "dump a all vtk 1 a*.vtk id vx vy vz radius fx\ndump b all vtk 1 b*.vtp id";
  const { path } = await runText(`${TWO}velocity all set 1 2 3\n${dumps}\nrun 1`);
  const text = readFileSync(path("a0.vtk"), "utf8");
  expect(text).toContain("POINTS 2 double\n4 4 4\n4.99 4 4\n");
  expect(text).toContain("FIELD FieldData 4\nid 1 2 int\n1\n2\nv 3 2 double\n1 2 3\n1 2 3\nradius 1 2 double\n");
  const [, ids] = /Name="id".*?>(.*?)</.exec(readFileSync(path("b1.vtp"), "utf8")) ?? [];
  expect(Buffer.from(ids, "base64").toString("hex")).toBe("08000000000000000100000002000000");
});

const wall = (rest: string) => `${TWO}${PAIR}fix w all wall/gran granular ${ROUGH} ${rest}\nrun 0`;
const regionWall = (region: string, law = ROUGH) =>
  `region r ${region}\nfix w all wall/gran/region granular ${law} region r\nrun 0`;

it.each([
  [`${TWO}pair_style granular\npair_coeff 1 1 ${ROUGH}\nrun 0`, /add pair_coeff 2 2/],
  [
    `${TWO}pair_style granular\npair_coeff 1 1 ${ROUGH}\npair_coeff 2 2 ${ROUGH} twisting marshall\nrun 0`,
    /twisting submodels differ/,
  ],
  [
    `${TWO}pair_style granular\npair_coeff * * jkr 1e5 0.1 0.3 50 tangential mindlin NULL 1 0.5 damping tsuji`,
    /in.lmp:12: .*use damping viscoelastic/,
  ],
  [`${TWO}pair_style granular\npair_coeff * * ${ROUGH} heat area 1\nrun 0`, /property\/atom temperature heatflow/],
  [`${TWO}pair_style gran/hooke 1 NULL 1 NULL 0.5 2`, /flag must be one of 0, 1/],
  [`${TWO}${PAIR}set atom * diameter 4.1\nrun 0`, /could touch twice/],
  [`${TWO}${PAIR}pair_coeff 1 1 ${MDR}\nrun 0`, /mdr takes one set/],
  [`${TWO}${PAIR}${regionWall("plane 0 0 0 0 0 1", MDR)}`, /must all use mdr/],
  [
    `${TWO}${PAIR}pair_coeff * * ${MDR}\n${regionWall("plane 0 0 0 0 0 1", MDR.replace("300", "200"))}`,
    /yieldStress must be the pair style's/,
  ],
  [`${TWO}${regionWall("cone z 4 4 1 2 0 3 side out")}`, /cone with side out/],
  [`${TWO}${PAIR}compute c all pair/local p13 cutoff radius`, /p1 to p12/],
  [`${TWO}${PAIR}compute c all pair/local force`, /cutoff radius/],
  [wall("xplane 0 8"), /across x, which is periodic/],
  [wall("zplane NULL NULL"), /at least one of its two planes/],
  [wall("zplane 0 NULL shear z 1"), /along its own normal/],
  [wall("zcylinder 9 shear x 1"), /cylinder region with rotate/],
  [wall("heat radius 1 zplane 0 NULL"), /needs a temperature/],
  [wall("synchronized_verlet zplane 0 NULL"), /not walls/],
  [`${POUR}fix g all gravity 10 chute 20\nfix in all pour 5 1 1 region top\nrun 1`, /pointing along −z/],
  [`${POUR}region high block 0 8 0 8 8 13\nfix in all pour 5 1 1 region high\nrun 1`, /outside the box along z/],
  [`${POUR}fix in all pour 5 1 1 region top diam one 6\nrun 1`, /too small for one sphere/],
  [`${POUR}fix in all pour 5 1 1 region top mol bean`, /there is no molecule "bean"/],
  [`${TWO}dump d all vtk 1 d*.txt id`, /must end in .vtk/],
  [`${box().replace("style sphere", "style atomic")}run 0`, /needs atom_style sphere/],
])("refuses set-up %#", async (script, message) => {
  await expect(runText(script)).rejects.toThrow(message);
});
