import { type Cell, cellVolume } from "../core/cell.js";
import { sum } from "../core/statistics.js";
import { ewaldWaves } from "./ewald.js";
import { meshWaves } from "./mesh.js";
import { addPotential, type ReciprocalSettings, type ReciprocalSum } from "./waves.js";

export type { AtomOutputs, ReciprocalSettings, ReciprocalSum, ReciprocalTotals } from "./waves.js";

/** The potential of the uniform background that neutralises a net charge. */
export function backgroundPotential({ alpha, coulombConstant }: ReciprocalSettings, cell: Cell, netCharge: number) {
  return (-coulombConstant * Math.PI * netCharge) / (alpha * alpha * cellVolume(cell));
}

/** What removes a unit charge's own screening cloud from the potential at it. */
export function selfPotential({ alpha, coulombConstant }: ReciprocalSettings): number {
  return (-2 * coulombConstant * alpha) / Math.sqrt(Math.PI);
}

/**
 * Everything of the Ewald sum but its real-space pairs, with conducting boundaries: wave vectors, self terms and
 * background. The virial is of the wave vectors alone, as in LAMMPS.
 */
export function reciprocalSum(settings: ReciprocalSettings): ReciprocalSum {
  const sumWaves = settings.method === "ewald" ? ewaldWaves(settings) : meshWaves(settings);
  return (cell, positions, charges, outputs = {}) => {
    let { energy, virial } = sumWaves(cell, positions, charges, outputs);
    const background = backgroundPotential(settings, cell, sum(charges));
    charges.forEach((charge, atom) => {
      const potential = selfPotential(settings) * charge + background;
      energy += (charge * potential) / 2;
      addPotential(outputs, atom, charge, potential);
    });
    return { energy, virial };
  };
}
