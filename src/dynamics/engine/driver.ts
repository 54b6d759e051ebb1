import { createHash } from "node:crypto";
import type { Backend } from "../../backend/choose.js";
import type { TaskWatch } from "../../backend/native-task.js";
import { ComputeError, InputError } from "../../core/errors.js";
import { explain, Failure } from "../failure.js";
import type { Part, Values } from "../part.js";
import { TALLY, Tally } from "../tally.js";
import type { World } from "../world.js";
import type { Engine, Opening, Request } from "./engine.js";
import { JsEngine } from "./js-engine.js";
import { membersOf } from "./members.js";
import { asDoubles, NativeEngine, type NativeSpec } from "./native-engine.js";

/** Bounds the table of signals that is worked out ahead. */
const MOST_STEPS_A_CALL = 10_000;

/** Keeps an engine for a set of parts, and their states from one engine to the next. */
export class Driver {
  /** The back end that last ran. */
  backendName: string;
  readonly states = new WeakMap<Part, Values>();
  private engine?: Engine;
  private chosen: readonly Part[] = [];
  /** Those that have kernels, with each composite part taken apart. */
  private parts: readonly Part[] = [];
  private specs = new Map<Part, NativeSpec>();
  private pastBuilds = 0;

  constructor(
    private readonly world: World,
    private readonly backend: Backend,
    private readonly isMixed: boolean,
    private readonly warn: (text: string, key?: string) => void,
  ) {
    this.backendName = backend.name;
  }

  get isOpen(): boolean {
    return this.engine !== undefined;
  }

  get builds(): number {
    return this.pastBuilds + (this.engine?.builds ?? 0);
  }

  /** Chooses the parts that the next engines are made from. */
  use(parts: readonly Part[]): void {
    this.chosen = parts;
    this.parts = parts.flatMap((part) => membersOf(part, this.world)).filter((part) => part.js || part.native);
    this.specs = new Map();
    for (const part of this.parts) {
      const spec = part.native?.(this.world);
      if (spec) this.specs.set(part, spec);
    }
  }

  /** Changes whenever the forces or the lists might. A run resumes only if it has the digest of the run that stopped. */
  digest(): string {
    const { atoms, box, dt, step, neighbor } = this.world;
    const hash = createHash("sha256").update(
      JSON.stringify([box.numbers, box.boundary, dt, step, neighbor, this.parts.map((part) => part.style)]),
    );
    for (const name of [...atoms.layouts.keys()].sort()) if (name !== "mask") hash.update(atoms.column(name));
    for (const { settings } of this.specs.values())
      for (const value of Object.values(settings)) hash.update(asDoubles(value));
    return hash.digest("hex");
  }

  async open(opening: Opening, tally: number): Promise<void> {
    if (opening === "carryOn") this.use(this.chosen);
    const { world, backend, parts } = this;
    const stateOf = (part: Part) => this.states.get(part);
    const foreign = parts.find((part) => !this.specs.has(part));
    if (backend.kind === "native" && foreign)
      this.warn(`${foreign.style} is written in TypeScript, so the much slower js back end runs`);
    const usesGpu = backend.kind === "gpu" && parts.some((part) => part.gpu);
    const isNative = backend.kind === "native" && !foreign;
    this.engine = isNative
      ? new NativeEngine(world, this.specs, stateOf, { ...backend, isMixed: this.isMixed })
      : await JsEngine.create(world, parts, stateOf, usesGpu ? (why) => this.giveUpGpu(why) : undefined);
    this.backendName = isNative || usesGpu ? backend.name : "js";
    await this.guard((engine) => engine.open(opening, { tally, signals: this.tabulate(world.step, 1) }));
  }

  /** Steps on to `stop`, and tallies there. */
  async advanceTo(stop: number, tally: number, watch: TaskWatch, stateTally: number): Promise<void> {
    const { world } = this;
    const isStepwise = this.parts.some((part) => part.signals?.some((signal) => signal.needsState?.()));
    while (world.step < stop) {
      watch.signal?.throwIfAborted();
      const [from, steps] = [world.step, Math.min(stop - world.step, isStepwise ? 1 : MOST_STEPS_A_CALL)];
      const request = {
        tally: isStepwise ? stateTally : from + steps === stop ? tally : TALLY.nothing,
        signals: this.tabulate(from + 1, steps),
      };
      const { signal, onDone } = watch;
      await this.guard((engine) =>
        engine.advance(steps, request, { signal, onDone: onDone && ((done) => onDone(from + done)) }),
      );
    }
  }

  /** One step, within which `regroup` may change `atoms.mask` once the atoms have moved. */
  async stepRegrouping(regroup: () => Promise<void>, tally: number): Promise<void> {
    const { world } = this;
    const signals = this.tabulate(world.step + 1, 1);
    await this.guard((engine) => engine.advance(1, { tally, signals, half: 1 }, {}));
    const before = world.atoms.mask.slice();
    await regroup();
    const hasChanged = world.atoms.mask.some((bits, row) => bits !== before[row]);
    await this.guard((engine) => engine.advance(1, { tally, signals, half: 2 }, {}));
    // Kernels may have counted their groups when they were made.
    if (hasChanged) this.release();
  }

  displace(by: Float64Array, tally: number, reshaped?: Pick<Request, "box" | "carried">): Promise<void> {
    return this.guard((engine) =>
      engine.displace(by, { ...reshaped, tally, signals: this.tabulate(this.world.step, 1) }),
    );
  }

  stateOf(part: Part): Values | undefined {
    return (this.parts.includes(part) ? this.engine?.save(part) : undefined) ?? this.states.get(part);
  }

  query(part: Part, question: string): Values {
    if (!this.engine || !this.parts.includes(part))
      throw new InputError(`${part.style} has no values before a run; use "run 0" first`);
    return this.engine.query(part, question);
  }

  /** Takes everything back from the engine, and closes it. */
  release(keepsStates = true): void {
    const { engine } = this;
    if (!engine) return;
    this.world.atoms.settle();
    for (const part of keepsStates ? this.parts : []) {
      const state = engine.save(part);
      if (state) this.states.set(part, state);
    }
    this.pastBuilds += engine.builds;
    this.engine = undefined;
    engine.close();
  }

  /** Only `auto` may change the back end. */
  private giveUpGpu(why: string): void {
    if (!this.backend.fallbackNotice) throw new ComputeError(`${why}; use the native or js back end`);
    this.warn(`${why}, so the js back end runs`, "too large for GPU.js");
    this.backendName = "js";
  }

  private tabulate(firstStep: number, steps: number): Float64Array {
    const signals = this.parts.flatMap((part) => (part.signals ?? []).map((signal) => ({ signal, part })));
    const table = new Float64Array(steps * signals.length);
    for (let k = 0; k < table.length; k++) {
      const [{ signal, part }, step] = [signals[k % signals.length], firstStep + Math.floor(k / signals.length)];
      table[k] = signal.at(step);
      if (!Number.isFinite(table[k])) throw new InputError(`step ${step}: a variable of ${part.style} is not finite`);
    }
    return table;
  }

  private async guard(call: (engine: Engine) => Promise<void>): Promise<void> {
    const [{ world }, parts] = [this, [...this.chosen, ...this.parts]];
    const count = world.atoms.count;
    try {
      await call(this.engine as Engine);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.release(false);
      world.tally = new Tally();
      throw new ComputeError(`step ${world.step}: ${explain(error.kind, error.atomIds, parts)}`);
    } finally {
      for (const [kind, ids] of world.notices) this.warn(`by step ${world.step}: ${explain(kind, ids, parts)}`, kind);
      world.notices.clear();
    }
    if (world.atoms.count < count && world.lostAtoms === "warn")
      this.warn(
        `by step ${world.step}: atoms were lost through a fixed face; ${world.atoms.count} of ${count} are left`,
        "lost",
      );
  }
}
