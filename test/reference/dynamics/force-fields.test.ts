// Seeded combinations of force styles, on both programs.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { randomStream } from "../../../src/core/random.js";
import { beyond, flatten, readDump, readThermo, runText } from "../../support/dynamics.js";
import { scratchFolder } from "../../support/files.js";
import { FILES, forceField, PAIRS } from "../../support/force-fields.js";
import { describeReference } from "../../support/reference.js";
import { testExamples } from "./examples-harness.js";

const OUTPUT = `thermo_style custom step temp evdwl ecoul elong ebond eangle edihed eimp pxx pyy pzz pxy pxz pyz
thermo_modify format float %.15g\nthermo 5
dump all all custom 10 all.dump id mol type xu yu zu fx fy fz\ndump_modify all sort id format float %.17g`;

async function expectSame(script: string, files: Record<string, string>, backend: "js" | "native", tolerance: number) {
  const cwd = scratchFolder({ ...files, "in.lmp": script });
  const log = execFileSync("lmp", ["-log", "none", "-in", "in.lmp"], { cwd, encoding: "utf8" });
  const ours = await runText(script, { files, backend });
  expect(beyond(tolerance, ours.thermo, readThermo(log)), script).toEqual({});
  expect(beyond(tolerance, flatten(ours.dump("all.dump")), flatten(readDump(join(cwd, "all.dump")))), script).toEqual(
    {},
  );
}

const STEPS = Number(process.env.EXAMPLE_STEPS ?? 50);
const seeds = Array.from({ length: Number(process.env.SCRIPT_SEEDS ?? 2) }, (_, k) => k + 1);

describeReference("force fields", { programs: ["lmp"] }, () => {
  // LAMMPS of 2021 corrects a slab as if the charges were on the oxygens. The unit tests check ours by its gradient.
  for (const name of Object.keys(PAIRS).filter((own) => own !== "four sites in a slab")) {
    it.each(seeds)(`move molecules as LAMMPS does, under ${name} with the seed %d`, async (seed) => {
      const random = randomStream(seed, name);
      const rigid = random.uniform() < 0.5 ? "fix rigid all shake 1e-12 200 0 b 3 a 3" : "";
      const script = `${forceField(name, random)}\nfix move all nve\n${rigid}\n${OUTPUT}\nrun 20\nrun 10\n`;
      await expectSame(script, FILES, seed % 2 ? "native" : "js", 2e-6);
    });
  }

  it.each([
    ["peptide", "in.peptide", 1e-4],
    ["cmap", "in.cmap", 2e-6],
  ])("run Debian's example %s/%s as LAMMPS does", async (folder, name, tolerance) => {
    const from = join("/usr/share/lammps/examples", folder);
    const files = Object.fromEntries(readdirSync(from).map((file) => [file, readFileSync(join(from, file), "utf8")]));
    const output = OUTPUT.split("\ndump")[0].replace(/pxx.*/, "pe press").replace("thermo 5", "thermo 25");
    const script = files[name].replace(/^thermo_style.*$/m, "").replace(/^run.*$/m, `${output}\nrun ${STEPS}`);
    const log = execFileSync("lmp", ["-log", "none"], { cwd: from, input: script, encoding: "utf8" });
    const theirs = readThermo(log.replace(/^ +\d+ +\S+ +\S+ +\d+$/gm, ""));
    const { thermo } = await runText(script, { files });
    const misses = beyond(tolerance, thermo, theirs);
    if (tolerance > 2e-6 && misses.Press < 2e-3) delete misses.Press;
    expect(misses).toEqual({});
  });

  it("read a table by lookup as LAMMPS does", async () => {
    const script = `lattice fcc 0.06\nregion box block 0 3 0 3 0 3\ncreate_box 1 box\ncreate_atoms 1 box\nmass 1 1
variable a atom sin(7*id)\nvariable b atom cos(5*id)\nvelocity all set v_a v_b v_a\nneigh_modify delay 0
pair_style table lookup 500\npair_coeff * * pair.table EVEN\nfix move all nve\n${OUTPUT.replace(" mol", "")}\nrun 20\n`;
    await expectSame(script, FILES, "native", 1e-8);
  });

  it("add a data file with offsets to its types as LAMMPS does", async () => {
    const data = (k: number) => `\n3 atoms\n2 bonds\n1 angles\n2 atom types\n1 bond types\n1 angle types
0 9 xlo xhi\n0 9 ylo yhi\n0 9 zlo zhi\n\nMasses\n\n1 ${k}\n2 ${2 * k}\n\nPair Coeffs\n\n1 0.${k} 1\n2 0.5 1.${k}
\nBond Coeffs\n\n1 ${10 * k} 1\n\nAngle Coeffs\n\n1 ${5 * k} 100\n\nAtoms\n\n1 1 1 1 1 1\n2 1 2 2.1 1 1\n3 1 1 2.4 2 1.2
\nBonds\n\n1 1 1 2\n2 1 2 3\n\nAngles\n\n1 1 1 2 3\n`;
    const script = `atom_style angle\npair_style lj/cut 3\nbond_style harmonic\nangle_style harmonic
read_data one.data extra/atom/types 2 extra/bond/types 1 extra/angle/types 1
read_data two.data add append offset 2 1 1 0 0 shift 0 0.2 1.6\nfix move all nve\n${OUTPUT}\nrun 20\n`;
    await expectSame(script, { "one.data": data(1), "two.data": data(3) }, "native", 1e-9);
  });

  it("make bonds and renumber as LAMMPS does", async () => {
    const script = `${forceField("soft", randomStream(1, "bonds"))}\nspecial_bonds lj/coul 0 1 1\ngroup ends id 1 6 7 12
create_bonds many ends ends 2 3 5\ncreate_bonds single/angle 1 1 3 5\ncreate_bonds single/dihedral 2 1 3 5 6
group gone id 3\ndelete_atoms group gone bond yes\nreset_mol_ids all\nset mol 1 bond 2\nfix move all nve\n${OUTPUT}\nrun 10\n`;
    await expectSame(script, FILES, "native", 1e-9);
  });

  it.each(["js", "native"] as const)(
    "join granular styles with each other and with a pair law, on %s",
    async (backend) => {
      const script = `atom_style sphere\ncomm_modify vel yes\nnewton off\nlattice sc 1.1\nregion box block 0 4 0 4 0 4
create_box 3 box\ncreate_atoms 1 box\ngroup two id 2:64:3\ngroup three id 3:64:3\nset group two type 2\nset group three type 3
variable a atom sin(7*id)\nvariable b atom cos(5*id)\nvelocity all set v_a v_b v_a\nneigh_modify delay 0\ntimestep 0.001
pair_style hybrid/overlay gran/hooke/history 2000 500 5 2 0.5 1 gran/hooke 900 NULL 3 NULL 0.3 1 lj/cut 1.8
pair_coeff 1 1*2 gran/hooke/history\npair_coeff 2 2*3 gran/hooke\npair_coeff 1 3 none\npair_coeff 3 3 lj/cut 1 0.9\npair_coeff 1 1 lj/cut 0.5 0.9
fix move all nve/sphere\n${OUTPUT.replace(" mol", "")}\nrun 60\n`;
      await expectSame(script, {}, backend, 1e-8);
    },
  );
});

describeReference("Debian's examples of force fields", { programs: ["lmp"] }, () =>
  testExamples([
    // Its thermostat is chaotic: by step 125, LAMMPS differs from its own `-sf opt` by 8e-7, and by step 200 by 2e-3.
    { path: "template/in.mol-data-mix", steps: 75 },
    { path: "micelle/in.micelle" },
    { path: "template/in.molecular-mix", isRandom: true, edit: (script) => script.replace("500 1000", "20 100") },
    { path: "granregion/in.granregion.box", isRandom: true },
  ]),
);
