export { readTrajectory, type TrajectoryFrame } from "../formats/trajectories/trajectory.js";
export { type BinningOptions, binEnergies, type EnergyHistogram } from "./bin-energies.js";
export { type Distributions, energyDistributions } from "./distributions.js";
export { solvationFreeEnergy } from "./free-energy.js";
export type { SolvationFreeEnergy } from "./free-energy-result.js";
export { type MbarResult, type MbarSamples, mbar } from "./mbar.js";
export type { DistributionOptions, FreeEnergyOptions, SolvationSetupOptions } from "./options.js";
export { type SolvationSetup, setUpSolvation } from "./setup.js";
