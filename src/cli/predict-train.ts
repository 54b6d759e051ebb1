// `mobilis predict train`: from a table of measurements to a model and its report.
import { basename, join } from "node:path";
import { readText } from "../formats/io/text.js";
import { csvRow } from "../formats/tables/csv-writer.js";
import { writeFileAtomically } from "../host/atomic-write.js";
import { makeFolder } from "../host/folders.js";
import { encodeModel } from "../predict/learned/model-file.js";
import { readMeasurements } from "../predict/measurements.js";
import { accuracyCells, tabulateAccuracy } from "../predict/training/accuracy.js";
import type { TrainOptions } from "../predict/training/options.js";
import { trainModel } from "../predict/training/train.js";
import { trainingParityPlot, trainingReport } from "../report/predict-fit-report.js";
import { formatTable, print, printError, printJson, progressBar } from "./output.js";

export interface TrainFlags {
  readonly output: string;
  readonly notice?: string;
  readonly json?: boolean;
}

// biome-ignore format: a list
const COLUMNS = [
  "name", "smiles", "adduct", "ccsA2", "predictedA2", "uncertaintyA2", "similarity", "mz", "source", "class", "compound",
  "isSetAside", "withoutSourceA2", "withoutClassA2", "physicsA2", "imitationA2", "embeddedA2", "embeddedUncertaintyA2",
  "xtbPhysicsA2", "xtbA2", "xtbUncertaintyA2", "error",
] as const;

export async function runTraining(file: string, { output, notice, json }: TrainFlags, options: TrainOptions) {
  const credit = notice === undefined ? `Fitted to ${basename(file)}.` : await readText(notice);
  const table = await readMeasurements(file);
  await makeFolder(output);
  const { model, rows } = await trainModel(table, {
    ...options,
    resumeFolder: join(output, "saved"),
    onProgress: progressBar("train"),
  });
  const accuracy = tabulateAccuracy(rows);
  const cell = (value: string | number | boolean | undefined) =>
    typeof value === "number" ? Number(value.toFixed(5)) : value;
  const files = {
    "model.json.gz": await encodeModel(model, credit),
    "cross-validation.csv": [csvRow(COLUMNS), ...rows.map((row) => csvRow(COLUMNS.map((key) => cell(row[key]))))],
    "parity.svg": `${trainingParityPlot(rows).source}\n`,
    "report.html": trainingReport(rows, accuracy),
  };
  for (const [name, content] of Object.entries(files)) await writeFileAtomically(join(output, name), content);
  for (const { name, error } of rows.filter((row) => row.error)) {
    printError(`${name.slice(0, 100)}: ${error}`);
    process.exitCode = 2;
  }
  const path = join(output, "model.json.gz");
  if (json) printJson({ model: path, coverage: model.coverage, parameters: model.blend?.parameters ?? null, accuracy });
  else print(`${formatTable(accuracyCells(accuracy))}\n\nTo use it: --model ${path}`);
}
