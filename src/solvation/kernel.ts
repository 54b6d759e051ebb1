// What each back end provides: the energies of placed solutes with solvent molecules, and their histogram.
import type { NativeHandle } from "../backend/addon.js";
import type { Backend } from "../backend/choose.js";
import type { CoordinateUnpacker } from "../formats/trajectories/xtc-coordinates.js";
import type { EnergyMesh } from "./energy-mesh.js";
import type { PairPotential } from "./potential.js";

export interface PairModel {
  readonly potential: PairPotential;
  /** In a frame. */
  readonly atoms: number;
  readonly soluteCharges: Float64Array;
  /** The solvent's sites, in order of class. Sites of one class have the same Lennard-Jones parameters. */
  readonly siteAtoms: Int32Array;
  readonly siteMolecules: Int32Array;
  readonly siteClasses: Int32Array;
  readonly siteCharges: Float64Array;
  /** By class and solute atom. */
  readonly c12: Float64Array;
  readonly c6: Float64Array;
  /** Molecules of each species in a sample's row of energies. */
  readonly speciesSizes: Int32Array;
  /** Whether each pose is one of the solvent's molecules, which its row then leaves out. */
  readonly excludesSelf: boolean;
  /** No periodic boundary splits a pose. Nearest images would tear one that is longer than half the cell. */
  readonly isWhole?: boolean;
  /** Steps of the PME mesh from one copy of a pose to the next. */
  readonly copyStep: Int32Array;
}

/** Frames, poses of the solute in them, and samples: the copies of each pose, the first of them unmoved. */
export interface PoseBatch {
  /** lx, ly, lz, xy, xz, yz of each frame; zeros without periodic boundaries. */
  readonly cells: Float64Array;
  /** Frame after frame. */
  readonly positions: Float32Array;
  readonly poses: Float64Array;
  readonly poseFrames: Int32Array;
  readonly poseMolecules: Int32Array;
  /** The first sample of each pose, and then the number of samples. */
  readonly firstSamples: Int32Array;
}

/** A row for each sample. The native back end keeps them to itself. */
export type EnergyRows = Float64Array | NativeHandle;

export interface BatchEnergies {
  readonly rows: EnergyRows;
  /** By pose. */
  readonly selfEnergies: Float64Array;
  /** The sum, the least and the greatest energy, by sample and species. */
  readonly summaries: Float64Array;
}

export interface Moments {
  readonly counts: Float64Array;
  /** Whole rows, in order. It can be iterated once, and each piece is valid until the next. */
  readonly correlation?: Iterable<Float64Array>;
}

export interface Histogram {
  /** Uses up the rows. A mesh may have grown since the last call. */
  add(rows: EnergyRows, weights: Float64Array, meshes: readonly EnergyMesh[]): Promise<void>;
  /** factor·Σ W n_j and factor·Σ W n_j n_k, on the latest meshes. Starts afresh. */
  take(factor: number): Promise<Moments>;
  close(): void;
}

export interface SolvationKernel extends Histogram {
  pairEnergies(batch: PoseBatch): Promise<BatchEnergies>;
  readonly unpackXtc?: CoordinateUnpacker;
}

export async function openKernel(
  backend: Backend,
  model: PairModel,
  correlates: boolean,
  signal?: AbortSignal,
): Promise<SolvationKernel> {
  if (backend.kind === "native") {
    return (await import("./native-kernel.js")).nativeKernel(backend, model.speciesSizes, correlates, signal, model);
  }
  const { jsKernel, jsRealSpace } = await import("./js-kernel.js");
  const realSpace =
    backend.kind === "gpu"
      ? (await import("./gpu-kernel.js")).gpuRealSpace(backend.mode, model)
      : jsRealSpace(model, signal);
  return jsKernel(model, realSpace, correlates, signal);
}
