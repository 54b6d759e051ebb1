// The stage `ccs` of a prediction: the weighted mean over an ensemble, converged as one quantity.
import { type ComputeOptions, resolveSeed } from "../backend/choose.js";
import { convergeMean, type Estimate, type FrameJob } from "../ccs/mean-sampling.js";
import { Reservoir } from "../ccs/reservoir.js";
import { randomStream } from "../core/random.js";
import { sum } from "../core/statistics.js";
import { createStructure } from "../structure/structure.js";
import type { Parameters } from "./calibration.js";
import type { EnsembleMember, TableOf } from "./conformer.js";
import { type Bath, conformerCcs, prepareConformer, scaledCharges } from "./conformer-ccs.js";

/** Each conformer's own CCS is reported too, so even the lightest is known to about 3 %. */
const FEWEST = { cycles: 4, cycleSize: 128 };

export interface Sampling extends ComputeOptions, Bath {
  readonly semPercent: number;
}

/** Conformers get trajectories in proportion to their weights, so the mean costs about as much as one structure. */
export async function weightedCcs(table: TableOf<EnsembleMember>, parameters: Parameters, sampling: Sampling) {
  const { backend, threads, signal, gas, temperatureK, semPercent } = sampling;
  const conformers = table.rows.map((row) => prepareConformer(table, row));
  const runs = conformers.map((): Estimate[] => []);
  // Of warnings that differ only in their figures, that of the heaviest conformer is kept.
  const warnings = new Map<string, string>();
  let backendUsed = "";
  const run = async (index: number, { round, ...asked }: Omit<FrameJob, "frame">): Promise<Estimate> => {
    const isTooShort = runs[index].length === 0 && asked.cycles * asked.cycleSize < FEWEST.cycles * FEWEST.cycleSize;
    const { cycles, cycleSize } = isTooShort ? FEWEST : asked;
    const seed = randomStream(resolveSeed(sampling), `conformer ${index}, round ${round}`).uint32();
    const count = { velocities: 1, impacts: cycleSize, minCycles: cycles, maxCycles: cycles, semPercent: 100 };
    const result = await conformerCcs(conformers[index], parameters, {
      backend,
      threads,
      signal,
      seed,
      gas,
      temperatureK,
      ...count,
    });
    for (const warning of result.warnings) {
      const kind = warning.replace(/[\d.]+/g, "");
      warnings.set(kind, warnings.get(kind) ?? warning);
    }
    backendUsed = result.backend;
    const estimate = { ccsA2: result.ccsA2, variance: result.standardErrorA2 ** 2, shots: cycles * cycleSize };
    runs[index].push(estimate);
    return estimate;
  };

  const reservoir = new Reservoir(conformers.length);
  const { uniform } = randomStream(resolveSeed(sampling), "conformer priorities");
  for (const [index, { elements, positionsA }] of conformers.entries()) {
    const logWeight = Math.log(table.rows[index].weight);
    const structure = createStructure({ elements, positionsA });
    reservoir.add({ index, structure, logWeight, logPriority: logWeight - Math.log(1 - uniform()) });
  }
  const { converged } = await convergeMean(reservoir, semPercent / 100, async (jobs) => {
    const estimates: Estimate[] = [];
    for (const job of jobs) estimates.push(await run(job.frame.index, job));
    return estimates;
  });
  for (const [index, own] of runs.entries()) if (own.length === 0) await run(index, { round: 0, ...FEWEST });

  const rows = table.rows.map((row, index) => {
    const shots = sum(runs[index].map((one) => one.shots));
    return {
      ...row,
      "ccs-NT": true,
      "ccs-CCS": sum(runs[index].map((one) => (one.ccsA2 * one.shots) / shots)),
      "ccs-SEM": Math.sqrt(sum(runs[index].map((one) => one.variance * (one.shots / shots) ** 2))),
      "ccs-charges": scaledCharges(conformers[index], parameters),
    };
  });
  const columns = Object.keys(rows[0]).filter((name) => name.startsWith("ccs-"));
  const options = { parameters, semPercent, ...(gas && { gas }), ...(temperatureK && { temperatureK }) };
  const weighted = (column: "ccs-CCS" | "ccs-SEM") => rows.map((row) => row.weight * row[column]);
  return {
    table: {
      columns: [...table.columns, ...columns],
      rows,
      steps: { ...table.steps, ccs: { engine: "ccs", options, columns } },
    },
    ccsA2: sum(weighted("ccs-CCS")),
    standardErrorA2: Math.hypot(...weighted("ccs-SEM")),
    backend: backendUsed,
    warnings: [...warnings.values(), ...(converged ? [] : [`the sampling has not reached ${semPercent} %`])],
  };
}

export type WeightedCcs = Awaited<ReturnType<typeof weightedCcs>>;
