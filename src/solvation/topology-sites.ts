// From a topology to ERmod's species and sites.

import { InputError, quote } from "../core/errors.js";
import { didYouMean } from "../core/options.js";
import { atomTypesOf, type MolecularTopology } from "../dynamics/molecular/model.js";
import type { LjTable, Site } from "../formats/ermod/ermod-sites.js";
import {
  type AtomType,
  type LjParameters,
  type MixingRules,
  pairKey,
  type TopologyAtom,
} from "../formats/topologies/atom-types.js";
import { combineAsGromacs } from "../pair-laws/mixing.js";
import { KJ_PER_KCAL } from "./constants.js";
import { inAngstrom } from "./gromacs-settings.js";

export interface NamedSpecies {
  readonly name: string;
  readonly molecules: number;
  readonly sites: readonly Site[];
}

/** Every pair of types, for a topology with pairs that follow no rule. */
function pairTable({ combinationRule, pairOverrides }: MixingRules, types: readonly AtomType[]): LjTable {
  const sigmaAndEpsilon = (a: AtomType, b: AtomType): LjParameters => {
    const [first, second] =
      pairOverrides.get(pairKey(a.name, b.name)) ?? combineAsGromacs(combinationRule, a.lennardJones, b.lennardJones);
    if (first < 0 || second < 0 || (combinationRule === 1 && (first === 0) !== (second === 0))) {
      throw new InputError(
        `the pair ${a.name} and ${b.name} has only one of the two Lennard-Jones terms, which σ and ε cannot express`,
        a.at,
      );
    }
    return combinationRule !== 1 || first === 0
      ? [first, second]
      : [(second / first) ** (1 / 6), first ** 2 / (4 * second)];
  };
  const pairs = types.map((a) => types.map((b) => sigmaAndEpsilon(a, b)));
  return {
    sigmasA: pairs.map((row) => row.map(([sigma]) => inAngstrom(sigma))),
    epsilonsKcalPerMol: pairs.map((row) => row.map(([, epsilon]) => epsilon / KJ_PER_KCAL)),
  };
}

/** The index of the first of the solute's lines in `molecules`. */
function findSolute({ molecules }: MolecularTopology, names: readonly string[], file: string): number {
  const listed = molecules.map(({ type }) => type.name);
  const search = (fold: (name: string) => string) =>
    listed.findIndex((_, first) => names.every((name, i) => fold(listed[first + i] ?? "") === fold(name)));
  const exact = search((name) => name);
  const first = exact >= 0 ? exact : search((name) => name.toLowerCase());
  if (first < 0 || names.length === 0) {
    const what = names.length > 1 ? "adjacent molecules" : "molecule";
    throw new InputError(
      `the topology has no ${what} ${quote(names.join(", "))} (it lists ${listed.join(", ")})${didYouMean(names[0] ?? "", listed)}`,
      { file },
    );
  }
  return first;
}

export function speciesOfTopology(topology: MolecularTopology, soluteNames: readonly string[], file: string) {
  const { molecules, combinationRule, pairOverrides } = topology;
  const types = atomTypesOf(molecules);
  const hasTable = types.some((a) => types.some((b) => pairOverrides.has(pairKey(a.name, b.name))));
  const unfit = hasTable
    ? undefined
    : types.find(
        ({ lennardJones: [first, second] }) =>
          first < 0 || second < 0 || (combinationRule === 1 && first === 0 && second > 0),
      );
  if (unfit)
    throw new InputError(
      `the type ${unfit.name} has a repulsion without a dispersion, which σ and ε cannot express`,
      unfit.at,
    );
  const siteOf = ({ type, name, charge, massU }: TopologyAtom): Site => {
    const lennardJones = hasTable
      ? ([types.indexOf(type) + 1, 0] as const)
      : ([type.lennardJones[1], type.lennardJones[0]] as const);
    return { massU, type: type.name, name, charge, lennardJones };
  };
  const species: NamedSpecies[] = molecules.map(({ type, count }) => ({
    name: type.name,
    molecules: count,
    sites: type.atoms.map(siteOf),
  }));

  const soluteIndex = findSolute(topology, soluteNames, file);
  if (soluteNames.length > 1) {
    const parts = species.slice(soluteIndex, soluteIndex + soluteNames.length);
    const sites = parts.flatMap((part) => Array.from({ length: part.molecules }, () => part.sites).flat());
    species.splice(soluteIndex, parts.length, { name: parts.map(({ name }) => name).join("+"), molecules: 1, sites });
  }
  return {
    species,
    soluteIndex,
    table: hasTable ? pairTable(topology, types) : undefined,
    keys: {
      ljformat: hasTable ? 5 : combinationRule === 1 ? 4 : 2,
      cmbrule: Number(combinationRule !== 2),
    },
  };
}
