// Where the atoms were when a fix or a compute was added. As per-atom columns, these are kept in restart files.
import { unwrapped } from "./setup/change-atoms.js";
import type { Simulation } from "./simulation.js";
import type { World } from "./world.js";

const PREFIX = "origin of ";

/** Returns the name of the column. One that has just come from a restart file is kept. */
export function markOrigins(simulation: Simulation, owner: string): string {
  const name = PREFIX + encodeURIComponent(owner);
  if (simulation.isJustRestored && simulation.world.atoms.has(name)) return name;
  simulation.edit((world) => {
    world.atoms.declare(name, { width: 3, isConstant: true });
    world.atoms.real(name).set(unwrapped(world));
  });
  return name;
}

export function forgetOrigins(simulation: Simulation, name: string): void {
  simulation.edit(({ atoms }) => atoms.layouts.delete(name));
}

/** New atoms, from the row `first` on, start from where they are. */
export function extendOrigins(world: World, first: number): void {
  for (const name of world.atoms.layouts.keys())
    if (name.startsWith(PREFIX)) world.atoms.real(name).set(unwrapped(world).subarray(3 * first), 3 * first);
}
