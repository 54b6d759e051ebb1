// The tables of the interpreter. The manual's list of what is supported is made from them.

import type { Compute } from "../dynamics/compute.js";
import type { LawForces } from "../dynamics/forces/law-forces.js";
import type { DumpFormat } from "../dynamics/output/dump.js";
import type { Part } from "../dynamics/part.js";
import type { Script } from "./script.js";
import type { Words } from "./words.js";

/** Words that `read` leaves unread are refused. An `InputError` without a place gets the line of the command. */
export interface Entry<Result, Extra = void> {
  /** The arguments and options that are supported, for the manual and for messages. */
  readonly usage: string;
  read(words: Words, script: Script, extra: Extra): Result;
}

export type Table<Result, Extra = void> = Readonly<Record<string, Entry<Result, Extra>>>;

export type TypePairs = readonly (readonly [number, number])[];

/** What `pair_style` makes. Its commands are kept in restart files, and read again from there. */
export interface PairStyle {
  readonly part: Part;
  /** The same part, if it is made from a pair law, and so has the options of `pair_modify`. */
  readonly lawForces?: LawForces;
  /** Of a hybrid: its styles, each with the words that name it in `pair_coeff`. */
  readonly subStyles?: readonly { readonly words: readonly string[]; readonly style: PairStyle }[];
  /** `pair_coeff`, for these pairs of types with i ≤ j. */
  coefficients(typePairs: TypePairs, words: Words): void | Promise<void>;
  /** Whether the last `pair_coeff` gave this pair of its range anything. By default it did. A hybrid asks. */
  covers?(i: number, j: number): boolean;
}

/** The ID and the group that `fix`, `compute` and `dump` begin with. The group exists. */
export interface Named {
  readonly id: string;
  readonly group: string;
}

export interface Extension {
  readonly commands?: Table<void | Promise<void>>;
  readonly pairStyles?: Table<PairStyle>;
  readonly fixStyles?: Table<Part, Named>;
  readonly computeStyles?: Table<Compute, Named>;
  /** The words are those after the file name. */
  readonly dumpStyles?: Table<DumpFormat, Named & { readonly file: string }>;
}

export type Tables = Required<Extension>;
