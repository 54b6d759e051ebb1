import { type Calibration, type Level, NEUTRAL_PARAMETERS } from "./calibration.js";

const x = (level: Level): Calibration => ({
  version: 1,
  level,
  parameters: NEUTRAL_PARAMETERS,
  error: { rows: 0, rmsPercent: 9, meanPercent: 0, medianAbsolutePercent: 6 },
  errorByAdduct: {},
  mzRange: [0, 1e9],
  elements: [],
});
export const BUILT_IN_CALIBRATIONS: Readonly<Record<Level, Calibration>> = {
  embedded: x("embedded"),
  xtb: x("xtb"),
  dft: x("dft"),
};
