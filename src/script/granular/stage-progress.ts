// What a staged run leaves on disk after each stage, and how an interrupted one is taken up again.
import { createHash } from "node:crypto";
import { rm } from "node:fs/promises";
import { basename } from "node:path";
import { writeFileAtomically } from "../../formats/atomic-write.js";
import { type FinishedStage, formatStageRecord, parseStageRecord } from "../../formats/stage-record.js";
import { readText } from "../../formats/text.js";
import type { Script } from "../script.js";
import { isFile, type PlannedStage } from "./stage-plan.js";

/** A fragment that substitutes values, such as `$(time)`, means the same only in the state that it first saw. */
const readsState = ({ fragment }: PlannedStage) => /\$|^\s*(include|if)\b/im.test(fragment.text);

function fingerprintOf(stages: readonly PlannedStage[], { simulation: { world } }: Script): string {
  const hash = createHash("sha256").update(JSON.stringify([world.step, world.dt, world.atoms.count]));
  for (const { name, variable, operator, value, interval, maxRuns, fragment } of stages) {
    hash.update(JSON.stringify([name, variable, operator, value, interval, maxRuns, fragment.text]));
  }
  return hash.update(world.atoms.x).digest("hex");
}

export class StageProgress {
  readonly finished: FinishedStage[] = [];
  private readonly fingerprint: string;
  private readonly recordName: string;

  /** Files are named `stem` plus an ending. */
  constructor(
    private readonly stem: string,
    private readonly stages: readonly PlannedStage[],
    private readonly script: Script,
  ) {
    this.fingerprint = fingerprintOf(stages, script);
    this.recordName = `${stem}.json`;
  }

  /** Brings the simulation to the end of the last stage that an interrupted run of the same stages finished. */
  async resume(): Promise<void> {
    const { script, stages, recordName } = this;
    if (!(await isFile(script.path(recordName)))) return;
    const record = await parseStageRecord(await readText(script.path(recordName)), recordName);
    const done = record.stages.length;
    if (record.isComplete || done === 0) return;
    if (record.fingerprint !== this.fingerprint || done >= stages.length) {
      script.warn(`${recordName} is from other stages or another starting state, so the stages start afresh`);
      return;
    }
    script.warn(
      `resuming after stage ${done} of ${stages.length}, from ${this.restartName(done)}; "resume no" starts afresh`,
    );
    // Fixes, regions and variables are in no restart file, so the fragments that made them are read again.
    for (const [index, stage] of stages.slice(0, done).entries()) {
      if (index > 0 && readsState(stage)) await this.restore(index);
      await script.execute(stage.fragment.text, stage.fragment.file);
    }
    await this.restore(done);
    this.finished.push(...record.stages);
  }

  /** The restart comes first and has a name of its own, so the record never names one that is not there. */
  async add(stage: FinishedStage): Promise<void> {
    const { script, stages, fingerprint, finished } = this;
    const done = finished.push(stage);
    const isComplete = done === stages.length;
    await script.writeRestart(this.restartName(done));
    const record = { fingerprint, isComplete, restart: basename(this.restartName(done)), stages: finished };
    await writeFileAtomically(script.path(this.recordName), formatStageRecord(record));
    const spent = isComplete ? stages.keys() : readsState(stages[done - 1]) ? [] : [done - 1];
    for (const index of spent) if (index > 0) await rm(script.path(this.restartName(index)), { force: true });
  }

  private restartName(done: number): string {
    return `${this.stem}.${done}.restart`;
  }

  private async restore(done: number): Promise<void> {
    await this.script.readRestart(this.restartName(done));
    // The saved states go to the fixes that there are now, not to any that the next fragment puts in their place.
    // The next run then opens with new forces, as it does between two stages of an unbroken run.
    const { simulation } = this.script;
    simulation.check();
    simulation.restoreParts({ parts: {}, digest: undefined });
  }
}
