// `mobilis predict calibrate`: from a table of measurements to calibration.json and its report.
import { join } from "node:path";
import { csvRow } from "../formats/tables/csv-writer.js";
import { writeFileAtomically } from "../host/atomic-write.js";
import { makeFolder } from "../host/folders.js";
import { calibrate } from "../predict/calibrate.js";
import { readMeasurements } from "../predict/measurements.js";
import type { CalibrateOptions } from "../predict/settings.js";
import { calibrationReport, errorTable, parityPlot } from "../report/predict-fit-report.js";
import { formatTable, print, printError, printJson, progressBar } from "./output.js";

export async function runCalibration(file: string, folder: string, asJson: boolean, options: CalibrateOptions) {
  const listed = await readMeasurements(file);
  const measurements = listed.map(({ name, smiles, adduct, ccsA2 }) => ({ name, smiles, adduct, ccsA2 }));
  await makeFolder(folder);
  const resumeFolder = join(folder, "saved");
  const result = await calibrate(measurements, { ...options, resumeFolder, onProgress: progressBar("calibrate") });
  const columns = ["name", "smiles", "adduct", "ccsA2", "predictedA2", "error"] as const;
  const files = {
    "calibration.json": `${JSON.stringify(result.calibration, null, 2)}\n`,
    "cross-validation.csv": [columns, ...result.rows.map((row) => columns.map((key) => row[key]))].map((r) =>
      csvRow(r),
    ),
    "parity.svg": `${parityPlot(result).source}\n`,
    "report.html": calibrationReport(result),
  };
  for (const [name, content] of Object.entries(files)) await writeFileAtomically(join(folder, name), content);
  for (const { name, error } of result.rows.filter((row) => row.error)) {
    printError(`${name}: ${error}`);
    process.exitCode = error?.startsWith("input") && process.exitCode !== 1 ? 2 : 1;
  }
  if (asJson) printJson(result.calibration);
  else print(`${formatTable(errorTable(result))}\n\nTo use it: --calibration ${join(folder, "calibration.json")}`);
}
