import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { hasNative } from "../support/backends.js";
import { mobilis } from "../support/cli.js";
import { scratchFolder } from "../support/files.js";
import { groText, topologyText } from "../support/gromacs.js";

/** Lennard-Jones spheres with σ = 3 Å and ε = kT at 300 K, which are a liquid under 2,500 atm. */
const SPHERE = topologyText("[ defaults ]\n1 2\n[ atomtypes ]\nA 6 20 0 A 0.3 2.494", "[ atoms ]\n1 A 1 MOL C 1");
const LIQUID =
  "--solvent-top a.top --solvent-structure a.gro --box 12.5 --cutoff 5.5 --temperature 300 --pressure 2500";
const QUICK = `--method alchemical ${LIQUID} --equilibration-ps 2 --error 0.01 --max-ps 150 --json`;

it.runIf(hasNative)(
  "gives the same digits in a batch here as from the job scripts of its windows",
  { timeout: 240_000 },
  () => {
    const cwd = scratchFolder({ "a.top": SPHERE, "a.gro": groText([["C", 0, 0, 0]]) });
    const run = (line: string) => mobilis(`solvation ${line}`.split(" "), { cwd });
    const [row] = run(`batch a.top --output here --threads 1 ${QUICK}`).json();
    expect(row.warnings).toContainEqual(expect.stringMatching(/after 150 ps the error is .* --max-ps/));
    expect(readFileSync(join(cwd, "here", "summary.csv"), "utf8")).toContain(
      `a,alchemical,${Number(row.freeEnergyKcalPerMol.toFixed(3))},`,
    );

    expect(run(`run --top a.top --structure a.gro --output there --scripts slurm --shard-size 4 ${QUICK}`).status).toBe(
      0,
    );
    const jobs = join(cwd, "there", "jobs");
    expect(readdirSync(jobs).filter((name) => name.endsWith(".slurm"))).toHaveLength(6);
    // One task runs its pilot, and the last job makes up for the rest.
    execFileSync("sh", ["1-pilot.slurm"], { cwd: jobs, env: { ...process.env, SLURM_ARRAY_TASK_ID: "1" } });
    const merged = run("merge there --threads 2 --json").json();
    expect(merged).toMatchObject({ isResumed: true, sampledPs: 150, freeEnergyKcalPerMol: row.freeEnergyKcalPerMol });
    expect(readFileSync(join(cwd, "there", "report.html"), "utf8")).toMatch(/Overlap: .*/);
  },
);
