// Atoms without mass, whose places follow from those of two or three others. Its twin is native/dynamics/sites.cpp.
import { InputError } from "../../core/errors.js";
import { checkChoice, checkKeys, checkNumber } from "../../core/options.js";
import { addScaled, cross, dot, norm, scale, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import type { ForceKernel, ForcePart } from "../engine/members.js";
import type { Part } from "../part.js";
import { outer } from "../tally.js";
import type { World } from "../world.js";

/** Give a site this mass. It is too small to count in any sum, and lets integrators divide by it. */
export const SITE_MASS = 1e-30;

/** `site` and `from` are atom ids. With `from` = i, j, k, the vector r_ij leads from i to j. */
export type VirtualSite = { readonly site: number; readonly from: readonly number[] } & (
  | {
      /** x_i + a r_ij + b r_ik + c r_ij × r_ik. With two atoms there is only `a`. `c` is in 1/length. */
      readonly kind: "linear";
      readonly a: number;
      readonly b?: number;
      readonly c?: number;
    }
  | {
      /** At `distance` from i along r_ij + a r_jk; with two atoms, along r_ij. A negative distance leads away. */
      readonly kind: "distance";
      readonly distance: number;
      readonly a?: number;
    }
  | {
      /** At `distance` from i in the plane of the three, turned from r_ij towards the part of r_jk normal to it. */
      readonly kind: "angle";
      readonly distance: number;
      readonly thetaDegrees: number;
    }
);

/** The site less x_i, and from a force on the site, the forces on j and k. */
type Construction = (ij: Vector3, ik: Vector3, c: readonly number[]) => [Vector3, (f: Vector3) => [Vector3, Vector3]];

const normalTo = (unit: Vector3, v: Vector3) => addScaled(v, unit, -dot(unit, v));

/** In the order of `Form` in the native twin. */
const CONSTRUCTIONS: Readonly<Record<VirtualSite["kind"], Construction>> = {
  linear: (ij, ik, [a, b, c]) => [
    addScaled(addScaled(scale(ij, a), ik, b), cross(ij, ik), c),
    (f) => [addScaled(scale(f, a), cross(ik, f), c), addScaled(scale(f, b), cross(f, ij), c)],
  ],
  distance(ij, ik, [a, distance]) {
    const v = addScaled(scale(ij, 1 - a), ik, a);
    const unit = scale(v, 1 / norm(v));
    const onV = (f: Vector3, share: number) => scale(normalTo(unit, f), (share * distance) / norm(v));
    return [scale(unit, distance), (f) => [onV(f, 1 - a), onV(f, a)]];
  },
  angle(ij, ik, [along, across]) {
    const [u, jk] = [scale(ij, 1 / norm(ij)), subtract(ik, ij)];
    const p = normalTo(u, jk);
    const side = scale(p, 1 / norm(p));
    const share = (f: Vector3): [Vector3, Vector3] => {
      const onP = scale(normalTo(side, f), across / norm(p));
      const onU = addScaled(addScaled(scale(f, along), onP, -dot(u, jk)), jk, -dot(u, onP));
      const onK = normalTo(u, onP);
      return [subtract(scale(normalTo(u, onU), 1 / norm(ij)), onK), onK];
    };
    return [addScaled(scale(u, along), side, across), share];
  },
};
const KINDS = Object.keys(CONSTRUCTIONS) as VirtualSite["kind"][];

function numbersOf(site: VirtualSite): number[] {
  checkChoice(site.kind, "the kind of virtual site", KINDS);
  const hasThree = site.from.length === 3;
  checkNumber(site.from.length, `the number of atoms that site ${site.site} is built from`, {
    min: site.kind === "angle" ? 3 : 2,
    max: 3,
  });
  const keys = { linear: hasThree ? ["a", "b", "c"] : ["a"], distance: hasThree ? ["distance", "a"] : ["distance"] };
  checkKeys(site, "property of this virtual site", [
    ...["kind", "site", "from"],
    ...(site.kind === "angle" ? ["distance", "thetaDegrees"] : keys[site.kind]),
  ]);
  if (site.kind === "linear") return [site.a, site.b ?? 0, site.c ?? 0];
  if (site.kind === "distance") return [site.a ?? 0, site.distance, 0];
  const theta = (site.thetaDegrees * Math.PI) / 180;
  return [site.distance * Math.cos(theta), site.distance * Math.sin(theta), 0];
}

/** Each after the sites that it is built from. */
function inBuildingOrder(sites: readonly VirtualSite[]): VirtualSite[] {
  const waiting = new Set(sites.map(({ site }) => site));
  if (waiting.size < sites.length) throw new InputError("a virtual site is built twice");
  const ordered: VirtualSite[] = [];
  while (waiting.size > 0) {
    const ready = sites.filter(({ site, from }) => waiting.has(site) && !from.some((id) => waiting.has(id)));
    if (ready.length === 0) throw new InputError(`the virtual site ${[...waiting][0]} depends on itself`);
    for (const one of ready) {
      waiting.delete(one.site);
      ordered.push(one);
    }
  }
  return ordered;
}

interface Placed {
  /** The site, i, j and k, which is j again if there are two. */
  readonly rows: readonly number[];
  readonly kind: VirtualSite["kind"];
  readonly numbers: readonly number[];
}

function siteKernel(world: World, sites: readonly Placed[]): ForceKernel {
  const addTo = (values: Float64Array, row: number, by: Vector3) =>
    values.set(addScaled(vectorAt(values, row), by, 1), 3 * row);
  const build = ({ rows: [, i, j, k], kind, numbers }: Placed) => {
    const { x } = world.atoms;
    const [ij, ik] = [j, k].map((row) => world.box.nearestImage(subtract(vectorAt(x, row), vectorAt(x, i))));
    const [offset, share] = CONSTRUCTIONS[kind](ij, ik, numbers);
    return { ij, ik, offset, share };
  };
  const handOn = () => {
    const [{ f, v }, { tally }] = [world.atoms, world];
    for (const site of sites.toReversed()) {
      const [[own, i, j, k], force, { ij, ik, offset, share }] = [site.rows, vectorAt(f, site.rows[0]), build(site)];
      const [onJ, onK] = share(force);
      addTo(f, i, subtract(subtract(force, onJ), onK));
      addTo(f, j, onJ);
      addTo(f, k, onK);
      for (const column of [f, v]) column.fill(0, 3 * own, 3 * own + 3);
      if (!tally.wantsVirial) continue;
      // The force terms have booked the force where the site is.
      const [second, third] = [outer(ik, onK), outer(offset, force)];
      const moved = outer(ij, onJ).map((first, n) => first + second[n] - third[n]);
      tally.add("pair", [own], 0, moved);
    }
  };
  return {
    afterMove() {
      const { x } = world.atoms;
      for (const site of sites) {
        const [own, i] = site.rows;
        const place = addScaled(vectorAt(x, i), build(site).offset, 1);
        // A site stays in its own periodic image until the next lists.
        addTo(x, own, world.box.nearestImage(subtract(place, vectorAt(x, own))));
      }
    },
    afterForce: handOn,
    postForce: handOn,
  };
}

/**
 * Virtual sites, as a part for `addFix`; add it before any constraints. Each site is an atom of the simulation with the
 * mass `SITE_MASS`. It is placed before the forces are found, and hands its force to the atoms that it is built from.
 * It has no velocity and no degrees of freedom, and gets no exclusions from its construction.
 */
export function virtualSites(sites: readonly VirtualSite[]): Part {
  const numbered = inBuildingOrder(sites).map((site) => ({
    ...site,
    numbers: numbersOf(site).map((value) => checkNumber(value, `a number of the virtual site ${site.site}`)),
  }));
  const place = ({ atoms }: World): Placed[] =>
    numbered.map(({ site, from, kind, numbers }) => {
      if (new Set(from).size < from.length) throw new InputError(`the virtual site ${site} has the same atom twice`);
      const rows = [site, from[0], from[1], from[2] ?? from[1]].map((id) => atoms.rowOf(id));
      if (rows.includes(-1)) throw new InputError(`the virtual site ${site} names an atom that does not exist`);
      if (atoms.mass[rows[0]] > SITE_MASS)
        throw new InputError(`the virtual site ${site} must have the mass SITE_MASS`);
      return { rows, kind, numbers };
    });
  let placed: Placed[] = [];
  const part: ForcePart = {
    style: "virtual sites",
    isConstraint: true,
    isConservative: true,
    holdsRows: true,
    prepare({ world }) {
      placed = place(world);
    },
    removedFreedom: ({ atoms: { mask }, dimension }, bit) =>
      dimension * placed.filter(({ rows }) => mask[rows[0]] & bit).length,
    js: ({ world }) => siteKernel(world, placed),
    native(world) {
      placed = place(world);
      const settings = {
        rows: placed.flatMap(({ rows }) => rows),
        forms: placed.map(({ kind }) => KINDS.indexOf(kind)),
        numbers: placed.flatMap(({ numbers }) => numbers),
      };
      return { kind: "virtual sites", settings };
    },
  };
  return part;
}
