export { readTrajectory, type TrajectoryFrame } from "../formats/trajectory.js";
export { type BinningOptions, binEnergies, type EnergyHistogram } from "./bin-energies.js";
export { type DistributionOptions, type Distributions, energyDistributions } from "./distributions.js";
export { solvationFreeEnergy } from "./free-energy.js";
export type { FreeEnergyOptions } from "./free-energy-input.js";
export type { SolvationFreeEnergy } from "./free-energy-result.js";
export { type SolvationSetup, type SolvationSetupOptions, setUpSolvation } from "./setup.js";
