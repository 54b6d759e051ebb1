// Making bonds, and renumbering by them.
import { InputError } from "../../core/errors.js";
import { checkNumber } from "../../core/options.js";
import { addScaled, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import { wrapPlacedAtoms } from "../engine/boundaries.js";
import { findPairs } from "../pair-search.js";
import type { Simulation } from "../simulation.js";
import { partnerLists } from "../topology.js";
import type { World } from "../world.js";

/** The pairs of atoms that `createBonds` joins. */
export interface BondSearch {
  readonly type: number;
  /** The least and the greatest length. */
  readonly range: readonly [number, number];
  /** One atom of a bond is in the first group, and the other in the second; `all` by default. */
  readonly groups?: readonly [string, string];
}

/** Bonds the pairs of atoms that are within a range and not yet bonded. Returns how many bonds it made. */
export function createBonds(
  simulation: Simulation,
  { type, range: [least, most], groups = ["all", "all"] }: BondSearch,
): number {
  checkNumber(most, "the greatest length", { above: 0, min: checkNumber(least, "the least length", { min: 0 }) });
  return simulation.alter((world) => {
    const { atoms, topology } = world;
    topology.checkOwnTerms("be given bonds");
    wrapPlacedAtoms(world);
    const [[first, second], { mask, id }] = [groups.map((group) => world.groupBit(group)), atoms];
    const partners = partnerLists(topology.rowsOf("bond", atoms));
    const pairs = findPairs(world, most, (i, j, dx, dy, dz) => {
      const isChosen = (mask[i] & first && mask[j] & second) || (mask[i] & second && mask[j] & first);
      if (!isChosen || i === j || Math.hypot(dx, dy, dz) < least || partners[i]?.includes(j)) return false;
      partners[i] = [...(partners[i] ?? []), j];
      return true;
    });
    const ids = pairs.filter((_, k) => k % 5 < 2).map((row) => id[row]);
    topology.add("bond", new Int32Array(ids.length / 2).fill(type), ids);
    return ids.length / 2;
  });
}

/** The sets of a group's atoms that bonds join, in order of their lowest id. Each atom is listed with the one that led to it. */
function fragmentsOf(world: World, group: string): { row: number; from: number }[][] {
  const partners = partnerLists(world.topology.rowsOf("bond", world.atoms));
  const left = new Set(world.rowsIn(group));
  return [...left].flatMap((start) => {
    if (!left.delete(start)) return [];
    const members = [{ row: start, from: start }];
    for (const { row: from } of members)
      for (const row of partners[from] ?? []) if (left.delete(row)) members.push({ row, from });
    return [members];
  });
}

/** How `resetMoleculeIds` numbers the molecules that the bonds make. */
export interface MoleculeNumbering {
  readonly group?: string;
  /** Added to the new ids. By default 0 for `all`, and otherwise the largest id outside the group. */
  readonly offset?: number;
  /** Counts from 1, rather than take the lowest atom id of each molecule. True by default. */
  readonly compresses?: boolean;
  /** Gives an atom without bonds an id of its own, rather than 0. */
  readonly countsSingles?: boolean;
}

/** Gives each set of bonded atoms a molecule id of its own. */
export function resetMoleculeIds(simulation: Simulation, options: MoleculeNumbering = {}): void {
  const { group = "all", compresses = true, countsSingles = false } = options;
  simulation.alter((world) => {
    const [molecule, { mask, id }, bit] = [world.atoms.integer("molecule"), world.atoms, world.groupBit(group)];
    const offset =
      options.offset ?? molecule.reduce((most, own, row) => (mask[row] & bit ? most : Math.max(most, own)), 0);
    const isBonded = new Set(world.topology.rowsOf("bond", world.atoms));
    let count = 0;
    for (const members of fragmentsOf(world, group)) {
      const [{ row: lowest }] = members;
      const own = countsSingles || isBonded.has(lowest) ? offset + (compresses ? ++count : id[lowest]) : 0;
      for (const { row } of members) molecule[row] = own;
    }
  });
}

/** Sets the image flags so that each set of bonded atoms is whole when unwrapped, with its middle in the box. */
export function resetImages(simulation: Simulation, group = "all"): void {
  simulation.alter((world) => {
    const { box, atoms } = world;
    if (!atoms.has("molecule")) throw new InputError("only atoms that can have bonds can be made whole");
    wrapPlacedAtoms(world);
    const whole = atoms.x.slice();
    const turnsTo = (place: Vector3, round: (s: number) => number) =>
      box.fractional(place).map((s, axis) => (box.periodic[axis] ? round(s) : 0));
    for (const members of fragmentsOf(world, group)) {
      let middle: Vector3 = [0, 0, 0];
      for (const { row, from } of members) {
        const link = box.nearestImage(subtract(vectorAt(atoms.x, row), vectorAt(atoms.x, from)));
        whole.set(addScaled(vectorAt(whole, from), link, 1), 3 * row);
        middle = addScaled(middle, vectorAt(whole, row), 1 / members.length);
      }
      const home = turnsTo(middle, Math.floor);
      for (const { row } of members) {
        const turns = turnsTo(addScaled(subtract(vectorAt(whole, row), vectorAt(atoms.x, row)), box.lo, 1), Math.round);
        atoms.image.set(
          turns.map((turn, axis) => turn - home[axis]),
          3 * row,
        );
      }
    }
  });
}
