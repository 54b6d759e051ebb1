import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { ComputeError, messageOf } from "../core/errors.js";
import { checkChoice } from "../core/options.js";
import { packagePath } from "../core/package-info.js";

/** A native object, kept alive by this value until `release` or garbage collection. */
export type NativeHandle = { readonly __nativeHandle: unique symbol };

/** What the addon exports besides its kernels. Each job declares the functions of its own kernels. */
export interface Addon {
  instructionSets(): string[];
  release(handle: NativeHandle): void;
}

export const HOW_TO_GET_NATIVE =
  "install GCC or Clang, make and CMake (on Debian: apt install g++ make cmake), then run `npm rebuild mobilis` " +
  "where the package is installed, or `npm run build:native` in a clone";

let loaded: Addon | string | undefined;

function load(): Addon | string {
  // MOBILIS_ADDON names another build of the addon, such as one with sanitizers.
  const path = process.env.MOBILIS_ADDON ?? packagePath("build", "Release", "mobilis.node");
  if (!existsSync(path)) return "the native addon was not built";
  try {
    return createRequire(import.meta.url)(path) as Addon;
  } catch (error) {
    return `the native addon does not load (${messageOf(error).split("\n")[0]})`;
  }
}

/** Why the addon cannot be used, or `undefined` if it can. */
export function addonProblem(): string | undefined {
  loaded ??= load();
  return typeof loaded === "string" ? loaded : undefined;
}

export function addon<Kernels = unknown>(): Addon & Kernels {
  const problem = addonProblem();
  if (problem) throw new ComputeError(`${problem}: ${HOW_TO_GET_NATIVE}`);
  return loaded as Addon & Kernels;
}

/** The widest instruction set that this processor runs, unless MOBILIS_SIMD names another. */
export function instructionSet(): string {
  const available = addon().instructionSets();
  const forced = process.env.MOBILIS_SIMD;
  return forced ? checkChoice(forced, "on this processor, MOBILIS_SIMD", available) : available[0];
}
