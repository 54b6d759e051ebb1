// The states that lead from the solute in a vacuum beside the pure solvent to the solution. The Lennard-Jones forces
// come first and the charges after them, since a charge on a soft core would collapse onto a solvent's hydrogen.
import { BOLTZMANN_KCAL_PER_MOL_K, LAMMPS } from "../../core/constants.js";
import { norm, subtract, vectorAt } from "../../core/vector.js";
import type { Recipe } from "../recipe.js";
import type { Species } from "../species.js";

/** What the solute's charges, and its Lennard-Jones forces with the solvent, are multiplied by. */
export interface Coupling {
  readonly charge: number;
  readonly lennardJones: number;
}

/** Evenly spaced points on this curve are closest where the core opens, which is where the energy scatters most. */
const LENNARD_JONES_PATH = [0, 0.12, 0.2, 0.26, 0.31, 0.365, 0.43, 0.51, 0.61, 0.73, 0.86, 1];
/** The spread of the energy gap between neighbours that is aimed at, in kT. It gives an overlap of about 0.2. */
const GAP_SPREAD = 1.7;
const BORN_RADIUS_A = 1.6;
const MOST_STEPS = 40;

/** By the generalised Born formula with one radius for all atoms. It only sets the number of states. */
function roughChargingKcalPerMol({ type, shapeA }: Species): number {
  let total = 0;
  for (const [a, first] of type.atoms.entries()) {
    for (const [b, second] of type.atoms.entries()) {
      const r2 = norm(subtract(vectorAt(shapeA, a), vectorAt(shapeA, b))) ** 2;
      total +=
        (first.charge * second.charge) / Math.sqrt(r2 + BORN_RADIUS_A ** 2 * Math.exp(-r2 / (4 * BORN_RADIUS_A ** 2)));
    }
  }
  return (LAMMPS.coulombKcalAPerMol * Math.abs(total)) / 2;
}

export function statesOf({ solute, conditions, solutionVolumeA3, solventVolumeA3 }: Recipe): Coupling[] {
  // In a linear response the whole gap has a variance of 2ΔG/kT.
  const spread = Math.sqrt(
    (2 * roughChargingKcalPerMol(solute)) / (BOLTZMANN_KCAL_PER_MOL_K * conditions.temperatureK),
  );
  const chargeSteps = Math.min(MOST_STEPS, Math.ceil(spread / GAP_SPREAD));
  const coreSteps = Math.min(MOST_STEPS, Math.round(3 + Math.sqrt(solutionVolumeA3 - solventVolumeA3) / 2.2));
  const alongPath = (step: number) => {
    const place = (step / coreSteps) * (LENNARD_JONES_PATH.length - 1);
    const [from, to = 1] = LENNARD_JONES_PATH.slice(Math.floor(place));
    return Number((from + (place % 1) * (to - from)).toFixed(4));
  };
  return [
    ...Array.from({ length: coreSteps + 1 }, (_, step) => ({ charge: 0, lennardJones: alongPath(step) })),
    ...Array.from({ length: chargeSteps }, (_, step) => ({ charge: (step + 1) / chargeSteps, lennardJones: 1 })),
  ];
}
