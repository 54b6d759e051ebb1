// Finding the WebAssembly module in the package, and starting its workers.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { messageOf } from "../core/errors.js";
import { packagePath } from "./package-info.js";
import type { Host } from "./services.js";

declare const WebAssembly: { Module: new (bytes: Uint8Array) => object };

export function loadWasm(): object | string {
  const path = packagePath("dist", "wasm", "mobilis.wasm");
  if (!existsSync(path)) return "the WebAssembly module was not built; in a clone, run `npm run build:wasm`";
  try {
    return new WebAssembly.Module(readFileSync(path));
  } catch (error) {
    return `the WebAssembly module does not load (${messageOf(error)})`;
  }
}

export const startWasmWorker: Host["startWasmWorker"] = (onReply, onFailure) => {
  const { Worker } = createRequire(import.meta.url)("node:worker_threads") as typeof import("node:worker_threads");
  // This process's own flags, such as --input-type, may not suit a worker.
  const worker = new Worker(packagePath("dist", "src", "host", "wasm-worker.js"), { execArgv: [] });
  worker.on("message", onReply);
  worker.on("error", (error) => onFailure(messageOf(error)));
  worker.on("exit", () => onFailure("a worker ended"));
  let timer: NodeJS.Timeout | undefined;
  return {
    post(request) {
      clearTimeout(timer);
      worker.ref();
      worker.postMessage(request);
    },
    rest(milliseconds, afterwards) {
      worker.unref();
      timer = setTimeout(afterwards, milliseconds).unref();
    },
    end() {
      clearTimeout(timer);
      void worker.terminate();
    },
  };
};
