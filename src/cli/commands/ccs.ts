import { existsSync } from "node:fs";
import { type Command, Option } from "commander";
import { TRAJECTORY_BACKENDS } from "../../ccs/open-kernel.js";
import { CCS_OPTIONS, type CrossSectionOptions, MEAN_OPTIONS } from "../../ccs/options.js";
import { resolveSettings } from "../../ccs/settings.js";
import { InputError } from "../../core/errors.js";
import { FRAME_OPTIONS, frameSelection, readFrames } from "../../formats/structures/frames.js";
import { READ_OPTIONS } from "../../formats/structures/read-options.js";
import { CcsBatch } from "../ccs-batch.js";
import { addFlags, optionsFrom } from "../flag-table.js";
import { addExample, type ComputeFlags, computeOptions } from "../flags.js";
import { reportFailure } from "../output.js";

interface CcsFlags extends ComputeFlags {
  readonly parameters?: string;
  readonly report?: string;
  readonly output?: string;
  readonly ensemble?: boolean;
  readonly mean?: boolean;
  readonly json?: boolean;
  readonly csv?: boolean;
  readonly verbose?: boolean;
}

async function ccsOptions(flags: CcsFlags): Promise<CrossSectionOptions> {
  const options = {
    ...optionsFrom(flags, CCS_OPTIONS),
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
  return { ...options, ...(await computeOptions(flags, TRAJECTORY_BACKENDS)) };
}

async function run(paths: readonly string[], flags: CcsFlags, command: Command): Promise<void> {
  const options = await ccsOptions(flags);
  const [reading, framing] = [optionsFrom(flags, READ_OPTIONS), optionsFrom(flags, FRAME_OPTIONS)];
  frameSelection(framing);
  const weighing = optionsFrom(flags, MEAN_OPTIONS);
  if (weighing.weighting && !flags.mean) throw new InputError("--weighting belongs to --mean");
  const files = paths.some((path) => existsSync(`${path}/.`))
    ? await (await import("../structure-paths.js")).expandFolders(paths, framing.structure !== undefined)
    : paths;
  const report =
    flags.report === undefined
      ? undefined
      : new (await import("../../report/ccs-report.js")).CcsReport(flags.report, options);
  const inputs = [...files, framing.structure ?? "", reading.chargesFile ?? "", flags.parameters ?? ""];
  const hasRows = flags.json || flags.csv || flags.output !== undefined;
  const sinks = hasRows ? await (await import("../ccs-rows.js")).openSinks(flags, inputs) : [];
  const framesOf = (file: string) =>
    readFrames(file, reading, { ...framing, signal: options.signal, inParts: flags.mean });
  const isText = !flags.json && !flags.csv;
  if (flags.mean) {
    const { runMean } = await import("../ccs-mean.js");
    return runMean(files, framesOf, { options: { ...options, ...weighing }, sinks, isText });
  }
  const batch = new CcsBatch({
    options,
    sinks,
    isText,
    isVerbose: flags.verbose ?? false,
    isOneEnsemble: flags.ensemble ?? false,
    onFailure: (error) => reportFailure(error, command),
    onResult: (row, ion) => report?.add(row, ion),
  });
  let hasFailed = true;
  try {
    for (const file of files) await batch.addFile(file, framesOf(file));
    await batch.finish();
    hasFailed = false;
  } finally {
    await batch.flush().finally(() => {
      for (const sink of sinks) sink.close?.(hasFailed);
    });
  }
  await report?.write();
}

export function define(command: Command): void {
  command
    .description("Compute collision cross sections and mobilities of rigid ions.")
    .argument("<files...>", "structures, trajectories or folders; - is standard input");
  addFlags(command, { ...CCS_OPTIONS, ...READ_OPTIONS, ...FRAME_OPTIONS, ...MEAN_OPTIONS })
    .addOption(
      new Option("--mean", "give only the weighted mean of all structures or frames, which is far faster").conflicts([
        "report",
        "verbose",
      ]),
    )
    .option("--ensemble", "weigh the structures of all the files as conformers of one ion")
    .addOption(new Option("--parameters <file>", "your own gas or parameters, as JSON").conflicts(["gas", "model"]))
    .option("--json", "print one JSON array, a row per structure")
    .addOption(new Option("--csv", "print a CSV table, a line per structure and condition").conflicts("json"))
    .option("--output <file>", "write the rows to a .csv or .json file as they are done")
    .option("--report <file.html>", "write a page with the ion in 3D, trajectories and plots")
    .option("--verbose", "show the settings, each cycle and the collision integrals")
    .action(run);
  command.addHelpText(
    "after",
    "\nCCScalc's spellings work too: -ccs-velocity -ccs-impact -ccs-mincycles -ccs-maxcycles -ccs-sem -ccs-collgas -temp",
  );
  addExample(
    command,
    "mobilis ccs examples/caffeine.xyz",
    "mobilis ccs protein.pdb --charge 7 --gas He",
    "mobilis ccs conformers/ --ensemble",
    "mobilis ccs run.xtc --structure run.gro --charge 2 --stride 10 --output ccs.csv",
    "mobilis ccs run.xtc --structure run.gro --charge 2 --mean",
    "mobilis ccs ion.log --field 0:150:25 --report ion.html",
  );
}
