// The bonded styles of scripts. Most are a law of bonded-laws.ts under another name, or with other coefficients.
import type { NumberRange } from "../../core/options.js";
import { type CoupledLaw, type Law, LISTED_LAWS, type ListedLaw, OWN_STYLES, TORSION_SERIES } from "./bonded-laws.js";
import { distance } from "./geometry.js";

export const MOST_FOURIER_TERMS = 24;
const MULTIPLICITY = { integer: true, min: 0, max: 36 };

export interface StyleEntry {
  /** In the order of scripts. Those whose name ends in `Degrees` are turned into radians. */
  readonly parameters: Readonly<Record<string, NumberRange>>;
  /** Left out where there is no force. */
  readonly law?: Law | CoupledLaw;
  /** The native kernel, if it has not the name of the style. */
  readonly kernel?: string;
  /** To the coefficients of the law. Rows that are shorter than others are filled with zeros. */
  convert?(values: readonly number[]): number[];
  /** The parameter that is the rest length or angle. */
  readonly rest?: string;
}

export const NO_FORCE: Law = { geometry: distance, evaluate: () => ({ energy: 0, slope: 0 }) };

const listed = (kernel: ListedLaw) => ({ kernel, law: LISTED_LAWS[kernel] });
const own = <Name extends keyof typeof OWN_STYLES>(name: Name) => ({
  law: OWN_STYLES[name] as Law,
  parameters: OWN_STYLES[name].parameters as (typeof OWN_STYLES)[Name]["parameters"],
});
const series = (convert: (values: readonly number[]) => number[]) => ({
  kernel: "torsion series",
  law: TORSION_SERIES,
  convert,
});

/** Σ K(1 + cos(nφ − d)) from K, n, d, K, n, d, … */
function cosineSeries(values: readonly number[]): number[] {
  const most = Math.max(...values.filter((_, k) => k % 3 === 1));
  const factors = new Array(2 * most + 1).fill(0);
  for (let at = 0; at < values.length; at += 3) {
    const [k, n, d] = values.slice(at);
    factors[0] += k;
    factors[Math.max(0, 2 * n - 1)] += k * Math.cos(d);
    if (n > 0) factors[2 * n] += k * Math.sin(d);
  }
  return factors;
}

export const FOURIER_TERM = { k: {}, n: MULTIPLICITY, dDegrees: {} };
const BEND = { k: {}, thetaDegrees: {} };
const charmmDihedral = {
  ...series((values) => cosineSeries(values.slice(0, 3))),
  parameters: { ...FOURIER_TERM, weight: { min: 0, max: 1 } },
};
const nothing = { parameters: {} };

export const BONDED_STYLES = {
  "bond harmonic": { ...own("bond harmonic"), rest: "r0" },
  "bond fene": own("bond fene"),
  /** D(1 − e^(−α(r − r₀)))² */
  "bond morse": { ...listed("Morse bond"), parameters: { d: {}, alpha: {}, r0: { min: 0 } }, rest: "r0" },
  /** K(r² − r₀²)² */
  "bond gromos": {
    ...listed("GROMOS bond"),
    parameters: { k: {}, r0: { min: 0 } },
    rest: "r0",
  },
  /** No force, but a rest length for constraints. */
  "bond zero": { parameters: { r0: { min: 0 } }, rest: "r0" },
  "bond hybrid": nothing,
  "angle harmonic": { ...own("angle harmonic"), rest: "thetaDegrees" },
  /** K(θ − θ₀)² + K_ub(r₁₃ − r_ub)² */
  "angle charmm": {
    ...listed("Urey-Bradley angle"),
    parameters: { ...BEND, kUb: {}, rUb: { min: 0 } },
    rest: "thetaDegrees",
  },
  /** K(1 + cos θ) */
  "angle cosine": { ...listed("cosine angle"), parameters: { k: {} } },
  /** K(cos θ − cos θ₀)² */
  "angle cosine/squared": { ...listed("GROMOS angle"), parameters: BEND, rest: "thetaDegrees" },
  "angle zero": { parameters: { thetaDegrees: {} }, rest: "thetaDegrees" },
  "angle hybrid": nothing,
  "dihedral harmonic": own("dihedral harmonic"),
  /** K(1 + cos(nφ − d)), and `weight` times the pair energy of its two ends. */
  "dihedral charmm": charmmDihedral,
  /** The same, with the ends' energy shifted as a force switch shifts it. */
  "dihedral charmmfsw": charmmDihedral,
  /** ½ Σ Kₙ(1 − (−1)ⁿ cos nφ) */
  "dihedral opls": { ...listed("Fourier torsion"), parameters: { k1: {}, k2: {}, k3: {}, k4: {} } },
  /** Σ K(1 + cos(nφ − d)) over its `terms`. Scripts give their number first. */
  "dihedral fourier": { ...series((values) => cosineSeries(values.slice(1))), parameters: {} },
  /** Σ Aₙ cosⁿ⁻¹ φ */
  "dihedral multi/harmonic": {
    ...series(([a, b, c, d, e]) => [a + c / 2 + (3 * e) / 8, b + 0.75 * d, 0, (c + e) / 2, 0, d / 4, 0, e / 8, 0]),
    parameters: { a1: {}, a2: {}, a3: {}, a4: {}, a5: {} },
  },
  "dihedral zero": nothing,
  "dihedral hybrid": nothing,
  "improper harmonic": own("improper harmonic"),
  /** K(1 + d cos nφ), with φ the dihedral of the atoms as they are listed. */
  "improper cvff": {
    ...series(([k, d, n]) => cosineSeries([k * d, n, 0]).map((factor, at) => (at === 0 ? factor + k - k * d : factor))),
    parameters: { k: {}, d: { integer: true, min: -1, max: 1 }, n: MULTIPLICITY },
  },
  "improper zero": nothing,
  "improper hybrid": nothing,
} as const satisfies Readonly<Record<string, StyleEntry>>;

export type BondedStyle = keyof typeof BONDED_STYLES;
