import { COMPUTE_OPTIONS, type ComputeOptions } from "../backend/choose.js";
import { numberFlag, type OptionTable } from "../core/option-table.js";
import { TOPOLOGY_OPTIONS } from "../formats/topologies/topology-options.js";
import { WATERS } from "./built-in.js";
import type { IngredientOptions } from "./ingredients.js";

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
  boxA: numberFlag("--box <Å>", "edge of the cube of solvent", "fits the solute; 500 waters or more"),
  cutoffA: numberFlag("--cutoff <Å>", "cut-off", "10, or 12 with the force switch"),
  vdwModifier: {
    flag: "--vdw-modifier <name>",
    choices: VDW_MODIFIERS,
    glosses: { "potential-switch": "with the long-range correction", "force-switch": "without it" },
    usual: "the second only for CHARMM",
  },
  rigid: { flag: "--rigid", help: "hold the solute in the shape of its structure" },
  ...COMPUTE_OPTIONS,
};

/** The solute, the solvent, the conditions, and the length of each run in picoseconds. */
export interface SolvationRunOptions extends RecipeOptions {
  /** Of the solution, summed over its five runs; 500 by default. */
  readonly solutionPs?: number;
  /** Of the pure solvent, which gives two frames a picosecond; 300 by default. */
  readonly solventPs?: number;
  /** Of the lone solute; 2000 by default. */
  readonly solutePs?: number;
  /** Before each run; 20 by default in the built-in waters, and 100 in other solvents. */
  readonly equilibrationPs?: number;
  /** Into each frame of the pure solvent; 500 by default. */
  readonly insertionsPerFrame?: number;
  /** 4 by default. Above 2, hydrogens are made heavier, which does not change a free energy. */
  readonly timestepFs?: number;
  /** Where runs of pure solvents are kept for the next solute. Without it none is kept. */
  readonly cacheFolder?: string;
  /** Leaves the solution's trajectory as soln/HISTORY. */
  readonly keepTrajectory?: boolean;
  /** Starts again, and replaces what an earlier call left in the folder, finished or not. */
  readonly overwrite?: boolean;
  /** Hears each warning of the result; those about the input before the long work starts. */
  readonly onWarning?: (text: string) => void;
}

export const SOLVATION_RUN_OPTIONS: OptionTable<SolvationRunOptions> = {
  ...RECIPE_OPTIONS,
  timestepFs: numberFlag("--timestep <fs>", "time step", "4, with heavy hydrogens"),
  solutionPs: numberFlag("--solution-ps <ps>", "length of the solution, over its five runs", 500),
  solventPs: numberFlag("--solvent-ps <ps>", "length of the pure solvent", 300),
  solutePs: numberFlag("--solute-ps <ps>", "length of the lone solute", 2000),
  equilibrationPs: numberFlag("--equilibration-ps <ps>", "before each run", "20, or 100 with a solvent of your own"),
  insertionsPerFrame: numberFlag("--maxins <n>", "insertions in each frame of the solvent", 500),
  cacheFolder: {
    flag: "--cache <folder>",
    help: "where solvent runs are kept for the next solute",
    usual: "~/.cache/mobilis/solvents",
    negation: "neither reuse nor keep a solvent run",
  },
  keepTrajectory: { flag: "--keep-trajectory", help: "leave the solution's trajectory as soln/HISTORY" },
  overwrite: { flag: "--force", help: "start again, and replace an earlier run in the folder" },
  onWarning: null,
};
