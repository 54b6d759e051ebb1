// What `mobilis predict calibrate` gave for drift-tube measurements from C3SDB. docs/predict-method.md has the sources.
import { type Calibration, type Level, NEUTRAL_PARAMETERS } from "./calibration.js";

const EMBEDDED: Calibration = {
  version: 1,
  level: "embedded",
  parameters: {
    cationDistance: 0.9589,
    anionDistance: 0.9411,
    cationDepth: 1.2538,
    anionDepth: 1.1726,
    chargeScale: 0.4321,
    equilibratedScale: 0.4851,
    Cl: 0.7903,
    F: 1.3073,
    H: 1.0573,
    N: 1.0904,
    Na: 1.1949,
    O: 1.1046,
    P: 0.848,
    S: 0.9787,
  },
  error: { rows: 500, rmsPercent: 3.9, meanPercent: 0.1, medianAbsolutePercent: 2.06 },
  errorByAdduct: {
    "[M+H]+": { rows: 133, rmsPercent: 4.04, meanPercent: 0.33, medianAbsolutePercent: 2.15 },
    "[M+Na]+": { rows: 172, rmsPercent: 4.04, meanPercent: -0.09, medianAbsolutePercent: 2.22 },
    "[M-H]-": { rows: 195, rmsPercent: 3.67, meanPercent: 0.12, medianAbsolutePercent: 1.77 },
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

const XTB: Calibration = {
  version: 1,
  level: "xtb",
  parameters: {
    cationDistance: 1.0189,
    anionDistance: 1.072,
    cationDepth: 1.1726,
    anionDepth: 0.8669,
    chargeScale: 0.6252,
    equilibratedScale: 0.4191,
    Cl: 0.8396,
    F: 1.2318,
    H: 0.926,
    N: 1.0577,
    Na: 1.0298,
    O: 0.9681,
    P: 0.8479,
    S: 0.9294,
  },
  error: { rows: 254, rmsPercent: 3.98, meanPercent: 0.06, medianAbsolutePercent: 2.26 },
  errorByAdduct: {
    "[M+H]+": { rows: 75, rmsPercent: 4.03, meanPercent: 0.41, medianAbsolutePercent: 2.18 },
    "[M+Na]+": { rows: 80, rmsPercent: 4.26, meanPercent: -0.26, medianAbsolutePercent: 2.72 },
    "[M-H]-": { rows: 99, rmsPercent: 3.71, meanPercent: 0.05, medianAbsolutePercent: 2.13 },
  },
  mzRange: [113, 813],
  elements: ["Br", "C", "Cl", "F", "H", "N", "Na", "O", "P", "S"],
};

const caveats = {
  F: "the fluorine parameter rests on perfluoroalkyl acids; other fluorinated ions may come out too high",
};

export const BUILT_IN_CALIBRATIONS: Readonly<Record<Level, Calibration>> = {
  embedded: { ...EMBEDDED, caveats },
  xtb: { ...XTB, caveats },
  dft: DFT,
};
