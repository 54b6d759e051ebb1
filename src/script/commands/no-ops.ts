// Commands that only steer how LAMMPS shares out its work, or that draw pictures.
import { InputError } from "../../core/errors.js";
import type { Table } from "../extension.js";
import type { Script } from "../script.js";

export const noOpCommands: Table<void> = Object.fromEntries(
  ["balance", "comm_style", "comm_modify", "suffix", "package", "box"].map((name) => [
    name,
    { usage: "… (no effect)", read: (words) => void words.rest() } satisfies Table<void>[string],
  ]),
);

export const SKIPPED_DUMPS = ["image", "movie", "cfg"];

/** Warns, and returns true, if a dump of this style is not written. */
export function skipsDump(script: Script, style: string | undefined, id?: string): boolean {
  if (!SKIPPED_DUMPS.includes(style?.toLowerCase().replace(/\/gz$/, "") ?? "")) return false;
  if (id !== undefined && script.skippedDumps.has(id))
    throw new InputError(`there is a dump ${id} already; undump it first`);
  if (id !== undefined) script.skippedDumps.add(id);
  script.warn(`dumps of the style ${style} are not written`);
  return true;
}
