import { type SpawnSyncOptions, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Runs a program to its end, and fails if it does. */
export function timeProgram(program: string, args: readonly string[], options: SpawnSyncOptions = {}) {
  const started = performance.now();
  const { status, error, stdout, stderr } = spawnSync(program, args, {
    maxBuffer: 1 << 30,
    ...options,
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(`${program} failed: ${error?.message ?? stderr}`);
  return { seconds: (performance.now() - started) / 1000, stdout, stderr };
}

export async function inScratchFolder<T>(use: (folder: string) => T | Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "mobilis-bench-"));
  try {
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The value of an environment variable that names a peer or a data folder. Says so when it is not set. */
export function setting(name: string, purpose: string): string | undefined {
  if (!process.env[name]) console.log(`(${purpose} is left out: set ${name})`);
  return process.env[name] || undefined;
}

/** Makes Node print its peak memory in kB as the last line of standard error. */
export const REPORT_MEMORY = [
  "--import",
  "data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))",
];

export function peakMegabytes(stderr: string): number {
  return Number(stderr.trim().split("\n").at(-1)) / 1024;
}
