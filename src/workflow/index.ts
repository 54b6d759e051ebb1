export type { Row } from "../formats/tables/parquet.js";
export type { AlchemicalSolvation } from "../hydration/alchemy/result.js";
export { runAlchemicalSolvation } from "../hydration/alchemy/run.js";
export type { AlchemicalOptions, SolvationRunOptions } from "../hydration/options.js";
export { runSolvation, type SolvationRun } from "../hydration/run-solvation.js";
export {
  type MoleculeFiles,
  type Snapshot,
  type Solvated,
  type SolvateOptions,
  solvate,
} from "../hydration/solvate.js";
export { type CalibrationResult, calibrate } from "../predict/calibrate.js";
export { type Calibration, type Level, readCalibration } from "../predict/calibration.js";
export type { IonRequest } from "../predict/ions/ion.js";
export type { Measurement } from "../predict/measurements.js";
export { type Prediction, predictCcs } from "../predict/predict.js";
export type { CalibrateOptions, PredictOptions } from "../predict/settings.js";
export type { ComputedSpectrum, SolvatedSpectrum } from "../spectra-project/curves.js";
export {
  runSpectraProject,
  type SpectraProjectOptions,
  type SpectraProjectResult,
} from "../spectra-project/run-project.js";
export { type EmbedOptions, embedMolecules } from "../stage-table/embed.js";
export { runStage, type StageOptions } from "../stage-table/run-stage.js";
export type { Stage } from "../stage-table/stage.js";
export { keepLowest, type StageTable } from "../stage-table/stage-table.js";
export { type MergeOptions, mergeStageTables, readStageTable, writeStageTable } from "../stage-table/table-file.js";
export { readTemplate, type Template } from "../stage-table/template.js";
export { type GuessOptions, guessTransitionStates } from "../stage-table/transition-states.js";
