// Rigid bodies: half a kick to the momentum and the angular momentum, a free flight, the forces, and half a kick.
// The free rotation is split as H = L²/2I₂ + Σ L_k²(1/I_k − 1/I₂)/2, with I₂ the middle moment. Each term is a plain
// rotation, so the step is symplectic, and it is exact for symmetric and straight bodies.
import { addScaled, cross, norm, scale, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import type { Atoms } from "../atoms.js";
import type { Box } from "../box.js";
import { stepNoise } from "../fixes/noise.js";
import { flowAcross } from "../flow.js";
import type { Kernel, KernelInput } from "../part.js";
import { outer } from "../tally.js";
import { type Body, overInertia, pack, spinOf, unpack } from "./body.js";
import { AXES, compose, normalized, rotate, rotateBack, turnAbout } from "./rotation.js";

export type RigidSettings = {
  /** For each of the first bodies, 1 or 0 for the three components of its force and of its torque. */
  readonly free: readonly number[];
  /** Of the bath; 0 without one. */
  readonly dampingTime: number;
  readonly key: number;
  readonly sumsEarly: boolean;
  readonly countsVirial: boolean;
};

/** The per-atom columns of a fix: the atom's body from 1, its place in that body's frame, and its share of the virial. */
export const columnsOf = (name: string) => ({
  body: `body of ${name}`,
  arm: `arm of ${name}`,
  virial: `virial of ${name}`,
});

export function rowsByBody(atoms: Atoms, name: string, least = 0): number[][] {
  const numbers = atoms.integer(columnsOf(name).body);
  const rows = Array.from({ length: numbers.reduce((a, b) => Math.max(a, b), least) }, (): number[] => []);
  for (const [row, number] of numbers.entries()) if (number > 0) rows[number - 1].push(row);
  return rows;
}

const wholeTurns = ({ periodic }: Box, s: Vector3, from: number) =>
  vectorAt(
    s.map((along, axis) => (periodic[axis] ? Math.floor(along + from) : 0)),
    0,
  );

/** The periodic image of its body that an atom is in. */
export const imageOf = (box: Box, body: Body, arm: Vector3, position: Vector3) =>
  wholeTurns(box, box.inEdges(subtract(position, addScaled(body.centre, rotate(body.rotation, arm), 1))), 0.5);

const times = (a: Vector3, b: readonly number[]): Vector3 => [a[0] * b[0], a[1] * b[1], a[2] * b[2]];

function turnFreely(body: Body, dt: number): void {
  const { moments, momentum } = body;
  const [least, middle, most] = [0, 1, 2].sort((a, b) => moments[a] - moments[b]);
  const size = norm(momentum);
  if (moments[middle] === 0 || size === 0) return;
  for (const [k, time] of [
    [most, dt / 2],
    [least, dt],
    [most, dt / 2],
  ]) {
    if (moments[k] === 0) continue;
    const rate = rotateBack(body.rotation, momentum)[k] * (1 / moments[k] - 1 / moments[middle]);
    body.rotation = compose(body.rotation, turnAbout(AXES[k], rate * time));
  }
  body.rotation = normalized(
    compose(turnAbout(scale(momentum, 1 / size), (size * dt) / moments[middle]), body.rotation),
  );
}

/** The signals are gravity, and the temperature of the bath. */
export function rigidKernel({ world, state, signals }: KernelInput, name: string, settings: RigidSettings): Kernel {
  const [{ atoms, units }, columns, bodies] = [world, columnsOf(name), unpack(state)];
  const { dampingTime, sumsEarly } = settings;
  let members: { row: number; image: Vector3 }[][] = [];

  const isSphere = (row: number) => atoms.has("radius") && atoms.real("radius")[row] > 0;
  const freedomOf = (index: number, which: number) =>
    6 * index < settings.free.length ? vectorAt(settings.free, 2 * index + which) : [1, 1, 1];
  const forEachBody = (visit: (body: Body, index: number) => void) => {
    for (const [index, body] of bodies.entries()) if (members[index].length > 0) visit(body, index);
  };

  const kick = (body: Body) => {
    const half = world.dt / 2 / units.mv2ToEnergy;
    body.velocity = addScaled(body.velocity, body.force, half / body.mass);
    body.momentum = addScaled(body.momentum, body.torque, half);
  };

  const sumForces = (body: Body, index: number) => {
    let [force, torque]: Vector3[] = [scale(vectorAt(signals, 0), body.mass), [0, 0, 0]];
    for (const { row, image } of members[index]) {
      const lever = subtract(subtract(vectorAt(atoms.x, row), world.box.translation(...image)), body.centre);
      force = addScaled(force, vectorAt(atoms.f, row), 1);
      torque = addScaled(torque, cross(lever, vectorAt(atoms.f, row)), 1);
      if (isSphere(row)) torque = addScaled(torque, vectorAt(atoms.real("torque"), row), 1);
    }
    if (dampingTime > 0) {
      const [noise, friction] = [stepNoise(settings.key, world.step), units.mv2ToEnergy / dampingTime];
      const draw = (id: number): Vector3 => [noise(id, 0), noise(id, 1), noise(id, 2)];
      const spread = Math.sqrt((24 * units.boltzmann * signals[3] * friction) / world.dt);
      force = addScaled(
        addScaled(force, draw(2 * index), spread * Math.sqrt(body.mass)),
        body.velocity,
        -friction * body.mass,
      );
      const twist = rotate(body.rotation, times(draw(2 * index + 1), body.moments.map(Math.sqrt)));
      torque = addScaled(addScaled(torque, twist, spread), body.momentum, -friction);
    }
    if (world.dimension === 2) [force, torque] = [times(force, [1, 1, 0]), times(torque, [0, 0, 1])];
    body.force = times(force, freedomOf(index, 0));
    body.torque = times(torque, freedomOf(index, 1));
  };

  /** Gives the atoms the motion of their body. Each half-kick adds ½ x ⊗ (mΔv/½Δt − f) to the virial. */
  const moveAtoms = (stage: "opening" | "first" | "second", body: Body, index: number, centreBefore = body.centre) => {
    const [{ x, v, f, mass }, virials, spin] = [atoms, atoms.real(columns.virial), spinOf(body)];
    // What holds a body still acts from outside, so that its virial depends on where the body is.
    const pivot: Vector3 = freedomOf(index, 0).includes(0) ? [0, 0, 0] : centreBefore;
    for (const { row, image } of members[index]) {
      const [arm, shift] = [
        rotate(body.rotation, vectorAt(atoms.real(columns.arm), row)),
        world.box.translation(...image),
      ];
      const slip = world.flow?.shiftedGroup ? 1 : 0;
      const velocity = addScaled(addScaled(body.velocity, cross(spin, arm), 1), flowAcross(world, image), slip);
      let needed = scale(subtract(velocity, vectorAt(v, row)), units.mv2ToEnergy / (world.dt / 2));
      if (stage === "opening") {
        const twist = overInertia(body, addScaled(body.torque, cross(spin, body.momentum), -units.mv2ToEnergy));
        needed = addScaled(
          addScaled(cross(twist, arm), body.force, 1 / body.mass),
          cross(spin, cross(spin, arm)),
          units.mv2ToEnergy,
        );
      }
      const constraint = scale(subtract(scale(needed, mass[row]), vectorAt(f, row)), stage === "opening" ? 1 : 0.5);
      for (const [k, term] of outer(subtract(subtract(vectorAt(x, row), shift), pivot), constraint).entries())
        virials[6 * row + k] = term + (stage === "second" ? virials[6 * row + k] : 0);
      v.set(velocity, 3 * row);
      if (stage === "first") x.set(addScaled(addScaled(body.centre, arm, 1), shift, 1), 3 * row);
      if (isSphere(row)) atoms.real("omega").set(spin, 3 * row);
    }
  };

  const tallyVirial = () => {
    if (!settings.countsVirial || !world.tally.wantsVirial) return;
    for (const { row } of members.flat())
      world.tally.add("fix", [row], 0, atoms.real(columns.virial).subarray(6 * row));
  };

  const follow = (old: Box) => {
    for (const body of bodies) body.centre = world.box.cartesian(old.fractional(body.centre));
  };
  world.onDilation.add(follow);

  return {
    rebuild() {
      const { box } = world;
      members = rowsByBody(atoms, name, bodies.length).map((rows, index) => {
        const body = bodies[index];
        if (!world.isResuming && rows.length > 0) {
          const turns = wholeTurns(box, box.fractional(body.centre), 0);
          body.centre = subtract(body.centre, box.translation(...turns));
          if (world.flow?.shiftedGroup) body.velocity = subtract(body.velocity, flowAcross(world, turns));
        }
        const arms = atoms.real(columns.arm);
        return rows.map((row) => ({ row, image: imageOf(box, body, vectorAt(arms, row), vectorAt(atoms.x, row)) }));
      });
    },
    initialIntegrate: () =>
      forEachBody((body, index) => {
        const before = body.centre;
        kick(body);
        body.centre = addScaled(before, body.velocity, world.dt);
        turnFreely(body, world.dt);
        moveAtoms("first", body, index, before);
      }),
    postForce() {
      if (!world.isResuming && (world.isOpening || sumsEarly)) forEachBody(sumForces);
      if (world.isOpening && !world.isResuming) forEachBody((body, index) => moveAtoms("opening", body, index));
      if (world.isOpening) tallyVirial();
    },
    finalIntegrate() {
      forEachBody((body, index) => {
        if (!sumsEarly) sumForces(body, index);
        kick(body);
        moveAtoms("second", body, index);
      });
      tallyVirial();
    },
    save: () => pack(bodies),
    close: () => void world.onDilation.delete(follow),
  };
}
