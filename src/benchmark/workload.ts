// What a kernel supplies to be benchmarked.
import type { Backend } from "../backend/choose.js";
import { sum } from "../core/statistics.js";

export type Precision = "double" | "mixed";

export interface TrialSettings {
  readonly backend: Backend;
  readonly precision: Precision;
  readonly seed: number;
  readonly signal?: AbortSignal;
}

/** One workload on one back end. The answer that is checked and the work that is timed come from the same kernel. */
export interface Trial {
  /** Comparable between back ends. Called once, before any round. */
  answer(): Promise<Float64Array>;
  /** Does that many rounds, and says how many of the workload's units they were. */
  work(rounds: number): Promise<number>;
  /** The floating-point operations that the method needs for one unit. Valid after `answer`. */
  operationsEach(): number;
  close(): void;
}

export interface Workload {
  /**
   * Results with different descriptions are not compared, so change it whenever the work changes. Keep it in ASCII,
   * which survives any shell's redirection.
   */
  readonly description: string;
  readonly unit: string;
  /** Those of the native back end. `js` is always double and `gpu` always mixed. */
  readonly precisions: readonly Precision[];
  readonly hasGpuKernel: boolean;
  readonly hasWasmKernel?: boolean;
  readonly errorDescription: string;
  /** Several times the error that rounding, and a kernel's own approximations, lead to. */
  readonly tolerance: Readonly<Record<Precision, number>>;
  error(found: Float64Array, reference: Float64Array): number;
  open(settings: TrialSettings): Promise<Trial>;
}

/** The root mean square of the difference, over that of the reference. */
export function relativeRms(found: Float64Array, reference: Float64Array): number {
  const squares = sum(reference.map((value, i) => (found[i] - value) ** 2));
  return Math.sqrt(squares / sum(reference.map((value) => value * value)));
}
