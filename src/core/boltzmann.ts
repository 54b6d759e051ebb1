import { BOLTZMANN_KCAL_PER_MOL_K } from "./constants.js";
import { sum } from "./statistics.js";

/** Populations exp(−E/kT)/Z. Energies are taken from the lowest, so that total energies do not overflow. */
export function boltzmannWeights(energiesKcalPerMol: readonly number[], temperatureK: number): number[] {
  const lowest = energiesKcalPerMol.reduce((a, b) => Math.min(a, b), Infinity);
  const kT = BOLTZMANN_KCAL_PER_MOL_K * temperatureK;
  const factors = energiesKcalPerMol.map((energy) => Math.exp(-(energy - lowest) / kT));
  const partition = sum(factors);
  return factors.map((factor) => factor / partition);
}
