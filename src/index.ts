export type { BackendChoice, ComputeOptions } from "./backend/choose.js";
export { type CrossSection, type CrossSectionOptions, crossSection } from "./ccs/index.js";
export { ComputeError, InputError } from "./core/errors.js";
export type { Progress, TaskOptions } from "./core/options.js";
export { parseStructures, readStructures } from "./formats/read-structures.js";
export type { ReadOptions } from "./formats/structure-format.js";
export { writeStructures } from "./formats/write-structures.js";
export { createStructure, type Structure, type StructureInit } from "./structure/index.js";
