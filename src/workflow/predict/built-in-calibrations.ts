// What `mobilis predict calibrate` gave for drift-tube measurements from C3SDB. docs/predict-method.md has the sources.
import { type Calibration, type Level, NEUTRAL_PARAMETERS } from "./calibration.js";

const EMBEDDED: Calibration = {
  version: 1,
  level: "embedded",
  parameters: {
    cationDistance: 0.9331,
    anionDistance: 0.946,
    cationDepth: 1.3796,
    anionDepth: 1.1913,
    chargeScale: 0.39,
    equilibratedScale: 0.4927,
    Cl: 0.7866,
    F: 1.3978,
    H: 1.0615,
    N: 1.1178,
    Na: 1.1784,
    O: 1.0961,
    P: 0.9132,
    S: 0.9856,
  },
  error: { rows: 500, rmsPercent: 3.94, meanPercent: 0.08, medianAbsolutePercent: 2.16 },
  errorByAdduct: {
    "[M+H]+": { rows: 133, rmsPercent: 4.01, meanPercent: 0.32, medianAbsolutePercent: 2.23 },
    "[M+Na]+": { rows: 172, rmsPercent: 4, meanPercent: -0.12, medianAbsolutePercent: 2.11 },
    "[M-H]-": { rows: 195, rmsPercent: 3.82, meanPercent: 0.1, medianAbsolutePercent: 2.22 },
  },
  mzRange: [103, 913],
  elements: ["Br", "C", "Cl", "F", "H", "N", "Na", "O", "P", "S"],
};

/** Not fitted: the published parameters, which were made for DFT charges, with an assumed error. */
const DFT: Calibration = {
  version: 1,
  level: "dft",
  parameters: NEUTRAL_PARAMETERS,
  error: { rows: 0, rmsPercent: 6, meanPercent: 0, medianAbsolutePercent: 0 },
  errorByAdduct: {},
  mzRange: [0, 0],
  elements: [],
};

const XTB: Calibration = { ...DFT, level: "xtb" };

export const BUILT_IN_CALIBRATIONS: Readonly<Record<Level, Calibration>> = { embedded: EMBEDDED, xtb: XTB, dft: DFT };
