// The Lennard-Jones coefficients of two types of atoms.
import { JOULES_PER_KCAL } from "../../core/constants.js";
import { type AtomType, type LjParameters, type MixingRules, pairKey } from "../../formats/topologies/atom-types.js";
import { combineAsGromacs } from "../../pair-laws/mixing.js";
import type { PairCoefficients } from "../forces/pair.js";
import { UnsupportedError } from "./model.js";

export const KJ_PER_KCAL = JOULES_PER_KCAL / 1000;
export const A_PER_NM = 10;

/** Under combination rule 2 or 3, from Å and kcal/mol. */
export const fromSigmaAndEpsilon = (sigmaA: number, epsilon: number): LjParameters => [
  sigmaA / A_PER_NM,
  epsilon * KJ_PER_KCAL,
];

/** Those of the pair itself, or by the combination rule. */
export function mixedParameters(
  { combinationRule, pairOverrides }: MixingRules,
  a: AtomType,
  b: AtomType,
): LjParameters {
  const [[v, w], [otherV, otherW]] = [a.lennardJones, b.lennardJones];
  const given = pairOverrides.get(pairKey(a.name, b.name));
  if (!given && Math.min(v, w, otherV, otherW) < 0) {
    const { name, at } = Math.min(v, w) < 0 ? a : b;
    throw new UnsupportedError(`the type ${name} has a negative Lennard-Jones parameter, which is not supported`, at);
  }
  return given ?? combineAsGromacs(combinationRule, a.lennardJones, b.lennardJones);
}

/** C12 and C6, in kcal/mol and Å. A negative σ means no dispersion. */
export function powerCoefficients({ combinationRule }: MixingRules, [v, w]: LjParameters): [number, number] {
  const [c12, c6] = combinationRule === 1 ? [w, v] : [4 * w * v ** 12, v < 0 ? 0 : 4 * w * v ** 6];
  return [(c12 * A_PER_NM ** 12) / KJ_PER_KCAL, (c6 * A_PER_NM ** 6) / KJ_PER_KCAL];
}

/** In kcal/mol and Å. */
export function pairCoefficients(rules: MixingRules, a: AtomType, b: AtomType): PairCoefficients {
  const [c12, c6] = powerCoefficients(rules, mixedParameters(rules, a, b));
  if (c12 === 0 && c6 === 0) return { epsilon: 0, sigma: 0 };
  if (c12 > 0 && c6 > 0) return { epsilon: c6 ** 2 / (4 * c12), sigma: (c12 / c6) ** (1 / 6) };
  throw new UnsupportedError(
    `the types ${a.name} and ${b.name} have only one of the two Lennard-Jones terms, which is not supported`,
    a.at,
  );
}
