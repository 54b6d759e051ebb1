// The extension point of the engine. A force term or a fix is a `Part`: a description, from which each run makes a
// kernel on its back end.
import type { BoxEntry } from "./box.js";
import type { Compute } from "./compute.js";
import type { Simulation } from "./simulation.js";
import type { Thermometer } from "./thermometer.js";
import type { World } from "./world.js";

/** Named arrays: saved state, and answers to queries. They hold atom ids, never row numbers. */
export type Values = Readonly<Record<string, Float64Array>>;

/** What a native kernel is made from. It sees each entry as an array of doubles. */
export type Settings = Readonly<Record<string, number | boolean | ArrayLike<number>>>;

/** A number that changes with the step, such as the position of a wall. */
export interface Signal {
  at(step: number): number;
  /** True if it looks at the atoms, so that it cannot be worked out ahead. It then sees the end of the step before. */
  needsState?(): boolean;
}

/**
 * The hooks of a step, in their order. Each is called on the force terms first (the pair style leads), then on the
 * fixes as they were added, and on constraints last. A run opens with `rebuild`, `preForce`, `force` and `postForce`
 * under `world.isOpening`.
 */
export interface Kernel {
  initialIntegrate?(): void;
  /** Asks for new neighbour lists on this step, besides the engine's own test of how far atoms have moved. */
  needsRebuild?(): boolean;
  /** Atoms were lost: row k was row `order[k]`. `rebuild` follows. */
  reordered?(order: Int32Array): void;
  /** Atoms have been wrapped into the box, which happens at no other time: build lists. */
  rebuild?(): void;
  /** Forces, torques and other cleared columns are zero by now. */
  preForce?(): void;
  force?(): void | Promise<void>;
  postForce?(): void;
  finalIntegrate?(): void;
  endOfStep?(): void;
  /** All that the next kernel of this part needs in order to go on. It is also what a restart file keeps. */
  save?(): Values;
  /** Answers `Simulation.query`. It must change nothing. */
  query?(question: string): Values;
  /** Frees what garbage collection would not. */
  close?(): void;
}

/** What a part's kernel is made from, at the start of each run. */
export interface KernelInput {
  readonly world: World;
  /** What `save` last returned, on either back end. Atoms may have come or gone since. */
  readonly state?: Values;
  /** The values of the part's signals, renewed before each step. */
  readonly signals: Float64Array;
}

/** TypeScript that acts between steps, on any back end. */
export interface Action {
  /** The first step after `step` at whose end `act` is to be called, or Infinity. */
  nextStep(step: number): number;
  /** Called before the output of that step. To add, remove or alter atoms, use `simulation.edit`. */
  act(simulation: Simulation): void | Promise<void>;
  /** @internal `act` comes within the step, when the atoms have moved, and changes `atoms.mask` in place or adds atoms. */
  readonly isRegrouping?: boolean;
  /** Called once the opening forces of a run are known, before its first output. */
  open?(simulation: Simulation): void | Promise<void>;
  /** For the restart file. It comes back as the `state` of `Part.prepare`. */
  save?(): Values;
}

/** A force term or a fix. What it gives as a `Compute` is `f_ID` in scripts. */
export interface Part extends Compute {
  /** As scripts spell it. A saved state goes only to a part of the same style. */
  readonly style: string;
  /** Called before each run, and when a script is checked: refuse bad set-ups, warn, declare per-atom columns. */
  prepare?(simulation: Simulation, state?: Values): void;
  js?(input: KernelInput): Kernel;
  /** The registered name of the native kernel and its settings. If a part with `js` has none, the run is on `js`. */
  native?(world: World): { readonly kind: string; readonly settings: Settings } | undefined;
  /** Takes the place of `js` on the GPU.js back end. If `giveUp` returns, the kernel goes on in TypeScript. */
  gpu?(input: KernelInput, giveUp?: (why: string) => void): Promise<Kernel>;
  readonly signals?: readonly Signal[];
  readonly action?: Action;
  /** The group whose atoms it moves, if it is an integrator. */
  readonly integrates?: string;
  readonly isConstraint?: boolean;
  /** Its forces derive from an energy, or only hold atoms still, so it takes part in a minimisation. */
  readonly isConservative?: boolean;
  readonly needsVirial?: boolean;
  /** It changes velocities or positions itself, so a minimisation has nothing to miss. */
  readonly exertsNoForce?: boolean;
  /** Its hooks come after those of all other fixes but constraints, wherever it was added. */
  readonly followsIntegrators?: boolean;
  /** It changes velocities at the end of a step. */
  readonly resetsVelocities?: boolean;
  /** It changes the size of the box. */
  readonly movesBox?: boolean;
  /** The lengths and tilts of the box that it sets in a run, and that no other fix may. */
  readonly steers?: readonly BoxEntry[];
  /** @internal Of rigid bodies: the per-atom column that is not 0 for the atoms that it moves. */
  readonly bodyColumn?: string;
  /** Of a thermostat or a barostat: the temperature that it acts on. It may be replaced between runs. */
  thermometer?: Thermometer;
  /** The potential energy of a fix. A minimisation always includes it. */
  energyOf?(simulation: Simulation): number;
  /** Whether that energy, and its virial, count in the totals. An entry is there only if the fix has it. */
  readonly counts?: { energy?: boolean; virial?: boolean };
  /** Of a pair style: its largest cutoff. */
  cutoffOf?(world: World): number;
  /** The degrees of freedom that it takes from the group with this bit. */
  removedFreedom?(world: World, groupBit: number): number;
  /** The energy that it has given to its reservoir: `ecouple`. */
  reservoirEnergy?(simulation: Simulation): number;
  /** Of a pair style: a second part, which acts right after it. */
  readonly companion?: Part;
  /** Of a pair style with charges. `long` needs a k-space sum. */
  readonly coulomb?: { readonly kind: "long" | "cut"; readonly cutoff: number };
  /** Of a pair style: what its tail correction adds to the energy, and to each diagonal element of the virial. */
  tailOf?(world: World): { readonly energy: number; readonly virial: number };
  /** Of a pair style: the numbers of `pair_coeff` for a data file. */
  dataCoefficients?(i: number, j: number, withCutoffs: boolean): readonly number[] | undefined;
  /** The likely cause of a `Failure` of a kind that this part throws. */
  explain?(kind: string): string | undefined;
}
