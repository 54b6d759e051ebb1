// Both methods against FreeSolv's alchemical values. The runs stay in build/hydration, so either case goes on where it stopped.
import { join } from "node:path";
import { mean } from "../../src/core/statistics.js";
import { readTable } from "../../src/formats/tables/table.js";
import { packagePath } from "../../src/host/package-info.js";
import { FIT } from "../../src/hydration/correction.js";
import { SemidefiniteSolver } from "../../src/solvation/semidefinite.js";
import { runAlchemicalSolvation, runSolvation } from "../../src/workflow/index.js";

const KEPT = packagePath("build", "hydration");
/** Those of the fit that is built in. The argument `defaults` takes the command's own instead. */
const SHORT = {
  boxA: 20,
  cutoffA: 9,
  solutionPs: 150,
  equilibrationPs: 6,
  solventPs: 400,
  solutePs: 400,
  insertionsPerFrame: 160,
};
const EIGHT = ["methane", "methanol", "acetamide", "benzene", "hexane", "triethylamine", "pyrene", "caffeine"];

const rootMeanSquare = (values: readonly number[]) => Math.sqrt(mean(values.map((value) => value ** 2)));
const summary = (misses: readonly number[]) =>
  `${rootMeanSquare(misses).toFixed(2)} kcal/mol RMS, and at worst ${Math.max(...misses.map(Math.abs)).toFixed(2)}`;

/** All of them, unless some are named. */
async function solutesIn(root: string, names: readonly string[]) {
  const file = (name: string) => join(root, "public", "freesolv", name);
  const { rows } = await readTable(file("values.csv"), { name: ["name"], value: ["alchemical"] });
  const values = new Map(rows.map((row) => [row.text("name"), row.number("value")]));
  return (names.length > 0 ? names : [...values.keys()]).map((name) => ({
    name,
    expected: values.get(name) ?? Number.NaN,
    solute: { topology: file(`${name}.top`), structure: file(`${name}.gro`) },
  }));
}

interface Point {
  readonly features: readonly number[];
  readonly missing: number;
}

function leastSquares(points: readonly Point[]): number[] {
  const moment = (of: (point: Point) => number) => mean(points.map(of));
  const fillRow = (row: number, values: Float64Array) => {
    for (let column = 0; column <= row; column++)
      values[column] = moment(({ features }) => features[row] * features[column]);
  };
  const right = Float64Array.from([0, 1, 2], (k) => moment(({ features, missing }) => features[k] * missing));
  return [...new SemidefiniteSolver(3, fillRow, false).solve(right)];
}

const missOf = ({ features, missing }: Point, numbers: readonly number[]) =>
  features.reduce((total, feature, k) => total + feature * numbers[k], -missing);

export async function fitCorrection(root: string, args: readonly string[]): Promise<void> {
  const isShort = !args.includes("defaults");
  const points: (Point & { readonly name: string })[] = [];
  for (const { name, expected, solute } of await solutesIn(
    root,
    args.filter((arg) => arg !== "defaults"),
  )) {
    const options = { ...(isShort && SHORT), solute, cacheFolder: join(KEPT, "cache") };
    const result = await runSolvation(join(KEPT, isShort ? "short" : "defaults", name), options);
    const features = [result.excludedVolumeA3, result.solvationEnergyKcalPerMol, 1];
    points.push({ name, features, missing: expected - result.freeEnergyKcalPerMol });
    const [plain, corrected] = [result.freeEnergyKcalPerMol, result.correctedFreeEnergyKcalPerMol].map((value) =>
      value?.toFixed(2),
    );
    console.log(
      `${name}: ${plain}, corrected ${corrected}, against ${expected}; ${features[0].toFixed(0)} Å³, ${features[1].toFixed(1)} kcal/mol`,
    );
  }
  console.log(`Uncorrected: ${summary(points.map(({ missing }) => missing))}`);
  console.log(
    `As built in: ${summary(points.map((point) => missOf(point, [FIT.perVolume, FIT.perEnergy, FIT.constant])))}`,
  );
  if (points.length < 10) return;
  const misses = points.map((point, k) => missOf(point, leastSquares(points.toSpliced(k, 1))));
  console.log(
    `Fitted again: a, b, c = ${leastSquares(points)
      .map((value) => value.toPrecision(4))
      .join(", ")}`,
  );
  console.log(
    `Each left out: ${summary(misses)}; ${points.map(({ name }, k) => `${name} ${misses[k].toFixed(2)}`).join(", ")}`,
  );
}

export async function checkAlchemical(root: string, names: readonly string[]): Promise<void> {
  const misses: number[] = [];
  let covered = 0;
  for (const { name, expected, solute } of await solutesIn(root, names.length > 0 ? names : EIGHT)) {
    const result = await runAlchemicalSolvation(join(KEPT, "alchemical", name), { solute });
    const { freeEnergyKcalPerMol: found, totalErrorKcalPerMol: error, sampledPs, windows, computeSeconds } = result;
    misses.push(found - expected);
    covered += Number(Math.abs(found - expected) <= error);
    const effort = `${sampledPs} ps in ${windows.length} windows, ${computeSeconds.toFixed(0)} s${result.isResumed ? " since resuming" : ""}`;
    console.log(`${name}: ${found.toFixed(2)} ± ${error.toFixed(2)} kcal/mol, against ${expected}; ${effort}`);
    for (const warning of result.warnings) console.log(`  ${warning}`);
  }
  console.log(`${summary(misses)}; the error bar covers ${covered} of ${misses.length}`);
}
