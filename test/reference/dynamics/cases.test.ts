import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { describeBackends } from "../../support/backends.js";
import { beyond, flatten, readDump, readThermo, runText } from "../../support/dynamics.js";
import { describeReference, referencePath } from "../../support/reference.js";

const casePath = (...parts: string[]) => referencePath("reference", "dynamics", ...parts);

describeReference("LAMMPS's results", { data: ["reference/dynamics/cases.json"] }, () => {
  const all: { name: string; tolerance: number }[] = JSON.parse(readFileSync(casePath("cases.json"), "utf8"));
  const cases = all.filter(({ name }) => !name.startsWith("gran-"));

  describeBackends("cases", ["js"], (backend) => {
    // TypeScript takes seconds for each run of water. One of them and the static cases cover its code.
    const isQuick = ({ name }: { name: string }) =>
      backend === "native" || !/water.*(shake|defaults)|solute-ewald/.test(name);
    it.each(cases.filter(isQuick))("$name", { timeout: 120_000 }, async ({ name, tolerance }) => {
      const files = { "data.lmp": readFileSync(casePath(name, "data.lmp")) };
      const { thermo, dump } = await runText(readFileSync(casePath(name, "in.lmp"), "utf8"), { files, backend });
      const expected = readThermo(readFileSync(casePath(name, "expected", "thermo.txt"), "utf8"));
      // Where the program chooses the splitting, only the sum of the two Coulomb energies has a meaning.
      for (const row of name.endsWith("defaults") ? [...thermo.rows, ...expected.rows] : []) {
        const [real, long] = ["ecoul", "elong"].map((keyword) => expected.names.indexOf(keyword));
        [row[real], row[long]] = [row[real] + row[long], 0];
      }
      expect(beyond(tolerance, thermo, expected)).toEqual({});
      for (const file of readdirSync(casePath(name, "expected")).filter((own) => own.endsWith(".dump"))) {
        const [ours, theirs] = [dump(file), readDump(casePath(name, "expected", file))];
        expect(
          ours.map(({ step, names }) => ({ step, names })),
          file,
        ).toEqual(theirs.map(({ step, names }) => ({ step, names })));
        expect(beyond(tolerance, flatten(ours), flatten(theirs)), file).toEqual({});
      }
    });
  });
});
