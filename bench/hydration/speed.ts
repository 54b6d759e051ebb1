// `mobilis solvation run` with its defaults, on FreeSolv's solutes. Arguments name some of them, and then flags.
import { join } from "node:path";
import { packagePath } from "../../src/host/package-info.js";
import { inScratchFolder, peakMegabytes, REPORT_MEMORY, timeProgram } from "../support/measure.js";

/** In kcal/mol. Ethanol's is ERmod's on GROMACS's trajectories; the others are FreeSolv's alchemical values. */
const EXPECTED: Readonly<Record<string, number>> = {
  ethanol: -3.35,
  methanol: -3.49,
  toluene: -0.79,
  acetamide: -8.82,
};

export async function timeRuns(root: string, args: readonly string[]): Promise<void> {
  const firstFlag = args.findIndex((arg) => arg.startsWith("--"));
  const [named, flags] = firstFlag < 0 ? [args, []] : [args.slice(0, firstFlag), args.slice(firstFlag)];
  await inScratchFolder((folder) => {
    for (const name of named.length > 0 ? named : Object.keys(EXPECTED)) {
      const file = (extension: string) => join(root, "public", "freesolv", `${name}.${extension}`);
      const { seconds, stdout, stderr } = timeProgram(process.execPath, [
        ...[...REPORT_MEMORY, packagePath("dist", "src", "cli", "main.js"), "solvation", "run", "--json"],
        ...["--top", file("top"), "--structure", file("gro"), "--output", join(folder, name)],
        ...["--cache", join(folder, "cache"), ...flags],
      ]);
      const result = JSON.parse(stdout);
      const [found, error, energy] = [
        result.freeEnergyKcalPerMol,
        result.totalErrorKcalPerMol,
        result.solvationEnergyKcalPerMol,
      ];
      console.log(
        `${name}: ${found.toFixed(2)} ± ${error.toFixed(2)} kcal/mol, against ${EXPECTED[name]};`,
        `solvation energy ${energy.toFixed(2)}; solvent ${result.solventDensityGPerCm3.toFixed(4)} g/cm³${result.isSolventReused ? ", reused" : ""};`,
        `${seconds.toFixed(0)} s, ${peakMegabytes(stderr).toFixed(0)} MB`,
      );
      for (const warning of result.warnings) console.log(`  ${warning}`);
    }
  });
}
