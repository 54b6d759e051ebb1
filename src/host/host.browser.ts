import { ComputeError } from "../core/errors.js";
import type { Host } from "./services.js";

const lacking = (what: string) => (): never => {
  throw new ComputeError(`${what} needs Node, and this is a bundle for browsers`);
};

export const host: Host = {
  cores: () => 1,
  variable: () => undefined,
  pause: () => new Promise((resume) => setTimeout(resume)),
  loadAddon: () => "a browser cannot load the native addon",
  loadWasm: async () => "a bundle for browsers does not hold the WebAssembly module",
  startWasmWorker: lacking("the wasm back end"),
  loadGpuJs: lacking("GPU.js"),
  installWebGpu: lacking("GPU.js"),
  readBytes: lacking("reading a file by its name"),
  writeFile: lacking("writing a file"),
  gunzip: lacking("gzip"),
  gzip: lacking("gzip"),
  decode: async (bytes, encoding) => new TextDecoder(encoding, { fatal: encoding === "utf-8" }).decode(bytes),
};
