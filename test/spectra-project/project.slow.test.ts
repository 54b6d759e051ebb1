import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { readStructures } from "../../src/formats/structures/read-structures.js";
import { packagePath } from "../../src/host/package-info.js";
import { runSpectraProject, type SolvatedSpectrum, type SpectraProjectOptions } from "../../src/workflow/index.js";
import { mobilis } from "../support/cli.js";
import { mockProject, PROJECT } from "./mock-project.js";

afterEach(() => vi.unstubAllEnvs());

function open(text = PROJECT) {
  const mock = mockProject(text);
  vi.stubEnv("MOBILIS_NWCHEM", mock.env.MOBILIS_NWCHEM);
  const path = (name: string) => join(mock.cwd, name);
  const run = (options: Partial<SpectraProjectOptions> = {}) =>
    runSpectraProject(path("p.json"), { output: path("out"), threads: 1, ...options });
  const edit = (name: string, from: string, to: string) =>
    writeFileSync(path(name), readFileSync(path(name), "utf8").replace(from, to));
  return { ...mock, path, run, edit };
}

const lowest = (rows: readonly SolvatedSpectrum[]) =>
  rows.map((row) => `${row.target} ${row.medium} ${"error" in row ? row.error : row.states[0].energyEv.toFixed(2)}`);

const EXPECTED = [
  "bare gas 3.52",
  "bare implicit 3.62",
  "shell gas 3.52",
  "shell implicit 3.62",
  "bare clusters 3.02",
  "shell clusters 3.58",
];

describe("a project", () => {
  it("gives each medium's spectrum, warped where it is asked, and repeats nothing", async () => {
    const { run, calls, path, edit } = open();
    const { spectra } = await run();
    expect(lowest(spectra)).toEqual(EXPECTED);
    expect(spectra[4]).not.toHaveProperty("shiftEv");
    expect(spectra[5]).toMatchObject({ snapshots: 3, shiftEv: expect.closeTo(0.06, 9) });
    const doubts = spectra.map((row) => "warnings" in row && /charge transfer/.test(row.warnings.join()));
    expect(doubts).toEqual([false, false, false, false, false, true]);
    const table = readFileSync(path("out/targets/shell/spectra.csv"), "utf8").split("\n");
    const height = Number(table.find((row) => row.includes(",3.58,"))?.split(",")[4]);
    expect(height).toBeCloseTo(1 / (0.05 * Math.sqrt(2 * Math.PI)), 6);

    const before = calls();
    expect((await run()).spectra).toEqual(spectra);
    expect(calls()).toBe(before);

    edit("p.json", "3-21G", "6-31G");
    const stale = await run({ tasks: ["spectra"], target: "SHELL" });
    expect(lowest(stale.spectra)[2]).toMatch(/not computed with these settings: run the task clusters/);
    await run({ target: "shell" });
    // Three clusters, and the origin of the warp.
    expect(calls()).toBe(before + 4);
  });

  it("reports a failed snapshot, leaves it out, and tries it again", async () => {
    const { run, path } = open();
    await run({ tasks: ["solutes"], target: "shell" });
    const [, second] = await readStructures(path("out/targets/shell/structures/dicarbon/water-clusters.xyz"));
    writeFileSync(path("crash.txt"), second.positionsA.get(3, 0).toFixed(8));
    await run({ tasks: ["clusters"], target: "shell" });
    expect((await run({ tasks: ["spectra"], target: "shell" })).spectra[2]).toMatchObject({
      snapshots: 2,
      failures: [{ frame: 1, error: expect.stringMatching(/crashed.*no convergence/) }],
    });
    writeFileSync(path("crash.txt"), "");
    expect((await run({ target: "shell" })).spectra[2]).toMatchObject({ snapshots: 3, failures: [] });
  });

  it("runs the dynamics once for all targets, and again when its topology changes", async () => {
    const steps = { heatSteps: 10, densitySteps: 0, equilibrationSteps: 0, snapshots: 2, snapshotInterval: 5 };
    const example = JSON.parse(readFileSync(packagePath("examples", "spectra", "formaldehyde.json"), "utf8"));
    const settings = { solvate: { boxA: 13, cutoffA: 5.5, ...steps } };
    const { run, cwd, path, edit } = open(JSON.stringify({ ...example, settings }));
    cpSync(packagePath("examples", "spectra"), cwd, { recursive: true });
    const { items } = await run({ tasks: ["solvate", "clusters"] });
    expect(items.map(({ result }) => result?.replace(/.*g\/cm³.*/, "box"))).toEqual([
      "box",
      ...["4 atoms, lowest state at 3.0400 eV", "16 atoms, lowest state at 3.1600 eV"].flatMap((x) => [x, x]),
    ]);
    expect(readdirSync(path("out/work/md"))).toHaveLength(2);
    const lookUp = async (seed?: number) => lowest((await run({ tasks: ["spectra"], seed })).spectra).at(-1);
    edit("formaldehyde.top", "; An improper", "; A comment changes nothing. An improper");
    expect(await lookUp()).toBe("nearest4 clusters 3.16");
    expect(await lookUp(2)).toMatch(/run the task solvate/);
    edit("formaldehyde.top", "0.1219", "0.1230");
    expect(await lookUp()).toMatch(/run the task solvate/);

    edit("p.json", '"cutoffA":5.5', '"cutoffA":9');
    await expect(run()).rejects.toThrow(/p\.json: formaldehyde in water, target bare: .*cut-off/);
    edit("formaldehyde.xyz", "O ", "S ");
    await expect(run()).rejects.toThrow(/its atoms are "C O H H", and those of .* "C S H H"/);
    edit("formaldehyde.top", "[ defaults ]", '#include "none.itp"\n[ defaults ]');
    await expect(run()).rejects.toThrow(/formaldehyde\.top:5: cannot find the included file/);
  });

  it.each([
    ['"roots"', '"root"', /p\.json:16: unknown key .*"root"; did you mean "roots"/],
    ['"targets"', '"target"', /p\.json:21: .*did you mean "targets"/],
    ['"nearest": 2', '"nearest": 2, "Nearest": 3', /p\.json:24: "Nearest" is given twice/],
    ['"nearest": 2', '"nearest": 2.5', /p\.json:24: .*whole number/],
    ['"nearest": 2', '"radiusA": 8', /target shell: .*over half the box/],
    ['"version": 1', '"version": 2', /p\.json:2: "version" must be 1/],
    ['"scheme": "beta"', '"scheme": "gamma"', /p\.json:25: .*one of beta/],
    ['"implicit": "water"', '"implicit": "etanol"', /p\.json:13: .*did you mean "ethanol"/],
    ['{ "water": { "file"', '{ "watr": { "file"', /p\.json:9: unknown solvent "watr"; did you mean "water"/],
    ['"multiplicity": 1', '"multiplicity": 2', /p\.json:5: .*12 electrons/],
    ['"charge": 0', '"charge": 2', /box\.top: the solute's charge is 0/],
    ['"3-21G"', '"3-21G\\nend"', /p\.json:18: "basis" must be one word/],
    ['"bare"', '"../bare"', /p\.json:22: a name must start/],
    ["md.dcd", "none.dcd", /none\.dcd: no such file/],
    ["[2, 7, 0.01]", `${"[".repeat(30)}${"]".repeat(30)}`, /nest over 20/],
  ])("refuses %s as %s before any work", async (from, to, message) => {
    const { run, calls, path } = open(PROJECT.replace(from, to));
    await expect(run()).rejects.toThrow(message);
    expect([calls(), existsSync(path("out"))]).toEqual([0, false]);
  });

  it("suggests the nearest target", async () => {
    await expect(open().run({ target: "shel" })).rejects.toThrow(/unknown target "shel"; did you mean "shell"/);
  });
});

describe("the command", () => {
  it("writes job scripts that give the local results, whatever a target is named", () => {
    const name = "it's $(date)";
    const { cwd, env } = mockProject(PROJECT.replace('"shell"', `"${name}"`));
    const { script } = mobilis(["spectra", "scripts", "p.json", name, "--scheduler", "PBS", "--json"], {
      cwd,
      env,
    }).json();
    const jobs = join(script, "..");
    expect(readdirSync(jobs)).toEqual(["1-solutes.pbs", "2-clusters.pbs", "3-spectra.pbs", "submit.sh"]);
    expect(readFileSync(join(jobs, "2-clusters.pbs"), "utf8")).toMatch(/-J 0-1\n.*ncpus=2:mem=3072mb\n.*1:30:00/);
    const task = (file: string, index = "") =>
      spawnSync("sh", [join(jobs, file)], {
        env: { ...process.env, ...env, PBS_ARRAY_INDEX: index },
        encoding: "utf8",
      });
    for (const [file, index] of [
      ["1-solutes.pbs", "0"],
      ["2-clusters.pbs", "0"],
    ])
      expect(task(file, index).status).toBe(0);
    const { status, stdout, stderr } = task("3-spectra.pbs");
    expect(stdout).toMatch(/water, clusters +2 +3\.580 ± 0\.000 +\+0\.060 +346\.3/);
    expect(stderr).toMatch(/water, implicit: not computed.*\n.*frame 1 is left out: not computed/);
    expect(status).toBe(1);
    expect(readFileSync(join(jobs, "..", "report.html"), "utf8")).toContain("frame 1 is left out");
  });

  it("pools and warps files of sticks, and goes on past a bad one", () => {
    const [cheap, costly] = ["cheap", "costly"].map((level) => `examples/spectra/${level}.dat`);
    const args = ["spectra", "warp", "-", "none.dat", "--origin", cheap, "--destination", costly];
    const { status, json } = mobilis([...args, "--scheme", "AlphaBeta", "--json"], { input: "3.6 1\n" });
    expect(status).toBe(2);
    expect(json()).toMatchObject({
      sticks: [{ energyEv: expect.closeTo(4.013679, 6) }],
      peak: { wavelengthNm: 309 },
      failures: [{ file: "none.dat" }],
    });
  });

  it("carves a trajectory", () => {
    const { cwd } = mockProject();
    const rows = mobilis("spectra carve md.dcd --top box.top --nearest 3 --first 2 --json".split(" "), { cwd }).json();
    const row = (frame: number) => ({ frame, molecules: 3, charge: 0, atoms: { length: 11 } });
    expect(rows).toMatchObject([row(2), row(3)]);
  });
});
