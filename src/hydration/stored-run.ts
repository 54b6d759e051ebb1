// A run that keeps its frames in a folder as it goes, a few picoseconds to a file, and goes on from the last of them.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { orthogonalCell } from "../core/cell.js";
import { loadRestart } from "../dynamics/restart.js";
import { dcdFrame, dcdHeader, dcdPatches } from "../formats/trajectories/dcd-writer.js";
import { readTrajectory, type TrajectoryFrame } from "../formats/trajectories/trajectory.js";
import { writeFileAtomically } from "../host/atomic-write.js";
import { makeFolder } from "../host/folders.js";
import type { Equilibration, Frame, Sampler, State } from "./sampler.js";

export interface Schedule extends Equilibration {
  readonly frames: number;
  /** In steps. */
  readonly interval: number;
  readonly framesPerFile: number;
}

const stepsOf = ({ heatSteps, densitySteps, equilibrationSteps, frames, interval }: Schedule) =>
  heatSteps + densitySteps + equilibrationSteps + frames * interval;

/** Every frame of a DCD file has a cell, so a lone molecule gets one that it cannot fill. */
const VACUUM = orthogonalCell(10_000);

/** `count` is the number of frames that will come. */
export function writeDcd(
  path: string,
  frames: Iterable<TrajectoryFrame> | AsyncIterable<TrajectoryFrame>,
  count: number,
): Promise<void> {
  async function* content() {
    let rows: number[] | undefined;
    for await (const { positionsA, cell = VACUUM } of frames) {
      if (!rows) {
        rows = Array.from({ length: positionsA.length / 3 }, (_, row) => row);
        const header = dcdHeader({ atomCount: rows.length, firstStep: 1, interval: 1, dt: 0 });
        for (const { position, bytes } of dcdPatches(count, count)) header.set(bytes, position);
        yield header;
      }
      yield dcdFrame(cell, Float64Array.from(positionsA), rows);
    }
  }
  return writeFileAtomically(path, content());
}

/** What is kept of the frames of one file. */
export interface FrameStore {
  readonly extension: string;
  write(path: string, frames: readonly Frame[]): Promise<void>;
}

const AS_DCD: FrameStore = { extension: "dcd", write: (path, frames) => writeDcd(path, frames, frames.length) };

export class StoredRun {
  constructor(
    private readonly folder: string,
    readonly schedule: Schedule,
    private readonly store = AS_DCD,
  ) {}

  /** Where an earlier run stopped. A state that cannot be read is computed again. */
  async saved(): Promise<{ state: State; frames: number } | undefined> {
    const restart = await loadRestart(join(this.folder, "state.restart")).catch(() => undefined);
    const frames = Number(restart?.notes);
    if (!restart || !this.files(frames).every((file) => existsSync(file))) return undefined;
    const { step, columns, system } = restart;
    const [x, v] = [columns.x.values as Float64Array, columns.v.values as Float64Array];
    const cell = system.box.boundary?.[0] === "pp" ? orthogonalCell(system.box.hi[0]) : undefined;
    return { frames, state: { step, x, v, image: columns.image.values as Int32Array, cell } };
  }

  async stepsLeft(): Promise<number> {
    const { schedule } = this;
    const saved = await this.saved();
    return saved ? Math.max(0, schedule.frames - saved.frames) * schedule.interval : stepsOf(schedule);
  }

  async finish(sampler: Sampler): Promise<void> {
    const { folder, schedule } = this;
    await makeFolder(folder);
    let { state, frames: done } = (await this.saved()) ?? { state: await sampler.prepare(schedule), frames: 0 };
    while (done < schedule.frames) {
      const count = Math.min(schedule.framesPerFile, schedule.frames - done);
      done += count;
      ({ state } = await sampler.sample(state, count, schedule.interval, async (frames, simulation) => {
        await this.store.write(this.files(done).at(-1) as string, frames);
        await simulation.writeRestart(join(folder, "state.restart"), done);
      }));
    }
  }

  /** Those of a finished run. */
  async *frames(): AsyncGenerator<TrajectoryFrame> {
    for (const file of this.files()) yield* readTrajectory(file);
  }

  files(frames = this.schedule.frames): string[] {
    const length = Math.ceil(frames / this.schedule.framesPerFile);
    return Array.from({ length }, (_, index) => join(this.folder, `${index + 1}.${this.store.extension}`));
  }
}
