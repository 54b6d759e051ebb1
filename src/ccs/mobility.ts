import { BOLTZMANN_J_PER_K, DALTON_KG, ELEMENTARY_CHARGE_C, MOBCAL } from "../core/constants.js";

export interface CollisionPartners {
  readonly ionMassU: number;
  readonly gasMassU: number;
  readonly charge: number;
}

/** Mason–Schamp: K0 = 3|z|e/(16 N0) · √(2π/(μkT))/Ω, in cm²/(V s). */
export function zeroFieldMobility(
  { ionMassU, gasMassU, charge }: CollisionPartners,
  temperatureK: number,
  ccsA2: number,
): number {
  const reducedMassKg = (DALTON_KG * ionMassU * gasMassU) / (ionMassU + gasMassU);
  const thermal = Math.sqrt((2 * Math.PI) / (reducedMassKg * BOLTZMANN_J_PER_K * temperatureK));
  return (1e4 * 3 * Math.abs(charge) * ELEMENTARY_CHARGE_C * thermal) / (16 * MOBCAL.loschmidtPerM3 * ccsA2 * 1e-20);
}
