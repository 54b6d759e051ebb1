// Copies of a molecule template: where their atoms go, and adding them with their bonds.

import { InputError } from "../../core/errors.js";
import { checkKeys, checkNumber } from "../../core/options.js";
import type { RandomStream } from "../../core/random.js";
import { addScaled, norm, scale, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import { displayName, readText } from "../../formats/io/text.js";
import { type MoleculeFileOptions, type MoleculeTemplate, parseMolecule } from "../../formats/lammps/molecule-file.js";
import { type Rotation, rotate, turnAbout } from "../rigid/rotation.js";
import type { Simulation } from "../simulation.js";
import { TERM_KINDS } from "../topology.js";
import { sphereMass } from "./add-atoms.js";
import { isBeyondFixedFace } from "./insertion.js";

export type { MoleculeTemplate, Rotation };

/** The molecule in a file of LAMMPS's `molecule` command. */
export async function readMolecule(path: string, options: MoleculeFileOptions = {}): Promise<MoleculeTemplate> {
  checkKeys(options, "molecule option", ["offsets", "scale", "labels"]);
  checkNumber(options.scale ?? 1, "the scale", { above: 0 });
  return parseMolecule(await readText(path), displayName(path), options);
}

/** Right-handed. */
export function rotationAbout(degrees: number, axis: Vector3, dimension = 3): Rotation {
  if (norm(axis) === 0 || (dimension === 2 && (axis[0] !== 0 || axis[1] !== 0)))
    throw new InputError("the axis of a rotation must have a length, and in two dimensions be along z");
  return turnAbout(scale(axis, 1 / norm(axis)), (degrees * Math.PI) / 180);
}

/** Every orientation is as likely as any other. In two dimensions it is about z. */
export function randomRotation({ uniform }: RandomStream, dimension = 3): Rotation {
  if (dimension === 2) return rotationAbout(360 * uniform(), [0, 0, 1]);
  const [share, first, second] = [uniform(), 2 * Math.PI * uniform(), 2 * Math.PI * uniform()];
  const [a, b] = [Math.sqrt(share), Math.sqrt(1 - share)];
  return [a * Math.cos(first), a * Math.sin(first), b * Math.cos(second), b * Math.sin(second)];
}

/** The places of the atoms, turned about their geometric centre, which is put at `centre`. */
export function placeMolecule(
  { positions }: MoleculeTemplate,
  centre: Vector3,
  rotation: Rotation = [1, 0, 0, 0],
): Vector3[] {
  const middle = positions.reduce((total, own) => addScaled(total, own, 1 / positions.length), [0, 0, 0]);
  return positions.map((own) => addScaled(centre, rotate(rotation, subtract(own, middle)), 1));
}

export interface NewMolecules {
  /** Added to the atom types of the template. */
  readonly typeOffset?: number;
  /** Three numbers for each atom. */
  readonly v?: ArrayLike<number>;
  readonly groups?: readonly string[];
  /** The new ids follow this one, if it is above those of all atoms. */
  readonly afterId?: number;
}

/**
 * Adds copies of a molecule, each with the next molecule id, between runs or from an action. `x` has the places of
 * their atoms, with each copy whole; they are wrapped into the box and given image flags. Returns the first row.
 */
export function addMolecules(
  simulation: Simulation,
  template: MoleculeTemplate,
  x: ArrayLike<number>,
  { typeOffset = 0, v, groups, afterId = 0 }: NewMolecules = {},
): number {
  const { atoms, topology, box, typeCount } = simulation.world;
  const { types, charges, diameters, masses, molecules, terms = {} } = template;
  const size = types.length;
  const copies = checkNumber(x.length / 3 / size, "the number of positions over those of a molecule", {
    integer: true,
  });
  for (const type of types)
    checkNumber(type + typeOffset, "an atom type of the molecule", { integer: true, min: 1, max: typeCount });
  for (const kind of TERM_KINDS) {
    for (const [type, ...members] of terms[kind] ?? []) {
      if (!atoms.has("molecule")) throw new InputError(`atoms of style ${simulation.atomStyle} cannot have ${kind}s`);
      for (const atom of members) checkNumber(atom, `an atom of a ${kind}`, { integer: true, min: 1, max: size });
      checkNumber(type, `a ${kind} type of the molecule`, { integer: true, min: 1 });
    }
  }
  if (charges?.some(Boolean) && !atoms.has("charge"))
    simulation.warn(`atoms of style ${simulation.atomStyle} have no charges, so those of the molecule are left out`);
  if (masses && !atoms.has("radius"))
    simulation.warn("the atoms of a molecule have the masses of their types, not those of its file");
  const [wrapped, image] = [Float64Array.from(x), new Int32Array(x.length)];
  for (let k = 0; k < x.length / 3; k++) {
    const s = box.fractional(vectorAt(x, k));
    if (isBeyondFixedFace(simulation.world, vectorAt(x, k)))
      throw new InputError("an atom of the molecule would lie beyond a fixed face of the box");
    const [a, b, c] = s.map((along, axis) => (box.periodic[axis] ? Math.floor(along) : 0));
    wrapped.set(subtract(vectorAt(x, k), box.translation(a, b, c)), 3 * k);
    image.set([a, b, c], 3 * k);
  }
  const each = (valueFor: (atom: number, copy: number) => number) =>
    Float64Array.from({ length: copies * size }, (_, k) => valueFor(k % size, Math.floor(k / size)));
  const largest = (values: ArrayLike<number>) => Array.from(values).reduce((a, b) => Math.max(a, b), 0);
  const [lastMolecule, perCopy] = [
    atoms.has("molecule") ? largest(atoms.integer("molecule")) : 0,
    largest(molecules ?? [1]),
  ];
  const radiusOf = (atom: number) => (diameters?.[atom] ?? 1) / 2;
  const lastId = Math.max(atoms.largestId, afterId);
  const first = simulation.addAtoms({
    ...{ x: wrapped, image, v, groups, type: each((atom) => types[atom] + typeOffset) },
    ...(charges && atoms.has("charge") && { charge: each((atom) => charges[atom]) }),
    ...(atoms.has("molecule") && {
      molecule: each((atom, copy) => lastMolecule + copy * perCopy + (molecules?.[atom] ?? 1)),
    }),
    ...(atoms.has("radius") && {
      radius: each(radiusOf),
      mass: each((atom) => masses?.[atom] ?? sphereMass(radiusOf(atom), 1)),
    }),
  });
  for (let row = first; row < atoms.count; row++) atoms.id[row] = lastId + 1 + row - first;
  for (const kind of TERM_KINDS) {
    const all = Array.from({ length: copies }, (_, copy) => (terms[kind] ?? []).map((term) => ({ term, copy }))).flat();
    topology.add(
      kind,
      all.map(({ term }) => term[0]),
      all.flatMap(({ term, copy }) => term.slice(1).map((atom) => lastId + copy * size + atom)),
    );
  }
  // Constraints that have been found before must take in the new bonds.
  if (topology.terms.bond.held) simulation.prepareConstraints();
  return first;
}
