// The runs that a free energy needs, and what tells one calculation from another.

import { resolveSeed } from "../backend/choose.js";
import { InputError } from "../core/errors.js";
import { checkOptions } from "../core/option-table.js";
import { checkNumber } from "../core/options.js";
import { pairCoefficients } from "../dynamics/molecular/lennard-jones.js";
import { atomTypesOf, chargeOf } from "../dynamics/molecular/model.js";
import { digestOf } from "../jobs/identity.js";
import { withMassesFor } from "./masses.js";
import { SOLVATION_RUN_OPTIONS, type SolvationRunOptions } from "./options.js";
import { type Mixture, type Recipe, readRecipe, solutionOf, totalCharge } from "./recipe.js";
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
function essenceOf({ rules, components, volumeA3 }: Mixture) {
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

/** Between the volumes of acetamide, which the functional gets right, and toluene. */
const LARGE_SOLUTE_A3 = 150;

/** What the error bar does not cover. */
function doubtsAbout({ solute, solutionVolumeA3, solventVolumeA3 }: Recipe, solutionPs: number): string[] {
  const charge = Math.round(chargeOf(solute));
  return [
    charge !== 0 &&
      `the solute has a charge of ${charge}: its free energy is for a uniform neutralising background, and leaves out the potential of the solvent's surface`,
    solutionVolumeA3 - solventVolumeA3 > LARGE_SOLUTE_A3 &&
      "for a solute this large the functional errs upward, which the error bar does not cover: in water by 1.3 kcal/mol for toluene and 2 for hexane",
    solutionPs < SHORT_SOLUTION.warnedBelowPs &&
      `${solutionPs} ps of the solution bias the free energy upward, perhaps by more than its error`,
  ].filter((text) => text !== false);
}

export type SolvationPlan = Awaited<ReturnType<typeof planSolvation>>;

export async function planSolvation(options: SolvationRunOptions) {
  checkOptions(options, SOLVATION_RUN_OPTIONS);
  const seed = resolveSeed(options);
  const timestepFs = checkNumber(options.timestepFs ?? 4, "the time step", { min: 0.1, max: 4 });
  const insertions = checkNumber(options.insertionsPerFrame ?? 500, "the insertions in a frame", {
    integer: true,
    min: 1,
    max: 1e6,
  });
  // Counter-ions would be a solvent of one molecule. The self energy stands for the neutralising background instead.
  const recipe = await readRecipe(options, timestepFs, false);
  const { rules, solute, solvents, conditions } = recipe;
  if (Math.abs(totalCharge(solvents)) > 0.5)
    throw new InputError(
      `the solvent in this box has a charge of ${totalCharge(solvents).toFixed(2)}; it must be neutral`,
    );

  const steps = (ps: number) => Math.round((1000 * ps) / timestepFs);
  const settling = checkNumber(
    options.equilibrationPs ?? (recipe.water ? 20 : 100),
    "the picoseconds of equilibration",
    { min: 1, max: 1e6 },
  );
  const schedule = (run: keyof typeof FRAME_SPACING_PS, ps: number, multiple: number, runs = 1): Schedule => {
    const usual = FRAME_SPACING_PS[run];
    checkNumber(ps, `the picoseconds of the ${run}`, { min: usual * multiple * runs, max: 1e6 });
    const closer = run === "solution" ? Math.max(SHORT_SOLUTION.leastSpacingPs, ps / SHORT_SOLUTION.frames) : usual;
    const interval = steps(Math.min(usual, closer));
    return {
      heatSteps: steps(0.05 * settling),
      densitySteps: steps(0.35 * settling),
      equilibrationSteps: steps(0.6 * settling),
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

  const slowed = (mixture: Mixture) => ({
    ...mixture,
    components: mixture.components.map((one) => withMassesFor(timestepFs, one)),
  });
  const mixtures = {
    solution: slowed(solutionOf(recipe)),
    solvent: slowed({ rules, components: solvents, volumeA3: recipe.solventVolumeA3 }),
    solute: slowed({ rules, components: [solute] }),
  };
  return {
    ...{ recipe, seed, insertions, schedules, mixtures },
    identity: digestOf([
      essenceOf(mixtures.solution),
      conditions,
      schedules,
      insertions,
      seed,
      ...(recipe.isRigid ? ["rigid"] : []),
    ]),
    solventIdentity: digestOf([essenceOf(mixtures.solvent), conditions, schedules.solvent, seed]),
    warnings: [...recipe.warnings, ...doubtsAbout(recipe, solutionPs)],
  };
}
