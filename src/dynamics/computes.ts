import { InputError } from "../core/errors.js";
import { norm, subtract, vectorAt } from "../core/vector.js";
import type { Compute } from "./compute.js";
import { linksOf } from "./forces/listed.js";
import type { Simulation } from "./simulation.js";
import { outer, SOURCES, type Source, type Tally } from "./tally.js";
import { currentTally } from "./thermo.js";
import type { Thermometer } from "./thermometer.js";
import type { World } from "./world.js";

/** A column with `value` of each row of the group, and 0 elsewhere. */
export function overGroup(world: World, group: string | undefined, value: (row: number) => number): Float64Array {
  const column = new Float64Array(world.atoms.count);
  for (const row of world.rowsIn(group)) column[row] = value(row);
  return column;
}

function atomTally(world: World): Tally {
  const tally = currentTally(world);
  if (!tally.wantsPerAtom)
    throw new InputError(
      'per-atom energies and stresses are known only if their compute was added before the run; use "run 0"',
    );
  return tally;
}

/** Atoms that were added on this step have no share yet. */
function total(shares: readonly (Float64Array | undefined)[], index: number): number {
  return shares.reduce((sum: number, values) => sum + (values?.[index] ?? 0), 0);
}

export interface ShareOptions {
  /** All of them by default. */
  readonly sources?: readonly Source[];
  readonly group?: string;
}

/** Each term's energy, shared equally among its atoms. The sum is the potential energy less the tail correction. */
export function atomEnergy({ sources = SOURCES, group }: ShareOptions = {}): Compute {
  return {
    size: 1,
    needsAtomTally: true,
    perAtom({ world }) {
      const shares = sources.map((source) => atomTally(world).atomEnergy[source]);
      return [overGroup(world, group, (row) => total(shares, row))];
    },
  };
}

export function atomKineticEnergy({ group }: Pick<ShareOptions, "group"> = {}): Compute {
  return {
    size: 1,
    perAtom({ world }) {
      const { v, mass } = world.atoms;
      return [
        overGroup(world, group, (row) => (world.units.mv2ToEnergy * mass[row] * norm(vectorAt(v, row)) ** 2) / 2),
      ];
    },
  };
}

/** Minus the atom's share of m v ⊗ v and of the virial, in pressure × volume: xx, yy, zz, xy, xz, yz. */
export function atomStress({
  sources = SOURCES,
  group,
  hasKinetic = true,
  thermometer,
}: ShareOptions & {
  readonly hasKinetic?: boolean /** Its bias is left out of the velocities. */;
  readonly thermometer?: Thermometer;
} = {}): Compute {
  return {
    size: 6,
    needsAtomTally: true,
    perAtom({ world }) {
      const shares = sources.map((source) => atomTally(world).atomVirial[source]);
      const [{ v, mass }, { mv2ToEnergy, energyDensityToPressure }] = [world.atoms, world.units];
      const biasOf = thermometer?.biasOf(world);
      const thermal = (row: number) => (biasOf ? subtract(vectorAt(v, row), biasOf(row)) : vectorAt(v, row));
      const kinetic = (row: number, k: number) =>
        hasKinetic ? mv2ToEnergy * mass[row] * outer(thermal(row), thermal(row))[k] : 0;
      return [0, 1, 2, 3, 4, 5].map((k) =>
        overGroup(world, group, (row) => 0 - energyDensityToPressure * (total(shares, 6 * row + k) + kinetic(row, k))),
      );
    },
  };
}

const BOND_QUANTITIES = ["first", "second", "type", "length", "energy", "force"] as const;
export type BondQuantity = (typeof BOND_QUANTITIES)[number];

/**
 * A row for each bond with both atoms in the group, in the order of the topology. `first` and `second` are ids, and
 * `force` is −dE/dr. A bond that a constraint holds has a negative type, and neither energy nor force.
 */
export function bondTable(quantities: readonly BondQuantity[], { group }: Pick<ShareOptions, "group"> = {}): Compute {
  const local = ({ world, bonded }: Simulation) => {
    const { types, ids, held } = world.topology.terms.bond;
    const [rows, bit, { mask }] = [world.topology.rowsOf("bond", world.atoms), world.groupBit(group), world.atoms];
    const terms = Array.from(types.keys()).filter((term) => mask[rows[2 * term]] & mask[rows[2 * term + 1]] & bit);
    const length = (term: number) => norm(linksOf(world, [rows[2 * term], rows[2 * term + 1]])[0]);
    const evaluate = (term: number) => {
      const forces = bonded.get("bond");
      if (!forces) throw new InputError("the energy and force of bonds need a bond_style");
      return held?.[term]
        ? { energy: 0, slope: 0 }
        : forces.law.evaluate(length(term), forces.coefficientsOf(types[term]));
    };
    const readers: Record<BondQuantity, (term: number) => number> = {
      first: (term) => ids[2 * term],
      second: (term) => ids[2 * term + 1],
      type: (term) => (held?.[term] ? -types[term] : types[term]),
      length,
      energy: (term) => evaluate(term).energy,
      force: (term) => 0 - evaluate(term).slope,
    };
    return quantities.map((quantity) => Float64Array.from(terms, readers[quantity]));
  };
  return { size: quantities.length, local };
}
