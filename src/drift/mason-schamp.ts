import { ATMOSPHERE_PA, ATMOSPHERE_TORR, AUTOCCS, ZERO_CELSIUS_K } from "../core/constants.js";
import { fitLine, type Line } from "../core/regression.js";
import { mean } from "../core/statistics.js";
import { coverageFactor95 } from "../core/student-t.js";

export interface Ion {
  readonly mz: number;
  readonly charge: number;
}

export interface DriftPoint {
  readonly arrivalMs: number;
  /** Pressure over drift voltage. */
  readonly torrPerVolt: number;
  readonly temperatureK: number;
}

export interface SteppedFieldFit {
  readonly ccsA2: number;
  /** Half the width of the 95 % confidence interval, from the scatter about the line. NaN for two points. */
  readonly ccsInterval95A2: number;
  /** The reduced mobility K0. */
  readonly mobilityCm2PerVs: number;
  readonly temperatureK: number;
  /** Of arrival time in s against P/V in Torr/V. The intercept is the time spent outside the tube. */
  readonly line: Line;
}

export function reducedMassU({ mz, charge }: Ion, gasMassU: number): number {
  const ionMassU = mz * Math.abs(charge);
  return (ionMassU * gasMassU) / (ionMassU + gasMassU);
}

/** K0 = (L²/slope)(T0/T)/P0, and Ω = 3ze/(16 N0 K0) · √(2π/(μkT)). */
export function fitSteppedField(
  points: readonly DriftPoint[],
  ion: Ion,
  tube: { readonly lengthCm: number; readonly gasMassU: number },
): SteppedFieldFit {
  const { elementaryChargeC, boltzmannJPerK, daltonKg } = AUTOCCS;
  const line = fitLine(
    points.map(({ torrPerVolt }) => torrPerVolt),
    points.map(({ arrivalMs }) => arrivalMs / 1000),
  );
  const temperatureK = mean(points.map((point) => point.temperatureK));
  const mobilityCm2PerVs = ((tube.lengthCm ** 2 / line.slope) * ZERO_CELSIUS_K) / (ATMOSPHERE_TORR * temperatureK);
  const loschmidtPerM3 = ATMOSPHERE_PA / (boltzmannJPerK * ZERO_CELSIUS_K);
  const reducedMassKg = reducedMassU(ion, tube.gasMassU) * daltonKg;
  const slowness = Math.sqrt((2 * Math.PI) / (reducedMassKg * boltzmannJPerK * temperatureK));
  const chargeC = Math.abs(ion.charge) * elementaryChargeC;
  const ccsA2 = (1e20 * 3 * chargeC * slowness) / (16 * loschmidtPerM3 * mobilityCm2PerVs * 1e-4);
  const ccsInterval95A2 = (ccsA2 * coverageFactor95(points.length - 2) * line.slopeError) / line.slope;
  return { ccsA2, ccsInterval95A2, mobilityCm2PerVs, temperatureK, line };
}
