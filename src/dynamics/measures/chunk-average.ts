import { checkKeys } from "../../core/options.js";
import { sum } from "../../core/statistics.js";
import { norm, subtract, vectorAt } from "../../core/vector.js";
import type { Attribute } from "../output/attributes.js";
import type { Part } from "../part.js";
import type { Simulation } from "../simulation.js";
import type { Thermometer } from "../thermometer.js";
import { AVERAGING_KEYS, Averaging, type AveragingOptions, general, joinColumns, splitColumns } from "./averaging.js";
import type { Chunks, Layout } from "./chunks.js";

export const CHUNK_QUANTITIES = ["density/number", "density/mass", "temp"] as const;

/** What `chunkAverage` averages. */
export interface ChunkAverageOptions extends AveragingOptions {
  readonly chunks: Chunks;
  /** Per-atom values, or the densities and the temperature of each chunk. */
  readonly values: readonly (Pick<Attribute, "name" | "read"> | (typeof CHUNK_QUANTITIES)[number])[];
  /** Divides by the atoms of all samples at once (the default), of each sample, or not at all. */
  readonly norm?: "all" | "sample" | "none";
  /** Its bias is left out of the temperature. */
  readonly thermometer?: Thermometer;
  /** The degrees of freedom of each atom, by default the dimension, and of each chunk, by default 0. */
  readonly atomFreedom?: number;
  readonly chunkFreedom?: number;
  readonly group?: string;
}

class ChunkAverage extends Averaging {
  readonly style = "ave/chunk";
  readonly arrayWidth: number;
  private layout?: Layout;

  constructor(private readonly options: ChunkAverageOptions) {
    super(options);
    checkKeys(options, "option", [
      ...AVERAGING_KEYS,
      "chunks",
      "values",
      "norm",
      "thermometer",
      "atomFreedom",
      "chunkFreedom",
      "group",
    ]);
    this.arrayWidth = options.chunks.layers.length + 1 + options.values.length;
  }

  /** The sums hold these columns too, so that the centres go with the result that they belong to. */
  array(simulation?: Simulation): Float64Array[] {
    const rows = this.results === 0 && simulation ? this.options.chunks.scalar(simulation) : 0;
    return splitColumns(
      rows ? new Float64Array(rows * this.arrayWidth) : this.joined.map((total) => total / this.results),
      this.arrayWidth,
    );
  }

  protected fits(length: number): boolean {
    return length % this.arrayWidth === 0;
  }

  protected sample(simulation: Simulation): Float64Array {
    const [{ world }, { chunks, values, thermometer, group, norm: mode = "all" }] = [simulation, this.options];
    // Sums can be joined only while the chunks stay the same.
    if (!this.layout || (this.taken === 0 && this.window === 1)) this.layout = chunks.layOut(simulation);
    const [layout, { v, mass }] = [this.layout, world.atoms];
    const chunkOf = chunks.assign(simulation, layout);
    const rows = world.rowsIn(group).filter((row) => chunkOf[row] > 0);
    const totals = (value: (row: number) => number) => {
      const sums = new Float64Array(layout.count);
      for (const row of rows) sums[chunkOf[row] - 1] += value(row);
      return sums;
    };
    const [counts, volume, biasOf] = [totals(() => 1), chunks.volume(world), thermometer?.biasOf(world)];
    const columns = values.map((value) => {
      if (value === "density/number") return counts.map((count) => count / volume);
      if (value === "density/mass") return totals((row) => (mass[row] * world.units.massDensity) / volume);
      if (value === "temp")
        return totals((row) => mass[row] * norm(subtract(vectorAt(v, row), biasOf?.(row) ?? [0, 0, 0])) ** 2);
      const column = value.read(simulation);
      return totals((row) => column[row]);
    });
    return joinColumns([
      ...chunks.centres(layout),
      counts,
      ...(mode !== "all" ? this.perAtomMeans(columns, counts, simulation) : columns),
    ]);
  }

  protected conclude(sums: Float64Array, simulation: Simulation): Float64Array {
    const { repeat, chunks, norm: mode = "all" } = this.options;
    const columns = splitColumns(
      sums.map((total) => total / repeat),
      this.arrayWidth,
    );
    const [head, rest] = [columns.slice(0, chunks.layers.length + 1), columns.slice(chunks.layers.length + 1)];
    return joinColumns([
      ...head,
      ...(mode !== "all" ? rest : this.perAtomMeans(rest, head[head.length - 1], simulation)),
    ]);
  }

  protected titles(): string[] {
    const { chunks, values, group = "all" } = this.options;
    const names = [
      ...chunks.layers.map((_, k) => `Coord${k + 1}`),
      "Ncount",
      ...values.map((value) => (typeof value === "string" ? value : value.name)),
    ];
    return [
      `# Chunk-averaged data for fix ${this.id} and group ${group}`,
      "# Timestep Number-of-chunks Total-count",
      `# Chunk ${names.join(" ")}`,
    ];
  }

  protected lines(step: number): string[] {
    const [columns, countAt] = [this.array(), this.options.chunks.layers.length];
    const text = (row: number) =>
      columns.map((column, k) => (k > countAt ? this.formatted(column[row]) : ` ${general(column[row])}`)).join("");
    const total = Number((sum(columns[countAt]) * this.results).toPrecision(15));
    return [`${step} ${columns[0].length} ${total}`, ...Array.from(columns[0], (_, row) => `  ${row + 1}${text(row)}`)];
  }

  private perAtomMeans(columns: Float64Array[], counts: Float64Array, { world }: Simulation): Float64Array[] {
    const { values, norm: mode, atomFreedom = world.dimension, chunkFreedom = 0 } = this.options;
    const { mv2ToEnergy, boltzmann } = world.units;
    return columns.map((column, k) => {
      const divisor = (count: number) =>
        values[k] === "temp"
          ? ((chunkFreedom + atomFreedom * count) * boltzmann) / mv2ToEnergy
          : typeof values[k] === "string" || mode === "none"
            ? 1
            : count;
      return column.map((total, chunk) => (counts[chunk] > 0 ? total / divisor(counts[chunk]) : 0));
    });
  }
}

/** `fix ave/chunk`. Its array has a row for each chunk: the centre of a bin, the mean count of atoms, and the values. */
export const chunkAverage = (options: ChunkAverageOptions): Part => new ChunkAverage(options);
