import type { NumberRange } from "../core/options.js";
import type { MixingRule } from "./mixing.js";
import type { Switching } from "./switching.js";

/**
 * The energy of two atoms as a function of their distance. Users give it coefficients by name; kernels get `terms`,
 * which may be the same numbers or cheaper ones. Its twin in native/pair_laws has the same name and terms.
 */
export interface PairLaw<Name extends string = string> {
  /** As `pair_style` spells it. */
  readonly name: string;
  /** In the order of `pair_coeff`. */
  readonly coefficients: Readonly<Record<Name, NumberRange>>;
  readonly termCount: number;
  /** The energy is proportional to this many of the first terms together, which a special-bond factor then scales. */
  readonly linearTerms: number;
  terms(coefficients: Readonly<Record<Name, number>> & { readonly cutoff?: number }): number[];
  /** E and dE/dr, from the terms that begin at `at`. */
  evaluate(r: number, terms: ArrayLike<number>, at: number, switching: Switching): readonly [number, number];
  /** For two types that have coefficients only with themselves. Without it, every pair must be given. */
  mix?(a: Readonly<Record<Name, number>>, b: Readonly<Record<Name, number>>, rule: MixingRule): Record<Name, number>;
  /** Whether its terms are c12 and c6, which the switches, the tail correction and the GPU.js kernel need. */
  readonly isTwelveSix?: boolean;
  /** Whether its native kernel is compiled with Coulomb forces too. */
  readonly takesCharges?: boolean;
  /** ∫ r² E dr from `r` on, for the tail correction of a law that is not twelve-six. */
  beyond?(coefficients: Readonly<Record<Name, number>>, r: number): number;
  /** Of a table: the numbers that its terms point into. */
  pieces?(): Float64Array;
}
