// A trained model, and what it says of an ion.
import { isMetal } from "../../core/elements.js";
import type { Blend } from "../blend.js";
import type { Ion } from "../ions/ion.js";
import { monoisotopicMassU } from "../ions/skeleton.js";
import { dot } from "./cholesky.js";
import { describeIon, type IonFeatures } from "./features.js";
import { type Anchors, Kernel, placeOf } from "./kernel.js";
import { estimate, type Learner, type Regression, regress } from "./learner.js";

/** What the measurements held. */
export interface Coverage {
  /** The number of compounds with each element. */
  readonly elements: Readonly<Record<string, number>>;
  /** The number of rows with each adduct. */
  readonly adducts: Readonly<Record<string, number>>;
  /** Of the ions, in u. */
  readonly massRange: readonly [number, number];
  readonly rows: number;
  readonly sources: number;
}

export interface ModelData {
  readonly anchors: Anchors;
  readonly learner: Learner;
  /** Times an estimate's `errorSigns`, the logarithm of its uncertainty in percent. */
  readonly errorModel: readonly number[];
  readonly coverage: Coverage;
  /** Absent from a model that was trained at the level `fast`. */
  readonly blend?: Blend;
}

export interface Learned {
  /** 100 ln CCS. */
  readonly y: number;
  /** In percent, as the cross-validation gives it. */
  readonly sigma: number;
  /** In percent: what is assumed besides, for an ion of a kind that the cross-validation did not hold. */
  readonly doubt: number;
  readonly similarity: number;
  readonly warnings: readonly string[];
  /** Another regression on the same anchors, at this ion. */
  evaluate(regression: Regression): number;
}

/** In percent. No measurement checks these, since they are for what was not measured. */
const DOUBTS = { element: 3, metal: 7, adduct: 2.5, radical: 2.5, perLogMass: 8 };
const FEWEST = { compounds: 3, rows: 10 };
/** Fewer than one training compound in a hundred is so far from all others. */
const LEAST_SIMILARITY = 0.2;

function findGaps({ elements, adducts, massRange }: Coverage, ion: Ion, features: IonFeatures) {
  const foreign = [...new Set(ion.core.elements)].filter((symbol) => (elements[symbol] ?? 0) < FEWEST.compounds);
  const rows = adducts[features.adduct.label] ?? 0;
  const massU = monoisotopicMassU(ion.composition);
  const beyond = Math.log(Math.max(massRange[0] / massU, massU / massRange[1]));
  const quantity = (count: number) => (count > 0 ? "hardly any" : "no");
  const gaps = [
    foreign.length > 0 && {
      lack: `${quantity(Math.min(...foreign.map((symbol) => elements[symbol] ?? 0)))} compounds with ${foreign.join(" or ")}`,
      doubt: foreign.some(isMetal) ? DOUBTS.metal : DOUBTS.element,
    },
    rows < FEWEST.rows && { lack: `${quantity(rows)} ${ion.fromNeutral.label} ions`, doubt: DOUBTS.adduct },
    ion.radicalCharge !== 0 && { lack: "no radical ions to speak of", doubt: DOUBTS.radical },
    beyond > 0 && { lack: `only ions of ${massRange[0]} to ${massRange[1]} u`, doubt: DOUBTS.perLogMass * beyond },
  ];
  return gaps.filter((gap) => gap !== false);
}

export class Model {
  private readonly kernel: Kernel;

  constructor(readonly data: ModelData) {
    this.kernel = new Kernel(data.anchors);
  }

  predict(ion: Ion): Learned {
    const { learner, errorModel, coverage } = this.data;
    const features = describeIon(ion);
    const place = placeOf(features);
    const row = this.kernel.row(place);
    const similarity = this.kernel.similarity(place.molecule);
    const { y, errorSigns } = estimate(learner, this.kernel, features, place, row);
    const gaps = findGaps(coverage, ion, features);
    const lacks = [
      ...gaps.map(({ lack }) => lack),
      ...(similarity < LEAST_SIMILARITY ? ["no compound like this one"] : []),
    ];
    return {
      y,
      sigma: Math.exp(dot(errorModel, errorSigns)),
      doubt: Math.hypot(0, ...gaps.map(({ doubt }) => doubt)),
      similarity,
      warnings:
        lacks.length > 0
          ? [`the training data have ${lacks.join(", and ")}; the uncertainty is wider, and itself less sure`]
          : [],
      evaluate: (regression) => regress(regression, features, row),
    };
  }
}
