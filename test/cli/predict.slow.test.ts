import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { readStructures } from "../../src/formats/structures/read-structures.js";
import { packagePath } from "../../src/host/package-info.js";
import { listMolecules } from "../../src/stage-table/molecule-list.js";
import { mobilis } from "../support/cli.js";
import { fixture, scratchFile, scratchFolder } from "../support/files.js";
import { MOCK_XTB, mockProgram } from "../support/programs.js";

const QUICK = ["--level", "embedded", "--sem", "5", "--json"];

it("predicts a spreadsheet's rows in order, names the bad ones, and resumes", async () => {
  const lines = [
    "Name;SMILES;Adduct",
    "=1+1;CCN;",
    "../../<b>é;CC(=O)O;[M-H]-",
    "bad;C1C;",
    "boron;OB(O)O;",
    "x;C;M+H;4",
  ];
  const cwd = scratchFolder({ "l.csv": Buffer.from(`\ufeff${lines.join("\r\n")}`, "utf16le") });
  const run = (...more: string[]) => mobilis(["predict", "l.csv", "--output", "out", ...QUICK, ...more], { cwd });
  const first = run("--threads", "1");
  const rows = first.json();
  expect(first.status).toBe(2);
  expect(rows[0]).toMatchObject({ name: "=1+1", smiles: "CCN", adduct: "[M+H]+", conformers: 1 });
  expect(rows.slice(2).map((row: { error: string }) => row.error)).toEqual([
    expect.stringMatching(/^l.csv:4: bad SMILES/),
    undefined,
    expect.stringMatching(/^l.csv:6: this row has 4 cells/),
  ]);
  expect(rows[3]).toMatchObject({ level: "fast", physicsCcsA2: null, conformers: 0 });
  const read = (name: string) => readFileSync(join(cwd, "out", name), "utf8");
  expect(readdirSync(cwd).sort()).toEqual(["l.csv", "out"]);
  expect(read("summary.csv").split("\n")[1]).toMatch(/^'=1\+1,CCN,/);
  expect(read("report.html")).toContain("../../&#60;b&#62;é");
  expect(read("report.html")).toContain(encodeURIComponent('<circle class="site"'));
  const [acetate] = await readStructures(join(cwd, "out", rows[1].folder, "conformers.xyz"));
  expect([acetate.elements.length, acetate.netCharge]).toEqual([7, -1]);

  const written = () => statSync(join(cwd, "out", rows[0].folder, "result.json")).mtimeMs;
  const before = written();
  rmSync(join(cwd, "out", rows[1].folder), { recursive: true });
  expect(run("--threads", "2", "--shard-size", "3").json()).toEqual(rows);
  expect(written()).toBe(before);
});

it("runs the level fast in shards, with an adduct for each polarity, on the scale of the standards", () => {
  const cwd = scratchFolder({
    "l.csv": 'smiles,Ion mode,adduct\nOC(=O)c1ccccc1O,neg,\nc1ccncc1O,,"[M+H]+; [M+Na]+"\nC1C,,\n',
    "s.csv": "smiles,adduct,ccs\nOC(=O)c1ccccc1O,[M-H]-,130\n",
  });
  const flags = "--level fast --reference s.csv --shard-size 2 --threads 1 --output out --json".split(" ");
  const rows = mobilis(["predict", "l.csv", ...flags], { cwd }).json();
  expect(rows.map((row: { adduct?: string }) => row.adduct)).toEqual(["[M-H]-", "[M+H]+", "[M+Na]+", undefined]);
  expect(rows[0].ccsA2 / 130).toBeCloseTo(1, 2);
  expect(mobilis(["predict", "merge", "out", "--json"], { cwd }).json()).toEqual(rows);
});

it("matches the table that drift stepped writes", () => {
  const cwd = scratchFolder();
  const example = (name: string) => packagePath("examples", "drift", name);
  const inputs = ["--targets", example("targets.csv"), "--config", example("config.xml"), "--data", example("runs")];
  mobilis(["drift", "stepped", ...inputs, "--output", "ccs.tsv", "--no-plots"], { cwd });
  const [first] = mobilis(["predict", "match", "ccs.tsv", "Cn1cnc2c1c(=O)n(C)c(=O)n2C", "--json"], { cwd }).json();
  expect(first).toMatchObject({
    name: "caffeine",
    verdict: "one candidate",
    candidates: [{ adduct: "[M+H]+", rank: 1 }],
  });
});

it("gives a row its error when xtb crashes, and finishes the others", () => {
  const env = { MOBILIS_XTB: mockProgram(MOCK_XTB) };
  const { status, json } = mobilis(["predict", "CSC", "CN", "--sem", "5", "--json"], { env });
  expect(status).toBe(1);
  expect(json()).toMatchObject([{ error: expect.stringMatching(/^crashed: xtb/) }, { level: "xtb", conformers: 1 }]);
});

it("reads an SDF with its stereochemistry, and a list of SMILES", async () => {
  expect(await listMolecules(fixture("workflow", "two.sdf"))).toMatchObject([
    { name: "L-alanine", smiles: "C[C@@H](C(O)=O)N", adduct: "[M+Na]+" },
    { name: "empty", error: expect.stringMatching(/no atoms/), at: { line: 21 } },
  ]);
  expect(await listMolecules(scratchFile("a.smi", "# two\nCCO ethyl alcohol\n\nCN\n"))).toMatchObject([
    { name: "ethyl alcohol", smiles: "CCO" },
    { name: "CN", at: { line: 4 } },
  ]);
  await expect(listMolecules("absent.csv")).rejects.toThrow(/absent.csv: no such file/);
});

it.each([
  [["--adduct", "[M+Xx]+"], /not supported/],
  [["--executor", "slurm"], /needs --output/],
  [["--scripts", "pbs", "--output", "o", "--partition", "a\nreboot"], /partition must be/],
])("refuses %j before any work", (flags, message) => {
  const { status, stderr } = mobilis(["predict", "CN", ...flags], { cwd: scratchFolder() });
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

it("writes PBS scripts that run, whatever the names of the molecule and the folder", () => {
  const cwd = scratchFolder({ "l.smi": "CN $(touch ran)\n" });
  const output = "it's $(touch ran)";
  const { script } = mobilis(
    ["predict", "l.smi", "--scripts", "pbs", "--minutes", "65", "--output", output, ...QUICK],
    { cwd },
  ).json();
  const jobs = join(cwd, output, "jobs");
  expect(readFileSync(join(jobs, "1-predict.pbs"), "utf8")).toContain("#PBS -l walltime=1:05:00\n");
  const qsub = mockProgram('for last; do :; done; sh "$last" >&2; echo 7.server');
  const shell = spawnSync("bash", ["-c", `qsub() { '${qsub}' "$@"; }; . "$0"`, script], { encoding: "utf8" });
  expect(shell.stdout).toBe("predict 7.server\nmerge 7.server\n");
  expect(readFileSync(join(cwd, output, "summary.csv"), "utf8")).toMatch(/\n\$\(touch ran\),CN,\[M\+H\]\+,32.049/);
  expect([cwd, jobs].some((folder) => existsSync(join(folder, "ran")))).toBe(false);
});

it("stops the chain of a shard whose stage fails, and finishes the other", () => {
  const stages = { stages: ["one", "two"].map((name) => ({ name, engine: "xtb" })) };
  const cwd = scratchFolder({ "s.json": JSON.stringify(stages) });
  const table = (...args: string[]) =>
    mobilis(["table", ...args], { cwd, env: { MOBILIS_XTB: mockProgram(MOCK_XTB) } });
  table("embed", "S", "O", "--output", "t.parquet");
  const run = table("run", "t.parquet", "--stages", "s.json", "--shard-size", "1", "--output", "out", "--json");
  expect([run.status, run.json().failed]).toEqual([1, 1]);
  expect(readdirSync(join(cwd, "out", "jobs")).filter((name) => name.startsWith("two"))).toEqual(["two_1.log"]);
  expect(table("show", "out/table.parquet", "--columns", "one-NT,two-EE,two-error", "--json").json()).toEqual([
    { "one-NT": false, "two-EE": null, "two-error": expect.stringMatching(/^stopped/) },
    { "one-NT": true, "two-EE": -3, "two-error": null },
  ]);
});
