// Every command that writes, run over its own input and over a user's file.
import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { afterAll, expect, it, onTestFinished } from "vitest";
import { WRITERS } from "../../src/cli/writers.js";
import { packagePath } from "../../src/host/package-info.js";
import { writeStageTable } from "../../src/stage-table/table-file.js";
import { CLI, mobilis } from "../support/cli.js";
import { scratchFolder } from "../support/files.js";

const NOTES = "sample,weight\nA,1.5\n";
const STEPPED = "drift stepped --targets drift/targets.csv --config drift/config.xml --data drift/runs";
const WAVE =
  "drift calibrate --config drift/wave/config.xml --samples drift/wave/samples.csv --data drift/wave/features --no-plots";
const SCORE =
  "--energies scoring/energies.csv --registry scoring/registry.json --ref-gsolv scoring/gsolv.csv --ref-pkab scoring/pkab.csv";
const SET_UP =
  "solvation setup --solute MEO --mdp methanol/solution.mdp --solution methanol/solution.xtc --solvent methanol/solvent.xtc --flexible methanol/solute.xtc";
const QUICK = "--level embedded --sem 10 --max-conformers 1 --threads 1";
const MERGE = "table merge . --output";
const SCORES = "el_demo-full-boltzmann-results.csv";

const cwd = mkdtempSync(join(tmpdir(), "mobilis-test-"));
cpSync(packagePath("examples"), cwd, { recursive: true });
symlinkSync("caffeine.xyz", join(cwd, "link.xyz"));
afterAll(() => rmSync(cwd, { recursive: true }));

const run = (line: string, folder = cwd) => mobilis(line.split(" "), { cwd: folder });

/** The command line, the file that it would replace, and the example that this file is a copy of. `@` is that file. */
const OVER_INPUT: readonly (readonly [string, string, string?])[] = [
  ["ccs @ --report @", "ion.html", "caffeine.xyz"],
  ["ccs caffeine.xyz --charges-file @ --output @", "charges.csv"],
  ["table export @ --output @", "table.xyz"],
  ["bench pme --compare @ --chart @", "old.svg"],
  ["predict @ --output a", "a/summary.csv", "molecules.csv"],
  ["predict calibrate @ --output b", "b/cross-validation.csv"],
  ["table embed @ --output ./@", "list.csv"],
  ["table run @ --output c", "c/table.parquet"],
  [`${STEPPED} --output @`, "drift/config.xml", "drift/config.xml"],
  [`${WAVE} --calibrants @ --output d`, "d/calibrate_functions.poly.csv", "drift/wave/calibrants.tsv"],
  ["drift compare --measured @ --computed drift/computed.csv", "comparison.tsv"],
  ["solvation run --top @ --structure hydration/methanol.gro --output e", "e/report.html"],
  ["solvation free-energy f --report @", "f/soln/engsln.01"],
  ["spectra run @ --output g", "g/spectra.csv"],
  ["spectra broaden @ --sticks @", "sticks.dat"],
  ["spectra carve md.xtc --top @ --output @", "box.top"],
  [`score all ${SCORE} --ref-gsolv @ --output h`, `h/${SCORES}`, "scoring/gsolv.csv"],
  ["structure convert @ link.xyz", "caffeine.xyz", "caffeine.xyz"],
  ["structure invert @ --output i/", "i/ion.xyz", "caffeine.xyz"],
  ["run rewrite.lmp", "atoms.data", "atoms.data"],
];

const OVER_FOREIGN: readonly (readonly [string, string])[] = [
  ["predict CN --output j", "j/summary.csv"],
  ["predict merge k", "k/report.html"],
  ["predict calibrate molecules.csv --output l", "l/calibration.json"],
  ["table run t.parquet --output m", "m/table.parquet"],
  ["table collect n", "n/table.parquet"],
  [STEPPED, "ccs_table.tsv"],
  [`${WAVE} --calibrants drift/wave/calibrants.tsv --output o`, "o/Sample1.mzML.csv.csv"],
  ["drift compare --measured m.tsv --computed drift/computed.csv", "comparison.tsv"],
  [`${SET_UP} --top methanol/solution.top --output p`, "p/parameters_fe"],
  ["solvation run --top hydration/methanol.top --structure hydration/methanol.gro --output q", "q/report.html"],
  ["solvation batch hydration/methanol.top --output qa", "qa/summary.csv"],
  ["solvation merge qb", "qb/summary.csv"],
  ["solvation distributions r", "r/soln/aveuv.tt"],
  ["spectra spectra spectra/formaldehyde.json --output s", "s/sticks.csv"],
  ["spectra scripts spectra/formaldehyde.json --output t", "t/jobs/submit.sh"],
  [`score evaluate ${SCORE} --output u`, `u/${SCORES}`],
  ["structure invert caffeine.xyz", "caffeine_inverted.xyz"],
  ["structure rotate caffeine.xyz --angle 9 --axis z --output v", "v/caffeine.xyz"],
];

run("solvation batch hydration/methanol.top --output qb --scripts slurm");
writeFileSync(join(cwd, "rewrite.lmp"), "read_data atoms.data\nwrite_data atoms.data\n");
writeFileSync(
  join(cwd, "atoms.data"),
  "mine\n\n1 atoms\n1 atom types\n0 5 xlo xhi\n0 5 ylo yhi\n0 5 zlo zhi\n\nMasses\n\n1 1\n\nAtoms\n\n1 1 0 0 0\n",
);

function expectRefusal(line: string, file: string, source?: string): void {
  const content = source ? readFileSync(join(cwd, source), "utf8") : NOTES;
  mkdirSync(dirname(join(cwd, file)), { recursive: true });
  writeFileSync(join(cwd, file), content);
  const { status, stderr } = run(line.replaceAll("@", file));
  expect([status, stderr]).toEqual([2, expect.stringMatching(/overwrite.*--(force|in-place)/)]);
  expect(readFileSync(join(cwd, file), "utf8")).toBe(content);
}

it.for(OVER_INPUT)("keeps the input of %s", ([line, file, source]) => expectRefusal(line, file, source));

it.for(OVER_FOREIGN)("keeps a user's file from %s", ([line, file]) => expectRefusal(line, file));

it("refuses a script that would replace its data file before it runs, but not one that wrote the file itself", () => {
  const data = readFileSync(join(cwd, "atoms.data"), "utf8");
  const folder = scratchFolder({
    "atoms.data": data,
    "late.lmp": "read_data atoms.data\nprint started\nwrite_data atoms.data\n",
    "own.lmp": "read_data atoms.data\nwrite_data own.data\nclear\nread_data own.data\nwrite_data own.data\n",
  });
  expect(run("run late.lmp", folder)).toMatchObject({ status: 2, stdout: expect.not.stringContaining("started") });
  for (const _ of [1, 2]) expect(run("run own.lmp", folder)).toMatchObject({ status: 0 });
});

it("has a case for each writer, or for one that shares its rules", () => {
  const lines = [...OVER_INPUT, ...OVER_FOREIGN, [MERGE]].map(([line]) => line);
  const tried = Object.keys(WRITERS).filter((path) => lines.some((line) => line.startsWith(`${path} `)));
  const untried = Object.keys(WRITERS).filter((path) => !tried.some((other) => WRITERS[other] === WRITERS[path]));
  // These write only saved work, fresh names, or the very files that they are asked to renew.
  expect(untried.filter((path) => !path.endsWith(" shard")).sort()).toEqual(["score populate", "structure adsorb"]);
});

it("merges again over an earlier merge, but not over a table whose rows would be lost", async () => {
  const folder = scratchFolder();
  for (const name of ["a", "b"]) {
    const rows = [{ substrate_name: name, cid: 0 }];
    await writeStageTable(join(folder, `${name}.parquet`), { columns: Object.keys(rows[0]), rows, steps: {} });
  }
  expect(run(`${MERGE} a.parquet`, folder)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("1 of its rows"),
  });
  for (const _ of [1, 2]) expect(run(`${MERGE} all.parquet --json`, folder).json().rows).toBe(2);
});

it("exports into a folder over its own files only", () => {
  const folder = scratchFolder();
  cpSync(packagePath("test/releases/fixtures/0.1.0/stored/table/conformers.parquet"), join(folder, "t.parquet"));
  const line = "table export t.parquet --output xyz/ --json";
  const [file] = run(line, folder).json().files;
  expect(run(line, folder).status).toBe(0);
  writeFileSync(join(folder, file), NOTES);
  expect(run(line, folder).json()).toMatchObject({ file, exitStatus: 2 });
  expect(readFileSync(join(folder, file), "utf8")).toBe(NOTES);
});

it("replaces a named output and its own results, and the rest with --force", () => {
  const folder = scratchFolder({ "a.xyz": "2\n\nH 0 0 0\nF 0 0 0.9\n", "b.xyz": NOTES, "out/a.xyz": NOTES });
  expect(run("structure convert a.xyz b.xyz", folder).status).toBe(0);
  expect(run("--force structure convert a.xyz a.xyz", folder).status).toBe(0);
  expect(run("structure invert a.xyz --output out --force", folder).status).toBe(0);
  expect(run("structure rotate a.xyz --angle 90 --axis x --output out", folder).status).toBe(0);
  expect(readFileSync(join(folder, "out", "a.xyz"), "utf8")).toMatch(/^2\n/);
  for (const _ of [1, 2]) expect(run(`${STEPPED} --output again/t.tsv`)).toMatchObject({ status: 0 });
});

it("refuses a second run in the folder, as JSON too, and resumes after a kill", async () => {
  const folder = scratchFolder();
  // The first run waits for its standard input.
  const first = spawn(process.execPath, [CLI, "predict", "-", "--output", "out"], { cwd: folder });
  onTestFinished(() => void first.kill("SIGKILL"));
  const isLocked = () => readdirSync(join(folder, "out")).some((name) => /^\.mobilis-lock-\w+$/.test(name));
  while (!existsSync(join(folder, "out")) || !isLocked()) await setTimeout(20);
  const second = run(`predict CN --output out --json ${QUICK}`, folder);
  const error = expect.stringContaining(`\`mobilis predict - --output out\` (process ${first.pid} on`);
  expect([second.status, second.json()]).toEqual([2, { error, file: "out", exitStatus: 2 }]);
  first.kill("SIGKILL");
  await once(first, "close");
  expect(run(`predict CN --output out --json ${QUICK}`, folder).json()).toMatchObject([{ smiles: "CN" }]);
  expect(isLocked()).toBe(false);
});

it("prints one JSON document for a usage error, and no second one after a batch", () => {
  expect(run("drift steped --json").json()).toEqual({ error: expect.stringMatching(/mean "stepped"/), exitStatus: 2 });
  expect(run("ccs caffeine.xyz --json --output absent/x.csv").json()).toMatchObject({ exitStatus: 2 });
  expect(run("ccs absent.xyz --json").json()).toMatchObject([{ error: expect.stringMatching(/no such file/) }]);
});

it("reads with --encoding, and hands it on to the jobs", () => {
  // 甲胺, methylamine, in GBK.
  const folder = scratchFolder({ "l.smi": Uint8Array.of(0x43, 0x4e, 0x20, 0xbc, 0xd7, 0xb0, 0xb7, 0x0a) });
  expect(run("predict l.smi --encoding gbk --level embedded --scripts slurm --output out", folder).stderr).toBe("");
  const read = (name: string) => readFileSync(join(folder, "out", "jobs", name), "utf8");
  expect(read("shard-0/input.json")).toContain("甲胺");
  expect(read("1-predict.slurm")).toContain("--encoding=gbk");
});

it("converts a value that is not in quotes, and gives a small one its digits", () => {
  // hc = 1239.842 eV nm, and 1 cm⁻¹ is 1.239842e-4 eV.
  expect(run("convert 656 nm").stdout).toMatch(/^1\.8900 eV\n/);
  expect(run("convert 1 cm-1 eV").stdout).toBe("0.00012398 eV\n");
});
