// Converges a weighted mean over frames as one quantity. Each frame gets trajectories in proportion to its weight, in
// cycles of a fixed size, so that no frame's own result decides when it stops. Frames too light for a few dozen are sampled.
import { sum } from "../core/statistics.js";
import type { Reservoir, SampledFrame } from "./reservoir.js";

/** With these, a frame is known to about 10 %, which is enough to correct the bias of its mobility. */
const FEWEST_SHOTS = 64;
const PILOT_SHOTS = 3072;
/**
 * Beside one heavy conformer, a smaller sample might miss all the light ones. A run must also not end on a small sample
 * that happens to be narrow, which would bias the mean of a skewed ensemble.
 */
const FEWEST_FRAMES = { pilot: 48, final: 192 };
/** Over all frames. They tell the scatter, and so the error. */
const CYCLES = 24;
/** The share of the allowed variance that a round aims at, since another round would set up every frame again. */
const AIM = 0.8;
const MOST_ROUNDS = 6;
const MOST_SHOTS = 2 ** 32;

/** A frame's cross section in Å², from all its trajectories so far. */
export interface Estimate {
  readonly ccsA2: number;
  readonly variance: number;
  readonly shots: number;
}

export interface FrameJob {
  readonly frame: SampledFrame;
  readonly round: number;
  readonly cycles: number;
  readonly cycleSize: number;
}

export interface Mean {
  readonly ccsA2: number;
  /** The mean of 1/CCS, which gives the mean mobility. */
  readonly inverseCcs: number;
  /** From the trajectories and from the choice of frames. */
  readonly standardErrorA2: number;
  readonly sampledFrames: number;
  readonly converged: boolean;
}

type Weighed = SampledFrame & Estimate;

function pooled(earlier: Estimate | undefined, later: Estimate): Estimate {
  if (!earlier) return later;
  const shots = earlier.shots + later.shots;
  const [a, b] = [earlier.shots / shots, later.shots / shots];
  return {
    ccsA2: a * earlier.ccsA2 + b * later.ccsA2,
    variance: a * a * earlier.variance + b * b * later.variance,
    shots,
  };
}

/** Sobol points are best balanced in cycles of a power of two. */
function jobFor(frame: SampledFrame, round: number, shots: number): FrameJob {
  const wanted = Math.max(FEWEST_SHOTS, shots);
  const cycles = Math.max(4, Math.ceil(CYCLES * frame.weight));
  const cycleSize = Math.max(FEWEST_SHOTS / 2, 2 ** Math.floor(Math.log2(wanted / cycles)));
  return { frame, round, cycleSize, cycles: Math.ceil(wanted / cycleSize) };
}

const weighted = (frames: readonly Weighed[], pick: (frame: Weighed) => number) =>
  sum(frames.map((frame) => frame.weight * pick(frame)));

function summarize(frames: readonly Weighed[]) {
  const ccsA2 = weighted(frames, (frame) => frame.ccsA2);
  // What is left of a frame's squared deviation without the noise of its own trajectories.
  const spread = (frame: Weighed) => (frame.ccsA2 - ccsA2) ** 2 - frame.variance;
  const ofChoice = weighted(frames, (frame) => frame.weight * (1 - frame.chance) * spread(frame));
  return {
    ccsA2,
    // 1/x of a noisy x is too large by the square of its relative error.
    inverseCcs: weighted(frames, (frame) => 1 / (frame.ccsA2 + frame.variance / frame.ccsA2)),
    variance: weighted(frames, (frame) => frame.weight * frame.variance) + Math.max(0, ofChoice),
    shotVariance: weighted(frames, (frame) => frame.variance * frame.shots),
    frameVariance: Math.max(0, weighted(frames, spread)),
  };
}

/** The number of trajectories that should reach the variance `allowed`, or come as near as the kept frames let it. */
function plannedShots(reservoir: Reservoir, shots: number, now: ReturnType<typeof summarize>, allowed: number): number {
  for (let planned = shots; ; planned *= 1.1) {
    const threshold = FEWEST_SHOTS / planned;
    const uncertainShare = sum(
      reservoir.sample(threshold, FEWEST_FRAMES.final).map(({ weight, chance }) => weight ** 2 * (1 - chance)),
    );
    const ofShots = now.shotVariance / planned;
    const isInVain = threshold <= reservoir.lowestThreshold && ofShots <= (1 - AIM) * allowed;
    if (isInVain || planned >= MOST_SHOTS) return planned;
    if (planned > shots && ofShots + now.frameVariance * uncertainShare <= AIM * allowed) return planned;
  }
}

export async function convergeMean(
  reservoir: Reservoir,
  relativeError: number,
  run: (jobs: readonly FrameJob[]) => Promise<Estimate[]>,
): Promise<Mean> {
  const estimates = new Map<number, Estimate>();
  for (let round = 1, shots = PILOT_SHOTS; ; round++) {
    const sample = reservoir.sample(FEWEST_SHOTS / shots, round === 1 ? FEWEST_FRAMES.pilot : FEWEST_FRAMES.final);
    const jobs = sample.flatMap((frame) => {
      const lacking = frame.weight * shots - (estimates.get(frame.index)?.shots ?? 0);
      return lacking > 0 ? [jobFor(frame, round, lacking)] : [];
    });
    for (const [job, estimate] of (await run(jobs)).entries()) {
      const { index } = jobs[job].frame;
      estimates.set(index, pooled(estimates.get(index), estimate));
    }
    const now = summarize(sample.map((frame) => ({ ...frame, ...(estimates.get(frame.index) as Estimate) })));
    const allowed = (relativeError * now.ccsA2) ** 2;
    const converged = now.variance <= allowed;
    const planned = converged || round === MOST_ROUNDS ? shots : plannedShots(reservoir, shots, now, allowed);
    if (planned === shots && round > 1) {
      const { ccsA2, inverseCcs, variance } = now;
      return { ccsA2, inverseCcs, standardErrorA2: Math.sqrt(variance), sampledFrames: sample.length, converged };
    }
    shots = planned;
  }
}
