// The fitted parameters of the gas's interaction with an ion, and the file that holds them.
import { InputError, type SourceLocation } from "../core/errors.js";
import { checkChoice, checkKeys, checkNumber } from "../core/options.js";
import { parseJson } from "../formats/io/json.js";
import { readText } from "../formats/io/text.js";
import type { Ion } from "./ions/ion.js";

export const PHYSICS_LEVELS = ["embedded", "xtb", "dft"] as const;
export const LEVELS = ["fast", ...PHYSICS_LEVELS] as const;
/** `fast` is the learned model alone. It and `embedded` need no other program, `xtb` needs xtb, and `dft` also NWChem or ORCA. */
export type Level = (typeof LEVELS)[number];

export const CALIBRATION_VERSION = 2;
export const TEMPERATURE_K = 298;

/** Each is a factor on the published `mmff94` model. */
export const PUBLISHED_PARAMETERS = {
  /** On every atom's well distance and well depth, and further on the depth in an anion. */
  distance: 1,
  depth: 1,
  anionDepth: 1,
  /** On how far the partial charges depart from an even spread. */
  charges: 1,
  /** On the quadrupole moment of N₂. */
  quadrupole: 1,
  /** On the cross section, which is computed for a rigid ion and elastic collisions. */
  momentumTransfer: 1,
  hydrogenDepth: 1,
  fluorineDepth: 1,
  nitrogenDistance: 1,
  oxygenDistance: 1,
  /** One for all metals, so that Li⁺, Na⁺ and K⁺ keep their order of size. */
  metalDistance: 1,
};

export type Parameters = Readonly<typeof PUBLISHED_PARAMETERS>;

/** Of the relative errors of cross-validated predictions. */
export interface ErrorSummary {
  readonly rows: number;
  readonly rmsPercent: number;
  readonly meanPercent: number;
  readonly medianAbsolutePercent: number;
}

/** A level's fit to measurements in nitrogen at 298 K, as `calibration.json` holds it. */
export interface Calibration {
  readonly version: typeof CALIBRATION_VERSION;
  readonly level: Level;
  /** Factors on the published model, without units. */
  readonly parameters: Parameters;
  /** With no rows, nothing was fitted and the error is assumed. */
  readonly error: ErrorSummary;
  readonly errorByAdduct: Readonly<Record<string, ErrorSummary>>;
  /** What the measurements covered. A prediction outside it gets a warning. */
  readonly mzRange: readonly [number, number];
  readonly elements: readonly string[];
}

export function checkParameters(parameters: Parameters, at?: SourceLocation): Parameters {
  const names = Object.keys(PUBLISHED_PARAMETERS) as (keyof Parameters)[];
  checkKeys(parameters, "parameter", names, at);
  for (const name of names) checkNumber(parameters[name], name, { min: 0.05, max: 20 }, at);
  return parameters;
}

/** An adduct with fewer measurements takes the error of all. */
const LEAST_ROWS = 30;

/** The error of the physics under a user's calibration, and where that error rests on no measurement. */
export function uncertaintyUnder({ error, errorByAdduct, mzRange, elements }: Calibration, ion: Ion) {
  const own = errorByAdduct[ion.label];
  const { rmsPercent: percent } = own?.rows >= LEAST_ROWS ? own : error;
  if (error.rows === 0)
    return { percent, warnings: [`this level is not calibrated, so its uncertainty of ${percent} % is assumed`] };
  const foreign = [...ion.composition].filter(([symbol, count]) => count > 0 && !elements.includes(symbol));
  const gaps = [
    !own && `no ${ion.label} ions`,
    foreign.length > 0 && `no ions with ${foreign.map(([symbol]) => symbol).join(" or ")}`,
    !(ion.mz >= mzRange[0] && ion.mz <= mzRange[1]) && `only m/z ${mzRange[0]} to ${mzRange[1]}`,
  ].filter(Boolean);
  const warning = `the calibration has ${gaps.join(" and ")}, so the error may exceed the uncertainty`;
  return { percent, warnings: gaps.length > 0 ? [warning] : [] };
}

export function checkCalibration(calibration: Calibration, at?: SourceLocation): Calibration {
  const { version, parameters, error, errorByAdduct, mzRange, elements } = calibration ?? {};
  if (!parameters || !error || !errorByAdduct || !Array.isArray(mzRange) || !Array.isArray(elements)) {
    throw new InputError("this is not a calibration, as `mobilis predict calibrate` writes", at);
  }
  if (version !== CALIBRATION_VERSION) {
    throw new InputError(`this calibration is not of version ${CALIBRATION_VERSION}; calibrate again`, at);
  }
  checkParameters(parameters, at);
  for (const summary of [error, ...Object.values(errorByAdduct)]) {
    checkNumber(summary?.rmsPercent, "rmsPercent", { min: 0 }, at);
    checkNumber(summary.rows, "rows", { min: 0 }, at);
  }
  return { ...calibration, level: checkChoice(calibration.level, "the level", PHYSICS_LEVELS, at) };
}

/** Reads the `calibration.json` that `mobilis predict calibrate` writes. */
export async function readCalibration(path: string): Promise<Calibration> {
  return checkCalibration(parseJson(await readText(path), path) as Calibration, { file: path });
}
