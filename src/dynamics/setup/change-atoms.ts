import { InputError } from "../../core/errors.js";
import { checkNumber } from "../../core/options.js";
import type { RandomStream } from "../../core/random.js";
import { addScaled, type Vector3, vectorAt } from "../../core/vector.js";
import { MAX_ATOMS } from "../atoms.js";
import { Box } from "../box.js";
import { wrapPlacedAtoms } from "../engine/boundaries.js";
import type { Simulation } from "../simulation.js";
import { LIST_KINDS } from "../topology.js";
import type { World } from "../world.js";

const MAX_GROUPS = 32;

/** Positions as if no atom had ever been wrapped. */
export function unwrapped({ atoms, box }: World): Float64Array {
  const [x, { image }] = [atoms.x.slice(), atoms];
  for (let k = 0; k < x.length; k += 3) {
    if (!(image[k] || image[k + 1] || image[k + 2])) continue;
    const shift = box.translation(image[k], image[k + 1], image[k + 2]);
    for (let axis = 0; axis < 3; axis++) x[k + axis] += shift[axis];
  }
  return x;
}

/** Makes a group hold the atoms for whose row `isMember` is true. Returns how many they are. */
export function defineGroup(simulation: Simulation, name: string, isMember: (row: number) => boolean): number {
  if (name === "all") throw new InputError("the group all cannot be changed");
  const { world } = simulation;
  const taken = [...world.groups.values()];
  const bit =
    world.groups.get(name) ??
    Array.from({ length: MAX_GROUPS }, (_, k) => 1 << k).find((free) => !taken.includes(free));
  if (bit === undefined) throw new InputError(`there can be at most ${MAX_GROUPS} groups`);
  const old = world.atoms.mask;
  const mask = old.map((bits, row) => (isMember(row) ? bits | bit : bits & ~bit));
  world.groups.set(name, bit);
  if (mask.some((bits, row) => bits !== old[row])) simulation.edit(({ atoms }) => atoms.mask.set(mask));
  return world.rowsIn(name).length;
}

/** Exactly `count` of the rows, or all if they are fewer, with each choice as likely as any other. */
export function pickSome(rows: readonly number[], count: number, random: RandomStream): number[] {
  const picked: number[] = [];
  for (const [k, row] of rows.entries())
    if (random.uniform() * (rows.length - k) < count - picked.length) picked.push(row);
  return picked;
}

/** Deletes atoms, with their bonds. `renumber` closes the gaps in the ids. Returns how many went. */
export function deleteAtoms(
  simulation: Simulation,
  isDeleted: (row: number) => boolean,
  { renumber = false } = {},
): number {
  simulation.world.topology.checkOwnTerms("lose atoms");
  const kept = simulation.world.atoms.id.map((_, row) => row).filter((row) => !isDeleted(row));
  return simulation.alter(({ atoms, topology }) => {
    const deleted = atoms.count - kept.length;
    atoms.rearrange(kept);
    topology.prune(atoms);
    if (!renumber) return deleted;
    for (const kind of LIST_KINDS) topology.list(kind).ids = topology.rowsOf(kind, atoms).map((row) => row + 1);
    atoms.id.set(kept.map((_, row) => row + 1));
    return deleted;
  });
}

function checkWholeMolecules(world: World, x: Float64Array, counts: Vector3): void {
  const rows = world.topology.rowsOf("bond", world.atoms);
  for (let k = 0; k < rows.length; k += 2) {
    const d = addScaled(vectorAt(x, rows[k]), vectorAt(x, rows[k + 1]), -1);
    // A bond that wraps only along edges that get one copy still meets the same image of its partner.
    const turns = world.box.fractional(addScaled(addScaled(world.box.lo, d, 1), world.box.nearestImage(d), -1));
    if (turns.every((turn, axis) => counts[axis] === 1 || Math.abs(turn) < 0.5)) continue;
    const [a, b] = world.topology.terms.bond.ids.subarray(k, k + 2);
    throw new InputError(
      `the image flags put the bonded atoms ${a} and ${b} over half a box apart, so the copies would be torn`,
    );
  }
}

/** Tiles the system. Copies follow each other along x first, and molecules stay whole by their image flags. */
export function replicate(simulation: Simulation, counts: Vector3): void {
  simulation.world.topology.checkOwnTerms("be replicated");
  if ([...simulation.fixes.values()].some((fix) => fix.bodyColumn))
    throw new InputError("rigid bodies cannot be replicated; replicate first, and then make them");
  for (const count of counts) checkNumber(count, "the number of copies", { integer: true, min: 1 });
  const copies = counts[0] * counts[1] * counts[2];
  if (simulation.world.dimension === 2 && counts[2] !== 1)
    throw new InputError("a two-dimensional system cannot be replicated along z");
  checkNumber(
    copies * Math.max(simulation.world.atoms.count, simulation.world.atoms.largestId / 20, 1),
    "the number of atoms",
    { max: MAX_ATOMS },
  );
  simulation.alter((world) => {
    const { atoms, topology, box } = world;
    const [count, idStep, source] = [atoms.count, atoms.largestId, unwrapped(world)];
    checkWholeMolecules(world, source, counts);
    const moleculeStep = atoms.has("molecule") ? atoms.integer("molecule").reduce((a, b) => Math.max(a, b), 0) : 0;
    atoms.rearrange(new Int32Array(count * copies).map((_, row) => row % count));
    const [{ x, id, image }, molecule] = [atoms, moleculeStep > 0 ? atoms.integer("molecule") : undefined];
    image.fill(0);
    for (let copy = 0, row = 0; copy < copies; copy++) {
      const shift = box.translation(
        copy % counts[0],
        Math.floor(copy / counts[0]) % counts[1],
        Math.floor(copy / (counts[0] * counts[1])),
      );
      for (let own = 0; own < count; own++, row++) {
        for (let axis = 0; axis < 3; axis++) x[3 * row + axis] = source[3 * own + axis] + shift[axis];
        id[row] += copy * idStep;
        if (molecule?.[row]) molecule[row] += copy * moleculeStep;
      }
    }
    for (const list of LIST_KINDS.map((kind) => topology.list(kind))) {
      const { types, ids } = list;
      list.types = new Int32Array(types.length * copies).map((_, k) => types[k % types.length]);
      list.ids = new Int32Array(ids.length * copies).map(
        (_, k) => ids[k % ids.length] + Math.floor(k / ids.length) * idStep,
      );
    }
    const [[lx, ly, lz], [xy, xz, yz]] = [box.lengths, box.tilt];
    const hi = addScaled(box.lo, [lx * counts[0], ly * counts[1], lz * counts[2]], 1);
    world.box = new Box({
      ...box.shape,
      hi,
      tilt: box.isTriclinic ? [xy * counts[1], xz * counts[2], yz * counts[2]] : undefined,
    });
    wrapPlacedAtoms(world);
  });
}
