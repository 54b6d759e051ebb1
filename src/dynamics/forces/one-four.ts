// The pair energy between the two ends of CHARMM's dihedrals, with no switch and no cutoff.
import { InputError } from "../../core/errors.js";
import { lennardJones, powerTerms } from "../../pair-laws/lennard-jones.js";
import { UNSWITCHED } from "../../pair-laws/switching.js";
import type { Part } from "../part.js";
import type { Simulation } from "../simulation.js";
import type { World } from "../world.js";
import { coulombConstantOf, type LawForces, lawForcesIn } from "./law-forces.js";
import { listedKernel } from "./listed.js";
import { coulombShapeIn, isCharmm } from "./pair-options.js";
import { UNSCREENED } from "./screening.js";
import { specialPairLaw, specialPairWidth } from "./special-pairs.js";

/** The square of a cutoff that no pair reaches. */
const EVERYWHERE = 1e300;

export interface EndLaws {
  readonly pair: LawForces;
  readonly coulombConstant: number;
  readonly isShifted: boolean;
}

export function endLawsOf(simulation: Simulation, style: string): EndLaws {
  const [pair, second] = lawForcesIn(simulation.pair).filter(({ options }) => isCharmm(options));
  if (!pair || second)
    throw new InputError(`${style} with a weight above 0 needs one CHARMM pair style, for its 1-4 coefficients`);
  const { lj, coulomb } = simulation.world.topology.special;
  if (lj[2] !== 0 || coulomb[2] !== 0)
    throw new InputError(`${style} with a weight above 0 needs special_bonds charmm, or 1-4 pairs would count twice`);
  const isShifted = style.endsWith("fsw");
  if (isShifted && pair.options.switching?.kind === "charmm")
    throw new InputError(`${style} does not go with the pair style ${pair.style}; use dihedral_style charmm`);
  return { pair, coulombConstant: coulombConstantOf(simulation), isShifted };
}

/** `ends` has two rows for each of the `weights`. */
export function endPairs(world: World, laws: EndLaws, ends: readonly number[], weights: readonly number[]): Part {
  const { pair, coulombConstant, isShifted } = laws;
  const { type } = world.atoms;
  const charge = pair.coulomb && world.atoms.real("charge");
  const product = (pair.options.switching?.from ?? 0) * (pair.options.cutoff ?? 0);
  const [known, coefficients] = [new Map<string, number>(), [] as number[]];
  const types = weights.map((weight, term) => {
    const [i, j] = [ends[2 * term], ends[2 * term + 1]];
    const charges = charge ? coulombConstant * charge[i] * charge[j] : 0;
    const key = `${type[i]} ${type[j]} ${weight} ${charges}`;
    if (!known.has(key)) {
      known.set(key, known.size);
      const { epsilon14, sigma14 } = pair.coefficientsOf(type[i], type[j]);
      const [c12, c6] = powerTerms({ epsilon: weight * epsilon14, sigma: sigma14 });
      const offset = isShifted ? c12 / product ** 6 - c6 / product ** 3 : 0;
      coefficients.push(c12, c6, offset, EVERYWHERE, charges, weight, EVERYWHERE);
    }
    return known.get(key) as number;
  });
  const shape = isShifted && pair.coulomb?.shiftsForce ? coulombShapeIn(pair.options) : undefined;
  const forms = { ...UNSCREENED, ...UNSWITCHED, coulombShape: shape?.coulombShape ?? [0, 0, 0, 0, 0] };
  const terms = { source: 0, rows: ends, types, coefficients };
  return {
    style: "1-4 pairs",
    js: () => listedKernel(world, terms, specialPairLaw(lennardJones, forms), specialPairWidth(lennardJones)),
    native: () => ({ kind: "special pairs", settings: { ...terms, ...forms } }),
  };
}
