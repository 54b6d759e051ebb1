// The workers of the `wasm` back end. They share no memory, so a job is cut into pieces that do not depend on each
// other, and a piece is stopped by ending its worker.
import { mapConcurrently } from "../core/concurrency.js";
import { ComputeError } from "../core/errors.js";
import { packArguments, type WasmArguments, type WasmCall, type WasmReply } from "../core/wasm-instance.js";
import { host } from "../host/host.js";
import type { TaskWatch } from "./native-task.js";
import { wasmModule } from "./wasm-module.js";

/** Something that pieces need in their instance, such as an ion's field. Each worker makes its own at first use. */
export interface WasmState {
  readonly open: WasmCall;
  readonly close: WasmCall;
}

/** An instance never gives memory back, so an idle worker ends after this long. */
const IDLE_MS = 5000;

export const wasmCall = (entry: string, values: WasmArguments): WasmCall => ({ entry, message: packArguments(values) });

const workers = new Set<PoolWorker>();
const waiting: (() => void)[] = [];

class PoolWorker {
  isBusy = false;
  readonly states = new Set<WasmState>();
  /** Sent along with the next piece. */
  private closings: WasmCall[] = [];
  private settle?: (reply: WasmReply) => void;
  private readonly thread = host.startWasmWorker(
    (reply) => this.settle?.(reply as WasmReply),
    (cause) => this.end(cause),
  );

  constructor() {
    workers.add(this);
    this.rest();
  }

  async run(module: object, call: WasmCall, state?: WasmState, signal?: AbortSignal): Promise<ArrayBuffer> {
    const calls = [...this.closings, ...(state && !this.states.has(state) ? [state.open] : []), call];
    this.closings = [];
    if (state) this.states.add(state);
    const stop = () => this.end("stopped");
    signal?.addEventListener("abort", stop);
    this.isBusy = true;
    const reply = await new Promise<WasmReply>((settle) => {
      this.settle = settle;
      this.thread.post({ module, calls });
    });
    signal?.removeEventListener("abort", stop);
    if (typeof reply === "string") this.end(reply);
    else this.rest();
    for (const wake of waiting.splice(0)) wake();
    signal?.throwIfAborted();
    if (typeof reply === "string") throw new ComputeError(`the wasm back end failed: ${reply}`);
    return reply;
  }

  forget(state: WasmState): void {
    if (this.states.delete(state)) this.closings.push(state.close);
  }

  private rest(): void {
    this.isBusy = false;
    this.thread.rest(IDLE_MS, () => this.end("idle"));
  }

  private end(cause: string): void {
    workers.delete(this);
    this.thread.end();
    this.settle?.(cause);
  }
}

/** Workers take some 30 ms to start, which they can do side by side before their work is known. */
export function startWorkers(count: number): void {
  while (workers.size < count) new PoolWorker();
}

export function closeState(state: WasmState): void {
  for (const worker of workers) worker.forget(state);
}

export interface WasmJob extends TaskWatch {
  readonly threads: number;
  readonly state?: WasmState;
  /** The job's units, such as shots, and how many of them make a piece. */
  readonly units: number;
  readonly pieceUnits: number;
  piece(first: number, count: number): WasmCall;
}

/** The replies to all pieces, joined in their order. */
export async function runPieces(job: WasmJob): Promise<ArrayBuffer> {
  const { threads, state, units, pieceUnits, signal } = job;
  const module = await wasmModule();
  const firsts = Array.from({ length: Math.ceil(units / pieceUnits) }, (_, piece) => piece * pieceUnits);
  let done = 0;
  const replies = await mapConcurrently(firsts, threads, async (first) => {
    const count = Math.min(pieceUnits, units - first);
    for (;;) {
      signal?.throwIfAborted();
      const idle = [...workers].filter(({ isBusy }) => !isBusy);
      const hasRoom = workers.size < Math.max(threads, host.cores());
      const worker = idle.find(({ states }) => state && states.has(state)) ?? idle[0] ?? (hasRoom && new PoolWorker());
      if (worker) {
        const reply = await worker.run(module, job.piece(first, count), state, signal);
        done += count;
        job.onDone?.(done);
        return new Uint8Array(reply);
      }
      await new Promise<void>((wake) => waiting.push(wake));
    }
  });
  const joined = new Uint8Array(replies.reduce((total, { length }) => total + length, 0));
  let at = 0;
  for (const reply of replies) {
    joined.set(reply, at);
    at += reply.length;
  }
  return joined.buffer;
}
