// The schedule, the memory and the file that time averages, chunk averages and histograms share.
import { InputError } from "../../core/errors.js";
import { checkNumber } from "../../core/options.js";
import { numberFormatter } from "../../formats/io/printf.js";
import { FrameFile } from "../../formats/trajectories/frame-file.js";
import type { Action, Part, Values } from "../part.js";
import type { Simulation } from "../simulation.js";

/** `repeat` samples, `every` steps apart, end on each multiple of `frequency`. */
export interface AveragingOptions {
  readonly every: number;
  readonly repeat: number;
  readonly frequency: number;
  /** No result comes before this step. */
  readonly start?: number;
  /** How many of the latest results are joined: 1 by default, and Infinity for all. */
  readonly window?: number;
  /** A file in LAMMPS's layout. */
  readonly path?: string;
  readonly append?: boolean;
  /** Keeps only the latest result in the file. */
  readonly overwrite?: boolean;
  /** In place of the file's comment lines. */
  readonly titles?: readonly (string | undefined)[];
  /** For each value; `" %g"` by default. */
  readonly format?: string;
}

export const AVERAGING_KEYS = [
  "every",
  "repeat",
  "frequency",
  "start",
  "window",
  "path",
  "append",
  "overwrite",
  "titles",
  "format",
];
export const general = numberFormatter("%g");

export abstract class Averaging implements Part {
  abstract readonly style: string;
  readonly needsAtomTally: boolean = true;
  readonly action: Action = {
    nextStep: () => this.due,
    open: (simulation) => this.open(simulation),
    act: (simulation) => this.take(simulation),
    save: () => ({
      progress: Float64Array.of(this.due, this.taken, this.lastStep, this.results, ...this.schedule),
      ...Object.fromEntries([this.samples, this.joined, ...this.recent].map((values, k) => [`sums ${k}`, values])),
    }),
  };
  protected id = "";
  /** The results of the window, joined, and how many they are. */
  protected joined: Float64Array = new Float64Array();
  protected results = 0;
  /** Samples towards the next result. */
  protected taken = 0;
  protected readonly formatted: (value: number) => string;
  protected readonly window: number;
  private samples: Float64Array = new Float64Array();
  private recent: Float64Array[] = [];
  private due = -1;
  private lastStep = -1;
  private file?: FrameFile;

  constructor(private readonly timing: AveragingOptions) {
    const [every, repeat, frequency] = this.schedule.map((value) =>
      checkNumber(value, "an interval or a count", { integer: true, min: 1 }),
    );
    if (frequency % every !== 0 || every * repeat > frequency)
      throw new InputError(
        "the steps between results must be a multiple of those between samples, and have room for all the samples",
      );
    this.window =
      timing.window === Infinity ? Infinity : checkNumber(timing.window ?? 1, "the window", { integer: true, min: 1 });
    if (timing.overwrite && timing.append) throw new InputError("a file cannot be both appended to and overwritten");
    this.formatted = numberFormatter(timing.format ?? " %g");
  }

  private get schedule(): number[] {
    return [this.timing.every, this.timing.repeat, this.timing.frequency];
  }

  attach(_: Simulation, id: string): void {
    this.id = id;
  }

  prepare(_: Simulation, state?: Values): void {
    if (
      state?.progress?.subarray(4).join() !== this.schedule.join() ||
      !this.fits(state["sums 1"].length || state["sums 0"].length)
    )
      return;
    [this.due, this.taken, this.lastStep, this.results] = state.progress;
    [this.samples, this.joined, ...this.recent] = Array.from({ length: Object.keys(state).length - 1 }, (_, k) =>
      state[`sums ${k}`].slice(),
    );
  }

  /** @internal Whether saved sums of this length can be its own. */
  protected abstract fits(length: number): boolean;
  /** @internal */
  protected abstract sample(simulation: Simulation): Float64Array;
  /** @internal Turns the joined samples into a result. */
  protected abstract conclude(sums: Float64Array, simulation: Simulation): Float64Array;
  /** @internal */
  protected abstract titles(): string[];
  /** @internal */
  protected abstract lines(step: number): string[];

  /** @internal Two samples, or two results, as one. */
  protected join(a: Float64Array, b: Float64Array): Float64Array {
    if (a.length !== b.length) throw new InputError(`the number of values that fix ${this.id} averages has changed`);
    return a.map((value, k) => value + b[k]);
  }

  private get header(): string {
    return this.titles()
      .map((title, k) => `${this.timing.titles?.[k] ?? title}\n`)
      .join("");
  }

  private async open(simulation: Simulation): Promise<void> {
    const [{ step }, { every, repeat, frequency, start = 0, path, append }] = [simulation.world, this.timing];
    if (path !== undefined && !this.file) {
      this.file = await FrameFile.open(path, append);
      await this.file.append(this.header);
    }
    if (this.due < step || step < this.lastStep) {
      const span = (repeat - 1) * every;
      [this.due, this.taken] = [Math.ceil(Math.max(step + span, start) / frequency) * frequency - span, 0];
    }
    this.lastStep = step;
    if (this.due === step) await this.take(simulation);
  }

  private async take(simulation: Simulation): Promise<void> {
    const [{ step }, { every, repeat, frequency, path, overwrite }] = [simulation.world, this.timing];
    const sample = this.sample(simulation);
    this.samples = this.taken++ === 0 ? sample : this.join(this.samples, sample);
    [this.lastStep, this.due] = [step, step + every];
    if (this.taken < repeat) return;
    [this.due, this.taken] = [step + frequency - (repeat - 1) * every, 0];
    const result = this.conclude(this.samples, simulation);
    if (this.window < Infinity) this.recent = [...this.recent, result].slice(-this.window);
    const joining = this.window < Infinity ? this.recent : this.results > 0 ? [this.joined, result] : [result];
    this.joined = joining.reduce((a, b) => this.join(a, b));
    this.results = Math.min(this.results + 1, this.window);
    if (path === undefined) return;
    const text = `${this.lines(step).join("\n")}\n`;
    await (overwrite ? FrameFile.writeAlone(path, this.header + text) : this.file?.append(text));
  }
}

/** Columns of equal length that lie one after the other. */
export function splitColumns(values: Float64Array, count: number): Float64Array[] {
  const rows = values.length / count;
  return Array.from({ length: count }, (_, k) => values.subarray(k * rows, (k + 1) * rows));
}

export function joinColumns(columns: readonly ArrayLike<number>[]): Float64Array {
  const rows = columns[0].length;
  if (columns.some(({ length }) => length !== rows))
    throw new InputError("the vectors to average must have the same length");
  const values = new Float64Array(rows * columns.length);
  for (const [k, column] of columns.entries()) values.set(column, k * rows);
  return values;
}
