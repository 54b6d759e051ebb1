// What the cutoff takes from the Lennard-Jones energy and virial of a uniform fluid.

import type { Switching } from "../../pair-laws/switching.js";
import { beyondCutoff, lostToSwitch } from "../../pair-laws/tail.js";
import type { World } from "../world.js";

export interface Tail {
  readonly energy: number;
  /** Of each diagonal element. */
  readonly virial: number;
}

export interface CutPowers {
  readonly c12: number;
  readonly c6: number;
  /** Subtracted from the energy within the cutoff. */
  readonly offset: number;
  readonly cutoff: number;
}

const SIMPSON_STEPS = 200;

/** ∫ 4πr² Δu dr and −⅓ ∫ 4πr³ Δu′ dr, where Δu is the whole potential less the one that the kernels use. */
export function missingIntegrals(switching: Switching, { c12, c6, offset, cutoff }: CutPowers): Tail {
  if (cutoff === 0) return { energy: 0, virial: 0 };
  const [repulsion, dispersion] = beyondCutoff(c12, c6, cutoff);
  let energy = repulsion - dispersion + (offset * cutoff ** 3) / 3;
  if (switching.switchForm === 0)
    return { energy: 4 * Math.PI * energy, virial: 4 * Math.PI * (4 * repulsion - 2 * dispersion) };
  const [from] = switching.switchTerms;
  const step = (cutoff - from) / SIMPSON_STEPS;
  for (let k = 1; k <= SIMPSON_STEPS; k++) {
    const r = from + k * step;
    const weight = k === SIMPSON_STEPS ? 1 : 2 + 2 * (k % 2);
    energy += ((weight * step) / 3) * r * r * lostToSwitch(switching, r, c12, c6);
  }
  // Δu has no step, so the virial is the energy, by parts.
  return { energy: 4 * Math.PI * energy, virial: 4 * Math.PI * energy };
}

type LawOf = (i: number, j: number) => CutPowers;

function typeCounts({ typeCount, atoms }: World): Float64Array {
  const counts = new Float64Array(typeCount + 1);
  for (const type of atoms.type) counts[type]++;
  return counts;
}

/** Those integrals for any law, from ∫ r² E dr beyond the cutoff and from E there. */
export const missingOfLaw = (beyond: number, energy: number, cutoff: number): Tail => ({
  energy: 4 * Math.PI * beyond,
  virial: 4 * Math.PI * (beyond + (energy * cutoff ** 3) / 3),
});

/** LAMMPS's: the whole law, over all pairs of types. */
export function wholeTail(world: World, missingOf: (i: number, j: number) => Tail): Tail {
  const counts = typeCounts(world);
  let [energy, virial] = [0, 0];
  for (let i = 1; i <= world.typeCount; i++) {
    for (let j = 1; j <= world.typeCount; j++) {
      const [missing, weight] = [missingOf(i, j), (counts[i] * counts[j]) / 2 / world.volume];
      energy += weight * missing.energy;
      virial += weight * missing.virial;
    }
  }
  return { energy, virial };
}

/** GROMACS's: the r⁻⁶ term alone, with the mean C6 of the pairs that are not excluded. `unit` is the law of C6 = 1. */
export function dispersionTail(world: World, switching: Switching, lawOf: LawOf, unit: CutPowers): Tail {
  const [counts, { atoms, topology, typeCount }] = [typeCounts(world), world];
  const pairs = (atoms.count * (atoms.count - 1)) / 2;
  const excluded = new Float64Array((typeCount + 1) ** 2);
  const types = topology.excludedIds.map((id) => atoms.type[atoms.rowOf(id)]);
  for (let k = 0; k < types.length; k += 2) excluded[types[k] * (typeCount + 1) + types[k + 1]]++;
  let total = 0;
  for (let i = 1; i <= typeCount; i++) {
    for (let j = 1; j <= typeCount; j++)
      total += lawOf(i, j).c6 * ((counts[i] * (counts[j] - Number(i === j))) / 2 - excluded[i * (typeCount + 1) + j]);
  }
  const weight = pairs > types.length / 2 ? ((atoms.count / 2) * total) / (pairs - types.length / 2) : 0;
  const [missing, density] = [missingIntegrals(switching, unit), atoms.count / world.volume];
  // One of the atoms within the cutoff is the atom itself, whose energy was never shifted.
  return { energy: weight * (density * missing.energy - unit.offset), virial: weight * density * missing.virial };
}
