// Telling an earlier result from a user's own file of the same name. Results are known by their content, so that those
// of every release are, and a table to which the user has added a column is not.

import { appendFileSync, closeSync, existsSync, fstatSync, openSync, readFileSync, readSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

export type Recognizer = (path: string) => boolean;

const SAMPLE_BYTES = 1 << 16;

function sample(path: string, end: "head" | "tail"): string {
  const file = openSync(path, "r");
  try {
    const { size } = fstatSync(file);
    const bytes = Buffer.alloc(Math.min(size, SAMPLE_BYTES));
    readSync(file, bytes, 0, bytes.length, end === "head" ? 0 : size - bytes.length);
    return bytes.toString("latin1");
  } finally {
    closeSync(file);
  }
}

const begins =
  (pattern: RegExp): Recognizer =>
  (path) =>
    pattern.test(sample(path, "head"));

const ends =
  (pattern: RegExp): Recognizer =>
  (path) =>
    pattern.test(sample(path, "tail"));

export const OWN = {
  page: ends(/<footer>Mobilis \S+<\/footer>/),
  pdf: (path) => readFileSync(path).includes("\n(Mobilis)\nendobj"),
  plot: begins(/^<svg xmlns="[^"]*" width="[^>]* font-family="DejaVu Sans, sans-serif"[^>]* role="img"/),
  xyz: begins(/^\d+\n.*\bname=/),
  jobScript: begins(/^#!\/bin\/sh\n(set -e\ncd |#SBATCH --job-name=mobilis_|#PBS -N mobilis_)/),
  summary: begins(/^name,smiles,adduct,mz,ccsA2,uncertaintyA2,.*,warnings,error\n/),
  solvationSummary: begins(/^name,method,freeEnergyKcalPerMol,.*,warnings,error\n/),
  calibration: begins(/^\{\n {2}"version": \d+,\n {2}"level": /),
  // Its name stands in the header of the gzip file.
  ccsModel: begins(/^.{10}mobilis-ccs-model/s),
  crossValidation: begins(/^name,smiles,adduct,ccsA2,predictedA2,.*error\n/),
  // A table of `table embed` looks the same, but has no shards beside it.
  runTable: (path) => begins(/^PAR1/)(path) && existsSync(join(dirname(path), "jobs", "shard-0", "init.parquet")),
  spectra: begins(/^wavelength_nm,energy_eV,/),
  sticks: begins(/^solute,solvent,medium,frame,state,/),
  steppedTable: begins(/^\tCompound_id\tname\tIonization\tadduct\t/),
  comparison: begins(/^Compound_id\tname\tadduct\tmz\tisomer\treplicates\t/),
  curvesOrFeatures: begins(/^(,file,tunemix,|.*calibrated_ccs,ccs_ci_low,ccs_ci_high,extrapolated\r?\n)/),
  scores: begins(/^name,charge1,benchmark,solvent1,ref,/),
  // ERmod's own results count too: these commands stand in for its programs.
  ermodColumns: begins(/^(#?\s+(bin_left|species)\b|\s*[-+]?\.?\d\S*\s|$)/),
  ermodMatrix: begins(/\0/),
} satisfies Record<string, Recognizer>;

const LEDGER = ".mobilis-written";
const LEDGER_HEADING = "mobilis written files 1\n";

function digestOf(path: string): string {
  // Loading this takes a tenth of a short command's time, and few commands get here.
  const { createHash } = createRequire(import.meta.url)("node:crypto") as typeof import("node:crypto");
  return createHash("sha256").update(readFileSync(path)).digest("hex");
}

/** For results that may have any format: the folder keeps a list of the digests of what was written there. */
export function ledgerOf(folder: string) {
  const ledger = join(folder, LEDGER);
  let known: Set<string> | undefined;
  return {
    has(path: string): boolean {
      known ??= new Set(existsSync(ledger) ? readFileSync(ledger, "utf8").split("\n") : []);
      return known.has(digestOf(path));
    },
    add(path: string): void {
      const digest = digestOf(path);
      appendFileSync(ledger, `${existsSync(ledger) ? "" : LEDGER_HEADING}${digest}\n`);
      known?.add(digest);
    },
  };
}
