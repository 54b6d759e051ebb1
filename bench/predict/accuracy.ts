// The figures of docs/predict-accuracy.md, from the cross-validation.csv that `mobilis predict train` writes.
import { join } from "node:path";
import { formatTable } from "../../src/cli/output.js";
import { groupBy } from "../../src/core/collections.js";
import { mean, median } from "../../src/core/statistics.js";
import { incidental, readTable } from "../../src/formats/tables/table.js";
import { shuffled, summarizeErrors } from "../../src/predict/fit.js";
import { fitInstrument, shiftFor } from "../../src/predict/instrument.js";
import { rankFits, VERDICTS } from "../../src/predict/match/rank.js";
import { accuracyCells, accuracyTable, leastSimilar } from "../../src/predict/training/accuracy.js";
import { dealFolds } from "../../src/predict/training/examples.js";
import { TRAIN_DEFAULTS } from "../../src/predict/training/options.js";
import type { TestedRow } from "../../src/predict/training/train.js";
import { predictCcs } from "../../src/workflow/index.js";

const TEXTS = ["name", "smiles", "adduct", "source", "class", "compound", "isSetAside"];
// biome-ignore format: a list
const NUMBERS = [
  "ccsA2", "predictedA2", "uncertaintyA2", "similarity", "mz", "withoutSourceA2", "withoutClassA2", "physicsA2", "embeddedA2",
  "embeddedUncertaintyA2", "xtbPhysicsA2", "xtbA2", "xtbUncertaintyA2",
];

type Row = TestedRow & Required<Pick<TestedRow, "adduct" | "compound" | "predictedA2" | "uncertaintyA2">>;

async function readRows(folder: string): Promise<Row[]> {
  const columns = Object.fromEntries([...TEXTS, ...NUMBERS].map((key) => [key, incidental(key)]));
  const { rows } = await readTable<string>(join(folder, "cross-validation.csv"), { ...columns, smiles: ["smiles"] });
  const records = rows.map((row) => ({
    ...Object.fromEntries([
      ...TEXTS.map((key) => [key, row.text(key)]),
      ...NUMBERS.map((key) => [key, row.optionalNumber(key)]),
    ]),
    isSetAside: row.text("isSetAside") === "true",
  }));
  return records.filter(({ predictedA2 }) => predictedA2 !== undefined);
}

/**
 * Each measurement is a feature, and its candidates are the table's compounds of the same formula, adduct and fold. An
 * isomer of another fold has been predicted by a fit that knew the feature's own compound, and is drawn towards it.
 */
function isomers(rows: readonly Row[], foldOf: (row: Row) => number): string[] {
  const trials = [
    ...groupBy(rows, (row) => `${row.compound.split("-")[0]} ${row.adduct} ${foldOf(row)}`).values(),
  ].flatMap((group) => {
    const rivals = [...new Map(group.map((row) => [row.compound, row])).values()];
    return (rivals.length > 1 ? group : []).map((truth) => {
      const fits = rivals
        .map((row) => (row.compound === truth.compound ? truth : row))
        .map((row) => ({
          massErrorPpm: 0,
          measuredA2: truth.ccsA2,
          ccsA2: row.predictedA2,
          uncertaintyA2: row.uncertaintyA2,
          isTrue: row === truth,
        }));
      const { verdict, candidates } = rankFits(fits, 10);
      const first = candidates.filter(({ rank }) => rank === 1);
      const isKept = candidates.some(({ isTrue, isAmongBest }) => isTrue && isAmongBest);
      return {
        right: first.some(({ isTrue }) => isTrue) ? 1 / first.length : 0,
        chance: 1 / fits.length,
        verdict,
        isKept,
      };
    });
  });
  const decided = trials.filter(({ verdict }) => verdict === VERDICTS.ccs);
  const shares = [
    mean(trials.map(({ right }) => right)),
    mean(trials.map(({ chance }) => chance)),
    decided.length / trials.length,
    mean(decided.map(({ right }) => right)),
    mean(trials.map(({ isKept }) => Number(isKept))),
  ];
  return [`${trials.length}`, ...shares.map((share) => (100 * share).toFixed(0))];
}

/** Of the pairs of isomers that one source measured over 1 % apart. */
function orderOfPairs(rows: readonly Row[], foldOf: (row: Row) => number): string {
  const keyOf = (row: Row) => `${row.compound.split("-")[0]} ${row.adduct} ${row.source} ${foldOf(row)}`;
  const isRight = [...groupBy(rows, keyOf).values()].flatMap((group) =>
    group.flatMap((larger) =>
      group
        .filter((other) => other.compound !== larger.compound && larger.ccsA2 > 1.01 * other.ccsA2)
        .map((other) => Number(larger.predictedA2 > other.predictedA2)),
    ),
  );
  return `${(100 * mean(isRight)).toFixed(0)} % of ${isRight.length} pairs of isomers are in the right order`;
}

/** For each source, a few of its compounds are the standards for the rest, all predicted without that source. */
function withStandards(rows: readonly Row[], count: number): string[] {
  const sources = [
    ...groupBy(
      rows.filter(({ withoutSourceA2 }) => withoutSourceA2),
      ({ source }) => source,
    ).values(),
  ];
  const errors = [1, 2, 3, 4, 5].flatMap((seed) =>
    sources.flatMap((own) => {
      const all = shuffled(own, seed).map((row) => ({
        ...row,
        measuredA2: row.ccsA2,
        ccsA2: Number(row.withoutSourceA2),
        charge: row.adduct.endsWith("-") ? -1 : 1,
      }));
      const standards = all.slice(0, count);
      const fit = count > 0 ? fitInstrument(standards).instrument : undefined;
      return all
        .filter(({ compound }) => !standards.some((standard) => standard.compound === compound))
        .map(
          ({ ccsA2, measuredA2, charge }) =>
            100 * (((fit ? shiftFor(fit, ccsA2, charge).factor : 1) * ccsA2) / measuredA2 - 1),
        );
    }),
  );
  const { medianAbsolutePercent, rmsPercent } = summarizeErrors(errors);
  return [`${count}`, `${medianAbsolutePercent}`, `${rmsPercent}`];
}

export async function printAccuracy(folder: string): Promise<void> {
  const rows = await readRows(folder);
  const parts = Object.entries({ all: rows, "chose nothing": rows.filter(({ isSetAside }) => !isSetAside) }).flatMap(
    ([name, some]): [string, readonly Row[]][] => [
      [name, some],
      [`${name}, lipids`, some.filter((row) => row.class === "lipid")],
      [`${name}, others`, some.filter((row) => row.class !== "lipid")],
    ],
  );
  const distant = parts
    .filter(([name]) => !name.includes(","))
    .map(([name, some]) => [`${name}, least similar`, leastSimilar(some)] as const);
  console.log(formatTable(accuracyCells(accuracyTable([...parts, ...distant]))));
  const header = ["match", "features", "right first %", "chance %", "decided %", "right if decided %", "among best %"];
  const foldOf = dealFolds(rows, TRAIN_DEFAULTS.folds);
  const matched = parts.map(([name, some]) => [name, ...isomers(some, foldOf)]);
  console.log(`\n${formatTable([header, ...matched, ["all, isomers of any fold", ...isomers(rows, () => 0)]])}`);
  console.log(orderOfPairs(rows, foldOf));
  if (!rows.some(({ withoutSourceA2 }) => withoutSourceA2)) return;
  console.log(
    `\n${formatTable([["standards", "median absolute %", "RMS %"], ...[0, 3, 5, 10, 20].map((count) => withStandards(rows, count))])}`,
  );
}

/** Drift-tube values that no fit has seen: in nitrogen at the level `fast`, and in helium for the small ions. */
export async function printOutside(data: string): Promise<void> {
  const columns = { smiles: ["smiles"], adduct: ["adduct"], gas: ["gas"], ccs: ["ccs"], source: ["source"] };
  const { rows } = await readTable(join(data, "public", "ccs-experiment-gases", "measured.csv"), columns);
  const results = [];
  for (const row of rows) {
    const [gas, source, smiles] = [row.text("gas"), row.text("source"), row.text("smiles")];
    if (gas !== "N2" && !(gas === "He" && source.startsWith("Campuzano") && smiles.length < 70)) continue;
    const options =
      gas === "N2" ? ({ level: "fast" } as const) : ({ level: "embedded", gas: "He", threads: 1 } as const);
    const { ccsA2, uncertaintyA2, similarity, charge } = await predictCcs(
      { smiles, adduct: row.text("adduct") },
      options,
    );
    const part = `${gas}, ${source}, ${gas === "He" ? "all" : similarity === 1 ? "compound seen" : `charge ${charge}`}`;
    results.push({
      part,
      error: 100 * (ccsA2 / row.number("ccs") - 1),
      isCovered: Math.abs(ccsA2 - row.number("ccs")) <= uncertaintyA2,
    });
  }
  const lines = [...groupBy(results, ({ part }) => part)].map(([part, own]) => {
    const errors = own.map(({ error }) => error);
    const figures = [
      median(errors.map(Math.abs)),
      summarizeErrors(errors).rmsPercent,
      mean(errors),
      Math.max(...errors.map(Math.abs)),
    ];
    return [
      part,
      `${own.length}`,
      ...figures.map((value) => value.toFixed(1)),
      `${own.filter(({ isCovered }) => isCovered).length}`,
    ];
  });
  console.log(
    formatTable([
      ["outside set", "ions", "median absolute %", "RMS %", "mean %", "worst %", "within uncertainty"],
      ...lines,
    ]),
  );
}
