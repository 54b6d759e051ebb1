// From a molecule to the CCS of its ion, with an honest error.

import { ComputeError, InputError } from "../core/errors.js";
import { checkKeys, checkNumber } from "../core/options.js";
import { sum } from "../core/statistics.js";
import { toSmiles } from "../stage-table/molecule-files/notation.js";
import type { ListedMolecule } from "../stage-table/molecule-list.js";
import type { StageOptions } from "../stage-table/run-stage.js";
import { type StageTable, tableOf } from "../stage-table/stage-table.js";
import { blended, disagree, weightedByErrors } from "./blend.js";
import { UNFITTED } from "./built-in-calibrations.js";
import { type Level, PUBLISHED_PARAMETERS, TEMPERATURE_K, uncertaintyUnder } from "./calibration.js";
import { buildEnsemble, type Ensemble } from "./ensemble.js";
import { fitInstrument, onInstrument, type Standard } from "./instrument.js";
import { type Ion, type IonRequest, resolveIon } from "./ions/ion.js";
import type { Learned, Model } from "./learned/model.js";
import { loadModel } from "./learned/model-file.js";
import type { Measurement } from "./measurements.js";
import { type Mobilities, mobilitiesOf } from "./mobility.js";
import { type PredictGas, type PredictOptions, type PredictSettings, resolvePredictSettings } from "./settings.js";
import { type WeightedCcs, weightedCcs } from "./weighted-ccs.js";

/** A cluster of conformers, and its part in a prediction. */
export interface WeightedConformer {
  /** Of its protomer. */
  readonly smiles: string;
  /** Of its whole cluster, from the lowest. */
  readonly relativeEnergyKcalPerMol: number;
  readonly weight: number;
  /** By the physics alone. */
  readonly ccsA2: number;
}

/** The CCS of one ion, with its error and the ensemble behind it. */
export interface Prediction extends Mobilities {
  readonly name: string;
  /** As given, or as made from an InChI or a sequence. */
  readonly smiles: string;
  readonly adduct: string;
  /** Monoisotopic, in u per elementary charge. */
  readonly mz: number;
  /** The best estimate, in Å². */
  readonly ccsA2: number;
  /** One standard deviation in Å², in the sense that about 68 % of errors against measurements are smaller. */
  readonly uncertaintyA2: number;
  /** From the 2D structure alone. `null` in another gas or at another temperature. */
  readonly learnedCcsA2: number | null;
  /** The weighted mean over the conformers. `null` if there are none. */
  readonly physicsCcsA2: number | null;
  /** Of the sampling of trajectories alone, in Å². */
  readonly standardErrorA2: number;
  /** With the most like training compound, from 0 to 1: Tanimoto's index of their fragments. */
  readonly similarity: number;
  /** What the user's standards have multiplied `ccsA2` by. */
  readonly referenceFactor?: number;
  readonly conformers: number;
  readonly protomers: number;
  readonly charge: number;
  /** The one that ran, which is `fast` where the physics could not. */
  readonly level: Level;
  readonly gas: PredictGas;
  readonly temperatureK: number;
  readonly seed: number;
  readonly backend: string;
  readonly warnings: readonly string[];
  /** Heaviest first. */
  readonly ensemble: readonly WeightedConformer[];
  /** The same conformers, with their structures and the columns of every stage. */
  readonly table: StageTable;
}

/** The best estimate as y = 100 ln CCS, its uncertainty in percent, and the physics that went into it. */
interface Outcome {
  readonly y: number;
  readonly sigma: number;
  readonly physics?: WeightedCcs;
  readonly warnings: readonly string[];
}

/** In percent, and assumed: the error in helium, and the share of a change with temperature that may be wrong. */
const UNCALIBRATED = { helium: 5, perChange: 0.25 };

const toY = (ccsA2: number) => 100 * Math.log(ccsA2);
const toCcs = (y: number) => Math.exp(y / 100);
const totalSigma = ({ sigma, doubt }: Learned) => Math.hypot(sigma, doubt);

function parametersFor({ level, calibration }: PredictSettings, { data }: Model) {
  const own = level === "embedded" || level === "xtb" ? data.blend?.parameters[level] : PUBLISHED_PARAMETERS;
  const parameters = calibration?.parameters ?? own;
  if (!parameters)
    throw new InputError(`the model has no fit for the level ${level}; train it at that level, or use fast`);
  return parameters;
}

/** In nitrogen at 298 K. */
function combine(
  ion: Ion,
  learned: Learned,
  physics: WeightedCcs,
  settings: PredictSettings,
  { data }: Model,
): Outcome {
  const sampling = (100 * physics.standardErrorA2) / physics.ccsA2;
  if (settings.calibration) {
    const { percent, warnings } = uncertaintyUnder(settings.calibration, ion);
    return { y: toY(physics.ccsA2), sigma: Math.hypot(percent, sampling), physics, warnings };
  }
  const atoms = sum([...ion.composition.values()]);
  const parts = { learned: learned.y, sigma: totalSigma(learned), physics: toY(physics.ccsA2), atoms };
  const blend = settings.level === "dft" ? undefined : data.blend;
  const assumed = blend ? undefined : UNFITTED.error.rmsPercent;
  const best = blend
    ? blended(blend, { ...parts, imitation: learned.evaluate(blend.imitation) })
    : weightedByErrors(parts, UNFITTED.error.rmsPercent);
  const both = `${toCcs(learned.y).toFixed(1)} Å² and the physics ${physics.ccsA2.toFixed(1)} Å²`;
  const warnings = [
    ...learned.warnings,
    ...(assumed ? [`the physics of this level is not calibrated, so its error of ${assumed} % is assumed`] : []),
    ...(disagree(parts, assumed) ? [`the two parts disagree: the learned model gives ${both}`] : []),
  ];
  const weightOfPhysics =
    parts.physics === learned.y ? 0 : Math.min(1, Math.abs((best.y - learned.y) / (parts.physics - learned.y)));
  return { y: best.y, sigma: Math.hypot(best.sigma, weightOfPhysics * sampling), physics, warnings };
}

/** Helium takes the physics alone. Another temperature in nitrogen scales the best estimate as the physics changes. */
async function withPhysics(
  ion: Ion,
  ensemble: Ensemble,
  learned: Learned,
  settings: PredictSettings,
  model: Model,
  options: StageOptions,
): Promise<Outcome> {
  const { gas, temperatureK, semPercent, seed } = settings;
  const sampling = { ...options, semPercent, seed };
  if (gas === "He") {
    const physics = await weightedCcs(ensemble.table, PUBLISHED_PARAMETERS, { ...sampling, gas, temperatureK });
    const sigma = Math.hypot(UNCALIBRATED.helium, (100 * physics.standardErrorA2) / physics.ccsA2);
    const warning = `helium is not calibrated: this is the physics alone, and its error of ${UNCALIBRATED.helium} % is assumed`;
    return { y: toY(physics.ccsA2), sigma, physics, warnings: [warning] };
  }
  const parameters = parametersFor(settings, model);
  const usual = await weightedCcs(ensemble.table, parameters, sampling);
  const outcome = combine(ion, learned, usual, settings, model);
  if (temperatureK === undefined) return outcome;
  const physics = await weightedCcs(ensemble.table, parameters, { ...sampling, temperatureK });
  const change = toY(physics.ccsA2) - toY(usual.ccsA2);
  const warning = `${temperatureK} K is not calibrated: the value at ${TEMPERATURE_K} K is scaled by the physics, with the same conformers`;
  const sigma = Math.hypot(
    outcome.sigma,
    UNCALIBRATED.perChange * change,
    (100 * physics.standardErrorA2) / physics.ccsA2,
  );
  return { y: outcome.y + change, sigma, physics, warnings: [...outcome.warnings, warning] };
}

async function findOutcome(
  ion: Ion,
  learned: Learned,
  settings: PredictSettings,
  model: Model,
  options: StageOptions,
): Promise<Outcome> {
  const alone = { y: learned.y, sigma: totalSigma(learned), warnings: learned.warnings };
  if (settings.level === "fast") return alone;
  options.onProgress?.({ fraction: 0, message: "conformers" });
  let ensemble: Ensemble;
  try {
    ensemble = await buildEnsemble(ion, settings, { ...options, onProgress: undefined });
  } catch (error) {
    const needsPhysics = settings.calibration ?? settings.gas ?? settings.temperatureK ?? settings.asDrawn;
    if (!(error instanceof InputError) || needsPhysics) throw error;
    return { ...alone, warnings: [`this is the learned value alone, because ${error.reason}`, ...alone.warnings] };
  }
  options.onProgress?.({ fraction: 0.8, message: "cross sections" });
  const outcome = await withPhysics(ion, ensemble, learned, settings, model, options);
  return { ...outcome, warnings: [...ensemble.warnings, ...outcome.warnings, ...(outcome.physics?.warnings ?? [])] };
}

/** Reads the model, and refuses one that cannot serve these settings. */
export async function modelFor(settings: PredictSettings): Promise<Model> {
  const { model, digest } = await loadModel(settings.model?.file);
  if (settings.model && settings.model.digest !== digest) {
    throw new InputError("the model has changed since this run was planned", { file: settings.model.file });
  }
  if (settings.gas !== "He") parametersFor(settings, model);
  return model;
}

export async function predictWith(
  request: IonRequest,
  settings: PredictSettings,
  options: StageOptions,
): Promise<Prediction> {
  const { smiles, name = smiles } = request;
  const [ion, model] = [await resolveIon(request), await modelFor(settings)];
  const learned = model.predict(ion);
  const { y, sigma, physics, warnings } = await findOutcome(ion, learned, settings, model, options);
  const ccsA2 = physics && y === toY(physics.ccsA2) ? physics.ccsA2 : toCcs(y);
  if (!Number.isFinite(ccsA2 * sigma)) throw new ComputeError("the model gives no finite value for this ion");
  const { gas = "N2", temperatureK = TEMPERATURE_K, seed } = settings;
  const drifting = { mz: ion.mz, charge: ion.fromCore.charge, gas, temperatureK } as const;
  const { rows, ...table } = physics?.table ?? { ...tableOf([]), rows: [] };
  const identity = { substrate_name: `${name} ${ion.label}`, structure_type: "MOL" };
  const notes = ion.warnings.filter((warning) => !(settings.asDrawn && warning.includes("tautomer")));
  return {
    name,
    smiles,
    adduct: ion.label,
    mz: ion.mz,
    ccsA2,
    uncertaintyA2: (ccsA2 * sigma) / 100,
    learnedCcsA2: (settings.gas ?? settings.temperatureK) === undefined ? toCcs(learned.y) : null,
    physicsCcsA2: physics?.ccsA2 ?? null,
    standardErrorA2: physics?.standardErrorA2 ?? 0,
    ...mobilitiesOf(drifting, ccsA2),
    similarity: learned.similarity,
    conformers: rows.length,
    protomers: new Set(rows.map((row) => row.molecule_role)).size,
    charge: drifting.charge,
    level: physics ? settings.level : "fast",
    gas,
    temperatureK,
    seed,
    backend: physics?.backend ?? "js",
    warnings: [...new Set([...notes, ...warnings])],
    ensemble: rows.map((row) => ({
      smiles: row.smiles,
      relativeEnergyKcalPerMol: row.relative_energy,
      weight: row.weight,
      ccsA2: row["ccs-CCS"],
    })),
    table: {
      ...table,
      columns: [...Object.keys(identity), ...table.columns],
      rows: rows.map((row) => ({ ...identity, ...row })),
    },
  };
}

/** Predicts the standards as the unknowns will be, and fits the difference. A standard that fails stops the work. */
export async function instrumentFrom(
  standards: readonly (Measurement & Pick<ListedMolecule, "at" | "error">)[],
  settings: PredictSettings,
  options: StageOptions,
) {
  if ((settings.gas ?? settings.temperatureK) !== undefined) {
    throw new InputError(`standards are for nitrogen at ${TEMPERATURE_K} K, not for another gas or temperature`);
  }
  const compared: Standard[] = [];
  for (const { at, error, ccsA2: measuredA2, ...request } of standards) {
    try {
      if (error) throw new InputError(error);
      checkNumber(measuredA2, "the CCS of a standard in Å²", { above: 0 });
      const predicted = await predictWith({ ...request, smiles: await toSmiles(request.smiles) }, settings, options);
      compared.push({ ...predicted, name: `${predicted.name} ${predicted.adduct}`, measuredA2 });
    } catch (failure) {
      throw failure instanceof InputError ? new InputError(failure.reason, at) : failure;
    }
  }
  return fitInstrument(compared);
}

/** The CCS of an ion of a molecule: a learned estimate, blended above the level `fast` with the physics of its conformers. */
export async function predictCcs(request: IonRequest, options: PredictOptions = {}): Promise<Prediction> {
  checkKeys(request, "key", ["smiles", "adduct", "name"]);
  const { backend, threads, signal, onProgress, standards } = options;
  const settings = await resolvePredictSettings(options);
  const fit = standards && (await instrumentFrom(standards, settings, { backend, threads, signal }));
  const ion = { ...request, name: request.name ?? request.smiles, smiles: await toSmiles(request.smiles) };
  const prediction = await predictWith(ion, settings, { backend, threads, signal, onProgress });
  return onInstrument({ ...prediction, warnings: [...prediction.warnings, ...(fit?.warnings ?? [])] }, fit?.instrument);
}
