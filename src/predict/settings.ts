// The options of a prediction, with their defaults and checks.

import { resolve } from "node:path";
import { COMPUTE_OPTIONS, type ComputeOptions, resolveSeed } from "../backend/choose.js";
import { InputError } from "../core/errors.js";
import { checkOptions, numberFlag, type OptionTable } from "../core/option-table.js";
import { checkChoice, checkNumber } from "../core/options.js";
import { locate } from "../jobs/programs/run.js";
import { xtb } from "../jobs/programs/xtb.js";
import type { ResumeOptions } from "../jobs/saved.js";
import { checkStage } from "../stage-table/stage.js";
import {
  type Calibration,
  checkCalibration,
  LEVELS,
  type Level,
  PHYSICS_LEVELS,
  TEMPERATURE_K,
} from "./calibration.js";
import { loadModel } from "./learned/model-file.js";
import type { Measurement } from "./measurements.js";

const GASES = ["N2", "He"] as const;
export type PredictGas = (typeof GASES)[number];

export interface EnsembleOptions extends ComputeOptions {
  /** By default `xtb` where that program is found, and otherwise `embedded`. */
  readonly level?: Level;
  /** `false` keeps every minimum in the energy window. */
  readonly cluster?: boolean;
  /** The most clusters of one protomer. Default 8. */
  readonly maxConformers?: number;
  /** Conformers and protomers further above the lowest are left out. Default 4. */
  readonly windowKcalPerMol?: number;
  /** A factor on the length of the conformer search. Default 1. */
  readonly effort?: number;
  /** Builds conformers of the tautomer and the charges that are written, in place of the standard form. */
  readonly asDrawn?: boolean;
  /** At the `xtb` level, optimise every representative, as `dft` always does. */
  readonly optimize?: boolean;
  /** For `dft`. Default `def2-TZVP`. */
  readonly basis?: string;
  /** For `dft`. Default `nwchem`. */
  readonly program?: "nwchem" | "orca";
  /** For each call of an outside program. */
  readonly timeLimitSeconds?: number;
}

/** How `predictCcs` searches, ranks and samples. The defaults are those that the built-in errors hold for. */
export interface PredictOptions extends EnsembleOptions {
  /** The sampling error of the weighted CCS, in percent. Default 0.5. */
  readonly semPercent?: number;
  /** From `calibrate`. It brings its own level, and the result is then its physics alone. */
  readonly calibration?: Calibration;
  /** The path of a file from `mobilis predict train`, in place of the built-in model. */
  readonly model?: string;
  /** Ions measured on your own instrument. The result is moved onto its scale. */
  readonly standards?: readonly Measurement[];
  /** Default `N2`. Helium is not calibrated. */
  readonly gas?: PredictGas;
  /** Of the gas. Default 298, and no other is calibrated. */
  readonly temperatureK?: number;
}

/** The ensembles should be built as those of the later predictions will be. */
export interface CalibrateOptions extends EnsembleOptions, ResumeOptions {
  /** Of the cross-validation. By default each compound is a fold of its own, so no random split enters the error. */
  readonly folds?: number;
}

/** All that an ensemble depends on, besides its molecule and adduct. */
export type EnsembleSettings = Required<Omit<EnsembleOptions, keyof ComputeOptions | "timeLimitSeconds" | "asDrawn">> &
  Pick<EnsembleOptions, "timeLimitSeconds" | "asDrawn"> & { readonly seed: number };

export interface PredictSettings extends EnsembleSettings {
  readonly semPercent: number;
  readonly calibration?: Calibration;
  readonly model?: { readonly file: string; readonly digest: string };
  /** These two are absent at their defaults. */
  readonly gas?: "He";
  readonly temperatureK?: number;
}

const PROGRAMS = ["nwchem", "orca"] as const;
const DEFAULTS = { maxConformers: 8, windowKcalPerMol: 4, effort: 1, basis: "def2-TZVP", semPercent: 0.5 };

export const ENSEMBLE_OPTIONS: OptionTable<EnsembleOptions> = {
  level: {
    flag: "--level <name>",
    choices: LEVELS,
    glosses: { fast: "learned, with no conformers" },
    usual: "xtb if it is found, else embedded",
  },
  cluster: { flag: "--no-cluster", help: "keep every conformer in the energy window" },
  maxConformers: numberFlag("--max-conformers <n>", "most clusters of a protomer", DEFAULTS.maxConformers),
  windowKcalPerMol: numberFlag("--window <kcal/mol>", "energy window of the ensemble", DEFAULTS.windowKcalPerMol),
  effort: numberFlag("--effort <factor>", "length of the conformer search", DEFAULTS.effort),
  asDrawn: { flag: "--as-drawn", help: "keep the tautomer and the charges that are written" },
  optimize: { flag: "--optimize", help: "at the level xtb, optimise every conformer" },
  basis: { flag: "--basis <name>", help: "basis set at the level dft", usual: DEFAULTS.basis },
  program: { flag: "--program <name>", help: "at the level dft", choices: PROGRAMS, usual: PROGRAMS[0] },
  timeLimitSeconds: numberFlag("--time-limit <s>", "for each call of an outside program"),
  ...COMPUTE_OPTIONS,
};

export const PREDICT_OPTIONS: OptionTable<PredictOptions> = {
  semPercent: numberFlag("--sem <percent>", "sampling error of the CCS", DEFAULTS.semPercent),
  gas: { flag: "--gas <name>", choices: GASES, glosses: { He: "not calibrated" }, usual: "N2" },
  temperatureK: numberFlag("--temperature <K>", "of the gas; only the default is calibrated", TEMPERATURE_K),
  model: { flag: "--model <file>", help: "from `mobilis predict train`, in place of the built-in one" },
  calibration: null,
  standards: null,
  ...ENSEMBLE_OPTIONS,
};

export const CALIBRATE_OPTIONS: OptionTable<CalibrateOptions> = {
  folds: numberFlag("--folds <n>", "folds of the cross-validation", "one for each compound"),
  resumeFolder: null,
  onWarning: null,
  ...ENSEMBLE_OPTIONS,
  level: { ...ENSEMBLE_OPTIONS.level, flag: "--level <name>", choices: PHYSICS_LEVELS },
};

export function resolveEnsembleSettings(options: EnsembleOptions): EnsembleSettings {
  const level = checkChoice(options.level ?? (locate(xtb) ? "xtb" : "embedded"), "the level", LEVELS);
  if (level !== "dft" && (options.basis ?? options.program) !== undefined) {
    throw new InputError(`a basis and a program are for the level dft, but the level is ${level}`);
  }
  if (options.optimize && (level === "embedded" || level === "fast"))
    throw new InputError("optimize is for the level xtb");
  if (options.asDrawn && level === "fast")
    throw new InputError("the level fast takes the standard form, not the one drawn");
  const { basis = DEFAULTS.basis, timeLimitSeconds } = options;
  const program = checkChoice(options.program ?? PROGRAMS[0], "the program", PROGRAMS);
  checkStage({ name: level, engine: program, basis, timeLimitSeconds });
  return {
    level,
    cluster: options.cluster ?? true,
    maxConformers: checkNumber(options.maxConformers ?? DEFAULTS.maxConformers, "the most conformers", {
      integer: true,
      min: 1,
      max: 1000,
    }),
    windowKcalPerMol: checkNumber(options.windowKcalPerMol ?? DEFAULTS.windowKcalPerMol, "the window in kcal/mol", {
      min: 0,
      max: 30,
    }),
    effort: checkNumber(options.effort ?? DEFAULTS.effort, "the effort", { min: 0, max: 100 }),
    optimize: level === "dft" || (options.optimize ?? false),
    basis,
    program,
    timeLimitSeconds,
    seed: resolveSeed(options),
    ...(options.asDrawn && { asDrawn: true }),
  };
}

function resolveBath(options: PredictOptions): Pick<PredictSettings, "gas" | "temperatureK"> {
  const gas = checkChoice(options.gas ?? "N2", "the gas", GASES);
  const temperatureK = checkNumber(options.temperatureK ?? TEMPERATURE_K, "the temperature in K", {
    min: 50,
    max: 1000,
  });
  return { ...(gas === "He" && { gas }), ...(temperatureK !== TEMPERATURE_K && { temperatureK }) };
}

export async function resolvePredictSettings(options: PredictOptions): Promise<PredictSettings> {
  checkOptions(options, PREDICT_OPTIONS);
  const calibration = options.calibration && checkCalibration(options.calibration);
  if (calibration && options.model !== undefined) throw new InputError("give a calibration or a model, not both");
  const own =
    options.model === undefined ? undefined : { file: resolve(options.model), ...(await loadModel(options.model)) };
  const fitted = own?.model.data.blend?.parameters;
  const ownLevel = own && (!fitted ? "fast" : fitted.xtb ? undefined : "embedded");
  const settings = resolveEnsembleSettings({ ...options, level: options.level ?? calibration?.level ?? ownLevel });
  if (calibration && calibration.level !== settings.level) {
    throw new InputError(`the calibration is for the level ${calibration.level}, not ${settings.level}`);
  }
  const bath = resolveBath(options);
  if (settings.level === "fast" && Object.keys(bath).length > 0) {
    throw new InputError(
      `the level fast is for nitrogen at ${TEMPERATURE_K} K; another gas or temperature needs embedded`,
    );
  }
  if (calibration && bath.gas) throw new InputError("a calibration is for nitrogen, not for helium");
  return {
    ...settings,
    semPercent: checkNumber(options.semPercent ?? DEFAULTS.semPercent, "the standard error (sem) in percent", {
      min: 0.02,
      max: 10,
    }),
    ...(calibration && { calibration }),
    ...(own && { model: { file: own.file, digest: own.digest } }),
    ...bath,
  };
}
