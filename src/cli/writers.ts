// Every command that writes files, and where it writes them. `guard.ts` acts on this table.
import { existsSync, readdirSync, statSync } from "node:fs";
import { join, parse } from "node:path";
import { JOB_VARIABLE } from "../jobs/shell.js";
import { OWN, type Recognizer } from "./own-files.js";

/** The parsed flags. Only those that hold a path, and switches, are looked at. */
export type Flags = Readonly<Record<string, string | undefined>>;

export interface Outputs {
  /** Files that the user has named as outputs. */
  readonly named?: readonly (string | undefined)[];
  /** The output folder. It is locked while the command runs. */
  readonly folder?: string;
  /** More folders that are locked, if they exist. */
  readonly alsoLocked?: readonly string[];
  /** The command works for a run that may hold the folder: a shard, or a merge. */
  readonly isPartOfRun?: boolean;
  /** Files whose names the command chooses and knows at once. They are checked before any work is done. */
  readonly foreseen?: readonly string[];
  /** How to know an earlier result, by the end of its path. `ledger` stands for every file of `folder`. */
  readonly results?: readonly (readonly [RegExp, Recognizer])[] | "ledger";
  /** Inputs that are not on the command line and not text. */
  readonly inputs?: readonly string[];
  /** Paths of the command's own state, which it reads and renews. */
  readonly renews?: RegExp;
  readonly advice?: string;
  /** A refusal that only this command needs. */
  readonly check?: () => Promise<void>;
}

export type Writer = (flags: Flags, operands: readonly string[]) => Outputs;

const isFolder = (path: string) => existsSync(path) && statSync(path).isDirectory();
const meansFolder = (output: string) => output.endsWith("/") || isFolder(output);
const within = (folder: string | undefined, ...names: string[]) =>
  folder === undefined ? [] : names.map((name) => join(folder, name));
const filesIn = (folder: string) => (isFolder(folder) ? within(folder, ...readdirSync(folder)) : []);

const PAGE = [/\/report\.html$/, OWN.page] as const;
const PDF = [/\.pdf$/, OWN.pdf] as const;
const SCRIPTS = [/\/jobs\/[^/]*\.(sh|slurm|pbs)$/, OWN.jobScript] as const;

const toFiles =
  (...keys: string[]): Writer =>
  (flags) => ({ named: keys.map((key) => flags[key]) });

const library = (folder: string | undefined): Outputs => ({
  folder,
  foreseen: within(folder, "summary.csv", "report.html"),
  results: [[/\/summary\.csv$/, OWN.summary], PAGE, SCRIPTS],
});

const stages = (folder: string | undefined): Outputs => ({
  folder,
  foreseen: within(folder, "table.parquet"),
  results: [[/\/table\.parquet$/, OWN.runTable], SCRIPTS],
});

const solutes = (folder: string | undefined): Outputs => ({
  folder,
  results: [[/\/summary\.csv$/, OWN.solvationSummary], PAGE, SCRIPTS],
});

const fitting: Writer = ({ output }) => ({
  folder: output,
  foreseen: within(output, "calibration.json", "model.json.gz", "cross-validation.csv", "parity.svg", "report.html"),
  results: [
    [/\/calibration\.json$/, OWN.calibration],
    [/\/model\.json\.gz$/, OWN.ccsModel],
    [/\/cross-validation\.csv$/, OWN.crossValidation],
    [/\/parity\.svg$/, OWN.plot],
    PAGE,
  ],
});

const shard: Writer = (_, [folder]) => ({ folder, isPartOfRun: true });

const projectFolder = ({ output }: Flags, project: string) => output ?? `${parse(project).name}-results`;

const project: Writer = (flags, [file]) => ({
  folder: projectFolder(flags, file),
  isPartOfRun: process.env[JOB_VARIABLE] !== undefined,
  results: [
    [/\/spectra\.csv$/, OWN.spectra],
    [/\/sticks\.csv$/, OWN.sticks],
    [/\/spectra\.svg$/, OWN.plot],
    [/\/structures\/[^/]*\/(gas|[^/]*-implicit|[^/]*-clusters)\.xyz$/, OWN.xyz],
    PAGE,
    SCRIPTS,
  ],
  renews: /\/work\/md\/[0-9a-f]{16}\.xyz$/,
});

const editing: Writer = ({ output, inPlace }, files) => {
  if (output === undefined) return inPlace ? { renews: /^/ } : { results: [[/\.xyz$/, OWN.xyz]] };
  const isToFolder = files.length > 1 || isFolder(files[0]) || meansFolder(output);
  const advice = "; to do that, use --in-place";
  if (!isToFolder) return { named: [output], advice };
  return {
    folder: output,
    advice,
    results: "ledger",
    foreseen: within(output, ...files.map((file) => parse(file).base)),
  };
};

const scoring: Writer = ({ output }) => ({ folder: output, results: [[/-results\.csv$/, OWN.scores]] });

const ERMOD_RESULTS = [
  [/\/((engsln|engref|slfeng)\.(\d\d|tt)|(aveuv|flcuv|uvrange|progress)\.tt|weight_(soln|refs))$/, OWN.ermodColumns],
  [/\/cor(sln|ref)\.(\d\d|tt)$/, OWN.ermodMatrix],
] as const;

const ERMOD_INPUTS =
  /(^|\/)((eng|cor)(sln|ref)\.[^/]*|\w+\.tt|weight_\w+|parameters_\w+|HISTORY|Slt\w+|MolPrm\d+|MDinfo)$/;

const ermodFiles = (folder: string) => [folder, ...within(folder, "soln", "refs")].flatMap(filesIn);

export const WRITERS: Readonly<Record<string, Writer>> = {
  ccs: toFiles("report", "output"),
  bench: toFiles("chart"),
  // A script names all its outputs. The record of its granular stages is the only JSON among them.
  run: ({ report }) => ({ named: [report], renews: /\.json$/ }),

  predict: ({ output }) => library(output),
  "predict merge": (_, [folder]) => ({ ...library(folder), isPartOfRun: true }),
  "predict shard": shard,
  "predict calibrate": fitting,
  "predict train": fitting,

  "table embed": toFiles("output"),
  "table merge": ({ output, inputDir, recursive }, [folder = inputDir]) => ({
    named: [output],
    async check() {
      if (!folder || !output || !existsSync(output)) return;
      await (await import("./merge-check.js")).refuseToLoseRows(folder, output, Boolean(recursive));
    },
  }),
  "table export": ({ output = "" }) =>
    meansFolder(output) ? { folder: output, results: "ledger" } : { named: [output] },
  "table run": ({ output }) => stages(output),
  "table collect": (_, [folder]) => ({ ...stages(folder), isPartOfRun: true }),
  "table shard": shard,

  "drift stepped": ({ output, plots }) => ({
    named: [output],
    folder: typeof plots === "string" ? plots : undefined,
    foreseen: [output ?? "ccs_table.tsv"],
    results: [[/\/ccs_table\.tsv$/, OWN.steppedTable], PDF],
  }),
  "drift calibrate": ({ output = "calibrated" }) => ({
    folder: output,
    results: [[/\.csv$/, OWN.curvesOrFeatures], PDF],
  }),
  "drift compare": ({ output }) => ({
    named: [output],
    foreseen: [output ?? "comparison.tsv"],
    results: [[/\/comparison\.tsv$/, OWN.comparison], PDF],
  }),

  // It refuses to replace any file, with its own --force.
  "solvation setup": ({ output = "." }) => ({ folder: output, alsoLocked: within(output, "soln", "refs") }),
  "solvation run": ({ output }) => ({
    folder: output,
    foreseen: within(output, "report.html"),
    results: [PAGE, SCRIPTS],
    renews: /\/(parameters_fe|soln\/[^/]*|refs\/[^/]*|\.mobilis-run\/.*)$/,
  }),
  "solvation batch": ({ output }) => ({ ...solutes(output), foreseen: within(output, "summary.csv") }),
  "solvation merge": (_, [folder]) => ({ ...solutes(folder), isPartOfRun: true }),
  "solvation shard": (_, [folder]) => ({ ...solutes(folder), isPartOfRun: true }),
  "solvation distributions": (_, [folder]) => ({
    alsoLocked: [folder, ...within(folder, "soln", "refs")],
    foreseen: ermodFiles(folder),
    results: ERMOD_RESULTS,
  }),
  "solvation free-energy": ({ report }, [folder]) => ({
    named: [report],
    inputs: ermodFiles(folder).filter((path) => ERMOD_INPUTS.test(path)),
    results: [[/^/, OWN.ermodColumns]],
  }),

  ...Object.fromEntries(["solutes", "solvate", "clusters", "scripts"].map((task) => [`spectra ${task}`, project])),
  ...Object.fromEntries(
    ["run", "spectra"].map((task): [string, Writer] => [
      `spectra ${task}`,
      (flags, operands) => {
        const names = operands[1] === undefined ? ["spectra.csv", "sticks.csv", "spectra.svg", "report.html"] : [];
        return { ...project(flags, operands), foreseen: within(projectFolder(flags, operands[0]), ...names) };
      },
    ]),
  ),
  "spectra shard": (flags, [, file]) => ({ ...project(flags, [file]), isPartOfRun: true }),
  "spectra broaden": toFiles("output", "sticks", "plot"),
  "spectra carve": toFiles("output"),

  "score evaluate": scoring,
  "score all": scoring,
  "score one": scoring,
  // Its purpose is to renew the energy files of the tree.
  "score populate": ({ root, benchmarkRoot, datasetRoot, dryRun }) => ({
    alsoLocked: dryRun ? [] : [root ?? benchmarkRoot ?? datasetRoot ?? (process.env.FLEXISOL_ROOT || "flexisol")],
  }),

  "structure convert": (_, [, output]) => ({ named: [output] }),
  "structure rotate": editing,
  "structure invert": editing,
  "structure resize": editing,
  // It takes a new name for each file.
  "structure adsorb": ({ output = "adsorbed" }) => ({ folder: output }),
};
