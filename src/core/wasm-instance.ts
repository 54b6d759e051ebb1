// One instance of the WebAssembly module, as a worker holds it. native/wasm/message.hpp is the other side.

/** An exported function, and its arguments as `packArguments` gives them. */
export interface WasmCall {
  readonly entry: string;
  readonly message: Float64Array;
}

/** The calls are made in order. The reply is that of the last, or says what went wrong. */
export interface WasmRequest {
  readonly module: object;
  readonly calls: readonly WasmCall[];
}
export type WasmReply = ArrayBuffer | string;

export type WasmArguments = readonly (number | boolean | ArrayLike<number>)[];

type Exports = Record<string, (count?: number) => number> & { memory: { buffer: ArrayBuffer } };
declare const WebAssembly: { Instance: new (module: object, imports: object) => { exports: Exports } };

export function packArguments(values: WasmArguments): Float64Array {
  const lengthOf = (value: WasmArguments[number]) => (typeof value === "object" ? value.length : 0);
  const message = new Float64Array(values.reduce((total: number, value) => total + 1 + lengthOf(value), 0));
  let at = 0;
  for (const value of values) {
    message[at++] = typeof value === "object" ? value.length : Number(value);
    if (typeof value === "object") message.set(value, at);
    at += lengthOf(value);
  }
  return message;
}

function instantiate(module: object): Exports {
  // The C++ library calls the system only to say why it aborts, which is when memory runs out.
  const refuse = () => {
    throw new RangeError("out of memory");
  };
  const { exports } = new WebAssembly.Instance(module, {
    wasi_snapshot_preview1: new Proxy({}, { get: () => refuse }),
  });
  exports._initialize();
  return exports;
}

let exports: Exports | undefined;

/** After a reply that is a text, the instance is spoilt. */
export function serve({ module, calls }: WasmRequest): WasmReply {
  try {
    exports ??= instantiate(module);
    const { memory } = exports;
    const placeAt = (address: number) => new Uint32Array(memory.buffer, address >>> 0, 2);
    let reply = 0;
    for (const { entry, message } of calls) {
      const [start] = placeAt(exports.reserve(message.length));
      new Float64Array(memory.buffer, start, message.length).set(message);
      reply = exports[entry]();
    }
    const [start, bytes] = placeAt(reply);
    return memory.buffer.slice(start, start + bytes);
  } catch (error) {
    return String(error);
  }
}
