// What an alchemical calculation runs, and what tells it from another. Its target error is no part of that, so that a
// finished calculation can be taken further.
import { resolveSeed } from "../../backend/choose.js";
import { checkOptions } from "../../core/option-table.js";
import { checkNumber } from "../../core/options.js";
import { digestOf } from "../../jobs/identity.js";
import { ALCHEMICAL_OPTIONS, type AlchemicalOptions } from "../options.js";
import { solutionOf } from "../recipe.js";
import { equilibrationOf, essenceOf, ionWarnings, readRunRecipe, slowed, stepsIn } from "../solvation-plan.js";
import { statesOf } from "./states.js";

const FRAME_SPACING_PS = 0.2;
/** Windows are saved, and grow, by this many frames. */
export const SEGMENT_FRAMES = 50;
export const PILOT_SEGMENTS = 2;

export type AlchemicalPlan = Awaited<ReturnType<typeof planAlchemy>>;

export async function planAlchemy(options: AlchemicalOptions) {
  checkOptions(options, ALCHEMICAL_OPTIONS);
  const seed = resolveSeed(options);
  const errorKcalPerMol = checkNumber(options.errorKcalPerMol ?? 0.3, "the target error", { min: 0.001 });
  const maxPs = checkNumber(options.maxPs ?? 20_000, "the most picoseconds", { min: 1, max: 1e6 });
  const recipe = await readRunRecipe(options, true);
  const { conditions } = recipe;
  const schedule = {
    ...equilibrationOf(options.equilibrationPs ?? (recipe.water ? 10 : 50), conditions),
    interval: stepsIn(FRAME_SPACING_PS, conditions),
    framesPerFile: SEGMENT_FRAMES,
  };
  const [solution, states] = [slowed(solutionOf(recipe), conditions), statesOf(recipe)];
  const segmentPs = (SEGMENT_FRAMES * schedule.interval * conditions.timestepFs) / 1000;
  return {
    ...{ recipe, solution, states, schedule, seed, errorKcalPerMol, segmentPs },
    mostSegments: Math.floor(maxPs / segmentPs),
    identity: digestOf(["alchemical", essenceOf(solution), conditions, states, schedule, seed, recipe.isRigid]),
    warnings: [...recipe.warnings, ...ionWarnings(recipe)],
  };
}
