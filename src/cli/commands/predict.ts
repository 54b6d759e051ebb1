import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { setFlagsFromString } from "node:v8";
import { type Command, Option } from "commander";
import { type ComputeOptions, resolveThreads } from "../../backend/choose.js";
import { TRAJECTORY_BACKENDS } from "../../ccs/open-kernel.js";
import { InputError, quote } from "../../core/errors.js";
import { didYouMean } from "../../core/options.js";
import { withTemporaryFolder } from "../../host/leftovers.js";
import { MOST_SHARDS } from "../../jobs/shards.js";
import { readCalibration } from "../../predict/calibration.js";
import { carriedCharge, readAdductNotation } from "../../predict/ions/adducts.js";
import { planLibrary, predictShard } from "../../predict/library.js";
import { MATCH_OPTIONS } from "../../predict/match/match.js";
import { defaultAdduct, readMeasurements } from "../../predict/measurements.js";
import { instrumentFrom, modelFor } from "../../predict/predict.js";
import {
  CALIBRATE_OPTIONS,
  PREDICT_OPTIONS,
  type PredictOptions,
  type PredictSettings,
  resolvePredictSettings,
} from "../../predict/settings.js";
import { TRAIN_OPTIONS } from "../../predict/training/options.js";
import { type ListedMolecule, listMolecules } from "../../stage-table/molecule-list.js";
import {
  addExecutorFlags,
  addShardCommand,
  checkExecutor,
  type ExecutorFlags,
  executeChain,
  jobResources,
  mobilisJob,
  type ShardFlags,
  shardSize,
} from "../executor-flags.js";
import { addFlags, optionsFrom } from "../flag-table.js";
import { collect } from "../flag-values.js";
import { addExample, type ComputeFlags, computeOptions, interruptSignal } from "../flags.js";
import { printNote, printWarning, progressBar } from "../output.js";
import { type ShowFlags, showRows, writeSummary } from "../predict-output.js";
import type { TrainFlags } from "../predict-train.js";

interface PredictFlags extends ExecutorFlags, ShowFlags {
  readonly adduct?: string[];
  readonly calibration?: string;
  readonly reference?: string;
  readonly keepCalculations?: boolean;
}

const REFERENCE_FLAG = [
  "--reference <file>",
  "standards measured on your instrument, whose scale the results take",
] as const;
const IONS_PER_SHARD = 50;
/** At the level `fast`, fewer would not be worth the start of a process. */
const FAST_IONS_PER_SHARD = 2000;

/**
 * Nothing of a finished ion is kept, but V8 lets garbage grow to several times the live heap before it collects, so a
 * long run would hold far more memory than a short one.
 */
const collectGarbageEarly = () => setFlagsFromString("--heap-growing-percent=15");

/** Commas, semicolons and bars part them, and so does a space after a charge. */
const splitAdducts = (list: string) =>
  list
    .split(/[,;|]|(?<=\][\d+-]{1,3})\s+(?=\[)/)
    .map((adduct) => adduct.trim())
    .filter(Boolean);

function adductsOf(flags: readonly string[] | undefined): string[] | undefined {
  const adducts = flags?.flatMap(splitAdducts);
  if (adducts?.length === 0) throw new InputError("--adduct is empty");
  adducts?.forEach(readAdductNotation);
  return adducts;
}

/** A row for each adduct that a molecule names. */
async function listAll(inputs: readonly string[]): Promise<ListedMolecule[]> {
  const lists: ListedMolecule[][] = [];
  for (const input of inputs) lists.push(await listMolecules(input));
  return lists.flat().flatMap((molecule) => {
    const own = splitAdducts(molecule.adduct ?? "");
    return own.length > 1 ? own.map((adduct) => ({ ...molecule, adduct })) : molecule;
  });
}

/** A molecule that names its own adduct keeps it. One that names a polarity takes the adducts of that sign. */
async function listIons(inputs: readonly string[], adducts?: readonly string[]): Promise<ListedMolecule[]> {
  const molecules = await listAll(inputs);
  if (!adducts) return molecules.map((molecule) => ({ ...molecule, adduct: defaultAdduct(molecule) }));
  if (molecules.some(({ adduct }) => adduct)) printWarning("--adduct applies only to the rows that name no adduct");
  const signs = adducts
    .map(readAdductNotation)
    .map((one) => ((one.statedCharge ?? carriedCharge(one)) < 0 ? "negative" : "positive"));
  return molecules.flatMap((molecule) => {
    if (molecule.adduct) return molecule;
    const ofSign = adducts.filter((_, index) => signs[index] === molecule.polarity);
    return (ofSign.length > 0 ? ofSign : adducts).map((adduct) => ({ ...molecule, adduct }));
  });
}

/** The level `fast` runs no kernel, so it has no back end to warn about. */
const optionsFor = async (flags: ComputeFlags, level: string | undefined): Promise<ComputeOptions> =>
  level === "fast" ? { threads: flags.threads, signal: interruptSignal() } : computeOptions(flags, TRAJECTORY_BACKENDS);

async function settingsOf(flags: PredictFlags, defaults: PredictOptions = {}): Promise<PredictSettings> {
  const calibration = flags.calibration === undefined ? undefined : await readCalibration(flags.calibration);
  const settings = await resolvePredictSettings({ ...defaults, ...optionsFrom(flags, PREDICT_OPTIONS), calibration });
  if (settings.model) await modelFor(settings);
  return settings;
}

async function instrumentOf({ reference }: PredictFlags, settings: PredictSettings, options: ComputeOptions) {
  if (reference === undefined) return undefined;
  const { instrument, warnings } = await instrumentFrom(await readMeasurements(reference), settings, options);
  for (const warning of warnings) printWarning(`${reference}: ${warning}`);
  return instrument;
}

/** Returns false if the work has only been handed to a cluster. */
async function compute(folder: string, ions: ListedMolecule[], settings: PredictSettings, flags: PredictFlags) {
  const options = await optionsFor(flags, settings.level);
  const isDft = settings.level === "dft";
  const resources = jobResources(flags, isDft);
  const instrument = await instrumentOf(flags, settings, options);
  const plan = { settings, keepsConformers: !!flags.output, keepsCalculations: !!flags.keepCalculations, instrument };
  const size =
    settings.level === "fast"
      ? (flags.shardSize ?? Math.max(FAST_IONS_PER_SHARD, Math.ceil(ions.length / MOST_SHARDS)))
      : shardSize(flags, ions.length, isDft ? 1 : IONS_PER_SHARD);
  const shards = await planLibrary(folder, ions, plan, size);
  if (checkExecutor(flags) && (shards === 1 || resolveThreads(flags) === 1)) {
    const bar = progressBar("predict");
    for (let shard = 0; shard < shards; shard++) {
      const onProgress: ComputeOptions["onProgress"] = ({ fraction, message }) =>
        bar?.({ fraction: (shard + fraction) / shards, message });
      await predictShard(folder, shard, { ...options, onProgress });
    }
    return true;
  }
  const args = ["predict", "shard", folder, ...(flags.backend ? ["--backend", flags.backend] : [])];
  const merge = mobilisJob("merge", ["predict", "merge", folder]);
  return executeChain({ folder, shards, steps: [mobilisJob("predict", args, resources)], merge }, flags, options);
}

/** Small letters alone are no SMILES: an aromatic ring needs a digit. */
function refuseMistypedSubcommand(word: string, { commands }: Command): void {
  const names = commands.map((command) => command.name());
  const hint = /^[a-z]{4,}$/.test(word) && !existsSync(word) ? didYouMean(word, names) : "";
  if (hint) throw new InputError(`${quote(word)} is no molecule, file or command${hint}`);
}

async function run(inputs: readonly string[], flags: PredictFlags, command: Command): Promise<void> {
  refuseMistypedSubcommand(inputs[0], command);
  checkExecutor(flags);
  if (flags.keepCalculations && !flags.output) throw new InputError("--keep-calculations needs --output");
  const settings = await settingsOf(flags);
  const ions = await listIons(inputs, adductsOf(flags.adduct));
  const runIn = async (folder: string) => {
    if (!(await compute(folder, ions, settings, flags))) return;
    if (flags.output) await writeSummary(folder);
    await showRows(folder, flags, !!flags.output);
    if (flags.output && !flags.json && !flags.csv) printNote(`Wrote ${join(flags.output, "report.html")}`);
  };
  await (flags.output ? runIn(resolve(flags.output)) : withTemporaryFolder(runIn));
}

function addShowFlags(command: Command): Command {
  return command
    .option("--json", "print one JSON array, a row per molecule and adduct")
    .addOption(new Option("--csv", "print a CSV table").conflicts("json"))
    .option("--verbose", "list the conformers");
}

/** The parser gives `predict` every flag that it knows, even after the name of a subcommand. */
function flagsOf<Flags>(subcommand: Command): Flags {
  const { parent } = subcommand;
  const isGiven = (option: Option) => parent?.getOptionValueSource(option.attributeName()) === "cli";
  const foreign = parent?.options.find((x) => isGiven(x) && !subcommand.options.some(({ long }) => long === x.long));
  if (foreign) throw new InputError(`predict ${subcommand.name()} has no option ${foreign.long}`);
  return subcommand.optsWithGlobals() as Flags;
}

function defineMatch(command: Command): void {
  const match = command
    .command("match <features> <candidates...>")
    .description("Rank candidate structures for measured features (mz, ccs or 1/K0, polarity), by mass and CCS.")
    .option("--adduct <list>", "to try on candidates that name none (default: the nine commonest)", collect)
    .option(...REFERENCE_FLAG)
    .action(async (file: string, inputs: string[], _: unknown, self: Command) => {
      const flags = flagsOf<PredictFlags>(self);
      if (flags.json && flags.csv) throw new InputError("give --json or --csv, not both");
      const settings = await settingsOf(flags, { level: "fast" });
      const options = await optionsFor(flags, settings.level);
      const own = { adducts: adductsOf(flags.adduct), instrument: await instrumentOf(flags, settings, options) };
      const { runMatch } = await import("../predict-match.js");
      await runMatch(
        file,
        await listAll(inputs),
        settings,
        { ...options, ...optionsFrom(flags, MATCH_OPTIONS), ...own },
        flags,
      );
    });
  const { level, model, semPercent, threads, backend, seed } = PREDICT_OPTIONS;
  addFlags(match, {
    ...MATCH_OPTIONS,
    level: level && { ...level, usual: "fast" },
    model,
    semPercent,
    threads,
    backend,
    seed,
  })
    .option("--json", "print one JSON array, a row per feature")
    .option("--csv", "print a CSV table, a row per feature and candidate")
    .option("--verbose", "list every candidate");
  addExample(match, "mobilis predict match features.csv candidates.sdf --ppm 5 --reference standards.csv");
}

function defineTrain(command: Command): void {
  const train = command
    .command("train <measurements>")
    .description("Train a model on a table of smiles, adduct, ccs (nitrogen, Å²) and perhaps source and class.")
    .option("--output <folder>", "for model.json.gz, a report and the saved work (required)")
    .option("--notice <file>", "text to keep in the model, such as the credit and licence of the data")
    .option("--json", "print the cross-validated errors")
    .action(async (file: string, _: unknown, self: Command) => {
      const { output, ...flags } = flagsOf<ComputeFlags & Partial<TrainFlags> & { level?: string }>(self);
      if (!output) throw new InputError("train needs --output, a folder for its results");
      const { seed: _seed, ...computing } = await optionsFor(flags, flags.level?.toLowerCase() ?? "fast");
      const options = { ...optionsFrom(flags, TRAIN_OPTIONS), ...computing, onWarning: printWarning };
      await (await import("../predict-train.js")).runTraining(file, { ...flags, output }, options);
    });
  addExample(addFlags(train, TRAIN_OPTIONS), "mobilis predict train measured.csv --output trained");
}

function defineSubcommands(command: Command): void {
  defineMatch(command);
  defineTrain(command);
  const calibrate = command
    .command("calibrate <measurements>")
    .description("Fit a level to a CSV of smiles, adduct and ccs (nitrogen, Å²), cross-validated by compound.")
    .option("--output <folder>", "for calibration.json, a report and the saved work (required)")
    .option("--json", "print the calibration")
    .action(async (file: string, _: unknown, self: Command) => {
      const flags = flagsOf<ComputeFlags & { output?: string; json?: boolean }>(self);
      if (!flags.output) throw new InputError("calibrate needs --output, a folder for its results");
      const options = {
        ...optionsFrom(flags, CALIBRATE_OPTIONS),
        ...(await computeOptions(flags, TRAJECTORY_BACKENDS)),
        onWarning: printWarning,
      };
      await (await import("../predict-calibrate.js")).runCalibration(file, flags.output, !!flags.json, options);
    });
  addExample(addFlags(calibrate, CALIBRATE_OPTIONS), "mobilis predict calibrate measured.csv --level xtb --output fit");

  const merge = command
    .command("merge <folder>")
    .description("Write the summary and the report of a run from the ions that are finished, and print them.")
    .action(async (folder: string, _: unknown, self: Command) => {
      const flags = flagsOf<ShowFlags>(self);
      await writeSummary(folder);
      await showRows(folder, flags, true);
    });
  addExample(addShowFlags(merge), "mobilis predict merge results --json");

  addShardCommand(command, "<folder>", "mobilis predict shard results --shard 0").action(
    async (folder: string, _: unknown, self: Command) => {
      const flags = flagsOf<ShardFlags>(self);
      await predictShard(folder, flags.shard, await computeOptions(flags, TRAJECTORY_BACKENDS));
    },
  );
}

export function define(command: Command): void {
  command
    .description("Predict collision cross sections from molecules, by a learned model and the physics of conformers.")
    .argument("<molecules...>", "SMILES, InChI, peptide:GRGDS, or files: CSV, SDF, MSP, .smi; - is standard input")
    .option("--adduct <list>", 'such as "[M+H]+,[M+Na]+" (default: [M+H]+, or an ion as given)', collect)
    .option("--output <folder>", "keep conformers, summary.csv and report.html; a second run resumes")
    .option(...REFERENCE_FLAG)
    .option("--calibration <file>", "from `mobilis predict calibrate`; the result is then its physics alone")
    .option("--keep-calculations", "keep the files of outside programs in the output folder");
  addExecutorFlags(addShowFlags(addFlags(command, PREDICT_OPTIONS)))
    .hook("preAction", collectGarbageEarly)
    .action(run);
  defineSubcommands(command);
  addExample(
    command,
    'mobilis predict "Cn1cnc2c1c(=O)n(C)c(=O)n2C" --adduct "[M+H]+,[M+Na]+"',
    "mobilis predict library.sdf --level fast --csv",
    "mobilis predict library.csv --output results --executor slurm --partition short",
  );
}
