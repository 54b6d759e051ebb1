// The project's physical constants. `units/constant-table.ts` gives each its source and uncertainty.

// Exact by definition.
export const PLANCK_J_S = 6.62607015e-34;
export const SPEED_OF_LIGHT_M_PER_S = 299792458;
export const BOLTZMANN_J_PER_K = 1.380649e-23;
export const ELEMENTARY_CHARGE_C = 1.602176634e-19;
export const AVOGADRO_PER_MOL = 6.02214076e23;
export const JOULES_PER_KCAL = 4184;
export const JOULES_PER_BTU = 1055.05585262;
export const ZERO_CELSIUS_K = 273.15;
export const ATMOSPHERE_PA = 101325;
export const ATMOSPHERE_TORR = 760;

// Measured: CODATA 2018.
export const DALTON_KG = 1.6605390666e-27;
export const BOHR_A = 0.529177210903;
export const HARTREE_J = 4.3597447222071e-18;

export const BOLTZMANN_KCAL_PER_MOL_K = (BOLTZMANN_J_PER_K * AVOGADRO_PER_MOL) / JOULES_PER_KCAL;
export const HARTREE_KCAL_PER_MOL = (HARTREE_J * AVOGADRO_PER_MOL) / JOULES_PER_KCAL;
export const EV_KCAL_PER_MOL = (ELEMENTARY_CHARGE_C * AVOGADRO_PER_MOL) / JOULES_PER_KCAL;

/** The older digits that the published CCS models were fitted with, kept so that their potentials match to 1e-6. */
export const MOBCAL = {
  boltzmannEvPerK: 8.617385e-5,
  coulombEvA: 14.399652,
  evPerKcalPerMol: 0.04336411,
  evPerKjPerMol: 0.01036427,
  loschmidtPerM3: 2.68677e25,
} as const;

/** PNNL's drift-tube tools use CODATA 2014 and a six-digit dalton. Kept so that measured CCS values match theirs. */
export const AUTOCCS = {
  elementaryChargeC: 1.6021766208e-19,
  boltzmannJPerK: 1.38064852e-23,
  daltonKg: 1.66054e-27,
} as const;

/** The digits of the FlexiSol evaluator, kept so that scores can be set beside the published ones. */
export const FLEXISOL = {
  weightingTemperatureK: 298.15,
  gasConstantKjPerMolK: 0.0083144621,
  hartreeKjPerMol: 2625.499639479,
  hartreeKcalPerMol: 627.5096080306,
  /** Taken at 298 K, not 298.15 K, and so 0.06 % above the consistent value. */
  logUnitsPerHartree: 2625500 / (8.314 * 298) / Math.LN10,
} as const;
