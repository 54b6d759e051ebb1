export { type ErrorStatistics, errorStatistics, type OutlierFilters } from "./metrics.js";
export { type PopulateOptions, type PopulateResult, populateEnergies } from "./populate.js";
export { scoreResultsFile, scoreTable } from "./results-table.js";
export {
  type MethodStatistics,
  type Score,
  type ScoredPoint,
  type ScoreOptions,
  type ScoreResult,
  type SkippedReference,
  scoreEnsembles,
} from "./score.js";
