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
