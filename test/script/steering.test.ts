import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { takeLammpsFlags } from "../../src/cli/lammps-flags.js";
import { runReport } from "../../src/report/run-report.js";
import { runText } from "../support/dynamics.js";

const ATOM =
  "region box block 0 9 0 9 0 9\ncreate_box 1 box\nmass 1 1\ncreate_atoms 1 single 1 1 1\nvelocity all set 1 0 0\nfix move all nve";

it("names unsupported styles and options together, also in included files, and suggests no other physics", async () => {
  const script = `atom_style ellipsoid\n${ATOM}\npair_style reaxff NULL\npair_coeff * * ffield C\ninclude more.lmp\nfix a all npt temp 1 1 1 tri 0 0 1\npair_write 1 1\nrun 1 every 1 NULL`;
  const { message } = await runText(script, {
    files: { "more.lmp": "compute v all voronoi/atom\nfix l all langevin 1 1 1 1 angmom 3" },
  }).catch((error) => error);
  expect(message.match(/"[\w/]+" is not/g).map((text: string) => text.split('"')[1])).toEqual([
    "ellipsoid",
    "reaxff",
    "tri",
    "pair_write",
    "every",
    "voronoi/atom",
    "angmom",
  ]);
  expect(message).not.toMatch(/did you mean/);
});

it("skips what only steers LAMMPS, and warns of pictures", async () => {
  const script = `package omp 2\nsuffix omp\n${ATOM}/omp\nbalance 1.1 rcb\ndump p all image 1 a.*.jpg type type\ndump_modify p pad 4\nrun 2\nundump p`;
  expect((await runText(script)).warnings).toContain("dumps of the style image are not written");
});

it.each([
  ["soft", "6"],
  ["continue", "11"],
])("halts a run with error %s", async (error, step) => {
  const { lines } = await runText(
    `${ATOM}\nvariable s equal step\nfix h all halt 3 v_s > 4 error ${error}\nrun 20\nunfix h\nrun 5\nprint $(step)`,
  );
  expect(lines.join("\n")).toMatch(/for 6 steps[\s\S]*met on step 6 with value 6/);
  expect(lines.at(-1)).toBe(step);
});

it("takes the times of a dump from a file", async () => {
  const script = `${ATOM}\nvariable t file times.txt\nvariable due equal next(t)\ndump d all atom 9 d.dump\ndump_modify d every/time v_due\nrun 10`;
  const { dump } = await runText(script, { files: { "times.txt": "0.015\r\n# none\r\n0.04\r\n1\r\n2" } });
  expect(dump("d.dump").map(({ step }) => step)).toEqual([3, 8]);
});

it("names the line of a bad file of per-atom values", async () => {
  await expect(runText(`${ATOM}\nvariable v atomfile v.txt`, { files: { "v.txt": "1\n\n1 x" } })).rejects.toThrow(
    /v\.txt:3: the value/,
  );
});

it("deposits at intervals that are counted across runs, and keeps its distance", async () => {
  const { thermo, simulation } = await runText(
    `${ATOM}\nfix d all deposit 9 1 4 7 region box near 3 attempt 100\nthermo_style custom step atoms\nrun 6\nrun 3\nrun 3`,
  );
  expect(thermo.rows.map(([, atoms]) => atoms)).toEqual([1, 3, 3, 4, 4, 4]);
  const { atoms, box } = simulation?.world ?? expect.fail();
  expect(
    Math.hypot(...box.nearestImage([atoms.x[9] - atoms.x[6], atoms.x[10] - atoms.x[7], atoms.x[11] - atoms.x[8]])),
  ).toBeGreaterThan(3);
});

it("keeps the thermo rows for a report, in which a warning stays text", async () => {
  const { runs = [], path } = await runText(`${ATOM}\nthermo_style custom step time\nthermo 1\nrun 2\nrun 1`, {
    keepsThermo: true,
    log: "a.log",
    echo: "log",
  });
  expect(runs[0]).toMatchObject({
    columns: ["Step", "Time"],
    rows: [
      [0, 0],
      [1, 0.005],
      [2, 0.01],
    ],
    atoms: 1,
  });
  expect(readFileSync(path("a.log"), "utf8")).toMatch(/^run 2\nPer MPI rank.*\nStep /m);
  const page = runReport("in", runs, ["<b>"]);
  expect([page.includes("Run 1 to 2"), page.includes("Time against the step"), page.includes("<b>")]).toEqual([
    true,
    true,
    false,
  ]);
});

it("reads the flags of lmp", () => {
  const take = (line: string) => takeLammpsFlags(line.split(" "), (flag) => flag === "--threads");
  expect(take("-var t -1 2 3 -sf omp -pk omp 4 -in a.lmp -l x.log -nocite --threads 2")).toEqual({
    variables: { t: ["-1", "2", "3"] },
    log: "x.log",
    rest: ["a.lmp", "--threads", "2"],
  });
  expect(take("--threads 2 -var n 5 package.json")).toEqual({
    variables: { n: ["5"] },
    rest: ["--threads", "2", "package.json"],
  });
});
