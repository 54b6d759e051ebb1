// Fits the parameters of calibration.ts to measured cross sections, by Gauss-Newton steps from the published model.

import { resolveThreads } from "../backend/choose.js";
import { onceEach } from "../core/collections.js";
import { mapConcurrently } from "../core/concurrency.js";
import { InputError } from "../core/errors.js";
import { checkOptions } from "../core/option-table.js";
import { checkNumber } from "../core/options.js";
import { provenanceOf } from "../jobs/identity.js";
import { remembered } from "../jobs/saved.js";
import { toSmiles } from "../stage-table/molecule-files/notation.js";
import { describeFailure } from "../stage-table/run-stage.js";
import { CALIBRATION_VERSION, type Calibration } from "./calibration.js";
import { buildEnsemble } from "./ensemble.js";
import { ensembleCcs, type PreparedEnsemble, parametersAt, prepareEnsemble, slopesAt, VARIABLES } from "./factors.js";
import { crossValidate, fitStep, type Observation, shuffled, summarizeErrors } from "./fit.js";
import { type Ion, resolveIon } from "./ions/ion.js";
import { constitutionKey } from "./ions/skeleton.js";
import { doubtsAboutRows, doubtsAboutScale } from "./measurement-doubts.js";
import type { Measurement } from "./measurements.js";
import { CALIBRATE_OPTIONS, type CalibrateOptions, resolveEnsembleSettings } from "./settings.js";

/** A fit, and how well it predicts each measurement that it had not seen. */
export interface CalibrationResult {
  readonly calibration: Calibration;
  /** In the order given. Each has a prediction in Å² from a fit that left its compound out, or an error. */
  readonly rows: readonly (Measurement & { readonly predictedA2?: number; readonly error?: string })[];
}

interface Case extends PreparedEnsemble {
  readonly measurement: Measurement;
  readonly compound: string;
  readonly ion: Ion;
}

const MOST_FOLDS = 1000;
/** For a fit, and for each of its parameters. */
const LEAST_COMPOUNDS = 5;
/** The first steps, which go far, need only a sample of the rows. */
const SAMPLE_ROUNDS = 2;
const SAMPLE_ROWS = 80;
/** For an ensemble on the way, which gives about 1.3 %; and at the end, 0.3 %. */
const TRAJECTORIES = { rough: 2048, final: 32_768 };

const countCompounds = (cases: readonly Case[]) => new Set(cases.map(({ compound }) => compound)).size;

function describeFit(cases: readonly Case[], percents: readonly number[]) {
  const adducts = [...new Set(cases.map(({ ion }) => ion.label))].sort();
  const of = (adduct: string) => percents.filter((_, index) => cases[index].ion.label === adduct);
  const mz = cases.map(({ ion }) => ion.mz).sort((a, b) => a - b);
  return {
    error: summarizeErrors(percents),
    errorByAdduct: Object.fromEntries(adducts.map((adduct) => [adduct, summarizeErrors(of(adduct))])),
    mzRange: [Math.floor(mz[0]), Math.ceil(mz[mz.length - 1])] as const,
    elements: [...new Set(cases.flatMap(({ conformers }) => conformers[0].elements))].sort(),
  };
}

/** Fits a level to measurements. Stereoisomers, and all the adducts of a molecule, count as one compound. */
export async function calibrate(
  measurements: readonly Measurement[],
  options: CalibrateOptions = {},
): Promise<CalibrationResult> {
  checkOptions(options, CALIBRATE_OPTIONS);
  const settings = resolveEnsembleSettings(options);
  if (settings.level === "fast")
    throw new InputError("the level fast has no physics to calibrate; train a model instead");
  const folds = checkNumber(options.folds ?? MOST_FOLDS, "the number of folds", {
    integer: true,
    min: 2,
    max: MOST_FOLDS,
  });
  const { backend, signal, onProgress } = options;
  const resuming = { resumeFolder: options.resumeFolder, onWarning: onceEach(options.onWarning) };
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
      const ion = await resolveIon({ ...measurement, smiles: await toSmiles(measurement.smiles) });
      const ensemble = await buildEnsemble(ion, settings, { ...compute, ...resuming });
      return [{ measurement, compound: constitutionKey(ion.core), ion, ...prepareEnsemble(ensemble) }];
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

  const variables = VARIABLES.filter(
    ({ applies }) => countCompounds(cases.filter(({ conformers }) => applies(conformers[0]))) >= LEAST_COMPOUNDS,
  );
  const spreads = variables.map(({ spread }) => spread);
  /** With the slopes of the heaviest conformer, unless those of an earlier round are given. */
  const observe = (some: readonly Case[], x: number[], count: number, message: string, known?: Observation[]) =>
    each([...some.entries()], message, async ([index, ion]): Promise<Observation> => {
      const parameters = parametersAt(variables, x);
      const own = { ...compute, seed: seed + index };
      const provenance = () => provenanceOf(["trajectories", "prediction"]);
      const saved = <Value>(what: unknown, compute: () => Promise<Value>) =>
        remembered(resuming, [what, ion.ensemble.table.rows, parameters, own.seed], provenance, compute);
      const predicted = await saved(count, () => ensembleCcs(ion, parameters, count, own));
      const slopes =
        known?.[index].slopes ?? (await saved(variables, () => slopesAt(ion.conformers[0], variables, x, own)));
      return { compound: ion.compound, residual: Math.log(predicted / ion.measurement.ccsA2), slopes };
    });
  const advance = (x: number[], from: readonly Observation[]) => fitStep(from, x, spreads).map((d, i) => x[i] + d);

  let x = variables.map(() => 0);
  for (let round = 1; round <= SAMPLE_ROUNDS; round++) {
    const sample = await observe(cases.slice(0, SAMPLE_ROWS), x, TRAJECTORIES.rough, `sample fit ${round}`);
    if (round === 1) for (const doubt of doubtsAboutScale(sample)) resuming.onWarning?.(doubt);
    x = advance(x, sample);
  }
  x = advance(x, await observe(cases, x, TRAJECTORIES.rough, "first fit to all rows"));
  const second = await observe(cases, x, 2 * TRAJECTORIES.rough, "second fit to all rows");
  x = advance(x, second);
  const last = await observe(cases, x, TRAJECTORIES.final, "cross-validation", second);
  const ratios = crossValidate(last, x, spreads, { folds, seed }).map(Math.exp);
  const percents = ratios.map((ratio) => 100 * (ratio - 1));
  const measured = cases.map(({ measurement }) => measurement);
  for (const doubt of doubtsAboutRows(measured, ratios)) resuming.onWarning?.(doubt);
  const parameters = parametersAt(variables, advance(x, last));
  const results = new Map(
    cases.map(({ measurement, ion }, i) => [
      measurement,
      { adduct: ion.label, predictedA2: ratios[i] * measurement.ccsA2 },
    ]),
  );
  return {
    calibration: { version: CALIBRATION_VERSION, level: settings.level, parameters, ...describeFit(cases, percents) },
    rows: measurements.map((row) => ({ ...row, ...(results.get(row) ?? { error: errors.get(row) }) })),
  };
}
