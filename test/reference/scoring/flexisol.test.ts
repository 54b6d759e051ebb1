import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, it } from "vitest";
import { groupBy } from "../../../src/core/collections.js";
import {
  type MethodStatistics,
  populateEnergies,
  type ScoreOptions,
  scoreEnsembles,
  scoreResultsFile,
} from "../../../src/scoring/index.js";
import { scratchFolder } from "../../support/files.js";
import { describeReference, referencePath, referenceRows } from "../../support/reference.js";

const path = (name: string) => referencePath("public/flexisol", name);
const rowsOf = (name: string) => referenceRows(`public/flexisol/${name}`);
const INPUTS = {
  registry: path("subset/registry.json"),
  refGsolv: path("dgsolv-references.csv"),
  refPkab: path("logkab-references.csv"),
};
const energies = path("subset/energies.csv.gz");

type Row = Record<string, string>;
const modeOf = ({ weighting, geometry }: Row) => ({ weighting, geometry }) as ScoreOptions;
const filtersOf = (row: Row) =>
  ({ sigma: Number(row.sigma) || false, absCutoff: Number(row.abs_cutoff) || false }) as const;
/** Within half a unit of the last printed decimal. */
const printed = (text: string, decimals: number) =>
  text === "" || text === "nan" ? Number.NaN : expect.closeTo(Number(text.replace("inf", "Infinity")), decimals);

function expectStatistics(ours: readonly MethodStatistics[], theirs: Row[]) {
  const measures = ["me", "mae", "rmse", "sd", "amax"];
  expect(ours).toMatchObject(
    theirs.map((row) => ({
      datapoint: row.datapoint,
      method: row.method,
      n: Number(row.n),
      ...Object.fromEntries(measures.map((name) => [name, printed(row[name], 6)])),
    })),
  );
}

describeReference("FlexiSol", { data: ["public/flexisol"] }, () => {
  it("gives every row of the subset, from the table and from the populated tree", async () => {
    const folder = scratchFolder();
    spawnSync("tar", ["xzf", path("subset/geometries.tar.gz"), "-C", folder]);
    const root = join(folder, "flexisol");
    expect(await populateEnergies({ root, energies, registry: INPUTS.registry })).toMatchObject({
      rows: 369,
      withoutFolder: [],
    });
    const sets = [...groupBy(rowsOf("subset/rows.csv"), (row) => row.weighting + row.geometry).values()];
    expect(sets.map((rows) => rows.length)).toEqual([61, 61, 61, 61]);
    for (const rows of sets) {
      for (const source of [{ root }, { energies }]) {
        const { scores } = await scoreEnsembles({ ...INPUTS, ...source, ...modeOf(rows[0]) });
        expect(scores[0].points).toEqual(
          rows.map((row) => ({
            datapoint: row.datapoint,
            name: row.name,
            charge: Number(row.charge1),
            solvents: [row.solvent1, row.solvent2].filter(Boolean),
            reference: Number(row.ref),
            values: [printed(row.alpb, 7), printed(row.gbsa, 7)],
          })),
        );
      }
    }
  });

  it("gives every statistic of the subset", async () => {
    const sets = [
      ...groupBy(rowsOf("subset/statistics.csv"), (r) => r.weighting + r.geometry + r.sigma + r.abs_cutoff).values(),
    ];
    expect(sets).toHaveLength(6);
    for (const rows of sets) {
      const { scores } = await scoreEnsembles({ ...INPUTS, energies, ...modeOf(rows[0]), ...filtersOf(rows[0]) });
      expectStatistics(scores[0].statistics, rows);
    }
  });

  it("gives every statistic of the published tables", async () => {
    const sets = [...groupBy(rowsOf("published/statistics.csv"), (row) => row.file + row.sigma).values()];
    expect(sets).toHaveLength(16);
    for (const rows of sets) {
      expectStatistics(await scoreResultsFile(path(`published/${rows[0].file}.gz`), filtersOf(rows[0])), rows);
    }
  });
});
