// Any law as cubic pieces, evenly in r², so that the kernels need no square root.
import { InputError } from "../core/errors.js";
import { cubicAt, hermite, resample, splineSlopes } from "./cubic.js";
import type { PairLaw } from "./law.js";

export const PIECE_LENGTH = 8;

/** From `from` to `cutoff`. Each piece has four powers of the energy and four of F/r, in t from 0 to 1. */
export interface Pieces {
  readonly from: number;
  readonly cutoff: number;
  readonly powers: Float64Array;
}

/** Energies and forces, −dE/dr, at rising distances. */
export interface PairTable {
  readonly r: readonly number[];
  readonly energy: readonly number[];
  readonly force: readonly number[];
  /** dF/dr at the two ends; by default that of the first and of the last interval. */
  readonly forceSlopes?: readonly [number, number];
}

export const INTERPOLATIONS = ["lookup", "linear", "spline"] as const;
export type Interpolation = (typeof INTERPOLATIONS)[number];

/** `pieces` gives those of all tables, one after another. Closer than its table begins, a pair has no value. */
export function tableLaw(pieces: () => Float64Array): PairLaw<"from" | "first" | "count"> {
  return {
    name: "table",
    coefficients: { from: {}, first: {}, count: {} },
    termCount: 5,
    linearTerms: 1,
    pieces,
    terms: ({ from, first, count, cutoff = 0 }) => [1, from ** 2, count / (cutoff ** 2 - from ** 2), first, count - 1],
    evaluate(r, terms, at) {
      const along = (r * r - terms[at + 1]) * terms[at + 2];
      if (along < 0) return [Number.NaN, Number.NaN];
      const whole = Math.min(Math.floor(along), terms[at + 4]);
      const [start, t] = [PIECE_LENGTH * (terms[at + 3] + whole), along - whole];
      return [terms[at] * cubicAt(pieces(), start, t), -terms[at] * r * cubicAt(pieces(), start + 4, t)];
    },
  };
}

/** As LAMMPS does it: splines through the rows give `points` values, which are then joined in the way asked for. */
export function piecesOfTable(table: PairTable, cutoff: number, how: Interpolation, points: number): Pieces {
  const { r, energy, force } = table;
  const [from, last] = [r[0], r.length - 1];
  const step = (cutoff ** 2 - from ** 2) / (points - 1);
  const squares = Array.from({ length: points }, (_, k) => from ** 2 + (how === "lookup" ? k + 0.5 : k) * step);
  const places = squares.map(Math.sqrt);
  const chord = (k: number) => (force[k + 1] - force[k]) / (r[k + 1] - r[k]);
  const ends = table.forceSlopes ?? [chord(0), chord(last - 1)];
  const energies = resample(r, energy, [-force[0], -force[last]], places);
  const pulls = resample(r, force, ends, places).map((value, k) => value / places[k]);
  const end = points - 1;
  // The slope of F/r by r² at an end, which without `forceSlopes` is a secant over a tenth of an interval.
  const pullSlope = (k: number, inward: number, given?: number) => {
    if (given !== undefined) return (given - pulls[k]) / (2 * squares[k]);
    const near = Math.sqrt(squares[k] + inward);
    return (resample(r, force, ends, [near])[0] / near - pulls[k]) / inward;
  };
  const joined = (values: number[], first: number, final: number) => {
    const slopes = splineSlopes(squares, values, first, final);
    return (k: number) => {
      if (how !== "spline") return [values[k], how === "linear" ? values[k + 1] - values[k] : 0, 0, 0];
      return hermite(values[k], values[k + 1], slopes[k] * step, slopes[k + 1] * step);
    };
  };
  const ofEnergy = joined(energies, -pulls[0] / 2, -pulls[end] / 2);
  const ofPull = joined(
    pulls,
    pullSlope(0, step / 10, table.forceSlopes?.[0]),
    pullSlope(end, -step / 10, cutoff === r[last] ? table.forceSlopes?.[1] : undefined),
  );
  const powers = new Float64Array(PIECE_LENGTH * end);
  for (let k = 0; k < end; k++) powers.set([...ofEnergy(k), ...ofPull(k)], PIECE_LENGTH * k);
  return { from, cutoff, powers };
}

const [LEAST_PIECES, MOST_PIECES] = [256, 2 ** 16];
const TOLERANCE = 1e-8;
/** A slope that is not the energy's own is a mistake, which no number of pieces hides. */
const MISMATCH = 1e-4;

/** Halves the pieces until each is within 1e-8 of the law, relative to its values there or to their median size. */
export function piecesOfLaw(law: (r: number) => readonly [number, number], from: number, cutoff: number): Pieces {
  for (let count = LEAST_PIECES; ; count *= 2) {
    const step = (cutoff ** 2 - from ** 2) / count;
    // Six samples a piece: the even ones make it, and the odd ones test it.
    const samples = Array.from({ length: 6 * count + 1 }, (_, k) => {
      const r = Math.min(cutoff, Math.sqrt(from ** 2 + (k * step) / 6));
      const [energy, slope] = law(r);
      if (!Number.isFinite(energy + slope)) throw new InputError(`the pair law is not finite at r = ${r}`);
      return [energy, -slope / r];
    });
    const usual = [0, 1].map((which) => {
      const sizes = Float64Array.from(samples, (sample) => Math.abs(sample[which])).sort();
      return Math.max(sizes[3 * count], 1e-9 * sizes[6 * count], Number.MIN_VALUE);
    });
    const powers = new Float64Array(PIECE_LENGTH * count);
    let worst = { error: 0, at: 0 };
    for (let piece = 0; piece < count; piece++) {
      const own = samples.slice(6 * piece, 6 * piece + 7);
      const through = (which: number) => {
        const [a, b, c, d] = [0, 2, 4, 6].map((k) => own[k][which]);
        return hermite(a, d, -5.5 * a + 9 * b - 4.5 * c + d, 5.5 * d - 9 * c + 4.5 * b - a);
      };
      powers.set([...through(0), ...through(1)], PIECE_LENGTH * piece);
      for (const which of [0, 1]) {
        for (const k of [1, 3, 5]) {
          const found = cubicAt(powers, PIECE_LENGTH * piece + 4 * which, k / 6);
          const error = Math.abs(found - own[k][which]) / (Math.abs(own[k][which]) + usual[which]);
          if (error > worst.error) worst = { error, at: piece };
        }
      }
    }
    const place = (piece: number) => Math.sqrt(from ** 2 + piece * step).toPrecision(4);
    if (worst.error > TOLERANCE) {
      if (count < MOST_PIECES) continue;
      throw new InputError(`the pair law is not smooth enough near r = ${place(worst.at)}; begin it farther out`);
    }
    for (let piece = 0; piece < count; piece++) {
      const [a, b, c] = [0, 3, 6].map((k) => samples[6 * piece + k]);
      const [pull, fall] = [(a[1] + 4 * b[1] + c[1]) / 6, (2 * (a[0] - c[0])) / step];
      if (Math.abs(pull - fall) > MISMATCH * (Math.abs(pull) + usual[1]) + (1e-13 * Math.abs(a[0])) / step)
        throw new InputError(`the slope of the pair law is not that of its energy at r = ${place(piece)}`);
    }
    return { from, cutoff, powers };
  }
}
