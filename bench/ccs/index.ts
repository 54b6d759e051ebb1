// Small ions: the time to a standard error of 0.35 %, beside MobCal-MPI and HPCCS.
import { join } from "node:path";
import { median } from "../../src/core/statistics.js";
import { packagePath } from "../../src/host/package-info.js";
import { readStructures, type Structure } from "../../src/index.js";
import { peakMegabytes, REPORT_MEMORY, setting, timeProgram } from "../support/measure.js";
import { COMMAND, freshTime, printRatio, warmTime } from "./own-time.js";
import { hpccsSeconds, mobcalSeconds } from "./peers.js";

const SEEDS = 20;
const CAFFEINE = packagePath("examples", "caffeine.xyz");

async function compareThreads(ion: Structure, backend: "native" | "wasm", seeds: number): Promise<void> {
  const one = await warmTime(ion, { backend, threads: 1 }, seeds);
  const two = await warmTime(ion, { backend, threads: 2 }, seeds);
  console.log(`  warm, one thread: ${one.summary}`);
  console.log(`    two threads: ${two.seconds.toFixed(4)} s, ${(one.seconds / two.seconds).toFixed(2)} times faster`);
}

function wholeCommand(): void {
  const pairs = Array.from({ length: 15 }, () => ({
    ours: timeProgram(process.execPath, [...REPORT_MEMORY, COMMAND, "ccs", CAFFEINE]),
    bare: timeProgram(process.execPath, [...REPORT_MEMORY, "-e", ""]),
  }));
  const [ours, bare] = [median(pairs.map(({ ours }) => ours.seconds)), median(pairs.map(({ bare }) => bare.seconds))];
  const megabytes = peakMegabytes(pairs[0].ours.stderr).toFixed(0);
  console.log(
    `  whole command: ${ours.toFixed(3)} s, ${(ours - bare).toFixed(3)} s more than a bare Node, ${megabytes} MB`,
  );
}

export async function run(): Promise<void> {
  const [caffeine] = await readStructures(CAFFEINE);
  const fresh = freshTime(CAFFEINE, ["--threads", "1"], SEEDS);
  console.log(`Caffeine, N2, mmff94\n  fresh process, one thread: ${fresh.summary}`);
  const mobcal = setting("MOBILIS_PEER_MOBCAL", "MobCal-MPI");
  if (mobcal) printRatio("MobCal-MPI", await mobcalSeconds(mobcal, caffeine, 1), fresh.seconds);
  wholeCommand();
  await compareThreads(caffeine, "native", SEEDS);
  await compareThreads(caffeine, "wasm", 8);

  const sample = { threads: 1, velocities: 8, impacts: 64, maxCycles: 8 };
  const js = await warmTime(caffeine, { ...sample, backend: "js" }, 2);
  for (const backend of ["wasm", "gpu"] as const) {
    const { seconds } = await warmTime(caffeine, { ...sample, backend }, 2);
    console.log(`  ${backend}, on the same 4,096 shots: ${(js.seconds / seconds).toFixed(1)} times as fast as js`);
  }

  const data = setting("MOBILIS_REFERENCE_DIR", "acetylcholine");
  if (!data) return;
  const file = join(data, "public/ccs-large/acetylcholine.xyz");
  const helium = freshTime(file, ["--threads", "1", "--gas", "He", "--model", "lj-1996"], SEEDS);
  console.log(`Acetylcholine, He, lj-1996\n  fresh process, one thread: ${helium.summary}`);
  const hpccs = setting("MOBILIS_PEER_HPCCS", "HPCCS");
  if (hpccs) printRatio("HPCCS", await hpccsSeconds(hpccs, (await readStructures(file))[0]), helium.seconds);
}
