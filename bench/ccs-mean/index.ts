// The mean of 500 frames beside one frame, as whole commands on one thread: `npm run bench -- ccs-mean`.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { randomStream } from "../../src/core/random.js";
import { median } from "../../src/core/statistics.js";
import { readStructures, type Structure } from "../../src/index.js";
import { flatten } from "../../src/structure/structure.js";
import { COMMAND } from "../ccs/own-time.js";
import { inScratchFolder, timeProgram } from "../support/measure.js";

/** 46 atoms with its proton, and floppy. */
const SMILES = "CC(C)Cc1ccc(cc1)C(C)C(=O)NCCCN";
const FRAMES = 500;
const JITTER_A = 0.06;

function mobilis(...args: string[]) {
  const { seconds, stdout } = timeProgram(process.execPath, [COMMAND, ...args, "--json", "--threads", "1"]);
  return { seconds, rows: JSON.parse(stdout) as { folder: string }[] };
}

/** The conformers in turn, each a little shaken, and without charges. */
function framesText(conformers: readonly Structure[], count: number): string {
  const random = randomStream(1, "frames");
  const frames = Array.from({ length: count }, (_, frame) => {
    const { elements, positionsA } = conformers[frame % conformers.length];
    const xyz = Array.from(flatten(positionsA), (value) => (value + JITTER_A * (random.uniform() - 0.5)).toFixed(4));
    const atoms = elements.map((symbol, atom) => [symbol, ...xyz.slice(3 * atom, 3 * atom + 3)].join(" "));
    return [elements.length, "charge=1", ...atoms, ""].join("\n");
  });
  return frames.join("");
}

export async function run(): Promise<void> {
  await inScratchFolder(async (folder) => {
    const [predicted] = mobilis("predict", SMILES, "--level", "embedded", "--output", folder).rows;
    const conformers = await readStructures(join(folder, predicted.folder, "conformers.xyz"));
    const [one, many] = [1, FRAMES].map((count) => {
      writeFileSync(join(folder, `${count}.xyz`), framesText(conformers, count));
      return join(folder, `${count}.xyz`);
    });
    const runs = [1, 2, 3, 4, 5, 6, 7].map((seed) => ({
      single: mobilis("ccs", one, "--seed", `${seed}`),
      whole: mobilis("ccs", many, "--mean", "--seed", `${seed}`),
    }));
    const [single, whole] = [
      median(runs.map((run) => run.single.seconds)),
      median(runs.map((run) => run.whole.seconds)),
    ];
    console.log(`${conformers[0].elements.length} atoms, ${conformers.length} conformers, median of ${runs.length}`);
    console.log(
      `one frame ${single.toFixed(2)} s, the mean of ${FRAMES} ${whole.toFixed(2)} s: ${(whole / single).toFixed(1)} times`,
    );
  });
}
