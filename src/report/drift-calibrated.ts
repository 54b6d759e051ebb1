// Figures of calibration curves, and of computed against measured cross sections.
import type { Comparison, ComparisonRow } from "../drift/compare.js";
import { type CalibrationCurve, reducedCcsAt } from "../drift/curve.js";
import type { Figure } from "./pdf.js";
import { PALETTE, type Plot, type Series } from "./plot.js";

const CURVE_POINTS = 60;
const MAX_LABELLED_POINTS = 25;

function curvePanels(curve: CalibrationCurve): Plot[] {
  const { timesMs, reducedCcs } = curve;
  const [first, last] = [Math.min(...timesMs), Math.max(...timesMs)];
  const times = Array.from({ length: CURVE_POINTS }, (_, i) => first + ((last - first) * i) / (CURVE_POINTS - 1));
  const x = { label: "Adjusted arrival time (ms)" };
  const residuals = timesMs.map((time, i) => 100 * (reducedCcsAt(curve, time) / reducedCcs[i] - 1));
  const fit: Series = {
    name: `r² ${curve.r2[0].toFixed(6)}`,
    x: times,
    y: times.map((t) => reducedCcsAt(curve, t)),
    style: "line",
  };
  return [
    {
      title: curve.run,
      x,
      y: { label: "γ × CCS" },
      series: [fit, { name: "calibrants", x: timesMs, y: reducedCcs, size: 4 }],
    },
    {
      title: "Residuals",
      x,
      y: { label: "Curve − calibrant (%)" },
      series: [
        { x: [first, last], y: [0, 0], style: "dashed", color: PALETTE[6] },
        { x: timesMs, y: residuals, size: 4 },
      ],
    },
  ];
}

export function calibrationFigure(curves: readonly CalibrationCurve[]): Figure {
  const title = `Calibration by the method ${curves[0].method}`;
  return { title, columns: 2, panelWidth: 500, panelHeight: 340, panels: curves.flatMap(curvePanels) };
}

export function comparisonFigure({ rows, meanAbsoluteDifferencePercent }: Comparison): Figure {
  const points = (name: string, some: readonly ComparisonRow[], color: string): Series => ({
    name: some.length > 0 ? name : undefined,
    color,
    x: some.map(({ measured }) => measured.ccsA2),
    xError: some.map(({ measured }) => measured.interval95A2 || 0),
    y: some.map(({ computed }) => computed.ccsA2),
    yError: some.map(({ computed }) => computed.uncertaintyA2 ?? 0),
    labels: rows.length > MAX_LABELLED_POINTS ? undefined : some.map((r) => `${r.computed.name} ${r.measured.adduct}`),
  });
  const values = rows.flatMap(({ measured, computed }) => [measured.ccsA2, computed.ccsA2]).sort((a, b) => a - b);
  const span = [0.95 * values[0], 1.08 * values[values.length - 1]];
  const panel: Plot = {
    x: { label: "Measured CCS (Å²)" },
    y: { label: "Computed CCS (Å²)" },
    series: [
      {
        name: "equal, ± 3 %",
        x: span,
        y: span,
        yError: span.map((value) => 0.03 * value),
        style: "dashed",
        color: PALETTE[6],
      },
      points(
        "closest isomer",
        rows.filter((row) => row.isClosest),
        PALETTE[0],
      ),
      points(
        "other isomers",
        rows.filter((row) => !row.isClosest),
        PALETTE[4],
      ),
    ],
  };
  const caption = `Mean absolute difference ${meanAbsoluteDifferencePercent.toFixed(2)} %.`;
  return {
    title: "Computed against measured CCS",
    caption,
    columns: 1,
    panelWidth: 640,
    panelHeight: 580,
    panels: [panel],
  };
}
