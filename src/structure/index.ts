export { createStructure, formulaOf, type Structure, type StructureInit } from "./structure.js";
