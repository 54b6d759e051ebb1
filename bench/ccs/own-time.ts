import { mean, standardDeviation } from "../../src/core/statistics.js";
import { packagePath } from "../../src/host/package-info.js";
import { type CrossSection, type CrossSectionOptions, crossSection, type Structure } from "../../src/index.js";
import { timeProgram } from "../support/measure.js";

export const COMMAND = packagePath("dist", "src", "cli", "main.js");

/** The mean over seeds, since the number of trajectories varies with the seed. */
function summarize(results: readonly CrossSection[]) {
  const values = results.map(({ ccsA2 }) => ccsA2);
  const seconds = mean(results.map(({ computeSeconds }) => computeSeconds));
  const stated = mean(results.map(({ standardErrorA2 }) => standardErrorA2));
  const percent = (value: number) => ((100 * value) / mean(values)).toFixed(2);
  const summary =
    `${seconds.toFixed(4)} s on ${results[0].backend}: ${mean(values).toFixed(2)} Å², stated error ${percent(stated)} %, ` +
    `scatter ${percent(standardDeviation(values))} %, ${Math.round(mean(results.map(({ trajectories }) => trajectories)))} trajectories`;
  return { seconds, summary };
}

/** In this process, after a warm-up. */
export async function warmTime(ion: Structure, options: CrossSectionOptions, seeds: number) {
  await crossSection(ion, { ...options, semPercent: 2 });
  const results: CrossSection[] = [];
  for (let seed = 1; seed <= seeds; seed++) results.push(await crossSection(ion, { ...options, seed }));
  return summarize(results);
}

/** Each seed in a new process, as a user of the command meets it. */
export function freshTime(file: string, flags: readonly string[], seeds: number) {
  const results = Array.from({ length: seeds }, (_, seed) => {
    const { stdout } = timeProgram(process.execPath, [
      COMMAND,
      "ccs",
      file,
      ...flags,
      "--seed",
      `${seed + 1}`,
      "--json",
    ]);
    return (JSON.parse(stdout) as CrossSection[])[0];
  });
  return summarize(results);
}

export function printRatio(peer: string, peerSeconds: number, ownSeconds: number): void {
  console.log(
    `  ${peer}: ${peerSeconds.toFixed(0)} s (extrapolated), ${Math.round(peerSeconds / ownSeconds)} times ours`,
  );
}
