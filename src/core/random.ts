import alea from "seedrandom/lib/alea.js";

export const DEFAULT_SEED = 1;

export interface RandomStream {
  /** Uniform on [0, 1). */
  uniform(): number;
  uint32(): number;
}

/** An independent stream for each pair of seed and label, so that work can be split without changing the result. */
export function randomStream(seed: number, label: string): RandomStream {
  const generator = alea(`${seed}/${label}`);
  return { uniform: () => generator.double(), uint32: () => generator.int32() >>> 0 };
}
