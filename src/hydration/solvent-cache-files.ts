// The folder of cached solvents as a whole: where it is, what it holds, and keeping it within its limit.
import { readdir, rm, stat } from "node:fs/promises";
import { homedir } from "node:os";
import { isAbsolute, join } from "node:path";

/** About 90 runs of 500 waters. */
export const USUAL_CACHE_LIMIT_MB = 1000;

export function usualCacheFolder(): string {
  const { XDG_CACHE_HOME = "" } = process.env;
  return join(isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : join(homedir(), ".cache"), "mobilis", "solvents");
}

/** The last used first. Other files in the folder are not ours, and do not count. */
export async function cachedRuns(folder: string) {
  const names = (await readdir(folder).catch(() => [])).filter((name) => /^[0-9a-f]{16}\.dcd$/.test(name));
  const runs = await Promise.all(
    names.map(async (name) => {
      const found = await stat(join(folder, name)).catch(() => undefined);
      return found?.isFile() ? [{ path: join(folder, name), megabytes: found.size / 1e6, usedMs: found.mtimeMs }] : [];
    }),
  );
  return runs.flat().sort((a, b) => b.usedMs - a.usedMs);
}

/** Removes the runs that were used longest ago. */
export async function trimCache(folder: string, limitMb: number): Promise<void> {
  let total = 0;
  for (const { path, megabytes } of await cachedRuns(folder)) {
    total += megabytes;
    if (total > limitMb) for (const file of [path, path.replace(/dcd$/, "json")]) await rm(file, { force: true });
  }
}
