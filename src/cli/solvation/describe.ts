// The result of one solute, as text.
import { join } from "node:path";
import type { AlchemicalSolvation } from "../../hydration/alchemy/result.js";
import type { SolvationRun } from "../../hydration/run-solvation.js";
import { print, printJson } from "../output.js";
import { REPORT, type SolvationResult } from "./methods.js";

const energy = (value: number | null) => (value ?? 0).toFixed(2);
const withError = (result: SolvationResult) =>
  `${energy(result.freeEnergyKcalPerMol)} ± ${energy(result.totalErrorKcalPerMol)} kcal/mol (95%)`;

function effort(result: SolvationResult, ...notes: (string | false)[]): string {
  const all = [result.backend, `${result.computeSeconds.toFixed(0)} s`, ...notes, result.isResumed && "resumed"];
  return `(${all.filter(Boolean).join(", ")})`;
}

const correctionLine = ({ longRangeCorrectionKcalPerMol: correction }: SolvationResult) =>
  correction === null ? [] : [`Long-range correction, included: ${energy(correction)} kcal/mol`];

function energyLines(result: SolvationRun): string[] {
  const { correctedFreeEnergyKcalPerMol: corrected, modelErrorKcalPerMol: modelError } = result;
  const errors = `± ${energy(result.totalErrorKcalPerMol)} kcal/mol (95%, sampling), with a model error of ${energy(modelError)} (RMS)`;
  const answer =
    corrected === null
      ? [`Solvation free energy: ${withError(result)}`]
      : [
          `Solvation free energy, corrected: ${energy(corrected)} ${errors}`,
          `Uncorrected, as ERmod gives it: ${withError(result)}`,
        ];
  return [
    `${result.solutionPs} ps of the solution, ${result.insertions} insertions ${effort(result, result.isSolventReused && "solvent reused")}`,
    ...answer,
    `Solvation energy: ${energy(result.solvationEnergyKcalPerMol)} kcal/mol`,
  ];
}

function alchemicalLines(result: AlchemicalSolvation): string[] {
  return [
    `${result.sampledPs.toFixed(0)} ps in ${result.windows.length} windows ${effort(result)}`,
    `Solvation free energy: ${withError(result)}`,
    `Lennard-Jones forces: ${energy(result.lennardJonesKcalPerMol)} kcal/mol; charges: ${energy(result.chargingKcalPerMol)} kcal/mol`,
  ];
}

function describe(result: SolvationResult, folder: string): string {
  const solvents = result.solvents.map(({ name, molecules }) => `${molecules} ${name}`).join(" + ");
  const lines = [
    `${result.solute} in ${solvents} at ${result.temperatureK} K (the solvent has ${result.solventDensityGPerCm3.toFixed(3)} g/cm³)`,
    ...(result.method === "alchemical" ? alchemicalLines(result) : energyLines(result)),
    ...correctionLine(result),
    `Report: ${join(folder, REPORT)}`,
  ];
  return lines.join("\n");
}

export function showResult(result: SolvationResult, folder: string, isJson = false): void {
  if (isJson) printJson({ ...result, slvfeText: undefined });
  else print(describe(result, folder));
}
