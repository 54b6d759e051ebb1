// A model's file: JSON, compressed with gzip. docs/predict-training.md describes it.
import { stat } from "node:fs/promises";
import { resolve } from "node:path";
import { InputError } from "../../core/errors.js";
import { isRecord, parseJson } from "../../formats/io/json.js";
import { readText } from "../../formats/io/text.js";
import { packagePath } from "../../host/package-info.js";
import { digestOf } from "../../jobs/identity.js";
import { checkParameters } from "../calibration.js";
import { LENGTH_SCALES } from "./kernel-settings.js";
import type { Regression } from "./learner.js";
import { Model, type ModelData } from "./model.js";

const FORMAT = "mobilis-ccs-model";
/** It stands for the descriptors and the kernel too. A model cannot be used with any others. */
const VERSION = 1;

/** The lengths of its lists in that version. */
const [TREND_INPUTS, TREE_INPUTS, ADDUCT_DESCRIPTORS, ERROR_SIGNS] = [16, 170, 15, 9];

/** `notice` says whose data the model was fitted to. */
export async function encodeModel(data: ModelData, notice: string): Promise<Uint8Array> {
  const { gzipSync, strToU8 } = await import("fflate");
  const plain = (_: string, value: unknown) => (ArrayBuffer.isView(value) ? Array.from(value as Int32Array) : value);
  const text = JSON.stringify({ format: FORMAT, version: VERSION, notice, ...data }, plain);
  return gzipSync(strToU8(text), { level: 9, mtime: 0, filename: `${FORMAT}.json` });
}

const areNumbers = (list: unknown, length?: number): boolean =>
  Array.isArray(list) && list.length === (length ?? list.length) && list.every(Number.isFinite);

const isIndex = (value: number, count: number) => Number.isInteger(value) && value >= 0 && value < count;

/** Throws a TypeError where a part is missing. */
function isSound({ anchors: { molecules, ions }, learner, errorModel, coverage, blend }: ModelData): boolean {
  const isRegression = ({ trend, weights }: Regression) =>
    areNumbers(trend, TREND_INPUTS) && areNumbers(weights, ions.length);
  return (
    ions.length > 0 &&
    molecules.every(
      ({ point, fragments, counts }) =>
        areNumbers(point, LENGTH_SCALES.length) && areNumbers(fragments) && areNumbers(counts, fragments.length),
    ) &&
    ions.every(
      ({ molecule, logVolume, descriptors }) =>
        isIndex(molecule, molecules.length) &&
        Number.isFinite(logVolume) &&
        areNumbers(descriptors, ADDUCT_DESCRIPTORS),
    ) &&
    isRegression(learner) &&
    [learner.rows, learner.misfits].every(
      (list) => areNumbers(list, ions.length) && list.every((value) => value >= 0),
    ) &&
    learner.trees.every(
      ({ inputs, thresholds, leaves }) =>
        inputs.every((input) => isIndex(input, TREE_INPUTS)) &&
        areNumbers(thresholds, inputs.length) &&
        areNumbers(leaves, inputs.length + 1),
    ) &&
    areNumbers(errorModel, ERROR_SIGNS) &&
    isRecord(coverage.elements) &&
    isRecord(coverage.adducts) &&
    areNumbers(coverage.massRange, 2) &&
    (!blend ||
      (isRegression(blend.imitation) &&
        areNumbers([...blend.coefficients, blend.errorScale], 3) &&
        Object.values(blend.parameters).every((parameters) => checkParameters(parameters))))
  );
}

async function readModel(file: string) {
  const text = await readText(file);
  const content = parseJson(text, file);
  if (!isRecord(content) || content.format !== FORMAT) {
    throw new InputError("this is not a model, as `mobilis predict train` writes", { file });
  }
  if (content.version !== VERSION) {
    throw new InputError(`this model is of version ${content.version}, and this release reads version ${VERSION}`, {
      file,
    });
  }
  const data = content as unknown as ModelData;
  try {
    if (isSound(data)) return { model: new Model(data), digest: digestOf(text) };
  } catch (error) {
    if (!(error instanceof TypeError || error instanceof InputError)) throw error;
  }
  throw new InputError("this model is damaged; train it again", { file });
}

let builtIn: ReturnType<typeof readModel> | undefined;
let latest: { readonly identity: string; readonly loading: ReturnType<typeof readModel> } | undefined;

/** The built-in model, or a user's. Each is read once, and again if its file changes. */
export async function loadModel(file?: string) {
  if (file === undefined) {
    builtIn ??= readModel(packagePath("data", "ccs-model.json.gz"));
    return builtIn;
  }
  const { mtimeMs, size } = (await stat(file).catch(() => undefined)) ?? {};
  const identity = `${resolve(file)} ${mtimeMs} ${size}`;
  if (latest?.identity !== identity) latest = { identity, loading: readModel(file) };
  return latest.loading;
}
