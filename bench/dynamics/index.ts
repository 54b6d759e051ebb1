// npm run bench -- dynamics [lj] [water] [peptide] [four-site] [eam] [error] [scaling] [lj-drift] [water-drift] [--repeats N] [--no-peers]
// Needs MOBILIS_REFERENCE_DIR. LAMMPS (`lmp`) and GROMACS (`gmx`) are timed if they are on the PATH.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../../src/core/errors.js";
import { mean, median, standardDeviation, sum } from "../../src/core/statistics.js";
import { packagePath } from "../../src/host/package-info.js";
import { inScratchFolder, peakMegabytes, REPORT_MEMORY, setting, timeProgram } from "../support/measure.js";

const CLI = packagePath("dist", "src", "cli", "main.js");
const isInstalled = (program: string) => spawnSync("which", [program]).status === 0;
const loopSeconds = (output: string) => Number(/Loop time of (\S+)/.exec(output)?.[1]);

/** Runs a script in a folder. */
type Program = (folder: string, script: string) => ReturnType<typeof timeProgram>;

const lammps: Program = (cwd, script) =>
  timeProgram("lmp", ["-sf", "opt", "-log", "none", "-in", script], {
    cwd,
    env: { ...process.env, OMP_NUM_THREADS: "1" },
  });

const mobilis =
  (precision: string, threads: number): Program =>
  (cwd, script) =>
    timeProgram(
      process.execPath,
      [...REPORT_MEMORY, CLI, "run", script, "--precision", precision, "--threads", String(threads)],
      { cwd },
    );

const onOneThread = (): [string, Program][] => [
  ...(isInstalled("lmp") ? [["LAMMPS -sf opt", lammps] as [string, Program]] : []),
  ["Mobilis mixed", mobilis("mixed", 1)],
  ["Mobilis double", mobilis("double", 1)],
];

function variant(folder: string, edit: (script: string) => string): string {
  writeFileSync(join(folder, "variant.lmp"), edit(readFileSync(join(folder, "in.lmp"), "utf8")));
  return "variant.lmp";
}

function gromacsSeconds(folder: string, steps: number): number {
  const cwd = join(folder, "gromacs");
  timeProgram(
    "gmx",
    ["grompp", "-f", "water.mdp", "-c", "water.gro", "-p", "water.top", "-o", "water.tpr", "-maxwarn", "1"],
    { cwd },
  );
  const { stderr } = timeProgram(
    "gmx",
    ["mdrun", "-s", "water.tpr", "-nt", "1", "-notunepme", "-noconfout", "-nsteps", String(steps)],
    { cwd },
  );
  return Number(/Time:\s+\S+\s+(\S+)/.exec(stderr)?.[1]);
}

/** The programs take turns, so that a change in the machine's speed meets them all. */
function compareSpeed(folder: string, name: string, repeats: number, hasPeers: boolean): void {
  const programs = new Map<string, Program>(hasPeers && isInstalled("lmp") ? [["LAMMPS -sf opt", lammps]] : []);
  for (const precision of ["mixed", "double"])
    for (const threads of [1, 2])
      programs.set(`Mobilis ${precision}, ${threads} thread${threads > 1 ? "s" : ""}`, mobilis(precision, threads));
  const rounds = Array.from({ length: repeats }, () =>
    [...programs.values()].map((program) => program(folder, "in.lmp")),
  );
  const times = [...programs.keys()].map((label, k) => ({
    label,
    loop: median(rounds.map((round) => loopSeconds(round[k].stdout))),
    whole: median(rounds.map((round) => round[k].seconds)),
  }));
  const steps = Number(/for (\d+) steps/.exec(rounds[0][0].stdout)?.[1]);
  try {
    if (name === "water" && hasPeers && isInstalled("gmx"))
      times.push({ label: "GROMACS mixed", loop: gromacsSeconds(folder, steps), whole: Number.NaN });
  } catch (error) {
    console.log(`(GROMACS is left out: ${/Fatal error:\n(.*)/.exec(messageOf(error))?.[1] ?? messageOf(error)})`);
  }
  console.log(`${name}, ${steps} steps: seconds in the loop, speed over the first row, seconds of the whole command`);
  for (const { label, loop, whole } of times)
    console.log(
      `  ${label.padEnd(28)}${loop.toFixed(3).padStart(8)}${(times[0].loop / loop).toFixed(2).padStart(8)}×${whole ? whole.toFixed(2).padStart(8) : ""}`,
    );
}

/** Against a converged Ewald sum by LAMMPS on the system before it is replicated, which has the same forces. */
function compareForceError(folder: string): void {
  const forces = (program: Program, edit = (script: string) => script) => {
    const dump = "dump f all custom 1 forces.dump id fx fy fz\ndump_modify f sort id format float %.17g\nrun 0\n";
    program(
      folder,
      variant(folder, (script) => edit(script.replace(/^fix rigid.*$/m, "").replace(/^run .*$/m, dump))),
    );
    const rows = readFileSync(join(folder, "forces.dump"), "utf8").trim().split("\n").slice(9);
    return rows.flatMap((row) => row.split(" ").slice(1, 4).map(Number));
  };
  const exact = forces(lammps, (script) =>
    script
      .replace(/^replicate.*$/m, "")
      .replace(/long 9.0/, "long 9.0 14.0\npair_modify table 0")
      .replace(/pppm 1e-5/, "ewald 1e-10"),
  );
  console.log("water: RMS error of the force on an atom, kcal/mol/Å");
  for (const [label, program] of onOneThread()) {
    const squares = forces(program).map((force, k) => (force - exact[k % exact.length]) ** 2);
    console.log(
      `  ${label.padEnd(28)}${Math.sqrt((3 * squares.reduce((a, b) => a + b)) / squares.length).toExponential(2)}`,
    );
  }
}

function compareSizes(folder: string, repeats: number): void {
  console.log("lj at 32,000 and 320,000 atoms, 100 steps, one thread");
  for (const precision of ["mixed", "double"]) {
    const [small, large] = ["4 4 4", "8 8 10"].map((copies) => {
      const script = variant(
        folder,
        (text) => `variable steps index 100\n${text.replace("replicate 4 4 4", `replicate ${copies}`)}`,
      );
      const runs = Array.from({ length: repeats }, () => mobilis(precision, 1)(folder, script));
      return {
        seconds: median(runs.map(({ stdout }) => loopSeconds(stdout))),
        megabytes: peakMegabytes(runs[0].stderr),
      };
    });
    const bytes = (megabytes: number, atoms: number) => Math.round((megabytes * 2 ** 20) / atoms);
    console.log(
      `  ${precision}: ${(large.seconds / small.seconds).toFixed(1)} times the time; peak memory ${bytes(large.megabytes, 320_000)} bytes an atom, ${bytes(large.megabytes - small.megabytes, 288_000)} for each further atom`,
    );
  }
}

/** The slope of the total energy, fitted over a run at constant energy with a shifted potential and safe lists. */
function compareDrift(folder: string, system: "lj" | "water"): void {
  const [copies, steps, unit] =
    system === "lj" ? ["2 2 2", 10_000, "ε per atom per τ"] : ["1 1 1", 5000, "kcal/mol per atom per ns"];
  const settings =
    "pair_modify shift yes\nneigh_modify every 1 check yes\nthermo_style custom time etotal\nthermo_modify norm yes format float %.15g\nthermo 20";
  const script = variant(folder, (text) =>
    text.replace(/^replicate.*$/m, `replicate ${copies}`).replace(/^run .*$/m, `${settings}\nrun 300\nrun ${steps}`),
  );
  console.log(`${system}, ${steps} steps: drift in ${unit}, and the standard deviation of the energy of an atom`);
  for (const [label, program] of onOneThread()) {
    const lines = program(folder, script).stdout.split("Loop time").at(-2)?.split("TotEng")[1].trim().split("\n") ?? [];
    const [times, energies] = [0, 1].map((column) => lines.map((line) => Number(line.trim().split(/\s+/)[column])));
    const [middle, level] = [mean(times), mean(energies)];
    const slope =
      sum(times.map((time, k) => (time - middle) * (energies[k] - level))) /
      sum(times.map((time) => (time - middle) ** 2));
    console.log(
      `  ${label.padEnd(28)}${(slope * (system === "lj" ? 1 : 1e6)).toExponential(1).padStart(10)}${standardDeviation(energies).toExponential(1).padStart(10)}`,
    );
  }
}

const PEPTIDE = "/usr/share/lammps/examples/peptide";

/** LAMMPS's own example from Debian's lammps-examples, eight times over: 16,032 atoms. */
function comparePeptide(folder: string, repeats: number, hasPeers: boolean): void {
  if (!existsSync(PEPTIDE)) {
    console.log("(peptide needs Debian's lammps-examples)");
    return;
  }
  const script = readFileSync(join(PEPTIDE, "in.peptide"), "utf8")
    .replace(/^read_data.*$/m, `read_data ${join(PEPTIDE, "data.peptide")}\nreplicate 2 2 2`)
    .replace(/^run.*$/m, "run 100");
  writeFileSync(join(folder, "in.lmp"), script);
  compareSpeed(folder, "peptide", repeats, hasPeers);
}

/** The box of the water benchmark as TIP4P/2005. Its molecules take their new shape as the run opens. */
function compareFourSite(folder: string, repeats: number, hasPeers: boolean): void {
  const script = readFileSync(join(folder, "in.lmp"), "utf8")
    .replace(
      /^pair_style.*$/m,
      "set type 1 charge -1.1128\nset type 2 charge 0.5564\npair_style lj/cut/tip4p/long 1 2 1 1 0.1546 9.0",
    )
    .replace("0.1553 3.166", "0.1852 3.1589")
    .replace("450.0 1.0", "450.0 0.9572")
    .replace("109.47", "104.52")
    .replace("pppm ", "pppm/tip4p ");
  writeFileSync(join(folder, "in.lmp"), script);
  compareSpeed(folder, "four-site", repeats, hasPeers);
}

const COPPER = "/usr/share/lammps/potentials/Cu_u3.eam";

/** The system of LAMMPS's own benchmark: 32,000 atoms of copper, started at 1600 K. */
function compareCopper(folder: string, repeats: number, hasPeers: boolean): void {
  if (!existsSync(COPPER)) {
    console.log("(eam needs Debian's lammps-data)");
    return;
  }
  const script = `units metal\nlattice fcc 3.615\nregion box block 0 20 0 20 0 20\ncreate_box 1 box\ncreate_atoms 1 box
pair_style eam\npair_coeff 1 1 ${COPPER}\nvelocity all create 1600 376847 loop geom\nneighbor 1.0 bin
neigh_modify every 1 delay 5 check yes\nfix 1 all nve\ntimestep 0.005\nthermo 50\nrun 100\n`;
  writeFileSync(join(folder, "in.lmp"), script);
  compareSpeed(folder, "eam", repeats, hasPeers);
}

export async function run(args: string[]): Promise<void> {
  const root = setting("MOBILIS_REFERENCE_DIR", "everything");
  if (!root) return;
  const repeats = args.includes("--repeats") ? Number(args[args.indexOf("--repeats") + 1]) : 3;
  const parts: Record<string, [string, (folder: string) => void]> = {
    lj: ["lj", (folder) => compareSpeed(folder, "lj", repeats, !args.includes("--no-peers"))],
    water: ["water", (folder) => compareSpeed(folder, "water", repeats, !args.includes("--no-peers"))],
    peptide: ["water", (folder) => comparePeptide(folder, repeats, !args.includes("--no-peers"))],
    "four-site": ["water", (folder) => compareFourSite(folder, repeats, !args.includes("--no-peers"))],
    eam: ["lj", (folder) => compareCopper(folder, repeats, !args.includes("--no-peers"))],
    error: [
      "water",
      (folder) => (isInstalled("lmp") ? compareForceError(folder) : console.log("(the force error needs lmp)")),
    ],
    "lj-drift": ["lj", (folder) => compareDrift(folder, "lj")],
    "water-drift": ["water", (folder) => compareDrift(folder, "water")],
    scaling: ["lj", (folder) => compareSizes(folder, repeats)],
  };
  const named = args.filter((arg) => Object.hasOwn(parts, arg));
  for (const [system, measure] of (named.length > 0 ? named : Object.keys(parts)).map((name) => parts[name])) {
    await inScratchFolder((folder) => {
      cpSync(join(root, "reference", "dynamics", "benchmarks", `bench-${system}`), folder, { recursive: true });
      measure(folder);
    });
  }
}
