// Trajectories of pure solvents, each named by the digest of its inputs, beside a record of what made it.

import { createReadStream, existsSync } from "node:fs";
import { stat, utimes } from "node:fs/promises";
import { basename, join } from "node:path";
import { cellVolume } from "../core/cell.js";
import { messageOf } from "../core/errors.js";
import { mean } from "../core/statistics.js";
import { readTrajectory } from "../formats/trajectories/trajectory.js";
import { writeFileAtomically } from "../host/atomic-write.js";
import { makeFolder } from "../host/folders.js";
import { provenanceOf, whyStale } from "../jobs/identity.js";
import { loadSaved, save } from "../jobs/saved.js";
import { trimCache } from "./solvent-cache-files.js";

const PROVENANCE = provenanceOf(["dynamics"]);

/** `undefined` unless the file is there with all its frames. */
export async function meanVolumeA3(file: string, frames: number): Promise<number | undefined> {
  const volumes: number[] = [];
  try {
    for await (const { cell } of readTrajectory(file)) volumes.push(cell ? cellVolume(cell) : 0);
  } catch {
    return undefined;
  }
  return volumes.length === frames ? mean(volumes) : undefined;
}

export class SolventCache {
  private readonly file: string;
  private readonly record: string;

  constructor(
    private readonly folder: string,
    digest: string,
    private readonly limitMb: number,
  ) {
    this.file = join(folder, `${digest}.dcd`);
    this.record = join(folder, `${digest}.json`);
  }

  /** Copies the trajectory if it is there, whole and not stale, and says whether it did. */
  async copyTo(path: string, frames: number, warn: (text: string) => void): Promise<boolean> {
    if ((await meanVolumeA3(this.file, frames)) === undefined) return false;
    const why = whyStale((await loadSaved(this.record))?.madeBy, PROVENANCE);
    if (why) {
      warn(`the cached run of the solvent is computed again, because it was made by ${why}`);
      return false;
    }
    try {
      await writeFileAtomically(path, createReadStream(this.file));
    } catch (error) {
      // Another run may have trimmed the cache since.
      if (existsSync(this.file)) throw error;
      return false;
    }
    // Its time says when it was last used. A cache that is only read stays as it is.
    await utimes(this.file, new Date(), new Date()).catch(() => undefined);
    await trimCache(this.folder, this.limitMb).catch(() => undefined);
    return true;
  }

  /** A cache that cannot be written costs only a warning, which this returns. */
  async keep(path: string): Promise<string[]> {
    try {
      const megabytes = (await stat(path)).size / 1e6;
      if (megabytes > this.limitMb) throw new Error(`its ${megabytes.toFixed(1)} MB are over --cache-limit`);
      await makeFolder(this.folder);
      await writeFileAtomically(this.file, createReadStream(path));
      await save(this.record, { file: basename(this.file) }, PROVENANCE);
      await trimCache(this.folder, this.limitMb);
      return [];
    } catch (error) {
      return [`the solvent's run is not kept for the next solute: ${messageOf(error)}`];
    }
  }
}
