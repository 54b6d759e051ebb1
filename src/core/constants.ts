/** CODATA 2018. The first four are exact by the definition of the SI. */
export const BOLTZMANN_J_PER_K = 1.380649e-23;
export const ELEMENTARY_CHARGE_C = 1.602176634e-19;
export const AVOGADRO_PER_MOL = 6.02214076e23;
export const JOULES_PER_KCAL = 4184;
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
