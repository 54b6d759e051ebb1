import { type Command, Option } from "commander";
import { InputError } from "../../core/errors.js";
import { addExample, interruptSignal, numeric } from "../flags.js";
import { print, printJson } from "../output.js";

type Files = Record<"top" | "solute" | "solution" | "solvent" | "output", string>;
type OptionalFiles = Record<"log" | "mdp" | "solventLog" | "solventMdp" | "flexible" | "rigid", string>;
type Numbers = Record<"temperature" | "div" | "refsDiv" | "maxins" | "minenergy", number>;

interface SetupFlags extends Files, Partial<OptionalFiles>, Partial<Numbers> {
  readonly define?: string[];
  readonly include?: string[];
  readonly force?: boolean;
  readonly json?: boolean;
}

async function run(flags: SetupFlags): Promise<void> {
  const parameters = flags.log ?? flags.mdp;
  if (!parameters) throw new InputError("give the solution's run parameters with --log or --mdp");
  if (!flags.flexible && !flags.rigid) throw new InputError("give the solute to insert with --flexible or --rigid");
  const { setUpSolvation } = await import("../../solvation/setup.js");
  const result = await setUpSolvation(flags.output, {
    topology: flags.top,
    defines: flags.define,
    includeFolders: flags.include,
    solute: flags.solute.split(",").map((name) => name.trim()),
    parameters,
    solventParameters: flags.solventLog ?? flags.solventMdp,
    solution: flags.solution,
    solvent: flags.solvent,
    flexibleSolute: flags.flexible,
    rigidSolute: flags.rigid,
    temperatureK: flags.temperature,
    solutionBlocks: flags.div,
    referenceBlocks: flags.refsDiv,
    insertionsPerFrame: flags.maxins,
    minEnergyKcalPerMol: flags.minenergy,
    overwrite: flags.force,
    signal: interruptSignal(),
  });
  if (flags.json) return printJson(result);
  const solvents = result.solvents.map(({ name, molecules }) => `${molecules} ${name}`).join(" + ");
  print(
    `${result.solute} in ${solvents} at ${result.temperatureK} K: ${result.solutionFrames} frames of the solution, ${result.solventFrames} of the solvent.`,
  );
  for (const note of result.notes) print(note);
  print(`Next: mobilis solvation distributions ${result.folder}`);
}

export function defineSetup(command: Command): void {
  const collect = (value: string, earlier: string[] = []) => [...earlier, value];
  command
    .summary("write ERmod's folders from the files of GROMACS runs")
    .description("Write soln/, refs/ and parameters_fe from a GROMACS topology, run parameters and trajectories.")
    .requiredOption("--top <file>", "topology of the solution")
    .requiredOption(
      "--solute <names>",
      "the solute's name in [ molecules ]; adjacent names, with commas, make one solute",
    )
    .option("--log <file>", "mdrun log of the solution")
    .addOption(new Option("--mdp <file>", "or its .mdp file").conflicts("log"))
    .requiredOption("--solution <file>", "trajectory of the solution (XTC, TRR or DCD)")
    .requiredOption("--solvent <file>", "trajectory of the pure solvent")
    .option("--flexible <file>", "trajectory of the lone solute")
    .addOption(
      new Option("--rigid <file>", "or one structure of it, such as a .gro or .pdb file").conflicts("flexible"),
    )
    .option("--output <folder>", "where to write", ".")
    .option("--solvent-log <file>", "mdrun log of the pure solvent (default: as the solution)")
    .addOption(new Option("--solvent-mdp <file>", "or its .mdp file").conflicts("solventLog"))
    .option("-D, --define <name[=value]>", "define a macro in the topology; repeatable", collect)
    .option("-I, --include <folder>", "look for included files there; repeatable", collect)
    .option("--temperature <K>", "temperature (default: the first ref-t)", numeric("--temperature"))
    .option("--div <n>", "blocks of the solution (default: 10)", numeric("--div"))
    .option("--refs-div <n>", "blocks of the pure solvent (default: 5)", numeric("--refs-div"))
    .option("--maxins <n>", "insertions in each frame (default: 1000)", numeric("--maxins"))
    .option("--minenergy <kcal/mol>", "where the mesh starts (default: -20)", numeric("--minenergy"))
    .option("--force", "replace the input files of an earlier set-up")
    .option("--json", "print one JSON object")
    .action(run);
  addExample(
    command,
    "mobilis solvation setup --top solution.top --solute MOL --log solution.log \\\n    --solution solution.xtc --solvent solvent.xtc --flexible solute.xtc --output ethanol",
  );
}
