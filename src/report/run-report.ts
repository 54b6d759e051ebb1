import { mean, standardDeviation } from "../core/statistics.js";
import type { ThermoRun } from "../script/thermo-output.js";
import { html, type Markup } from "./markup.js";
import { htmlFigure, htmlPage, htmlTable, htmlWarnings } from "./page.js";
import { plotSvg } from "./plot.js";

const MOST_POINTS = 1000;
const MOST_RUNS = 40;
const shown = (value: number) => String(Number(value.toPrecision(6)));

/** The lowest and the highest row of each stretch, so that thinning loses no spike. */
function thinned(values: readonly number[]): number[] {
  const stride = Math.ceil((2 * values.length) / MOST_POINTS);
  const kept = new Set([0, values.length - 1]);
  for (let start = 0; start < values.length; start += stride) {
    const stretch = values.slice(start, start + stride);
    for (const pick of [Math.min, Math.max])
      kept.add(start + Math.max(0, stretch.indexOf(stretch.reduce((a, b) => pick(a, b)))));
  }
  return [...kept].sort((a, b) => a - b);
}

function section(runs: readonly ThermoRun[], first: number): Markup {
  const [{ columns, kind, units, isNormalized }, rows, steps] = [
    runs[0],
    runs.flatMap((run) => run.rows),
    runs.flatMap((run) => run.steps),
  ];
  const series = columns
    .map((name, k) => ({ name, values: rows.map((row) => row[k]) }))
    .filter(({ name }) => name !== "Step");
  const figures = series
    .filter(({ values }) => values.some((value) => value !== values[0]))
    .map(({ name, values }) => {
      const kept = thinned(values);
      const line = {
        x: kept.map((k) => steps[k]),
        y: kept.map((k) => values[k]),
        style: kept.length > 30 ? "line" : "line-points",
      } as const;
      return htmlFigure(
        plotSvg({ x: { label: "step" }, y: { label: name }, series: [line], height: 280 }),
        `${name} against the step.`,
      );
    });
  const summary = series.map(({ name, values }) => {
    const late = values.slice(Math.floor(values.length / 2));
    return [
      name,
      shown(values[0]),
      shown(values[values.length - 1]),
      shown(mean(late)),
      late.length > 1 ? shown(standardDeviation(late)) : "",
    ];
  });
  const title = `${kind === "run" ? "Run" : "Minimisation"} ${first + 1}${runs.length > 1 ? ` to ${first + runs.length}` : ""}`;
  return html`<h2>${title}</h2>
<p>Steps ${steps[0]} to ${steps[steps.length - 1]}, ending with ${runs[runs.length - 1].atoms} atoms, in <code>${units}</code> units.${isNormalized && " Energies are per atom."}
Columns that never change are not plotted.</p>
${htmlTable(["Column", "First", "Last", "Mean of the second half", "Its standard deviation"], summary)}${figures}`;
}

/** The thermo columns of a script's runs. Runs that go on from each other with the same columns share their plots. */
export function runReport(name: string, runs: readonly ThermoRun[], warnings: readonly string[]): string {
  const layout = ({ kind, columns, units, isNormalized }: ThermoRun) =>
    JSON.stringify([kind, columns, units, isNormalized]);
  const starts = [...runs.keys()].filter(
    (k) => k === 0 || layout(runs[k]) !== layout(runs[k - 1]) || runs[k].steps[0] !== runs[k - 1].steps.at(-1),
  );
  const sections = starts.slice(0, MOST_RUNS).map((start, k) => section(runs.slice(start, starts[k + 1]), start));
  const notes = [
    ...warnings,
    ...(starts.length > MOST_RUNS ? [`Runs after number ${starts[MOST_RUNS]} are not shown.`] : []),
  ];
  return htmlPage(
    `Dynamics of ${name}`,
    html`${htmlWarnings(notes)}${runs.length === 0 && html`<p>The script made no run.</p>`}${sections}`,
  );
}
