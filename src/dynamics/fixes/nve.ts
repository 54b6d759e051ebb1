import { checkKeys, checkNumber } from "../../core/options.js";
import { norm, scale, vectorAt } from "../../core/vector.js";
import type { Part } from "../part.js";
import type { World } from "../world.js";

/** v ← v + (Δt/2) f/m for the atoms of a group. */
export function halfKick({ atoms, dt, units }: World, groupBit: number): void {
  const { v, f, mass, mask } = atoms;
  const factor = dt / 2 / units.mv2ToEnergy;
  for (let row = 0; row < mask.length; row++) {
    if (mask[row] & groupBit) for (let k = 3 * row; k < 3 * row + 3; k++) v[k] += f[k] * (factor / mass[row]);
  }
}

/** x ← x + Δt v for the atoms of a group. */
export function drift({ atoms, dt }: World, groupBit: number): void {
  const { x, v, mask } = atoms;
  for (let row = 0; row < mask.length; row++) {
    if (mask[row] & groupBit) for (let k = 3 * row; k < 3 * row + 3; k++) x[k] += v[k] * dt;
  }
}

/** Constant energy, by velocity Verlet. */
export function nve({ group = "all" }: { readonly group?: string } = {}): Part {
  return {
    style: "nve",
    integrates: group,
    js({ world }) {
      const bit = world.groupBit(group);
      return {
        initialIntegrate() {
          halfKick(world, bit);
          drift(world, bit);
        },
        finalIntegrate: () => halfKick(world, bit),
      };
    },
    native: (world) => ({ kind: "velocity-verlet", settings: { group: world.groupBit(group) } }),
  };
}

/** `fix nve/limit`: as `nve`, but no atom moves farther than `maxDistance` in a step. The scalar counts the times that one was slowed. */
export function limitedNve(options: { readonly maxDistance: number; readonly group?: string }): Part {
  checkKeys(options, "option", ["maxDistance", "group"]);
  const [{ group = "all" }, maxDistance] = [
    options,
    checkNumber(options.maxDistance, "the largest distance", { above: 0 }),
  ];
  const part: Part = {
    style: "nve/limit",
    integrates: group,
    isExtensive: true,
    scalar: (simulation) => simulation.stateOf(part)?.slowed?.[0] ?? 0,
    js({ world, state }) {
      const bit = world.groupBit(group);
      let slowed = state?.slowed?.[0] ?? 0;
      const kick = () => {
        halfKick(world, bit);
        for (const row of world.rowsIn(group)) {
          const velocity = vectorAt(world.atoms.v, row);
          const factor = maxDistance / world.dt / norm(velocity);
          if (!(factor < 1)) continue;
          world.atoms.v.set(scale(velocity, factor), 3 * row);
          slowed++;
        }
      };
      return {
        postForce() {
          if (world.isOpening && !world.isResuming) slowed = 0;
        },
        initialIntegrate() {
          kick();
          drift(world, bit);
        },
        finalIntegrate: kick,
        save: () => ({ slowed: Float64Array.of(slowed) }),
      };
    },
    native: (world) => ({ kind: "limited verlet", settings: { group: world.groupBit(group), maxDistance } }),
  };
  return part;
}
