// The mobility that goes with a cross section.
import { GASES } from "../ccs/gases.js";
import { zeroFieldMobility } from "../ccs/mobility.js";
import { TEMPERATURE_K } from "./calibration.js";

/** Software for the timsTOF converts between 1/K0 and CCS as if the gas were at this temperature. */
const TIMS_TEMPERATURE_K = 305;

export interface Mobilities {
  /** The reduced mobility K0 at `temperatureK`, by Mason and Schamp. */
  readonly mobilityCm2PerVs: number;
  /** 1/K0. */
  readonly inverseMobilityVsPerCm2: number;
  /** 1/K0 on a timsTOF's scale, which takes 305 K. `null` except for nitrogen at 298 K. */
  readonly timsInverseMobilityVsPerCm2: number | null;
}

interface Drifting {
  readonly mz: number;
  readonly charge: number;
  readonly gas: "N2" | "He";
}

const mobilityOf = ({ mz, charge, gas }: Drifting, temperatureK: number, ccsA2: number) =>
  zeroFieldMobility({ ionMassU: mz * Math.abs(charge), gasMassU: GASES[gas].massU, charge }, temperatureK, ccsA2);

export function mobilitiesOf(ion: Drifting & { readonly temperatureK: number }, ccsA2: number): Mobilities {
  const mobility = mobilityOf(ion, ion.temperatureK, ccsA2);
  const isUsual = ion.gas === "N2" && ion.temperatureK === TEMPERATURE_K;
  return {
    mobilityCm2PerVs: mobility,
    inverseMobilityVsPerCm2: 1 / mobility,
    timsInverseMobilityVsPerCm2: isUsual ? 1 / mobilityOf(ion, TIMS_TEMPERATURE_K, ccsA2) : null,
  };
}

/** The CCS in Å² that a timsTOF reports for this 1/K0. */
export const ccsOfTims = (mz: number, charge: number, inverseMobilityVsPerCm2: number) =>
  inverseMobilityVsPerCm2 * mobilityOf({ mz, charge, gas: "N2" }, TIMS_TEMPERATURE_K, 1);
