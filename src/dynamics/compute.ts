import type { Simulation } from "./simulation.js";

/** Something measured on a simulation. Measuring changes nothing. */
export interface Compute {
  scalar?(simulation: Simulation): number;
  vector?(simulation: Simulation): ArrayLike<number>;
  /** The columns of a table of the whole system, such as a radial distribution. */
  array?(simulation: Simulation): Float64Array[];
  /** The number of those, if known ahead. */
  readonly arrayWidth?: number;
  /** Called by `addFix` and `addCompute`, and when it is removed or replaced. */
  attach?(simulation: Simulation, id: string): void;
  detach?(simulation: Simulation): void;
  /** Says `isExtensive` of one element of the vector, counted from 1, where they differ. */
  isExtensiveAt?(index: number): boolean;
  /** Columns with a row per atom, in order of id. Atoms outside the compute's group have 0. */
  perAtom?(simulation: Simulation): Float64Array[];
  /** Columns with a row per bond, contact or the like. */
  local?(simulation: Simulation): Float64Array[];
  /** The length of `vector`, or the number of columns, if known ahead, so that a script can be checked. */
  readonly size?: number;
  /** True if the scalar and vector grow with the number of atoms, so that `thermo_modify norm yes` divides them. */
  readonly isExtensive?: boolean;
  /** Says the same of the vector alone, where the two differ. */
  readonly isVectorExtensive?: boolean;
  /** True if it reads the per-atom energies or virials of `world.tally`. */
  readonly needsAtomTally?: boolean;
}
