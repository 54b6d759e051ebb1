// Predictions of the learned model for compounds, sources and classes that were left out of its fit.
import { groupBy, minBy } from "../../core/collections.js";
import { dot } from "../learned/cholesky.js";
import type { Estimate } from "../learned/learner.js";
import type { Example, TrainingSet } from "./examples.js";
import { estimateUnseen, fitErrorModel } from "./fit-learner.js";

/** Runs a named step, or finds its result saved. */
export type Step = <Value>(name: string, compute: () => Value | Promise<Value>) => Promise<Value>;

/** With y = 100 ln CCS, and its uncertainty in percent. */
export interface Validated extends Estimate {
  readonly sigma: number;
  /** With the most like compound of the other folds. */
  readonly similarity: number;
}

const FEWEST_ROWS = 10;
/** Each fit takes long, so sources and classes are left out in at most this many groups. */
const MOST_GROUPS = { source: 5, class: 5 };

async function leaveOut(name: string, groups: readonly (readonly Example[])[], set: TrainingSet, step: Step) {
  const found = new Map<Example, Estimate>();
  for (const [index, group] of groups.entries()) {
    const estimates = await step(`${name} ${index + 1} of ${groups.length}`, () =>
      estimateUnseen(group, set, FEWEST_ROWS),
    );
    for (const [row, estimate] of estimates?.entries() ?? []) found.set(group[row], estimate);
  }
  return found;
}

/** The error model of each fold is fitted to the other folds too. */
export async function validateByCompound(set: TrainingSet, foldOf: (example: Example) => number, step: Step) {
  const folds = [...groupBy(set.examples, foldOf)].sort(([a], [b]) => a - b).map(([, group]) => group);
  const found = [...(await leaveOut("fold", folds, set, step))];
  const errorModelOf = (some: typeof found) =>
    fitErrorModel(
      some.map(([, { errorSigns }]) => errorSigns),
      some.map(([example, { y }]) => y - example.y),
    );
  const models = folds.map((_, fold) => errorModelOf(found.filter(([example]) => foldOf(example) !== fold)));
  const moleculeOf = ({ anchor }: Example) => set.anchors.ions[anchor].molecule;
  const foldsOfMolecules = new Map(set.examples.map((example) => [moleculeOf(example), foldOf(example)]));
  const similarities = set.anchors.molecules.map((molecule, own) =>
    set.kernel.similarity(molecule, (other) => foldsOfMolecules.get(other) !== foldsOfMolecules.get(own)),
  );
  const validated = new Map(
    found.map(([example, estimate]): [Example, Validated] => [
      example,
      {
        ...estimate,
        similarity: similarities[moleculeOf(example)],
        sigma: Math.exp(dot(models[foldOf(example)], estimate.errorSigns)),
      },
    ]),
  );
  return { validated, errorModel: errorModelOf(found) };
}

/** The compounds of a group are left out with it, even where others have measured them. */
export function validateByGroup(kind: keyof typeof MOST_GROUPS, set: TrainingSet, step: Step) {
  const members = [...groupBy(set.examples, (example) => example[kind]).values()].sort((a, b) => b.length - a.length);
  const groups = members.slice(0, MOST_GROUPS[kind]).map((group) => [...group]);
  for (const group of members.slice(MOST_GROUPS[kind])) minBy(groups, ({ length }) => length)?.push(...group);
  return leaveOut(kind, groups, set, step);
}
