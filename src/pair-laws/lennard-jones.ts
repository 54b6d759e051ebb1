import type { PairLaw } from "./law.js";
import { mixWells, type Well } from "./mixing.js";
import { applySwitch, type Switching } from "./switching.js";

/** c12 and c6 of 4ε[(σ/r)¹² − (σ/r)⁶]. */
export const powerTerms = ({ epsilon, sigma }: Well): [number, number] => [
  4 * epsilon * sigma ** 12,
  4 * epsilon * sigma ** 6,
];

/** E = c12/r¹² − c6/r⁶ and dE/dr, as switched but not yet shifted. */
export function twelveSix(switching: Switching, r: number, c12: number, c6: number): [number, number] {
  const inverse2 = 1 / (r * r);
  const inverse6 = inverse2 * inverse2 * inverse2;
  const energy = inverse6 * (c12 * inverse6 - c6);
  const slope = (inverse6 * (6 * c6 - 12 * c12 * inverse6)) / r;
  return switching.switchForm === 0 ? [energy, slope] : applySwitch(switching, r, c12, c6, energy, slope);
}

export const lennardJones: PairLaw<keyof Well> = {
  name: "lj/cut",
  coefficients: { epsilon: {}, sigma: { min: 0 } },
  termCount: 2,
  linearTerms: 2,
  terms: powerTerms,
  evaluate: (r, terms, at, switching) => twelveSix(switching, r, terms[at], terms[at + 1]),
  mix: mixWells,
  isTwelveSix: true,
  takesCharges: true,
};

/** The same, with a second well for the ends of CHARMM's dihedrals. */
export const charmmLennardJones: PairLaw<keyof Well | "epsilon14" | "sigma14"> = {
  ...lennardJones,
  coefficients: { ...lennardJones.coefficients, epsilon14: {}, sigma14: { min: 0 } },
  mix(a, b, rule) {
    const [first, second] = [a, b].map(({ epsilon14, sigma14 }) => ({ epsilon: epsilon14, sigma: sigma14 }));
    const ends = mixWells(first, second, rule);
    return { ...mixWells(a, b, rule), epsilon14: ends.epsilon, sigma14: ends.sigma };
  },
};

/** No force at all. It only gives pairs a cutoff. */
export const noLaw: PairLaw<never> = {
  ...{ name: "zero", coefficients: {}, termCount: 2, linearTerms: 2, isTwelveSix: true },
  ...{ terms: () => [0, 0], evaluate: () => [0, 0], mix: () => ({}) },
};
