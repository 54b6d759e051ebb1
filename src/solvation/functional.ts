// The functional of Matubayasi and Nakahara, J. Chem. Phys. 117, 3605 (2002) and 119, 9686 (2003).
import { ComputeError } from "../core/errors.js";
import type { CoarseMesh } from "./coarse-mesh.js";
import type { FreeEnergySettings } from "./fevars.js";
import type { LinearResponse } from "./linear-response.js";

interface Bin {
  readonly index: number;
  readonly energy: number;
  readonly solution: number;
  readonly reference: number;
}

/** ω: the part of the potential of mean force that comes through other solvent molecules. */
const indirectPotential = ({ energy, solution, reference }: Bin, kT: number) =>
  -kT * Math.log(solution / reference) - energy;

/** ω where a bin has too few counts: the value there of a weighted straight line through the bins that have enough. */
function extrapolated(bin: Bin, valid: readonly Bin[], kT: number, copiesNearest: boolean): number {
  if (valid.length === 0) throw new ComputeError("the solution and the insertions fill no bin in common; sample more");
  const nearestBy = (distance: (other: Bin) => number) => valid.reduce((a, b) => (distance(b) < distance(a) ? b : a));
  if (copiesNearest)
    return indirectPotential(
      nearestBy(({ index }) => Math.abs(index - bin.index)),
      kT,
    );
  const gap = ({ energy }: Bin) => Math.abs(energy - bin.energy);
  const leastGap = gap(nearestBy(gap));
  const points = valid.map((other) => ({
    x: other.energy,
    y: indirectPotential(other, kT),
    weight:
      (Math.exp((leastGap - gap(other)) / kT) * other.solution * other.reference) / (other.solution + other.reference),
  }));
  const total = (of: (point: { x: number; y: number }) => number) =>
    points.reduce((all, point) => all + point.weight * of(point), 0);
  const [meanX, meanY] = [total(({ x }) => x) / total(() => 1), total(({ y }) => y) / total(() => 1)];
  const spread = total(({ x }) => (x - meanX) ** 2);
  const hasSlope = spread > 1e-20 * total(() => 1);
  return meanY + (hasSlope ? (total(({ x, y }) => (x - meanX) * (y - meanY)) / spread) * (bin.energy - meanX) : 0);
}

/** The closures' integrals over the coupling, F(βω) and F⁰(βσ): Percus–Yevick where x < 0, and otherwise HNC. */
function closures(x: number, x0: number, kT: number, { functional, threshold }: FreeEnergySettings): [number, number] {
  if (functional === "none") return [0, 0];
  if (functional === "hnc") return [x / 2, x0 / 2];
  if (functional === "thnc") return [x / 2, kT * x0 < threshold ? 0 : x0 / 2];
  const NEARLY_ZERO = -1e-7;
  return [
    x < NEARLY_ZERO ? 1 + x + x / Math.expm1(-x) : x / 2,
    x0 < NEARLY_ZERO ? 1 + (1 / x0 - 1) * Math.log1p(-x0) : x0 / 2,
  ];
}

export interface FunctionalInput {
  readonly mesh: CoarseMesh;
  readonly solution: Float64Array;
  readonly response: LinearResponse;
  /** The least positive counts on the fine mesh, in solution and at insertion: about one molecule in one sample. */
  readonly units: readonly [number, number];
  readonly kT: number;
}

/** Each bin's part of the free energy, besides its part of the mean energy. */
export function functionalTerms(
  { mesh, solution, response, units, kT }: FunctionalInput,
  settings: FreeEnergySettings,
): Float64Array {
  const { validCounts, ignoredCounts } = settings;
  const sigma = response.potentialFor(solution, kT);
  const bins = Array.from(mesh.coordinates, (energy, index) => ({
    index,
    energy,
    solution: solution[index],
    reference: response.counts[index],
  }));
  const isValid = (bin: Bin) =>
    Math.round(bin.solution / units[0]) >= validCounts[0] && Math.round(bin.reference / units[1]) >= validCounts[1];
  const terms = new Float64Array(bins.length);
  for (const { begin, end } of mesh.species) {
    const valid = bins.slice(begin, end).filter(isValid);
    for (const bin of bins.slice(begin, end)) {
      const { index, energy, solution: rho, reference: rho0 } = bin;
      if (rho <= ignoredCounts[0] * units[0] && rho0 <= ignoredCounts[1] * units[1]) continue;
      const omega = isValid(bin)
        ? indirectPotential(bin, kT)
        : rho === 0
          ? 0
          : extrapolated(bin, valid, kT, settings.copiesNearestBin);
      const share = rho >= rho0 ? 1 : 1 - ((rho - rho0) / (rho + rho0)) ** 2;
      const [f, f0] = closures(omega / kT, sigma[index] / kT, kT, settings);
      terms[index] = -kT * (rho - rho0) - (omega + energy) * rho + kT * (rho - rho0) * (share * f + (1 - share) * f0);
    }
  }
  return terms;
}
