// Seeded scripts that change things between short runs, on both programs. What a command leaves behind for the next run
// is where two engines most easily part.
import { join } from "node:path";
import { expect, it } from "vitest";
import { type RandomStream, randomStream } from "../../../src/core/random.js";
import { beyond, flatten, readDump, runText } from "../../support/dynamics.js";
import { describeReference } from "../../support/reference.js";
import { runLammps } from "./examples-harness.js";

type Draw = (lo: number, hi: number) => string;
type Change = (draw: Draw) => string;

// The region keeps clear of the periodic faces, where it would matter on which step an atom is wrapped.
const COMMON = `neigh_modify every 1 delay 0 check yes
variable a atom 0.4*sin(7*x+3*y+z)
variable b atom 0.4*cos(5*x-11*y+2*z)
velocity all set v_a v_b v_a
region part block 0.6 2.1 INF INF INF INF units box
group some region part
group odd id 1:999:2
variable push equal 0
compute sideways odd temp/partial 1 0 1
compute peculiar all temp/com
fix extra odd addforce 0 v_push 0`;

const EITHER: Change[] = [
  (draw) => `variable speed equal ${draw(-0.3, 0.3)}\nvelocity some set v_speed NULL ${draw(-0.1, 0.1)} sum yes`,
  (draw) => `variable push equal ramp(0,${draw(-2, 2)})+${draw(0, 0.1)}*elapsed`,
  (draw) => `fix hold some setforce ${draw(-1, 1)} NULL NULL`,
  (draw) => `displace_atoms odd move ${draw(-0.01, 0.01)} 0 0 units box`,
  (draw) => `neighbor ${draw(0.1, 0.5)} bin`,
  (draw) => `region part delete\nregion part block 0.6 ${draw(1, 3)} INF INF INF INF units box\ngroup some region part`,
  (draw) =>
    `group moving dynamic all region part every ${Math.ceil(Number(draw(0.1, 3)))}\nfix drag moving addforce ${draw(-2, 2)} 0 0`,
  () => "velocity all zero linear",
  (draw) => `fix slow odd viscous ${draw(0, 2)}`,
  (draw) => `fix tie odd spring/self ${draw(1, 30)}`,
  (draw) => `fix leash odd spring tether ${draw(1, 30)} 2 NULL 2 ${draw(0, 1)}`,
  (draw) => `variable wind atom ${draw(-1, 1)}*vy+v_push*(id%3)\nfix blow all addforce v_wind 0 0 region part`,
  (draw) => `fix even odd aveforce NULL ${draw(-1, 1)} NULL`,
  (draw) => `fix dent all indent ${draw(1, 20)} sphere 1 1 ${draw(0.5, 1.5)} 1 units box`,
  (draw) => `fix still odd momentum ${Math.ceil(Number(draw(0.1, 5)))} linear 1 0 1 rescale`,
  (draw) => `fix warm odd temp/berendsen ${draw(0.1, 1)} 0.5 0.2`,
  (draw) => `fix warm odd temp/berendsen 0.3 ${draw(0.1, 1)} 0.1\nfix_modify warm temp sideways`,
  (draw) => `fix reset all temp/rescale 4 ${draw(0.1, 1)} 0.5 0.01 0.5\nfix_modify reset temp peculiar`,
  (draw) => `velocity odd scale ${draw(0.1, 1)} temp sideways bias yes`,
  () => "run 0",
];

const WALL = "hooke/history 2000 500 5 2 0.5 1";

const SYSTEMS: Record<string, { setUp: string; changes: Change[] }> = {
  liquid: {
    setUp: `lattice fcc 0.8\nregion box block 0 3 0 3 0 3\ncreate_box 2 box\ncreate_atoms 1 box\nmass * 1
${COMMON}\nset group odd type 2\npair_style lj/cut 2.2\npair_coeff 1 1 1 1\npair_coeff 2 2 0.7 0.9\nfix move all nve`,
    changes: [
      (draw) => `pair_style lj/cut ${draw(1.8, 2.3)}\npair_coeff 1 1 1 1\npair_coeff 2 2 0.7 0.9`,
      (draw) => `pair_coeff 2 2 ${draw(0.5, 1)} ${draw(0.8, 1)}`,
      (draw) => `pair_coeff 1 2 ${draw(0.5, 1)} 1 ${draw(1.5, 2.2)}`,
      (draw) =>
        `pair_style morse ${draw(1.8, 2.3)}\npair_coeff * * 1 5 1.1\nrun 3\npair_style lj/cut 2\npair_coeff 1 1 1 1\npair_coeff 2 2 1 1`,
      () => "pair_modify mix arithmetic",
      (draw) => `mass 2 ${draw(0.5, 2)}`,
      (draw) => `timestep ${draw(0.002, 0.006)}`,
      (draw) => `change_box all x scale ${draw(0.98, 1.03)} remap`,
      (draw) => `unfix move\nfix move all nvt temp 1 ${draw(0.5, 1.5)} 0.3`,
      () => "unfix move\nfix move all nve",
      (draw) => `unfix move\nfix move all nvt temp 1 1 0.3 drag ${draw(0, 2)}\nfix_modify move temp sideways`,
      (draw) => `unfix move\nfix move all nph aniso 0 ${draw(0, 2)} 2`,
      (draw) => `unfix move\nfix move all nve/limit ${draw(0.002, 0.01)}`,
      () => "set group some type 1",
    ],
  },
  grains: {
    setUp: `atom_style sphere\nboundary p p f\nnewton off\ncomm_modify vel yes\nlattice sc 1.05 origin 0.5 0.5 0.5
region box block 0 4 0 4 -1 5\ncreate_box 1 box\nregion bed block 0 4 0 4 0 2\ncreate_atoms 1 region bed\n${COMMON}
pair_style gran/${WALL}\npair_coeff * *\ntimestep 0.001\nfix move all nve/sphere\nfix pull all gravity 5 vector 0 0 -1
region floor plane 0 0 0.01 0 0 1 units box\nfix floor all wall/gran/region ${WALL} region floor`,
    changes: [
      (draw) => `pair_style gran/hooke/history 2000 500 5 2 ${draw(0.2, 0.9)} 1\npair_coeff * *`,
      (draw) => `pair_style gran/hertz/history 9000 2000 5 2 ${draw(0.2, 0.9)} 1\npair_coeff * *`,
      (draw) => `region floor delete\nregion floor plane 0 0 ${draw(0, 0.02)} 0 0 1 units box`,
      (draw) => `fix pull all gravity ${draw(2, 9)} vector 0.2 0 -1`,
      (draw) => `fix lid all wall/harmonic zhi ${draw(2.2, 2.5)} 20 1 1 units box`,
      (draw) => `fix mirror all wall/reflect zhi ${draw(1.47, 1.5)} units box`,
      (draw) => `set group odd density ${draw(0.8, 2)}`,
      (draw) => `set group some omega 0 ${draw(-1, 1)} 0`,
      (draw) => `timestep ${draw(0.0005, 0.001)}`,
    ],
  },
};

function compose({ setUp, changes }: (typeof SYSTEMS)[string], random: RandomStream): string {
  const draw: Draw = (lo, hi) => (lo + (hi - lo) * random.uniform()).toFixed(4);
  const all = [...changes, ...EITHER];
  const change = () => all[random.uint32() % all.length](draw);
  const rounds = [1, 2, 3, 4].map(() => `${change()}\n${change()}\nrun ${5 + (random.uint32() % 20)}`);
  const finish =
    "dump last all custom 1 final.dump id type xu yu zu vx vy vz\ndump_modify last sort id format float %.17g";
  return [setUp, "run 15", ...rounds, finish, "run 0\n"].join("\n");
}

const seeds = Array.from({ length: Number(process.env.SCRIPT_SEEDS ?? 12) }, (_, k) => k + 1);

describeReference("changes between runs", { programs: ["lmp"] }, () => {
  for (const [name, system] of Object.entries(SYSTEMS)) {
    it.each(seeds)(`leave the ${name} as LAMMPS leaves it, with the seed %d`, async (seed) => {
      const script = compose(system, randomStream(seed, name));
      const cwd = runLammps(script).folder;
      const [ours, theirs] = [(await runText(script)).dump("final.dump"), readDump(join(cwd, "final.dump"))];
      const errors = beyond(1e-8, flatten(ours), flatten(theirs));
      expect(errors, JSON.stringify(errors) + script.slice(system.setUp.length)).toEqual({});
    });
  }
});
