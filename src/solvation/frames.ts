// From a trajectory to the frames that a run uses, checked and weighted.
import { breather } from "../backend/breathe.js";
import { type Cell, cellVolume, checkCell, minimumImage, orthogonalCell } from "../core/cell.js";
import { InputError } from "../core/errors.js";
import { sum } from "../core/statistics.js";
import { norm, subtract, vectorAt } from "../core/vector.js";
import { readFileFrames, type TrajectoryFrame } from "../formats/trajectories/trajectory.js";
import type { CoordinateUnpacker } from "../formats/trajectories/xtc-coordinates.js";
import { CHARGE_SCALE, thermalEnergy } from "./constants.js";
import type { SampledFrame } from "./poses.js";
import type { Run } from "./run.js";

const NO_CELL = orthogonalCell(0);
const FRAMES_PER_BREATH = 16;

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
  // The readers have checked the cells of a file.
  const { lx, ly, lz, xy, xz, yz } = file ? cell : checkCell(cell);
  const cutoff = Math.max(potential.ljOuter, potential.coulombCutoff);
  const half = Math.min(lx, ly, lz) / 2;
  if (cutoff <= half * (1 + 1e-6)) return { lx, ly, lz, xy, xz, yz };
  throw new InputError(
    `the cut-off of ${cutoff} Å is over half the cell, which is ${half.toFixed(3)} Å in frame ${number}`,
    { file },
  );
}

const tooShort = (run: Run, found: number, file?: string) =>
  new InputError(`the trajectory ends after ${found} frames, but MDinfo gives ${run.system.frames}`, { file });

/** Farther than this from the site before it, a site of a small molecule belongs to another. */
const SCATTERED = { stepA: 6, mostSites: 6, share: 0.25 };

/** ERmod's files list no bonds, but the sites of a small molecule must still be together. */
function orderWarnings({ system, permutation }: Run, { positionsA, cell }: TrajectoryFrame, file: string): string[] {
  const positions = permutation ? permuted(positionsA, permutation) : positionsA;
  const isApart = (atom: number) => {
    const step = subtract(vectorAt(positions, atom), vectorAt(positions, atom - 1));
    return norm(cell ? minimumImage(cell, step) : step) > SCATTERED.stepA;
  };
  return system.species.flatMap(({ sites, molecules, firstAtom }, index) => {
    if (sites.length > SCATTERED.mostSites) return [];
    let scattered = 0;
    for (let first = firstAtom; first < firstAtom + molecules * sites.length; first += sites.length)
      scattered += Number(sites.some((_, site) => site > 0 && isApart(first + site)));
    if (scattered <= SCATTERED.share * molecules) return [];
    const cause = `the sites of ${scattered} of the ${molecules} molecules of species ${index + 1} lie far apart`;
    return `${file}: ${cause}; does it have its atoms in the order of MDinfo?`;
  });
}

/** Passes over a file and decodes only its first frame, so that a fault near its end is found before hours are spent. */
export async function checkTrajectory(run: Run, file: string, signal?: AbortSignal): Promise<string[]> {
  let number = 0;
  let warnings: string[] = [];
  const breathe = breather({ signal });
  for (const frame of readFileFrames(file)) {
    if (++number % FRAMES_PER_BREATH === 0) await breathe(number);
    if (number % run.settings.frameStep === 0) checkFrame(run, frame.atoms, frame.cell, number, file);
    if (number === run.settings.frameStep) warnings = orderWarnings(run, frame, file);
    if (number === run.lastFrame) return warnings;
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

/** Gives the frame with this number as the run uses it, or `undefined` if it does not. */
function frameSampler(run: Run, firstOrdinal: number, file?: string) {
  const weightOf = volumeWeight(run);
  return (frame: TrajectoryFrame, number: number): SampledFrame | undefined => {
    const ordinal = number / run.settings.frameStep - 1;
    if (!Number.isInteger(ordinal) || ordinal < firstOrdinal) return undefined;
    const given = frame.positionsA;
    const cell = checkFrame(run, given.length / 3, frame.cell, number, file);
    const own = given instanceof Float32Array ? given : new Float32Array(given);
    if (!file && !Number.isFinite(sum(own)))
      throw new InputError(`frame ${number} has a coordinate that is not finite`);
    const positions = run.permutation ? permuted(own, run.permutation) : own;
    return { number, ordinal, positions, cell, weight: (run.frameWeights?.[number - 1] ?? 1) * weightOf(cell) };
  };
}

/** The used frames of a file, from `firstOrdinal` on. */
export function* framesOfFile(run: Run, file: string, firstOrdinal: number, unpacker?: CoordinateUnpacker) {
  const sample = frameSampler(run, firstOrdinal, file);
  let number = 0;
  for (const frame of readFileFrames(file, unpacker)) {
    const sampled = sample(frame, ++number);
    if (sampled) yield sampled;
    if (number === run.lastFrame) return;
  }
  throw tooShort(run, number, file);
}

/** The used frames among those that a caller gives. */
export async function* givenFrames(run: Run, frames: AsyncIterable<TrajectoryFrame>) {
  const sample = frameSampler(run, 0);
  let number = 0;
  for await (const frame of frames) {
    const sampled = sample(frame, ++number);
    if (sampled) yield sampled;
    if (number === run.lastFrame) return;
  }
  throw tooShort(run, number);
}
