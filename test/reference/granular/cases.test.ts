import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { describeBackends } from "../../support/backends.js";
import { beyond, flatten, readDump, readThermo, runText } from "../../support/dynamics.js";
import { describeReference, referencePath } from "../../support/reference.js";

interface Case {
  readonly name: string;
  readonly tolerance: number;
  /** In LAMMPS, looking at the pairs disturbs the run, so what it saw is less exact. */
  readonly pairsTolerance?: number;
}

describeReference("LAMMPS's granular results", { data: ["reference/dynamics/cases.json"] }, () => {
  const all: Case[] = JSON.parse(readFileSync(referencePath("reference/dynamics/cases.json"), "utf8"));

  describeBackends("cases", ["js"], (backend) => {
    it.each(all.filter(({ name }) => name.startsWith("gran-")))("$name", { timeout: 120_000 }, async (given) => {
      const path = (...parts: string[]) => referencePath("reference/dynamics", given.name, ...parts);
      const run = (script: string) =>
        runText(readFileSync(path(script), "utf8"), { files: { "data.lmp": readFileSync(path("data.lmp")) }, backend });
      const main = await run("in.lmp");
      const expectedThermo = readThermo(readFileSync(path("expected", "thermo.txt"), "utf8"));
      // A "run 0" before thermo_style prints a row of other columns, which the expected file leaves out.
      const rows = main.thermo.rows.filter((row) => row.length === expectedThermo.names.length);
      expect(beyond(given.tolerance, { ...main.thermo, rows }, expectedThermo)).toEqual({});
      expect(main.warnings.filter((warning) => /time step/.test(warning))).toEqual([]);
      for (const file of readdirSync(path("expected")).filter((name) => name.endsWith(".dump"))) {
        const isPairs = file === "pairs.dump";
        const [ours, theirs] = [
          (isPairs ? await run("in.pairs.lmp") : main).dump(file),
          readDump(path("expected", file)),
        ];
        const tolerance = (isPairs ? given.pairsTolerance : given.tolerance) ?? 0;
        expect(ours.map(({ step }) => step)).toEqual(theirs.map(({ step }) => step));
        expect(beyond(tolerance, flatten(ours), flatten(theirs)), file).toEqual({});
      }
    });
  });
});
