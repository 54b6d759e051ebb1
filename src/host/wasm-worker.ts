// What a worker of the `wasm` back end runs in Node.
import { parentPort } from "node:worker_threads";
import { serve, type WasmRequest } from "../core/wasm-instance.js";

parentPort?.on("message", (request: WasmRequest) => parentPort?.postMessage(serve(request)));
