// What depositing and pouring share when they insert molecules.
import { InputError } from "../../core/errors.js";
import { checkNumber } from "../../core/options.js";
import type { RandomStream } from "../../core/random.js";
import { sum } from "../../core/statistics.js";
import type { Vector3 } from "../../core/vector.js";
import type { RigidBodies } from "../rigid/bodies.js";
import type { Simulation } from "../simulation.js";
import type { World } from "../world.js";
import type { MoleculeTemplate } from "./molecules.js";

/** Molecules in the place of single atoms. The `type` of the fix is then added to their types, and is 0 by default. */
export interface InsertedMolecules {
  /** Each is turned at random, and has its geometric centre on the place that is drawn. */
  readonly templates: readonly MoleculeTemplate[];
  /** How often each is drawn. They sum to 1, and are equal by default. */
  readonly shares?: readonly number[];
  /** The fix that makes each of them a rigid body. */
  readonly rigid?: RigidBodies | (() => RigidBodies);
}

export const sharesOf = ({ templates, shares }: InsertedMolecules) =>
  shares ?? templates.map(() => 1 / templates.length);
export const rigidOf = ({ rigid }: InsertedMolecules) => (typeof rigid === "function" ? rigid() : rigid);

export function checkMolecules(
  { world, fixes, atomStyle }: Simulation,
  molecules: InsertedMolecules,
  offset = 0,
): void {
  const [{ templates }, shares, rigid] = [molecules, sharesOf(molecules), rigidOf(molecules)];
  for (const share of shares) checkNumber(share, "a molecule's share", { min: 0 });
  if (shares.length !== templates.length || !(Math.abs(sum(shares) - 1) <= 1e-3))
    throw new InputError("there must be a share for each molecule, and they must sum to 1");
  for (const { types, positions } of templates) {
    if (world.dimension === 2 && positions.some(([, , z]) => z !== positions[0][2]))
      throw new InputError("a molecule in two dimensions must have all its atoms at one z");
    for (const type of types) {
      checkNumber(type + offset, "an atom type of the molecule", { integer: true, min: 1, max: world.typeCount });
      if (atomStyle !== "sphere" && !(world.typeMasses[type + offset] > 0))
        throw new InputError(`the type ${type + offset}, which the molecule has, has no mass`);
    }
  }
  if (rigid && ![...fixes.values()].includes(rigid))
    throw new InputError("the rigid bodies that are to take the molecules are not among the fixes");
}

export function drawTemplate(molecules: InsertedMolecules, { uniform }: RandomStream): MoleculeTemplate {
  const shares = sharesOf(molecules);
  let left = uniform() * sum(shares);
  const index = shares.findIndex((share) => {
    left -= share;
    return left < 0;
  });
  return molecules.templates[Math.max(index, 0)];
}

export function isBeyondFixedFace({ box }: World, place: Vector3): boolean {
  return box
    .fractional(place)
    .some((s, axis) => (s < 0 && box.boundary[axis][0] === "f") || (s >= 1 && box.boundary[axis][1] === "f"));
}
