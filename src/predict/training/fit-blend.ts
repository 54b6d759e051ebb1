// Fits how the physics corrects the learned value, and tests that on the folds of the learned model.
import { groupBy, minBy } from "../../core/collections.js";
import { mean, sum } from "../../core/statistics.js";
import { type Blend, blended, blendedValue, blendWidth, type Parts } from "../blend.js";
import { dot } from "../learned/cholesky.js";
import { Kernel } from "../learned/kernel.js";
import { type Regression, regress } from "../learned/learner.js";
import type { Validated } from "./cross-validate.js";
import { Covariances, type Example, type TrainingSet } from "./examples.js";
import { scaleToCoverage } from "./fit-learner.js";
import { fitProcess } from "./gaussian-process.js";

/** For each measurement that has it, the physics as 100 ln CCS. */
export type Physics = ReadonlyMap<Example, number>;

/** In units of the learned value's uncertainty. */
const HUBER = 1.5;
/** A few dozen ions' worth, so that a small table gives small coefficients. */
const RIDGE = 5;

/** Only the physics is fitted here, and no measurement. */
function fitImitation(physics: readonly (readonly [Example, number])[], set: TrainingSet): Regression {
  const byAnchor = [...groupBy(physics, ([{ anchor }]) => anchor)].sort(([a], [b]) => a - b);
  const targets = byAnchor.map(([, group], anchor) => ({
    y: mean(group.map(([, y]) => y)),
    features: group[0][0].features,
    anchor,
    source: "",
  }));
  const molecules = byAnchor.map(([anchor]) => set.kernel.places[anchor].molecule);
  const ions = byAnchor.map(([anchor], molecule) => ({ ...set.anchors.ions[anchor], molecule }));
  const { trend, weights } = fitProcess(targets, new Covariances(new Kernel({ molecules, ions })));
  const all = set.anchors.ions.map(() => 0);
  for (const [index, [anchor]] of byAnchor.entries()) all[anchor] = Number(weights[index].toFixed(5));
  return { trend, weights: all };
}

/** By a search of a grid, under Huber's loss. The terms are weighted already, so neither needs a coefficient far over 1. */
function fitWeights(rows: readonly (readonly [Example, Parts])[]): Pick<Blend, "coefficients" | "errorScale"> {
  const errorsWith = (trial: readonly number[]) => rows.map(([{ y }, parts]) => blendedValue(trial, parts) - y);
  const huber = (size: number) => (size < HUBER ? size ** 2 : HUBER * (2 * size - HUBER));
  const lossOf = (trial: readonly number[]) =>
    sum(errorsWith(trial).map((error, i) => huber(Math.abs(error) / rows[i][1].sigma))) + RIDGE * dot(trial, trial);
  const steps = Array.from({ length: 16 }, (_, step) => step / 10);
  const grid = steps.flatMap((first) => steps.map((second) => [first, second]));
  const coefficients = minBy(grid, lossOf) ?? [0, 0];
  const widths = rows.map(([, parts]) => blendWidth(parts));
  return { coefficients, errorScale: scaleToCoverage(errorsWith(coefficients), widths) };
}

/** `validate` gives the blend for any physics of these ions, from fits that left their folds out. */
export function fitBlend(
  physics: Physics,
  learned: ReadonlyMap<Example, Validated>,
  set: TrainingSet,
  foldOf: (example: Example) => number,
) {
  const rows = [...physics].filter(([example]) => learned.has(example));
  const folds = [...new Set(rows.map(([example]) => foldOf(example)))];
  const outside = <Row extends readonly [Example, unknown]>(all: readonly Row[], fold: number) =>
    all.filter(([example]) => foldOf(example) !== fold);
  const imitations = new Map(folds.map((fold) => [fold, fitImitation(outside(rows, fold), set)]));
  const partsOf = (example: Example, y: number): Parts => {
    const [own, imitation] = [learned.get(example) as Validated, imitations.get(foldOf(example)) as Regression];
    return {
      learned: own.y,
      sigma: own.sigma,
      physics: y,
      imitation: regress(imitation, example.features, set.kernel.row(set.kernel.places[example.anchor])),
      atoms: sum([...example.ion.composition.values()]),
    };
  };
  const parted = rows.map(([example, y]) => [example, partsOf(example, y)] as const);
  const weights = new Map(folds.map((fold) => [fold, fitWeights(outside(parted, fold))]));
  const validate = (of: Physics) =>
    new Map(
      [...of].flatMap(([example, y]) => {
        const fit = learned.has(example) && weights.get(foldOf(example));
        const parts = fit && partsOf(example, y);
        return fit && parts ? [[example, { ...parts, ...blended(fit, parts) }] as const] : [];
      }),
    );
  return { fit: { imitation: fitImitation(rows, set), ...fitWeights(parted) }, validate };
}
