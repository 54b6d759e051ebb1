// The mesh and the α that LAMMPS arrives at for PPPM of order 5 in an upright cell, as far as its output shows: a mesh
// that meets Deserno and Holm's estimate of the error, and then the α at which both halves of the sum err alike.
import { cellVolume } from "../core/cell.js";
import type { Vector3 } from "../core/vector.js";
import { fastFftSize } from "./fft.js";
import { alphaForAccuracy, type ChargesInCell, realSpaceError } from "./tuning.js";

/** The series in (hα)² of that estimate, for order 5. */
const SERIES = [1 / 23232, 7601 / 13628160, 143 / 69120, 517231 / 106536960, 106640677 / 11737571328];
const MOST_POINTS = 1024;

/** The next product of 2, 3 and 5. */
export function smoothSize(least: number): number {
  const size = fastFftSize(least);
  return size % 7 === 0 ? smoothSize(size + 1) : size;
}

/** Errors are as in tuning.ts. Gives nothing for a tilted cell, or where the estimates mean nothing. */
export function balancedPppm(
  system: ChargesInCell,
  cutoff: number,
  accuracy: number,
): { alpha: number; size: Vector3 } | undefined {
  const { cell, charges } = system;
  if (cell.xy || cell.xz || cell.yz || realSpaceError(system, 0, cutoff) < Math.E * accuracy) return undefined;
  const lengths = [cell.lx, cell.ly, cell.lz];
  const squares = (realSpaceError(system, 0, 1) / 2) * Math.sqrt(charges.length * cellVolume(cell));
  const axisError = (alpha: number, length: number, points: number) => {
    const x = (alpha * length) / points;
    const series = SERIES.reduce((total, term, m) => total + term * x ** (2 * m), 0);
    return (
      (squares * x ** 5 * Math.sqrt((alpha * length * Math.sqrt(2 * Math.PI) * series) / charges.length)) / length ** 2
    );
  };
  const guess = alphaForAccuracy(system, cutoff, accuracy);
  const [nx, ny, nz] = lengths.map((length) => {
    let points = 1;
    while (points < MOST_POINTS && axisError(guess, length, points) > accuracy) points++;
    return smoothSize(points + 1);
  });
  const size = [nx, ny, nz] as const;
  if (Math.max(...size) > MOST_POINTS) return undefined;
  let [low, high] = [guess / 2, 2 * guess];
  for (let step = 0; step < 60; step++) {
    const alpha = (low + high) / 2;
    const meshError = Math.hypot(...lengths.map((length, axis) => axisError(alpha, length, size[axis]))) / Math.sqrt(3);
    [low, high] = realSpaceError(system, alpha, cutoff) > meshError ? [alpha, high] : [low, alpha];
  }
  return { alpha: high, size };
}
