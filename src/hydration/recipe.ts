// What goes into the box, and under which conditions. All is checked here, before any long work.

import { DALTON_KG } from "../core/constants.js";
import { InputError } from "../core/errors.js";
import { checkChoice, checkNumber } from "../core/options.js";
import { sum } from "../core/statistics.js";
import { withHeldBonds } from "../dynamics/molecular/build.js";
import { pairCoefficients } from "../dynamics/molecular/lennard-jones.js";
import {
  atomCountOf,
  atomTypesOf,
  chargeOf,
  chargeWarnings,
  type MolecularTopology,
} from "../dynamics/molecular/model.js";
import type { Part } from "../dynamics/part.js";
import type { MixingRules } from "../formats/topologies/atom-types.js";
import { ion, type WaterName } from "./built-in.js";
import { type Ingredients, readIngredients } from "./ingredients.js";
import { type RecipeOptions, VDW_MODIFIERS } from "./options.js";
import { type Component, diameterA, liquidVolumeA3, reachA } from "./species.js";

export interface Conditions {
  readonly cutoffA: number;
  readonly temperatureK: number;
  readonly pressureAtm: number;
  readonly timestepFs: number;
  /** CHARMM's way, in place of the potential switch and the long-range correction. */
  readonly switchesForce?: true;
}

/** Molecules in their order, and the volume that they should take up. Without one they are in a vacuum. */
export interface Mixture {
  readonly rules: MixingRules;
  readonly components: readonly Component[];
  readonly volumeA3?: number;
  /** The first molecule does not move. */
  readonly isRigid?: boolean;
  /** Besides those of the molecules. */
  readonly moreForces?: readonly Part[];
}

export interface Recipe {
  readonly conditions: Conditions;
  readonly rules: MixingRules;
  readonly solute: Component;
  readonly ions: readonly Component[];
  readonly solvents: readonly Component[];
  /** If the solvent is one of ours. */
  readonly water?: WaterName;
  readonly isRigid: boolean;
  readonly solventVolumeA3: number;
  readonly solutionVolumeA3: number;
  readonly warnings: readonly string[];
}

/** 500 waters. Larger boxes come in steps, so that solutes of like size share a run of the pure solvent. */
const LEAST_VOLUME_A3 = 15_000;
const VOLUME_STEP = 1.3;
const LEAST_SOLVENT_MOLECULES = 100;
/** The box breathes, and its density is at first only an estimate. */
const BOX_MARGIN = 1.08;
const COMPACT_MARGIN = 1.03;
const MOST_ATOMS = 2_000_000;
/** Solvent must fit between the solute and its images. */
const LEAST_GAP_A = 4;

function solventVolume(
  { solute, solvents, solventVolumeA3 }: Ingredients,
  cutoffA: number,
  boxA: number | undefined,
  isCompact: boolean,
  warnings: string[],
) {
  const [leastEdge, roomyEdge] = [2 * BOX_MARGIN * cutoffA, cutoffA + Math.max(...[solute, ...solvents].map(reachA))];
  if (boxA === undefined) {
    const ofMolecules = (LEAST_SOLVENT_MOLECULES * solventVolumeA3) / sum(solvents.map(({ count }) => count));
    // An ion feels its images from far, so it keeps the larger box.
    if (isCompact && Math.abs(chargeOf(solute)) < 0.5)
      return Math.max((COMPACT_MARGIN * leastEdge) ** 3, roomyEdge ** 3, ofMolecules);
    const needed = Math.max(LEAST_VOLUME_A3, (1.1 * leastEdge) ** 3, roomyEdge ** 3, ofMolecules);
    return LEAST_VOLUME_A3 * VOLUME_STEP ** Math.ceil(Math.log(needed / LEAST_VOLUME_A3) / Math.log(VOLUME_STEP));
  }
  const atLeast = (edge: number) => `${(Math.ceil(10 * edge - 1e-9) / 10).toFixed(1)} Å`;
  if (checkNumber(boxA, "the edge of the box", { above: 0 }) < leastEdge - 1e-9)
    throw new InputError(
      `a box of ${boxA} Å is too small for a cut-off of ${cutoffA} Å; it needs ${atLeast(leastEdge)}`,
    );
  const tightEdge = LEAST_GAP_A + Math.max(...[solute, ...solvents].map(diameterA));
  if (boxA < tightEdge)
    throw new InputError(`a box of ${boxA} Å is too small for its molecules; it needs ${atLeast(tightEdge)}`);
  if (boxA < roomyEdge)
    warnings.push(
      `in a box of ${boxA} Å a molecule can come within the cut-off of its own image; ${atLeast(roomyEdge)} avoids that`,
    );
  return boxA ** 3;
}

export const totalCharge = (components: readonly Component[]) =>
  sum(components.map((one) => one.count * chargeOf(one)));

export const atomsOf = (components: readonly Component[]) => atomCountOf({ molecules: components });

export function densityGPerCm3(components: readonly Component[], volumeA3: number): number {
  const massU = sum(components.map(({ type, count }) => count * sum(type.atoms.map((atom) => atom.massU))));
  return (massU * DALTON_KG * 1e27) / volumeA3;
}

/** The topology that the dynamics takes. */
export function topologyOf({ rules, components }: Mixture): MolecularTopology {
  return { combinationRule: rules.combinationRule, pairOverrides: rules.pairOverrides, molecules: components };
}

/** A CHARMM force field is fitted with its own water, a force switch from 10 to 12 Å and no long-range correction. */
function charmmWarnings({ isCharmm, water }: Ingredients, { switchesForce, cutoffA }: Conditions): string[] {
  const others = [
    water && water !== "tip3p-charmm" && `${water} for tip3p-charmm`,
    switchesForce ? cutoffA !== 12 && `a cut-off of ${cutoffA} Å for 12` : "the potential switch for the force switch",
  ].filter(Boolean);
  return isCharmm && others.length > 0
    ? [`the solute's CHARMM force field is not run as it is meant to be: it has ${others.join(", and ")}`]
    : [];
}

/** `isCompact`: no run of the pure solvent is shared, so the box and the cut-off are by default as small as is sound. */
export async function readRecipe(
  options: RecipeOptions,
  timestepFs: number,
  counterIons: boolean,
  isCompact = false,
): Promise<Recipe> {
  const ingredients = await readIngredients(options);
  const modifier = options.vdwModifier ?? (ingredients.isCharmm ? "force-switch" : "potential-switch");
  const switchesForce =
    checkChoice(modifier, "the Lennard-Jones modifier", VDW_MODIFIERS) === "force-switch" || undefined;
  const conditions = {
    cutoffA: checkNumber(options.cutoffA ?? (switchesForce ? 12 : isCompact ? 8 : 10), "the cut-off", {
      min: 5,
      max: 30,
    }),
    temperatureK: checkNumber(options.temperatureK ?? 298.15, "the temperature", { min: 50, max: 1000 }),
    pressureAtm: checkNumber(options.pressureAtm ?? 1, "the pressure", { min: 0, max: 20_000 }),
    timestepFs,
    switchesForce,
  };
  const [{ rules, water }, isRigid] = [ingredients, options.rigid === true];
  const warnings = [...ingredients.warnings, ...charmmWarnings(ingredients, conditions)];
  const solventVolumeA3 = solventVolume(ingredients, conditions.cutoffA, options.boxA, isCompact, warnings);
  const held = (one: Component) => ({ ...one, model: withHeldBonds(one.model, "h-bonds") });
  const free = held({ ...ingredients.solute, count: 1 });
  // What stands still needs no bonded terms. Its bonds stay as constraints, only to say how it hangs together.
  const solute = isRigid ? { ...free, model: { ...withHeldBonds(free.model, "all-bonds"), terms: [] } } : free;
  const solvents = ingredients.solvents.map((one) => {
    const count = Math.round((one.count * solventVolumeA3) / ingredients.solventVolumeA3);
    if (count === 0) throw new InputError(`the box is too small to hold one ${one.type.name} at its concentration`);
    return held({ ...one, count });
  });
  checkNumber(atomsOf([solute, ...solvents]), "the number of atoms in the box", { max: MOST_ATOMS });
  // Refuses a pair of types that we cannot run.
  const types = atomTypesOf([solute, ...solvents]);
  for (const a of types) for (const b of types) pairCoefficients(rules, a, b);

  warnings.push(...chargeWarnings([solute, ...solvents]));
  const charge = sum([solute, ...solvents].map((one) => one.count * Math.round(chargeOf(one))));
  const ions = counterIons && charge !== 0 ? [{ ...ion(-Math.sign(charge), rules), count: Math.abs(charge) }] : [];
  const solutionVolumeA3 = solventVolumeA3 + liquidVolumeA3(solute, rules);
  return { conditions, rules, solute, ions, solvents, water, isRigid, solventVolumeA3, solutionVolumeA3, warnings };
}

export function solutionOf({ rules, solute, ions, solvents, solutionVolumeA3, isRigid }: Recipe): Mixture {
  return { rules, components: [solute, ...ions, ...solvents], volumeA3: solutionVolumeA3, isRigid };
}
