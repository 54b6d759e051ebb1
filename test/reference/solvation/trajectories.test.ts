import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { readTrajectory } from "../../../src/solvation/index.js";
import { scratchFolder } from "../../support/files.js";
import { describeReference, PYTHON } from "../../support/reference.js";
import { expectNear, methanol } from "../../support/solvation.js";

// Writes each format at several sizes and precisions, which take XTC down all its paths, and reads all of them back.
const SCRIPT = `
import json, sys, numpy as np, MDAnalysis as mda
random, files = np.random.default_rng(4), [sys.argv[1]]
for index, (atoms, span, precision) in enumerate([(7, 30, 3), (10, 30, 3), (999, 30, 1), (999, 3000, 4), (300, 9000, 5), (300, 500, 5)]):
    universe = mda.Universe.empty(atoms, trajectory=True)
    for end in ["xtc", "trr", "dcd"][: 3 if index < 3 else 1]:
        files.append(f"{index}.{end}")
        with mda.Writer(files[-1], atoms, **({"precision": precision} if end == "xtc" else {})) as writer:
            for frame in range(3):
                centres = np.repeat(random.uniform(-span, span, (atoms, 3)), 2 + 3 * frame, axis=0)[:atoms]
                universe.atoms.positions = centres + random.normal(0, 0.5, (atoms, 3))
                universe.dimensions = [30, 31, 32 + frame, 70, 95, 110]
                writer.write(universe)
frames = lambda file: [[ts.positions.ravel().tolist(), ts.triclinic_dimensions.ravel().tolist()] for ts in mda.coordinates.core.reader(file)]
json.dump({file: frames(file) for file in files}, open("frames.json", "w"))
`;

describeReference("trajectories", { python: ["MDAnalysis"] }, () => {
  it("are read as MDAnalysis reads them", async () => {
    const cwd = scratchFolder({ "gromacs.xtc": readFileSync(methanol("solution.xtc")) });
    execFileSync(PYTHON, ["-W", "ignore", "-c", SCRIPT, "gromacs.xtc"], { cwd, stdio: "pipe" });
    const files: Record<string, [number[], number[]][]> = JSON.parse(readFileSync(join(cwd, "frames.json"), "utf8"));
    expect(Object.keys(files)).toHaveLength(13);
    for (const [file, expected] of Object.entries(files)) {
      let count = 0;
      for await (const { positionsA, cell } of readTrajectory(join(cwd, file))) {
        const [positions, box] = expected[count++];
        expectNear(positionsA, positions, 0, 2e-7);
        expectNear(cell ? [cell.lx, 0, 0, cell.xy, cell.ly, 0, cell.xz, cell.yz, cell.lz] : [], box, 1e-5);
      }
      expect(count).toBe(expected.length);
    }
  });
});
