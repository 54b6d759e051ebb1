import { isMetal } from "../core/elements.js";

/** One way for an atom to complete its valence. */
export interface ValenceState {
  /** Bond order beyond single, summed over the atom's bonds. */
  readonly pi: number;
  readonly charge: number;
  /** How unusual the state is: 0 for the ordinary one, about 2 to 6 for a charge, and RADICAL for an open shell. */
  readonly cost: number;
}

export const RADICAL = 14;

type Row = readonly (readonly [pi: number, charge: number, cost: number])[];

// Charges on N and on O cost nearly the same, so that bond lengths decide between the forms of an amide ion.
// biome-ignore format: a line per element; the key is the number of bonded neighbours
const STATES: Readonly<Record<string, Readonly<Record<number, Row>>>> = {
  H: { 0: [[0, 1, 6], [0, -1, 8]], 1: [[0, 0, 0]] },
  B: { 2: [[1, 0, 3], [0, 1, 5]], 3: [[0, 0, 0], [1, -1, 6]], 4: [[0, -1, 0]] },
  C: {
    1: [[2, -1, 3]],
    2: [[2, 0, 0], [1, -1, 6], [1, 1, 7], [0, 0, 11], [1, 0, RADICAL]],
    3: [[1, 0, 0], [0, -1, 6], [0, 1, 7]],
    4: [[0, 0, 0]],
  },
  N: {
    1: [[2, 0, 0], [1, -1, 2]],
    2: [[1, 0, 0], [0, -1, 2.1], [2, 1, 2]],
    3: [[0, 0, 0], [1, 1, 2]],
    4: [[0, 1, 0]],
  },
  O: { 0: [[0, -2, 6]], 1: [[1, 0, 0], [0, -1, 2], [2, 1, 4]], 2: [[0, 0, 0], [1, 1, 2.1]], 3: [[0, 1, 0]] },
  F: { 0: [[0, -1, 0]], 1: [[0, 0, 0]] },
  Si: { 3: [[1, 0, 3], [0, 1, 3], [0, -1, 4]], 4: [[0, 0, 0]], 5: [[0, -1, 0]], 6: [[0, -2, 0]] },
  P: {
    1: [[2, 0, 0]],
    2: [[1, 0, 0], [0, -1, 4], [0, 1, 6]],
    3: [[0, 0, 0], [2, 0, 1], [1, 1, 4]],
    4: [[1, 0, 0], [0, 1, 2.5]],
    5: [[0, 0, 0]],
    6: [[0, -1, 0]],
  },
  S: {
    0: [[0, -2, 2]],
    1: [[1, 0, 0], [0, -1, 2]],
    2: [[0, 0, 0], [1, 1, 4], [2, 0, 4]],
    3: [[1, 0, 0], [0, 1, 2], [3, 0, 2], [2, 1, 6]],
    4: [[2, 0, 0], [1, 1, 3], [0, 0, 9]],
    5: [[1, 0, 2], [0, -1, 2]],
    6: [[0, 0, 0]],
  },
  Cl: {
    0: [[0, -1, 0]],
    1: [[0, 0, 0]],
    2: [[0, 1, 3], [1, 0, 3], [0, -1, 3]],
    3: [[2, 0, 0], [0, 0, 3]],
    4: [[3, 0, 0], [0, -1, 9]],
  },
};

const SAME_AS: Readonly<Record<string, string>> = { Br: "Cl", I: "Cl", Se: "S", Te: "S", As: "P", Sb: "P", Ge: "Si" };

/** Oxidation states, the commonest first. */
function metalCharges(symbol: string): number[] {
  if (["Li", "Na", "K", "Rb", "Cs", "Ag", "Tl"].includes(symbol)) return [1];
  if (["Be", "Mg", "Ca", "Sr", "Ba", "Zn", "Cd"].includes(symbol)) return [2];
  return symbol === "Cu" ? [2, 1] : [2, 3, 1, 4];
}

export function valenceStates(symbol: string, neighbours: number): ValenceState[] {
  if (isMetal(symbol)) return metalCharges(symbol).map((charge, rank) => ({ pi: 0, charge, cost: 0.5 * rank }));
  const row = STATES[SAME_AS[symbol] ?? symbol]?.[neighbours] ?? [];
  const states = row.map(([pi, charge, cost]) => ({ pi, charge, cost }));
  // Every atom can fall back on single bonds and no charge, so that some assignment always exists.
  if (!states.some(({ pi, charge }) => pi === 0 && charge === 0)) states.push({ pi: 0, charge: 0, cost: RADICAL });
  return states;
}
