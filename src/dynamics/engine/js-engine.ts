import { breather } from "../../backend/breathe.js";
import type { TaskWatch } from "../../backend/native-task.js";
import { norm, vectorAt } from "../../core/vector.js";
import { Failure } from "../failure.js";
import { carryAlong, copyOf } from "../flow.js";
import type { Part } from "../part.js";
import { TALLY, Tally } from "../tally.js";
import type { World } from "../world.js";
import { failFor, hasOutrunSkin, isLost, shrinkWrap, wrapAtoms } from "./boundaries.js";
import type { Engine, Opening, Request, StateOf } from "./engine.js";
import type { ForceKernel, ForcePart } from "./members.js";

type Hook =
  | "initialIntegrate"
  | "afterMove"
  | "rebuild"
  | "preForce"
  | "afterForce"
  | "postForce"
  | "finalIntegrate"
  | "endOfStep";

/** The time-step loop in TypeScript: the oracle, and the host of GPU.js kernels. */
export class JsEngine implements Engine {
  builds = 0;
  private readonly kernels = new Map<ForcePart, ForceKernel>();
  private readonly signals: Float64Array;
  private readonly leastTally: number;

  private constructor(
    private readonly world: World,
    parts: readonly Part[],
  ) {
    this.signals = new Float64Array(parts.flatMap((part) => part.signals ?? []).length);
    this.leastTally = parts.some((part) => part.needsVirial) ? TALLY.virial : TALLY.nothing;
  }

  /** Parts run on GPU.js only if there is a way to `giveUpGpu`. */
  static async create(
    world: World,
    parts: readonly Part[],
    stateOf: StateOf,
    giveUpGpu?: (why: string) => void,
  ): Promise<JsEngine> {
    const engine = new JsEngine(world, parts);
    let offset = 0;
    for (const part of parts) {
      const input = {
        world,
        state: stateOf(part),
        signals: engine.signals.subarray(offset, offset + (part.signals?.length ?? 0)),
      };
      offset += input.signals.length;
      engine.kernels.set(part, (giveUpGpu && part.gpu ? await part.gpu(input, giveUpGpu) : part.js?.(input)) ?? {});
    }
    return engine;
  }

  async open(opening: Opening, request: Request): Promise<void> {
    const { world } = this;
    this.signals.set(request.signals);
    world.isOpening = opening !== "carryOn";
    world.isResuming = opening === "resume";
    if (opening !== "resume") {
      this.call("afterMove");
      this.rebuild();
      if (opening === "fresh") await this.findForces(request.tally);
      return;
    }
    // The lists of the unbroken run, and so its order of summation, come back from the positions that they were built at.
    const { atoms, box } = world;
    const [x, numbers] = [atoms.x.slice(), box.numbers];
    atoms.x.set(atoms.real("listedX"));
    box.numbers = world.listed.box;
    this.call("rebuild");
    atoms.x.set(x);
    box.numbers = numbers;
    const saved = [...atoms.layouts.keys()].map((name) => [name, atoms.column(name).slice()] as const);
    await this.findForces(request.tally);
    for (const [name, values] of saved) atoms.column(name).set(values);
  }

  async advance(steps: number, request: Request, watch: TaskWatch): Promise<void> {
    const { world, signals } = this;
    const breathe = steps > 1 ? breather(watch) : undefined;
    world.isOpening = world.isResuming = false;
    for (let done = 0; done < steps; done++) {
      if (request.half !== 2) world.step++;
      signals.set(request.signals.subarray(signals.length * done, signals.length * (done + 1)));
      if (request.half !== 2) this.call("initialIntegrate");
      if (request.half === 1) return;
      this.call("afterMove");
      if (this.isRebuildDue()) this.rebuild();
      await this.findForces(done === steps - 1 ? request.tally : TALLY.nothing);
      this.call("finalIntegrate");
      this.call("endOfStep");
      await breathe?.(done + 1);
    }
  }

  async displace(by: Float64Array, request: Request): Promise<void> {
    const { x } = this.world.atoms;
    for (let k = 0; k < x.length; k++) x[k] += by[k];
    if (request.box) {
      const old = copyOf(this.world.box);
      this.world.box.numbers = request.box;
      carryAlong(this.world, old, request.carried ?? 1);
    }
    this.signals.set(request.signals);
    this.call("afterMove");
    if (hasOutrunSkin(this.world)) this.rebuild();
    await this.findForces(request.tally);
  }

  save(part: Part) {
    return this.kernels.get(part)?.save?.();
  }

  query(part: Part, question: string) {
    return this.kernels.get(part)?.query?.(question) ?? {};
  }

  close(): void {
    for (const kernel of this.kernels.values()) kernel.close?.();
  }

  private call(hook: Hook): void {
    for (const kernel of this.kernels.values()) kernel[hook]?.();
  }

  private async findForces(level: number): Promise<void> {
    const { world } = this;
    const { atoms } = world;
    world.tally = new Tally(Math.max(level, this.leastTally), atoms.count);
    for (const [name, { isCleared }] of atoms.layouts) if (isCleared) atoms.column(name).fill(0);
    this.call("preForce");
    for (const kernel of this.kernels.values()) {
      const pending = kernel.force?.();
      if (pending) await pending;
    }
    if (!atoms.f.every(Number.isFinite))
      failFor(world, "force", (row) => !Number.isFinite(norm(vectorAt(atoms.f, row))));
    this.call("afterForce");
    this.call("postForce");
  }

  private isRebuildDue(): boolean {
    const { world } = this;
    const { every, delay, check } = world.neighbor;
    const age = ++world.listed.age;
    if ([...this.kernels.values()].some((kernel) => kernel.needsRebuild?.())) return true;
    if (age < delay || age % every !== 0) return false;
    if (!check) return true;
    if (!hasOutrunSkin(world)) return false;
    if (age > 1 && age === Math.max(every, delay)) world.notices.set("late-list", []);
    return true;
  }

  private rebuild(): void {
    const { world } = this;
    if (!world.box.widths.every((width) => width > 0 && Number.isFinite(width))) throw new Failure("box", []);
    wrapAtoms(world, world.isOpening ? undefined : 1);
    if (world.box.boundary.join("").includes("f")) this.dropLostAtoms();
    shrinkWrap(world);
    this.call("rebuild");
    world.atoms.real("listedX").set(world.atoms.x);
    world.listed = { box: world.box.numbers, age: 0 };
    this.builds++;
  }

  private dropLostAtoms(): void {
    const { world } = this;
    const kept = world.atoms.id.map((_, row) => row).filter((row) => !isLost(world, row));
    if (kept.length === world.atoms.count) return;
    const holdsRows = !world.topology.isEmpty || [...this.kernels.keys()].some((part) => part.holdsRows);
    if (world.lostAtoms === "error" || holdsRows) failFor(world, "lost", (row) => isLost(world, row));
    world.atoms.rearrange(kept);
    for (const kernel of this.kernels.values()) kernel.reordered?.(kept);
  }
}
