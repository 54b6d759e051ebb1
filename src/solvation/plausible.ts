// Tells a free energy that is merely noisy from one that no sampling of this system could give.
import { ComputeError } from "../core/errors.js";
import { sum } from "../core/statistics.js";
import { thermalEnergy } from "./constants.js";
import type { SolvationFreeEnergy } from "./free-energy-result.js";

type Judged = Pick<
  SolvationFreeEnergy,
  "freeEnergyKcalPerMol" | "solvationEnergyKcalPerMol" | "distributions" | "temperatureK"
>;

/** What the noise of a very short run of a small solute stays within. */
const SLACK_KCAL_PER_MOL = 20;

const shown = (value: number) => `${Number(value.toPrecision(4))} kcal/mol`;

/**
 * A solvation free energy is never below the mean solute–solvent energy (the Gibbs–Bogoliubov inequality). What it lies
 * above by is the solvent's reorganisation: about half of the attraction, and about kT for each molecule that is moved.
 */
export function checkPlausible(result: Judged): void {
  const { freeEnergyKcalPerMol: freeEnergy, solvationEnergyKcalPerMol: energy, distributions } = result;
  const overBins = (of: (energy: number, solution: number, reference: number) => number) =>
    sum(
      distributions.flatMap(({ energiesKcalPerMol, solutionCounts, referenceCounts }) =>
        energiesKcalPerMol.map((one, bin) => of(one, solutionCounts[bin], referenceCounts[bin])),
      ),
    );
  const attraction = overBins((one, count) => Math.max(0, -one) * count);
  const moved = thermalEnergy(result.temperatureK) * overBins((_, count, reference) => Math.abs(count - reference));
  if (energy > SLACK_KCAL_PER_MOL + 2 * moved) {
    throw new ComputeError(
      `the mean solute–solvent energy is ${shown(energy)}, so atoms overlap in the solution: its trajectory has them in another order than the topology, or it was not equilibrated`,
    );
  }
  const [excess, scale] = [freeEnergy - energy, attraction + 2 * moved];
  if (excess > -SLACK_KCAL_PER_MOL && excess < SLACK_KCAL_PER_MOL + 2 * scale) return;
  throw new ComputeError(
    `the functional gives ${shown(freeEnergy)}, which is impossible with a mean solute–solvent energy of ${shown(energy)}: the distributions are too sparse for this solute; it needs longer runs and more insertions`,
  );
}
