// E = Σ F(ρ_i) + Σ_pairs φ(r), with ρ_i = Σ_j f(r_ij): Daw and Baskes's embedded-atom method.
import { norm, scale, subtract, vectorAt } from "../../core/vector.js";
import { addTo } from "../granular/spheres.js";
import { findPairs } from "../pair-search.js";
import type { Kernel } from "../part.js";
import { outer } from "../tally.js";
import type { World } from "../world.js";
import type { EamTables } from "./eam-tables.js";

export interface EamSettings extends EamTables {
  /** For each type, its element among the tables. */
  readonly elements: readonly number[];
  /** For each ordered pair of types: the first piece of its tables, 0, and the cutoff. */
  readonly coefficients: readonly number[];
  /** 1 for each ordered pair of types that does not interact here. */
  readonly idlePairs: readonly number[];
  /** For each atom, the rows of the bonded partners that it does not see. */
  readonly specials: readonly number[];
  readonly specialStarts: readonly number[];
}

/** The value and the slope at `x` of a table of `count` pieces, which are `stride` numbers apart from `start`. */
function read(powers: Float64Array, start: number, stride: number, count: number, step: number, x: number) {
  const place = Math.min(x / step, count - 1);
  const piece = Math.max(0, Math.floor(place));
  const [t, k] = [place - piece, start + stride * piece];
  return {
    value: powers[k] + t * (powers[k + 1] + t * (powers[k + 2] + t * powers[k + 3])),
    slope: (powers[k + 1] + t * (2 * powers[k + 2] + 3 * t * powers[k + 3])) / step,
  };
}

export function eamKernel(world: World, settings: EamSettings): Kernel {
  const { cutoff, isAlloy, pieces, pieceCount, distanceStep, coefficients, idlePairs, specials, specialStarts } =
    settings;
  const { embedding, embeddingCount, densityStep, straightFrom, elements } = settings;
  const [{ typeCount, atoms }, stride] = [world, isAlloy ? 12 : 8];
  const typePair = (i: number, j: number) => (atoms.type[i] - 1) * typeCount + atoms.type[j] - 1;
  const isEmbedded = elements.map((_, own) => idlePairs.slice(own * typeCount, (own + 1) * typeCount).includes(0));
  let listed: Int32Array = new Int32Array();

  const pairsInRange = () => {
    const pairs = [];
    for (let k = 0; k < listed.length; k += 5) {
      const [i, j, a, b, c] = listed.subarray(k, k + 5);
      const d = subtract(subtract(vectorAt(atoms.x, i), vectorAt(atoms.x, j)), world.box.translation(a, b, c));
      const r = norm(d);
      if (r >= cutoff) continue;
      const start = stride * coefficients[3 * typePair(i, j)];
      const [here, product, there] = [0, 4, 8 % stride].map((table) =>
        read(pieces, start + table, stride, pieceCount, distanceStep, r),
      );
      pairs.push({ i, j, d, r, here, there, product });
    }
    return pairs;
  };

  return {
    rebuild() {
      listed = findPairs(world, cutoff + world.neighbor.skin, (i, j, dx, dy, dz) => {
        if (idlePairs[typePair(i, j)]) return false;
        if (specials.length === 0 || !specials.slice(specialStarts[i], specialStarts[i + 1]).includes(j)) return true;
        // Only the nearest image of a partner is special.
        return world.box.nearestImage([dx, dy, dz]).some((along, axis) => along !== [dx, dy, dz][axis]);
      });
    },
    force() {
      const [{ tally }, { type, f }, pairs] = [world, atoms, pairsInRange()];
      const densities = new Float64Array(atoms.count);
      for (const { i, j, here, there } of pairs) {
        densities[i] += here.value;
        densities[j] += there.value;
      }
      const slopes = densities.map((density, row) => {
        if (!isEmbedded[type[row] - 1]) return 0;
        const start = 4 * embeddingCount * elements[type[row] - 1];
        const { value, slope } = read(embedding, start, 4, embeddingCount, densityStep, density);
        const energy = value + slope * Math.max(0, density - straightFrom);
        if (tally.wantsVirial) tally.add("pair", [row], energy, [0, 0, 0, 0, 0, 0]);
        return slope;
      });
      for (const { i, j, d, r, here, there, product } of pairs) {
        const energy = product.value / r;
        const force = scale(d, -(slopes[i] * here.slope + slopes[j] * there.slope + (product.slope - energy) / r) / r);
        addTo(f, i, force);
        addTo(f, j, force, -1);
        if (tally.wantsVirial) tally.add("pair", [i, j], energy, outer(d, force));
      }
    },
  };
}
