// Ethanol in 500 waters beside ERmod; and, with the argument `mesh`, the reciprocal sum alone.
import {
  appendFileSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join, resolve } from "node:path";
import { gunzipSync } from "node:zlib";
import { packagePath } from "../../src/core/package-info.js";
import { mean, standardDeviation, sum } from "../../src/core/statistics.js";
import { energyDistributions, solvationFreeEnergy } from "../../src/solvation/index.js";
import { inScratchFolder, peakMegabytes, REPORT_MEMORY, setting, timeProgram } from "../support/measure.js";
import { timeMeshes } from "./mesh.js";

const INSERTIONS_PER_FRAME = 1000;
const SOLUTION_FRAMES = 2500;

/** A fresh copy of the calculation. The solution's frames repeat if more are asked for than it has. */
function prepare(data: string, folder: string, frames: { soln: number; refs: number }, keepsResults = false): void {
  rmSync(folder, { recursive: true, force: true });
  for (const side of ["soln", "refs"] as const) {
    mkdirSync(join(folder, side), { recursive: true });
    for (const name of readdirSync(join(data, side)).filter((name) => keepsResults || /^(M|Slt|param)/.test(name))) {
      const bytes = readFileSync(join(data, side, name));
      const content =
        name === "MDinfo"
          ? String(bytes).replace(/\d+/, `${frames[side]}`)
          : name.endsWith(".gz")
            ? gunzipSync(bytes)
            : bytes;
      writeFileSync(join(folder, side, name.replace(/\.gz$/, "")), content);
    }
  }
  const solution = readFileSync(join(data, "solution.xtc"));
  // Piece by piece, since a child's peak memory counts that of this process.
  for (let done = 0; done < frames.soln; done += SOLUTION_FRAMES)
    appendFileSync(join(folder, "solution.xtc"), solution);
  symlinkSync(join(folder, "solution.xtc"), join(folder, "soln", "HISTORY"));
  symlinkSync(join(data, "solvent.xtc"), join(folder, "refs", "HISTORY"));
  symlinkSync(join(data, "solute.xtc"), join(folder, "refs", "SltConf"));
  cpSync(join(data, "parameters_fe"), join(folder, "parameters_fe"));
}

/** The whole command, start-up and files included. */
function timeOwn(...args: string[]) {
  const { seconds, stderr } = timeProgram(process.execPath, [
    ...REPORT_MEMORY,
    packagePath("dist", "src", "cli", "main.js"),
    "solvation",
    ...args,
  ]);
  return { seconds, text: `${seconds.toFixed(2)} s, ${peakMegabytes(stderr).toFixed(0)} MB` };
}

function compareSpeed(data: string, folder: string): void {
  const peer = setting("MOBILIS_PEER_ERMOD", "ERmod, the folder with erdst and slvfe,");
  const beside = (program: string, side: string, work: number, ownRate: number) => {
    if (!peer) return;
    const { seconds } = timeProgram(join(resolve(peer), program), [], {
      cwd: join(folder, side),
      env: { ...process.env, OPENBLAS_NUM_THREADS: "1" },
    });
    console.log(
      `  ERmod: ${work} in ${seconds.toFixed(2)} s; we are ${(ownRate / (work / seconds)).toFixed(1)} times as fast`,
    );
  };
  const distributions = (side: "soln" | "refs", frames: number, threads: number) => {
    prepare(data, folder, { soln: SOLUTION_FRAMES, refs: 4, [side]: frames });
    const { seconds, text } = timeOwn("distributions", join(folder, side), "--threads", `${threads}`);
    const samples = side === "refs" ? frames * INSERTIONS_PER_FRAME : frames;
    console.log(
      `${side}, ${samples} samples, ${threads} thread(s): ${text}, ${(samples / seconds).toFixed(0)} a second`,
    );
    prepare(data, folder, { soln: SOLUTION_FRAMES, refs: 4 });
    return samples / seconds;
  };
  distributions("refs", 20, 1);
  const insertions = distributions("refs", 200, 1);
  beside("erdst", "refs", 4 * INSERTIONS_PER_FRAME, insertions);
  console.log(`  ${(distributions("refs", 200, 2) / insertions).toFixed(2)} times one thread`);
  beside("erdst", "soln", SOLUTION_FRAMES, distributions("soln", SOLUTION_FRAMES, 1));
  const frames = distributions("soln", 10 * SOLUTION_FRAMES, 1);
  console.log(`  ${(distributions("soln", 10 * SOLUTION_FRAMES, 2) / frames).toFixed(2)} times one thread`);
  prepare(data, folder, { soln: SOLUTION_FRAMES, refs: 200 }, true);
  const { seconds, text } = timeOwn("free-energy", folder);
  console.log(`free-energy: ${text}`);
  beside("slvfe", "", 1, 1 / seconds);
}

/** Whether insertions that share a pose scatter more from seed to seed than independent ones. */
async function compareScatter(data: string, folder: string, seeds: number): Promise<void> {
  prepare(data, folder, { soln: SOLUTION_FRAMES, refs: 20 }, true);
  writeFileSync(join(folder, "parameters_fe"), "&fevars inptemp = 298.15, numprm = 3 /\n");
  for (const independentInsertions of [false, true]) {
    const values: number[] = [];
    const histograms: (readonly number[])[] = [];
    for (let seed = 1; seed <= seeds; seed++) {
      await energyDistributions(join(folder, "refs"), { seed, independentInsertions });
      const { freeEnergyKcalPerMol, distributions } = await solvationFreeEnergy(folder);
      values.push(freeEnergyKcalPerMol);
      histograms.push(distributions[0].referenceCounts);
    }
    const noise = sum(histograms[0].map((_, bin) => standardDeviation(histograms.map((counts) => counts[bin]))));
    const summary = `${mean(values).toFixed(3)} kcal/mol, standard deviation ${standardDeviation(values).toFixed(3)}; that of the bins, summed, ${noise.toFixed(3)}`;
    console.log(
      `${seeds} seeds of 20,000 ${independentInsertions ? "independent insertions" : "insertions, 8 to a pose"}: ${summary}`,
    );
  }
}

export async function run([part, seeds = "20"]: string[]): Promise<void> {
  if (part === "mesh") return timeMeshes();
  const root = setting("MOBILIS_REFERENCE_DIR", "ethanol");
  if (!root) return;
  const data = resolve(root, "public", "ermod", "ethanol");
  await inScratchFolder((scratch) => {
    const folder = join(scratch, "ethanol");
    return part === "scatter" ? compareScatter(data, folder, Number(seeds)) : compareSpeed(data, folder);
  });
}
