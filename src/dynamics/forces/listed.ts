import { addScaled, scale, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import type { ForcePart } from "../engine/members.js";
import { Failure } from "../failure.js";
import type { Kernel, Part } from "../part.js";
import { outer, SOURCES } from "../tally.js";
import type { World } from "../world.js";
import { type CoupledLaw, type Law, LISTED_LAWS, type ListedLaw, type Term } from "./bonded-laws.js";

/** Terms over listed atoms, as the kernels of both back ends take them. */
export type ListedTerms = {
  /** An index into `SOURCES`. */
  readonly source: number;
  readonly rows: readonly number[];
  /** For each term, its row of `coefficients`. */
  readonly types: readonly number[];
  readonly coefficients: readonly number[];
};

/** The vectors from each of these atoms to the nearest image of the next. */
export function linksOf({ atoms, box }: World, rows: readonly number[]): Vector3[] {
  return rows.slice(1).map((row, k) => box.nearestImage(subtract(vectorAt(atoms.x, row), vectorAt(atoms.x, rows[k]))));
}

function termOf(law: Law | CoupledLaw, links: Vector3[], coefficients: number[]): Term & { gradient: Vector3[] } {
  if ("combine" in law) return { ...law.combine(links, coefficients), slope: 1 };
  const { value, gradient } = law.geometry(links);
  return { ...law.evaluate(value, coefficients), gradient };
}

export function listedKernel(world: World, terms: ListedTerms, law: Law | CoupledLaw, width: number): Kernel {
  let total = 0;
  const arity = terms.rows.length / terms.types.length;
  const force = () => {
    const { atoms, tally } = world;
    const { f } = atoms;
    total = 0;
    for (const [index, type] of terms.types.entries()) {
      const rows = terms.rows.slice(arity * index, arity * (index + 1));
      const links = linksOf(world, rows);
      const {
        gradient,
        energy,
        slope,
        coulomb = 0,
        health,
      } = termOf(law, links, terms.coefficients.slice(width * type, width * (type + 1)));
      if (health === "broken")
        throw new Failure(
          "fene",
          rows.map((row) => atoms.id[row]),
        );
      if (health)
        world.notices.set(
          "fene-long",
          rows.map((row) => atoms.id[row]),
        );
      for (const [k, row] of rows.entries())
        for (let axis = 0; axis < 3; axis++) f[3 * row + axis] -= slope * gradient[k][axis];
      if (!tally.wantsVirial) continue;
      let position: Vector3 = [0, 0, 0];
      const virial = new Float64Array(6);
      for (const [k, link] of links.entries()) {
        position = addScaled(position, link, 1);
        for (const [n, part] of outer(position, scale(gradient[k + 1], -slope)).entries()) virial[n] += part;
      }
      tally.add(SOURCES[terms.source], rows, energy, virial);
      tally.coulomb += coulomb;
      total += energy;
    }
  };
  return { force, query: () => ({ energy: Float64Array.of(total) }) };
}

/** Terms with coefficients of their own, as a part to add with `addFix`. The atoms must keep their rows. */
export function listedForces(law: ListedLaw, terms: ListedTerms): Part {
  const part: ForcePart = {
    style: law,
    isConservative: true,
    holdsRows: true,
    js: ({ world }) => listedKernel(world, terms, LISTED_LAWS[law], LISTED_LAWS[law].width),
    native: () => ({ kind: law, settings: terms }),
  };
  return part;
}
