// The functional errs upward with the solute's volume, and downward with its attraction to water. This takes both out:
//   Δμ′ = Δμ + a V + b ⟨u⟩ + c
// `npm run bench -- hydration fit` finds the three numbers from FreeSolv's alchemical values.
import { sum } from "../core/statistics.js";
import { A_PER_NM, KJ_PER_KCAL, pairCoefficients } from "../dynamics/molecular/lennard-jones.js";
import { chargeOf, linksOf } from "../dynamics/molecular/model.js";
import type { SolvationFreeEnergy } from "../solvation/free-energy-result.js";
import { WATERS } from "./built-in.js";
import type { Recipe } from "./recipe.js";

export const FIT = {
  perVolume: -0.0173,
  perEnergy: -0.0699,
  constant: 1.23,
  /** The root mean square of what is left, with each solute left out of the fit in turn. */
  errorKcalPerMol: 0.58,
  /** The extremes among the solutes of the fit. */
  mostVolumeA3: 400,
  leastEnergyKcalPerMol: -60,
} as const;

/** How far past those extremes the fit is still taken, with a warning. */
const MOST_EXTRAPOLATION = 1.5;
const CORE_KCAL_PER_MOL = 20;

export interface Correction {
  /** The free energy with the functional's known error taken out; `null` where the fit for that does not hold. */
  readonly correctedFreeEnergyKcalPerMol: number | null;
  /** The root-mean-square error of that fit, for a solute that was not in it. It comes on top of the sampling error. */
  readonly modelErrorKcalPerMol: number | null;
  /** The mean number of solvent molecules that an insertion repels by over 20 kcal/mol, over their number density. */
  readonly excludedVolumeA3: number;
}

/** By its parameters, so that it is known in a user's topology too. */
function isTip3p({ solvents, rules }: Recipe): boolean {
  const [{ type, model }] = solvents;
  if (solvents.length > 1 || model.elements.join("") !== "OHH") return false;
  const [oxygen, hydrogen] = type.atoms.map((atom) => pairCoefficients(rules, atom.type, atom.type));
  const { lennardJones, hydrogenCharge, bondA, baseA } = WATERS.tip3p;
  const lengths = linksOf(model).map((link) => (link.stiffness ? 0 : link.lengthA));
  const ratios = [
    oxygen.sigma / (A_PER_NM * lennardJones[0]),
    oxygen.epsilon / (lennardJones[1] / KJ_PER_KCAL),
    type.atoms[1].charge / hydrogenCharge,
    Math.min(...lengths) / bondA,
    Math.max(...lengths) / baseA,
  ];
  return hydrogen.epsilon === 0 && ratios.every((ratio) => Math.abs(ratio - 1) < 0.002);
}

/** Why the fit does not hold for a calculation, as far as that is known before it runs. */
export function whyUnfitted(recipe: Recipe): string | undefined {
  const { temperatureK, pressureAtm, switchesForce } = recipe.conditions;
  if (!isTip3p(recipe)) return "it is fitted for pure TIP3P water";
  if (Math.round(chargeOf(recipe.solute)) !== 0) return "it is fitted for neutral solutes";
  if (Math.abs(temperatureK - 298.15) > 5 || pressureAtm > 50) return "it is fitted for 298.15 K and 1 atm";
  return switchesForce ? "it is fitted with the long-range correction" : undefined;
}

export const uncorrectedWarning = (why: string) =>
  `there is no corrected value, as ${why}. The error bar leaves out the functional's own error, which in water reaches 3 kcal/mol for a molecule of 20 atoms; --method alchemical has none`;

type Uncorrected = Pick<SolvationFreeEnergy, "freeEnergyKcalPerMol" | "solvationEnergyKcalPerMol" | "distributions">;

/** `volumeA3` is that of the pure solvent. */
export function correct(result: Uncorrected, recipe: Recipe, volumeA3: number): Correction & { warnings: string[] } {
  const { freeEnergyKcalPerMol, solvationEnergyKcalPerMol: energy, distributions } = result;
  const repelled = distributions.flatMap(({ energiesKcalPerMol, referenceCounts }) =>
    referenceCounts.filter((_, bin) => energiesKcalPerMol[bin] > CORE_KCAL_PER_MOL),
  );
  const excludedVolumeA3 = (sum(repelled) * volumeA3) / sum(distributions.map(({ molecules }) => molecules));
  const none = { correctedFreeEnergyKcalPerMol: null, modelErrorKcalPerMol: null, excludedVolumeA3 };
  if (whyUnfitted(recipe)) return { ...none, warnings: [] };
  const reach = Math.max(1, excludedVolumeA3 / FIT.mostVolumeA3, energy / FIT.leastEnergyKcalPerMol);
  const own = `${excludedVolumeA3.toFixed(0)} Å³ and a solvation energy of ${energy.toFixed(0)} kcal/mol`;
  const beyond = `the solute has ${own}, and the fit reaches ${FIT.mostVolumeA3} Å³ and ${FIT.leastEnergyKcalPerMol} kcal/mol`;
  if (reach > MOST_EXTRAPOLATION) return { ...none, warnings: [uncorrectedWarning(beyond)] };
  return {
    correctedFreeEnergyKcalPerMol:
      freeEnergyKcalPerMol + FIT.perVolume * excludedVolumeA3 + FIT.perEnergy * energy + FIT.constant,
    modelErrorKcalPerMol: FIT.errorKcalPerMol * reach ** 2,
    excludedVolumeA3,
    warnings: reach > 1 ? [`the corrected value is extrapolated, and its model error a guess: ${beyond}`] : [],
  };
}
