// What a solute needs in order to be switched off: Lennard-Jones with a soft core between it and the rest, and the share
// of its inner Coulomb energy that scaled charges lose. The twins are in native/dynamics/soft_core.cpp.
//
//   U = λ (c12 w² S₁₂(r) − c6 w S₆(r)),   w = 1/(r⁶ + α(1 − λ)σ⁶),   σ⁶ = c12/c6
//
// Sₚ is rᵖ times the switched and shifted r⁻ᵖ, so λ = 1 gives the pair style's own energy under either switch.
import { addScaled, dot, scale, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import { twelveSix } from "../../pair-laws/lennard-jones.js";
import { type Switching, shiftsEnergy } from "../../pair-laws/switching.js";
import type { ForcePart } from "../engine/members.js";
import { outer } from "../tally.js";
import type { World } from "../world.js";

const ALPHA = 0.5;

/** The solute is the first rows. */
export interface SoftPairs {
  readonly switching: Switching;
  readonly cutoff: number;
  readonly soluteAtoms: number;
  /** The other rows that have a Lennard-Jones well, and the class of each. */
  readonly rows: readonly number[];
  readonly classes: readonly number[];
  /** By class and then solute atom. A pair has both or neither. */
  readonly c12: readonly number[];
  readonly c6: readonly number[];
}

const softening = (lambda: number) => ALPHA * (1 - lambda);

function shiftsOf({ switching, cutoff }: SoftPairs): [number, number] {
  if (!shiftsEnergy(switching)) return [0, 0];
  return [twelveSix(switching, cutoff, 1, 0)[0], twelveSix(switching, cutoff, 0, -1)[0]];
}

/** From r²: S₁₂ and S₆, and their derivatives with respect to r⁶. */
function switchFactors(pairs: SoftPairs): (r2: number) => readonly number[] {
  const [{ switching }, [shift12, shift6]] = [pairs, shiftsOf(pairs)];
  return (r2) => {
    const x = r2 * r2 * r2;
    if (r2 <= switching.switchTerms[0] ** 2) return [1 - shift12 * x * x, 1 - shift6 * x, -2 * shift12 * x, -shift6];
    const r = Math.sqrt(r2);
    const [[twelfth, slope12], [sixth, slope6]] = [twelveSix(switching, r, 1, 0), twelveSix(switching, r, 0, -1)];
    const [high, low] = [twelfth - shift12, sixth - shift6];
    return [x * x * high, x * low, x * (2 * high + (r * slope12) / 6), low + (r * slope6) / 6];
  };
}

/** The energy of one configuration in a cubic box at each λ. */
export function softCoreEnergies(
  pairs: SoftPairs,
  lambdas: readonly number[],
  x: ArrayLike<number>,
  edge: number,
): number[] {
  const { soluteAtoms, rows, classes, c12, c6, cutoff } = pairs;
  const [factorsAt, sums, softenings] = [switchFactors(pairs), lambdas.map(() => 0), lambdas.map(softening)];
  for (let index = 0; index < rows.length; index++) {
    for (let atom = 0; atom < soluteAtoms; atom++) {
      const pair = classes[index] * soluteAtoms + atom;
      let r2 = 0;
      for (let axis = 0; axis < 3; axis++) {
        const along = x[3 * rows[index] + axis] - x[3 * atom + axis];
        r2 += (along - edge * Math.round(along / edge)) ** 2;
      }
      if (r2 >= cutoff * cutoff || c6[pair] === 0) continue;
      const [factors, sigma6, r6] = [factorsAt(r2), c12[pair] / c6[pair], r2 * r2 * r2];
      for (let k = 0; k < sums.length; k++) {
        const w = 1 / (r6 + softenings[k] * sigma6);
        sums[k] += w * (c12[pair] * w * factors[0] - c6[pair] * factors[1]);
      }
    }
  }
  return sums.map((total, k) => lambdas[k] * total);
}

/** `apart` leads from the second atom to the first. */
function push(
  { atoms, tally }: World,
  rows: readonly number[],
  apart: Vector3,
  energy: number,
  forceOverR: number,
): void {
  for (const [k, row] of rows.entries())
    atoms.f.set(addScaled(vectorAt(atoms.f, row), apart, k === 0 ? forceOverR : -forceOverR), 3 * row);
  if (tally.wantsVirial) tally.add("pair", rows, energy, outer(apart, scale(apart, forceOverR)));
}

/** The pair style must have no Lennard-Jones forces between the solute and the rest. */
export function softCore(pairs: SoftPairs, lambda: number): ForcePart {
  const { soluteAtoms, rows, classes, c12, c6, cutoff, switching } = pairs;
  const factorsAt = switchFactors(pairs);
  const force = (world: World) => {
    const { x } = world.atoms;
    for (const [index, row] of rows.entries()) {
      for (let atom = 0; atom < soluteAtoms; atom++) {
        const pair = classes[index] * soluteAtoms + atom;
        const apart = world.box.nearestImage(subtract(vectorAt(x, atom), vectorAt(x, row)));
        const r2 = dot(apart, apart);
        if (r2 >= cutoff ** 2 || c6[pair] === 0) continue;
        const [s12, s6, slope12, slope6] = factorsAt(r2);
        const w = 1 / (r2 ** 3 + (softening(lambda) * c12[pair]) / c6[pair]);
        const [repulsion, dispersion] = [lambda * c12[pair] * w * w, lambda * c6[pair] * w];
        const bySixthPower = repulsion * (slope12 - 2 * w * s12) - dispersion * (slope6 - w * s6);
        push(world, [atom, row], apart, repulsion * s12 - dispersion * s6, -6 * r2 * r2 * bySixthPower);
      }
    }
  };
  const settings = { soluteAtoms, rows, classes, c12, c6, cutoff, lambda, softening: softening(lambda), ...switching };
  return {
    style: "soft core",
    isConservative: true,
    holdsRows: true,
    js: ({ world }) => ({ force: () => force(world) }),
    native: () => ({ kind: "soft core", settings: { ...settings, shifts: shiftsOf(pairs) } }),
  };
}

/**
 * Coulomb's law between `pairs` of the first rows, with these products of the charges and the constant. `walk` is pairs of
 * an atom and a near one that is reached from it, which keeps a molecule whole even if it is over half the box long.
 */
export function innerCoulomb(
  pairs: readonly number[],
  products: readonly number[],
  walk: readonly number[],
): ForcePart {
  const force = (world: World) => {
    const [{ x }, whole]: [World["atoms"], Vector3[]] = [world.atoms, [[0, 0, 0]]];
    for (let k = 0; k < walk.length; k += 2) {
      const step = world.box.nearestImage(subtract(vectorAt(x, walk[k + 1]), vectorAt(x, walk[k])));
      whole[walk[k + 1]] = addScaled(whole[walk[k]], step, 1);
    }
    for (const [index, product] of products.entries()) {
      const rows = pairs.slice(2 * index, 2 * index + 2);
      const apart = subtract(whole[rows[0]], whole[rows[1]]);
      const energy = product / Math.sqrt(dot(apart, apart));
      push(world, rows, apart, energy, energy / dot(apart, apart));
      world.tally.coulomb += energy;
    }
  };
  return {
    style: "inner coulomb",
    isConservative: true,
    holdsRows: true,
    js: ({ world }) => ({ force: () => force(world) }),
    native: () => ({ kind: "inner coulomb", settings: { pairs, products, walk } }),
  };
}
