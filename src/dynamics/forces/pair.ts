import { checkChoice } from "../../core/options.js";
import { buckingham } from "../../pair-laws/buckingham.js";
import type { PairLaw } from "../../pair-laws/law.js";
import { charmmLennardJones, lennardJones } from "../../pair-laws/lennard-jones.js";
import { morse } from "../../pair-laws/morse.js";
import { soft } from "../../pair-laws/soft.js";
import { LawForces, type PairOptions } from "./law-forces.js";
import { isCharmm } from "./pair-options.js";

/** The well depth, diameter and own cutoff of a pair of types: kcal/mol and Å for `real` units. */
export interface PairCoefficients {
  readonly epsilon: number;
  readonly sigma: number;
  readonly cutoff?: number;
  /** With a CHARMM switch: those between the ends of a `dihedral charmm`. By default `epsilon` and `sigma`. */
  readonly epsilon14?: number;
  readonly sigma14?: number;
}

/** Lennard-Jones and Coulomb forces between pairs of atoms. Energies and lengths are in the simulation's units. */
export class PairForces extends LawForces<"epsilon" | "sigma"> {
  /** `byType` has the coefficients of each type with itself. */
  constructor(options: PairOptions, byType: Readonly<Record<number, PairCoefficients>> = {}) {
    super((isCharmm(options) ? charmmLennardJones : lennardJones) as typeof lennardJones, options);
    for (const [type, coefficients] of Object.entries(byType)) this.set(Number(type), Number(type), coefficients);
  }

  override set(i: number, j: number, coefficients: PairCoefficients): void {
    const { epsilon, sigma, epsilon14 = epsilon, sigma14 = sigma } = coefficients;
    const whole = isCharmm(this.options) ? { ...coefficients, epsilon14, sigma14 } : coefficients;
    super.set(i, j, whole);
  }
}

const LAWS = { morse, buck: buckingham, soft };
type NamesOf<Law extends keyof typeof LAWS> = keyof (typeof LAWS)[Law]["coefficients"] & string;

/**
 * Pair forces of another law, whose coefficients are given with `set(i, j, …)`: `morse` takes d0, alpha and r0, `buck`
 * takes a, rho and c, and `soft` takes a. Only `buck` takes charges, and only `soft` mixes.
 */
export function pairForces<Law extends keyof typeof LAWS>(law: Law, options: PairOptions): LawForces<NamesOf<Law>> {
  const own: PairLaw = LAWS[checkChoice(law, "the pair law", Object.keys(LAWS) as Law[])];
  return new LawForces(own as PairLaw<NamesOf<Law>>, options);
}
