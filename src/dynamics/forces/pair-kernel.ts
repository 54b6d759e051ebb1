import type { PairLaw } from "../../pair-laws/law.js";
import type { Switching } from "../../pair-laws/switching.js";
import { findPairs } from "../pair-search.js";
import type { Kernel } from "../part.js";
import { outer } from "../tally.js";
import type { World } from "../world.js";
import { type Screening, screenedCoulomb } from "./screening.js";

/** What the pair kernels of all back ends are made from. */
export interface PairSettings extends Screening, Switching {
  /** The terms of the law, the energy at the cutoff if shifted, and the cutoff, for each ordered pair of types. */
  readonly coefficients: Float64Array;
  /** 1 for each ordered pair of types that does not interact here. Left out if there is none. */
  readonly idlePairs?: Uint8Array;
  /** Both 0 without charges. */
  readonly coulombCutoff: number;
  readonly coulombConstant: number;
  /** For each atom, the rows of the partners that are left to the special pairs. */
  readonly specials: readonly number[];
  readonly specialStarts: readonly number[];
}

/** A pair law and Coulomb pairs in TypeScript. */
export class PairKernel implements Kernel {
  /** Rows of five, as `findPairs` gives them. */
  pairs: ArrayLike<number> = [];

  constructor(
    private readonly world: World,
    private readonly law: PairLaw,
    private readonly settings: PairSettings,
  ) {}

  rebuild(): void {
    const { world } = this;
    const { coefficients, coulombCutoff, specials, specialStarts, idlePairs } = this.settings;
    const [{ type }, { typeCount }, { skin }] = [world.atoms, world, world.neighbor];
    const width = this.law.termCount + 2;
    const longest = coefficients.reduce(
      (most, value, k) => (k % width === width - 1 ? Math.max(most, value) : most),
      coulombCutoff,
    );
    const hasSpecials = specials.length > 0;
    this.pairs = findPairs(world, longest + skin, (i, j, dx, dy, dz) => {
      if (idlePairs?.[(type[i] - 1) * typeCount + type[j] - 1]) return false;
      const range = Math.max(coefficients[width * ((type[i] - 1) * typeCount + type[j]) - 1], coulombCutoff) + skin;
      if (dx * dx + dy * dy + dz * dz > range * range) return false;
      if (!hasSpecials) return true;
      for (let n = specialStarts[i]; n < specialStarts[i + 1]; n++) {
        if (specials[n] !== j) continue;
        // Only the nearest image of a partner is special.
        const nearest = world.box.nearestImage([dx, dy, dz]);
        return nearest[0] !== dx || nearest[1] !== dy || nearest[2] !== dz;
      }
      return true;
    });
  }

  force(): void {
    this.evaluate(this.world.atoms.f);
  }

  /** Adds the forces to `f`, and tallies what is wanted. */
  evaluate(f: Float64Array): void {
    const { law, settings, pairs } = this;
    const { termCount } = law;
    const { atoms, box, tally, typeCount } = this.world;
    const { coefficients, coulombCutoff, coulombConstant } = settings;
    const { x, type } = atoms;
    const charge = coulombCutoff > 0 ? atoms.real("charge") : undefined;
    const { lx, ly, lz, xy, xz, yz } = box.cell;
    for (let k = 0; k < pairs.length; k += 5) {
      const i = pairs[k];
      const j = pairs[k + 1];
      const dx = x[3 * i] - x[3 * j] - (pairs[k + 2] * lx + pairs[k + 3] * xy + pairs[k + 4] * xz);
      const dy = x[3 * i + 1] - x[3 * j + 1] - (pairs[k + 3] * ly + pairs[k + 4] * yz);
      const dz = x[3 * i + 2] - x[3 * j + 2] - pairs[k + 4] * lz;
      const r = Math.sqrt(dx * dx + dy * dy + dz * dz);
      const c = (termCount + 2) * ((type[i] - 1) * typeCount + type[j] - 1);
      let energy = 0;
      let slope = 0;
      if (r < coefficients[c + termCount + 1]) {
        const term = law.evaluate(r, coefficients, c, settings);
        energy = term[0] - coefficients[c + termCount];
        slope = term[1];
      }
      if (charge && r < coulombCutoff) {
        const term = screenedCoulomb(settings, r, coulombConstant * charge[i] * charge[j], 1);
        tally.coulomb += term[0];
        energy += term[0];
        slope += term[1];
      }
      const pull = slope === 0 ? 0 : -slope / r;
      f[3 * i] += pull * dx;
      f[3 * i + 1] += pull * dy;
      f[3 * i + 2] += pull * dz;
      f[3 * j] -= pull * dx;
      f[3 * j + 1] -= pull * dy;
      f[3 * j + 2] -= pull * dz;
      if (tally.wantsVirial && (energy !== 0 || slope !== 0))
        tally.add("pair", [i, j], energy, outer([dx, dy, dz], [pull * dx, pull * dy, pull * dz]));
    }
  }
}
