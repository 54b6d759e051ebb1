import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { mobilis } from "../support/cli.js";
import { columnOf, readThermo } from "../support/dynamics.js";
import { scratchFolder } from "../support/files.js";

it("runs a script and prints thermo rows as LAMMPS does", () => {
  const { status, stdout } = mobilis(["run", "--var", "steps", "60", "examples/melt.lmp", "--precision", "Mixed"]);
  const thermo = readThermo(stdout);
  expect(status).toBe(0);
  expect(thermo.names).toEqual(["Step", "Temp", "E_pair", "E_mol", "TotEng", "Press"]);
  expect(columnOf(thermo, "Step")).toEqual([0, 50, 60]);
  expect(columnOf(thermo, "E_pair")[0]).toBeCloseTo(-6.7733681, 4);
});

it("takes a script from standard input, and negative values for variables", () => {
  expect(mobilis(["run", "-", "--var", "a", "-1.5", "--var", "b", "x y"], { input: 'print "$a $b"' }).stdout).toBe(
    "-1.5 x y\n",
  );
});

it("exits with 2 and names the line, and with --check writes nothing", () => {
  const cwd = scratchFolder({ "bad.lmp": "units lj\n\nshell touch x\n", "good.lmp": "print a file a.txt\n" });
  expect(mobilis(["run", "bad.lmp"], { cwd })).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining("bad.lmp:3: shell is never run"),
  });
  expect(mobilis(["run", "good.lmp", "--check"], { cwd }).stdout).toBe("good.lmp: no fault found\n");
  expect(readdirSync(cwd).sort()).toEqual(["bad.lmp", "good.lmp"]);
});
