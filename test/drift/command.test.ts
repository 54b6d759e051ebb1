import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { kernelDensity } from "../../src/report/drift-stepped.js";
import { mobilis } from "../support/cli.js";
import { scratchFolder } from "../support/files.js";
import { CONFIG, runFiles } from "./synthetic.js";

const FLAGS_2018 = ["drift", "--target_list_file", "t.tsv", "--config_file", "c.xml", "--data_folder", "."];
const study = () =>
  scratchFolder({
    "c.xml": CONFIG,
    "t.tsv": "CompID\tNeutralName\tExactMass\tIonization\tRawFileName\n../X\t=1+1 <b>\t400\tpos\ta.d\n\t\t\t\tgone.d\n",
    ...runFiles("a", [{ mz: 401.007276, ccsA2: 190 }]),
  });

it("writes the table and the three kinds of plot, and tells of a lost replicate", () => {
  const cwd = study();
  const { status, stderr } = mobilis([...FLAGS_2018, "--output", "out/ccs.tsv"], { cwd });
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining("gone: the feature file of step 1, 2, 3, 4, 5 is missing"),
  ]);
  const plots = ["[M+H]", "intensity_dist", "meta"].map((kind) => `_._X_pos_${kind}.pdf`);
  expect(readdirSync(join(cwd, "out")).sort()).toEqual([...plots, "ccs.tsv"]);
  const [header, good, lost] = readFileSync(join(cwd, "out", "ccs.tsv"), "utf8")
    .split("\n")
    .map((row) => row.split("\t"));
  const cells = (row: string[]) => ["name", "ccs", "comments"].map((name) => row[header.indexOf(name)]);
  expect(cells(good)).toEqual(["'=1+1 <b>", expect.stringMatching(/^(190\.000|189\.999)/), ""]);
  expect(cells(lost)).toEqual(["'=1+1 <b>", "", expect.stringContaining("is missing")]);
});

it("does not write over its target list", () => {
  expect(mobilis([...FLAGS_2018, "--output", "./t.tsv"], { cwd: study() }).stderr).toContain(
    "would overwrite an input",
  );
});

it("draws a density with the sample's mean and unit area", () => {
  const { x, y } = kernelDensity(Float64Array.of(1, 2, 2.5, 4, 8));
  const integral = (weight: (at: number) => number) =>
    y.reduce((total, value, i) => total + value * weight(x[i]) * (x[1] - x[0]), 0);
  expect([integral(() => 1), integral((at) => at)]).toEqual([expect.closeTo(1, 2), expect.closeTo(3.5, 2)]);
});
