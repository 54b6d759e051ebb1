import { dirname, join } from "node:path";
import { type Command, Option } from "commander";
import { groupBy } from "../../core/collections.js";
import { type SteppedFieldResult, steppedFieldCcs } from "../../drift/stepped.js";
import type { SteppedFieldOptions } from "../../drift/stepped-settings.js";
import { steppedFieldTable } from "../../drift/stepped-table.js";
import { fileNamePart, refuseToOverwrite } from "../../formats/folders.js";
import { separatorFor } from "../../formats/table-writer.js";
import { addExample, interruptSignal, numeric } from "../flags.js";
import { formatTable, print, printJson, printNote, progressBar } from "../output.js";
import { fixed, reportProblems, writeFigure, writeOutput } from "../write-output.js";

interface SteppedFlags extends Omit<SteppedFieldOptions, "isomerTolerancePercent"> {
  readonly output?: string;
  readonly plots?: string | false;
  readonly isomerTolerance?: number;
  readonly json?: boolean;
  readonly target_list_file?: string;
  readonly config_file?: string;
  readonly data_folder?: string;
  readonly maxint?: boolean;
}

function summary({ lines }: SteppedFieldResult): string {
  const isomers = groupBy(lines, ({ average }) => average).values();
  const rows = [...isomers].map((group) => {
    const [{ compoundId, name, adduct, mz, isomer, average, ccsInterval95A2 }] = group;
    const interval = average.count > 1 ? average.interval95A2 : ccsInterval95A2;
    const numbers = [fixed(average.meanA2, 2), fixed(interval, 2), fixed(average.rsdPercent, 2), String(average.count)];
    const notes = new Set(group.flatMap(({ warnings }) => warnings));
    return [compoundId, name, adduct, mz.toFixed(4), String(isomer), ...numbers, [...notes].join("; ")];
  });
  return formatTable([["id", "name", "adduct", "m/z", "isomer", "CCS Å²", "± 95 %", "RSD %", "n", ""], ...rows]);
}

async function writePlots(result: SteppedFieldResult, folder: string, signal: AbortSignal): Promise<number> {
  const { steppedFieldFigures } = await import("../../report/drift-stepped.js");
  const taken = new Set<string>();
  for (const [stem, figure] of steppedFieldFigures(result)) {
    signal.throwIfAborted();
    let name = fileNamePart(stem);
    for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${fileNamePart(stem)}_${copy}`;
    taken.add(name.toLowerCase());
    await writeFigure(join(folder, `${name}.pdf`), figure);
  }
  return taken.size;
}

async function run(flags: SteppedFlags): Promise<void> {
  const { output = "ccs_table.tsv", plots = dirname(output), json, isomerTolerance, maxint, ...rest } = flags;
  const { target_list_file, config_file, data_folder, ...given } = rest;
  const signal = interruptSignal();
  const paths = { targets: target_list_file, config: config_file, data: data_folder };
  const options = {
    ...paths,
    select: maxint ? ("maxint" as const) : undefined,
    ...(given as object),
  } as SteppedFieldOptions;
  await refuseToOverwrite(output, [options.targets, options.config].filter(Boolean));
  const onProgress = progressBar("reading");
  const result = await steppedFieldCcs({ ...options, isomerTolerancePercent: isomerTolerance, signal, onProgress });
  reportProblems(result.warnings, result.failures);
  await writeOutput(output, steppedFieldTable(result, separatorFor(output)));
  const plotted = plots === false ? "" : `, and ${await writePlots(result, plots, signal)} plots in ${plots}`;
  if (json) printJson([...result.lines, ...result.failures]);
  else print(summary(result));
  printNote(`wrote ${output}${plotted}`);
}

export function defineStepped(command: Command): void {
  command
    .description("CCS from a stepped-field drift-tube experiment (the default).")
    .option("--targets <file>", "target list, in the layout of Step-Field-CCS or of AutoCCS")
    .option("--config <file>", "XML configuration")
    .option("--data <folder>", "feature files (CEF or MZmine CSV) and frame metadata")
    .option("--output <file>", "result table (default: ccs_table.tsv)")
    .option("--select <way>", "paths, maxint or classic (default: paths)")
    .option("--format <name>", "read only cef or only mzmine files")
    .option("--ppm <ppm>", "m/z tolerance (default: mz_tolerance of the configuration)", numeric("--ppm"))
    .option("--min-r2 <r2>", "lowest r² of a line (default: 0.99)", numeric("--min-r2"))
    .option("--min-steps <n>", "fewest field steps of a line (default: 3)", numeric("--min-steps"))
    .option("--min-isotopes <n>", "fewest isotope peaks of a feature (default: 1)", numeric("--min-isotopes"))
    .option("--max-rank <n>", "most intense features tried in a step (default: 3)", numeric("--max-rank"))
    .option(
      "--isomer-tolerance <percent>",
      "largest gap between replicates (default: 3)",
      numeric("--isomer-tolerance"),
    )
    .option("--plots <folder>", "where the PDF plots go (default: beside the table)")
    .option("--no-plots", "write no plots")
    .option("--json", "print one JSON array, a row per line or failure")
    .addOption(new Option("--target_list_file <file>").conflicts("targets").hideHelp())
    .addOption(new Option("--config_file <file>").conflicts("config").hideHelp())
    .addOption(new Option("--data_folder <folder>").conflicts("data").hideHelp())
    .addOption(new Option("--maxint").conflicts("select").hideHelp())
    .addHelpText("after", "\nPNNL's spellings work too: --target_list_file --config_file --data_folder --maxint")
    .action(run);
  addExample(
    command,
    "mobilis drift stepped --targets examples/drift/targets.csv --config examples/drift/config.xml --data examples/drift/runs",
  );
}
