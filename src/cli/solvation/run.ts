import { homedir } from "node:os";
import { basename, extname, isAbsolute, join } from "node:path";
import type { Command } from "commander";
import { NATIVE_OR_JS } from "../../backend/choose.js";
import { InputError } from "../../core/errors.js";
import type { SolvationRunOptions } from "../../hydration/options.js";
import { SOLVATION_RUN_OPTIONS } from "../../hydration/options.js";
import type { SolvationRun } from "../../hydration/run-solvation.js";
import { addFlags, optionsFrom } from "../flag-table.js";
import { addExample, type ComputeFlags, computeOptions } from "../flags.js";
import { print, printJson, printWarning, progressBar } from "../output.js";

interface RunFlags extends ComputeFlags {
  readonly top: string;
  readonly structure: string;
  readonly output: string;
  readonly solvent?: string;
  readonly solventTop?: string;
  readonly solventStructure?: string;
  readonly cache?: string | false;
  readonly json?: boolean;
}

const REPORT = "report.html";

function defaultCache(): string {
  const { XDG_CACHE_HOME = "" } = process.env;
  return join(isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : join(homedir(), ".cache"), "mobilis", "solvents");
}

function solventOf({ solvent, solventTop, solventStructure }: RunFlags): SolvationRunOptions["solvent"] {
  if (solventTop !== undefined && solventStructure !== undefined)
    return { topology: solventTop, structure: solventStructure };
  if (solventTop !== undefined || solventStructure !== undefined)
    throw new InputError("--solvent-top and --solvent-structure go together");
  return solvent as SolvationRunOptions["solvent"];
}

function describe(result: SolvationRun, folder: string): string {
  const solvents = result.solvents.map(({ name, molecules }) => `${molecules} ${name}`).join(" + ");
  const energy = (value: number | null) => (value ?? 0).toFixed(2);
  const notes = [result.isSolventReused && "solvent reused", result.isResumed && "resumed"].filter(Boolean);
  return [
    `${result.solute} in ${solvents} at ${result.temperatureK} K (the solvent has ${result.solventDensityGPerCm3.toFixed(3)} g/cm³)`,
    `${result.solutionPs} ps of the solution, ${result.insertions} insertions (${[result.backend, `${result.computeSeconds.toFixed(0)} s`, ...notes].join(", ")})`,
    `Solvation energy: ${energy(result.solvationEnergyKcalPerMol)} kcal/mol`,
    `Long-range correction, included: ${energy(result.longRangeCorrectionKcalPerMol)} kcal/mol`,
    `Solvation free energy: ${energy(result.freeEnergyKcalPerMol)} ± ${energy(result.totalErrorKcalPerMol)} kcal/mol (95%)`,
    `Report: ${join(folder, REPORT)}`,
  ].join("\n");
}

async function run(flags: RunFlags): Promise<void> {
  const { runSolvation } = await import("../../hydration/run-solvation.js");
  const { top, output } = flags;
  const name = basename(top, extname(top));
  const result = await runSolvation(output, {
    ...optionsFrom(flags, SOLVATION_RUN_OPTIONS),
    solute: { topology: top, structure: flags.structure },
    solvent: solventOf(flags),
    cacheFolder: flags.cache === false ? undefined : (flags.cache ?? defaultCache()),
    ...(await computeOptions(flags, NATIVE_OR_JS)),
    onProgress: progressBar(name),
    onWarning: printWarning,
  });
  const { solvationReport } = await import("../../report/solvation-report.js");
  const { writeFileAtomically } = await import("../../host/atomic-write.js");
  await writeFileAtomically(join(output, REPORT), solvationReport(result, name));
  if (flags.json) printJson({ ...result, slvfeText: undefined });
  else print(describe(result, output));
}

export function defineRun(command: Command): void {
  command
    .summary("from a solute's topology to its free energy, with our own dynamics")
    .description(
      "Simulate the solution, the pure solvent and the lone solute, and compute the solvation free energy. After an interruption, the same command goes on.",
    )
    .requiredOption("--top <file>", "topology of the solute: GROMACS's, a prmtop or a psf")
    .requiredOption("--structure <file>", "its structure, such as a .gro, .pdb, .inpcrd or .crd file")
    .requiredOption("--output <folder>", `where to leave ${REPORT} and ERmod's folders`)
    .option("--solvent-top <file>", "in place of --solvent: the topology of any solvent")
    .option("--solvent-structure <file>", "and its structure: one molecule, or a box")
    .option("--json", "print one JSON object");
  addFlags(command, SOLVATION_RUN_OPTIONS).action(run);
  addExample(command, "mobilis solvation run --top ethanol.top --structure ethanol.gro --output ethanol");
}
