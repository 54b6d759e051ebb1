import type { TaskWatch } from "../../backend/native-task.js";
import type { Part, Values } from "../part.js";

/**
 * How an engine starts. `fresh` builds lists and finds the forces. `resume` brings back the lists of an earlier run and
 * keeps its forces. `carryOn` only builds lists, after atoms were changed in the middle of a run.
 */
export const OPENINGS = ["fresh", "resume", "carryOn"] as const;
export type Opening = (typeof OPENINGS)[number];

export interface Request {
  /** A level of `TALLY`, for the last step. */
  readonly tally: number;
  /** The signals of all parts, a row per step. */
  readonly signals: Float64Array;
  /** For one step in two calls: 1 only moves the atoms, and 2 does the rest, with the groups that the world now has. */
  readonly half?: 1 | 2;
  /** For `displace`: the numbers of a new box, and the bit of the group that is then carried along with it. */
  readonly box?: readonly number[];
  readonly carried?: number;
}

/** The kernels of some parts on one back end. After each call the world shows where it stands, even if it threw. */
export interface Engine {
  readonly builds: number;
  open(opening: Opening, request: Request): Promise<void>;
  advance(steps: number, request: Request, watch: TaskWatch): Promise<void>;
  /** Moves the atoms and finds the forces there, without time passing. */
  displace(by: Float64Array, request: Request): Promise<void>;
  save(part: Part): Values | undefined;
  query(part: Part, question: string): Values;
  close(): void;
}

export type StateOf = (part: Part) => Values | undefined;
