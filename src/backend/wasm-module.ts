import { ComputeError } from "../core/errors.js";
import { host } from "../host/host.js";

let loaded: Promise<object | string> | undefined;

/** Why the `wasm` back end cannot be used, or `undefined` if it can. */
export async function wasmProblem(): Promise<string | undefined> {
  loaded ??= host.loadWasm();
  const module = await loaded;
  return typeof module === "string" ? module : undefined;
}

export async function wasmModule(): Promise<object> {
  const problem = await wasmProblem();
  if (problem) throw new ComputeError(problem);
  return (await loaded) as object;
}
