import { InputError } from "../../core/errors.js";
import { checkChoice, checkKeys, checkNumber } from "../../core/options.js";
import {
  INTERPOLATIONS,
  type Interpolation,
  type PairTable,
  PIECE_LENGTH,
  type Pieces,
  piecesOfLaw,
  piecesOfTable,
  tableLaw,
} from "../../pair-laws/table.js";
import { LawForces } from "./law-forces.js";

export const MOST_TABLE_POINTS = 1_000_000;
/** Single precision counts pieces exactly up to here. */
const MOST_PIECES = 2 ** 24;

/** A pair law of your own, in the simulation's units. It must be smooth from `from` to `cutoff`. */
export interface OwnPairLaw {
  /** The least distance that two atoms may reach. Closer than that, the run stops. */
  readonly from: number;
  readonly cutoff: number;
  /** E and dE/dr. It is called only when the law is set. */
  energyAndSlope(r: number): readonly [number, number];
}

/** How the rows of a table become the kernels' own, which are evenly spaced in r². */
export interface TableOptions {
  /** By default the last distance of the table. */
  readonly cutoff?: number;
  /** `spline` by default. */
  readonly interpolation?: Interpolation;
  /** 2000 by default. */
  readonly points?: number;
}

/** Pair forces from tables, or from laws of your own, on any back end. Every pair of types must be given one. */
export class TablePair extends LawForces<"from" | "first" | "count"> {
  private readonly store: { all: Float64Array };
  private readonly known = new Map<
    object,
    Map<string, { from: number; first: number; count: number; cutoff: number }>
  >();

  constructor() {
    const store = { all: new Float64Array() };
    super(
      tableLaw(() => store.all),
      { cutoff: 1 },
    );
    this.store = store;
  }

  setLaw(i: number, j: number, law: OwnPairLaw): this {
    const from = checkNumber(law.from, "the least distance", { above: 0 });
    const cutoff = checkNumber(law.cutoff, "the cutoff", { above: from });
    return this.place(i, j, law, [from, cutoff], () => piecesOfLaw((r) => law.energyAndSlope(r), from, cutoff));
  }

  setTable(i: number, j: number, table: PairTable, options: TableOptions = {}): this {
    checkKeys(options, "table option", ["cutoff", "interpolation", "points"]);
    const { r, energy, force } = table;
    const how = checkChoice(options.interpolation ?? "spline", "the interpolation", INTERPOLATIONS);
    const points = checkNumber(options.points ?? 2000, "the number of points", {
      integer: true,
      min: 2,
      max: MOST_TABLE_POINTS,
    });
    return this.place(i, j, table, [how, points, options.cutoff], () => {
      const isSound = r.every((own, k) => own > (r[k - 1] ?? 0) && Number.isFinite(own + energy[k] + force[k]));
      if (r.length < 2 || !isSound)
        throw new InputError("a table needs two or more rising, positive distances, each with an energy and a force");
      const last = r[r.length - 1];
      const cutoff = checkNumber(options.cutoff ?? last, "the cutoff of this table", { above: r[0], max: last });
      return piecesOfTable(table, cutoff, how, points);
    });
  }

  override dataCoefficients(): undefined {
    return undefined;
  }

  explain(kind: string): string | undefined {
    return kind === "force" ? "the force is not finite; two atoms may be closer than their table begins" : undefined;
  }

  /** Pairs of types that are given the same object share its pieces. */
  private place(i: number, j: number, source: object, choices: unknown[], make: () => Pieces): this {
    const byChoice = this.known.get(source) ?? new Map();
    if (!byChoice.has(choices.join())) {
      const [{ from, cutoff, powers }, { all }] = [make(), this.store];
      const [first, count] = [all.length / PIECE_LENGTH, powers.length / PIECE_LENGTH];
      checkNumber(first + count, "the number of points in all tables", { max: MOST_PIECES });
      this.store.all = new Float64Array(all.length + powers.length);
      this.store.all.set(all);
      this.store.all.set(powers, all.length);
      this.known.set(source, byChoice.set(choices.join(), { from, first, count, cutoff }));
    }
    this.set(i, j, byChoice.get(choices.join()));
    return this;
  }
}
