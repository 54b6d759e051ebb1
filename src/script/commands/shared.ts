import type { Vector3 } from "../../core/vector.js";
import type { Named } from "../extension.js";
import type { Script } from "../script.js";
import type { Words } from "../words.js";

export function readGroup(words: Words, script: Script): string {
  const group = words.word("the group");
  script.simulation.world.groupBit(group);
  return group;
}

export function readNamed(words: Words, script: Script): Named {
  return { id: words.name("the ID"), group: readGroup(words, script) };
}

/** Reads the options of a command that has `units box|lattice` among them. Returns what its lengths are multiplied by. */
export function readScaledOptions(
  words: Words,
  script: Script,
  handlers: Readonly<Record<string, () => unknown>> = {},
): Vector3 {
  let isLattice = true;
  words.options({ ...handlers, units: () => (isLattice = words.choice("units", ["box", "lattice"]) === "lattice") });
  return script.scale(isLattice);
}

export const times = (a: Vector3, b: Vector3): Vector3 => [a[0] * b[0], a[1] * b[1], a[2] * b[2]];

export const POSITIVE = { above: 0 };
