// Large ions on one thread: proteins beside MassCCS, and time and memory against size.
// `npm run bench -- ccs-large [proteins|scaling|all] [plot.svg]`
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createStructure, readStructures, type Structure, writeStructures } from "../../src/index.js";
import { plotSvg } from "../../src/report/plot.js";
import { flatten } from "../../src/structure/structure.js";
import { COMMAND, freshTime, printRatio } from "../ccs/own-time.js";
import { massccsSeconds } from "../ccs/peers.js";
import { inScratchFolder, peakMegabytes, REPORT_MEMORY, setting, timeProgram } from "../support/measure.js";

/** With the number of MassCCS's trajectories that takes it several seconds. */
const PROTEINS = [
  ["ubiquitin-4.pqr", "He", 12_000],
  ["ubiquitin-4.pqr", "N2", 2000],
  ["acetylcholinesterase.pqr.gz", "He", 6000],
  ["acetylcholinesterase.pqr.gz", "N2", 800],
] as const;

async function proteins(folder: string): Promise<void> {
  const massccs = setting("MOBILIS_PEER_MASSCCS", "MassCCS");
  for (const [file, gas, probes] of PROTEINS) {
    const [ion] = await readStructures(join(folder, file));
    const own = freshTime(join(folder, file), ["--threads", "1", "--gas", gas, "--model", "lj-rotor"], 6);
    console.log(`${file}, ${ion.elements.length} atoms, ${gas}\n  ${own.summary}`);
    if (massccs) printRatio("MassCCS", await massccsSeconds(massccs, ion, gas, probes), own.seconds);
  }
}

/** Copies of a protein on a cubic lattice, nearly touching. */
function cluster(unit: Structure, side: number): Structure {
  const xyz = flatten(unit.positionsA);
  const spacing = [0, 1, 2].map((axis) => {
    const values = xyz.filter((_, index) => index % 3 === axis);
    return Math.max(...values) - Math.min(...values) + 1;
  });
  const copies = Array.from({ length: side ** 3 }, (_, copy) => [
    copy % side,
    Math.floor(copy / side) % side,
    Math.floor(copy / side ** 2),
  ]);
  return createStructure({
    elements: copies.flatMap(() => unit.elements),
    positionsA: copies.flatMap((cell) => [...xyz.map((value, index) => value + cell[index % 3] * spacing[index % 3])]),
    // A charge that grows as the square root of the mass, as in electrospray.
    partialCharges: copies.flatMap(() => [
      ...flatten(unit.partialCharges ?? unit.positionsA).map(
        (q) => q - (4 - Math.round(4 * side ** 1.5) / side ** 3) / unit.elements.length,
      ),
    ]),
  });
}

function wholeCommand(file: string) {
  const command = [COMMAND, "ccs", file, "--gas", "He", "--threads", "1", "--json"];
  const { seconds, stdout, stderr } = timeProgram(process.execPath, [...REPORT_MEMORY, ...command]);
  const [{ ccsA2, failedTrajectories }] = JSON.parse(stdout);
  const megabytes = peakMegabytes(stderr);
  return {
    seconds,
    megabytes,
    summary: `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB, ${ccsA2.toFixed(0)} Å², ${failedTrajectories} failed`,
  };
}

async function scaling(folder: string, plotFile?: string): Promise<void> {
  console.log(
    `The whole command in He\n  capsid, 63660 atoms: ${wholeCommand(join(folder, "capsid-5cvz.xyz.gz")).summary}`,
  );
  const [ubiquitin] = await readStructures(join(folder, "ubiquitin-4.pqr"));
  const points: { atoms: number; seconds: number; megabytes: number }[] = [];
  for (const side of [1, 2, 4, 6, 9]) {
    const ion = cluster(ubiquitin, side);
    const measured = await inScratchFolder(async (scratch) => {
      await writeStructures(join(scratch, "cluster.xyz"), [ion]);
      return wholeCommand(join(scratch, "cluster.xyz"));
    });
    console.log(`  ${side ** 3} ubiquitins, ${ion.elements.length} atoms: ${measured.summary}`);
    points.push({ atoms: ion.elements.length, ...measured });
  }
  if (!plotFile) return;
  const x = points.map(({ atoms }) => atoms);
  const series = [
    { name: "seconds", x, y: points.map(({ seconds }) => seconds), style: "line-points" },
    { name: "peak memory in 100 MB", x, y: points.map(({ megabytes }) => megabytes / 100), style: "line-points" },
    {
      name: "linear growth",
      x,
      y: x.map((atoms) => (points[0].seconds * atoms) / x[0]),
      style: "dashed",
      color: "#555555",
    },
  ] as const;
  const title = "CCS in He to 0.35 %, one thread";
  writeFileSync(
    plotFile,
    plotSvg({ title, x: { label: "atoms", log: true }, y: { label: "cost", log: true }, series }).source,
  );
}

export async function run([part, plotFile]: string[]): Promise<void> {
  const data = setting("MOBILIS_REFERENCE_DIR", "everything");
  if (!data) return;
  if (part !== "scaling") await proteins(join(data, "public/ccs-large"));
  if (part !== "proteins") await scaling(join(data, "public/ccs-large"), plotFile);
}
