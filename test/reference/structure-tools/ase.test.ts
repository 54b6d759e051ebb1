import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { readStructures, writeStructures } from "../../../src/index.js";
import { ADSORBATE_NAMES, type AseStructure, namedAdsorbate, placeAdsorbate } from "../../../src/structure/index.js";
import { pointsOf } from "../../../src/structure/tools/ase-structure.js";
import { fixture, scratchFolder } from "../../support/files.js";
import { describeReference, PYTHON, referencePath } from "../../support/reference.js";

const PRELUDE = `
import json, numpy as np, ase.io
from ase import Atoms
from ase.io.trajectory import Trajectory
def describe(a):
    results = a.calc.results if a.calc else {}
    found = dict(a.arrays, cell=a.cell.array, pbc=a.pbc, info=a.info, **results)
    found["fixed"] = [int(i) for c in a.constraints for i in c.index]
    return found
def show(path):
    print(json.dumps([describe(a) for a in ase.io.read(path, ":")], default=lambda x: x.tolist()))
`;

function ase(cwd: string, code: string) {
  const { status, stdout, stderr } = spawnSync(PYTHON, ["-c", PRELUDE + code], { cwd, encoding: "utf8" });
  expect(status, stderr).toBe(0);
  return stdout
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

const MIXED = fixture("structure-tools", "cu-o2n2-3frames.traj");

describeReference("ASE", { python: ["ase"] }, () => {
  it("finds in our copy of its trajectory all that it wrote, and can append to the copy", async () => {
    const cwd = scratchFolder();
    ase(
      cwd,
      `
with Trajectory("long.traj", "w") as out:
    for step in range(50):
        a = Atoms("OH2", [[0, 0, step], [1, 0, step], [0, 1, step]], masses=[16, 2, 2], momenta=np.eye(3), magmoms=np.eye(3), charges=[-1, 0.5, 0.5])
        out.write(a, energy=0.1 * step, forces=step * np.eye(3), stress=np.arange(6.0))`,
    );
    await writeStructures(join(cwd, "long-copy.traj"), await readStructures(join(cwd, "long.traj")));
    await writeStructures(join(cwd, "copy.traj"), await readStructures(MIXED));
    const paths = JSON.stringify(["long.traj", "long-copy.traj", MIXED, "copy.traj"]);
    const [long, longCopy, mixed, copy] = ase(
      cwd,
      `for path in ${paths}: show(path)
with Trajectory("copy.traj", "a") as out:
    for step in range(45): out.write(Atoms("He"))`,
    );
    expect([long.length, mixed.length]).toEqual([50, 3]);
    expect([longCopy, copy]).toEqual([long, mixed]);
    const appended = await readStructures(join(cwd, "copy.traj"));
    expect(appended.map(({ elements }) => elements[0]).join("")).toBe("Cu".repeat(3) + "He".repeat(45));
  });

  it("reads a placement with the surface's constraint and moments", async () => {
    const cwd = scratchFolder();
    const [surface]: AseStructure[] = await readStructures(MIXED);
    const [{ structure }] = placeAdsorbate(surface, "CO");
    await writeStructures(join(cwd, "placed.traj"), [structure]);
    expect(ase(cwd, 'show("placed.traj")')[0]).toEqual([
      {
        numbers: [29, 8, 7, 8, 7, 6, 6, 6, 6, 8, 6],
        positions: pointsOf(structure),
        tags: [2, 1, 1, 1, 1, 0, 0, 0, 0, -99, -99],
        initial_magmoms: [1, ...new Array(10).fill(0)],
        cell: surface.cell?.vectorsA,
        pbc: [true, true, true],
        info: { description: "mixed linkers" },
        fixed: [5, 6, 7, 8],
      },
    ]);
  });
});

describeReference("The adsorbates", { data: ["reference/structure"] }, () => {
  it("have the reference geometries", () => {
    const ours = ADSORBATE_NAMES.map(namedAdsorbate).map((each) => [
      each.name,
      { symbols: each.elements, positions: pointsOf(each), centres: each.specialCentres },
    ]);
    expect(Object.fromEntries(ours)).toEqual(
      JSON.parse(readFileSync(referencePath("reference/structure/adsorbates.json"), "utf8")),
    );
  });
});
