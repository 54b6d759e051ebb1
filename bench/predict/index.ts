// npm run bench -- predict [search] [ethiprole] [library] [fast] [memory] [outside]
// npm run bench -- predict accuracy FOLDER, for the output of `mobilis predict train`
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { formatTable } from "../../src/cli/output.js";
import { median } from "../../src/core/statistics.js";
import { searchConformers } from "../../src/forcefield/conformers/search.js";
import { buildMmff94 } from "../../src/forcefield/mmff94-terms.js";
import { packagePath } from "../../src/host/package-info.js";
import { shuffled } from "../../src/predict/fit.js";
import { listMolecules } from "../../src/stage-table/molecule-list.js";
import { parseSmiles } from "../../src/structure/smiles.js";
import { predictCcs } from "../../src/workflow/index.js";
import { inScratchFolder, peakMegabytes, REPORT_MEMORY, setting, timeProgram } from "../support/measure.js";
import { printAccuracy, printOutside } from "./accuracy.js";

const CLI = packagePath("dist", "src", "cli", "main.js");
const PYTHON = "/usr/bin/python3";
const ETHIPROLE = "CCS(=O)C1=C(N(N=C1C#N)C2=C(C=C(C=C2Cl)C(F)(F)F)Cl)N";
const SAMPLED_IONS = 25;

const MOLECULES = {
  ethiprole: ETHIPROLE,
  adenosine: "Nc1ncnc2c1ncn2[C@@H]1O[C@H](CO)[C@@H](O)[C@H]1O",
  sucrose: "OC[C@H]1O[C@@](CO)(O[C@H]2O[C@H](CO)[C@@H](O)[C@H](O)[C@H]2O)[C@@H](O)[C@@H]1O",
};

const RDKIT_SEARCH = `
import sys, time
from rdkit import Chem
from rdkit.Chem import AllChem
molecule = Chem.AddHs(Chem.MolFromSmiles(sys.argv[1]))
started = time.perf_counter()
AllChem.EmbedMultipleConfs(molecule, 50, randomSeed=1)
lowest = min(energy for _, energy in AllChem.MMFFOptimizeMoleculeConfs(molecule, maxIters=2000))
print(time.perf_counter() - started, lowest)`;

/** The same force field on both sides, so the lower energy is the better search. */
async function search(): Promise<void> {
  const hasRdkit = spawnSync(PYTHON, ["-c", "import rdkit"]).status === 0;
  if (!hasRdkit) console.log("(RDKit is left out: install python3-rdkit)");
  const ours = async (smiles: string) => {
    const started = performance.now();
    const { graph } = await parseSmiles(smiles, "written");
    const [lowest] = await searchConformers(graph, (await buildMmff94(graph)).terms, { threads: 1 });
    return [(performance.now() - started) / 1000, lowest.energyKcalPerMol];
  };
  await ours(MOLECULES.adenosine);
  const rows = [["conformer search, one thread", "s", "lowest kcal/mol", "RDKit s", "RDKit lowest", "ratio"]];
  for (const [name, smiles] of Object.entries(MOLECULES)) {
    const own = await ours(smiles);
    const peer = hasRdkit
      ? timeProgram(PYTHON, ["-c", RDKIT_SEARCH, smiles]).stdout.split(" ").map(Number)
      : [NaN, NaN];
    rows.push([name, ...[...own, ...peer, peer[0] / own[0]].map((value) => value.toFixed(2))]);
  }
  console.log(formatTable(rows));
}

async function ethiprole(): Promise<void> {
  for (const level of ["embedded", "xtb"]) {
    const { seconds, stdout } = timeProgram(process.execPath, [CLI, "predict", ETHIPROLE, "--level", level, "--json"]);
    console.log(`ethiprole [M+H]+, ${level}: ${seconds.toFixed(1)} s, ${JSON.parse(stdout)[0].ccsA2.toFixed(1)} Å²`);
  }
}

async function library(): Promise<void> {
  const data = setting("MOBILIS_REFERENCE_DIR", "the time for measured ions");
  if (!data) return;
  const ions = shuffled(await listMolecules(join(data, "public", "ccs-experiment", "experiment.csv")), 2);
  const seconds: number[] = [];
  for (const { smiles, adduct } of ions.slice(0, SAMPLED_IONS)) {
    const before = process.cpuUsage();
    await predictCcs({ smiles, adduct }, { level: "embedded", threads: 1 });
    const { user, system } = process.cpuUsage(before);
    seconds.push((user + system) / 1e6);
  }
  const [middle, most] = [median(seconds), Math.max(...seconds)].map((value) => value.toFixed(2));
  console.log(`${SAMPLED_IONS} measured ions, embedded: median ${middle} CPU-s, at most ${most}`);
}

/** The whole command, on distinct molecules in a random order, so that none is found in a cache. */
async function fast(): Promise<void> {
  const data = setting("MOBILIS_REFERENCE_DIR", "the speed of the level fast");
  if (!data) return;
  const listed = await listMolecules(join(data, "public", "ccs-experiment", "training.csv"));
  const ions = shuffled(
    [...new Map(listed.map(({ smiles, adduct }) => [smiles, `${smiles} ${adduct}\n`])).values()],
    1,
  );
  await inScratchFolder((cwd) => {
    for (const count of [1000, 4000, 16_000]) {
      writeFileSync(join(cwd, "ions.smi"), Array.from({ length: count }, (_, i) => ions[i % ions.length]).join(""));
      const args = [...REPORT_MEMORY, CLI, "predict", "ions.smi", ..."--level fast --threads 1 --csv".split(" ")];
      const started = performance.now();
      const { stderr } = spawnSync(process.execPath, args, {
        cwd,
        encoding: "utf8",
        stdio: ["ignore", "ignore", "pipe"],
        maxBuffer: 1e8,
      });
      const rate = (1000 * count) / (performance.now() - started);
      console.log(`${count} ions, fast: ${rate.toFixed(0)} ions a second, ${peakMegabytes(stderr).toFixed(0)} MB`);
    }
  });
}

async function outside(): Promise<void> {
  const data = setting("MOBILIS_REFERENCE_DIR", "the errors on another laboratory's ions");
  if (data) await printOutside(data);
}

function memory(): Promise<void> {
  return inScratchFolder((cwd) => {
    for (const count of [200, 1000]) {
      writeFileSync(join(cwd, "ions.smi"), Array.from({ length: count }, (_, i) => `c1ccncc1 ion ${i}\n`).join(""));
      const flags = `--level embedded --sem 5 --threads 1 --json --output ${count}`.split(" ");
      const { stderr } = timeProgram(process.execPath, [...REPORT_MEMORY, CLI, "predict", "ions.smi", ...flags], {
        cwd,
      });
      console.log(`${count} ions in one process: ${peakMegabytes(stderr).toFixed(0)} MB`);
    }
  });
}

export async function run(args: string[]): Promise<void> {
  if (args[0] === "accuracy") return printAccuracy(args[1] ?? ".");
  for (const [name, part] of Object.entries({ search, ethiprole, library, fast, memory, outside })) {
    if (args.length === 0 || args.includes(name)) await part();
  }
}
