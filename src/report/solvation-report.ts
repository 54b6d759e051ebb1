import { mean, standardError } from "../core/statistics.js";
import type { Correction } from "../hydration/correction.js";
import type { SolvationFreeEnergy, SpeciesDistribution } from "../solvation/free-energy-result.js";
import type { Axis } from "./axis.js";
import { html, type Markup } from "./markup.js";
import { htmlFigure, htmlPage, htmlTable, htmlWarnings } from "./page.js";
import { plotSvg } from "./plot.js";

export const FREE_ENERGY = "free energy (kcal/mol)";
const PAIR_ENERGY = "pair energy (kcal/mol)";
const INTEGRAL = "running integral (kcal/mol)";
/** Up to this many positions are each named, where a numeric axis would put ticks between them. */
const MOST_NAMED = 15;

export const shown = (value: number) => value.toFixed(3).replace("-", "−");

type Reported = SolvationFreeEnergy & Partial<Correction>;

function correctedHeadline({
  correctedFreeEnergyKcalPerMol: value,
  modelErrorKcalPerMol: error,
  totalErrorKcalPerMol,
}: Reported) {
  if (typeof value !== "number") return false;
  return html`<p><strong>${shown(value)} ± ${shown(totalErrorKcalPerMol ?? 0)} kcal/mol</strong>, corrected for the known error of
the functional. The ± is a 95% interval for the sampling. The correction has a model error of ${error?.toFixed(2)} kcal/mol besides,
as a root mean square. All that follows is uncorrected, as ERmod gives it.</p>`;
}

function headline(result: SolvationFreeEnergy): Markup {
  const error = result.totalErrorKcalPerMol ?? result.errorKcalPerMol;
  const scope = result.totalErrorKcalPerMol === null ? "the solution only" : "the solution and the reference";
  return html`<p><strong>${shown(result.freeEnergyKcalPerMol)}${error !== null && ` ± ${shown(error)}`} kcal/mol</strong>
at ${result.temperatureK} K, in the energy representation, with bins in groups of ${result.group}.
${error === null ? "An error needs two blocks or more." : `The error is a 95% interval for the sampling of ${scope}; it leaves out that of the functional and the force field.`}</p>`;
}

function summary(result: SolvationFreeEnergy): Markup {
  const { blockFreeEnergiesKcalPerMol: blocks, distributions } = result;
  const ofSpecies = distributions.map((_, index) => mean(blocks.map(({ species }) => species[index])));
  const rows: (readonly [string, number | null, string?])[] = [
    ["Solvation free energy", result.freeEnergyKcalPerMol],
    ...(ofSpecies.length > 1
      ? ofSpecies.map((part, index) => [`Its part from species ${index + 1}`, part] as const)
      : []),
    ["Mean solute–solvent energy", result.solvationEnergyKcalPerMol],
    ["Self energy, included above", result.selfEnergyKcalPerMol, "not included"],
    ["Long-range correction, included above", result.longRangeCorrectionKcalPerMol, "not applied"],
    ["95% error from the solution's blocks (ERmod's)", result.errorKcalPerMol],
    ["95% error from the reference's blocks", result.referenceErrorKcalPerMol],
    ["Mesh error", result.meshErrorKcalPerMol],
  ];
  return htmlTable(
    ["Quantity", "kcal/mol"],
    rows.map(([name, value, absence = "not available"]) => [name, value === null ? absence : shown(value)]),
  );
}

function speciesSection(species: SpeciesDistribution, index: number): Markup {
  const { energiesKcalPerMol: energies, widthsKcalPerMol: widths, solutionCounts, referenceCounts } = species;
  // The core bins reach 10¹¹ kcal/mol, so they get an axis of their own.
  const first = energies.findIndex((_, bin) => solutionCounts[bin] + referenceCounts[bin] > 0);
  const top = 2 * Math.max(1, energies[solutionCounts.findLastIndex((count) => count > 0)]);
  const end = Math.min(energies.length - 1, energies.findLastIndex((energy) => energy <= top) + 1);
  const x = energies.slice(first, end);
  const density = (counts: readonly number[]) => x.map((_, i) => counts[first + i] / widths[first + i] || Number.NaN);
  const integralPlot = (from: number, to: number | undefined, log: boolean) =>
    plotSvg({
      x: { label: PAIR_ENERGY, log },
      y: { label: INTEGRAL },
      series: [{ x: energies.slice(from, to), y: species.runningIntegralKcalPerMol.slice(from, to), style: "line" }],
    });
  const distributions = plotSvg({
    x: { label: PAIR_ENERGY },
    y: { label: "molecules per kcal/mol", log: true },
    series: [
      { name: "solution", x, y: density(solutionCounts), style: "line" },
      { name: "insertion", x, y: density(referenceCounts), style: "line" },
    ],
  });
  return html`<h2>Solvent species ${index + 1}: ${species.molecules} molecule${species.molecules > 1 && "s"}</h2>
${htmlFigure(distributions, "Energy distributions. The insertions should reach every energy that the solution has.")}
${htmlFigure(integralPlot(first, end, false), "The free energy up to each pair energy, without the self energy and the long-range correction.")}
${energies[end] > 0 && htmlFigure(integralPlot(end, undefined, true), "The same on through the excluded volume.")}`;
}

function wholeNumbers(label: string, values: readonly number[]): { axis: Axis; x: readonly number[] } {
  if (values.length > MOST_NAMED) return { axis: { label }, x: values };
  return { axis: { label, categories: values.map(String) }, x: [...values.keys()] };
}

function blockFigure({ blockFreeEnergiesKcalPerMol }: SolvationFreeEnergy): Markup {
  const values = blockFreeEnergiesKcalPerMol.map(({ total }) => total);
  const { axis, x } = wholeNumbers(
    "block",
    values.map((_, block) => block + 1),
  );
  // One block has no error, which a band of no width would hide.
  const sofar = values.map((_, block) => values.slice(0, block + 1)).slice(1);
  const plot = plotSvg({
    x: axis,
    y: { label: FREE_ENERGY },
    series: [
      {
        name: "mean so far, with its 95% error",
        x: x.slice(1),
        y: sofar.map(mean),
        yError: sofar.map((some) => 2 * standardError(some)),
        style: sofar.length > 1 ? "line" : "points",
      },
      { name: "block", x, y: values },
    ],
  });
  return htmlFigure(plot, "Blocks of the solution. A drift means that it had not equilibrated.");
}

function meshFigure({ coarsenings, freeEnergyKcalPerMol, errorKcalPerMol }: SolvationFreeEnergy): Markup {
  const plain = coarsenings.filter(({ inft }) => inft === 0);
  const { axis, x } = wholeNumbers(
    "bins in a group",
    plain.map(({ group }) => group),
  );
  const answer = { x, y: x.map(() => freeEnergyKcalPerMol), yError: x.map(() => errorKcalPerMol ?? 0) };
  const plot = plotSvg({
    x: axis,
    y: { label: FREE_ENERGY },
    series: [
      { name: `the answer${errorKcalPerMol === null ? "" : ", with ERmod's error"}`, ...answer, style: "dashed" },
      { name: "each grouping", x, y: plain.map((one) => one.freeEnergyKcalPerMol), style: "line-points" },
    ],
  });
  return htmlFigure(plot, "Groupings of the bins. A trend beyond the error means too few samples, or too wide bins.");
}

/** One offline HTML page. */
export function solvationReport(result: Reported, name: string): string {
  const figures = [
    ...(result.blockFreeEnergiesKcalPerMol.length > 1 ? [blockFigure(result)] : []),
    ...(result.coarsenings.length > 1 ? [meshFigure(result)] : []),
  ];
  const body = html`${correctedHeadline(result)}${headline(result)}${htmlWarnings(result.warnings)}${summary(result)}
${figures.length > 0 && html`<h2>Convergence</h2>${figures}`}${result.distributions.map(speciesSection)}`;
  return htmlPage(`Solvation free energy: ${name}`, body);
}
