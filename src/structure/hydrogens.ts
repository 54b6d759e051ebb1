import { dot, normalize, subtract, type Vector3, vectorAt } from "../core/vector.js";
import { findLinks } from "./connectivity.js";
import { flatten, type Structure } from "./structure.js";

/** Above this, counting atoms is as telling as looking at each carbon, and far quicker. */
const COUNT_FROM_ATOMS = 400;

/** Whether a carbon with bonds in these directions and of these lengths has room for another. */
function hasOpenValence(directions: readonly Vector3[], lengthsA: readonly number[]): boolean {
  const cosines = directions.flatMap((a, i) => directions.slice(i + 1).map((b) => dot(a, b)));
  if (directions.length === 1) return lengthsA[0] > 1.25;
  if (directions.length === 2) return cosines[0] > -0.8;
  // A fullerene's carbons are nearly as pyramidal as an sp³ carbon, but their bonds are shorter.
  const isPyramidal = cosines.reduce((total, cosine) => total + Math.acos(cosine), 0) < 1.9 * Math.PI;
  return directions.length === 3 && isPyramidal && Math.max(...lengthsA) > 1.5;
}

/** Whether the structure looks like one whose hydrogens were left out, as in most crystal structures. */
export function lacksHydrogens({ elements, positionsA }: Structure): boolean {
  const count = (symbol: string) => elements.reduce((total, other) => total + Number(other === symbol), 0);
  const [carbons, hydrogens] = [count("C"), count("H")];
  // Proteins have 1.6 hydrogens for each carbon and nucleic acids 1.1; with polar hydrogens alone, both have under 0.5.
  if (hydrogens >= 0.9 * carbons) return false;
  if (elements.length > COUNT_FROM_ATOMS) return count("N") + count("O") > 0.1 * carbons;

  const xyz = flatten(positionsA);
  const bonds = elements.map((): { direction: Vector3; lengthA: number }[] => []);
  for (const { first, second, lengthA } of findLinks(elements, xyz)) {
    bonds[first].push({ direction: normalize(subtract(vectorAt(xyz, second), vectorAt(xyz, first))), lengthA });
    bonds[second].push({ direction: normalize(subtract(vectorAt(xyz, first), vectorAt(xyz, second))), lengthA });
  }
  const open = bonds.filter(
    (own, atom) =>
      elements[atom] === "C" &&
      hasOpenValence(
        own.map(({ direction }) => direction),
        own.map(({ lengthA }) => lengthA),
      ),
  );
  // One open carbon among hydrogens is a carbanion or a radical.
  return open.length > (hydrogens > 0 ? 1 : 0);
}
