export { BondedForces } from "./bonded.js";
export { Kspace, type KspaceOptions } from "./kspace.js";
export type { PairOptions } from "./law-forces.js";
export { type PairCoefficients, PairForces } from "./pair.js";
