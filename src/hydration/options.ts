import { COMPUTE_OPTIONS, type ComputeOptions } from "../backend/choose.js";
import { numberFlag, type OptionTable } from "../core/option-table.js";
import { TOPOLOGY_OPTIONS } from "../formats/topologies/topology-options.js";
import { WATERS } from "./built-in.js";
import type { IngredientOptions } from "./ingredients.js";
import { USUAL_CACHE_LIMIT_MB } from "./solvent-cache-files.js";

export const VDW_MODIFIERS = ["potential-switch", "force-switch"] as const;

export interface RecipeOptions extends IngredientOptions, ComputeOptions {
  /** The edge of the cube that the solvent would fill alone. By default it fits the solute, and holds 500 waters or more. */
  readonly boxA?: number;
  /** Of Lennard-Jones, and of the real-space part of PME; 10 by default, and 12 with the force switch. */
  readonly cutoffA?: number;
  /**
   * `potential-switch` acts over the last tenth of the cut-off, with the long-range correction. `force-switch` acts over
   * the last sixth, without it, and is the default for a CHARMM force field.
   */
  readonly vdwModifier?: (typeof VDW_MODIFIERS)[number];
  /** Holds the solute in the shape of its structure. */
  readonly rigid?: boolean;
  /** 298.15 by default. */
  readonly temperatureK?: number;
  /** 1 by default. */
  readonly pressureAtm?: number;
}

export const RECIPE_OPTIONS: OptionTable<RecipeOptions> = {
  solute: null,
  solvent: {
    flag: "--solvent <name>",
    choices: Object.keys(WATERS),
    usual: "tip3p, or tip3p-charmm for CHARMM",
    conflicts: ["solventTop"],
  },
  ...TOPOLOGY_OPTIONS,
  temperatureK: numberFlag("--temperature <K>", "temperature", 298.15),
  pressureAtm: numberFlag("--pressure <atm>", "pressure", 1),
  boxA: numberFlag("--box <Å>", "edge of the cube of solvent", "fits the solute and the cut-off"),
  cutoffA: numberFlag("--cutoff <Å>", "cut-off", "10; alchemical 8; with the force switch 12"),
  vdwModifier: {
    flag: "--vdw-modifier <name>",
    choices: VDW_MODIFIERS,
    glosses: { "potential-switch": "with the long-range correction", "force-switch": "without it" },
    usual: "the second only for CHARMM",
  },
  rigid: { flag: "--rigid", help: "hold the solute in the shape of its structure" },
  ...COMPUTE_OPTIONS,
};

/** What both methods of `solvation run` take. */
export interface MethodOptions extends RecipeOptions {
  /** Before each run. By default 20 in the built-in waters and 100 in other solvents, and half that for a window. */
  readonly equilibrationPs?: number;
  /** 4 by default. Above 2, hydrogens are made heavier, which does not change a free energy. */
  readonly timestepFs?: number;
  /** Starts again, and replaces what an earlier call left in the folder, finished or not. */
  readonly overwrite?: boolean;
  /** Hears each warning of the result; those about the input before the long work starts. */
  readonly onWarning?: (text: string) => void;
}

const METHOD_OPTIONS: OptionTable<MethodOptions> = {
  ...RECIPE_OPTIONS,
  timestepFs: numberFlag("--timestep <fs>", "time step", "4, with heavy hydrogens"),
  equilibrationPs: numberFlag(
    "--equilibration-ps <ps>",
    "before each run",
    "20, or 100 with a solvent of your own; half for a window",
  ),
  overwrite: { flag: "--force", help: "start again, and replace an earlier run in the folder" },
  onWarning: null,
};

/** The solute, the solvent, the conditions, and when to stop. The cut-off is 8 Å by default, in the least box that holds it. */
export interface AlchemicalOptions extends MethodOptions {
  /** The 95 % error at which it stops; 0.3 by default. */
  readonly errorKcalPerMol?: number;
  /** Over all windows, after which it stops with a warning; 20,000 by default. The pilot is always run. */
  readonly maxPs?: number;
}

export const ALCHEMICAL_OPTIONS: OptionTable<AlchemicalOptions> = {
  ...METHOD_OPTIONS,
  errorKcalPerMol: numberFlag("--error <kcal/mol>", "alchemical: stop at this 95% error", 0.3),
  maxPs: numberFlag("--max-ps <ps>", "alchemical: or after this long, over all windows", 20_000),
};

/** The solute, the solvent, the conditions, and the length of each run in picoseconds. */
export interface SolvationRunOptions extends MethodOptions {
  /** Of the solution, summed over its five runs; 500 by default. */
  readonly solutionPs?: number;
  /** Of the pure solvent, which gives two frames a picosecond; 300 by default. */
  readonly solventPs?: number;
  /** Of the lone solute; 2000 by default. */
  readonly solutePs?: number;
  /** Into each frame of the pure solvent; 500 by default. */
  readonly insertionsPerFrame?: number;
  /** Where runs of pure solvents are kept for the next solute. Without it none is kept. */
  readonly cacheFolder?: string;
  /** Beyond this, the runs in that folder that were used longest ago are removed; 1000 by default. */
  readonly cacheLimitMb?: number;
  /** Leaves the solution's trajectory as soln/HISTORY. */
  readonly keepTrajectory?: boolean;
}

export const SOLVATION_RUN_OPTIONS: OptionTable<SolvationRunOptions> = {
  ...METHOD_OPTIONS,
  solutionPs: numberFlag("--solution-ps <ps>", "length of the solution, over its five runs", 500),
  solventPs: numberFlag("--solvent-ps <ps>", "length of the pure solvent", 300),
  solutePs: numberFlag("--solute-ps <ps>", "length of the lone solute", 2000),
  insertionsPerFrame: numberFlag("--maxins <n>", "insertions in each frame of the solvent", 500),
  cacheFolder: {
    flag: "--cache <folder>",
    help: "where solvent runs are kept for the next solute",
    usual: "~/.cache/mobilis/solvents",
    negation: "neither reuse nor keep a solvent run",
  },
  cacheLimitMb: numberFlag(
    "--cache-limit <MB>",
    "beyond which the oldest solvent runs are removed",
    USUAL_CACHE_LIMIT_MB,
  ),
  keepTrajectory: { flag: "--keep-trajectory", help: "leave the solution's trajectory as soln/HISTORY" },
};
