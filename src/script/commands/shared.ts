import { InputError } from "../../core/errors.js";
import type { Vector3 } from "../../core/vector.js";
import type { Region } from "../../dynamics/region.js";
import { Thermometer } from "../../dynamics/thermometer.js";
import type { Named } from "../extension.js";
import type { Script } from "../script.js";
import { Words } from "../words.js";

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

export type Writable<T> = { -readonly [Key in keyof T]: T[Key] };

/** 0, 1 or 2, from x, y or z after the prefix. */
export const readAxis = (words: Words, prefix = "") =>
  words.lookUp("the axis", { [`${prefix}x`]: 0, [`${prefix}y`]: 1, [`${prefix}z`]: 2 });

export const readSwitches = (words: Words) =>
  [..."xyz"].map((axis) => words.integer(`the flag for ${axis}`, { min: 0, max: 1 }) === 1);

/** A region may be deleted and defined anew between runs, so it is looked up whenever it is needed. */
export function readRegionSource(words: Words, script: Script): () => Region {
  const name = words.word("the region");
  script.region(name);
  return () => script.region(name);
}

export function readThermometer(words: Words, script: Script): Thermometer {
  const id = words.word("the temperature compute");
  const compute = script.references.find(`c_${id}`);
  if (!(compute instanceof Thermometer)) throw new InputError(`the compute ${id} is not a temperature`);
  return compute;
}

/** LAMMPS's accelerated styles have the physics of the plain ones. */
export const withoutSuffix = (style: string) => style.replace(/\/(opt|omp)$/i, "");

export const readStyle = <T>(words: Words, what: string, table: Readonly<Record<string, T>>): T =>
  new Words([withoutSuffix(words.word(what))]).lookUp(what, table);
