// Each fix gives the same run on both back ends, and across a restart file.
import { describe, expect, it } from "vitest";
import { hasNative } from "../support/backends.js";
import { beyond, runText } from "../support/dynamics.js";
import { columnsOf, FILES, FIX_CASES, type FixCase, SYSTEMS } from "./fix-cases.js";

const FLOW = "fix g all gravity 3 vector 0 0 -1\nvariable flow atom 0.3*z*cos(step/9)";
/** LAMMPS has no such fix, or other random numbers. */
const OWN_CASES: Record<string, FixCase> = {
  "temp/csvr": { commands: "fix 1 all nve\nfix f odd temp/csvr 1 2 0.1 5", columns: "f_f" },
  "random forces": {
    commands: "fix 1 all nve\nvariable r atom normal(0,1,3)+random(0,x,4)\nfix f all addforce v_r 0 0",
    columns: "f_f[1]",
  },
  "a fluid": {
    system: "grains",
    commands: `${FLOW}\nfix f all fluid difelice 0.5 0.1 flow v_flow 0 1 cell 2`,
    columns: "f_f f_f[1] f_f[3]",
  },
  "a turning blade": {
    system: "grains",
    commands: `variable turn equal step/300\nregion blade block 1 3 -0.5 0.1 0 2 side out rotate v_turn 2 0 0 0 0 1\nregion w intersect 2 box blade
fix f all wall/gran/region hooke/history 2000 500 5 2 0.5 1 region w`,
    columns: "pxy",
  },
};
const CASES = Object.entries({ ...FIX_CASES, ...OWN_CASES });
const setUp = (given: FixCase, more = "") =>
  `${SYSTEMS[given.system ?? "liquid"]}\n${more}\n${given.commands}\n${columnsOf(given)}`;

describe.runIf(hasNative)("the native back end", () => {
  it.each(CASES)("follows js with %s", async (_, given) => {
    const [script, files] = [`${setUp(given)}\nrun 10\nrun 10`, FILES];
    const [native, js] = [
      await runText(script, { files, backend: "native" }),
      await runText(script, { files, backend: "js" }),
    ];
    expect(native.warnings.join()).not.toMatch(/js back end/);
    expect(JSON.stringify(beyond(1e-9, native.thermo, js.thermo))).toBe("{}");
  });

  // These commands change the atoms when they are given again.
  it.each(CASES.filter(([, { commands }]) => !/^velocity/m.test(commands)))(
    "resumes %s to the last bit",
    async (_, given) => {
      const script = `${setUp(given)}\nthermo_modify format float %.17g\nrestart 14 saved\nrun 30 start 0 stop 30`;
      const whole = await runText(script);
      const kept = SYSTEMS[given.system ?? "liquid"]
        .split("\n")
        .filter((line) => /^(lattice|region|variable|neigh_modify|fix)/.test(line));
      const again = [
        "read_restart saved.14",
        ...kept,
        given.commands,
        columnsOf(given),
        "thermo_modify format float %.17g",
        "run 16 start 0 stop 30",
      ];
      const resumed = await runText(again.join("\n"), { directory: whole.directory });
      expect(resumed.thermo.rows.slice(-2)).toEqual(whole.thermo.rows.slice(-2));
    },
  );

  it("gives the same digits on any number of threads", async () => {
    const commands = `replicate 7 7 1\n${FLOW}\nfix a all fluid difelice 0.5 0.1 flow v_flow 0 1\ncompute t all temp/com
fix b all temp/csvr 1 1 0.1 3\nfix_modify b temp t\nfix c odd momentum 2 linear 1 1 1 angular\nfix d odd spring/self 3
fix e even spring tether 3 1 1 1 0\nfix f all wall/harmonic zlo -2 1 1 9\nfix h all recenter INIT INIT NULL\nfix i odd aveforce 0 1 NULL`;
    const script = `${setUp({ system: "grains", commands, columns: "f_a[1] f_b f_d f_e f_f" }, "change_box all boundary p p f")}\nthermo_modify format float %.17g\nrun 10`;
    const [one, three] = [await runText(script, { threads: 1 }), await runText(script, { threads: 3 })];
    expect(one.thermo.rows[0][1]).toBeGreaterThan(2048);
    expect(three.thermo.rows).toEqual(one.thermo.rows);
  });
});
