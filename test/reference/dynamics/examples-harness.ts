// Runs an example of Debian's `lammps-examples` on both programs, and compares the thermo rows.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { expect, it } from "vitest";
import type { RunScriptOptions } from "../../../src/script/index.js";
import { beyond, runText, type Table } from "../../support/dynamics.js";
import { scratchFolder } from "../../support/files.js";

export const EXAMPLES = "/usr/share/lammps/examples";
const LARGEST_COPIED = 20e6;

export interface Example {
  /** Under `EXAMPLES`, such as `melt/in.melt`. */
  readonly path: string;
  /** Of each column, over its largest value; 2e-6 by default. */
  readonly tolerance?: number;
  /** For the pressure, if that differs. */
  readonly pressureTolerance?: number;
  /** It draws random numbers as it runs, so it need only reach its end. */
  readonly isRandom?: boolean;
  /** It has rigid bodies, whose pressure LAMMPS only guesses as a run opens. */
  readonly hasBodies?: boolean;
  /** The most steps of each run; 200 by default. */
  readonly steps?: number;
  /** Columns that are not compared. */
  readonly ignored?: readonly string[];
  /** A last change to the script, for both programs. */
  readonly edit?: (script: string) => string;
  readonly options?: RunScriptOptions;
}

/** The rows of each run in a log, in either layout. */
export function runsIn(log: string): (Table & { isMinimization: boolean })[] {
  return log
    .split(/^Per MPI rank.*\n/m)
    .slice(1)
    .map((text) => {
      const [body, isMinimization] = [text.split(/^Loop time/m)[0], text.includes("Minimization stats")];
      const blocks = body
        .split(/^-+ Step/m)
        .slice(1)
        .map((block) => [...block.slice(block.indexOf("\n")).matchAll(/(\S+)\s+=\s+(\S+)/g)]);
      if (blocks.length > 0)
        return {
          isMinimization,
          names: blocks[0].map((cell) => cell[1]),
          rows: blocks.map((cells) => cells.map((cell) => Number(cell[2]))),
        };
      const [names, ...lines] = body
        .trim()
        .split("\n")
        .map((line) => line.trim().split(/\s+/));
      const rows = lines
        .map((words) => words.map(Number))
        .filter((row) => row.length === names.length && !Number.isNaN(row[0]));
      return { isMinimization, names, rows };
    });
}

export const isPressure = (name: string) => /^P(ress|[xyz]{2})$/.test(name);

export function withoutOpeningPressure({ names, rows }: Table): Table {
  return {
    names,
    rows: rows.with(
      0,
      rows[0].map((value, k) => (isPressure(names[k]) ? 0 : value)),
    ),
  };
}

/** Shortens the runs, prints all digits, and makes the velocities that each program would draw in its own way a function of the id. */
function comparable(script: string, steps: number): string {
  const output = `thermo ${Math.ceil(steps / 4)}\nthermo_modify format float %.15g`;
  return script
    .replace(/&[ \t]*\r?\n/g, " ")
    .replace(
      /^[ \t]*run[ \t]+(\S+)/gm,
      (_, count) =>
        `${output}\nvariable asked equal ${count}\nrun $(floor((v_asked+${steps}-abs(v_asked-${steps}))/2))`,
    )
    .replace(/^[ \t]*minimize\b/gm, `${output}\nminimize`)
    .replace(/^[ \t]*velocity[ \t]+(\S+)[ \t]+create[ \t]+(\S+)(.*)/gm, (_, group, temperature, options) =>
      [
        ...[1, 2, 3].map((k) => `variable drawn${k} atom sin(${k + 0.37}*id*id+${k})`),
        `velocity ${group} set v_drawn1 v_drawn2 ${/^\s*dimension\s+2/m.test(script) ? "NULL" : "v_drawn3"}`,
        `velocity ${group} zero linear`,
        `velocity ${group} scale ${temperature} ${/\btemp\s+\S+/.exec(options.split("#")[0])?.[0] ?? ""}`,
      ].join("\n"),
    );
}

/** Runs `lmp` in a scratch folder with these files. Without other transports it starts much sooner. */
export function runLammps(
  script: string,
  files: Record<string, string | Uint8Array> = {},
): { folder: string; log: string } {
  const folder = scratchFolder({ ...files, "in.compared": script });
  const env = { ...process.env, OMP_NUM_THREADS: "1", OMPI_MCA_pml: "ob1", OMPI_MCA_btl: "self" };
  try {
    const log = execFileSync("lmp", ["-log", "none", "-in", "in.compared"], {
      cwd: folder,
      env,
      stdio: "pipe",
      maxBuffer: 1e8,
    });
    return { folder, log: log.toString() };
  } catch (error) {
    throw new Error(`lmp failed: ${/ERROR.*\n.*/.exec(String((error as { stdout?: Buffer }).stdout))}`);
  }
}

/** A test for each example. Call it inside a `describeReference` that needs `lmp`. */
export function testExamples(examples: readonly Example[]): void {
  for (const example of examples) {
    const {
      path,
      tolerance = 2e-6,
      pressureTolerance = tolerance,
      steps = 200,
      ignored = [],
      edit = (text) => text,
    } = example;
    it(`${basename(path)} ${example.isRandom ? "runs" : "follows LAMMPS"}`, async () => {
      const folder = dirname(join(EXAMPLES, path));
      const isInput = (name: string) =>
        !name.startsWith("log.") &&
        statSync(join(folder, name)).isFile() &&
        statSync(join(folder, name)).size < LARGEST_COPIED;
      const files = Object.fromEntries(
        readdirSync(folder)
          .filter(isInput)
          .map((name) => [name, readFileSync(join(folder, name))]),
      );
      const script = edit(comparable(readFileSync(join(EXAMPLES, path), "utf8"), steps));
      if (example.isRandom) {
        const { thermo } = await runText(script, { ...example.options, files });
        expect(thermo.rows.length).toBeGreaterThan(1);
        return expect(thermo.rows.flat().every(Number.isFinite)).toBe(true);
      }
      const { lines } = await runText(script, { ...example.options, files });
      const [ourRuns, theirRuns] = [runsIn(lines.join("\n")), runsIn(runLammps(script, files).log)];
      expect(ourRuns.map(({ names }) => names)).toEqual(theirRuns.map(({ names }) => names));
      expect(theirRuns.length).toBeGreaterThan(0);
      // The minimisers take different paths, so the comparison ends with the first row of the first minimisation.
      const last = theirRuns.findIndex(({ isMinimization }) => isMinimization);
      for (const [k, theirs] of theirRuns.slice(0, last < 0 ? undefined : last + 1).entries()) {
        const [a, b] = [ourRuns[k], theirs].map((run) =>
          k === last ? { ...run, rows: run.rows.slice(0, 1) } : example.hasBodies ? withoutOpeningPressure(run) : run,
        );
        const isCompared = ([name, error]: [string, number]) =>
          !["CPU", ...ignored].includes(name) && !(isPressure(name) && error <= pressureTolerance);
        expect(
          Object.entries(beyond(tolerance, a, b))
            .filter(isCompared)
            .join(" "),
          `run ${k + 1}`,
        ).toBe("");
      }
    });
  }
}
