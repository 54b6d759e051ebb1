// From the files of an embedded-atom potential to the cubic pieces that the kernels read.
import { InputError } from "../../core/errors.js";
import { checkNumber } from "../../core/options.js";
import type { EamPotential } from "../../formats/lammps/eam-file.js";
import type { UnitsName } from "../units.js";

/** The digits that the potentials of the style `eam` were fitted with. */
const HARTREE_TIMES_BOHR = 27.2 * 0.529;
/** LAMMPS's, for a file in the other units. */
const KCAL_PER_MOL_PER_EV = 23.060549;
const MOST_PIECES = 2 ** 21;

/** One element of one file. */
export interface ElementChoice {
  readonly potential: EamPotential;
  readonly index: number;
}

/** A piece is the four powers of a cubic in the fraction of its interval. */
export interface EamTables {
  readonly cutoff: number;
  readonly isAlloy: boolean;
  readonly distanceStep: number;
  readonly pieceCount: number;
  /** For each ordered pair of elements and each interval: the density at the first, rφ, and in an alloy the density at the second. */
  readonly pieces: Float64Array;
  readonly densityStep: number;
  readonly embeddingCount: number;
  /** F(ρ) for each element. */
  readonly embedding: Float64Array;
  /** The density past which F goes on straight. */
  readonly straightFrom: number;
}

/** Hermite pieces with slopes from five points. The last stands for all that lies past the table. */
function writePieces(y: Float64Array, factor: number, into: Float64Array, start: number, stride: number): void {
  const last = y.length - 1;
  const slopes = y.map((_, k) => {
    if (k === 0 || k === last) return y[k || 1] - y[(k || 1) - 1];
    if (k === 1 || k === last - 1) return (y[k + 1] - y[k - 1]) / 2;
    return (y[k - 2] - y[k + 2] + 8 * (y[k + 1] - y[k - 1])) / 12;
  });
  for (let k = 0, at = start; k <= last; k++, at += stride) {
    into[at] = factor * y[k];
    into[at + 1] = factor * slopes[k];
    if (k === last) break;
    into[at + 2] = factor * (3 * (y[k + 1] - y[k]) - 2 * slopes[k] - slopes[k + 1]);
    into[at + 3] = factor * (slopes[k] + slopes[k + 1] - 2 * (y[k + 1] - y[k]));
  }
}

/** The cubic through the four nearest points, at steps that are `ratio` of the table's own. */
function resampled(y: Float64Array, ratio: number, length: number): Float64Array {
  return Float64Array.from({ length }, (_, n) => {
    const k = Math.max(1, Math.min(Math.floor(n * ratio), y.length - 3));
    const t = Math.min(n * ratio - k, 2);
    return (
      ((t * t - 1) * (t * y[k + 2] + 3 * (t - 2) * y[k]) -
        t * (t - 2) * ((t - 1) * y[k - 1] + 3 * (t + 1) * y[k + 1])) /
      6
    );
  });
}

function energyFactor({ units: own, file }: EamPotential, units: UnitsName): number {
  if (own === undefined || own === units) return 1;
  if (own === "metal" && units === "real") return KCAL_PER_MOL_PER_EV;
  if (own === "real" && units === "metal") return 1 / KCAL_PER_MOL_PER_EV;
  throw new InputError(`this potential is in ${own} units, and the simulation is in ${units} units`, { file, line: 1 });
}

/** Files of one element each are brought to the coarsest of their grids, which ends one step before the longest table. */
function joinSingles(files: readonly EamPotential[], units: UnitsName): EamPotential {
  const most = (of: (file: EamPotential) => number) => Math.max(...files.map(of));
  const [densityStep, distanceStep] = [most((file) => file.densityStep), most((file) => file.distanceStep)];
  const count = (steps: number) => checkNumber(Math.round(steps), "the number of points in a table", { min: 4 });
  const densityCount = count(most((file) => (file.elements[0].embedding.length - 1) * file.densityStep) / densityStep);
  const distanceCount = count(
    most((file) => (file.elements[0].pairs[0].length - 1) * file.distanceStep) / distanceStep,
  );
  const charges = files.map((file) =>
    resampled(file.elements[0].pairs[0], distanceStep / file.distanceStep, distanceCount).map(
      (charge) => charge * Math.sqrt(energyFactor(file, units)),
    ),
  );
  const elements = files.map((file, own) => {
    const [{ embedding, densities, ...rest }, factor] = [file.elements[0], energyFactor(file, units)];
    const density = resampled(densities[0], distanceStep / file.distanceStep, distanceCount);
    return {
      ...rest,
      embedding: resampled(embedding, densityStep / file.densityStep, densityCount).map((energy) => energy * factor),
      densities: files.map(() => density),
      pairs: charges.slice(0, own + 1).map((other) => other.map((z, k) => HARTREE_TIMES_BOHR * z * charges[own][k])),
    };
  });
  return { ...files[0], units, densityStep, distanceStep, cutoff: most((file) => file.cutoff), elements };
}

/** The choices are either whole files of the style `eam`, or elements of one other file. */
export function tabulate(choices: readonly ElementChoice[], units: UnitsName): EamTables {
  const files = choices.map(({ potential }) => potential);
  const areSingles = files[0].style === "eam";
  const potential = areSingles ? joinSingles(files, units) : files[0];
  const { elements, densityStep, distanceStep, cutoff } = potential;
  const indices = choices.map(({ index }, k) => (areSingles ? k : index));
  const [embeddingCount, pieceCount] = [elements[0].embedding.length, elements[0].pairs[0].length];
  const [isAlloy, factor] = [indices.length > 1, energyFactor(potential, units)];
  const total = checkNumber(indices.length ** 2 * pieceCount, "the number of points in all tables", {
    max: MOST_PIECES,
  });
  const stride = isAlloy ? 12 : 8;
  const [pieces, embedding] = [new Float64Array(stride * total), new Float64Array(4 * indices.length * embeddingCount)];
  for (const [row, a] of indices.entries()) {
    writePieces(elements[a].embedding, factor, embedding, 4 * row * embeddingCount, 4);
    for (const [column, b] of indices.entries()) {
      const start = stride * pieceCount * (row * indices.length + column);
      writePieces(elements[b].densities[a], 1, pieces, start, stride);
      writePieces(elements[Math.max(a, b)].pairs[Math.min(a, b)], factor, pieces, start + 4, stride);
      if (isAlloy) writePieces(elements[a].densities[b], 1, pieces, start + 8, stride);
    }
  }
  const straightFrom = Math.max(...files.map((file) => (file.elements[0].embedding.length - 1) * file.densityStep));
  return { cutoff, isAlloy, distanceStep, pieceCount, pieces, densityStep, embeddingCount, embedding, straightFrom };
}
