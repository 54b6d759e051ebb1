import { isAscii } from "node:buffer";
import { createReadStream } from "node:fs";
import { createRequire } from "node:module";
import { setImmediate } from "node:timers/promises";
import { promisify } from "node:util";
import { loadAddon } from "./addon-file.js";
import { allowedCores } from "./cores.js";
import { packagePath } from "./package-info.js";
import { noteInput } from "./protected-files.js";
import type { Host } from "./services.js";
import { loadWasm, startWasmWorker } from "./wasm-file.js";

let cores: number | undefined;

export const host: Host = {
  cores: () => (cores ??= allowedCores()),
  variable: (name) => process.env[name],
  pause: () => setImmediate(),
  loadAddon,
  loadWasm: async () => loadWasm(),
  startWasmWorker,
  // The build copies GPU.js's bundle here, which spares users its 89 MB of dependencies.
  loadGpuJs: () => createRequire(import.meta.url)(packagePath("dist", "vendor", "gpu.cjs")),
  installWebGpu: async (allowSoftware) => (await import("./webgpu.js")).installWebGpu(allowSoftware),
  writeFile: async (path, content) => (await import("./atomic-write.js")).writeFileAtomically(path, content),
  gzip: async (text) => (await import("node:zlib")).gzipSync(text),

  async readBytes(path, mostBytes) {
    noteInput(path === "-" ? "/dev/stdin" : path);
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of path === "-" ? process.stdin : createReadStream(path, { highWaterMark: 1 << 20 })) {
      size += chunk.length;
      if (size > mostBytes) throw new RangeError("too large");
      chunks.push(chunk);
    }
    return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
  },

  async gunzip(bytes, mostBytes) {
    return promisify((await import("node:zlib")).gunzip)(bytes, { maxOutputLength: mostBytes, chunkSize: 1 << 20 });
  },

  async decode(bytes, encoding) {
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    // Node's own decoder gets Windows-1252 wrong, and lacks UTF-32.
    if (encoding !== "utf-8") return (await import("iconv-lite")).default.decode(buffer, encoding);
    return isAscii(buffer) ? buffer.toString("latin1") : new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  },
};
