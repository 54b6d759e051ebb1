import { afterAll, beforeAll, describe, vi } from "vitest";
import { addon, addonProblem } from "../../src/backend/addon.js";
import type { BackendChoice } from "../../src/backend/choose.js";

if (addonProblem()) {
  if (process.env.CI) throw new Error(`CI needs the native back end, but ${addonProblem()}`);
  console.warn(`Native tests are skipped: ${addonProblem()}`);
}

export const hasNative = !addonProblem();

/** Runs one test body on each instruction set that this machine has, and on each of the other back ends. */
export function describeBackends(title: string, others: BackendChoice[], body: (backend: BackendChoice) => void) {
  for (const set of hasNative ? addon().instructionSets() : []) {
    describe(`${title} on native-${set}`, () => {
      beforeAll(() => void vi.stubEnv("MOBILIS_SIMD", set));
      afterAll(() => void vi.unstubAllEnvs());
      body("native");
    });
  }
  for (const backend of others) describe(`${title} on ${backend}`, () => body(backend));
}
