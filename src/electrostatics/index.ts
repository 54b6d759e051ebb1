export type { Cell } from "../core/cell.js";
export { type CoulombEnergy, type CoulombOptions, coulombEnergy, type PeriodicCharges } from "./coulomb-energy.js";
