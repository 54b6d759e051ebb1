import { readdirSync, readFileSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { orthogonalCell } from "../../src/core/cell.js";
import { listSolutes } from "../../src/hydration/solute-list.js";
import { SolventCache } from "../../src/hydration/solvent-cache.js";
import { writeDcd } from "../../src/hydration/stored-run.js";
import { mobilis } from "../support/cli.js";
import { scratchFolder } from "../support/files.js";

it("finds each solute's structure beside it, or in a table whose paths are its own", async () => {
  const folder = scratchFolder({
    "a.prmtop.gz": "",
    "a.inpcrd": "",
    "sub/list.csv": "Name;Topology;Structure;Parameters\n../up;b.psf;c.pdb;one.prm|two.str\n;d.top;;\n",
  });
  const at = (...names: string[]) => join(folder, ...names);
  expect(await listSolutes([at("a.prmtop.gz"), at("sub", "list.csv")])).toMatchObject([
    { name: "a", structure: at("a.inpcrd") },
    { folder: "_._up", structure: at("sub", "c.pdb"), parameterFiles: [at("sub", "one.prm"), at("sub", "two.str")] },
    { name: "d", topology: at("sub", "d.top"), structure: undefined },
  ]);
  await expect(listSolutes([at("a.top"), at("sub", "A.top")])).rejects.toThrow(/both named "A"/);
});

it("keeps the solvent cache within its limit by dropping what was used longest ago, and doctor shows it", async () => {
  const home = scratchFolder({ "mobilis/solvents/mine.dcd": "x".repeat(1e6) });
  const [folder, run] = [join(home, "mobilis", "solvents"), join(home, "run.dcd")];
  await writeDcd(run, [{ positionsA: new Float64Array(25_000 * 3), cell: orthogonalCell(9) }], 1);
  const cache = (digit: string, limitMb = 0.7) => new SolventCache(folder, digit.repeat(16), limitMb);
  for (const digit of ["1", "2"]) {
    await cache(digit).keep(run);
    utimesSync(join(folder, `${digit.repeat(16)}.dcd`), Number(digit), Number(digit));
  }
  expect(await cache("1").copyTo(join(home, "copy.dcd"), 1, () => {})).toBe(true);
  await cache("3").keep(run);
  expect(readdirSync(folder).map((name) => name[0])).toEqual(["1", "1", "3", "3", "m"]);
  expect(await cache("4", 0.1).keep(run)).toEqual([expect.stringContaining("over --cache-limit")]);
  const { solventCache } = mobilis(["doctor", "--json"], { env: { XDG_CACHE_HOME: home } }).json();
  expect(solventCache).toEqual({ folder, runs: 2, megabytes: 0.6, limitMegabytes: 1000 });
});

it("gives a bad solute a row of its own, as text", () => {
  const cwd = scratchFolder({ "=a.top": "", "b.top": "", "b.gro": "" });
  const result = mobilis(["solvation", "batch", "=a.top", "b.top", "--output", "out", "--json"], { cwd });
  expect([result.status, ...result.json().map(({ error }: { error: string }) => error)]).toEqual([
    2,
    expect.stringContaining("no structure of the same name"),
    expect.stringContaining("b.top: the topology has no"),
  ]);
  expect(readFileSync(join(cwd, "out", "summary.csv"), "utf8").split("\n")[1]).toMatch(/^'=a,energy,/);
});
