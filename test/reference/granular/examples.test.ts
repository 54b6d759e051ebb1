import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { beyond, columnOf, readThermo, runText } from "../../support/dynamics.js";
import { scratchFolder } from "../../support/files.js";
import { describeReference, PYTHON } from "../../support/reference.js";

const example = (name: string) => readFileSync(`/usr/share/lammps/examples/${name}`, "utf8");
const lammps = (input: string) =>
  readThermo(execFileSync("lmp", ["-log", "none"], { input, cwd: scratchFolder(), encoding: "utf8" }));

describeReference("LAMMPS's pouring examples", { programs: ["lmp"] }, () => {
  it("in.pour runs unchanged, and its bed then flows on as in LAMMPS", async () => {
    const script = example("pour/in.pour");
    const { thermo, path } = await runText(`${script}\nwrite_data bed.data nocoeff`);
    // LAMMPS announces 402 every 3162 steps.
    expect([1, 3, 4, 22, 23].map((row) => columnOf(thermo, "Atoms")[row])).toEqual([402, 402, 804, 2814, 3000]);
    // How fast the bed flows depends on how it happened to pack, so both programs go on from the same one.
    const onwards = script
      .replace(/^create_box.*/m, `read_data ${path("bed.data")}`)
      .replace(/^(region|fix\s+ins|unfix|run).*/gm, "")
      .concat("\nrun 1000\n");
    const [ours, theirs] = [(await runText(onwards)).thermo, lammps(onwards)];
    expect(theirs.rows[1][2]).toBeGreaterThan(10_000);
    expect(beyond(1e-7, ours, theirs)).toEqual({});
  });

  it("in.pour.2d runs unchanged, and falls as in LAMMPS", async () => {
    const script = example("pour/in.pour.2d");
    const [{ thermo }, peer] = [await runText(script), lammps(script.replace("25000", "5000"))];
    expect(columnOf(thermo, "Atoms").at(-1)).toBe(1000);
    for (const row of [1, 3, 5]) expect(thermo.rows[row][2] / peer.rows[row][2]).toBeCloseTo(1, 0.5);
  });

  it("in.pour.flatwall runs unchanged, and loses no sphere", async () => {
    const { thermo } = await runText(example("granular/in.pour.flatwall"));
    expect(thermo.rows.at(-1)?.slice(0, 2)).toEqual([5000, 3000]);
  });

  it("in.pour.drum is refused for jkr with tsuji, and runs with the damping that the message names", async () => {
    const script = example("granular/in.pour.drum");
    await expect(runText(script)).rejects.toThrow(/in.lmp:47: .*tsuji .* use damping viscoelastic/);
    const { thermo } = await runText(script.replace("marshall damping tsuji", "marshall damping viscoelastic"));
    expect(thermo.rows.at(-1)?.slice(0, 2)).toEqual([5000, 4000]);
  });
});

const READ_VTK = `
import json, sys, vtk
reader = vtk.vtkPolyDataReader() if sys.argv[1].endswith("vtk") else vtk.vtkXMLPolyDataReader()
reader.SetFileName(sys.argv[1])
reader.Update()
data = reader.GetOutput()
values = lambda name: data.GetPointData().GetArray(name).GetTuple(1)
time = data.GetFieldData().GetArray("TimeValue").GetValue(0)
print(json.dumps([data.GetNumberOfVerts(), time, data.GetPoint(1), values("id"), values("v"), values("c_n")]))`;

describeReference("ParaView's readers", { python: ["vtk"] }, () => {
  it.each(["vtk", "vtp"])("open a .%s dump", async (ending) => {
    const { path } = await runText(`units si
      atom_style sphere
      region box block 0 8 0 8 0 8
      create_box 1 box
      create_atoms 1 single 1 2 3
      create_atoms 1 single 1.5 2 3
      velocity all set 0.1 0 -2
      compute n all contact/atom
      timestep 0.25
      dump d all vtk 2 frame*.${ending} id vx vy vz c_n
      run 2`);
    const read = JSON.parse(execFileSync(PYTHON, ["-c", READ_VTK, path(`frame2.${ending}`)], { encoding: "utf8" }));
    expect(read).toEqual([2, 0.5, [1.5, 2, 3], [2], [0.1, 0, -2], [1]]);
  });
});
