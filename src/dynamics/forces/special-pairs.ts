// Pairs within three bonds of each other are left out of the neighbour list. Those that still interact, by a special
// factor or through the Ewald sum, are a short list of their own.

import type { PairLaw } from "../../pair-laws/law.js";
import type { Switching } from "../../pair-laws/switching.js";
import type { World } from "../world.js";
import { type AdaptedPlaces, addPlace, noPlaces } from "./adapted.js";
import type { Law } from "./bonded-laws.js";
import { distance } from "./geometry.js";
import type { ListedTerms } from "./listed.js";
import type { PairSettings } from "./pair-kernel.js";
import type { PairOptions } from "./pair-options.js";
import { type Screening, screenedCoulomb } from "./screening.js";

/** The terms and the offset with the factor in them, the square of their cutoff, C·q·q, the Coulomb factor and cutoff². */
export const specialPairWidth = ({ termCount }: PairLaw) => termCount + 5;

export function specialPairLaw(law: PairLaw, laws: Screening & Switching): Law {
  const at = law.termCount;
  return {
    geometry: distance,
    evaluate(r, c) {
      const [own, ownSlope] = r * r < c[at + 1] ? law.evaluate(r, c, 0, laws) : [c[at], 0];
      const [coulomb, coulombSlope] = r * r < c[at + 4] ? screenedCoulomb(laws, r, c[at + 2], c[at + 3]) : [0, 0];
      return { energy: own - c[at] + coulomb, slope: ownSlope + coulombSlope, coulomb };
    },
  };
}

export type PairLaws = Omit<PairSettings, "specials" | "specialStarts">;

export function findSpecialPairs(
  world: World,
  { termCount, linearTerms }: PairLaw,
  laws: PairLaws,
  ownFactors?: PairOptions["special"],
  adapted?: AdaptedPlaces,
): Pick<PairSettings, "specials" | "specialStarts"> & {
  terms: ListedTerms & { coefficients: number[] };
  adaptedTerms?: AdaptedPlaces;
} {
  const { atoms, topology, typeCount } = world;
  const [specials, specialStarts, rows, types, coefficients]: number[][] = [[], [], [], [], []];
  const adaptedTerms = adapted && noPlaces();
  const signalAt = new Map(adapted?.adaptedPlaces.map((place, k) => [place, adapted.adaptedSignals[k]]));
  const result = { specials, specialStarts, adaptedTerms, terms: { source: 0, rows, types, coefficients } };
  if (topology.terms.bond.types.length + topology.excludedIds.length === 0) return result;
  const { starts, partners, distances } = topology.neighborhoods(atoms);
  const charge = laws.coulombCutoff > 0 ? atoms.real("charge") : undefined;
  const { type } = atoms;
  const special = { ...topology.special, ...ownFactors };
  const [ljFactors, coulombFactors] = [special.lj, special.coulomb].map((factors) => [0, ...factors]);
  const known = new Map<string, number>();
  for (let i = 0; i < atoms.count; i++) {
    specialStarts.push(specials.length);
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const j = partners[k];
      const [lj, coulomb] = [ljFactors[distances[k]], coulombFactors[distances[k]]];
      if (lj === 1 && (coulomb === 1 || !charge)) continue;
      if (laws.idlePairs?.[(type[i] - 1) * typeCount + type[j] - 1]) continue;
      specials.push(j);
      const product = charge && (coulomb !== 0 || laws.alpha > 0) ? laws.coulombConstant * charge[i] * charge[j] : 0;
      if (j < i || (lj === 0 && product === 0) || world.isExcluded(i, j)) continue;
      const pair = (termCount + 2) * ((type[i] - 1) * typeCount + type[j] - 1);
      const key = `${pair} ${distances[k]} ${product}`;
      if (!known.has(key)) {
        known.set(key, known.size);
        const [offset, cutoff] = laws.coefficients.subarray(pair + termCount);
        for (let n = 0; adaptedTerms && n <= termCount; n++) {
          const signal = signalAt.get(pair + n);
          if (signal !== undefined)
            addPlace(adaptedTerms, coefficients.length + n, signal, n < linearTerms || n === termCount ? lj : 1);
        }
        coefficients.push(
          ...laws.coefficients.subarray(pair, pair + termCount).map((term, n) => (n < linearTerms ? lj * term : term)),
          lj * offset,
          lj === 0 ? 0 : cutoff ** 2,
          product,
          coulomb,
          product === 0 ? 0 : laws.coulombCutoff ** 2,
        );
      }
      rows.push(i, j);
      types.push(known.get(key) as number);
    }
  }
  specialStarts.push(specials.length);
  return result;
}
