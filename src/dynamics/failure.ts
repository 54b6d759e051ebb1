import type { Part } from "./part.js";

/** Thrown by a kernel that cannot go on. Native kernels throw the same kinds. */
export class Failure extends Error {
  constructor(
    readonly kind: string,
    readonly atomIds: readonly number[],
  ) {
    super(kind);
  }
}

const TOO_FAST = "atoms may overlap, or the time step may be too long";
const CAUSES: Readonly<Record<string, string>> = {
  force: `the force is not finite; ${TOO_FAST}`,
  position: `the position is not finite, or is over a million box lengths away; ${TOO_FAST}`,
  leap: `moved by more than the box between two neighbour lists; ${TOO_FAST}`,
  lost: `lost through a fixed face of the box; a wall may be missing, ${TOO_FAST} (thermo_modify lost ignore lets atoms go)`,
  box: "the box has collapsed or blown up; the barostat's damping time may be too short, or atoms may overlap",
  fene: `a FENE bond is stretched to twice its limit; ${TOO_FAST}`,
  "fene-long": `a FENE bond is near or past its limit, so its force is capped; ${TOO_FAST}`,
  "late-list":
    "atoms outran the skin before the lists could be rebuilt, so pairs may be missed; lower neigh_modify delay and every",
  constraint: `the constraints did not converge; ${TOO_FAST}`,
};
const SHOWN_IDS = 8;

export function describeAtoms(ids: readonly number[]): string {
  const shown = ids
    .toSorted((a, b) => a - b)
    .slice(0, SHOWN_IDS)
    .join(", ");
  return `atom${ids.length > 1 ? "s" : ""} ${shown}${ids.length > SHOWN_IDS ? ` and ${ids.length - SHOWN_IDS} more` : ""}`;
}

export function explain(kind: string, atomIds: readonly number[], parts: readonly Part[]): string {
  const cause = parts.map((part) => part.explain?.(kind)).find(Boolean) ?? CAUSES[kind] ?? kind;
  return atomIds.length > 0 ? `${describeAtoms(atomIds)}: ${cause}` : cause;
}
