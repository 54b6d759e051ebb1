// The factors of calibration.ts as variables of a fit: their priors, and the slopes of a cross section against them.
import { type ComputeOptions, resolveSeed } from "../backend/choose.js";
import { isMetal } from "../core/elements.js";
import { type Parameters, PUBLISHED_PARAMETERS } from "./calibration.js";
import { conformerCcs, type PreparedConformer, prepareConformer } from "./conformer-ccs.js";
import type { Ensemble } from "./ensemble.js";

/** A fitted quantity: the logarithm of a parameter. */
export interface Variable {
  readonly name: keyof Parameters;
  /** Of the prior. */
  readonly spread: number;
  /** To each side in the central difference: large enough to stand out from the noise of the trajectories. */
  readonly step: number;
  applies(ion: PreparedConformer): boolean;
}

export interface PreparedEnsemble {
  readonly ensemble: Ensemble;
  /** In the order of the ensemble's rows. */
  readonly conformers: readonly PreparedConformer[];
}

/** Conformers are typed when they are first needed, which a run that resumes may never do. */
export function prepareEnsemble(ensemble: Ensemble): PreparedEnsemble {
  let conformers: PreparedConformer[] | undefined;
  return {
    ensemble,
    get conformers() {
      conformers ??= ensemble.table.rows.map((row) => prepareConformer(ensemble.table, row));
      return conformers;
    },
  };
}

/** For each side of a finite difference. */
const SLOPE_TRAJECTORIES = 2048;

const always = () => true;
const has = (symbol: string) => (ion: PreparedConformer) => ion.elements.includes(symbol);

export const VARIABLES: readonly Variable[] = [
  { name: "distance", spread: 0.15, step: 0.1, applies: always },
  { name: "depth", spread: 0.7, step: 0.3, applies: always },
  { name: "anionDepth", spread: 0.3, step: 0.3, applies: ({ netCharge }) => netCharge < 0 },
  { name: "charges", spread: 0.4, step: 0.25, applies: always },
  { name: "quadrupole", spread: 0.5, step: 0.3, applies: always },
  { name: "momentumTransfer", spread: 0.15, step: 0.1, applies: always },
  { name: "hydrogenDepth", spread: 0.8, step: 0.5, applies: has("H") },
  { name: "fluorineDepth", spread: 0.8, step: 0.5, applies: has("F") },
  { name: "nitrogenDistance", spread: 0.1, step: 0.13, applies: has("N") },
  { name: "oxygenDistance", spread: 0.1, step: 0.13, applies: has("O") },
  { name: "metalDistance", spread: 0.15, step: 0.13, applies: ({ elements }) => elements.some(isMetal) },
];

export function parametersAt(variables: readonly Variable[], x: readonly number[]): Parameters {
  const fitted = variables.map(({ name }, i) => [name, Number(Math.exp(x[i]).toFixed(4))]);
  return { ...PUBLISHED_PARAMETERS, ...Object.fromEntries(fitted) };
}

/** From a set number of trajectories, which is quicker than running to a set error and smoother in the parameters. */
async function sampledCcs(ion: PreparedConformer, parameters: Parameters, count: number, options: ComputeOptions) {
  const impacts = 64 * Math.ceil(count / 128);
  const sampling = { velocities: 1, impacts, minCycles: 2, maxCycles: 2, semPercent: 100 };
  return (await conformerCcs(ion, parameters, { ...options, ...sampling })).ccsA2;
}

export async function ensembleCcs(
  { ensemble, conformers }: PreparedEnsemble,
  parameters: Parameters,
  count: number,
  options: ComputeOptions,
) {
  let total = 0;
  for (const [index, ion] of conformers.entries()) {
    const weight = ensemble.table.rows[index].weight;
    const own = { ...options, seed: 1000 * resolveSeed(options) + index };
    total += weight * (await sampledCcs(ion, parameters, 1 + weight * count, own));
  }
  return total;
}

/** Of ln CCS, with the same trajectories on both sides. */
export async function slopesAt(
  ion: PreparedConformer,
  variables: readonly Variable[],
  x: number[],
  options: ComputeOptions,
) {
  const logCcs = async (at: readonly number[]) =>
    Math.log(await sampledCcs(ion, parametersAt(variables, at), SLOPE_TRAJECTORIES, options));
  // The cross section is proportional to one parameter, and two others act alike on an anion.
  const known: Partial<Record<keyof Parameters, number>> = { momentumTransfer: 1 };
  for (const [i, { name, step, applies }] of variables.entries()) {
    if (!applies(ion)) known[name] = 0;
    if (name === "anionDepth") known[name] ??= known.depth;
    known[name] ??= ((await logCcs(x.with(i, x[i] + step))) - (await logCcs(x.with(i, x[i] - step)))) / (2 * step);
  }
  return variables.map(({ name }) => known[name] ?? 0);
}
