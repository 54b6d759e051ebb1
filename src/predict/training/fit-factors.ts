// Fits the factors of the physics to target values, by robust Gauss-Newton steps from a start that is already close.
import { type ComputeOptions, resolveSeed } from "../../backend/choose.js";
import { median } from "../../core/statistics.js";
import { type Parameters, PUBLISHED_PARAMETERS } from "../calibration.js";
import { ensembleCcs, type PreparedEnsemble, parametersAt, slopesAt, VARIABLES } from "../factors.js";
import { fitStep } from "../fit.js";

export interface FactorCase {
  /** Names its saved work. */
  readonly key: string;
  readonly prepared: PreparedEnsemble;
}

/** Runs a computation on each case, or finds its result saved under the case's key and `inputs`. */
export type ForEachCase = <Case extends FactorCase, Value>(
  cases: readonly Case[],
  message: string,
  inputs: unknown,
  compute: (one: Case, options: ComputeOptions) => Promise<Value>,
) => Promise<Value[]>;

const ROUNDS = 2;
/** For a parameter to be fitted. */
const LEAST_CASES = 5;
/** About 1 % for an ensemble. */
const ROUGH_TRAJECTORIES = 3072;
/** A larger residual of ln CCS pulls with constant force. */
const HUBER = 0.025;

/** As y = 100 ln CCS. */
export const physicsOf = (
  cases: readonly FactorCase[],
  parameters: Parameters,
  trajectories: number,
  each: ForEachCase,
) =>
  each(cases, "cross sections", [parameters, trajectories], async ({ prepared }, options) => {
    return (
      100 * Math.log(await ensembleCcs(prepared, parameters, trajectories, { ...options, seed: resolveSeed(options) }))
    );
  });

/** The prior lies around `centre`, and `narrowing` multiplies its spreads. The slopes are taken once, at the start. */
export async function fitFactors(
  cases: readonly (FactorCase & { readonly target: number })[],
  {
    start,
    centre = PUBLISHED_PARAMETERS,
    narrowing = 1,
  }: { start: Parameters; centre?: Parameters; narrowing?: number },
  each: ForEachCase,
): Promise<Parameters> {
  const variables = VARIABLES.filter(
    ({ applies }) => cases.filter(({ prepared }) => applies(prepared.conformers[0])).length >= LEAST_CASES,
  );
  if (variables.length === 0) return start;
  const at = (x: readonly number[]) => {
    const fitted = parametersAt(variables, x);
    return { ...start, ...Object.fromEntries(variables.map(({ name }) => [name, fitted[name]])) };
  };
  let x = variables.map(({ name }) => Math.log(start[name]));
  const first = x;
  const slopes = await each(cases, "slopes", [start, variables.map(({ name }) => name)], ({ prepared }, options) =>
    slopesAt(prepared.conformers[0], variables, first, options),
  );
  const spreads = variables.map(({ spread }) => narrowing * spread);
  for (let round = 0; round < ROUNDS; round++) {
    const residuals = (await physicsOf(cases, at(x), ROUGH_TRAJECTORIES, each)).map(
      (y, i) => (y - cases[i].target) / 100,
    );
    const typical = median(residuals);
    const observations = residuals.map((residual, i) => {
      const root = Math.sqrt(Math.min(1, HUBER / Math.abs(residual - typical)));
      return { compound: "", residual: root * residual, slopes: slopes[i].map((slope) => root * slope) };
    });
    const offCentre = variables.map(({ name }, i) => x[i] - Math.log(centre[name]));
    x = fitStep(observations, offCentre, spreads).map((change, i) => x[i] + change);
  }
  return at(x);
}
