// The runs that a free energy needs, and what tells one calculation from another.

import { resolveSeed } from "../backend/choose.js";
import { InputError } from "../core/errors.js";
import { checkOptions } from "../core/option-table.js";
import { checkNumber } from "../core/options.js";
import { pairCoefficients } from "../dynamics/molecular/lennard-jones.js";
import { atomTypesOf, chargeOf } from "../dynamics/molecular/model.js";
import { digestOf } from "../jobs/identity.js";
import { uncorrectedWarning, whyUnfitted } from "./correction.js";
import { withMassesFor } from "./masses.js";
import { type MethodOptions, SOLVATION_RUN_OPTIONS, type SolvationRunOptions } from "./options.js";
import { type Conditions, type Mixture, type Recipe, readRecipe, solutionOf, totalCharge } from "./recipe.js";
import type { Equilibration } from "./sampler.js";
import { USUAL_CACHE_LIMIT_MB } from "./solvent-cache-files.js";
import type { Schedule } from "./stored-run.js";

/** Each starts from another structure of the lone solute, so that slow changes of shape show in the error bar. */
export const SOLUTION_RUNS = 5;
export const SOLUTION_BLOCKS = 10;
export const REFERENCE_BLOCKS = 5;
const FRAME_SPACING_PS = { solution: 0.1, solvent: 0.5, solute: 0.4 };
/** Bins that a block leaves empty bias its free energy upward, so a short solution takes its frames closer together. */
const SHORT_SOLUTION = { frames: 2500, leastSpacingPs: 0.02, warnedBelowPs: 100 };
const FRAMES_PER_FILE = { solution: 100, solvent: 20, solute: 1000 };

/** All that the dynamics sees of a mixture, without the names of files. */
export function essenceOf({ rules, components, volumeA3 }: Mixture) {
  const types = atomTypesOf(components);
  return [
    volumeA3,
    types.map((a) => types.map((b) => pairCoefficients(rules, a, b))),
    components.map(({ type, model, count, shapeA }) => [
      type.atoms.map((atom) => [types.indexOf(atom.type), atom.charge, atom.massU]),
      model,
      count,
      [...shapeA],
    ]),
  ];
}

export function ionWarnings({ solute }: Recipe): string[] {
  const charge = Math.round(chargeOf(solute));
  const convention = "is for a uniform neutralising background, and leaves out the potential of the solvent's surface";
  return charge === 0 ? [] : [`the solute has a charge of ${charge}: its free energy ${convention}`];
}

/** Counter-ions would be a solvent of one molecule. The self energy stands for the neutralising background instead. */
export async function readRunRecipe(options: MethodOptions, isCompact = false): Promise<Recipe> {
  const timestepFs = checkNumber(options.timestepFs ?? 4, "the time step", { min: 0.1, max: 4 });
  const recipe = await readRecipe(options, timestepFs, false, isCompact);
  const charge = totalCharge(recipe.solvents);
  if (Math.abs(charge) > 0.5)
    throw new InputError(`the solvent in this box has a charge of ${charge.toFixed(2)}; it must be neutral`);
  return recipe;
}

export const stepsIn = (ps: number, { timestepFs }: Conditions) => Math.round((1000 * ps) / timestepFs);

export function equilibrationOf(ps: number, conditions: Conditions): Equilibration {
  checkNumber(ps, "the picoseconds of equilibration", { min: 1, max: 1e6 });
  const [heatSteps, densitySteps, equilibrationSteps] = [0.05, 0.35, 0.6].map((share) =>
    stepsIn(share * ps, conditions),
  );
  return { heatSteps, densitySteps, equilibrationSteps };
}

export const slowed = (mixture: Mixture, { timestepFs }: Conditions): Mixture => ({
  ...mixture,
  components: mixture.components.map((one) => withMassesFor(timestepFs, one)),
});

/** What the error bar does not cover. */
function doubtsAbout(recipe: Recipe, solutionPs: number): string[] {
  const why = whyUnfitted(recipe);
  return [
    why !== undefined && uncorrectedWarning(why),
    solutionPs < SHORT_SOLUTION.warnedBelowPs &&
      `${solutionPs} ps of the solution bias the free energy upward, perhaps by more than its error`,
  ].filter((text) => text !== false);
}

export type SolvationPlan = Awaited<ReturnType<typeof planSolvation>>;

export async function planSolvation(options: SolvationRunOptions) {
  checkOptions(options, SOLVATION_RUN_OPTIONS);
  const seed = resolveSeed(options);
  const cacheLimitMb = checkNumber(options.cacheLimitMb ?? USUAL_CACHE_LIMIT_MB, "the limit of the cache", { min: 0 });
  const insertions = checkNumber(options.insertionsPerFrame ?? 500, "the insertions in a frame", {
    integer: true,
    min: 1,
    max: 1e6,
  });
  const recipe = await readRunRecipe(options);
  const { rules, solute, solvents, conditions } = recipe;
  const steps = (ps: number) => stepsIn(ps, conditions);
  const equilibration = equilibrationOf(options.equilibrationPs ?? (recipe.water ? 20 : 100), conditions);
  const schedule = (run: keyof typeof FRAME_SPACING_PS, ps: number, multiple: number, runs = 1): Schedule => {
    const usual = FRAME_SPACING_PS[run];
    checkNumber(ps, `the picoseconds of the ${run}`, { min: usual * multiple * runs, max: 1e6 });
    const closer = run === "solution" ? Math.max(SHORT_SOLUTION.leastSpacingPs, ps / SHORT_SOLUTION.frames) : usual;
    const interval = steps(Math.min(usual, closer));
    return {
      ...equilibration,
      frames: multiple * Math.round(steps(ps) / interval / multiple / runs),
      interval,
      framesPerFile: FRAMES_PER_FILE[run],
    };
  };
  const { solutionPs = 500 } = options;
  const schedules = {
    solution: schedule("solution", solutionPs, SOLUTION_BLOCKS / SOLUTION_RUNS, SOLUTION_RUNS),
    solvent: schedule("solvent", options.solventPs ?? 300, REFERENCE_BLOCKS),
    solute: schedule("solute", options.solutePs ?? 2000, SOLUTION_RUNS),
  };

  const mixtures = {
    solution: slowed(solutionOf(recipe), conditions),
    solvent: slowed({ rules, components: solvents, volumeA3: recipe.solventVolumeA3 }, conditions),
    solute: slowed({ rules, components: [solute] }, conditions),
  };
  return {
    ...{ recipe, seed, insertions, schedules, mixtures, cacheLimitMb },
    identity: digestOf([
      essenceOf(mixtures.solution),
      conditions,
      schedules,
      insertions,
      seed,
      ...(recipe.isRigid ? ["rigid"] : []),
    ]),
    solventIdentity: digestOf([essenceOf(mixtures.solvent), conditions, schedules.solvent, seed]),
    warnings: [...recipe.warnings, ...ionWarnings(recipe), ...doubtsAbout(recipe, solutionPs)],
  };
}
