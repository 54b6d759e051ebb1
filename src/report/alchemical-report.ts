import type { AlchemicalSolvation, PartialFreeEnergy } from "../hydration/alchemy/result.js";
import { LEAST_OVERLAP } from "../solvation/mbar.js";
import { html } from "./markup.js";
import { htmlFigure, htmlPage, htmlTable, htmlWarnings } from "./page.js";
import { plotSvg, type Series } from "./plot.js";
import { FREE_ENERGY, shown } from "./solvation-report.js";

function convergenceFigure({ fromStart, fromEnd }: AlchemicalSolvation) {
  const seriesOf = (name: string, points: readonly PartialFreeEnergy[]): Series => ({
    name,
    x: points.map(({ fraction }) => fraction),
    y: points.map(({ freeEnergyKcalPerMol }) => freeEnergyKcalPerMol),
    yError: points.map(({ errorKcalPerMol }) => errorKcalPerMol),
    style: "line",
  });
  const plot = plotSvg({
    x: { label: "fraction of each window" },
    y: { label: FREE_ENERGY },
    series: [seriesOf("from the start", fromStart), seriesOf("from the end", fromEnd)],
  });
  return htmlFigure(
    plot,
    "Convergence, with 95% errors. Curves that stay apart mean that the windows had not equilibrated.",
  );
}

function overlapFigure({ windows }: AlchemicalSolvation) {
  const overlaps = windows.flatMap(({ overlap }) => overlap ?? []);
  const x = [...overlaps.keys()];
  const plot = plotSvg({
    x: { label: "window", categories: x.map((k) => `${k + 1}`) },
    y: { label: "overlap with the next" },
    series: [
      { x, y: overlaps, style: "bars" },
      { name: "the least that is trusted", x, y: x.map(() => LEAST_OVERLAP), style: "dashed" },
    ],
  });
  return htmlFigure(plot, "Overlap: the chance that a frame of one window is taken for one of the next.");
}

function pathFigure({ windows }: AlchemicalSolvation) {
  const x = windows.map(({ chargeScale, lennardJonesScale }) => chargeScale + lennardJonesScale);
  const plot = plotSvg({
    x: { label: "Lennard-Jones forces from 0 to 1, and charges from 1 to 2" },
    y: { label: FREE_ENERGY },
    series: [{ x, y: windows.map(({ freeEnergyKcalPerMol }) => freeEnergyKcalPerMol), style: "line-points" }],
  });
  return htmlFigure(plot, "The free energy along the path, without the long-range correction.");
}

/** One offline HTML page. */
export function alchemicalReport(result: AlchemicalSolvation, name: string): string {
  const { longRangeCorrectionKcalPerMol: correction, windows } = result;
  const parts = htmlTable(
    ["Quantity", "kcal/mol"],
    [
      ["Solvation free energy", shown(result.freeEnergyKcalPerMol)],
      ["Switching on the Lennard-Jones forces", shown(result.lennardJonesKcalPerMol)],
      ["Long-range correction, included in that", correction === null ? "not applied" : shown(correction)],
      ["Switching on the charges", shown(result.chargingKcalPerMol)],
    ],
  );
  const table = htmlTable(
    ["Window", "Lennard-Jones", "Charges", "ps", "kcal/mol", "Share of the variance, %", "Overlap with the next"],
    windows.map((one, k) => [
      `${k + 1}`,
      one.lennardJonesScale.toFixed(3),
      one.chargeScale.toFixed(3),
      one.lengthPs.toFixed(0),
      shown(one.freeEnergyKcalPerMol),
      (100 * one.varianceShare).toFixed(0),
      one.overlap?.toFixed(2) ?? "",
    ]),
  );
  const body = html`<p><strong>${shown(result.freeEnergyKcalPerMol)} ± ${shown(result.totalErrorKcalPerMol)} kcal/mol</strong>
at ${result.temperatureK} K, by MBAR over ${windows.length} windows and ${result.sampledPs.toFixed(0)} ps.
The error is a 95% interval for the sampling; it leaves out that of the force field.</p>
${htmlWarnings(result.warnings)}${parts}<h2>Convergence and overlap</h2>${convergenceFigure(result)}${overlapFigure(result)}
<h2>Windows</h2>${pathFigure(result)}${table}`;
  return htmlPage(`Solvation free energy: ${name}`, body);
}
