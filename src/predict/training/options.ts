// The options of `mobilis predict train`.
import { COMPUTE_OPTIONS, type ComputeOptions } from "../../backend/choose.js";
import { numberFlag, type OptionTable } from "../../core/option-table.js";
import type { ResumeOptions } from "../../jobs/saved.js";

export const TRAINED_LEVELS = ["fast", "embedded", "xtb"] as const;

export interface TrainOptions extends Omit<ComputeOptions, "seed">, ResumeOptions {
  /** The highest level that the model is to serve. */
  readonly level?: (typeof TRAINED_LEVELS)[number];
  readonly embeddedIons?: number;
  readonly xtbIons?: number;
  /** Of the cross-validation by compound. */
  readonly folds?: number;
  /** Also cross-validates by source and by class. */
  readonly thorough?: boolean;
}

export const TRAIN_DEFAULTS = { level: "fast", embeddedIons: 2000, xtbIons: 200, folds: 5 } as const;

const { seed: _, ...UNSEEDED } = COMPUTE_OPTIONS;

export const TRAIN_OPTIONS: OptionTable<TrainOptions> = {
  level: { flag: "--level <name>", help: "the highest to fit", choices: TRAINED_LEVELS, usual: TRAIN_DEFAULTS.level },
  embeddedIons: numberFlag("--embedded-ions <n>", "most ions that get conformers", TRAIN_DEFAULTS.embeddedIons),
  xtbIons: numberFlag("--xtb-ions <n>", "most of those that are run with xtb too", TRAIN_DEFAULTS.xtbIons),
  folds: numberFlag("--folds <n>", "folds of the cross-validation", TRAIN_DEFAULTS.folds),
  thorough: { flag: "--thorough", help: "also test with sources and classes left out" },
  resumeFolder: null,
  onWarning: null,
  ...UNSEEDED,
};
