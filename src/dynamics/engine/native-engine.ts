import { addon, type NativeHandle } from "../../backend/addon.js";
import { awaitTask, type NativeTask, type TaskWatch } from "../../backend/native-task.js";
import type { ColumnValues } from "../atoms.js";
import { FACES } from "../box.js";
import { Failure } from "../failure.js";
import type { Part, Settings, Values } from "../part.js";
import { SOURCES, Tally } from "../tally.js";
import type { World } from "../world.js";
import { type Engine, OPENINGS, type Opening, type Request, type StateOf } from "./engine.js";
import type { ForcePart } from "./members.js";

interface Listed<T> {
  readonly names: string;
  readonly entries: Readonly<Record<string, T>>;
}

interface Kernels {
  createEngine(args: object): NativeHandle;
  addKernel(args: {
    engine: NativeHandle;
    kind: string;
    settings: Listed<Float64Array>;
    state: Listed<Float64Array>;
    signals: number;
  }): void;
  driveEngine(args: {
    engine: NativeHandle;
    action: string;
    amount: number;
    request: Listed<Float64Array>;
  }): NativeTask<Values>;
  askKernel(args: { engine: NativeHandle; kernel: number; question: string }): Values;
  fetchColumn(args: { engine: NativeHandle; name: string }): ColumnValues;
}

export type NativeSpec = NonNullable<ReturnType<NonNullable<Part["native"]>>>;

export interface NativeMode {
  readonly instructionSet: string;
  readonly threads: number;
  readonly isMixed: boolean;
}

const listed = <T>(entries: [string, T][]): Listed<T> => ({
  names: entries.map(([name]) => name).join("\n"),
  entries: Object.fromEntries(entries),
});

export function asDoubles(value: Settings[string]): Float64Array {
  if (value instanceof Float64Array) return value;
  return typeof value === "object" ? new Float64Array(value) : Float64Array.of(Number(value));
}

const packed = (settings: Settings) =>
  listed(Object.entries(settings).map(([name, value]) => [name, asDoubles(value)]));

function worldSettings(world: World, parts: readonly ForcePart[], isMixed: boolean): Settings {
  const { dimension, typeCount, step, box, units } = world;
  const { exclusions, ...rule } = world.neighbor;
  const { boltzmann, mv2ToEnergy, energyDensityToPressure } = units;
  return {
    ...{ dimension, typeCount, step, boltzmann, mv2ToEnergy, energyDensityToPressure, isMixed, ...rule },
    faces: [...box.boundary.join("")].map((face) => FACES.indexOf(face)),
    box: box.numbers,
    listedBox: world.listed.box.length > 0 ? world.listed.box : box.numbers,
    age: world.listed.age,
    ...(world.flow && { flow: world.flow.rates, shiftedGroup: world.flow.shiftedGroup, isTilted: box.isTriclinic }),
    exclusions: exclusions.flatMap(({ kind, a, b }) => [["type", "group", "molecule"].indexOf(kind), a, b]),
    mayLoseAtoms: world.lostAtoms !== "error",
    hasTopology: !world.topology.isEmpty || parts.some((part) => part.holdsRows),
    needsVirial: parts.some((part) => part.needsVirial),
  };
}

/** The addon keeps its own copy of the atoms. The world fetches a column from it when that is read. */
export class NativeEngine implements Engine {
  builds = 0;
  private readonly kernels = addon<Kernels>();
  private readonly engine: NativeHandle;
  private readonly parts: readonly Part[];

  constructor(
    private readonly world: World,
    specs: ReadonlyMap<Part, NativeSpec>,
    stateOf: StateOf,
    { instructionSet, threads, isMixed }: NativeMode,
  ) {
    const { atoms } = world;
    this.parts = [...specs.keys()];
    const columns = listed(
      [...atoms.layouts].map(([name, { width, isInteger = false, isCleared = false }]) => [
        name,
        { width, isInteger, isCleared, values: atoms.column(name) },
      ]),
    );
    const settings = packed(worldSettings(world, this.parts, isMixed));
    const engine = this.kernels.createEngine({ count: atoms.count, columns, settings, instructionSet, threads });
    this.engine = engine;
    try {
      for (const [part, spec] of specs) {
        const signals = part.signals?.length ?? 0;
        this.kernels.addKernel({
          engine,
          kind: spec.kind,
          settings: packed(spec.settings),
          state: packed(stateOf(part) ?? {}),
          signals,
        });
      }
    } catch (error) {
      this.close();
      throw error;
    }
  }

  open(opening: Opening, request: Request): Promise<void> {
    return this.drive("open", OPENINGS.indexOf(opening), { ...request }, {}, opening !== "carryOn");
  }

  advance(steps: number, request: Request, watch: TaskWatch): Promise<void> {
    const mask = request.half === 2 ? { mask: this.world.atoms.mask } : undefined;
    return this.drive("advance", steps, { ...request, ...mask }, watch, request.half !== 1);
  }

  displace(by: Float64Array, request: Request): Promise<void> {
    return this.drive("displace", 0, { ...request, by }, {});
  }

  save(part: Part): Values | undefined {
    const state = this.query(part, "");
    return Object.keys(state).length > 0 ? state : undefined;
  }

  query(part: Part, question: string): Values {
    const kernel = this.parts.indexOf(part);
    return kernel < 0 ? {} : this.kernels.askKernel({ engine: this.engine, kernel, question });
  }

  close(): void {
    this.kernels.release(this.engine);
  }

  private async drive(
    action: string,
    amount: number,
    request: Settings,
    watch: TaskWatch,
    findsForces = true,
  ): Promise<void> {
    const { world, engine } = this;
    const clock = [world.dt, world.anchor.step, world.anchor.time, world.firstStep, world.lastStep, world.step];
    const task = this.kernels.driveEngine({ engine, action, amount, request: packed({ ...request, clock }) });
    // The report is taken in before an abort is thrown, so that the world shows the step where the run stopped.
    const failure = await awaitTask(
      { ...task, result: task.result.then((report) => this.takeIn(report, findsForces)) },
      watch,
    );
    if (failure) throw failure;
  }

  private takeIn(report: Values, hasTally: boolean): Failure | undefined {
    const { world, engine } = this;
    const [step, count, age, builds, level] = report.counts;
    world.step = step;
    this.builds = builds;
    world.box.numbers = report.box;
    if (world.flow) world.flow.rates = [...report.flow];
    world.listed = { box: [...report.listedBox], age };
    world.atoms.invalidate(count, (name) => this.kernels.fetchColumn({ engine, name }));
    if (hasTally) {
      const tally = new Tally(level, count);
      tally.coulomb = report.coulomb[0];
      for (const source of SOURCES) {
        tally.energy[source] = report[`energy ${source}`][0];
        tally.virial[source].set(report[`virial ${source}`]);
        tally.atomEnergy[source] = report[`atomEnergy ${source}`];
        tally.atomVirial[source] = report[`atomVirial ${source}`];
      }
      world.tally = tally;
    }
    let failure: Failure | undefined;
    for (const [key, ids] of Object.entries(report)) {
      if (key.startsWith("notice ")) world.notices.set(key.slice("notice ".length), [...ids]);
      if (key.startsWith("failure ")) failure = new Failure(key.slice("failure ".length), [...ids]);
    }
    return failure;
  }
}
