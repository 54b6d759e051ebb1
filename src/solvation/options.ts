// The options of the three steps: set-up, distributions and free energy.
import { COMPUTE_OPTIONS, type ComputeOptions } from "../backend/choose.js";
import { numberFlag, type OptionTable, TASK_OPTIONS } from "../core/option-table.js";
import type { TaskOptions } from "../core/options.js";
import { HISTOGRAM_VERSIONS } from "../formats/ermod/ermod-histograms.js";
import { TOPOLOGY_OPTIONS, type TopologyOptions } from "../formats/topologies/topology-options.js";
import type { TrajectoryFrame } from "../formats/trajectories/trajectory.js";

/** In the order of ERmod's `ljswitch`. */
export const SWITCH_FORMS = ["charmm-potential", "gromacs-potential", "charmm-force", "gromacs-force"] as const;

/** The forces of a run with periodic boundaries and PME, for a program whose files are not read. */
export interface PotentialOptions {
  /** Of Lennard-Jones. */
  readonly cutoffA?: number;
  /** Of the real-space part of PME; by default the same. */
  readonly coulombCutoffA?: number;
  /** Where Lennard-Jones starts to be switched off, and how. By default it is cut without a switch. */
  readonly switchA?: number;
  readonly switchForm?: (typeof SWITCH_FORMS)[number];
  /** By default that for which erfc is 1e-5 at the Coulomb cut-off. */
  readonly ewaldCoefficientPerA?: number;
  /** One number or three; by default for a spacing of 1 Å. */
  readonly meshSize?: readonly number[];
  /** 4 by default. */
  readonly pmeOrder?: number;
  /** Whether the run had the long-range correction of Lennard-Jones; the free energy then has it too. */
  readonly dispersionCorrection?: boolean;
}

export const POTENTIAL_OPTIONS: OptionTable<PotentialOptions> = {
  cutoffA: numberFlag("--cutoff <Å>", "in place of --log, for any MD program: the Lennard-Jones cut-off"),
  coulombCutoffA: numberFlag("--coulomb-cutoff <Å>", "with --cutoff: that of PME's real-space part", "the same"),
  switchA: numberFlag("--switch <Å>", "with --cutoff: where the switch starts", "none"),
  switchForm: { flag: "--switch-form <name>", help: "with --switch", choices: SWITCH_FORMS },
  ewaldCoefficientPerA: numberFlag("--ewald-coefficient <1/Å>", "with --cutoff: PME's κ", "for a tolerance of 1e-5"),
  meshSize: {
    flag: "--mesh <nx,ny,nz>",
    help: "with --cutoff: PME's mesh",
    usual: "a spacing of 1 Å",
    value: "numbers",
  },
  pmeOrder: numberFlag("--pme-order <n>", "with --cutoff: the order of its splines", 4),
  dispersionCorrection: {
    flag: "--dispersion-correction",
    help: "with --cutoff: the run had the long-range correction",
  },
};

/** The files of two finished MD runs, and how to sample them. */
export interface SolvationSetupOptions extends Pick<TaskOptions, "signal">, TopologyOptions, PotentialOptions {
  /** The topology of the solution: GROMACS's, a prmtop or a psf. */
  readonly topology: string;
  /** The solute's name in `molecules`, or its residue or segment. Several adjacent names make one solute. */
  readonly solute: readonly string[];
  /** The .mdp file, mdrun log or AMBER mdout of the solution, and of the pure solvent if that differs. Else `cutoffA`. */
  readonly parameters?: string;
  readonly solventParameters?: string;
  /** XTC, TRR, DCD or NetCDF trajectories of the solution and of the pure solvent. */
  readonly solution: string;
  readonly solvent: string;
  /** One of these: a trajectory of the lone solute, or a structure file. */
  readonly flexibleSolute?: string;
  readonly rigidSolute?: string;
  /** In place of `ref-t`. */
  readonly temperatureK?: number;
  /** By default 10 and 5. */
  readonly solutionBlocks?: number;
  readonly referenceBlocks?: number;
  /** 1000 by default. */
  readonly insertionsPerFrame?: number;
  /** Where the mesh starts; −20 by default. */
  readonly minEnergyKcalPerMol?: number;
  /** Replaces the input files of an earlier set-up. */
  readonly overwrite?: boolean;
}

export const SETUP_OPTIONS: OptionTable<SolvationSetupOptions> = {
  topology: { flag: "--top <file>", help: "topology of the solution: GROMACS's, a prmtop or a psf", isRequired: true },
  solute: null,
  parameters: { flag: "--log <file>", help: "mdrun log or AMBER mdout of the solution" },
  solution: {
    flag: "--solution <file>",
    help: "trajectory of the solution (XTC, TRR, DCD or NetCDF)",
    isRequired: true,
  },
  solvent: { flag: "--solvent <file>", help: "trajectory of the pure solvent", isRequired: true },
  flexibleSolute: { flag: "--flexible <file>", help: "trajectory of the lone solute" },
  rigidSolute: {
    flag: "--rigid <file>",
    help: "or one structure of it, such as a .gro or .pdb file",
    conflicts: ["flexible"],
  },
  solventParameters: { flag: "--solvent-log <file>", help: "that of the pure solvent", usual: "as the solution" },
  ...TOPOLOGY_OPTIONS,
  ...POTENTIAL_OPTIONS,
  temperatureK: numberFlag("--temperature <K>", "temperature", "the first ref-t, or temp0"),
  solutionBlocks: numberFlag("--div <n>", "blocks of the solution", 10),
  referenceBlocks: numberFlag("--refs-div <n>", "blocks of the pure solvent", 5),
  insertionsPerFrame: numberFlag("--maxins <n>", "insertions in each frame", 1000),
  minEnergyKcalPerMol: numberFlag("--minenergy <kcal/mol>", "where the mesh starts", -20),
  overwrite: { flag: "--force", help: "replace the input files of an earlier set-up" },
  signal: null,
};

/** The settings themselves come from the folder's parameters_er. `seed` overrides its `iseed`. */
export interface DistributionOptions extends ComputeOptions {
  /** In place of the file HISTORY, in Å. A run on these does not resume. */
  readonly frames?: AsyncIterable<TrajectoryFrame>;
  /** In place of the file SltConf. It may be iterated more than once. */
  readonly soluteFrames?: AsyncIterable<TrajectoryFrame>;
  /** The version of ERmod whose histogram files to write; `"1"` by default. */
  readonly fileVersion?: "1" | "0.3";
  /** Gives every insertion its own structure and orientation, as ERmod does, at a third of the speed. */
  readonly independentInsertions?: boolean;
  /** Starts again, even if blocks of the same run are finished. */
  readonly restart?: boolean;
}

export const DISTRIBUTION_OPTIONS: OptionTable<DistributionOptions> = {
  frames: null,
  soluteFrames: null,
  fileVersion: {
    flag: "--file-version <version>",
    help: "write the histograms of this ERmod",
    choices: HISTOGRAM_VERSIONS,
    usual: "1",
  },
  independentInsertions: {
    flag: "--independent-insertions",
    help: "give each insertion its own structure and orientation; slower",
  },
  restart: { flag: "--restart", help: "do not resume an interrupted run" },
  ...COMPUTE_OPTIONS,
};

/** What parameters_fe leaves open, and what overrides it. */
export interface FreeEnergyOptions extends TaskOptions {
  /** For `clcond` = 'basic' and 'range': an engsln, an engref and a corref file, relative to the folder. */
  readonly solutionFile?: string;
  readonly referenceFile?: string;
  readonly correlationFile?: string;
  /** For 'basic': bins in a group, and the percentage of core bins that are merged. */
  readonly group?: number;
  readonly inft?: number;
  /** In place of `inptemp`. */
  readonly temperatureK?: number;
  /** For 'basic' and 'range': the mean energy with each solvent species, and the solute's self energy. */
  readonly meanEnergiesKcalPerMol?: readonly number[];
  readonly selfEnergyKcalPerMol?: number;
  /** The mean volume of the pure solvent, in place of `avevolume`. It switches the long-range correction on. */
  readonly volumeA3?: number;
  /** With `ljswitch` = 3, leaves out the part of the long-range correction that ERmod leaves out. */
  readonly ermodCorrection?: boolean;
  /** Asked for a value that is needed and not given, in `slvfe`'s order and words. `undefined` is no answer. */
  readonly ask?: (question: string, option: string) => Promise<string | undefined>;
}

export const FREE_ENERGY_OPTIONS: OptionTable<FreeEnergyOptions> = {
  temperatureK: numberFlag("--temperature <K>", "in place of inptemp"),
  volumeA3: numberFlag("--volume <Å3>", "mean volume of the pure solvent; switches the long-range correction on"),
  ermodCorrection: {
    flag: "--ermod-correction",
    help: "for ljswitch 3, leave out what ERmod leaves out of the long-range correction",
  },
  solutionFile: { flag: "--engsln <file>", help: "histogram of the solution" },
  referenceFile: { flag: "--engref <file>", help: "histogram of the insertions" },
  correlationFile: { flag: "--corref <file>", help: "their correlation matrix" },
  group: numberFlag("--group <n>", "bins in a group ('basic')"),
  inft: numberFlag("--inft <percent>", "core bins to merge ('basic')"),
  meanEnergiesKcalPerMol: {
    flag: "--mean-energy <list>",
    help: "mean energy with each solvent species, with commas (kcal/mol)",
    value: "repeated",
  },
  selfEnergyKcalPerMol: numberFlag("--self-energy <kcal/mol>", "self energy of the solute"),
  ask: null,
  ...TASK_OPTIONS,
};
