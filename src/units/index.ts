export { CONSTANTS, type PhysicalConstant } from "./constant-table.js";
export { Energy, type EnergyValue } from "./energy.js";
export { BASE_UNITS, type BaseUnit, SI_PREFIXES, type SiPrefix } from "./unit.js";
