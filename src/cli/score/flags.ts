import { type Command, Option } from "commander";
import type { ScoreOptions } from "../../scoring/score.js";
import { numeric } from "../flags.js";

export interface ScoreFlags extends Omit<ScoreOptions, "signal" | "onProgress"> {
  readonly benchmarkRoot?: string;
  readonly datasetRoot?: string;
  readonly csv?: string;
  readonly json?: boolean;
}

export function addInputFlags(command: Command): Command {
  return command
    .option("--root <folder>", "tree of structures (default: $FLEXISOL_ROOT, ./flexisol or .)")
    .addOption(new Option("--benchmark-root <folder>").conflicts("root").hideHelp())
    .addOption(new Option("--dataset-root <folder>").conflicts("root").hideHelp())
    .option("--energies <file>", "table of per-conformer energies in hartree")
    .option("--registry <file>", "JSON list of methods (default: FlexiSol's)")
    .option("--allow-missing", "go on without methods that the table lacks")
    .option("--threads <n>", "threads that read the tree (default: 16)", numeric("--threads"))
    .option("--backend <name>", "auto, native or js, to read the tree (default: auto)")
    .option("--json", "print one JSON document");
}

export function addFilterFlags(command: Command): Command {
  return command
    .option("--abs-cutoff <size>", "drop larger errors from the statistics (default: 200)", numeric("--abs-cutoff"))
    .option("--no-abs-cutoff", "keep them")
    .option("--sigma <n>", "then drop errors this many SD from the mean (default: 3)", numeric("--sigma"))
    .option("--no-sigma", "keep them");
}

export function addScoringFlags(command: Command): Command {
  addInputFlags(command)
    .option("--ref-gsolv <file>", "reference solvation free energies in kcal/mol")
    .option("--ref-pkab <file>", "reference partition coefficients in log units")
    .option("-w, --weighting <way>", "boltzmann or minimum (default: boltzmann)")
    .option("-g, --geometry <mode>", "full, gas or solv (default: full)");
  return addFilterFlags(command);
}

/** FlexiSol's `-ee` and `-se` have one dash and two letters, which the parser accepts only when set afterwards. */
export function methodOption(short: string, flags: string, description: string): Option {
  const option = new Option(flags, description);
  option.short = short;
  option.flags = `${short}, ${flags}`;
  return option;
}

/** The flags under the library's names. */
export function libraryOptions<Flags extends ScoreFlags>({ benchmarkRoot, datasetRoot, csv, json, ...rest }: Flags) {
  return { ...rest, root: rest.root ?? benchmarkRoot ?? datasetRoot, energies: rest.energies ?? csv };
}
