// A kind of molecule, with one structure of it, and how much room it needs.
import { norm, subtract, vectorAt } from "../core/vector.js";
import { pairCoefficients } from "../dynamics/molecular/lennard-jones.js";
import { linksOf, type Molecule } from "../dynamics/molecular/model.js";
import type { MixingRules, NamedAtoms } from "../formats/topologies/atom-types.js";

export interface Species {
  readonly type: NamedAtoms;
  readonly model: Molecule;
  readonly shapeA: Float64Array;
}

export interface Component extends Species {
  readonly count: number;
}

/** A liquid's volume over that of its Lennard-Jones spheres: water, methanol, hexane and benzene are all near this. */
const LIQUID_EXPANSION = 1.8;
const VOXEL_A = 0.5;

/** What a molecule takes up in a liquid, to about 15 %. */
export function liquidVolumeA3({ type, shapeA }: Species, rules: MixingRules): number {
  const voxels = new Set<string>();
  for (const [atom, { type: own }] of type.atoms.entries()) {
    const radius = pairCoefficients(rules, own, own).sigma / 2 / VOXEL_A;
    const [x, y, z] = vectorAt(shapeA, atom).map((along) => along / VOXEL_A);
    for (let i = Math.ceil(x - radius); i < x + radius; i++)
      for (let j = Math.ceil(y - radius); j < y + radius; j++)
        for (let k = Math.ceil(z - radius); k < z + radius; k++)
          if (Math.hypot(i - x, j - y, k - z) < radius) voxels.add(`${i} ${j} ${k}`);
  }
  return LIQUID_EXPANSION * voxels.size * VOXEL_A ** 3;
}

/** The greatest distance between two atoms. */
export function diameterA({ shapeA }: Species): number {
  let longest = 0;
  for (let a = 0; 3 * a < shapeA.length; a++)
    for (let b = 0; b < a; b++) longest = Math.max(longest, norm(subtract(vectorAt(shapeA, a), vectorAt(shapeA, b))));
  return longest;
}

/** The length of a zigzag chain over that of its bonds. */
const ZIGZAG = 0.83;
/** A large molecule that is folded is taken to stay so. */
const MOST_UNFOLDING_A = 10;

/** The diameter that a flexible molecule may reach: that of its longest path of bonds, stretched out. */
export function reachA(species: Species): number {
  const links = linksOf(species.model);
  const farthestFrom = (start: number) => {
    const paths = species.type.atoms.map((_, atom) => (atom === start ? 0 : Infinity));
    for (let isChanged = true; isChanged; ) {
      isChanged = false;
      for (const { atoms, lengthA } of links) {
        const [near, far] = paths[atoms[0]] < paths[atoms[1]] ? atoms : atoms.toReversed();
        if (paths[near] + lengthA < paths[far]) [paths[far], isChanged] = [paths[near] + lengthA, true];
      }
    }
    const length = paths.reduce((most, path) => (path < Infinity ? Math.max(most, path) : most), 0);
    return { atom: paths.indexOf(length), length };
  };
  const present = diameterA(species);
  return Math.max(present, Math.min(present + MOST_UNFOLDING_A, ZIGZAG * farthestFrom(farthestFrom(0).atom).length));
}
