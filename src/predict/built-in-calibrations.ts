// The calibrations of release 0.1.0, fitted to 500 drift-tube measurements. The model's file holds today's factors.
// These still give saved results their names, and a fit its start.
import { CALIBRATION_VERSION, type Calibration, PUBLISHED_PARAMETERS } from "./calibration.js";

/** Not fitted. The error is assumed: it is what the published parameters miss by with the charges of xtb. */
export const UNFITTED: Calibration = {
  version: CALIBRATION_VERSION,
  level: "dft",
  parameters: PUBLISHED_PARAMETERS,
  error: { rows: 0, rmsPercent: 6, meanPercent: 0, medianAbsolutePercent: 0 },
  errorByAdduct: {},
  mzRange: [0, 0],
  elements: [],
};

const EMBEDDED: Calibration = {
  version: CALIBRATION_VERSION,
  level: "embedded",
  parameters: {
    distance: 0.9162,
    depth: 1.6042,
    anionDepth: 0.9465,
    charges: 0.789,
    quadrupole: 1.4021,
    momentumTransfer: 0.9165,
    hydrogenDepth: 1.5732,
    fluorineDepth: 2.5347,
    nitrogenDistance: 1.0733,
    oxygenDistance: 1.0911,
    metalDistance: 1.1789,
  },
  error: { rows: 500, rmsPercent: 3.51, meanPercent: 0.06, medianAbsolutePercent: 2 },
  errorByAdduct: {
    "[M+H]+": { rows: 133, rmsPercent: 3.55, meanPercent: 0.65, medianAbsolutePercent: 2.37 },
    "[M+Na]+": { rows: 172, rmsPercent: 3.49, meanPercent: -0.3, medianAbsolutePercent: 1.81 },
    "[M-H]-": { rows: 195, rmsPercent: 3.49, meanPercent: -0.01, medianAbsolutePercent: 2.02 },
  },
  mzRange: [103, 913],
  elements: ["Br", "C", "Cl", "F", "H", "N", "Na", "O", "P", "S"],
};

const XTB: Calibration = {
  version: CALIBRATION_VERSION,
  level: "xtb",
  parameters: {
    distance: 0.8915,
    depth: 1.6571,
    anionDepth: 0.8607,
    charges: 0.8273,
    quadrupole: 1.3304,
    momentumTransfer: 0.9448,
    hydrogenDepth: 1.4545,
    fluorineDepth: 2.5939,
    nitrogenDistance: 1.041,
    oxygenDistance: 1.0218,
    metalDistance: 1.1546,
  },
  error: { rows: 500, rmsPercent: 3.52, meanPercent: 0.06, medianAbsolutePercent: 2 },
  errorByAdduct: {
    "[M+H]+": { rows: 133, rmsPercent: 3.58, meanPercent: 0.41, medianAbsolutePercent: 2.36 },
    "[M+Na]+": { rows: 172, rmsPercent: 3.46, meanPercent: -0.3, medianAbsolutePercent: 1.78 },
    "[M-H]-": { rows: 195, rmsPercent: 3.53, meanPercent: 0.15, medianAbsolutePercent: 1.98 },
  },
  mzRange: [103, 913],
  elements: ["Br", "C", "Cl", "F", "H", "N", "Na", "O", "P", "S"],
};

export const FIRST_CALIBRATIONS = { embedded: EMBEDDED, xtb: XTB, dft: UNFITTED };
