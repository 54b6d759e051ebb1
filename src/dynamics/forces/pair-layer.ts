// One neighbour list, with its kernel and its special pairs. A pair style is one layer, or two for four-site water.
import type { PairLaw } from "../../pair-laws/law.js";
import { asText } from "../engine/members.js";
import type { Part, Signal } from "../part.js";
import type { World } from "../world.js";
import { type AdaptedPlaces, withAdapted } from "./adapted.js";
import { listedKernel } from "./listed.js";
import { PairKernel, type PairSettings } from "./pair-kernel.js";
import type { PairOptions } from "./pair-options.js";
import { fitSmoothPart } from "./screening.js";
import { findSpecialPairs, type PairLaws, specialPairLaw, specialPairWidth } from "./special-pairs.js";

export type NativePairSettings = Omit<PairSettings, "coefficients" | "coulombShape" | "idlePairs"> & {
  readonly coefficients: Float64Array<ArrayBuffer>;
  readonly smoothPart: number[];
  readonly law?: number[];
};

export interface Layer {
  readonly pairs: Part;
  readonly specials: Part;
}

/** Lennard-Jones goes unnamed, because restart files hold a digest of these settings. */
const nameOf = (law: PairLaw) =>
  law.isTwelveSix ? undefined : { law: asText(law.name), ...(law.pieces && { pieces: law.pieces() }) };

export function pairLayer(
  world: World,
  style: string,
  law: PairLaw,
  laws: PairLaws,
  { special, adapted }: Pick<PairOptions, "special"> & { adapted?: AdaptedPlaces & { signals: Signal[] } } = {},
): Layer {
  const { terms, adaptedTerms, ...lists } = findSpecialPairs(world, law, laws, special, adapted);
  const settings = { ...laws, ...lists };
  const { alpha, polynomial, twoOverRootPi, switchForm, switchTerms, coulombShape } = laws;
  // The order of the settings is part of the digest.
  const screening = alpha > 0 ? { polynomial, twoOverRootPi, alpha } : { alpha, polynomial, twoOverRootPi };
  const { signals, ...places } = adapted ?? {};
  const pairs: Part = {
    style,
    signals,
    js: (input) => withAdapted(new PairKernel(world, law, settings), settings.coefficients, adapted, input.signals),
    native: () => ({
      kind: "pairs",
      settings: { ...settings, smoothPart: fitSmoothPart(alpha, laws.coulombCutoff), ...nameOf(law), ...places },
    }),
    // The GPU.js kernel has Lennard-Jones alone, and no switches.
    gpu:
      switchForm === 0 && law.isTwelveSix && !adapted
        ? async (_, giveUp = () => {}) => (await import("./gpu-pair.js")).gpuPairKernel(world, settings, giveUp)
        : undefined,
  };
  const specials: Part = {
    style: "special pairs",
    signals,
    js(input) {
      const kernel = listedKernel(world, terms, specialPairLaw(law, laws), specialPairWidth(law));
      return withAdapted(kernel, terms.coefficients, adaptedTerms, input.signals);
    },
    native: () => ({
      kind: "special pairs",
      settings: {
        ...{ ...terms, ...screening, switchForm, switchTerms, ...nameOf(law) },
        ...{ ...(coulombShape && { coulombShape }), ...adaptedTerms },
      },
    }),
  };
  return { pairs, specials };
}
