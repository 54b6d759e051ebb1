import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { mean } from "../../../src/core/statistics.js";
import { columnOf, runText } from "../../support/dynamics.js";
import { describeReference, PYTHON, referencePath } from "../../support/reference.js";

const waterScript = (rest: string) => `units real
atom_style full
read_data data.lmp
pair_style lj/cut/coul/long 8.5
pair_modify tail yes
pair_coeff 1 1 0.1553 3.166
pair_coeff 2 2 0 1
bond_style harmonic
bond_coeff 1 450 1
angle_style harmonic
angle_coeff 1 55 109.47
kspace_style pppm 1e-4
timestep 2
fix rigid all shake 1e-6 100 0 b 1 a 1
${rest}`;

const dataOf = (name: string) => ({
  "data.lmp": readFileSync(referencePath("reference", "dynamics", name, "data.lmp")),
});

describeReference("SPC/E water", { data: ["reference/dynamics"] }, () => {
  it("has its published density at 300 K and 1 atm", async () => {
    const script = waterScript(
      "fix move all npt temp 300 300 100 iso 1 1 500\nthermo_style custom step temp density\nthermo 50\nrun 30000",
    );
    const { thermo } = await runText(script, { files: dataOf("water-pppm-shake"), precision: "mixed" });
    const settled = (name: string) => mean(columnOf(thermo, name).slice(60));
    // Berendsen, Grigera and Straatsma, J. Phys. Chem. 91, 6269 (1987).
    expect(Math.abs(settled("Density") / 0.998 - 1)).toBeLessThan(0.01);
    expect(Math.abs(settled("Temp") - 300)).toBeLessThan(2);
  });
});

const READERS = `
import json, warnings
warnings.simplefilter("ignore")
import ase.io, MDAnalysis
found = {}
for name, kind in [("a.dcd", "LAMMPS"), ("a.xyz", "XYZ")]:
    universe = MDAnalysis.Universe("a.data", name, format=kind, atom_style="id resid type charge x y z")
    last = universe.trajectory[-1]
    found[name] = [len(universe.trajectory), last.positions[-1].tolist(), last.dimensions.tolist() if kind == "LAMMPS" else None]
for name in ["custom.dump.gz", "atom.dump"]:
    frames = ase.io.read(name, ":", format="lammps-dump-text")
    found[name] = [len(frames), frames[-1].positions[-1].tolist(), frames[-1].cell.cellpar().tolist()]
print(json.dumps(found))
`;

describeReference("other programs", { data: ["reference/dynamics"], python: ["ase", "MDAnalysis"] }, () => {
  it("read our dumps and data file of a tilted box", async () => {
    const dumps =
      "dump 1 all dcd 2 a.dcd\ndump 2 all xyz 2 a.xyz\ndump 3 all custom 2 custom.dump.gz id type x y z\ndump 4 all atom 2 atom.dump";
    const { directory, simulation } = await runText(
      waterScript(`fix move all nve\n${dumps}\nrun 4\nwrite_data a.data`),
      { files: dataOf("water-pppm-shake-triclinic") },
    );
    const found: Record<string, [number, number[], number[] | null]> = JSON.parse(
      execFileSync(PYTHON, ["-c", READERS], { cwd: directory, encoding: "utf8" }),
    );
    const near = (values: ArrayLike<number>) => Array.from(values, (value) => expect.closeTo(value, 3));
    const [{ lx, ly, lz, xy, xz, yz }, x] = [
      simulation?.world.box.cell ?? expect.unreachable(),
      simulation?.world.atoms.x ?? [],
    ];
    const [b, c, degrees] = [
      Math.hypot(xy, ly),
      Math.hypot(xz, yz, lz),
      (cosine: number) => (Math.acos(cosine) * 180) / Math.PI,
    ];
    const cell = [lx, b, c, degrees((xy * xz + ly * yz) / (b * c)), degrees(xz / c), degrees(xy / b)];
    expect(Object.keys(found)).toHaveLength(4);
    for (const [name, read] of Object.entries(found))
      expect(read, name).toEqual([3, near(x.slice(-3)), name === "a.xyz" ? null : near(cell)]);
  });
});
