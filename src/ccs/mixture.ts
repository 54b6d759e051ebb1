import { mean, sum } from "../core/statistics.js";
import { joinRuns, type MethodRun } from "./method-run.js";

interface GasRun {
  readonly run: MethodRun;
  readonly moleFraction: number;
  readonly reducedMassU: number;
}

/**
 * Blanc's law, 1/K = Σ x/K. As K goes as 1/(√μ Ω), the mixture's cross section is the mean of the gases' with the
 * weights x√μ. The runs share their random numbers, so their errors are added, not their squares.
 */
export function mixRuns(parts: readonly GasRun[]): MethodRun {
  const raw = parts.map(({ moleFraction, reducedMassU }) => moleFraction * Math.sqrt(reducedMassU));
  const weighted = (pick: (run: MethodRun) => number) => sum(parts.map(({ run }, i) => raw[i] * pick(run))) / sum(raw);
  const [{ run: first }] = parts;
  const results = first.results.map(({ collisionIntegralsA2: _, ...result }, index) => ({
    ...result,
    ccsA2: weighted((run) => run.results[index].ccsA2),
    standardErrorA2: weighted((run) => run.results[index].standardErrorA2),
    mobilityCm2PerVs:
      result.mobilityCm2PerVs &&
      1 / sum(parts.map(({ run, moleFraction }) => moleFraction / Number(run.results[index].mobilityCm2PerVs))),
  }));
  const cycles = Math.max(...parts.map(({ run }) => run.cycleCcsA2.length));
  const cycleCcsA2 = Array.from({ length: cycles }, (_, cycle) =>
    weighted((run) => run.cycleCcsA2[cycle] ?? mean(run.cycleCcsA2)),
  );
  return { ...joinRuns(parts.map(({ run }) => run)), results, cycleCcsA2 };
}
