// One rigid body: what it keeps, and how that follows from its atoms.
import { sum } from "../../core/statistics.js";
import { addScaled, cross, dot, norm, scale, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import { SPHERE_INERTIA } from "../granular/fixes.js";
import type { Values } from "../part.js";
import { outer } from "../tally.js";
import { compose, principalAxes, type Rotation, rotate, rotateBack } from "./rotation.js";

export interface Body {
  mass: number;
  /** About its principal axes. That about the line of a straight body is exactly 0. */
  moments: Vector3;
  centre: Vector3;
  velocity: Vector3;
  /** From its principal axes to the laboratory, where all vectors here are. */
  rotation: Rotation;
  /** Angular. */
  momentum: Vector3;
  force: Vector3;
  torque: Vector3;
  /** The sums of m and of 0.4mR² over the atoms that it was made from, and 1 if a template overruled those. */
  notes: Vector3;
}

/** An atom, with its position unwrapped. */
export interface Member {
  readonly position: Vector3;
  readonly velocity: Vector3;
  readonly mass: number;
  readonly radius: number;
  readonly spin: Vector3;
}

/** What a molecule file may give in place of the sums over atoms. The tensor is in the frame that `rotation` turns. */
export interface GivenShape {
  readonly mass?: number;
  readonly centre?: Vector3;
  readonly inertia?: readonly number[];
  readonly rotation: Rotation;
}

const BODY_LENGTH = 26;
/** A moment below this share of the largest counts as 0. */
const STRAIGHT = 1e-7;
const ZERO: Vector3 = [0, 0, 0];

/** In the order of `Body` in native/fixes/rigid.cpp. */
export function pack(bodies: readonly Body[]): Values {
  const numbers = new Float64Array(BODY_LENGTH * bodies.length);
  for (const [k, { mass, moments, centre, velocity, rotation, momentum, force, torque, notes }] of bodies.entries())
    numbers.set(
      [mass, ...moments, ...centre, ...velocity, ...rotation, ...momentum, ...force, ...torque, ...notes],
      BODY_LENGTH * k,
    );
  return { bodies: numbers };
}

export function unpack(state: Values | undefined): Body[] {
  const numbers = state?.bodies ?? new Float64Array();
  return Array.from({ length: Math.floor(numbers.length / BODY_LENGTH) }, (_, k) => {
    const own = numbers.subarray(BODY_LENGTH * k, BODY_LENGTH * (k + 1));
    const at = (n: number): Vector3 => [own[n], own[n + 1], own[n + 2]];
    return {
      ...{ mass: own[0], moments: at(1), centre: at(4), velocity: at(7), rotation: [own[10], ...at(11)] },
      ...{ momentum: at(14), force: at(17), torque: at(20), notes: at(23) },
    };
  });
}

const alongAxes = ({ rotation, moments }: Body, p: Vector3, change: (along: number, moment: number) => number) =>
  rotate(
    rotation,
    vectorAt(
      rotateBack(rotation, p).map((along, k) => change(along, moments[k])),
      0,
    ),
  );

/** I⁻¹p */
export const overInertia = (body: Body, p: Vector3) =>
  alongAxes(body, p, (along, moment) => (moment > 0 ? along / moment : 0));
export const spinOf = (body: Body) => overInertia(body, body.momentum);
export const velocityAt = (body: Body, arm: Vector3) => addScaled(body.velocity, cross(spinOf(body), arm), 1);

const ownInertia = ({ mass, radius }: Member) => SPHERE_INERTIA * mass * radius ** 2;
const total = (members: readonly Member[], of: (member: Member) => Vector3) =>
  members.reduce((all, member) => addScaled(all, of(member), 1), ZERO);

export const notesOf = (members: readonly Member[]) => [
  sum(members.map(({ mass }) => mass)),
  sum(members.map(ownInertia)),
];

function inertiaAbout(centre: Vector3, members: readonly Member[]): number[] {
  const tensor = [0, 0, 0, 0, 0, 0];
  for (const member of members) {
    const arm = subtract(member.position, centre);
    for (const [k, product] of outer(arm, arm).entries())
      tensor[k] += (k < 3 ? member.mass * dot(arm, arm) + ownInertia(member) : 0) - member.mass * product;
  }
  return tensor;
}

export function axesOf(tensor: readonly number[]): Pick<Body, "moments" | "rotation"> {
  const { moments, rotation } = principalAxes(tensor);
  const least = STRAIGHT * Math.max(...moments);
  return {
    rotation,
    moments: vectorAt(
      moments.map((moment) => (Math.abs(moment) > least ? moment : 0)),
      0,
    ),
  };
}

/** The body with the momentum and the angular momentum of these atoms. */
export function bodyOf(members: readonly Member[]): Body {
  const [mass, spheres] = notesOf(members);
  const first = members[0]?.position ?? ZERO;
  const mean = (of: (member: Member) => Vector3) => total(members, (member) => scale(of(member), member.mass / mass));
  const centre = addScaled(
    first,
    mean(({ position }) => subtract(position, first)),
    1,
  );
  const momentum = total(members, (member) =>
    addScaled(
      scale(member.spin, ownInertia(member)),
      cross(subtract(member.position, centre), member.velocity),
      member.mass,
    ),
  );
  return {
    ...{ mass, centre, momentum, velocity: mean(({ velocity }) => velocity), force: ZERO, torque: ZERO },
    ...axesOf(inertiaAbout(centre, members)),
    notes: [mass, spheres, 0],
  };
}

/** A body of this shape that moves as another does. */
export function movingLike(shape: Body, model: Body): Body {
  const momentum = alongAxes(shape, spinOf(model), (along, moment) => along * moment);
  return { ...shape, momentum, velocity: velocityAt(model, subtract(shape.centre, model.centre)) };
}

/** As `bodyOf`, but for what is given. */
export function givenBody(members: readonly Member[], given: GivenShape): Body {
  const plain = bodyOf(members);
  const { mass = plain.mass, centre = plain.centre, inertia } = given;
  const { moments, rotation } = axesOf(inertia ?? inertiaAbout(centre, members));
  const turned = inertia ? compose(given.rotation, rotation) : rotation;
  return movingLike(
    { ...plain, mass, centre, moments, rotation: turned, notes: [plain.notes[0], plain.notes[1], 1] },
    plain,
  );
}

/** The degrees of freedom that these atoms lose by being this body. A sphere has those of its spin too. */
export function lostFreedom({ moments }: Body, atoms: number, spheres: number, dimension: number): number {
  const turns = (dimension === 3 ? moments : [moments[2]]).filter((moment) => moment > 0).length;
  return dimension * (atoms - 1) + (dimension === 3 ? 3 : 1) * spheres - turns;
}

export const isNear = (a: Vector3, b: Vector3, size: number) => norm(subtract(a, b)) <= 1e-9 * size;
