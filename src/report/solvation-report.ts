import { mean, standardError } from "../core/statistics.js";
import type { SolvationFreeEnergy, SpeciesDistribution } from "../solvation/free-energy-result.js";
import { html, type Markup } from "./markup.js";
import { htmlFigure, htmlPage, htmlTable, htmlWarnings } from "./page.js";
import { plotSvg } from "./plot.js";

const FREE_ENERGY = "free energy (kcal/mol)";
const shown = (value: number | null) => (value === null ? "not available" : value.toFixed(3));

function summary(result: SolvationFreeEnergy): Markup {
  return htmlTable(
    ["Quantity", "kcal/mol"],
    [
      ["Solvation free energy", shown(result.freeEnergyKcalPerMol)],
      ["95% error, both runs", shown(result.totalErrorKcalPerMol)],
      ["95% error as ERmod gives it", shown(result.errorKcalPerMol)],
      ["95% error from the reference alone", shown(result.referenceErrorKcalPerMol)],
      ["Mesh error", shown(result.meshErrorKcalPerMol)],
      ["Solvation energy", shown(result.solvationEnergyKcalPerMol)],
      ["Self energy, in both", shown(result.selfEnergyKcalPerMol ?? 0)],
      ["Long-range correction, in both", shown(result.longRangeCorrectionKcalPerMol ?? 0)],
    ],
  );
}

function speciesSection(species: SpeciesDistribution, index: number): Markup {
  const {
    energiesKcalPerMol: energies,
    solutionCounts,
    referenceCounts,
    runningIntegralKcalPerMol: integral,
  } = species;
  // The core bins reach 10¹¹ kcal/mol, so they get an axis of their own.
  const first = energies.findIndex((_, bin) => solutionCounts[bin] + referenceCounts[bin] > 0);
  const top = 2 * Math.max(1, energies[solutionCounts.findLastIndex((count) => count > 0)]);
  const end = Math.min(energies.length - 1, energies.findLastIndex((energy) => energy <= top) + 1);
  const x = energies.slice(first, end);
  const width = (bin: number) => (energies[bin + 1] - energies[Math.max(0, bin - 1)]) / Math.min(2, bin + 1);
  const density = (counts: readonly number[]) => x.map((_, i) => counts[first + i] / width(first + i) || Number.NaN);
  const energyAxis = { label: "pair energy (kcal/mol)" };
  const integralPlot = (from: number, to: number | undefined, log: boolean) =>
    plotSvg({
      x: { ...energyAxis, log },
      y: { label: FREE_ENERGY },
      series: [{ x: energies.slice(from, to), y: integral.slice(from, to), style: "line" }],
    });
  const distributions = plotSvg({
    x: energyAxis,
    y: { label: "molecules per kcal/mol", log: true },
    series: [
      { name: "solution", x, y: density(solutionCounts), style: "line" },
      { name: "insertion", x, y: density(referenceCounts), style: "line" },
    ],
  });
  return html`<h2>Solvent species ${index + 1}: ${species.molecules} molecules</h2>
${htmlFigure(distributions, "Energy distributions. The two should overlap well where the solution has weight.")}
${htmlFigure(integralPlot(first, end, false), "Running integral, without the self energy and the long-range correction.")}
${energies[end] > 0 && htmlFigure(integralPlot(end, undefined, true), "The running integral on through the excluded volume.")}`;
}

function convergence({ blockFreeEnergiesKcalPerMol, coarsenings }: SolvationFreeEnergy): Markup {
  const values = blockFreeEnergiesKcalPerMol.map(({ total }) => total);
  const x = values.map((_, block) => block + 1);
  const sofar = x.map((count) => values.slice(0, count));
  const blocks = plotSvg({
    x: { label: "block" },
    y: { label: FREE_ENERGY },
    series: [
      {
        name: "mean so far, with its 95% error",
        x,
        y: sofar.map(mean),
        yError: sofar.map((some) => 2 * standardError(some) || 0),
        style: "line",
      },
      { name: "block", x, y: values },
    ],
  });
  const plain = coarsenings.filter(({ inft }) => inft === coarsenings[0].inft);
  const groups = plotSvg({
    x: { label: "bins in a group" },
    y: { label: FREE_ENERGY },
    series: [
      { x: plain.map(({ group }) => group), y: plain.map((one) => one.freeEnergyKcalPerMol), style: "line-points" },
    ],
  });
  return html`<h2>Convergence</h2>
${htmlFigure(blocks, "Block convergence. A drift means that the solution had not equilibrated.")}
${htmlFigure(groups, "Dependence on the mesh.")}`;
}

/** One offline HTML page. */
export function solvationReport(result: SolvationFreeEnergy, name: string): string {
  const body = html`<p>Energy representation at ${result.temperatureK} K, with bins in groups of ${result.group}.</p>
${htmlWarnings(result.warnings)}${summary(result)}${convergence(result)}${result.distributions.map(speciesSection)}`;
  return htmlPage(`Solvation free energy: ${name}`, body);
}
