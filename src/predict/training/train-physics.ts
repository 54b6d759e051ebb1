// The physics of a sample of a table's ions, with its factors fitted to the measurements.
import { resolveThreads } from "../../backend/choose.js";
import { groupBy } from "../../core/collections.js";
import { mapConcurrently } from "../../core/concurrency.js";
import { InputError } from "../../core/errors.js";
import { randomStream } from "../../core/random.js";
import { mean, median } from "../../core/statistics.js";
import { digestOf, provenanceOf } from "../../jobs/identity.js";
import { remembered } from "../../jobs/saved.js";
import { FIRST_CALIBRATIONS } from "../built-in-calibrations.js";
import type { Parameters } from "../calibration.js";
import { prepareEnsemble } from "../factors.js";
import { resolveEnsembleSettings } from "../settings.js";
import { type Example, isSetAside } from "./examples.js";
import type { Physics } from "./fit-blend.js";
import { type FactorCase, type ForEachCase, fitFactors, physicsOf } from "./fit-factors.js";
import type { TrainOptions } from "./options.js";
import { samplingOrder, savedEnsemble } from "./physics-sample.js";

interface IonCase extends FactorCase {
  /** The measurements of this very stereoisomer. */
  readonly rows: readonly Example[];
}

export interface LevelFit {
  readonly parameters: Parameters;
  readonly physics: Physics;
}

const FEWEST_IONS = 20;
/** Eleven factors need no more, and the slopes of an ion cost as much as five cross sections. */
const MOST_FACTOR_IONS = { embedded: 200, xtb: 50 };
/** About 0.7 % for an ensemble, which is far below the error of the physics. */
const TRAJECTORIES = 6144;
/** The factors of `xtb` only make up for its other charges. */
const XTB_NARROWING = 0.5;

export function physicsTrainer(examples: readonly Example[], options: TrainOptions) {
  const { backend, signal, onProgress, resumeFolder, onWarning } = options;
  const compute = { backend, signal, threads: 1 };
  const inTurn = <Item, Value>(items: readonly Item[], message: string, work: (item: Item) => Promise<Value>) =>
    mapConcurrently(items, resolveThreads(options), (item, index) => {
      signal?.throwIfAborted();
      onProgress?.({ fraction: index / items.length, message });
      return work(item);
    });
  const each: ForEachCase = (cases, message, inputs, work) =>
    inTurn(cases, message, (one) => {
      const seed = randomStream(1, one.key).uint32() % 1e6;
      const provenance = () => provenanceOf(["trajectories", "prediction"]);
      return remembered({ resumeFolder, onWarning }, [message, one.key, inputs], provenance, () =>
        work(one, { ...compute, seed }),
      );
    });
  const ions = [...groupBy(examples, ({ ion }) => `${ion.smiles} ${ion.fromCore.label}`).values()];
  const order = samplingOrder(ions.map((rows) => ({ ion: rows[0].ion, rows })));

  async function casesAt(level: "embedded" | "xtb", count: number): Promise<IonCase[]> {
    const settings = resolveEnsembleSettings({ level });
    const found = await inTurn(order.slice(0, count), `conformers, ${level}`, async ({ ion, rows }) => {
      const ensemble = await savedEnsemble(ion, settings, { ...compute, resumeFolder, onWarning });
      return ensemble ? [{ key: digestOf(ensemble.table.rows), prepared: prepareEnsemble(ensemble), rows }] : [];
    });
    const cases = found.flat();
    if (cases.length >= FEWEST_IONS) return cases;
    throw new InputError(`the level ${level} needs ${FEWEST_IONS} ions with conformers, but ${cases.length} have them`);
  }

  /** The factors are fitted on the compounds that are set aside. At the end the level is made that of their median. */
  async function fitLevel(
    level: "embedded" | "xtb",
    count: number,
    targetOf: (row: Example) => number | undefined,
    prior: Parameters | undefined,
  ): Promise<LevelFit> {
    const cases = (await casesAt(level, count)).flatMap((one) => {
      const targets = one.rows.flatMap((row) => targetOf(row) ?? []);
      return targets.length > 0 ? { ...one, target: mean(targets) } : [];
    });
    const isFitted = ({ rows }: IonCase) => prior !== undefined || isSetAside(rows[0].compound);
    const start = prior
      ? { start: prior, centre: prior, narrowing: XTB_NARROWING }
      : { start: FIRST_CALIBRATIONS.embedded.parameters };
    const fitted = await fitFactors(cases.filter(isFitted).slice(0, MOST_FACTOR_IONS[level]), start, each);
    const values = await physicsOf(cases, fitted, TRAJECTORIES, each);
    const gaps = cases.flatMap((one, i) => (isFitted(one) ? one.target - values[i] : []));
    const shift = gaps.length > 0 ? median(gaps) : 0;
    return {
      parameters: { ...fitted, momentumTransfer: Number((fitted.momentumTransfer * Math.exp(shift / 100)).toFixed(4)) },
      physics: new Map(cases.flatMap(({ rows }, i) => rows.map((row) => [row, values[i] + shift] as const))),
    };
  }

  return {
    /** `offsets` are what each example's source adds to it. */
    embedded(count: number, offsets: readonly number[]) {
      const targets = new Map(examples.map((row, i) => [row, row.y - offsets[i]]));
      return fitLevel("embedded", count, (row) => targets.get(row), undefined);
    },
    /** Its targets are the values of `embedded`, which have the measurements' scale without their noise. */
    xtb: (count: number, embedded: LevelFit) =>
      fitLevel("xtb", count, (row) => embedded.physics.get(row), embedded.parameters),
  };
}
