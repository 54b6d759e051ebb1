// The pages of `mobilis predict calibrate` and `mobilis predict train`.
import type { CalibrationResult } from "../predict/calibrate.js";
import type { ErrorSummary } from "../predict/calibration.js";
import { type AccuracyLine, accuracyCells } from "../predict/training/accuracy.js";
import type { TestedRow } from "../predict/training/train.js";
import { html, type Markup } from "./markup.js";
import { htmlFigure, htmlPage, htmlTable, htmlWarnings } from "./page.js";
import { plotSvg } from "./plot.js";
import { byAdduct } from "./predict-report.js";

/** More would only make the file large. */
const MOST_POINTS = 1500;
const MOST_LISTED_FAILURES = 50;

function parityOf(title: string, rows: readonly { adduct?: string; ccsA2: number; predictedA2?: number }[]): Markup {
  const stride = Math.ceil(rows.length / MOST_POINTS);
  const shown = rows.filter((_, index) => index % stride === 0);
  const measured = shown.map(({ ccsA2 }) => ccsA2).sort((a, b) => a - b);
  const ends = [measured[0], measured[measured.length - 1]];
  const points = byAdduct(shown, (some) => ({
    x: some.map(({ ccsA2 }) => ccsA2),
    y: some.map(({ predictedA2 = 0 }) => predictedA2),
    size: 2,
  }));
  return plotSvg({
    title,
    x: { label: "measured CCS (Å²)" },
    y: { label: "cross-validated prediction (Å²)" },
    width: 480,
    height: 440,
    series: [...points, { x: ends, y: ends, style: "dashed", color: "#555555" }],
  });
}

export function parityPlot({ calibration, rows }: CalibrationResult): Markup {
  const fitted = rows.filter(({ predictedA2 }) => predictedA2 !== undefined);
  return parityOf(`${calibration.level}: ${calibration.error.rmsPercent} % RMS over ${fitted.length} ions`, fitted);
}

export function trainingParityPlot(rows: readonly TestedRow[]): Markup {
  const fitted = rows.filter(({ predictedA2 }) => predictedA2 !== undefined);
  const stride = Math.ceil(fitted.length / MOST_POINTS);
  return parityOf(`fast: ${stride > 1 ? `one in ${stride} of ` : ""}${fitted.length} measurements`, fitted);
}

export function trainingReport(rows: readonly TestedRow[], accuracy: readonly AccuracyLine[]): string {
  const [header, ...lines] = accuracyCells(accuracy);
  const failures = rows.flatMap(({ name, error }) => (error ? `${name}: ${error}` : []));
  const body = html`${htmlFigure(trainingParityPlot(rows), "Each ion is predicted by a fit that left its compound out.")}
${htmlTable(header, lines)}${htmlWarnings(failures.slice(0, MOST_LISTED_FAILURES))}`;
  return htmlPage("A trained model", body);
}

/** With its header. */
export function errorTable({ calibration }: CalibrationResult): string[][] {
  const line = ([name, error]: [string, ErrorSummary]) => [
    name,
    `${error.rows}`,
    ...[error.rmsPercent, error.meanPercent, error.medianAbsolutePercent].map((value) => value.toFixed(2)),
  ];
  const header = ["adduct", "rows", "RMS %", "mean %", "median absolute %"];
  return [header, ...Object.entries({ ...calibration.errorByAdduct, all: calibration.error }).map(line)];
}

export function calibrationReport(result: CalibrationResult): string {
  const [header, ...errors] = errorTable(result);
  const failures = result.rows.flatMap(({ name, smiles, error }) => (error ? `${name ?? smiles}: ${error}` : []));
  const body = html`${htmlFigure(parityPlot(result), "Each ion is predicted by a fit that left its compound out.")}
${htmlTable(header, errors)}<h2>Parameters</h2>
${htmlTable(["name", "value"], Object.entries(result.calibration.parameters))}${htmlWarnings(failures)}`;
  return htmlPage("Calibration", body);
}
