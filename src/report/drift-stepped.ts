// The three diagnostic figures of a stepped-field measurement.
import { groupBy } from "../core/collections.js";
import { ZERO_CELSIUS_K } from "../core/constants.js";
import { mean, median, standardDeviation } from "../core/statistics.js";
import type { Frame } from "../drift/frames.js";
import type { Candidate } from "../drift/select.js";
import type { RunSurvey, SteppedFieldLine, SteppedFieldResult } from "../drift/stepped.js";
import type { Figure } from "./pdf.js";
import { PALETTE, type Plot, type Series } from "./plot.js";

const FAINT = "#c4c9d0";
const NEAR_LINE = 0.15;
const DENSITY_POINTS = 90;
const MAX_COLUMNS = 12;

const colour = (index: number) => PALETTE[index % PALETTE.length];

/** A series for each point, because the size of a point shows its intensity. */
function sizedPoints(features: readonly Candidate[], strongest: number, color: string, isLabelled: boolean): Series[] {
  return features.map((feature) => ({
    x: [feature.torrPerVolt],
    y: [feature.arrivalMs],
    color,
    size: 2 + 3.5 * Math.sqrt(feature.intensity / strongest || 0),
    labels: isLabelled ? [`${feature.massErrorPpm.toFixed(1)} | ${feature.zScore.toFixed(1)}`] : undefined,
  }));
}

function fitPanel(replicate: string, candidates: readonly Candidate[], lines: readonly SteppedFieldLine[]): Plot {
  const strongest = candidates.reduce((most, { intensity }) => Math.max(most, intensity), 0);
  const used = new Set(lines.flatMap(({ features }) => features));
  const fits = lines.flatMap(({ line, features, ccsA2, ccsInterval95A2, isomer }): Series[] => {
    const x = features.map(({ torrPerVolt }) => torrPerVolt);
    const interval = Number.isFinite(ccsInterval95A2) ? ` ± ${ccsInterval95A2.toFixed(2)}` : "";
    const name = `CCS ${ccsA2.toFixed(2)}${interval} Å², r² ${(line.r ** 2).toFixed(5)}`;
    const y = x.map((value) => 1000 * (line.intercept + line.slope * value));
    const color = colour(isomer - 1);
    return [{ name, x, y, style: "line", color }, ...sizedPoints(features, strongest, color, true)];
  });
  // The long tail of a strong peak gives features far from any line, which would squeeze the lines together.
  const isNearLine = ({ arrivalMs, step }: Candidate) =>
    used.size === 0 || [...used].some((on) => on.step === step && Math.abs(arrivalMs / on.arrivalMs - 1) < NEAR_LINE);
  const rejected = candidates.filter((candidate) => !used.has(candidate) && isNearLine(candidate));
  const x = candidates.map(({ torrPerVolt }) => torrPerVolt).sort((a, b) => a - b);
  return {
    title: lines.length > 0 ? replicate : `${replicate}: no line`,
    // The margin on the right is for the labels.
    x: { label: "Pressure / voltage (Torr/V)", max: x.length > 0 ? 1.12 * x[x.length - 1] - 0.12 * x[0] : undefined },
    y: { label: "Arrival time (ms)" },
    series: [...sizedPoints(rejected, strongest, FAINT, false), ...fits],
  };
}

/** A Gaussian kernel density with Scott's bandwidth. */
export function kernelDensity(values: Float64Array): { x: number[]; y: number[] } {
  const bandwidth = standardDeviation(values) * values.length ** -0.2;
  if (!(bandwidth > 0)) return { x: [], y: [] };
  const low = values.reduce((a, b) => Math.min(a, b)) - 3 * bandwidth;
  const spacing = (values.reduce((a, b) => Math.max(a, b)) + 3 * bandwidth - low) / (DENSITY_POINTS - 1);
  const x = Array.from({ length: DENSITY_POINTS }, (_, i) => low + i * spacing);
  const y = x.map(() => 0);
  const height = 1 / (values.length * bandwidth * Math.sqrt(2 * Math.PI));
  for (const value of values) {
    const first = Math.max(0, Math.ceil((value - 5 * bandwidth - low) / spacing));
    for (let i = first; i < DENSITY_POINTS && x[i] < value + 5 * bandwidth; i++) {
      const distance = (x[i] - value) / bandwidth;
      y[i] += height * Math.exp(-0.5 * distance * distance);
    }
  }
  return { x, y };
}

function intensityPanel({ replicate, steps, adducts }: RunSurvey, index: number): Plot {
  const { intensities, frame } = steps[index];
  const density = kernelDensity(intensities.filter((value) => value > 0).map(Math.log));
  const top = Math.max(0, ...density.y) || 1;
  const count = intensities.length;
  const spread = standardDeviation(intensities) * Math.sqrt((count - 1) / count);
  const mark = (intensity: number, color: string): Series => {
    return { x: [Math.log(intensity), Math.log(intensity)], y: [0, top], style: "dashed", color };
  };
  const middle = median(intensities);
  const matched = adducts.flatMap(({ candidates }) => candidates.filter(({ step }) => step === frame.step));
  return {
    title: index === 0 ? replicate : undefined,
    x: { label: `ln intensity, step ${frame.step}` },
    y: { label: "Density" },
    series: [
      { ...density, style: "line" },
      mark(middle, PALETTE[6]),
      mark(10 * middle, PALETTE[2]),
      mark(mean(intensities) + 2 * spread, PALETTE[3]),
      { x: matched.map(({ intensity }) => Math.log(intensity)), y: matched.map(() => 0), color: PALETTE[1] },
    ],
  };
}

const READINGS: readonly [label: string, value: (frame: Frame) => number][] = [
  ["Temperature (°C)", (frame) => frame.temperatureK - ZERO_CELSIUS_K],
  ["Pressure (Torr)", (frame) => frame.pressureTorr],
  ["Field (V/cm)", (frame) => frame.fieldVPerCm],
];

/** Readings stay the same for many frames, and the line through them needs only the ends. */
function withoutPlateaus(frames: readonly Frame[], value: (frame: Frame) => number): Frame[] {
  const values = frames.map(value);
  return frames.filter((_, i) => values[i] !== values[i - 1] || values[i] !== values[i + 1]);
}

function metadataPanels(surveys: readonly RunSurvey[]): Plot[] {
  return READINGS.map(([label, value], panel) => ({
    x: { label: "Frame" },
    y: { label },
    series: surveys.flatMap(({ replicate, frames, steps }, index): Series[] => {
      const trace = (some: readonly Frame[]) => ({
        x: some.map(({ id }) => id),
        y: some.map(value),
        color: colour(index),
      });
      const name = panel === 0 && surveys.length <= PALETTE.length ? replicate : undefined;
      return [
        { ...trace(withoutPlateaus(frames, value)), name, style: "line" },
        { ...trace(steps.map(({ frame }) => frame)), size: 4 },
      ];
    }),
  }));
}

function intensityPanels(surveys: readonly RunSurvey[], steps: number): Plot[] {
  const blank: Plot = { x: { label: "" }, y: { label: "" }, series: [] };
  const columns = Math.min(surveys.length, MAX_COLUMNS);
  return Array.from({ length: Math.ceil(surveys.length / columns) * columns * steps }, (_, at) => {
    const row = Math.floor(at / columns);
    const survey = surveys[Math.floor(row / steps) * columns + (at % columns)];
    return survey ? intensityPanel(survey, row % steps) : blank;
  });
}

/** Each figure with the stem of its file name: `<id>_<pos|neg>_` and then an adduct, `intensity_dist` or `meta`. */
export function* steppedFieldFigures(result: SteppedFieldResult): Generator<[stem: string, figure: Figure]> {
  const stemOf = (item: RunSurvey | SteppedFieldLine) => `${item.compoundId}_${item.polarity}`;
  const linesOf = groupBy(result.lines, stemOf);
  for (const [stem, surveys] of groupBy(result.surveys, stemOf)) {
    const { name, polarity } = surveys[0];
    const stacked = { columns: 1, panelWidth: 720 };
    for (const [adduct, lines] of groupBy(linesOf.get(stem) ?? [], (line) => line.adduct)) {
      const panels = surveys.map(({ replicate, adducts }) => {
        const candidates = adducts.find((entry) => entry.adduct === adduct)?.candidates ?? [];
        return fitPanel(
          replicate,
          candidates,
          lines.filter((line) => line.replicate === replicate),
        );
      });
      const title = `${name} ${adduct}, m/z ${lines[0].mz.toFixed(6)}`;
      const caption =
        "± is the 95 % interval. Labels: mass error (ppm) | intensity z-score. Grey: rejected features near a line.";
      yield [`${stem}_${adduct}`, { title, caption, ...stacked, panelHeight: 440, panels }];
    }
    yield [
      `${stem}_intensity_dist`,
      {
        title: `${name} (${polarity}): intensities of all features`,
        caption: "Dots: adduct matches. Grey: median. Green: 10 × median. Pink: mean + 2 SD.",
        columns: Math.min(surveys.length, MAX_COLUMNS),
        panelWidth: 440,
        panelHeight: 180,
        panels: intensityPanels(surveys, result.steps),
      },
    ];
    const title = `${name} (${polarity}): conditions in the drift tube`;
    const caption = "Dots: the frames used.";
    yield [`${stem}_meta`, { title, caption, ...stacked, panelHeight: 290, panels: metadataPanels(surveys) }];
  }
}
