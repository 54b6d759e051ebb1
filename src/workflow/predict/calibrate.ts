// Fits the parameters of calibration.ts to measured cross sections, by Gauss-Newton steps from the published model.
import { type ComputeOptions, resolveSeed, resolveThreads } from "../../backend/choose.js";
import { InputError } from "../../core/errors.js";
import { checkKeys, checkNumber } from "../../core/options.js";
import type { Row } from "../../formats/parquet.js";
import { loadToolkit, smilesOf } from "../../structure/openchemlib.js";
import { parseSmiles } from "../../structure/smiles.js";
import { mapConcurrently } from "../jobs/pool.js";
import { remembered, savedPath } from "../jobs/saved.js";
import { describeFailure } from "../table/run-stage.js";
import { type Calibration, NEUTRAL_PARAMETERS, type Parameters } from "./calibration.js";
import { conformerCcs, conformerIon } from "./conformer-ccs.js";
import { buildEnsemble, type Ensemble, type IonRequest } from "./ensemble.js";
import { crossValidate, fitStep, type Observation, shuffled, summarizeErrors } from "./fit.js";
import { ENSEMBLE_OPTION_KEYS, type EnsembleOptions, resolveEnsembleSettings } from "./settings.js";

/** In nitrogen, near 298 K and at low field. */
export interface Measurement extends IonRequest {
  readonly ccsA2: number;
}

export interface CalibrateOptions extends EnsembleOptions {
  /** Of the cross-validation. Default 10. */
  readonly folds?: number;
  /** Finished work is saved in this folder, and is not done again. */
  readonly resumeFolder?: string;
}

export interface CalibrationResult {
  readonly calibration: Calibration;
  /** In the order given. Each has a prediction from a fit that left its compound out, or an error. */
  readonly rows: readonly (Measurement & { readonly predictedA2?: number; readonly error?: string })[];
}

/** A fitted quantity: the logarithm of a factor, or the change of a charge scale. */
interface Variable {
  readonly name: string;
  /** Of the prior. */
  readonly spread: number;
  /** For the finite difference: large enough to stand out from the noise of the trajectories. */
  readonly step: number;
  applies(ensemble: Ensemble): boolean;
}

interface Case {
  readonly measurement: Measurement;
  readonly compound: string;
  readonly ensemble: Ensemble;
}

const LEAST_COMPOUNDS = 5;
/** The first steps, which go far, need only a sample of the rows. */
const SAMPLE_ROUNDS = 2;
const SAMPLE_ROWS = 60;
/** For an ensemble, which gives about 0.6 %; and for each side of a finite difference. */
const ENSEMBLE_TRAJECTORIES = 8192;
const SLOPE_TRAJECTORIES = 1536;

const elementsOf = ({ table }: Ensemble) => table.rows[0].atoms as string[];

/** Carbon has no factor, as the common one would cancel it, and nor has an element of too few compounds. */
function chooseVariables(cases: readonly Case[]): Variable[] {
  const perPolarity = ["cation", "anion"].flatMap((polarity) => {
    const applies = ({ charge }: Ensemble) => charge > 0 === (polarity === "cation");
    return [
      { name: `${polarity}Distance`, spread: 0.1, step: 0.08, applies },
      { name: `${polarity}Depth`, spread: 0.5, step: 0.35, applies },
    ];
  });
  const charges = ["chargeScale", "equilibratedScale"].map((name) => ({
    name,
    spread: 0.5,
    step: 0.35,
    applies: () => true,
  }));
  const perElement = [...new Set(cases.flatMap(({ ensemble }) => elementsOf(ensemble)))]
    .sort()
    .map((name) => ({ name, spread: 0.15, step: 0.2, applies: (ion: Ensemble) => elementsOf(ion).includes(name) }))
    .filter(
      ({ name, applies }) =>
        name !== "C" && countCompounds(cases.filter((x) => applies(x.ensemble))) >= LEAST_COMPOUNDS,
    );
  return [...perPolarity, ...charges, ...perElement];
}

const countCompounds = (cases: readonly Case[]) => new Set(cases.map(({ compound }) => compound)).size;

function parametersAt(variables: readonly Variable[], x: readonly number[]): Parameters {
  const neutral: Parameters = NEUTRAL_PARAMETERS;
  const values = variables.map(({ name }, i) => [name, name.endsWith("Scale") ? neutral[name] + x[i] : Math.exp(x[i])]);
  return { ...neutral, ...Object.fromEntries(values.map(([name, value]) => [name, Number(Number(value).toFixed(4))])) };
}

/** From a set number of trajectories, which is quicker than running to a set error and smoother in the parameters. */
async function sampledCcs(
  { table }: Ensemble,
  row: Row,
  parameters: Parameters,
  count: number,
  options: ComputeOptions,
) {
  const impacts = 64 * Math.ceil(count / 128);
  const sampling = { velocities: 1, impacts, minCycles: 2, maxCycles: 2, semPercent: 100 };
  return (await conformerCcs(conformerIon(table, row, parameters), parameters, { ...options, ...sampling })).ccsA2;
}

async function ensembleCcs(ensemble: Ensemble, parameters: Parameters, options: ComputeOptions): Promise<number> {
  let total = 0;
  for (const [index, row] of ensemble.table.rows.entries()) {
    const weight = Number(row.weight);
    const own = { ...options, seed: 1000 * resolveSeed(options) + index };
    total += weight * (await sampledCcs(ensemble, row, parameters, 1 + weight * ENSEMBLE_TRAJECTORIES, own));
  }
  return total;
}

/** Of ln CCS for the heaviest conformer, with the same trajectories before and after each change. */
async function slopesAt(ensemble: Ensemble, variables: readonly Variable[], x: number[], options: ComputeOptions) {
  const logCcs = async (at: readonly number[]) =>
    Math.log(
      await sampledCcs(ensemble, ensemble.table.rows[0], parametersAt(variables, at), SLOPE_TRAJECTORIES, options),
    );
  const base = await logCcs(x);
  const slopes: number[] = [];
  for (const [i, { step, applies }] of variables.entries()) {
    slopes.push(applies(ensemble) ? ((await logCcs(x.with(i, x[i] + step))) - base) / step : 0);
  }
  return slopes;
}

function describeFit(cases: readonly Case[], percents: readonly number[]) {
  const adducts = [...new Set(cases.map(({ ensemble }) => ensemble.adduct))].sort();
  const of = (adduct: string) => percents.filter((_, index) => cases[index].ensemble.adduct === adduct);
  const mz = cases.map(({ ensemble }) => ensemble.mz).sort((a, b) => a - b);
  return {
    error: summarizeErrors(percents),
    errorByAdduct: Object.fromEntries(adducts.map((adduct) => [adduct, summarizeErrors(of(adduct))])),
    mzRange: [Math.floor(mz[0]), Math.ceil(mz[mz.length - 1])] as const,
    elements: [...new Set(cases.flatMap(({ ensemble }) => elementsOf(ensemble)))].sort(),
  };
}

/** Fits a level to measurements. Stereoisomers, and all the adducts of a molecule, count as one compound. */
export async function calibrate(
  measurements: readonly Measurement[],
  options: CalibrateOptions = {},
): Promise<CalibrationResult> {
  checkKeys(options, "option", [...ENSEMBLE_OPTION_KEYS, "folds", "resumeFolder"]);
  const settings = resolveEnsembleSettings(options);
  const folds = checkNumber(options.folds ?? 10, "the number of folds", { integer: true, min: 2, max: 1000 });
  const { backend, signal, resumeFolder, onProgress } = options;
  const { seed } = settings;
  const compute = { backend, signal, threads: 1 };
  const each = <Item, Result>(items: readonly Item[], message: string, work: (item: Item) => Promise<Result>) =>
    mapConcurrently(items, resolveThreads(options), (item, index) => {
      signal?.throwIfAborted();
      onProgress?.({ fraction: index / items.length, message });
      return work(item);
    });

  const errors = new Map<Measurement, string>();
  const prepared = await each(shuffled(measurements, seed), "ensembles", async (measurement): Promise<Case[]> => {
    try {
      checkNumber(measurement.ccsA2, "the measured CCS in Å²", { min: 10, max: 1e4 });
      const compound = smilesOf(await loadToolkit(), (await parseSmiles(measurement.smiles, "canonical")).graph);
      const ensemble = await buildEnsemble(measurement, settings, { ...compute, resumeFolder });
      return [{ measurement, compound, ensemble }];
    } catch (error) {
      errors.set(measurement, describeFailure(error));
      return [];
    }
  });
  const cases = prepared.flat();
  if (countCompounds(cases) < LEAST_COMPOUNDS) {
    const cause = errors.size > 0 ? `; the first failure was ${[...errors.values()][0]}` : "";
    throw new InputError(
      `a fit needs ${LEAST_COMPOUNDS} compounds, but ${countCompounds(cases)} gave a result${cause}`,
    );
  }

  const variables = chooseVariables(cases);
  const spreads = variables.map(({ spread }) => spread);
  const observe = (some: readonly Case[], x: number[], message: string, known?: readonly Observation[]) =>
    each([...some.entries()], message, async ([index, { measurement, compound, ensemble }]): Promise<Observation> => {
      const parameters = parametersAt(variables, x);
      const own = { ...compute, seed: seed + index };
      const saved = (what: string) => savedPath(resumeFolder, [what, ensemble.table.rows, parameters, own.seed]);
      const predict = () => ensembleCcs(ensemble, parameters, own);
      const residual = Math.log((await remembered(saved("ccs"), predict)) / measurement.ccsA2);
      const slopes =
        known?.[index].slopes ?? (await remembered(saved("slopes"), () => slopesAt(ensemble, variables, x, own)));
      return { compound, residual, slopes };
    });
  const advance = (x: number[], from: readonly Observation[]) => fitStep(from, x, spreads).map((d, i) => x[i] + d);

  let x = variables.map(() => 0);
  for (let round = 1; round <= SAMPLE_ROUNDS; round++) {
    x = advance(x, await observe(cases.slice(0, SAMPLE_ROWS), x, `rough fit ${round} of ${SAMPLE_ROUNDS}`));
  }
  const first = await observe(cases, x, "fit to all rows");
  x = advance(x, first);
  const last = await observe(cases, x, "cross-validation", first);
  const ratios = crossValidate(last, x, spreads, { folds, seed }).map(Math.exp);
  const percents = ratios.map((ratio) => 100 * (ratio - 1));
  const parameters = parametersAt(variables, advance(x, last));
  const results = new Map(
    cases.map(({ measurement, ensemble }, i) => [
      measurement,
      { adduct: ensemble.adduct, predictedA2: ratios[i] * measurement.ccsA2 },
    ]),
  );
  return {
    calibration: { version: 1, level: settings.level, parameters, ...describeFit(cases, percents) },
    rows: measurements.map((row) => ({ ...row, ...(results.get(row) ?? { error: errors.get(row) }) })),
  };
}
