// The page of `mobilis predict`.
import { groupBy } from "../core/collections.js";
import { sum } from "../core/statistics.js";
import { likelyIon } from "../predict/ions/likely-ion.js";
import { weightTemperatureK } from "../predict/levels.js";
import type { LibraryRow, PredictedRow } from "../predict/library.js";
import { loadToolkit } from "../structure/openchemlib.js";
import { html, type Markup } from "./markup.js";
import { moleculeDrawing } from "./molecule-drawing.js";
import { htmlFigure, htmlPage, htmlTable, htmlWarnings } from "./page.js";
import { PALETTE, plotSvg, type Series } from "./plot.js";

/** A page stays small however large the library is. */
export const MOST_REPORTED_ROWS = 2000;
const MOST_DETAILED_ROWS = 50;
const MOST_LISTED_CONFORMERS = 30;
/** A larger molecule takes seconds to lay out, and is not legible. */
const LONGEST_DRAWN_SMILES = 400;

const ENERGIES = {
  embedded: "MMFF94 energy within its protomer, and each protomer is placed by a rule for its kind of site",
  xtb: "mean of its GFN2-xTB and MMFF94 energies, and the protomers are placed by GFN2-xTB and by rule",
  dft: "B3LYP energy",
};

/** A series for each of the commonest adducts, and one for the rest. */
export function byAdduct<Item extends { adduct?: string }>(
  items: readonly Item[],
  series: (some: Item[]) => Series,
): Series[] {
  const groups = [...groupBy(items, ({ adduct }) => adduct)].sort(([, a], [, b]) => b.length - a.length);
  const rest = groups.length > PALETTE.length ? groups.splice(PALETTE.length - 1).flatMap(([, some]) => some) : [];
  return [...groups, ...(rest.length > 0 ? [["others", rest] as const] : [])].map(([name, some]) => ({
    name,
    ...series(some),
  }));
}

const shown = (ccsA2: number | null) => ccsA2?.toFixed(1) ?? "";
const withError = (ion: PredictedRow) => `${ion.ccsA2.toFixed(1)} ± ${ion.uncertaintyA2.toFixed(1)}`;

async function drawings(ion: PredictedRow): Promise<Markup[]> {
  if (ion.smiles.length > LONGEST_DRAWN_SMILES) return [];
  const toolkit = await loadToolkit();
  const figure = (smiles: string, isIon: boolean, caption: string) =>
    html`<figure style="width: auto; min-width: 220px; max-width: 380px">${moleculeDrawing(toolkit, smiles, isIon)}<figcaption>${caption}</figcaption></figure>`;
  if (ion.ensemble.length > 0) {
    return [...groupBy(ion.ensemble, ({ smiles }) => smiles)].map(([smiles, own], index) => {
      const share = (100 * sum(own.map(({ weight }) => weight))).toFixed(0);
      return figure(smiles, true, `Protomer ${index + 1}, with ${share} % of the weight. Its charge is marked.`);
    });
  }
  const likely = await likelyIon(ion);
  const caption = "The likeliest site of the charge by rule is marked. The learned value does not depend on it.";
  return [likely ? figure(likely, true, caption) : figure(ion.smiles, false, "The molecule as it was given.")];
}

function conformerSection(ion: PredictedRow): Markup | false {
  const { ensemble, level, folder } = ion;
  if (level === "fast") return false;
  const protomers = [...new Set(ensemble.map(({ smiles }) => smiles))];
  const plot = plotSvg({
    x: { label: "CCS (Å²)" },
    y: { label: "weight" },
    height: 260,
    series: [
      { name: "conformers", x: ensemble.map(({ ccsA2 }) => ccsA2), y: ensemble.map(({ weight }) => weight) },
      { name: "best estimate", x: [ion.ccsA2], y: [0], xError: [ion.uncertaintyA2] },
    ],
  });
  const rows = ensemble
    .slice(0, MOST_LISTED_CONFORMERS)
    .map((c) => [
      protomers.indexOf(c.smiles) + 1,
      c.relativeEnergyKcalPerMol.toFixed(2),
      c.weight.toFixed(3),
      c.ccsA2.toFixed(1),
    ]);
  const table = htmlTable(["protomer", "energy (kcal/mol)", "weight", "CCS (Å²)"], rows);
  const link = (name: string) => html`<a href="${folder}/${name}">${name}</a>`;
  return html`<div>${ensemble.length > 1 && [htmlFigure(plot, "The conformers by the physics, and the best estimate with its uncertainty."), html`<figure>${table}</figure>`]}</div>
<p>${ensemble.length > 1 ? `All ${ensemble.length} structures` : "The one structure"}: ${link("conformers.xyz")}, ${link("conformers.parquet")}</p>`;
}

async function ionSection(ion: PredictedRow): Promise<Markup> {
  const facts = [
    `CCS ${withError(ion)} Å²`,
    ion.learnedCcsA2 !== null && `learned ${shown(ion.learnedCcsA2)} Å²`,
    ion.physicsCcsA2 !== null && `physics ${shown(ion.physicsCcsA2)} Å²`,
    `K₀ ${ion.mobilityCm2PerVs.toFixed(3)} cm²/(V s)`,
    ion.referenceFactor && `the standards give a factor of ${ion.referenceFactor.toFixed(3)}`,
  ];
  return html`<h2 style="overflow-wrap: anywhere">${ion.name} ${ion.adduct}</h2><p>${facts.filter(Boolean).join("; ")}.</p>${htmlWarnings(ion.warnings)}
<div>${await drawings(ion)}</div>${conformerSection(ion)}`;
}

function methodOf(ions: readonly PredictedRow[]): Markup | undefined {
  const { level, gas, temperatureK } = ions.find((ion) => ion.level !== "fast") ?? ions[0] ?? {};
  if (!level) return undefined;
  const isUsual = gas === "N2" && ions[0].timsInverseMobilityVsPerCm2 !== null;
  const weighing =
    level !== "fast" &&
    html`<p>The physics is a weighted mean over conformers. Each stands for a cluster of like shapes, and has the weight
exp(−E/kT) at ${weightTemperatureK(level)} K. E is the ${ENERGIES[level]}; a cluster of many shapes counts for more.
${level !== "dft" && "That temperature is above the gas's on purpose: it evens out the errors of these energies."}</p>`;
  return html`<p>In ${gas === "He" ? "helium" : "nitrogen"} at ${temperatureK} K, at the level ${level}.
${isUsual ? "About 68 % of measurements lie within the uncertainty. 1/K₀ is on a timsTOF's scale." : "These conditions are not calibrated."}</p>${weighing}`;
}

/** `rows` are the first of `total`. */
export async function predictionReport(rows: readonly LibraryRow[], total: number): Promise<string> {
  const ions = rows.filter((row) => "ccsA2" in row);
  // A SMILES that serves as a name has no place to break.
  const name = (row: LibraryRow) =>
    row.name.length > 30 ? html`<div style="overflow-wrap: anywhere; min-width: 14rem">${row.name}</div>` : row.name;
  const cells = rows.map((row) =>
    "error" in row
      ? [name(row), row.adduct, ...Array<string>(6).fill(""), row.error]
      : [
          ...[
            name(row),
            row.adduct,
            row.mz.toFixed(4),
            withError(row),
            shown(row.learnedCcsA2),
            shown(row.physicsCcsA2),
          ],
          (row.timsInverseMobilityVsPerCm2 ?? row.inverseMobilityVsPerCm2).toFixed(3),
          ...[row.conformers, row.warnings.join("; ")],
        ],
  );
  const series = byAdduct(ions, (some) => ({ x: some.map(({ mz }) => mz), y: some.map(({ ccsA2 }) => ccsA2) }));
  const sections: Markup[] = [];
  for (const ion of ions.slice(0, MOST_DETAILED_ROWS)) sections.push(await ionSection(ion));
  const body = html`${methodOf(ions)}
${total > rows.length && html`<p>These are the first ${rows.length} of ${total} rows; summary.csv has them all.</p>`}
${ions.length > 2 && htmlFigure(plotSvg({ x: { label: "m/z" }, y: { label: "CCS (Å²)" }, series }), "CCS against m/z.")}
${htmlTable(["name", "adduct", "m/z", "CCS (Å²)", "learned", "physics", "1/K₀ (V s/cm²)", "conformers", "notes"], cells)}
${sections}`;
  return htmlPage("Predicted collision cross sections", body);
}
