import { ERMOD, JOULES_PER_KCAL } from "../core/constants.js";

export const KJ_PER_KCAL = JOULES_PER_KCAL / 1000;
/** Charges are multiplied by this, so that no Coulomb constant appears. */
export const CHARGE_SCALE = ERMOD.chargeScale;

export const thermalEnergy = (temperatureK: number) => (temperatureK * ERMOD.gasConstantKjPerMolK) / KJ_PER_KCAL;
