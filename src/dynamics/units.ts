import { LAMMPS } from "../core/constants.js";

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
const MOLECULAR = { massDensity: 1 / LAMMPS.scaledAvogadro, defaultSkin: 2 };

export const UNITS: Readonly<Record<UnitsName, Units>> = {
  lj: { ...PLAIN, name: "lj", boltzmann: 1, referenceForce: 1, defaultTimestep: 0.005, defaultSkin: 0.3 },
  real: {
    ...MOLECULAR,
    name: "real",
    boltzmann: LAMMPS.boltzmannKcalPerMolK,
    mv2ToEnergy: LAMMPS.realTimeUnitFs * LAMMPS.realTimeUnitFs,
    energyDensityToPressure: LAMMPS.realPressureAtm,
    coulomb: LAMMPS.coulombKcalAPerMol,
    referenceForce: LAMMPS.coulombKcalAPerMol,
    defaultTimestep: 1,
  },
  metal: {
    ...MOLECULAR,
    name: "metal",
    boltzmann: LAMMPS.boltzmannEvPerK,
    mv2ToEnergy: LAMMPS.metalKineticEv,
    energyDensityToPressure: LAMMPS.metalPressureBar,
    coulomb: LAMMPS.coulombEvA,
    referenceForce: LAMMPS.coulombEvA,
    defaultTimestep: 0.001,
  },
  si: {
    ...PLAIN,
    name: "si",
    boltzmann: LAMMPS.boltzmannJPerK,
    coulomb: LAMMPS.coulombJMPerC2,
    referenceForce: LAMMPS.coulombJMPerC2 * (LAMMPS.elementaryChargeC / 1e-10) ** 2,
    defaultTimestep: 1e-8,
    defaultSkin: 0.001,
  },
  cgs: {
    ...PLAIN,
    name: "cgs",
    boltzmann: LAMMPS.boltzmannErgPerK,
    referenceForce: (LAMMPS.elementaryChargeStatC / 1e-8) ** 2,
    defaultTimestep: 1e-8,
    defaultSkin: 0.1,
  },
};
