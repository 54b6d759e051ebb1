import { COMPUTE_OPTION_KEYS, type ComputeOptions, resolveSeed } from "../backend/choose.js";
import { InputError } from "../core/errors.js";
import { checkChoice, checkKeys, checkNumber } from "../core/options.js";
import type { MobcalSettings, Structure } from "../structure/structure.js";
import { type CyclePlan, MAX_CYCLE_SIZE } from "./cycles.js";
import { GAS_NAMES, GASES, type GasName } from "./gases.js";
import type { FieldRecipe } from "./ion-field.js";
import { type CustomModel, MODEL_NAMES, MODELS, type ModelName } from "./models.js";

/** Settings in a MobCal-MPI file take the place of the defaults below. An option overrides both. */
export interface CrossSectionOptions extends ComputeOptions {
  /** Default `N2`. */
  readonly gas?: GasName;
  /** Default 298. */
  readonly temperatureK?: number;
  /** Default `mmff94`. */
  readonly model?: ModelName | CustomModel;
  /** The net charge. By default, the sum of the partial charges. */
  readonly charge?: number;
  /** Cycles run until the standard error is below this percentage of the mean. Default 0.35. */
  readonly semPercent?: number;
  /** Default 8. */
  readonly minCycles?: number;
  /** Default 40. */
  readonly maxCycles?: number;
  /** With `impacts`, fixes a cycle at velocities × impacts trajectories. Alone, the other is 48 or 768. */
  readonly velocities?: number;
  readonly impacts?: number;
}

const OPTION_KEYS = [
  ...COMPUTE_OPTION_KEYS,
  ..."gas temperatureK model charge semPercent minCycles maxCycles velocities impacts".split(" "),
];

const TEMPERATURE_RANGE_K = { min: 1, max: 20_000 };

export interface Settings extends FieldRecipe {
  readonly charge?: number;
  readonly plan: CyclePlan;
  readonly warnings: readonly string[];
}

function resolvePlan(options: CrossSectionOptions, file: MobcalSettings | undefined, warnings: string[]): CyclePlan {
  const count = (value: number, what: string, min: number, max: number) =>
    checkNumber(value, what, { integer: true, min, max });
  // A file's counts are its way to ask for a precision, so an explicit precision replaces them.
  const counts = options.semPercent === undefined ? file : undefined;
  const askedMin = Math.max(
    2,
    count(options.minCycles ?? counts?.cycles ?? 8, "the minimum number of cycles", 1, 10_000),
  );
  const maxCycles = count(options.maxCycles ?? Math.max(40, askedMin), "the maximum number of cycles", 2, 10_000);
  if (maxCycles < askedMin) {
    warnings.push(
      `the maximum of ${maxCycles} cycles is below the minimum of ${askedMin}, so the minimum is lowered to it`,
    );
  }
  const velocities = options.velocities ?? counts?.velocities;
  const impacts = options.impacts ?? counts?.impacts;
  const size =
    count(velocities ?? 48, "the number of velocities", 1, 1e9) *
    count(impacts ?? 768, "the number of impacts", 1, 1e9);
  return {
    relativeError:
      checkNumber(options.semPercent ?? 0.35, "the standard error (sem) in percent", { above: 0, max: 100 }) / 100,
    minCycles: Math.min(askedMin, maxCycles),
    maxCycles,
    cycleSize: (velocities ?? impacts) && count(size, "velocities × impacts", 1, MAX_CYCLE_SIZE),
    seed: resolveSeed({ seed: options.seed ?? file?.seed }),
  };
}

/** Fills in the defaults and refuses bad values by name. Without a structure it checks the options alone. */
export function resolveSettings(options: CrossSectionOptions, structure?: Structure): Settings {
  checkKeys(options, "option", OPTION_KEYS);
  const file = structure?.mobcalSettings;
  const warnings: string[] = [];
  const custom = typeof options.model === "object" ? options.model : undefined;
  const model = checkChoice(custom ? "mmff94" : (options.model ?? "mmff94"), "the model", MODEL_NAMES);
  const gases = GAS_NAMES.filter((name) => MODELS[model][name]);
  const gas = checkChoice(options.gas ?? file?.gas ?? gases[0], "the gas", GAS_NAMES);
  const interaction = custom?.interaction ?? MODELS[model][gas];
  if (!interaction)
    throw new InputError(`the model ${model} has no parameters for ${gas}, only for ${gases.join(", ")}`);
  if (file?.isVersion1 && options.model === undefined) {
    warnings.push("this file is in the layout of MobCal-MPI 1, whose results need --model mmff94-v1; mmff94 is used");
  }
  const temperatureK = options.temperatureK ?? file?.temperaturesK[0] ?? 298;
  const at = options.temperatureK === undefined ? file?.at : undefined;
  return {
    gas: GASES[gas],
    model: custom?.name ?? model,
    interaction,
    temperatureK: checkNumber(temperatureK, "the temperature in K", TEMPERATURE_RANGE_K, at),
    charge:
      options.charge === undefined
        ? undefined
        : checkNumber(options.charge, "the charge", { integer: true, min: -1e5, max: 1e5 }),
    plan: resolvePlan(options, file, warnings),
    warnings,
  };
}
