// Times one trial, and holds its answer against the reference.
import { median } from "../core/statistics.js";
import type { Contender } from "./contenders.js";
import type { Machine } from "./machine.js";
import type { Trial, Workload } from "./workload.js";

export interface Timing {
  readonly repeats: number;
  /** Roughly what each repeat lasts. */
  readonly seconds: number;
}

export interface Measurement {
  readonly backend: string;
  readonly precision: string;
  readonly threads: number;
  /** The median over the repeats. `null` for a kernel that is wrong, which is not timed. */
  readonly perSecond: number | null;
  /** Half the range of the repeats, over their median. */
  readonly spread: number | null;
  readonly repeatsPerSecond: readonly number[];
  /** Against the double-precision TypeScript kernel. `null` if the answer is not a number. */
  readonly error: number | null;
  readonly tolerance: number;
  readonly correct: boolean;
  /** The operations that the method needs, over those that the cores can do with this instruction set and precision. */
  readonly shareOfPeak: number | null;
}

/** A warm-up, which also finds how many rounds fill a repeat, and then the repeats. */
async function ratesOf(trial: Trial, { repeats, seconds }: Timing): Promise<number[]> {
  const time = async (rounds: number) => {
    const started = performance.now();
    const units = await trial.work(rounds);
    return { units, elapsed: (performance.now() - started) / 1000 };
  };
  let rounds = 1;
  for (let tries = 0, elapsed = 0; elapsed < 0.5 * seconds && tries < 8; tries++) {
    ({ elapsed } = await time(rounds));
    rounds = Math.max(1, Math.round(rounds * Math.min(seconds / elapsed, 30)));
  }
  const rates: number[] = [];
  while (rates.length < repeats) {
    const { units, elapsed } = await time(rounds);
    rates.push(units / elapsed);
  }
  return rates;
}

export async function measure(
  workload: Workload,
  { backend, precision }: Contender,
  trial: Trial,
  answers: { readonly found: Float64Array; readonly reference: Float64Array },
  { timing, machine }: { readonly timing: Timing; readonly machine: Pick<Machine, "peakGflops"> },
): Promise<Measurement> {
  const { found, reference } = answers;
  const error = found.length === reference.length ? workload.error(found, reference) : Number.NaN;
  const tolerance = workload.tolerance[precision];
  const correct = error <= tolerance;
  const rates = correct ? await ratesOf(trial, timing) : [];
  const perSecond = correct ? median(rates) : null;
  const threads = "threads" in backend ? backend.threads : 1;
  const peak =
    backend.kind === "native" &&
    (machine.peakGflops[backend.instructionSet] * 1e9 * threads) / (precision === "double" ? 2 : 1);
  return {
    backend: backend.name,
    precision,
    threads,
    perSecond,
    spread: perSecond && (Math.max(...rates) - Math.min(...rates)) / 2 / perSecond,
    repeatsPerSecond: rates,
    error: Number.isFinite(error) ? error : null,
    tolerance,
    correct,
    shareOfPeak: perSecond && peak ? (perSecond * trial.operationsEach()) / peak : null,
  };
}
