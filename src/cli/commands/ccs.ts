import { type Command, Option } from "commander";
import { type CrossSection, crossSection } from "../../ccs/cross-section.js";
import { type CrossSectionOptions, resolveSettings } from "../../ccs/settings.js";
import { messageOf } from "../../core/errors.js";
import { readStructures } from "../../formats/read-structures.js";
import { type CcsRow, ccsCsv, ccsText, describeCycles } from "../ccs-output.js";
import { addComputeFlags, addExample, type ComputeFlags, computeOptions, numeric } from "../flags.js";
import { exitCodeFor, print, printError, printJson, printNote, printWarning, progressBar } from "../output.js";

type Passed = "gas" | "model" | "charge" | "minCycles" | "maxCycles" | "velocities" | "impacts";

interface CcsFlags extends ComputeFlags, Pick<CrossSectionOptions, Passed> {
  readonly temperature?: number;
  readonly sem?: number;
  readonly format?: string;
  readonly json?: boolean;
  readonly csv?: boolean;
  readonly verbose?: boolean;
}

async function run(files: readonly string[], flags: CcsFlags, command: Command): Promise<void> {
  const { gas, model, charge, minCycles, maxCycles, velocities, impacts } = flags;
  const physics = {
    gas,
    model,
    charge,
    minCycles,
    maxCycles,
    velocities,
    impacts,
    temperatureK: flags.temperature,
    semPercent: flags.sem,
  };
  // A bad option is one usage error, not an error in every row.
  resolveSettings({ ...physics, seed: flags.seed });
  const options = { ...physics, ...(await computeOptions(flags)) };

  const rows: CcsRow[] = [];
  const fail = (name: string, file: string, error: unknown) => {
    options.signal?.throwIfAborted();
    printError(command.optsWithGlobals().debug ? String((error as Error).stack) : messageOf(error));
    process.exitCode = process.exitCode === 1 ? 1 : exitCodeFor(error);
    rows.push({ name, file, error: messageOf(error) });
  };
  const show = (result: CrossSection) => {
    for (const warning of result.warnings) printWarning(`${result.name}: ${warning}`);
    if (!flags.json && !flags.csv) print(ccsText(result, flags.verbose));
  };
  for (const file of files) {
    const ions = await readStructures(file, { format: flags.format }).catch((error) => fail(file, file, error));
    for (const ion of ions ?? []) {
      try {
        const result = await crossSection(ion, { ...options, onProgress: progressBar(ion.name) });
        if (flags.verbose) printNote(describeCycles(result, resolveSettings(physics, ion).plan));
        show(result);
        rows.push({ ...result, file });
      } catch (error) {
        fail(ion.name, file, error);
      }
    }
  }
  if (flags.json) printJson(rows);
  if (flags.csv) print(ccsCsv(rows));
}

export function define(command: Command): void {
  command
    .description("Compute collision cross sections by the trajectory method.")
    .argument("<files...>", "structures with partial charges; - is standard input")
    .option("--gas <name>", "N2 or He (default: N2)")
    .option("--temperature <K>", "gas temperature (default: 298)", numeric("--temperature"))
    .option("--model <name>", "mmff94, mmff94-v1, lj-1996 or lj-2012 (default: mmff94)")
    .option("--charge <z>", "net charge (default: the sum of the partial charges)", numeric("--charge"))
    .option("--sem <percent>", "standard error to reach (default: 0.35)", numeric("--sem"))
    .option("--min-cycles <n>", "fewest cycles (default: 8)", numeric("--min-cycles"))
    .option("--max-cycles <n>", "most cycles (default: 40)", numeric("--max-cycles"))
    .option("--velocities <n>", "fix a cycle at velocities × impacts trajectories", numeric("--velocities"))
    .option("--impacts <n>", "see --velocities; one alone takes the other from 48 × 768", numeric("--impacts"))
    .option("--format <name>", "format of the files (default: by extension, else by content)")
    .option("--json", "print one JSON array, a row per structure")
    .addOption(new Option("--csv", "print a CSV table").conflicts("json"))
    .option("--verbose", "show the settings, each cycle and the collision integrals");
  addComputeFlags(command).action(run);
  command.addHelpText(
    "after",
    "\nCCScalc's spellings work too: -ccs-velocity -ccs-impact -ccs-mincycles -ccs-maxcycles -ccs-sem -ccs-collgas -temp",
  );
  addExample(command, "mobilis ccs examples/caffeine.xyz", "mobilis ccs *.mfj --gas He --sem 0.2 --csv > ccs.csv");
}
