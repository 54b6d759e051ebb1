import { type Command, Option } from "commander";
import { InputError } from "../../core/errors.js";
import { SETUP_OPTIONS } from "../../solvation/options.js";
import { addFlags, optionsFrom } from "../flag-table.js";
import { addExample, interruptSignal } from "../flags.js";
import { print, printJson, printWarning } from "../output.js";

interface SetupFlags {
  readonly solute: string;
  readonly mdp?: string;
  readonly solventMdp?: string;
  readonly output: string;
  readonly json?: boolean;
}

async function run(flags: SetupFlags): Promise<void> {
  const options = optionsFrom(flags, SETUP_OPTIONS);
  const parameters = flags.mdp ?? options.parameters;
  if (!options.flexibleSolute && !options.rigidSolute)
    throw new InputError("give the solute to insert with --flexible or --rigid");
  const { setUpSolvation } = await import("../../solvation/setup.js");
  const result = await setUpSolvation(flags.output, {
    ...options,
    solute: flags.solute.split(",").map((name) => name.trim()),
    parameters,
    solventParameters: flags.solventMdp ?? options.solventParameters,
    signal: interruptSignal(),
  });
  for (const warning of result.warnings) printWarning(warning);
  if (flags.json) return printJson(result);
  const solvents = result.solvents.map(({ name, molecules }) => `${molecules} ${name}`).join(" + ");
  print(
    `${result.solute} in ${solvents} at ${result.temperatureK} K: ${result.solutionFrames} frames of the solution, ${result.solventFrames} of the solvent.`,
  );
  for (const note of result.notes) print(note);
  print(`Next: mobilis solvation distributions ${result.folder}`);
}

export function defineSetup(command: Command): void {
  addFlags(command, SETUP_OPTIONS)
    .summary("write ERmod's folders from the files of MD runs")
    .description(
      "Write soln/, refs/ and parameters_fe from the topology, settings and trajectories of GROMACS, AMBER, CHARMM, NAMD or another MD program.",
    )
    .requiredOption(
      "--solute <names>",
      "the solute's name in [ molecules ], or its residue or segment; adjacent names, with commas, make one solute",
    )
    .addOption(new Option("--mdp <file>", "in place of --log: the solution's .mdp file").conflicts("log"))
    .addOption(new Option("--solvent-mdp <file>", "in place of --solvent-log: its .mdp file").conflicts("solventLog"))
    .option("--output <folder>", "where to write", ".")
    .option("--json", "print one JSON object")
    .action(run);
  addExample(
    command,
    "mobilis solvation setup --top solution.top --solute MOL --log solution.log \\\n    --solution solution.xtc --solvent solvent.xtc --flexible solute.xtc --output ethanol",
    "mobilis solvation setup --top solution.prmtop --solute MOL --log solution.mdout \\\n    --solution solution.nc --solvent solvent.nc --flexible solute.nc --output ethanol",
  );
}
