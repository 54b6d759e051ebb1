// From a table of measurements to a model, and to predictions of each row by fits that had not seen its compound.
import { setImmediate } from "node:timers/promises";
import { groupBy } from "../../core/collections.js";
import { InputError } from "../../core/errors.js";
import { checkOptions } from "../../core/option-table.js";
import { checkChoice, checkNumber } from "../../core/options.js";
import { digestOf, provenanceOf } from "../../jobs/identity.js";
import { remembered } from "../../jobs/saved.js";
import { resolveIon } from "../ions/ion.js";
import { monoisotopicMassU } from "../ions/skeleton.js";
import type { Coverage, ModelData } from "../learned/model.js";
import { doubtsAboutRows, doubtsAboutSizes } from "../measurement-doubts.js";
import type { ListedMeasurement } from "../measurements.js";
import { type Step, validateByCompound, validateByGroup } from "./cross-validate.js";
import { dealFolds, type Example, isSetAside, type Measured, prepareExamples } from "./examples.js";
import { fitBlend } from "./fit-blend.js";
import { fitLearner } from "./fit-learner.js";
import { TRAIN_DEFAULTS, TRAIN_OPTIONS, TRAINED_LEVELS, type TrainOptions } from "./options.js";
import { physicsTrainer } from "./train-physics.js";

/** A measurement, and what fits without its compound gave for it. Cross sections are in Å². */
export interface TestedRow extends Omit<ListedMeasurement, "at"> {
  readonly compound?: string;
  readonly isSetAside?: boolean;
  readonly mz?: number;
  readonly similarity?: number;
  /** At the level `fast`. */
  readonly predictedA2?: number;
  readonly uncertaintyA2?: number;
  readonly withoutSourceA2?: number;
  readonly withoutClassA2?: number;
  readonly physicsA2?: number;
  readonly imitationA2?: number;
  readonly embeddedA2?: number;
  readonly embeddedUncertaintyA2?: number;
  readonly xtbPhysicsA2?: number;
  readonly xtbA2?: number;
  readonly xtbUncertaintyA2?: number;
}

const FEWEST_COMPOUNDS = 20;
/** The covariances of so many ions take 800 MB. */
const MOST_ROWS = 20_000;

function coverageOf(examples: readonly Example[]): Coverage {
  const tally = (names: readonly string[]) =>
    Object.fromEntries([...groupBy(names.toSorted(), (name) => name)].map(([name, { length }]) => [name, length]));
  const compounds = [...new Map(examples.map(({ compound, ion }) => [compound, ion.core.elements])).values()];
  const masses = Float64Array.from(examples, ({ ion }) => monoisotopicMassU(ion.composition)).sort();
  return {
    elements: tally(compounds.flatMap((elements) => [...new Set(elements)])),
    adducts: tally(examples.map(({ features }) => features.adduct.label)),
    massRange: [Math.floor(masses[0]), Math.ceil(masses[masses.length - 1])],
    rows: examples.length,
    sources: new Set(examples.map(({ source }) => source)).size,
  };
}

async function resolveRows(table: readonly ListedMeasurement[]) {
  if (table.length > MOST_ROWS)
    throw new InputError(`a model takes at most ${MOST_ROWS} rows, and the table has ${table.length}`);
  const [measured, errors] = [new Map<ListedMeasurement, Measured>(), new Map<ListedMeasurement, string>()];
  for (const row of table) {
    try {
      if (row.error) throw new InputError(row.error);
      checkNumber(row.ccsA2, "the measured CCS in Å²", { min: 10, max: 1e4 });
      measured.set(row, { ...row, ion: await resolveIon(row) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors.set(row, new InputError(error.reason, row.at).message);
    }
  }
  return { measured, errors };
}

const toCcs = (y: number | undefined) => y && Math.exp(y / 100);
const toUncertainty = (value?: { y: number; sigma: number }) => value && (Math.exp(value.y / 100) * value.sigma) / 100;

export async function trainModel(table: readonly ListedMeasurement[], options: TrainOptions = {}) {
  checkOptions(options, TRAIN_OPTIONS);
  const level = checkChoice(options.level ?? TRAIN_DEFAULTS.level, "the level", TRAINED_LEVELS);
  const count = (key: "embeddedIons" | "xtbIons" | "folds", what: string, min: number, max: number) =>
    checkNumber(options[key] ?? TRAIN_DEFAULTS[key], what, { integer: true, min, max });
  const [embeddedIons, xtbIons] = (["embeddedIons", "xtbIons"] as const).map((key) =>
    count(key, "the number of ions", 20, MOST_ROWS),
  );
  const folds = count("folds", "the number of folds", 2, FEWEST_COMPOUNDS);
  const { measured, errors } = await resolveRows(table);
  const set = prepareExamples([...measured.values()]);
  const { examples } = set;
  const compounds = new Set(examples.map(({ compound }) => compound)).size;
  if (compounds < FEWEST_COMPOUNDS) {
    const cause =
      errors.size > 0 ? `; the first failure was ${[...errors.values()][0]}` : "; for a few standards, use --reference";
    throw new InputError(`a model needs ${FEWEST_COMPOUNDS} compounds, but the table has ${compounds}${cause}`);
  }
  const digest = digestOf(
    examples.map((row) => [row.ion.smiles, row.ion.fromCore.label, row.ccsA2, row.source, row.class]),
  );
  const step: Step = async (name, compute) => {
    options.onProgress?.({ fraction: 0, message: name });
    await setImmediate();
    options.signal?.throwIfAborted();
    return remembered(
      options,
      ["train", digest, name],
      () => provenanceOf(["prediction"]),
      async () => compute(),
    );
  };

  const { learner, offsets } = await step("fit to all rows", () => fitLearner(examples, set));
  const foldOf = dealFolds(examples, folds);
  const { validated, errorModel } = await validateByCompound(set, foldOf, step);
  const trainer = physicsTrainer(examples, options);
  const embedded = level === "fast" ? undefined : await trainer.embedded(embeddedIons, offsets);
  const xtb = embedded && level === "xtb" ? await trainer.xtb(Math.min(xtbIons, embeddedIons), embedded) : undefined;
  const blend = embedded && fitBlend(embedded.physics, validated, set, foldOf);
  const [atEmbedded, atXtb] = [embedded, xtb].map((fit) => fit && blend?.validate(fit.physics));
  const withoutSource = options.thorough ? await validateByGroup("source", set, step) : undefined;
  const withoutClass = options.thorough ? await validateByGroup("class", set, step) : undefined;

  const ratios = examples.map((row) => Math.exp(((validated.get(row)?.y ?? row.y) - row.y) / 100));
  const described = examples.map(({ ion, ccsA2 }) => ({
    smiles: ion.smiles,
    ccsA2,
    massU: monoisotopicMassU(ion.composition),
  }));
  for (const doubt of [...doubtsAboutSizes(described), ...doubtsAboutRows(described, ratios)])
    options.onWarning?.(doubt);
  const exampleOf = new Map([...measured.keys()].map((row, index) => [row, examples[index]]));
  const rows = table.map((row): TestedRow => {
    const example = exampleOf.get(row);
    if (!example) return { ...row, error: errors.get(row) };
    const [fast, middle, high] = [validated.get(example), atEmbedded?.get(example), atXtb?.get(example)];
    return {
      ...row,
      adduct: example.ion.label,
      compound: example.compound,
      isSetAside: isSetAside(example.compound),
      mz: example.ion.mz,
      similarity: fast?.similarity,
      predictedA2: toCcs(fast?.y),
      uncertaintyA2: toUncertainty(fast),
      withoutSourceA2: toCcs(withoutSource?.get(example)?.y),
      withoutClassA2: toCcs(withoutClass?.get(example)?.y),
      physicsA2: toCcs(middle?.physics),
      imitationA2: toCcs(middle?.imitation),
      embeddedA2: toCcs(middle?.y),
      embeddedUncertaintyA2: toUncertainty(middle),
      xtbPhysicsA2: toCcs(high?.physics),
      xtbA2: toCcs(high?.y),
      xtbUncertaintyA2: toUncertainty(high),
    };
  });
  const parameters = embedded && { embedded: embedded.parameters, xtb: xtb?.parameters };
  const model: ModelData = {
    coverage: coverageOf(examples),
    errorModel,
    ...(blend && parameters && { blend: { parameters, ...blend.fit } }),
    learner,
    anchors: set.anchors,
  };
  return { model, rows };
}
