import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { calibrateCcs, calibratedFeatureTable, steppedFieldCcs, steppedFieldTable } from "../../../src/drift/index.js";
import { mobilis } from "../../support/cli.js";
import { scratchFolder } from "../../support/files.js";
import { describeReference, referencePath } from "../../support/reference.js";

const path = (name: string) => referencePath("public/drift-tube", name);

function rowsOf(text: string, separator: string) {
  const [header, ...rows] = text
    .split(/\r?\n/)
    .filter(Boolean)
    .map((line) => line.split(separator));
  return rows.map((row) => Object.fromEntries(header.map((name, column) => [name, row[column]])));
}

/** Every cell of theirs, numbers to 1e-9 relative. A p value and an RSD magnify rounding, and get 1e-6. */
function expectSameCells(
  ours: Record<string, string>[],
  theirs: Record<string, string>[],
  renamed: Record<string, string> = {},
) {
  expect(ours).toHaveLength(theirs.length);
  const differing = theirs.flatMap((row, index) =>
    Object.entries(row).flatMap(([name, expected]) => {
      const found = ours[index][renamed[name] ?? name];
      const tolerance = /p_value|rsd/.test(name) ? 1e-6 : 1e-9;
      const isSame = found === basename(expected) || (found !== "" && Math.abs(+found / +expected - 1) < tolerance);
      return isSame || name === "" ? [] : [`${index} ${name}: ${found}, not ${expected}`];
    }),
  );
  expect(differing).toEqual([]);
}

const POOLED = { ccs_avg_adduct: "ccs_avg_pooled", ccs_rsd_adduct: "ccs_rsd_pooled" };

describeReference("PNNL's sucrose runs", { data: ["public/drift-tube"], programs: ["pdftotext"] }, () => {
  it.each([
    ["step-field-ccs/ccs_table.tsv", "classic", "step-field-ccs/TargetList.tsv", "step-field-ccs/config.xml", {}],
    ["autoccs/sucrose-maxint.tsv", "maxint", "autoccs/targets-sucrose.csv", "autoccs/config-stepped.xml", {}],
    ["autoccs/sucrose-paths.tsv", "paths", "autoccs/targets-sucrose.csv", "autoccs/config-stepped.xml", POOLED],
    ["autoccs/background-paths.tsv", "paths", "autoccs/targets-background.csv", "autoccs/config-stepped.xml", POOLED],
  ] as const)("give every cell of %s", async (table, select, targets, config, renamed) => {
    const result = await steppedFieldCcs({ targets: path(targets), config: path(config), data: path("data"), select });
    const sorted = (text: string) =>
      rowsOf(text, "\t").sort((a, b) => a.Compound_id.localeCompare(b.Compound_id) || +a.ccs - +b.ccs);
    expectSameCells(sorted(steppedFieldTable(result)), sorted(readFileSync(path(table), "utf8")), renamed);
  });

  it("give every cell of the single-field tables", async () => {
    const { runs, curves } = await calibrateCcs({
      config: path("autoccs/config-single.xml"),
      samples: path("autoccs/samples.csv"),
      calibrants: path("autoccs/calibrants.tsv"),
      data: path("data"),
      metadata: path("data"),
      step: 4,
      calibrantType: "Calibrant",
    });
    expect(curves[0].coefficients).toEqual([
      expect.closeTo(7.563989466547839, 9),
      expect.closeTo(4.206202268776005, 9),
    ]);
    expect(runs).toHaveLength(3);
    for (const run of runs) {
      const theirs = gunzipSync(readFileSync(path(`autoccs/${basename(run.file, ".gz")}.csv.gz`))).toString();
      expectSameCells(rowsOf(calibratedFeatureTable(run), ","), rowsOf(theirs, ","));
    }
  });

  it("give plots with the figures that the authors' plot shows", () => {
    const cwd = scratchFolder();
    const inputs = ["--targets", path("step-field-ccs/TargetList.tsv"), "--config", path("step-field-ccs/config.xml")];
    expect(mobilis(["drift", "stepped", ...inputs, "--data", path("data")], { cwd }).status).toBe(0);
    const { stdout } = spawnSync("pdftotext", [join(cwd, "S0000001_neg_[M-H].pdf"), "-"], { encoding: "utf8" });
    for (const text of ["341.108266", "CCS 171.96", "CCS 170.83", "CCS 172.18", "Å², r² 0.99999"])
      expect(stdout).toContain(text);
  });
});
