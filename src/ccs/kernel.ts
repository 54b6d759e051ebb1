// What a back end must do for the trajectory method. Units are Å and eV. A path depends on the energy alone, so the gas
// is given unit mass. Records are rows of typed arrays; the constants below give each column's place.
import type { TaskWatch } from "../backend/native-task.js";

/** `centre` and `end` start a pair term of three columns: repulsion, dispersion and steepness. */
export const ATOM = { x: 0, y: 1, z: 2, charge: 3, centre: 4, end: 7, wall: 10, core: 11, width: 12 } as const;

/** One ion in one gas, with the ion's centre of mass at the origin. */
export interface IonField {
  readonly atoms: Float64Array;
  /** `12-6`: repulsion/d¹² − dispersion/d⁶. `exp-6`: 2^(repulsion − steepness·d) − dispersion/d⁶. */
  readonly law: "12-6" | "exp-6";
  readonly shape: "atom" | "three-axis" | "rotor";
  readonly halfLength: number;
  /** Coulomb's constant times the charge on one end. The centre carries minus twice that. */
  readonly endCharge: number;
  /** Coulomb's constant times half the polarizability. */
  readonly induction: number;
  /** kT in the Boltzmann average over the three axes, or of a rotor's spin. */
  readonly orientationEnergy: number;
  /** Inside an atom's core the gas centre feels coreStiffness·(core²/d² − 1)³. */
  readonly coreStiffness: number;
  /** A rotor's moment of inertia over its mass. */
  readonly inertia: number;
  /** Memory for the tree of local expansions. With 0, and on `gpu` and `js`, every atom is summed directly. */
  readonly treeBytes: number;
  /** Lets `native` and `wasm` read the exp-6 terms of a three-axis gas from tables. */
  readonly mayTabulate: boolean;
}

/**
 * The gas starts far out along `beam`, displaced by `impact` along `across`, and moves against `beam`.
 * `axis` and `spin` are a rotor's direction and angular velocity.
 */
export const SHOT = {
  energy: 0,
  impact: 1,
  startRadius: 2,
  weight: 3,
  across: 4,
  beam: 7,
  axis: 10,
  spin: 13,
  width: 16,
} as const;
export const OUTCOME = { energy: 0, weight: 1, oneMinusCos: 2, ending: 3, steps: 4, width: 5 } as const;
/** A lost trajectory counts as a deflection of 90°. */
export const ENDING = { escaped: 0, touchedCore: 1, lost: 2 } as const;
export const FIELD_VALUE = { energy: 0, freeEnergy: 1, gradient: 2, width: 5 } as const;
export const ENERGY_BIN = { margin: 0, tailLength: 1, startRadius: 2, width: 3 } as const;

export type Rows = Float32Array | Float64Array;

export interface Numerics {
  /** Multiplies the length of every step. */
  readonly stepScale: number;
  /** A step may change the energy by this fraction of the total plus the kinetic energy. */
  readonly energyTolerance: number;
  readonly maxSteps: number;
}

export const DEFAULT_NUMERICS: Numerics = { stepScale: 1, energyTolerance: 0.002, maxSteps: 1_000_000 };

/** The distribution that shots are drawn from. */
export interface Beam {
  /** Bins are evenly spaced in ln E. */
  readonly lowestLogEnergy: number;
  readonly binWidth: number;
  /** The mean squared angular velocity of a rotor, 2kT/I; 0 for other gases. */
  readonly meanSquaredSpin: number;
  /** The chance of an energy below the top of each bin. */
  readonly cumulative: Float64Array;
  readonly bins: Float64Array;
  /** x, y, z and radius of the spheres that make the ion's outline. */
  readonly outline: Float64Array;
  /** How much wider than their radii the spheres count across a ray, when each stands for many atoms. */
  readonly coarseness: number;
}

/** Points `first` to `first + count` of one randomisation of the Sobol sequence. */
export interface Batch {
  readonly first: number;
  readonly count: number;
  readonly keys: readonly number[];
}

/** As the C++ reads them. */
export const packBatches = (batches: readonly Batch[]) =>
  new Uint32Array(batches.flatMap(({ first, count, keys }) => [first, count, ...keys]));

export interface ScatteringKernel {
  /** The field at points x, y, z, with the gas molecule's axes along x, y and z, or a rotor along x. */
  probe(points: Float64Array): Promise<Rows>;
  fly(shots: Float64Array, numerics: Numerics, watch?: TaskWatch): Promise<Rows>;
  /** Draws the shots of each batch and flies them. Outcomes are in the order of the batches. */
  scatter(beam: Beam, batches: readonly Batch[], numerics: Numerics, watch?: TaskWatch): Promise<Rows>;
  /** `scatter` and then `tallyOutcomes` for each batch, where a back end does both faster in one. */
  tally?(beam: Beam, batches: readonly Batch[], numerics: Numerics, watch?: TaskWatch): Promise<Float64Array[]>;
  close(): void;
}
