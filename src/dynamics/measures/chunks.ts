// Chunks are sets of atoms: those in one bin of the box, of one molecule, or of one type.
import { InputError } from "../../core/errors.js";
import { checkKeys, checkNumber } from "../../core/options.js";
import { vectorAt } from "../../core/vector.js";
import type { Compute } from "../compute.js";
import type { Region } from "../region.js";
import type { Simulation } from "../simulation.js";
import type { World } from "../world.js";

const MAX_CHUNKS = 10_000_000;

/** Layers across one axis. One of their faces lies at `origin`. */
export interface Layers {
  readonly axis: number;
  readonly origin: "lower" | "center" | "upper" | number;
  readonly width: number;
  /** In place of the faces of the box. */
  readonly lo?: number;
  readonly hi?: number;
}

/** How atoms are sorted into chunks. */
export interface ChunkOptions {
  /** Layers across one to three axes, or a chunk number for each atom. */
  readonly by: readonly Layers[] | "type" | "molecule" | ((simulation: Simulation) => ArrayLike<number>);
  /** The lengths of layers are fractions of the box. */
  readonly isReduced?: boolean;
  /** An atom outside the layers is in no chunk, or else in the nearest. By default the first holds only past a given `lo` or `hi`. */
  readonly discards?: boolean;
  /** The chunks are laid out only once; by default so for types, molecules and reduced layers. */
  readonly isLaidOutOnce?: boolean;
  /** Atoms keep the chunk that they first had. */
  readonly isAssignedOnce?: boolean;
  readonly region?: () => Region;
  readonly group?: string;
}

export interface Layout {
  readonly count: number;
  readonly grids: readonly { readonly start: number; readonly count: number }[];
}

/** `compute chunk/atom`. Each atom's value is its chunk, from 1, or 0 for none. The scalar is the number of chunks. */
export class Chunks implements Compute {
  readonly size = 1;
  private kept?: Layout;
  private assigned?: Map<number, number>;

  constructor(readonly options: ChunkOptions) {
    checkKeys(options, "option", ["by", "isReduced", "discards", "isLaidOutOnce", "isAssignedOnce", "region", "group"]);
    for (const { width } of this.layers) checkNumber(width, "the width of a bin", { above: 0 });
    if (new Set(this.layers.map(({ axis }) => axis)).size < this.layers.length)
      throw new InputError("the bins name an axis twice");
  }

  get layers(): readonly Layers[] {
    return typeof this.options.by === "object" ? this.options.by : [];
  }

  scalar(simulation: Simulation): number {
    return this.layOut(simulation).count;
  }

  perAtom(simulation: Simulation): Float64Array[] {
    return [this.assign(simulation, this.layOut(simulation))];
  }

  /** @internal */
  layOut(simulation: Simulation): Layout {
    const [{ world }, { by, isReduced, region, isAssignedOnce, isLaidOutOnce }] = [simulation, this.options];
    if (this.kept) return this.kept;
    const grids = this.layers.map((layers) => this.gridOf(world, layers));
    const largest = () => {
      const numbers = this.numbers(simulation);
      return by === "type"
        ? world.typeCount
        : this.rows(world).reduce((most, row) => Math.max(most, Math.trunc(numbers[row])), 1);
    };
    const count = grids.length > 0 ? grids.reduce((product, grid) => product * grid.count, 1) : largest();
    const layout = { count: checkNumber(count, "the number of chunks", { min: 1, max: MAX_CHUNKS }), grids };
    if (isAssignedOnce || (isLaidOutOnce ?? (isReduced || by === "type" || (by === "molecule" && !region))))
      this.kept = layout;
    return layout;
  }

  /** @internal */
  assign(simulation: Simulation, { count, grids }: Layout): Float64Array {
    const [{ world }, { discards, isReduced, isAssignedOnce }, assigned] = [simulation, this.options, this.assigned];
    const { box, atoms } = world;
    if (assigned) return Float64Array.from(atoms.id, (id) => assigned.get(id) ?? 0);
    const [chunks, numbers] = [new Float64Array(atoms.count), this.numbers(simulation)];
    const binOf = (row: number) => {
      const position = isReduced ? box.fractional(vectorAt(atoms.x, row)) : vectorAt(atoms.x, row);
      let chunk = 0;
      for (const [k, { axis, width, lo, hi }] of this.layers.entries()) {
        const [from, length] = isReduced ? [0, 1] : [box.lo[axis], box.hi[axis] - box.lo[axis]];
        const inside =
          position[axis] - (box.periodic[axis] ? length * Math.floor((position[axis] - from) / length) : 0);
        const bin = Math.floor((inside - grids[k].start) * (1 / width));
        const nearest = Math.min(Math.max(bin, 0), grids[k].count - 1);
        if (bin !== nearest && (discards ?? (bin < 0 ? lo : hi) !== undefined)) return 0;
        chunk = chunk * grids[k].count + nearest;
      }
      return chunk + 1;
    };
    const numberOf = (number: number) => (number >= 1 && number <= count ? number : discards === false ? count : 0);
    for (const row of this.rows(world))
      chunks[row] = grids.length > 0 ? binOf(row) : numberOf(Math.trunc(numbers[row]));
    if (isAssignedOnce) this.assigned = new Map(Array.from(atoms.id, (id, row) => [id, chunks[row]]));
    return chunks;
  }

  /** @internal The centres of the bins, with a column for each axis. */
  centres({ count, grids }: Layout): Float64Array[] {
    return grids.map((grid, k) => {
      const stride = grids.slice(k + 1).reduce((product, later) => product * later.count, 1);
      return Float64Array.from(
        { length: count },
        (_, chunk) => grid.start + ((Math.floor(chunk / stride) % grid.count) + 0.5) * this.layers[k].width,
      );
    });
  }

  /** @internal Of one bin; other chunks count as the whole box. */
  volume({ volume, box }: World): number {
    return this.layers.reduce(
      (part, { axis, width }) => (part * width) / (this.options.isReduced ? 1 : box.lengths[axis]),
      volume,
    );
  }

  private numbers(simulation: Simulation): ArrayLike<number> {
    const { by } = this.options;
    return typeof by === "function" ? by(simulation) : typeof by === "string" ? simulation.world.atoms.integer(by) : [];
  }

  private rows(world: World): number[] {
    const holds = this.options.region?.().testAt(world.step);
    return world.rowsIn(this.options.group).filter((row) => holds?.(vectorAt(world.atoms.x, row)) ?? true);
  }

  private gridOf({ box, dimension }: World, layers: Layers) {
    const [{ axis, origin, width }, { isReduced }] = [layers, this.options];
    checkNumber(axis, "the axis of the bins", { integer: true, min: 0, max: dimension - 1 });
    if (box.isTriclinic && !isReduced) throw new InputError("bins in a triclinic box need reduced units");
    const [lo, hi] = [layers.lo ?? (isReduced ? 0 : box.lo[axis]), layers.hi ?? (isReduced ? 1 : box.hi[axis])];
    const zero = typeof origin === "number" ? origin : { lower: lo, center: (lo + hi) / 2, upper: hi }[origin];
    // Rounding decides whether a sliver of the box gets a bin, so these are formed as in LAMMPS.
    const [below, above] = [lo, hi].map((bound) => zero + Math.trunc((bound - zero) * (1 / width)) * width);
    const [start, end] = [
      zero >= lo && below > lo ? below - width : below,
      zero < hi && above < hi ? above + width : above,
    ];
    return { start, count: Math.trunc((end - start) * (1 / width) + 0.5) };
  }
}
