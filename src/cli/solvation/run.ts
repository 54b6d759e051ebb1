import { basename, extname, resolve } from "node:path";
import type { Command } from "commander";
import { NATIVE_OR_JS } from "../../backend/choose.js";
import { InputError } from "../../core/errors.js";
import { addExecutorFlags, checkExecutor, type ExecutorFlags } from "../executor-flags.js";
import { addExample, computeOptions } from "../flags.js";
import { printWarning, progressBar } from "../output.js";
import { showResult } from "./describe.js";
import { absoluteFiles, addMethodFlags, calculationOf, type MethodFlags, REPORT, solve } from "./methods.js";
import { runWindowsOnCluster } from "./window-jobs.js";

interface RunFlags extends MethodFlags, ExecutorFlags {
  readonly top: string;
  readonly structure: string;
  readonly output: string;
}

async function run(flags: RunFlags): Promise<void> {
  const { top, structure, output } = flags;
  const [name, solute, calculation] = [basename(top, extname(top)), { topology: top, structure }, calculationOf(flags)];
  const isLocal = checkExecutor(flags);
  if (!isLocal && calculation.method === "energy")
    throw new InputError(
      "only --method alchemical spreads one solute over a cluster; `solvation batch` submits whole solutes",
    );
  const listeners = {
    ...(await computeOptions(flags, NATIVE_OR_JS)),
    onProgress: progressBar(name),
    onWarning: printWarning,
  };
  const result = isLocal
    ? await solve(output, name, solute, calculation, listeners)
    : await runWindowsOnCluster(
        resolve(output),
        { name, solute: absoluteFiles(solute), calculation },
        flags,
        listeners,
      );
  if (result) showResult(result, output, flags.json);
}

export function defineRun(command: Command): void {
  command
    .summary("from a solute's topology to its free energy, with our own dynamics")
    .description(
      "Simulate a solute in a solvent, and compute its solvation free energy. After an interruption, the same command goes on.",
    )
    .requiredOption("--top <file>", "topology of the solute: GROMACS's, a prmtop or a psf")
    .requiredOption("--structure <file>", "its structure, such as a .gro, .pdb, .inpcrd or .crd file")
    .requiredOption("--output <folder>", `where to leave ${REPORT} and the runs`)
    .option("--json", "print one JSON object");
  addExecutorFlags(addMethodFlags(command), "alchemical windows").action(run);
  addExample(
    command,
    "mobilis solvation run --top ethanol.top --structure ethanol.gro --output ethanol",
    "mobilis solvation run --top pyrene.prmtop --structure pyrene.inpcrd --method alchemical --output pyrene",
  );
}
