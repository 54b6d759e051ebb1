// Water whose oxygen has its charge on a fourth site, M = x_O + α(½(x_H1 + x_H2) − x_O), which is no atom. The Coulomb
// kernels act with each oxygen moved there. Its twin is `OnChargeSites` in native/dynamics/sites.cpp.
import { InputError } from "../../core/errors.js";
import { checkNumber } from "../../core/options.js";
import { addScaled, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import { asText, type ForcePart } from "../engine/members.js";
import type { Kernel, Part } from "../part.js";
import type { Simulation } from "../simulation.js";
import type { World } from "../world.js";

/** The two hydrogens of each oxygen must have the next two ids. */
export interface FourSiteWater {
  readonly oxygenType: number;
  readonly hydrogenType: number;
  /** The rest length and the rest angle of these types give the shape of the molecule. */
  readonly bondType: number;
  readonly angleType: number;
  /** From the oxygen to its charge, along the bisector. */
  readonly distance: number;
}

export interface ChargeSites extends FourSiteWater {
  /** α/2 */
  readonly hydrogenWeight: number;
}

function oxygenRows({ atoms }: World, { oxygenType, hydrogenType }: FourSiteWater): number[] {
  const { type, id } = atoms;
  const rows = [...type.keys()].filter((row) => type[row] === oxygenType);
  const lone = rows.find((row) => [1, 2].some((k) => id[row + k] !== id[row] + k || type[row + k] !== hydrogenType));
  if (lone !== undefined)
    throw new InputError(
      `the oxygen ${id[lone]} of four-site water must be followed by two ids of type ${hydrogenType}`,
    );
  return rows;
}

export function chargeSitesOf({ world, bonded }: Simulation, water: FourSiteWater): ChargeSites {
  for (const type of [water.oxygenType, water.hydrogenType])
    checkNumber(type, "an atom type of four-site water", { integer: true, min: 1, max: world.typeCount });
  const [length, angle] = (["bond", "angle"] as const).map((kind) => {
    const forces = bonded.get(kind);
    if (!forces) throw new InputError(`four-site water takes its shape from the ${kind}_style, which is not set`);
    return forces.restValue(water[`${kind}Type`]);
  });
  const height = length * Math.cos(angle / 2);
  // Within the molecule, the site moves no farther than its atoms, and so keeps to the skin of the lists.
  checkNumber(water.distance, "the distance from the oxygen to its charge", { min: 0, max: height });
  oxygenRows(world, water);
  return { ...water, hydrogenWeight: water.distance / height / 2 };
}

function displacedKernel(world: World, sites: ChargeSites, inner: Kernel): Kernel {
  const [rows, weight] = [oxygenRows(world, sites), sites.hydrogenWeight];
  /** The periodic images that brought each site into the box when the lists were built. */
  let turns: Vector3[] = [];
  const siteOf = (row: number) => {
    const at = (k: number) => vectorAt(world.atoms.x, row + k);
    const arm = (k: number) => world.box.nearestImage(subtract(at(k), at(0)));
    return addScaled(at(0), addScaled(arm(1), arm(2), 1), weight);
  };
  const displaced = (act: () => unknown) => {
    const { x } = world.atoms;
    const own = x.slice();
    for (const [k, row] of rows.entries()) x.set(subtract(siteOf(row), world.box.translation(...turns[k])), 3 * row);
    try {
      act();
    } finally {
      x.set(own);
    }
  };
  const shareOut = (now: Float64Array, earlier: Float64Array | undefined) => {
    const width = now.length / world.atoms.count;
    for (const row of rows) {
      for (let at = width * row; at < width * (row + 1); at++) {
        const share = (now[at] - (earlier?.[at] ?? 0)) * weight;
        now[at] -= 2 * share;
        now[at + width] += share;
        now[at + 2 * width] += share;
      }
    }
  };
  const totals = ({ atoms, tally: { atomEnergy, atomVirial } } = world) => [
    ...[atoms.f, atomEnergy.pair, atomEnergy.kspace, atomVirial.pair, atomVirial.kspace],
  ];
  return {
    rebuild() {
      const { box } = world;
      turns = rows.map((row) => {
        const [a, b, c] = box.fractional(siteOf(row)).map((s, axis) => (box.periodic[axis] ? Math.floor(s) : 0));
        return [a, b, c];
      });
      displaced(() => inner.rebuild?.());
    },
    force() {
      const earlier = totals().map((values) => values?.slice());
      displaced(() => inner.force?.());
      for (const [k, now] of totals().entries()) if (now) shareOut(now, earlier[k]);
    },
  };
}

/** The same Coulomb term, acting on the charge sites. */
export function onChargeSites(part: Part, sites: ChargeSites): ForcePart {
  return {
    style: `${part.style} on charge sites`,
    holdsRows: true,
    js: (input) => displacedKernel(input.world, sites, part.js?.(input) ?? {}),
    native(world) {
      const inner = part.native?.(world);
      const own = { oxygens: oxygenRows(world, sites), hydrogenWeight: sites.hydrogenWeight };
      return (
        inner && { kind: "on charge sites", settings: { ...inner.settings, ...own, innerKind: asText(inner.kind) } }
      );
    },
  };
}
