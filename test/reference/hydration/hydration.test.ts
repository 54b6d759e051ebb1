import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, it } from "vitest";
import { packagePath } from "../../../src/host/package-info.js";
import { solvate } from "../../../src/hydration/solvate.js";
import { CLI, mobilis } from "../../support/cli.js";
import { scratchFolder } from "../../support/files.js";
import { describeReference, referencePath } from "../../support/reference.js";

const MINUTES = 60_000;
const command = (name: string, output: string, flags: string) => [
  ...["solvation", "run", "--output", output, "--json", ...flags.split(" ")],
  ...["--top", referencePath("public", "freesolv", `${name}.top`)],
  ...["--structure", referencePath("public", "freesolv", `${name}.gro`)],
];
const filesIn = (folder: string) => readdirSync(folder, { recursive: true }).map(String);

describeReference("solvation run", { data: ["public/freesolv"] }, () => {
  it("gives ethanol ERmod's values, and leaves folders that give them again", { timeout: 5 * MINUTES }, () => {
    const output = scratchFolder();
    const flags =
      "--box 20 --cutoff 9 --solution-ps 120 --solvent-ps 60 --solute-ps 400 --equilibration-ps 8 --no-cache";
    const result = mobilis(command("ethanol", output, flags)).json();
    // Scaled from the errors of full runs, these scatter by 0.14, 0.25 and 0.003. ERmod's energy lacks the correction.
    expect(Math.abs(result.freeEnergyKcalPerMol + 3.35)).toBeLessThan(0.75);
    expect(Math.abs(result.correctedFreeEnergyKcalPerMol + 3.39)).toBeLessThan(0.75);
    expect(Math.abs(result.solvationEnergyKcalPerMol + 17.66 + 0.4)).toBeLessThan(1.2);
    expect(Math.abs(result.solventDensityGPerCm3 - 0.984)).toBeLessThan(0.025);
    expect(result).toMatchObject(mobilis(["solvation", "free-energy", output, "--json"]).json());
    expect(readFileSync(join(output, "report.html"), "utf8")).toContain("ethanol");
  });

  it("resumes to the same digits after Ctrl-C, and reuses the solvent", { timeout: 5 * MINUTES }, async () => {
    const [broken, unbroken, next, cache] = Array.from({ length: 4 }, () => scratchFolder());
    const flags = "--box 13 --cutoff 5.5 --solvent-ps 15 --solute-ps 20 --equilibration-ps 2 --maxins 200";
    const long = `${flags} --solution-ps 60 --threads 1 --cache ${cache}`;
    const child = spawn(process.execPath, [CLI, ...command("methanol", broken, long)]);
    const exit = once(child, "exit");
    // Not a walk through the whole folder, parts of which come and go during the run.
    const work = join(broken, ".mobilis-run");
    const isUnderWay = () =>
      existsSync(work) && readdirSync(work).some((run) => existsSync(join(work, run, "solution-2", "state.restart")));
    while (child.exitCode === null && !isUnderWay()) await setTimeout(10);
    child.kill("SIGINT");
    expect((await exit)[0]).toBe(130);
    expect(filesIn(broken).filter((name) => name.endsWith(".part"))).toEqual([]);

    const resumed = mobilis(command("methanol", broken, long)).json();
    const whole = mobilis(command("methanol", unbroken, `${flags} --solution-ps 60 --threads 2 --no-cache`)).json();
    expect([resumed.isResumed, whole.isResumed]).toEqual([true, false]);
    expect(resumed.blockFreeEnergiesKcalPerMol).toEqual(whole.blockFreeEnergiesKcalPerMol);

    const other = mobilis(command("acetamide", next, `${flags} --solution-ps 2 --cache ${cache}`)).json();
    expect([other.isSolventReused, other.solventDensityGPerCm3]).toEqual([true, whole.solventDensityGPerCm3]);
  });

  it("brings a solvent of one's own to its density", { timeout: 5 * MINUTES }, async () => {
    const [topology, structure] = ["top", "gro"].map((end) => packagePath("examples", "hydration", `methanol.${end}`));
    const files = { topology, structure };
    const { densityGPerCm3 } = await solvate({
      solute: files,
      solvent: files,
      boxA: 21,
      cutoffA: 9,
      snapshots: 20,
      snapshotInterval: 250,
    });
    // Measured: 0.786 g/cm³. The model is a few per cent lighter.
    expect(Math.abs(densityGPerCm3 - 0.786)).toBeLessThan(0.06);
  });
});
