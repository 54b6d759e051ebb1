// The fitted parameters of the gas's interaction with an ion, and the file that holds them.
import type { CustomModel } from "../../ccs/models.js";
import { MODELS } from "../../ccs/models.js";
import { findElement } from "../../core/elements.js";
import { InputError, quote, type SourceLocation } from "../../core/errors.js";
import { checkChoice, checkNumber } from "../../core/options.js";
import { sum } from "../../core/statistics.js";
import { parseJson } from "../../formats/json.js";
import { readText } from "../../formats/text.js";

export const LEVELS = ["embedded", "xtb", "dft"] as const;
export type Level = (typeof LEVELS)[number];

/** Values that give the published `mmff94` model on the level's own charges. */
export const NEUTRAL_PARAMETERS = {
  /** Factors on the well distance and the well depth, for each polarity. */
  cationDistance: 1,
  anionDistance: 1,
  cationDepth: 1,
  anionDepth: 1,
  /** Factors on how far the level's charges, and those of charge equilibration, depart from an even spread. */
  chargeScale: 1,
  equilibratedScale: 0,
};

/** A key that is an element's symbol is a further factor on the distance for that element. */
export type Parameters = Readonly<typeof NEUTRAL_PARAMETERS & Record<string, number>>;

/** Of the relative errors of cross-validated predictions. */
export interface ErrorSummary {
  readonly rows: number;
  readonly rmsPercent: number;
  readonly meanPercent: number;
  readonly medianAbsolutePercent: number;
}

/** For nitrogen at 298 K. */
export interface Calibration {
  readonly version: 1;
  readonly level: Level;
  readonly parameters: Parameters;
  /** With no rows, nothing was fitted and the error is assumed. */
  readonly error: ErrorSummary;
  readonly errorByAdduct: Readonly<Record<string, ErrorSummary>>;
  /** What the measurements covered. A prediction outside it gets a warning. */
  readonly mzRange: readonly [number, number];
  readonly elements: readonly string[];
  /** By element, a warning for the ions that have it. */
  readonly caveats?: Readonly<Record<string, string>>;
}

export const TEMPERATURE_K = 298;

export function modelFor(parameters: Parameters, charge: number): CustomModel {
  const published = MODELS.mmff94.N2;
  if (published?.law !== "exp-6") throw new TypeError("the mmff94 model must be exp-6");
  const polarity = charge > 0 ? "cation" : "anion";
  return {
    name: "mmff94, calibrated",
    interaction: {
      ...published,
      distanceScale: published.distanceScale * parameters[`${polarity}Distance`],
      energyScale: published.energyScale * parameters[`${polarity}Depth`],
      elementDistanceScales: parameters,
    },
  };
}

/** They sum to `charge` exactly, whatever rounding the level's charges have suffered. */
export function blendCharges(own: ArrayLike<number>, equilibrated: ArrayLike<number>, charge: number, p: Parameters) {
  const blend = Array.from(own, (q, atom) => p.chargeScale * q + p.equilibratedScale * equilibrated[atom]);
  const shift = (charge - sum(blend)) / blend.length;
  return blend.map((q) => q + shift);
}

export function checkCalibration(calibration: Calibration, at?: SourceLocation): Calibration {
  const { version, parameters, error, errorByAdduct, mzRange, elements } = calibration ?? {};
  if (version !== 1 || !parameters || !error || !errorByAdduct || !Array.isArray(mzRange) || !Array.isArray(elements)) {
    throw new InputError("this is not a calibration of version 1, as `mobilis predict calibrate` writes", at);
  }
  for (const name of Object.keys({ ...NEUTRAL_PARAMETERS, ...parameters })) {
    if (!Object.hasOwn(NEUTRAL_PARAMETERS, name) && findElement(name)?.symbol !== name) {
      throw new InputError(`unknown parameter ${quote(name)}`, at);
    }
    checkNumber(parameters[name], name, name.endsWith("Scale") ? { min: -5, max: 5 } : { min: 0.1, max: 10 }, at);
  }
  for (const summary of [error, ...Object.values(errorByAdduct)]) {
    checkNumber(summary?.rmsPercent, "rmsPercent", { min: 0 }, at);
    checkNumber(summary.rows, "rows", { min: 0 }, at);
  }
  return { ...calibration, level: checkChoice(calibration.level, "the level", LEVELS, at) };
}

/** Reads the `calibration.json` that `mobilis predict calibrate` writes. */
export async function readCalibration(path: string): Promise<Calibration> {
  return checkCalibration(parseJson(await readText(path), path) as Calibration, { file: path });
}
