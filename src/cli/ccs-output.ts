import type { CrossSection } from "../ccs/cross-section.js";
import type { CyclePlan } from "../ccs/cycles.js";
import { mean, standardError } from "../core/statistics.js";
import { csvRow } from "../formats/csv-writer.js";
import { signed } from "../structure/net-charge.js";
import { formatTable } from "./output.js";

/** A result, or the error that took its place. */
export type CcsRow = Partial<CrossSection> & { readonly name: string; readonly file: string; readonly error?: string };

export function ccsText(result: CrossSection, withIntegrals = false): string {
  const { ccsA2, standardErrorA2, mobilityCm2PerVs } = result;
  const percent = ((100 * standardErrorA2) / ccsA2).toFixed(2);
  const mark = result.converged ? "" : "  NOT CONVERGED";
  const lines = [
    `${result.name}: ${result.formula}, charge ${signed(result.charge)} (charges: ${result.chargeSource})`,
    `  CCS       ${ccsA2.toFixed(2)} ± ${standardErrorA2.toFixed(2)} Å² (${percent} % standard error)${mark}`,
    `  mobility  ${mobilityCm2PerVs === null ? "none" : `${mobilityCm2PerVs.toFixed(4)} cm²/(V·s), reduced`}`,
    `  gas       ${result.gas} at ${result.temperatureK} K, model ${result.model}`,
    `  run       ${result.trajectories} trajectories in ${result.cycles} cycles, seed ${result.seed}, ` +
      `${result.backend}, ${result.computeSeconds.toFixed(2)} s`,
  ];
  if (withIntegrals) {
    for (const [name, value] of Object.entries(result.collisionIntegralsA2)) {
      lines.push(`  Ω(${name[5]},${name[6]})    ${value.toFixed(2)} Å²`);
    }
  }
  return lines.join("\n");
}

/** The settings, and the mean and its standard error as they stood after each cycle. */
export function describeCycles(result: CrossSection, plan: CyclePlan): string {
  const rows = result.cycleCcsA2.map((value, index) => {
    const soFar = result.cycleCcsA2.slice(0, index + 1);
    const error = index === 0 ? "-" : ((100 * standardError(soFar)) / mean(soFar)).toFixed(3);
    return [`cycle ${index + 1}`, value.toFixed(2), mean(soFar).toFixed(2), error];
  });
  return [
    `${result.name}: gas ${result.gas}, temperature ${result.temperatureK} K, model ${result.model}, seed ${result.seed}`,
    `${plan.minCycles} to ${plan.maxCycles} cycles of ${result.trajectories / result.cycles} trajectories, ` +
      `until the standard error is under ${Number((100 * plan.relativeError).toPrecision(6))} %`,
    formatTable([["", "CCS Å²", "mean Å²", "SEM %"], ...rows]),
  ].join("\n");
}

const CSV_COLUMNS = [
  "name",
  "formula",
  "charge",
  "chargeSource",
  "gas",
  "temperatureK",
  "model",
  "method",
  "ccsA2",
  "standardErrorA2",
  "mobilityCm2PerVs",
  "cycles",
  "trajectories",
  "failedTrajectories",
  "converged",
  "seed",
  "backend",
  "computeSeconds",
  "file",
  "error",
] as const;

export function ccsCsv(rows: readonly CcsRow[]): string {
  const lines = rows.map((row) => csvRow([...CSV_COLUMNS.map((column) => row[column]), row.warnings?.join("; ")]));
  return (csvRow([...CSV_COLUMNS, "warnings"]) + lines.join("")).trimEnd();
}
