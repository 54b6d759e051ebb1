// The solutes of a frame: those in a solution, or those inserted into a pure solvent.
import type { Cell } from "../core/cell.js";
import { randomStream } from "../core/random.js";
import type { Region } from "./region.js";
import type { RunSettings } from "./run-settings.js";
import { joined, type StructureSource } from "./solute-structures.js";
import type { SolvationSystem, Species } from "./system.js";

export interface SampledFrame {
  /** In the trajectory, from 1. */
  readonly number: number;
  /** Among the frames that are used, from 0. */
  readonly ordinal: number;
  /** Valid until the next frame, as are the poses in a solution. */
  readonly positions: Float32Array;
  /** All zero without periodic boundaries. */
  readonly cell: Cell;
  readonly weight: number;
}

export interface Pose {
  readonly frame: SampledFrame;
  readonly positions: ArrayLike<number>;
  readonly weight: number;
  /** Three mesh steps for each sample that is made from this pose. */
  readonly shifts: readonly number[];
  /** In a solution: which of the solutes it is, and which of the model's molecules. */
  readonly solute?: number;
  readonly molecule?: number;
}

export type PoseSource = (frame: SampledFrame) => Iterable<Pose> | AsyncIterable<Pose>;

const UNMOVED = [0, 0, 0];

export function solutionPoses(
  system: SolvationSystem,
  solutes: Species,
  region: Region,
  onSplit?: () => void,
): PoseSource {
  const before = system.solvents.slice(0, Math.max(0, system.solvents.indexOf(solutes)));
  const firstMolecule = before.reduce((total, { molecules }) => total + molecules, 0);
  const length = 3 * solutes.sites.length;
  return function* (frame) {
    const inFrame = region.inFrame(frame.positions, frame.cell);
    for (let solute = 0; solute < solutes.molecules; solute++) {
      const first = 3 * solutes.firstAtom + solute * length;
      const positions = frame.positions.subarray(first, first + length);
      if (onSplit && frame.cell.lx > 0 && joined(positions, frame.cell)) onSplit();
      if (!inFrame.holds(positions) || !region.admits(positions)) continue;
      yield { frame, positions, weight: 1, shifts: UNMOVED, solute, molecule: firstMolecule + solute };
    }
  };
}

/**
 * Moving a solute by whole mesh steps moves its potential with it, so one pair of FFTs serves this many insertions.
 * Each is still uniform in place and orientation, and meets other solvent molecules than the rest.
 */
const INSERTIONS_PER_POSE = 8;

export function insertedPoses(
  settings: RunSettings,
  region: Region,
  structures: StructureSource,
  seed: number,
  mayShare: boolean,
): PoseSource {
  const { insertionsPerFrame, insertion, weighsStructures, potential } = settings;
  const mesh = mayShare && insertion.region === "cell" && !weighsStructures ? potential.reciprocal?.size : undefined;
  const step = mesh ? INSERTIONS_PER_POSE : 1;
  return async function* (frame) {
    const random = randomStream(seed, `insertions ${frame.number}`);
    const inFrame = region.inFrame(frame.positions, frame.cell);
    for (let first = 0; first < insertionsPerFrame; first += step) {
      const copies = Math.min(step, insertionsPerFrame - first);
      // One of the structures that these insertions stand for, so that the whole trajectory is covered.
      const chosen = first + Math.floor(copies * random.uniform());
      const { positions, weight } = await structures.at(frame.ordinal * insertionsPerFrame + chosen);
      const shifts = [...UNMOVED];
      for (let i = 3; mesh && i < 3 * copies; i++) shifts.push(random.uint32() % mesh[i % 3]);
      yield { frame, positions: inFrame.place(positions, random), weight, shifts };
    }
  };
}
