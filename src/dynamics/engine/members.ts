// What force terms need of the engine, beyond the hooks that every part has.
import type { Kernel, Part, Settings } from "../part.js";
import type { World } from "../world.js";

export interface ForcePart extends Part {
  /** The parts whose kernels do its work, asked for whenever kernels are made. It may be one of them itself. */
  members?(world: World): readonly ForcePart[];
  /** Its kernels hold row numbers, so that atoms may be neither sorted nor lost. */
  readonly holdsRows?: boolean;
}

export interface ForceKernel extends Kernel {
  /** The atoms have moved, and the lists have not yet been looked at. */
  afterMove?(): void;
  /** All force terms have acted, and no `postForce` has. */
  afterForce?(): void;
}

export function membersOf(part: ForcePart, world: World): ForcePart[] {
  return (part.members?.(world) ?? [part]).flatMap((member) => (member === part ? [part] : membersOf(member, world)));
}

/** A name, as a native kernel's `Values::text` reads it. */
export const asText = (name: string): Settings[string] => [...name].map((letter) => letter.charCodeAt(0));
