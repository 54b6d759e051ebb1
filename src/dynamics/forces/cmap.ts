import { InputError } from "../../core/errors.js";
import type { ForcePart } from "../engine/members.js";
import type { Part } from "../part.js";
import { SOURCES } from "../tally.js";
import type { World } from "../world.js";
import { type MapPatches, mapLaw, mapPatches } from "./cmap-grid.js";
import { type ListedTerms, listedKernel } from "./listed.js";

type MapTerms = Omit<ListedTerms, "coefficients">;

function mapPart({ coefficients, patches }: MapPatches, termsOf: (world: World) => MapTerms): ForcePart {
  const part: ForcePart = {
    style: "cmap",
    isConservative: true,
    holdsRows: true,
    isExtensive: true,
    js: ({ world }) => listedKernel(world, { ...termsOf(world), coefficients }, mapLaw(patches), 2),
    native: (world) => ({ kind: "cmap", settings: { ...termsOf(world), coefficients, patches } }),
    scalar: (simulation) => simulation.query(part, "energy").energy[0],
  };
  return part;
}

/** As `listedForces`, with five rows a term. `types` count the maps from 0. */
export function listedMaps(maps: readonly ArrayLike<number>[], terms: MapTerms): Part {
  return mapPart(mapPatches(maps), () => terms);
}

/**
 * CHARMM's correction maps, as a part for `addFix`. It acts on `topology.crossTerms`, whose types count the maps from 1.
 * A map has n × n energies, from −180° in steps of 360°/n, with the second angle running fastest. The scalar is the
 * energy.
 */
export function cmap(maps: readonly ArrayLike<number>[]): Part {
  const termsOf = ({ topology, atoms }: World): MapTerms => {
    const { types } = topology.crossTerms;
    const stray = types.find((type) => type > maps.length);
    if (stray) throw new InputError(`a cross term has the type ${stray}, but there are only ${maps.length} maps`);
    return {
      source: SOURCES.indexOf("fix"),
      rows: Array.from(topology.rowsOf("crossterm", atoms)),
      types: Array.from(types, (type) => type - 1),
    };
  };
  const part = mapPart(mapPatches(maps), termsOf);
  part.prepare = (simulation) => {
    if (termsOf(simulation.world).types.length === 0) simulation.warn("cmap has no cross terms to act on");
  };
  return part;
}
