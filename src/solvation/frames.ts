// From a trajectory to the frames that a run uses, checked and weighted.
import { type Cell, cellVolume, checkCell, orthogonalCell } from "../core/cell.js";
import { InputError } from "../core/errors.js";
import { sum } from "../core/statistics.js";
import { readFileFrames, type TrajectoryFrame } from "../formats/trajectory.js";
import { CHARGE_SCALE, thermalEnergy } from "./constants.js";
import type { SampledFrame } from "./poses.js";
import type { Run } from "./run.js";

const NO_CELL = orthogonalCell(0);

function checkFrame(
  { system, settings: { potential } }: Run,
  atoms: number,
  cell: Cell | undefined,
  number: number,
  file?: string,
): Cell {
  if (atoms !== system.atoms) {
    throw new InputError(`the trajectory has ${atoms} atoms, but the molecules of MDinfo have ${system.atoms}`, {
      file,
    });
  }
  if (!potential.isPeriodic) return NO_CELL;
  if (!cell) throw new InputError(`frame ${number} has no periodic cell, which boxshp = 1 needs`, { file });
  const { lx, ly, lz } = checkCell(cell, { file });
  const [cutoff, half] = [Math.max(potential.ljOuter, potential.coulombCutoff), Math.min(lx, ly, lz) / 2];
  if (cutoff <= half * (1 + 1e-6)) return { ...cell, origin: undefined };
  throw new InputError(
    `the cut-off of ${cutoff} Å is over half the cell, which is ${half.toFixed(3)} Å in frame ${number}`,
    { file },
  );
}

const tooShort = (run: Run, found: number, file?: string) =>
  new InputError(`the trajectory ends after ${found} frames, but MDinfo gives ${run.system.frames}`, { file });

/** Passes over a file without decoding it, so that a fault near its end is found before hours are spent. */
export async function checkTrajectory(run: Run, file: string, signal?: AbortSignal): Promise<void> {
  let number = 0;
  for await (const { atoms, cell } of readFileFrames(file)) {
    signal?.throwIfAborted();
    if (++number % run.settings.frameStep === 0) checkFrame(run, atoms, cell, number, file);
    if (number === run.lastFrame) return;
  }
  throw tooShort(run, number, file);
}

/** At constant pressure a frame counts by its volume, less what the neutralising background did to the volume. */
function volumeWeight({ settings, system }: Run): (cell: Cell) => number {
  if (!settings.hasConstantPressure) return () => 1;
  const charge =
    CHARGE_SCALE * sum(system.species.map(({ sites, molecules }) => molecules * sum(sites.map((site) => site.charge))));
  const alpha = settings.potential.reciprocal?.alpha;
  const exponent = alpha ? (Math.PI * charge ** 2) / (2 * alpha ** 2 * thermalEnergy(settings.temperatureK)) : 0;
  return (cell) => cellVolume(cell) * Math.exp(exponent / cellVolume(cell));
}

function permuted(positions: ArrayLike<number>, places: Int32Array): Float32Array {
  const result = new Float32Array(positions.length);
  for (let i = 0; i < result.length; i++) result[3 * places[Math.floor(i / 3)] + (i % 3)] = positions[i];
  return result;
}

/** The used frames from `firstOrdinal` on. `file` is absent for frames from memory. */
export async function* sampledFrames(
  run: Run,
  frames: AsyncIterable<TrajectoryFrame>,
  firstOrdinal: number,
  file?: string,
): AsyncGenerator<SampledFrame> {
  const weightOf = volumeWeight(run);
  let number = 0;
  for await (const frame of frames) {
    const ordinal = ++number / run.settings.frameStep - 1;
    if (Number.isInteger(ordinal) && ordinal >= firstOrdinal) {
      const given = frame.positionsA;
      const cell = checkFrame(run, given.length / 3, frame.cell, number, file);
      if (!file && !Number.isFinite(sum(given)))
        throw new InputError(`frame ${number} has a coordinate that is not finite`);
      const own = given instanceof Float32Array ? given : new Float32Array(given);
      const positions = run.permutation ? permuted(own, run.permutation) : own;
      yield { number, ordinal, positions, cell, weight: (run.frameWeights?.[number - 1] ?? 1) * weightOf(cell) };
    }
    if (number === run.lastFrame) return;
  }
  throw tooShort(run, number, file);
}
