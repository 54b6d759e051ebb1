import { sum } from "../core/statistics.js";
import type { PairModel, PoseBatch } from "./kernel.js";
import type { Pose, PoseSource, SampledFrame } from "./poses.js";

/** What bounds the memory of a call, and the time for which it cannot report progress. */
const MAX_SAMPLES = 1024;
const MAX_ENERGIES = 2 ** 20;
const MAX_COORDINATES = 2 ** 18;

export interface Batch {
  readonly poses: readonly Pose[];
  readonly arrays: PoseBatch;
  /** Used frames finished so far, those of earlier runs included. */
  readonly framesDone: number;
  readonly endsBlock: boolean;
}

function concatenate<Values extends Float64Array | Int32Array>(
  Kind: new (length: number) => Values,
  parts: readonly ArrayLike<number>[],
): Values {
  const all = new Kind(sum(parts.map(({ length }) => length)));
  let at = 0;
  for (const part of parts) {
    all.set(part, at);
    at += part.length;
  }
  return all;
}

export function packPoses(poses: readonly Pose[]): PoseBatch {
  const frames: SampledFrame[] = [];
  const poseFrames = Int32Array.from(
    poses,
    ({ frame }) => (frames.at(-1) === frame ? frames.length : frames.push(frame)) - 1,
  );
  const firstSamples = new Int32Array(poses.length + 1);
  for (let i = 0; i < poses.length; i++) firstSamples[i + 1] = firstSamples[i] + poses[i].shifts.length / 3;
  return {
    cells: concatenate(
      Float64Array,
      frames.map(({ cell: { lx, ly, lz, xy, xz, yz } }) => [lx, ly, lz, xy, xz, yz]),
    ),
    positions: frames.map(({ positions }) => positions),
    poses: concatenate(
      Float64Array,
      poses.map(({ positions }) => positions),
    ),
    poseFrames,
    poseMolecules: Int32Array.from(poses, ({ molecule = 0 }) => molecule),
    firstSamples,
    shifts: concatenate(
      Int32Array,
      poses.map(({ shifts }) => shifts),
    ),
  };
}

/** Where batches end depends on the input alone, so sums are the same on any number of threads and after a resumption. */
export async function* batches(
  frames: AsyncIterable<SampledFrame>,
  posesOf: PoseSource,
  model: PairModel,
  framesPerBlock: number,
): AsyncGenerator<Batch> {
  // At least enough poses to keep a few threads busy on a large system.
  const maxSamples = Math.max(64, Math.min(MAX_SAMPLES, MAX_ENERGIES / sum(model.speciesSizes)));
  const maxCoordinates = Math.max(MAX_COORDINATES, 8 * 3 * model.atoms);
  let poses: Pose[] = [];
  let [samples, coordinates] = [0, 0];
  const take = (framesDone: number, endsBlock: boolean): Batch => {
    const batch = { poses, arrays: packPoses(poses), framesDone, endsBlock };
    [poses, samples, coordinates] = [[], 0, 0];
    return batch;
  };
  for await (const frame of frames) {
    for await (const pose of posesOf(frame)) {
      if (samples >= maxSamples || coordinates >= maxCoordinates) yield take(frame.ordinal, false);
      coordinates += pose.positions.length + (poses.at(-1)?.frame === frame ? 0 : frame.positions.length);
      samples += pose.shifts.length / 3;
      poses.push(pose);
    }
    if ((frame.ordinal + 1) % framesPerBlock === 0) yield take(frame.ordinal + 1, true);
  }
}

/** Starts on each item while the one before is in use. */
export async function* oneAhead<Item>(items: AsyncGenerator<Item>): AsyncGenerator<Item> {
  try {
    for (let next = items.next(); ; ) {
      const { done, value } = await next;
      if (done) return;
      next = items.next();
      // A failure is raised when its turn comes.
      next.catch(() => undefined);
      yield value;
    }
  } finally {
    await items.return(undefined);
  }
}
