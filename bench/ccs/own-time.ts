import { mean, standardDeviation } from "../../src/core/statistics.js";
import { type CrossSection, type CrossSectionOptions, crossSection, type Structure } from "../../src/index.js";

/** The mean over seeds, after a warm-up, since the number of trajectories varies with the seed. */
export async function ownTime(ion: Structure, options: CrossSectionOptions, seeds: number) {
  await crossSection(ion, { ...options, semPercent: 2 });
  const results: CrossSection[] = [];
  for (let seed = 1; seed <= seeds; seed++) results.push(await crossSection(ion, { ...options, seed }));
  const values = results.map(({ ccsA2 }) => ccsA2);
  const seconds = mean(results.map(({ computeSeconds }) => computeSeconds));
  const stated = mean(results.map(({ standardErrorA2 }) => standardErrorA2));
  const percent = (value: number) => ((100 * value) / mean(values)).toFixed(2);
  const summary =
    `${seconds.toFixed(4)} s on ${results[0].backend}: ${mean(values).toFixed(2)} Å², stated error ${percent(stated)} %, ` +
    `scatter ${percent(standardDeviation(values))} %, ${Math.round(mean(results.map(({ trajectories }) => trajectories)))} trajectories`;
  return { seconds, summary };
}

export function printRatio(peer: string, peerSeconds: number, ownSeconds: number): void {
  console.log(
    `  ${peer}: ${peerSeconds.toFixed(0)} s (extrapolated), ${Math.round(peerSeconds / ownSeconds)} times ours`,
  );
}
