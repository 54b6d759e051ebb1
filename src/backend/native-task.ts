import { ComputeError, messageOf } from "../core/errors.js";

/** Work that the addon has started off the event loop. */
export interface NativeTask<Result> {
  readonly result: Promise<Result>;
  cancel(): void;
  /** Units of work finished so far. */
  done(): number;
}

export interface TaskWatch {
  readonly signal?: AbortSignal;
  readonly onDone?: (units: number) => void;
}

const POLL_MS = 100;

/** Waits for a native task, reporting its progress. An abort stops the native threads before the promise rejects. */
export async function awaitTask<Result>(task: NativeTask<Result>, { signal, onDone }: TaskWatch = {}): Promise<Result> {
  let callbackFailure: { error: unknown } | undefined;
  const poll = () => {
    try {
      onDone?.(task.done());
    } catch (error) {
      callbackFailure = { error };
      task.cancel();
    }
  };
  const timer = onDone && setInterval(poll, POLL_MS);
  signal?.addEventListener("abort", task.cancel);
  if (signal?.aborted) task.cancel();
  try {
    const result = await task.result.catch((error: unknown) => {
      signal?.throwIfAborted();
      throw new ComputeError(messageOf(error));
    });
    signal?.throwIfAborted();
    if (callbackFailure) throw callbackFailure.error;
    return result;
  } finally {
    clearInterval(timer);
    signal?.removeEventListener("abort", task.cancel);
  }
}
