// Measurements that a fit would absorb in silence, though they are more likely mistakes.
import { quote } from "../core/errors.js";
import { median } from "../core/statistics.js";
import type { Observation } from "./fit.js";

/** The published model is within a few percent of a typical ion in N2. Small ions are a third smaller or more in He. */
const WIDEST_COMMON_RATIO = 1.2;
const WIDEST_SINGLE_RATIO = 1.3;
const MOST_NAMED = 5;

const exceeds = (ratio: number, limit: number) => ratio > limit || ratio < 1 / limit;

/** From the residuals of the published model, before anything is fitted. */
export function doubtsAboutScale(observations: readonly Pick<Observation, "residual">[]): string[] {
  const ratio = Math.exp(-median(observations.map(({ residual }) => residual)));
  if (!exceeds(ratio, WIDEST_COMMON_RATIO)) return [];
  const size = `the measurements are typically ${ratio.toFixed(2)} times what the published model gives`;
  return [`${size}; a calibration needs cross sections in N2, in Å², near 298 K`];
}

/** Each ratio is a cross-validated prediction over its measurement. */
export function doubtsAboutRows(
  measured: readonly { readonly smiles: string; readonly ccsA2: number }[],
  ratios: readonly number[],
): string[] {
  const far = measured.flatMap(({ smiles, ccsA2 }, row) =>
    exceeds(ratios[row], WIDEST_SINGLE_RATIO)
      ? [`${quote(smiles)} (${ccsA2} Å², predicted ${(ratios[row] * ccsA2).toFixed(0)})`]
      : [],
  );
  if (far.length === 0) return [];
  const rest = far.length > MOST_NAMED ? `, and ${far.length - MOST_NAMED} more` : "";
  return [
    `check these measurements, which are far off and pull the fit: ${far.slice(0, MOST_NAMED).join(", ")}${rest}`,
  ];
}

/** In nitrogen, a singly charged ion of 100 to 1,500 u has within 15 % or so of this CCS in Å². */
const typicalCcsA2 = (massU: number) => 40 + 2.9 * massU ** (2 / 3);

/** For a fit that has no physics to compare with. */
export function doubtsAboutSizes(measured: readonly { readonly massU: number; readonly ccsA2: number }[]): string[] {
  const ratio = median(measured.map(({ massU, ccsA2 }) => ccsA2 / typicalCcsA2(massU)));
  if (!exceeds(ratio, WIDEST_SINGLE_RATIO)) return [];
  return [
    `the measurements are typically ${ratio.toFixed(2)} times those of ions of their mass; a model needs N2, and Å²`,
  ];
}
