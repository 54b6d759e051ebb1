// A table's measurements as a model learns from them.
import { randomStream } from "../../core/random.js";
import { shuffled } from "../fit.js";
import type { Ion } from "../ions/ion.js";
import { compoundKey } from "../ions/skeleton.js";
import { describeIon, type IonFeatures } from "../learned/features.js";
import { type AnchorMolecule, type Anchors, Kernel, placeOf } from "../learned/kernel.js";

export interface Measured {
  readonly ion: Ion;
  readonly name: string;
  readonly ccsA2: number;
  /** The laboratory or instrument. Each has an offset of its own. */
  readonly source: string;
  /** Any grouping of compounds, for the table of errors. */
  readonly class: string;
}

export interface Example extends Measured {
  /** 100 ln CCS. */
  readonly y: number;
  /** Stereoisomers, tautomers and all adducts share it, and are left out together. */
  readonly compound: string;
  readonly features: IonFeatures;
  readonly anchor: number;
}

/** The covariances among all anchors, as the rows of a lower triangle. */
export class Covariances {
  readonly triangle: readonly Float32Array[];

  constructor(kernel: Kernel) {
    this.triangle = kernel.places.map((place, index) => kernel.row(place, index + 1));
  }

  row(anchor: number): Float32Array {
    const { triangle } = this;
    const row = new Float32Array(triangle.length);
    row.set(triangle[anchor]);
    for (let other = anchor + 1; other < row.length; other++) row[other] = triangle[other][anchor];
    return row;
  }
}

/** The half of all compounds on which the model's settings were chosen. The other half chose nothing. */
export const isSetAside = (compound: string) => randomStream(1, `design ${compound}`).uniform() < 0.5;

/** Deals the compounds out at random, whatever the order of the table. */
export function dealFolds(examples: readonly Pick<Example, "compound">[], folds: number) {
  const compounds = shuffled([...new Set(examples.map(({ compound }) => compound))].sort(), 1);
  const dealt = new Map(compounds.map((compound, index) => [compound, index % folds]));
  return ({ compound }: Pick<Example, "compound">) => dealt.get(compound) ?? 0;
}

/** Anchors are sorted by a key, so that a model does not depend on the order of its table. */
export function prepareExamples(table: readonly Measured[]) {
  const rows = table.map((row) => ({ ...row, features: describeIon(row.ion) }));
  const keyOf = ({ features }: (typeof rows)[number]) => `${features.moleculeKey} ${features.adduct.label}`;
  const distinct = [...new Map(rows.map((row) => [keyOf(row), row.features]))].sort(([a], [b]) => (a < b ? -1 : 1));
  const molecules: AnchorMolecule[] = [];
  const ions = distinct.map(([, features], index) => {
    const { molecule, adduct } = placeOf(features);
    if (features.moleculeKey !== distinct[index - 1]?.[1].moleculeKey) molecules.push(molecule);
    return { ...adduct, molecule: molecules.length - 1 };
  });
  const places = new Map(distinct.map(([key], index) => [key, index]));
  const anchors: Anchors = { molecules, ions };
  const examples = rows.map(
    (row): Example => ({
      ...row,
      y: 100 * Math.log(row.ccsA2),
      compound: compoundKey(row.ion.core),
      anchor: places.get(keyOf(row)) ?? 0,
    }),
  );
  const kernel = new Kernel(anchors);
  let covariances: Covariances | undefined;
  return {
    examples,
    anchors,
    kernel,
    /** A run that finds all its fits saved never needs them. */
    get covariances() {
      covariances ??= new Covariances(kernel);
      return covariances;
    },
  };
}

export type TrainingSet = ReturnType<typeof prepareExamples>;
