import { existsSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../../src/core/errors.js";
import { runText } from "../support/dynamics.js";
import { scratchFolder } from "../support/files.js";

const printed = async (text: string, options?: Parameters<typeof runText>[1]) => (await runText(text, options)).lines;

/** Lines 1 to 8. */
const CRYSTAL = `lattice fcc 0.8442
region cube block 0 2 0 2 0 2
create_box 2 cube
create_atoms 1 box
mass * 1
pair_style lj/cut 2.5
pair_coeff * * 1 1
fix move all nve
`;

describe("syntax", () => {
  it("joins lines, drops comments, keeps quotes and puts variables in", async () => {
    const script = `variable a equal 1+&\n2 # three\nvariable words string "print 'b c'"\n\${words}\nprint "#$a \${a}x $(v_a/4:%.2f)"\nprint """two\nlines"""\nPRINT “curly”`;
    expect(await printed(script)).toEqual(["b c", "#3 3x 0.75", "two\nlines", "curly"]);
  });

  it.each([
    ["2+3*4^2", 50],
    ["-2^2", 4],
    ["2^3^2", 64],
    ["7%4-1e1/.5", -17],
    ["1<2&&!(3==4)||0", 1],
    ["atan2(1,1)*4-PI+round(2.6)+ln(exp(2))+log(100)", 7],
    ["ternary(0,1,2)+floor(-0.5)+abs(-3)", 4],
  ])("works out %s", async (formula, value) =>
    expect(Number((await printed(`print $(${formula})`))[0])).toBeCloseTo(value, 12),
  );

  it("agrees with JavaScript on any bracketed arithmetic", async () => {
    const { formula } = fc.letrec<{ formula: [string, number] }>((self) => ({
      formula: fc.oneof(
        { maxDepth: 4 },
        fc.nat(99).map((n): [string, number] => [String(n), n]),
        fc
          .tuple(self("formula"), fc.constantFrom("+", "-", "*"), self("formula"))
          .map(([[a, x], sign, [b, y]]): [string, number] => [
            `(${a}${sign}${b})`,
            sign === "+" ? x + y : sign === "-" ? x - y : x * y,
          ]),
      ),
    }));
    const samples = fc.sample(formula, { seed: 5, numRuns: 100 });
    expect((await printed(samples.map(([text]) => `print $(${text})`).join("\n"))).map(Number)).toEqual(
      samples.map(([, value]) => value),
    );
  });

  it("loops, branches and includes, and lets the caller's variables win", async () => {
    const script = `variable n index 9\nvariable i loop $n\nlabel top\nif "$i == 2" then "include two.lmp" elif "$i > 2" "print big" else "print small"\nnext i\njump SELF top\nif "abc == abc" then quit\nprint never`;
    expect(await printed(script, { variables: { n: 3 }, files: { "two.lmp": "print two" } })).toEqual([
      "small",
      "two",
      "big",
    ]);
  });

  it("evaluates an equal-style variable when it is used, and keeps results of a run", async () => {
    const lines = await printed(
      `${CRYSTAL}variable e equal pe\nvariable t equal step*dt\nrun 0\nvariable first equal $e\nvelocity all create 2 1\nrun 10\nprint "\${first} $t $(count(all)) $(v_e>v_first) $(x[2]>0)"`,
    );
    // The lattice sum of a face-centred cubic crystal at this density, as in LAMMPS's melt example.
    expect(lines.at(-1)).toMatch(/^-6\.773368\d+ 0\.05 32 1 1$/);
  });
});

describe("a faulty script", () => {
  it.each([
    ["shell touch x", "shell is never run"],
    ["fix a all rigid/nvt molecule", 'the fix style "rigid/nvt" is not supported'],
    ["pair_style meam", 'the pair style "meam" is not supported'],
    ["thermo_stile one", 'the command "thermo_stile" is not supported; did you mean "thermo_style"?'],
    ["fix a all langevin 1 1 1 7 gjf vhalf", 'fix: the option "gjf" is not supported'],
    ["thermo 10 20", 'thermo: the argument "20" is not supported'],
    ["thermo_style custom step c_none", 'thermo_style: there is no compute "none"'],
    ["timestep -1", "timestep: the time step must be a finite number, above 0, found -1"],
    ["pair_coeff 1 3 1 1", 'pair_coeff: the type must be within 1 to 2, found "3"'],
    ["dump d nobody atom 1 a.dump", 'dump: there is no group "nobody"'],
    ["dump d all custom 1 a.dump id q", "dump: these atoms have no q"],
    ["dump d all atom 1 missing/a.dump", 'dump: cannot write "missing/a.dump": its folder does not exist'],
    ["include missing.lmp", "missing.lmp: no such file"],
    ["print $q", 'print: there is no variable "q"'],
    ["variable a equal 2*(3", 'variable: in the formula "2*(3": expected ")", found its end'],
    ["variable a equal foo(3)", 'variable: the function "foo" is not supported'],
    ["print $(1/0)", "print: a formula divides by zero"],
    ['print "open', "is never closed"],
    ["units real", "units: this must come before the box is made"],
    ["replicate 1000 1000 1000", "replicate: the number of atoms must be a finite number, at most 100000000"],
    [`print $(${"(".repeat(500)}1${")".repeat(500)})`, "nested at most 200 deep"],
  ])("is refused at %j before anything runs", async (line, message) => {
    const directory = scratchFolder();
    const error = await runText(`${CRYSTAL}dump early all atom 1 early.dump\nrun 5\n${line}\n`, { directory }).catch(
      (caught) => caught,
    );
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(/^in.lmp:11: /);
    expect(error.message).toContain(message);
    expect(existsSync(`${directory}/early.dump`)).toBe(false);
  });

  it.each([
    ["pair_style none\npair_style lj/cut 2\npair_coeff 1 1 1 1", "atom type 2 has no pair coefficients"],
    ["fix again all nvt temp 1 1 1", "more than one fix integrates atoms 1, 2, 3"],
    ["kspace_style pppm 1e-4", "a kspace_style needs a pair style with coul/long"],
    ["variable a equal v_b\nvariable b equal v_a\nthermo_style custom v_a", "the variable a depends on itself"],
    ["compute t all temp\nthermo_style custom c_t\nuncompute t", 'there is no compute "t"'],
  ])("is refused at the run after %j", (lines, message) =>
    expect(runText(`${CRYSTAL}${lines}\nrun 1`)).rejects.toThrow(`run: ${message}`),
  );

  it("is still checked for unsupported options past a value that only a run can give", async () => {
    const directory = scratchFolder();
    await expect(
      runText(`${CRYSTAL}run 1\nwrite_data a.data\ntimestep $(ke+1)\nthermo_modify colname 1 x`, { directory }),
    ).rejects.toThrow('in.lmp:12: thermo_modify: the option "colname"');
    expect(existsSync(`${directory}/a.data`)).toBe(false);
  });

  it("cannot include or expand itself for ever", async () => {
    await expect(runText("include a.lmp", { files: { "a.lmp": "include a.lmp" } })).rejects.toThrow("at most 32 deep");
    await expect(runText("print $a", { variables: { a: "$a$a" } })).rejects.toThrow("expand without end");
  });
});

describe("output", () => {
  it("writes time-based frames on the first step that reaches each time, through a change of time step", async () => {
    const { dump } = await runText(
      `${CRYSTAL}timestep 0.004\ndump d all custom 1 t.dump id\ndump_modify d every/time 0.01 time yes\nrun 8\ntimestep 0.002\nrun 10`,
    );
    expect(dump("t.dump").map(({ step, time }) => [step, Number(time?.toFixed(9))])).toEqual([
      [0, 0],
      [3, 0.012],
      [5, 0.02],
      [8, 0.032],
      [12, 0.04],
      [17, 0.05],
    ]);
  });

  it("follows variables, first and reset_timestep", async () => {
    const { dump, thermo } = await runText(
      `${CRYSTAL}variable s equal logfreq(1,2,5)\nthermo v_s\nreset_timestep 3\ndump d all atom 4 a.dump.gz\ndump_modify d first yes\nrun 9\nreset_timestep 0\nthermo_style custom step time\nrun 0`,
    );
    expect(dump("a.dump.gz").map(({ step }) => step)).toEqual([3, 4, 8, 12, 0]);
    expect(thermo.rows.map(([step]) => step)).toEqual([3, 5, 10, 12, 0]);
    expect(thermo.rows.at(-1)).toEqual([0, 0]);
  });

  it("chooses, sorts and names the atoms of a frame", async () => {
    const script = `${CRYSTAL}set atom 2*3 type 2 vx 4\nvariable twice atom 2*id\nwrite_dump all custom a.*.dump id v_twice vx modify thresh type == 2 sort -1 pad 3\ngroup g id 1:3:2\nwrite_dump g xyz a.xyz modify element Ar Kr format float %.2f`;
    const { dump, path } = await runText(script);
    expect(dump("a.000.dump")[0].rows).toEqual([
      [3, 6, 4],
      [2, 4, 4],
    ]);
    expect(readFileSync(path("a.xyz"), "utf8")).toBe("2\nAtoms. Timestep: 0\nAr 0.00 0.00 0.00\nKr 0.84 0.00 0.84\n");
  });

  it("writes the frame at which a minimisation ends", async () => {
    const { dump, simulation } = await runText(
      `${CRYSTAL}displace_atoms all random 0.02 0.02 0.02 5\ndump d all custom 500 m.dump fx\nminimize 0 1e-6 400 4000`,
    );
    expect(dump("m.dump").map(({ step }) => step)).toEqual([0, simulation?.world.step]);
    expect(Math.hypot(...dump("m.dump")[1].rows.flat())).toBeLessThan(1e-6);
  });

  it("leaves whole frames when a run fails", async () => {
    const directory = scratchFolder();
    await expect(
      runText(`${CRYSTAL}velocity all create 3 1\ntimestep 0.2\ndump d all atom 1 a.dump\nrun 100`, { directory }),
    ).rejects.toThrow(/step \d+: atom/);
    expect(readFileSync(`${directory}/a.dump`, "utf8").split("\n").length % 41).toBe(1);
  });

  it("prints to files, and keeps a group up to date", async () => {
    const script = `${CRYSTAL}pair_style none\nvelocity all set 1 0 0\ntimestep 0.1\nregion slab block -0.1 0.1 INF INF INF INF\ngroup g dynamic all region slab\nfix p all print 2 "$(step) $(count(g))" file n.txt screen no title counts\nrun 2`;
    expect(readFileSync((await runText(script)).path("n.txt"), "utf8")).toBe("counts\n0 8\n2 0\n");
  });
});

describe("files of a run", () => {
  const settings =
    "fix heat all langevin 2 2 0.5 7\nthermo_style custom step pe ke press\nthermo_modify format float %.17g\n";

  it("resumes from its latest periodic restart file to the last digit", async () => {
    const first = await runText(`${CRYSTAL}velocity all create 2 1\n${settings}restart 20 state\nrun 50`);
    const second = await runText(`read_restart state.*\nfix move all nve\n${settings}run 50 upto`, {
      directory: first.directory,
    });
    expect(second.thermo.rows[0][0]).toBe(40);
    expect(second.thermo.rows[1]).toEqual(first.thermo.rows[1]);
  });

  it("reads back its own data file within one script", async () => {
    const { thermo } = await runText(
      `${CRYSTAL}velocity all create 2 1\npair_coeff 1 2 0.5 1.1\nset atom 5 type 2\nrun 9\nwrite_data a.data pair ij\nclear\npair_style lj/cut 2.5\nread_data a.data\nrun 0`,
    );
    expect(thermo.rows[2].slice(1)).toEqual(thermo.rows[1].slice(1));
  });
});
