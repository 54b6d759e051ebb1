/** A system of units, with the digits that LAMMPS uses, so that the two programs can be compared. */
export interface Units {
  readonly name: UnitsName;
  readonly boltzmann: number;
  /** The energy of m·v² = 1. */
  readonly mv2ToEnergy: number;
  /** The pressure of E/V = 1. */
  readonly energyDensityToPressure: number;
  /** The density of m/V = 1. */
  readonly massDensity: number;
  /** The energy of two unit charges a unit apart. */
  readonly coulomb: number;
  /** The force between two elementary charges 1 Å apart, which k-space accuracies are relative to. */
  readonly referenceForce: number;
  readonly defaultTimestep: number;
  readonly defaultSkin: number;
}

export const UNITS_NAMES = ["lj", "real", "metal", "si", "cgs"] as const;
export type UnitsName = (typeof UNITS_NAMES)[number];

const PLAIN = { mv2ToEnergy: 1, energyDensityToPressure: 1, massDensity: 1, coulomb: 1 };
const MOLECULAR = { massDensity: 1 / 0.602214129, defaultSkin: 2 };

export const UNITS: Readonly<Record<UnitsName, Units>> = {
  lj: { ...PLAIN, name: "lj", boltzmann: 1, referenceForce: 1, defaultTimestep: 0.005, defaultSkin: 0.3 },
  real: {
    ...MOLECULAR,
    name: "real",
    boltzmann: 0.0019872067,
    mv2ToEnergy: 48.88821291 * 48.88821291,
    energyDensityToPressure: 68568.415,
    coulomb: 332.06371,
    referenceForce: 332.06371,
    defaultTimestep: 1,
  },
  metal: {
    ...MOLECULAR,
    name: "metal",
    boltzmann: 8.617343e-5,
    mv2ToEnergy: 1.0364269e-4,
    energyDensityToPressure: 1.6021765e6,
    coulomb: 14.399645,
    referenceForce: 14.399645,
    defaultTimestep: 0.001,
  },
  si: {
    ...PLAIN,
    name: "si",
    boltzmann: 1.3806504e-23,
    coulomb: 8.9876e9,
    referenceForce: 8.9876e9 * (1.6021765e-19 / 1e-10) ** 2,
    defaultTimestep: 1e-8,
    defaultSkin: 0.001,
  },
  cgs: {
    ...PLAIN,
    name: "cgs",
    boltzmann: 1.3806504e-16,
    referenceForce: (4.8032044e-10 / 1e-8) ** 2,
    defaultTimestep: 1e-8,
    defaultSkin: 0.1,
  },
};
