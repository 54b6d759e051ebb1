// The solute and the solvent, read and put under one set of rules.
import { cellVolume } from "../core/cell.js";
import { groupBy } from "../core/collections.js";
import { InputError, quote } from "../core/errors.js";
import { checkKeys } from "../core/options.js";
import { sum } from "../core/statistics.js";
import { atomTypesOf, eachMolecule } from "../dynamics/molecular/model.js";
import { readSystem } from "../dynamics/molecular/read-system.js";
import { topologyWarnings } from "../dynamics/molecular/read-topology.js";
import { type MixingRules, pairKey } from "../formats/topologies/atom-types.js";
import type { TopologyOptions } from "../formats/topologies/topology-options.js";
import { WATER_VOLUME_A3, WATERS, type WaterName, water } from "./built-in.js";
import { type Component, liquidVolumeA3, type Species } from "./species.js";

/** A topology of GROMACS, AMBER or CHARMM, and a structure with the same atoms in the same order: .gro, or any other format that is read. */
export interface MoleculeFiles {
  readonly topology: string;
  readonly structure: string;
}

export interface IngredientOptions extends TopologyOptions {
  /** One molecule. If the topology is a whole solution and no solvent is named, the rest of it is the solvent. */
  readonly solute: MoleculeFiles;
  /** `tip3p` by default, or `tip3p-charmm` for a CHARMM force field. Files hold one molecule, or a box whose composition is kept. */
  readonly solvent?: WaterName | MoleculeFiles;
}

export interface Ingredients {
  readonly rules: MixingRules;
  readonly solute: Species;
  /** The counts give only the ratio. */
  readonly solvents: readonly Component[];
  /** If the solvent is one of ours. */
  readonly water?: WaterName;
  /** Whether the solute has a CHARMM force field. */
  readonly isCharmm?: boolean;
  /** What those counts take up. */
  readonly solventVolumeA3: number;
  readonly warnings: readonly string[];
}

async function readComponents(files: MoleculeFiles, what: string, options: TopologyOptions) {
  checkKeys(files ?? {}, `key of the ${what}`, ["topology", "structure"]);
  if (typeof files?.topology !== "string" || typeof files.structure !== "string")
    throw new InputError(`the ${what} needs both a topology and a structure`);
  const { topology, positionsA, cell, warnings } = await readSystem(files.topology, files.structure, options);
  const components = [...groupBy(eachMolecule(topology), ({ type }) => type).values()].map((copies): Component => {
    const [{ type, model, first }] = copies;
    return { type, model, count: copies.length, shapeA: positionsA.slice(3 * first, 3 * (first + type.atoms.length)) };
  });
  return { rules: topology, components, boxVolumeA3: cell && cellVolume(cell), warnings };
}

/** That of the box if it holds a liquid, and otherwise an estimate. */
function volumeOf(solvents: readonly Component[], rules: MixingRules, boxVolumeA3 = 0): number {
  const estimate = sum(solvents.map((one) => one.count * liquidVolumeA3(one, rules)));
  if (estimate === 0) throw new InputError("the solvent has no Lennard-Jones sites, so it would take up no room");
  const isLiquid = sum(solvents.map(({ count }) => count)) > 1 && Math.abs(Math.log(boxVolumeA3 / estimate)) < 0.3;
  return isLiquid ? boxVolumeA3 : estimate;
}

/** Each molecule's 1-4 pairs already have their own file's factors, so only the rules between molecules must agree. */
function joinRules(first: MixingRules, second: MixingRules, species: readonly Species[], file: string): MixingRules {
  const [own, other] = [first, second].map(({ combinationRule }) => combinationRule);
  if (own !== other) throw new InputError(`the solvent has comb-rule ${other}, and the solute ${own}`, { file });
  const pairOverrides = new Map([...first.pairOverrides, ...second.pairOverrides]);
  const types = atomTypesOf(species);
  for (const a of types) {
    for (const b of types) {
      const key = pairKey(a.name, b.name);
      const given = pairOverrides.get(key)?.join();
      const hasTwin = types.some(
        ({ name, lennardJones }) => name === a.name && lennardJones.join() !== a.lennardJones.join(),
      );
      if (given && (hasTwin || (first.pairOverrides.get(key)?.join() ?? given) !== given))
        throw new InputError(`the solute's and the solvent's topologies disagree on the pair of types ${key}`, {
          file,
        });
    }
  }
  return { combinationRule: own, pairOverrides };
}

function builtInWater(name: unknown, rules: MixingRules, solute: Species): Omit<Ingredients, "rules" | "solute"> {
  const plain = (text: unknown) =>
    String(text)
      .toLowerCase()
      .replace(/[/_\s-]/g, "");
  const [names, wanted] = [Object.keys(WATERS) as WaterName[], plain(name).replace(/^water$/, "tip3p")];
  const found = names.find((known) => plain(known) === wanted);
  if (!found)
    throw new InputError(
      `the solvent must be ${names.join(", ")}, or a topology and a structure, found ${quote(String(name))}`,
    );
  const isSpecial = atomTypesOf([solute]).some(({ name }) =>
    ["OW", "OT", "HT"].some((oxygen) => rules.pairOverrides.has(pairKey(name, oxygen))),
  );
  return {
    solvents: [{ ...water(found, rules), count: 1 }],
    water: found,
    solventVolumeA3: WATER_VOLUME_A3,
    warnings: isSpecial
      ? [
          "the force field has special pairs of the solute with water, which the built-in water does not use; give the force field's own water as the solvent",
        ]
      : [],
  };
}

export async function readIngredients(options: IngredientOptions): Promise<Ingredients> {
  const ofSolute = await readComponents(options.solute, "solute", options);
  return { ...(await withSolvent(ofSolute, options)), isCharmm: ofSolute.rules.isCharmm };
}

async function withSolvent(
  { rules, components, boxVolumeA3, warnings }: Awaited<ReturnType<typeof readComponents>>,
  options: IngredientOptions,
): Promise<Ingredients> {
  const doubts = [...topologyWarnings([rules]), ...warnings];
  const [solutes, others] = [
    components.filter(({ count }) => count === 1),
    components.filter(({ count }) => count > 1),
  ];
  const listed = (some: readonly Component[]) => some.map(({ count, type }) => `${count} ${type.name}`).join(" + ");
  if (solutes.length !== 1 || (others.length > 0 && options.solvent !== undefined)) {
    const cause = `the solute must be one molecule, but the topology lists ${listed(components)}`;
    throw new InputError(cause, { file: options.solute.topology });
  }
  const [solute] = solutes;
  if (others.length > 0) {
    const solventVolumeA3 = volumeOf(others, rules, (boxVolumeA3 ?? 0) - liquidVolumeA3(solute, rules));
    const warning = `the topology is a solution: ${solute.type.name} is the solute, and a new box is filled with the rest (${listed(others)})`;
    return { rules, solute, solvents: others, solventVolumeA3, warnings: [...doubts, warning] };
  }
  const { solvent = rules.isCharmm ? "tip3p-charmm" : "tip3p" } = options;
  if (typeof solvent !== "object") {
    const builtIn = builtInWater(solvent, rules, solute);
    return { rules, solute, ...builtIn, warnings: [...doubts, ...builtIn.warnings] };
  }
  const given = await readComponents(solvent, "solvent", options);
  return {
    rules: joinRules(rules, given.rules, [solute, ...given.components], solvent.topology),
    solute,
    solvents: given.components,
    solventVolumeA3: volumeOf(given.components, given.rules, given.boxVolumeA3),
    warnings: [...topologyWarnings([rules, given.rules]), ...warnings, ...given.warnings],
  };
}
