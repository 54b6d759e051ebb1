// Which atoms make which body, and keeping the bodies true to atoms that have been changed between runs.
import { InputError } from "../../core/errors.js";
import { addScaled, norm, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import { describeAtoms } from "../failure.js";
import { flowAcross } from "../flow.js";
import type { Simulation } from "../simulation.js";
import type { World } from "../world.js";
import { type Body, bodyOf, isNear, type Member, movingLike, notesOf, spinOf, velocityAt } from "./body.js";
import { columnsOf, imageOf, rowsByBody } from "./kernel.js";
import { rotate, rotateBack } from "./rotation.js";

/** All the atoms as one body; one for each molecule id, 0 included; one for each group; or a number for each atom. */
export type BodyChoice =
  "single" | "molecule" | { readonly groups: readonly string[] } | { readonly numbers: ArrayLike<number> };

/** For each row, its body from 1, or 0. */
export function numberBodies(world: World, choice: BodyChoice, group: string): Int32Array {
  const [{ atoms }, rows] = [world, world.rowsIn(group)];
  const labels = new Map<number, number>();
  if (typeof choice === "object" && "groups" in choice) {
    for (const [k, name] of choice.groups.entries()) {
      const own = rows.filter((row) => atoms.mask[row] & world.groupBit(name));
      const twice = own.filter((row) => labels.has(row)).map((row) => atoms.id[row]);
      if (twice.length > 0) throw new InputError(`two rigid bodies share ${describeAtoms(twice)}`);
      if (own.length === 0) throw new InputError(`the group ${name} has no atom for a rigid body`);
      for (const row of own) labels.set(row, k);
    }
  } else {
    const values = choice === "single" ? undefined : choice === "molecule" ? atoms.integer("molecule") : choice.numbers;
    if (values && values.length !== atoms.count) throw new InputError("rigid bodies need a number for each atom");
    for (const row of rows) labels.set(row, Math.trunc(values?.[row] ?? 0));
  }
  const ranks = new Map([...new Set(labels.values())].sort((a, b) => a - b).map((label, k) => [label, k + 1]));
  return atoms.id.map((_, row) => ranks.get(labels.get(row) ?? Infinity) ?? 0);
}

/** Whether two numberings put the same atoms together. */
export function areAlike(a: Int32Array, b: Int32Array): boolean {
  const [forth, back] = [new Map([[0, 0]]), new Map([[0, 0]])];
  return a.every((own, row) => {
    if (!forth.has(own)) forth.set(own, b[row]);
    if (!back.has(b[row])) back.set(b[row], own);
    return forth.get(own) === b[row] && back.get(b[row]) === own;
  });
}

/** The atom as it is when moved back by this many edges of the box. */
function memberAt(world: World, row: number, image: Vector3): Member {
  const { atoms, box, flow } = world;
  return {
    position: subtract(vectorAt(atoms.x, row), box.translation(...image)),
    velocity: addScaled(vectorAt(atoms.v, row), flowAcross(world, image), flow?.shiftedGroup ? -1 : 0),
    mass: atoms.mass[row],
    radius: atoms.has("radius") ? atoms.real("radius")[row] : 0,
    spin: atoms.has("omega") ? vectorAt(atoms.real("omega"), row) : [0, 0, 0],
  };
}

/** The atoms, made whole by their image flags around the first. */
export function wholeMembers(world: World, rows: readonly number[]): Member[] {
  const { image } = world.atoms;
  return rows.map((row) => memberAt(world, row, subtract(vectorAt(image, rows[0]), vectorAt(image, row))));
}

export function setArms(
  { atoms }: World,
  name: string,
  body: Body,
  rows: readonly number[],
  members: readonly Member[],
): void {
  const arms = atoms.real(columnsOf(name).arm);
  for (const [k, row] of rows.entries())
    arms.set(rotateBack(body.rotation, subtract(members[k].position, body.centre)), 3 * row);
}

/** The body as it was if its atoms still fit it, with their motion if that has changed; otherwise nothing. */
function stillFitting(world: World, name: string, body: Body, rows: readonly number[]): Body | undefined {
  const { atoms, box } = world;
  const own = rows.map((row) => vectorAt(atoms.real(columnsOf(name).arm), row));
  const members = rows.map((row, k) => memberAt(world, row, imageOf(box, body, own[k], vectorAt(atoms.x, row))));
  const [arms, size] = [own.map((arm) => rotate(body.rotation, arm)), Math.max(...box.lengths)];
  const isAsHeavy = notesOf(members).every((value, k) => Math.abs(value - body.notes[k]) <= 1e-12 * value);
  if (!isAsHeavy || !members.every(({ position }, k) => isNear(subtract(position, body.centre), arms[k], size)))
    return undefined;
  const spin = spinOf(body);
  const follows = (member: Member, k: number) =>
    isNear(member.velocity, velocityAt(body, arms[k]), norm(body.velocity) + norm(spin) * norm(arms[k])) &&
    (member.radius === 0 || isNear(member.spin, spin, norm(spin)));
  return members.every(follows) ? body : movingLike(body, bodyOf(members));
}

/** Whether some atom is nearer to the first through a periodic face than where its image flags put it, by far. */
function looksTorn({ box }: World, members: readonly Member[]): boolean {
  const lines = members.map(({ position }) => subtract(position, members[0].position));
  const longest = (all: readonly Vector3[]) => all.reduce((most, line) => Math.max(most, norm(line)), 0);
  return longest(lines) > 3 * longest(lines.map((line) => box.nearestImage(line)));
}

/** The bodies that the atoms now make. With `renews` false, only those that `old` lacks are made. */
export function assemble(simulation: Simulation, name: string, old: readonly Body[], renews: boolean): Body[] {
  const { world } = simulation;
  return rowsByBody(world.atoms, name, old.length).map((rows, index) => {
    const known: Body | undefined = old[index];
    const kept = known && (!renews || rows.length === 0 ? known : stillFitting(world, name, known, rows));
    if (kept) return kept;
    if (known?.notes[2])
      simulation.warn(
        "the atoms of a rigid body have changed, so its mass and inertia are now theirs, and not its template's",
      );
    const members = wholeMembers(world, rows);
    if (looksTorn(world, members)) {
      const atoms = describeAtoms(rows.map((row) => world.atoms.id[row]));
      simulation.warn(`the image flags of ${atoms} stretch their rigid body across the box; check them`, "torn body");
    }
    const body = bodyOf(members);
    setArms(world, name, body, rows, members);
    return body;
  });
}
