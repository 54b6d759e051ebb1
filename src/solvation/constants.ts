// ERmod's own digits, kept so that its results can be matched to the last printed place.
export const KJ_PER_KCAL = 4.184;
/** The square root of the Coulomb constant. Charges are multiplied by it. */
export const CHARGE_SCALE = 18.22261721;

export const thermalEnergy = (temperatureK: number) => (temperatureK * 8.31451e-3) / KJ_PER_KCAL;
