import { InputError, quote } from "../core/errors.js";

export const MAX_ATOMS = 100_000_000;

export interface ColumnLayout {
  readonly width: number;
  readonly isInteger?: boolean;
  /** Set to zero before the forces of each step. */
  readonly isCleared?: boolean;
  /** No kernel changes it, so it need not be fetched from the native back end. */
  readonly isConstant?: boolean;
  /** What a new atom gets; 0 by default. */
  readonly initial?: number;
}

export type ColumnValues = Float64Array | Int32Array;

const BASE_COLUMNS: Readonly<Record<string, ColumnLayout>> = {
  id: { width: 1, isInteger: true, isConstant: true },
  type: { width: 1, isInteger: true, isConstant: true, initial: 1 },
  mask: { width: 1, isInteger: true, isConstant: true, initial: 1 },
  image: { width: 3, isInteger: true },
  x: { width: 3 },
  v: { width: 3 },
  f: { width: 3, isCleared: true },
  mass: { width: 1, isConstant: true },
  // Positions when the neighbour lists were last built.
  listedX: { width: 3 },
};

const allocate = ({ width, isInteger, initial = 0 }: ColumnLayout, rows: number): ColumnValues => {
  const values = new (isInteger ? Int32Array : Float64Array)(width * rows);
  return initial === 0 ? values : values.fill(initial);
};

function copyRows(from: ColumnValues, to: ColumnValues, width: number, order: ArrayLike<number>): void {
  // Stretches of neighbouring rows are copied at once.
  for (let start = 0, end = 1; start < order.length; start = end++) {
    while (end < order.length && order[end] === order[end - 1] + 1) end++;
    to.set(from.subarray(width * order[start], width * (order[start] + end - start)), width * start);
  }
}

/**
 * Per-atom columns by name, a row per atom, always in order of id. Vectors are laid out x, y, z, x, y, z, …
 * An array is good until the next step or the next change in the number of atoms.
 */
export class Atoms {
  count = 0;
  readonly layouts = new Map<string, ColumnLayout>();
  private readonly columns = new Map<string, ColumnValues>();
  private fetch?: (name: string) => ColumnValues;

  constructor() {
    for (const [name, layout] of Object.entries(BASE_COLUMNS)) this.declare(name, layout);
  }

  /** Adds a column unless it is there. It then follows the atoms everywhere, restart files included. */
  declare(name: string, layout: ColumnLayout): void {
    const present = this.layouts.get(name);
    if (present?.width === layout.width) return;
    this.layouts.set(name, layout);
    this.columns.set(name, allocate(layout, this.count));
  }

  has(name: string): boolean {
    return this.layouts.has(name);
  }

  column(name: string): ColumnValues {
    let values = this.columns.get(name);
    if (values) return values;
    if (!this.fetch || !this.has(name))
      throw new InputError(`these atoms have no ${quote(name)}; check the atom style`);
    values = this.fetch(name);
    this.columns.set(name, values);
    return values;
  }

  real(name: string): Float64Array {
    return this.column(name) as Float64Array;
  }

  integer(name: string): Int32Array {
    return this.column(name) as Int32Array;
  }

  get id(): Int32Array {
    return this.integer("id");
  }
  /** From 1. */
  get type(): Int32Array {
    return this.integer("type");
  }
  /** A bit for each group that the atom is in. */
  get mask(): Int32Array {
    return this.integer("mask");
  }
  /** How many times the atom has been wrapped along each edge. */
  get image(): Int32Array {
    return this.integer("image");
  }
  get x(): Float64Array {
    return this.real("x");
  }
  get v(): Float64Array {
    return this.real("v");
  }
  get f(): Float64Array {
    return this.real("f");
  }
  /** Per atom in every atom style. */
  get mass(): Float64Array {
    return this.real("mass");
  }

  get largestId(): number {
    return this.count > 0 ? this.id[this.count - 1] : 0;
  }

  /** The row of the atom with this id, or −1. */
  rowOf(id: number): number {
    const ids = this.id;
    if (ids[id - 1] === id) return id - 1;
    let [low, high] = [0, this.count - 1];
    while (low <= high) {
      const middle = (low + high) >>> 1;
      if (ids[middle] === id) return middle;
      if (ids[middle] < id) low = middle + 1;
      else high = middle - 1;
    }
    return -1;
  }

  /** Adds rows with the next ids and initial values. Returns the first of them. */
  grow(added: number): number {
    const [first, largestId] = [this.count, this.largestId];
    if (first + added > MAX_ATOMS)
      throw new InputError(`${first + added} atoms are more than the limit of ${MAX_ATOMS}`);
    for (const [name, layout] of this.layouts) {
      const values = allocate(layout, first + added);
      values.set(this.column(name));
      this.columns.set(name, values);
    }
    this.count += added;
    const { id } = this;
    for (let k = 0; k < added; k++) id[first + k] = largestId + 1 + k;
    return first;
  }

  /** Row k becomes the old row `order[k]`. The caller keeps the ids rising. */
  rearrange(order: ArrayLike<number>): void {
    for (const [name, layout] of this.layouts) {
      const values = allocate(layout, order.length);
      copyRows(this.column(name), values, layout.width, order);
      this.columns.set(name, values);
    }
    this.count = order.length;
  }

  /** The back end has moved on. Columns are fetched from it when they are next read. */
  invalidate(count: number, fetch: (name: string) => ColumnValues): void {
    for (const [name, { isConstant }] of this.layouts)
      if (!isConstant || count !== this.count) this.columns.delete(name);
    this.count = count;
    this.fetch = fetch;
  }

  /** Fetches what is left, before the back end closes. */
  settle(): void {
    for (const name of this.layouts.keys()) this.column(name);
    this.fetch = undefined;
  }
}
