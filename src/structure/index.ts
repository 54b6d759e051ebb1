export { createStructure, formulaOf, type Structure, type StructureInit } from "./structure.js";
export * from "./tools/index.js";
