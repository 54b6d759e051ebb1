// What `run` and `batch` share: the flags of a calculation, and the two methods behind one call.
import { join, resolve } from "node:path";
import type { Command } from "commander";
import type { ComputeOptions } from "../../backend/choose.js";
import { InputError } from "../../core/errors.js";
import { checkChoice } from "../../core/options.js";
import type { AlchemicalSolvation } from "../../hydration/alchemy/result.js";
import type { MoleculeFiles } from "../../hydration/ingredients.js";
import {
  ALCHEMICAL_OPTIONS,
  type AlchemicalOptions,
  SOLVATION_RUN_OPTIONS,
  type SolvationRunOptions,
} from "../../hydration/options.js";
import type { SolvationRun } from "../../hydration/run-solvation.js";
import { usualCacheFolder } from "../../hydration/solvent-cache-files.js";
import { addFlags, optionOf, optionsFrom } from "../flag-table.js";
import type { ComputeFlags } from "../flags.js";
import { printWarning } from "../output.js";

const METHODS = ["energy", "alchemical"] as const;
export const REPORT = "report.html";

export interface MethodFlags extends ComputeFlags {
  readonly method?: string;
  readonly solvent?: string;
  readonly solventTop?: string;
  readonly solventStructure?: string;
  readonly cache?: string | false;
}

/** All but the solute, as plain data that a job on another machine can be given. */
export interface Calculation {
  readonly method: (typeof METHODS)[number];
  readonly options: Omit<SolvationRunOptions & AlchemicalOptions, "solute">;
}

export type SolvationResult = SolvationRun | AlchemicalSolvation;

export function addMethodFlags(command: Command): Command {
  const glosses = { energy: "the energy representation", alchemical: "exact for the force field" };
  command
    .addOption(optionOf({ flag: "--method <name>", choices: METHODS, glosses, usual: "energy" }))
    .option("--solvent-top <file>", "in place of --solvent: the topology of any solvent")
    .option("--solvent-structure <file>", "and its structure: one molecule, or a box");
  return addFlags(command, { ...ALCHEMICAL_OPTIONS, ...SOLVATION_RUN_OPTIONS });
}

function solventOf({ solvent, solventTop, solventStructure }: MethodFlags): SolvationRunOptions["solvent"] {
  if (solventTop !== undefined && solventStructure !== undefined)
    return { topology: solventTop, structure: solventStructure };
  if (solventTop !== undefined || solventStructure !== undefined)
    throw new InputError("--solvent-top and --solvent-structure go together");
  return solvent as SolvationRunOptions["solvent"];
}

export function calculationOf(flags: MethodFlags): Calculation {
  const method = checkChoice(flags.method ?? "energy", "the method", METHODS);
  const [ofEnergy, ofAlchemy] = [optionsFrom(flags, SOLVATION_RUN_OPTIONS), optionsFrom(flags, ALCHEMICAL_OPTIONS)];
  const [own, other] = method === "energy" ? [ofEnergy, ofAlchemy] : [ofAlchemy, ofEnergy];
  for (const [key, row] of Object.entries({ ...ALCHEMICAL_OPTIONS, ...SOLVATION_RUN_OPTIONS }))
    if (key in other && !(key in own) && !key.startsWith("cache"))
      printWarning(`${row?.flag.split(" ")[0]} has no effect with --method ${method}`);
  const cache = method === "energy" && {
    cacheFolder: flags.cache === false ? undefined : (flags.cache ?? usualCacheFolder()),
  };
  return { method, options: { ...own, ...cache, solvent: solventOf(flags) } };
}

export const absoluteFiles = ({ topology, structure }: MoleculeFiles) => ({
  topology: resolve(topology),
  structure: resolve(structure),
});

/** For a job, which starts in another folder and gets its own threads. */
export function portable({ method, options }: Calculation): Calculation {
  const { solvent, cacheFolder, includeFolders, parameterFiles, threads: _, ...rest } = options;
  const paths = {
    solvent: typeof solvent === "object" ? absoluteFiles(solvent) : solvent,
    includeFolders: includeFolders?.map((path) => resolve(path)),
    parameterFiles: parameterFiles?.map((path) => resolve(path)),
    ...(cacheFolder !== undefined && { cacheFolder: resolve(cacheFolder) }),
  };
  return { method, options: { ...rest, ...paths } };
}

export async function writeReport(folder: string, name: string, result: SolvationResult): Promise<void> {
  const page =
    result.method === "alchemical"
      ? (await import("../../report/alchemical-report.js")).alchemicalReport(result, name)
      : (await import("../../report/solvation-report.js")).solvationReport(result, name);
  await (await import("../../host/atomic-write.js")).writeFileAtomically(join(folder, REPORT), page);
}

export type Listeners = ComputeOptions & Pick<SolvationRunOptions, "onWarning">;

/** Runs one solute in its folder, and leaves its report there. */
export async function solve(
  folder: string,
  name: string,
  solute: MoleculeFiles,
  calculation: Calculation,
  more: Listeners,
) {
  const options = { ...calculation.options, ...more, seed: calculation.options.seed, solute };
  const result =
    calculation.method === "alchemical"
      ? await (await import("../../hydration/alchemy/run.js")).runAlchemicalSolvation(folder, options)
      : await (await import("../../hydration/run-solvation.js")).runSolvation(folder, options);
  await writeReport(folder, name, result);
  return result;
}
