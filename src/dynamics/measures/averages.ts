// Averages over time, and histograms.
import { InputError } from "../../core/errors.js";
import { checkKeys, checkNumber } from "../../core/options.js";
import type { Compute } from "../compute.js";
import type { Part } from "../part.js";
import type { Simulation } from "../simulation.js";
import { AVERAGING_KEYS, Averaging, type AveragingOptions, general, joinColumns, splitColumns } from "./averaging.js";

/** Something to average: one number, or several. */
export interface Sampled {
  readonly name: string;
  read(simulation: Simulation): number | ArrayLike<number>;
  /** True if it grows with the number of atoms. */
  readonly isExtensive?: boolean;
  /** Its latest sample is taken in place of the mean. */
  readonly isLatest?: boolean;
}

const listOf = (value: number | ArrayLike<number>) => (typeof value === "number" ? [value] : value);

/** What `timeAverage` averages. */
export interface TimeAverageOptions extends AveragingOptions {
  readonly values: readonly Sampled[];
  /** Each value is a vector, and all have the same length. */
  readonly areVectors?: boolean;
}

class TimeAverage extends Averaging {
  readonly style = "ave/time";
  readonly scalar: Compute["scalar"];
  readonly vector: Compute["vector"];
  readonly array: Compute["array"];
  readonly size?: number;
  readonly arrayWidth: number;

  constructor(private readonly options: TimeAverageOptions) {
    super(options);
    checkKeys(options, "option", [...AVERAGING_KEYS, "values", "areVectors"]);
    const count = checkNumber(options.values.length, "the number of values", { min: 1 });
    // Before the first result the values are 0.
    const means = (simulation: Simulation) =>
      this.results > 0 ? this.means : options.areVectors ? this.sample(simulation).fill(0) : new Float64Array(count);
    this.arrayWidth = count;
    if (options.areVectors && count > 1) this.array = (simulation) => splitColumns(means(simulation), count);
    else if (options.areVectors || count > 1)
      [this.vector, this.size] = [means, options.areVectors ? undefined : count];
    else this.scalar = (simulation) => means(simulation)[0];
  }

  isExtensiveAt(index: number): boolean {
    return this.options.values[this.size ? index - 1 : 0].isExtensive ?? false;
  }

  private get means(): Float64Array {
    return this.joined.map((total, k) => (this.isLatestAt(k, this.joined) ? total : total / this.results));
  }

  private isLatestAt(index: number, { length }: Float64Array): boolean {
    return this.options.values[Math.floor((index * this.arrayWidth) / length)].isLatest ?? false;
  }

  protected override join(a: Float64Array, b: Float64Array): Float64Array {
    return super.join(a, b).map((total, k) => (this.isLatestAt(k, b) ? b[k] : total));
  }

  protected fits(length: number): boolean {
    return this.options.areVectors ? length % this.arrayWidth === 0 : length === this.arrayWidth;
  }

  protected sample(simulation: Simulation): Float64Array {
    return joinColumns(this.options.values.map(({ read }) => listOf(read(simulation))));
  }

  protected conclude(sums: Float64Array): Float64Array {
    return sums.map((total, k) => (this.isLatestAt(k, sums) ? total : total / this.options.repeat));
  }

  protected titles(): string[] {
    const names = this.options.values.map(({ name }) => name).join(" ");
    const rest = this.options.areVectors ? ["# TimeStep Number-of-rows", `# Row ${names}`] : [`# TimeStep ${names}`];
    return [`# Time-averaged data for fix ${this.id}`, ...rest];
  }

  protected lines(step: number): string[] {
    const columns = splitColumns(this.means, this.arrayWidth);
    const text = (row: number) => columns.map((column) => this.formatted(column[row])).join("");
    if (!this.options.areVectors) return [`${step}${text(0)}`];
    return [`${step} ${columns[0].length}`, ...Array.from(columns[0], (_, row) => `${row + 1}${text(row)}`)];
  }
}

/** `fix ave/time`. One number gives a scalar, several or one vector give a vector, and several vectors an array. */
export const timeAverage = (options: TimeAverageOptions): Part => new TimeAverage(options);

/** What `histogram` counts. */
export interface HistogramOptions extends AveragingOptions {
  readonly values: readonly Sampled[];
  readonly lo: number;
  readonly hi: number;
  readonly bins: number;
  /** Values outside the range are left out (the default), put in the end bins, or put in two more bins. */
  readonly beyond?: "ignore" | "end" | "extra";
}

/** The sums are the counted, the missing, the least and the largest value, and then the bins. */
const STATISTICS = 4;

class Histogram extends Averaging {
  readonly style = "ave/histo";
  readonly size = STATISTICS;
  readonly arrayWidth = 3;
  private readonly centres: number[];

  constructor(private readonly options: HistogramOptions) {
    super(options);
    checkKeys(options, "option", [...AVERAGING_KEYS, "values", "lo", "hi", "bins", "beyond"]);
    const { lo, hi, bins } = options;
    checkNumber(hi, "the upper bound", { above: checkNumber(lo, "the lower bound") });
    checkNumber(bins, "the number of bins", { integer: true, min: 1, max: 1e6 });
    const inner = Array.from({ length: bins }, (_, bin) => lo + ((bin + 0.5) * (hi - lo)) / bins);
    this.centres = options.beyond === "extra" ? [lo, ...inner, hi] : inner;
  }

  vector(): ArrayLike<number> {
    return this.results > 0 ? this.joined.subarray(0, STATISTICS) : [0, 0, 0, 0];
  }

  array(): Float64Array[] {
    const counts = this.results > 0 ? this.joined.subarray(STATISTICS) : new Float64Array(this.centres.length);
    return [Float64Array.from(this.centres), counts, counts.map((count) => count / (this.joined[0] || 1))];
  }

  protected fits(length: number): boolean {
    return length === STATISTICS + this.centres.length;
  }

  protected sample(simulation: Simulation): Float64Array {
    const { lo, hi, bins, beyond = "ignore" } = this.options;
    const [sums, extra] = [new Float64Array(STATISTICS + this.centres.length), Number(beyond === "extra")];
    sums.set([1e20, -1e20], 2);
    for (const { read, name } of this.options.values) {
      for (const value of Array.from(listOf(read(simulation)))) {
        if (Number.isNaN(value)) throw new InputError(`${name} is not a number`);
        [sums[2], sums[3]] = [Math.min(sums[2], value), Math.max(sums[3], value)];
        const isMissing = beyond === "ignore" && (value < lo || value > hi);
        sums[Number(isMissing)]++;
        const bin =
          value < lo
            ? 0
            : value > hi
              ? Infinity
              : extra + Math.min(bins - 1, Math.floor((value - lo) * (1 / ((hi - lo) / bins))));
        if (!isMissing) sums[STATISTICS + Math.min(bin, this.centres.length - 1)]++;
      }
    }
    return sums;
  }

  protected override join(a: Float64Array, b: Float64Array): Float64Array {
    return a.map((value, k) => (k === 2 ? Math.min(value, b[k]) : k === 3 ? Math.max(value, b[k]) : value + b[k]));
  }

  protected conclude(sums: Float64Array): Float64Array {
    return sums;
  }

  protected titles(): string[] {
    return [
      `# Histogrammed data for fix ${this.id}`,
      "# TimeStep Number-of-bins Total-counts Missing-counts Min-value Max-value",
      "# Bin Coord Count Count/Total",
    ];
  }

  protected lines(step: number): string[] {
    const columns = this.array();
    const rows = this.centres.map((_, bin) => [bin + 1, ...columns.map((column) => general(column[bin]))].join(" "));
    return [[step, rows.length, ...Array.from(this.vector(), general)].join(" "), ...rows];
  }
}

/** `fix ave/histo`. The array has each bin's centre, count and share; the vector the counted, the missing, the least and the largest. */
export const histogram = (options: HistogramOptions): Part => new Histogram(options);
