import { type Command, Option } from "commander";
import { type CrossSection, crossSection } from "../../ccs/cross-section.js";
import { averageEnsemble, isEnsemble } from "../../ccs/ensemble.js";
import { type CrossSectionOptions, resolveSettings } from "../../ccs/settings.js";
import { InputError } from "../../core/errors.js";
import { readStructures } from "../../formats/read-structures.js";
import type { ReadOptions } from "../../formats/structure-format.js";
import type { Structure } from "../../structure/structure.js";
import { type CcsRow, ccsCsv, ccsText, describeCycles, ensembleText } from "../ccs-output.js";
import { addComputeFlags, addExample, type ComputeFlags, computeOptions, numeric, numericList } from "../flags.js";
import { print, printJson, printNote, printWarning, progressBar, reportFailure } from "../output.js";
import { addReadFlags, readOptions } from "../read-flags.js";

type Passed =
  | "gas"
  | "model"
  | "method"
  | "charge"
  | "chargeMethod"
  | "empiricalCorrection"
  | "minCycles"
  | "maxCycles"
  | "velocities"
  | "impacts";

interface CcsFlags extends ComputeFlags, ReadOptions, Pick<CrossSectionOptions, Passed> {
  readonly temperature?: number[];
  readonly field?: number[];
  readonly effectiveTemperature?: number[];
  readonly sem?: number;
  readonly parameters?: string;
  readonly report?: string;
  readonly json?: boolean;
  readonly csv?: boolean;
  readonly verbose?: boolean;
}

async function optionsFrom(flags: CcsFlags): Promise<CrossSectionOptions> {
  const {
    gas,
    model,
    method,
    charge,
    chargeMethod,
    empiricalCorrection,
    minCycles,
    maxCycles,
    velocities,
    impacts,
    seed,
  } = flags;
  const options = {
    ...{
      gas,
      model,
      method,
      charge,
      chargeMethod,
      empiricalCorrection,
      minCycles,
      maxCycles,
      velocities,
      impacts,
      seed,
    },
    temperatureK: flags.temperature,
    fieldTd: flags.field,
    effectiveTemperatureK: flags.effectiveTemperature,
    semPercent: flags.sem,
    ...(flags.parameters !== undefined &&
      (await (await import("../../ccs/gas-parameters.js")).readGasParameters(flags.parameters))),
  };
  // A bad option is one usage error, not an error in every row.
  resolveSettings(options);
  if (flags.report !== undefined && !/\.html?$/i.test(flags.report)) {
    throw new InputError("the name of a report must end in .html, so that it cannot replace an input", {
      file: flags.report,
    });
  }
  return { ...options, ...(await computeOptions(flags)) };
}

async function run(files: readonly string[], flags: CcsFlags, command: Command): Promise<void> {
  const options = await optionsFrom(flags);
  const isText = !flags.json && !flags.csv;
  const rows: CcsRow[] = [];
  const computed: { ion: Structure; result: CrossSection }[] = [];
  const fail = (name: string, file: string, error: unknown) => {
    options.signal?.throwIfAborted();
    rows.push({ name, file, error: reportFailure(error, command) });
    return [];
  };

  for (const file of files) {
    const ions = await readStructures(file, readOptions(flags)).catch((error) => fail(file, file, error));
    const results: CrossSection[] = [];
    for (const ion of ions) {
      try {
        const result = await crossSection(ion, { ...options, onProgress: progressBar(ion.name) });
        if (flags.verbose) printNote(describeCycles(result, resolveSettings(options, ion).plan));
        for (const warning of result.warnings) printWarning(`${result.name}: ${warning}`);
        if (isText) print(ccsText(result, flags.verbose));
        results.push(result);
        rows.push({ ...result, file });
        if (flags.report) computed.push({ ion, result });
      } catch (error) {
        fail(ion.name, file, error);
      }
    }
    if (ions.length > 1 && isEnsemble(ions, results)) {
      const { weights, ...ensemble } = averageEnsemble(ions, results);
      for (const [index, row] of rows.slice(-ions.length).entries())
        Object.assign(row, { weight: weights[index], ensemble });
      if (isText) print(ensembleText(file, results, { weights, ...ensemble }));
    }
  }
  if (flags.json) printJson(rows);
  if (flags.csv) print(ccsCsv(rows));
  if (flags.report && computed.length > 0)
    await (await import("../../report/ccs-report.js")).writeCcsReport(flags.report, computed, options);
}

export function define(command: Command): void {
  command
    .description("Compute collision cross sections and mobilities of rigid ions.")
    .argument("<files...>", "structures; - is standard input")
    .option("--gas <name>", "N2, He, Ar, CO2, or a mixture such as N2:0.8,He:0.2 (default: N2)")
    .option(
      "--temperature <K>",
      "gas temperature, a list 300,400 or a range 300:800:100 (default: 298)",
      numericList("--temperature"),
    )
    .option("--field <Td>", "E/N, a list or a range (default: 0)", numericList("--field"))
    .option(
      "--effective-temperature <K>",
      "in place of --field: the temperature that it heats to",
      numericList("--effective-temperature"),
    )
    .option("--empirical-correction", "apply MobCal-MPI's factor to high-field mobilities")
    .option("--no-empirical-correction", "leave it out, whatever an mfj file says")
    .option("--model <name>", "mmff94, mmff94-v1, lj-1996, lj-2012 or lj-rotor (default: mmff94 for small ions)")
    .addOption(new Option("--parameters <file>", "your own gas or parameters, as JSON").conflicts(["gas", "model"]))
    .option("--method <name>", "tm (trajectories), pa (projection) or ehss (hard spheres) (default: tm)")
    .option("--charge <z>", "net charge (default: from the file)", numeric("--charge"))
    .option("--charge-method <name>", "assign partial charges: equilibration, protons or uniform")
    .option("--sem <percent>", "standard error to reach (default: 0.35)", numeric("--sem"))
    .option("--min-cycles <n>", "fewest cycles (default: 8)", numeric("--min-cycles"))
    .option("--max-cycles <n>", "most cycles (default: 40)", numeric("--max-cycles"))
    .option("--velocities <n>", "fix a cycle at velocities × impacts trajectories", numeric("--velocities"))
    .option("--impacts <n>", "see --velocities; one alone takes the other from 48 × 768", numeric("--impacts"))
    .option("--json", "print one JSON array, a row per structure")
    .addOption(new Option("--csv", "print a CSV table, a line per structure and condition").conflicts("json"))
    .option("--report <file.html>", "write a page with the ion in 3D, trajectories and plots")
    .option("--verbose", "show the settings, each cycle and the collision integrals");
  addComputeFlags(addReadFlags(command)).action(run);
  command.addHelpText(
    "after",
    "\nCCScalc's spellings work too: -ccs-velocity -ccs-impact -ccs-mincycles -ccs-maxcycles -ccs-sem -ccs-collgas -temp",
  );
  addExample(
    command,
    "mobilis ccs examples/caffeine.xyz",
    "mobilis ccs protein.pdb --charge 7 --gas He",
    "mobilis ccs ion.log --field 0:150:25 --report ion.html",
  );
}
