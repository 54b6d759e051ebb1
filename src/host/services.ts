// All that computing code and the structure readers ask of their surroundings. `host.ts` answers in Node. The `browser`
// field of package.json makes a bundler take `host.browser.ts` in its place.

export type FileContent = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/** A thread that serves `WasmRequest`s, one at a time. */
interface HostWorker {
  post(request: object): void;
  /** Until the next request it does not keep the process alive. If none comes in time, `afterwards` is called. */
  rest(milliseconds: number, afterwards: () => void): void;
  end(): void;
}

export interface Host {
  /** The cores that this process may use. */
  cores(): number;
  /** An environment variable. */
  variable(name: string): string | undefined;
  /** Lets the event loop run. */
  pause(): Promise<void>;
  /** The addon's exports, or why there are none. */
  loadAddon(): object | string;
  /** The compiled WebAssembly module, or why there is none. */
  loadWasm(): Promise<object | string>;
  startWasmWorker(onReply: (reply: unknown) => void, onFailure: (cause: string) => void): HostWorker;
  /** What the bundle of GPU.js exports. */
  loadGpuJs(): unknown;
  /** Puts WebGPU where GPU.js looks for it, and says whether there is an adapter. */
  installWebGpu(allowSoftware: boolean): Promise<boolean>;
  /** A file, or standard input for `-`. Throws a `RangeError` beyond `mostBytes`. */
  readBytes(path: string, mostBytes: number): Promise<Uint8Array>;
  /** Whole or not at all. */
  writeFile(path: string, content: FileContent): Promise<void>;
  /** Throws a `RangeError` beyond `mostBytes`. */
  gunzip(bytes: Uint8Array, mostBytes: number): Promise<Uint8Array>;
  gzip(text: string): Promise<Uint8Array>;
  /** Without a byte-order mark. Throws if bytes that are said to be UTF-8 are not. */
  decode(bytes: Uint8Array, encoding: string): Promise<string>;
}
