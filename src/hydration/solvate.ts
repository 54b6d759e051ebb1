import { chooseBackend, NATIVE_OR_JS, resolveSeed } from "../backend/choose.js";
import { type Cell, cellVolume } from "../core/cell.js";
import { checkOptions, type OptionTable } from "../core/option-table.js";
import { checkNumber } from "../core/options.js";
import { mean, sum } from "../core/statistics.js";
import { chargeOf, eachMolecule } from "../dynamics/molecular/model.js";
import { RECIPE_OPTIONS, type RecipeOptions } from "./options.js";
import { atomsOf, densityGPerCm3, readRecipe, solutionOf, totalCharge } from "./recipe.js";
import { Sampler } from "./sampler.js";

export type { MoleculeFiles } from "./ingredients.js";

/** The solute, the solvent, the conditions, and the length of each stage in steps. */
export interface SolvateOptions extends RecipeOptions {
  /** Adds Na⁺ or Cl⁻ until the box is neutral; true by default. */
  readonly counterIons?: boolean;
  /** 2 by default. Bonds to hydrogen are held. */
  readonly timestepFs?: number;
  /** At constant volume, from 0 K; 1000 by default. */
  readonly heatSteps?: number;
  /** At constant pressure, with strong friction; 5000 by default. */
  readonly densitySteps?: number;
  /** As the snapshots are then taken; 5000 by default. */
  readonly equilibrationSteps?: number;
  /** 200 by default. */
  readonly snapshots?: number;
  /** In steps; 2000 by default. */
  readonly snapshotInterval?: number;
}

/** The whole box at one moment, in Å. */
export interface Snapshot {
  /** x, y, z of each atom. Every molecule is whole, and may stick out of the cell. */
  readonly positionsA: Float64Array;
  readonly cell: Cell;
  /** From the end of the equilibration. */
  readonly timePs: number;
}

/** One molecule: a run of adjacent atoms. */
export interface MoleculeRange {
  readonly name: string;
  readonly role: "solute" | "ion" | "solvent";
  /** From 0. */
  readonly firstAtom: number;
  readonly atoms: number;
  /** Rounded to whole elementary charges. */
  readonly charge: number;
}

/** Snapshots of a solution, and which atoms form its molecules. */
export interface Solvated {
  /** Of all atoms: the solute, the counter-ions, and then the solvent. Virtual sites are left out. */
  readonly elements: readonly string[];
  readonly molecules: readonly MoleculeRange[];
  readonly snapshots: readonly Snapshot[];
  /** The mean over the snapshots. */
  readonly densityGPerCm3: number;
  readonly temperatureK: number;
  readonly seed: number;
  readonly backend: string;
  readonly warnings: readonly string[];
}

const SOLVATE_OPTIONS: OptionTable<SolvateOptions> = {
  ...RECIPE_OPTIONS,
  counterIons: null,
  timestepFs: null,
  heatSteps: null,
  densitySteps: null,
  equilibrationSteps: null,
  snapshots: null,
  snapshotInterval: null,
};
/** Snapshots stay in memory, at 24 bytes an atom. */
const MOST_STORED_ATOMS = 1e8;

async function plan(options: SolvateOptions) {
  checkOptions(options, SOLVATE_OPTIONS);
  const count = (value: number, what: string, min: number) =>
    checkNumber(value, what, { integer: true, min, max: 1e9 });
  const steps = {
    heatSteps: count(options.heatSteps ?? 1000, "the steps of heating", 0),
    densitySteps: count(options.densitySteps ?? 5000, "the steps for the density", 0),
    equilibrationSteps: count(options.equilibrationSteps ?? 5000, "the steps of equilibration", 0),
  };
  const snapshots = count(options.snapshots ?? 200, "the number of snapshots", 1);
  const interval = count(options.snapshotInterval ?? 2000, "the steps between snapshots", 1);
  const timestepFs = checkNumber(options.timestepFs ?? 2, "the time step", { min: 0.1, max: 5 });
  const recipe = await readRecipe(options, timestepFs, options.counterIons ?? true);
  const atoms = atomsOf(solutionOf(recipe).components);
  checkNumber(snapshots, `the number of snapshots of ${atoms} atoms`, { max: Math.floor(MOST_STORED_ATOMS / atoms) });
  return { recipe, steps, snapshots, interval, seed: resolveSeed(options) };
}

/** Reads and checks all that `solvate` would, and runs nothing. */
export async function checkSolvate(options: SolvateOptions): Promise<void> {
  await plan(options);
}

/** Puts a solute in a box of solvent, equilibrates it at constant temperature and pressure, and takes snapshots. */
export async function solvate(options: SolvateOptions): Promise<Solvated> {
  const { recipe, steps, snapshots, interval, seed } = await plan(options);
  const backend = await chooseBackend(options, NATIVE_OR_JS);
  const { conditions, solute, ions } = recipe;
  const mixture = solutionOf(recipe);
  const allSteps = sum(Object.values(steps)) + snapshots * interval;
  let done = 0;
  const onSteps = (more: number, message: string) => {
    done += more;
    options.onProgress?.({ fraction: Math.min(1, done / allSteps), message });
  };
  const sampler = new Sampler(mixture, conditions, "solution", {
    backend,
    seed,
    signal: options.signal,
    onSteps,
  });
  const { frames } = await sampler.sample(await sampler.prepare(steps), snapshots, interval);

  const elements: string[] = [];
  const molecules = mixture.components.flatMap((one) =>
    Array.from({ length: one.count }, (): MoleculeRange => {
      const firstAtom = elements.length;
      for (const symbol of one.model.elements) if (symbol) elements.push(symbol);
      const role = one === solute ? "solute" : ions.includes(one) ? "ion" : "solvent";
      return {
        name: one.type.name,
        role,
        firstAtom,
        atoms: elements.length - firstAtom,
        charge: Math.round(chargeOf(one)) || 0,
      };
    }),
  );
  const isAtom = [...eachMolecule({ molecules: mixture.components })].flatMap(({ model }) =>
    model.elements.map(Boolean),
  );
  const taken = frames.map(({ positionsA, cell }, index) => ({
    positionsA: isAtom.length === elements.length ? positionsA : positionsA.filter((_, k) => isAtom[Math.floor(k / 3)]),
    cell: cell as Cell,
    timePs: ((index + 1) * interval * conditions.timestepFs) / 1000,
  }));
  const charge = totalCharge(mixture.components);
  return {
    elements,
    molecules,
    snapshots: taken,
    densityGPerCm3: mean(taken.map(({ cell }) => densityGPerCm3(mixture.components, cellVolume(cell)))),
    temperatureK: conditions.temperatureK,
    seed,
    backend: backend.name,
    warnings: [
      ...(backend.fallbackNotice ? [backend.fallbackNotice] : []),
      ...recipe.warnings,
      ...(Math.abs(charge) > 0.5
        ? [`the box has a charge of ${charge.toFixed(2)}; a uniform background neutralises it`]
        : []),
    ],
  };
}
