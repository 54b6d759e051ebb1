import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { expect, it } from "vitest";
import { CLI, mobilis } from "../support/cli.js";
import { fixture, scratchFile } from "../support/files.js";

const ION = fixture("ccs", "salicylate.xyz");
const QUICK = ["--gas", "he", "--sem", "3"];
const NO_ADDON = { MOBILIS_ADDON: "/nonexistent.node" };

it("prints the result with what produced it", () => {
  const { status, stdout } = mobilis(["ccs", ION, ...QUICK]);
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /C7H5O3, charge -1 \(charges: xyz column 5\)\n.*CCS +5\d\.\d\d ± [\s\S]*He at 298 K, model mmff94/,
  );
});

it("prints the promised JSON fields, and reads standard input", () => {
  const [row] = mobilis(["ccs", "-", "--json", ...QUICK], { input: readFileSync(ION) }).json();
  const promised =
    "name formula charge chargeSource gas temperatureK model method ccsA2 standardErrorA2 mobilityCm2PerVs cycles " +
    "trajectories converged seed backend computeSeconds warnings";
  expect(Object.keys(row)).toEqual(expect.arrayContaining(promised.split(" ")));
});

it("takes CCScalc's spellings, and shows each cycle", () => {
  const flags =
    "-ccs-velocity 4 -ccs-impact 16 -ccs-mincycles 3 -ccs-maxcycles 5 -ccs-sem 0.01 -ccs-collgas He -temp 350";
  const run = mobilis(["ccs", ION, "--json", "--verbose", ...flags.split(" ")]);
  expect(run.json()[0]).toMatchObject({ gas: "He", temperatureK: 350, cycles: 5, trajectories: 320, converged: false });
  expect(run.stderr).toMatch(/3 to 5 cycles of 64 trajectories[\s\S]*cycle 5 [\s\S]*not converged/);
  expect(run.status).toBe(0);
});

it("computes the rest of a batch when one file is bad", () => {
  const bad = scratchFile("bad.xyz", "1\n\nBr 0 0 0 -0.5\n");
  const run = mobilis(["ccs", bad, "missing.xyz", ION, "--json", "--model", "lj-1996", ...QUICK]);
  expect(run.status).toBe(2);
  expect(run.json().map((row: { error?: string }) => row.error)).toEqual([
    expect.stringMatching(/bad.xyz.*: the partial charges sum to -0.5000, which is not a whole number/),
    "missing.xyz: no such file",
    undefined,
  ]);
  expect(run.stderr).not.toMatch(/\n +at /);
});

it("keeps a file's name from acting as a formula in CSV", () => {
  const run = mobilis(["ccs", scratchFile("=1+1.xyz", readFileSync(ION)), "--csv", ...QUICK]);
  expect(run.stdout).toMatch(/^name,formula,charge,.*\n'=1\+1,C7H5O3,-1,/);
});

it.each([
  [["--temperature", "0"], /temperature/],
  [["--temperature", "warm"], /--temperature must be a finite number, found "warm"/],
  [["--no-such-flag"], /unknown option/],
])("exits with 2 for %s", (flags, message) => {
  expect(mobilis(["ccs", ION, ...flags])).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});

it("falls back without the addon, and says so once", () => {
  const run = mobilis(["ccs", ION, ION, "--json", ...QUICK], { env: NO_ADDON });
  expect(run.json()[1].backend).toMatch(/^(wasm|gpu-webgpu)$/);
  expect(run.stderr.match(/npm rebuild mobilis/g)).toHaveLength(1);
  expect(mobilis(["ccs", ION, "--backend", "native"], { env: NO_ADDON }).status).toBe(1);
  expect(mobilis(["doctor"], { env: NO_ADDON }).stdout).toMatch(/not built[\s\S]*npm rebuild/);
});

it("stops on Ctrl-C", async () => {
  const child = spawn(process.execPath, [CLI, "ccs", ION, "--sem", "0.0001"], { stdio: "ignore" });
  await setTimeout(1500);
  child.kill("SIGINT");
  const [status, signal] = await once(child, "exit");
  expect(status === 130 || signal === "SIGINT").toBe(true);
});

it("keeps one JSON row for a sweep, and gives CSV a line for each condition", () => {
  const flags = ["ccs", ION, ...QUICK, "--field", "0:40:20"];
  const rows = mobilis([...flags, "--json"]).json();
  expect(rows.map(({ sweep }: { sweep: { fieldTd: number }[] }) => sweep.map(({ fieldTd }) => fieldTd))).toEqual([
    [0, 20, 40],
  ]);
  expect(
    mobilis([...flags, "--csv"])
      .stdout.trim()
      .split("\n"),
  ).toHaveLength(4);
});

it("adds the Boltzmann average to the rows of an ensemble", () => {
  const frame = (energy: string) => readFileSync(ION, "utf8").replace(/\n.*/, `\n${energy}`);
  const rows = mobilis([
    "ccs",
    scratchFile("crest.xyz", frame("-30.000000") + frame("-29.900000")),
    "--json",
    ...QUICK,
  ]).json();
  expect(rows.map(({ weight }: { weight: number }) => Math.round(weight))).toEqual([1, 0]);
  expect(rows[1].ensemble.ccsA2).toBeCloseTo(rows[0].ccsA2, 6);
});

it("shows and converts a structure", () => {
  const sdf = mobilis(["structure", "convert", ION, "-", "--to", "sdf"]).stdout;
  const [row] = mobilis(["structure", "info", "-", "--json"], { input: sdf }).json();
  expect(row).toMatchObject({ formula: "C7H5O3", charge: -1 });
  const [element, x, y, z, charge] = readFileSync(ION, "utf8").split("\n")[2].split(/ +/);
  expect(row.atoms[0]).toEqual({ element, x: Number(x), y: Number(y), z: Number(z), charge: Number(charge) });
});
