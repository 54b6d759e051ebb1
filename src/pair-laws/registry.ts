// Every pair law. Each becomes a `pair_style`, and has a twin in native/pair_laws/registry.hpp.

export { buckingham } from "./buckingham.js";
export { lennardJones } from "./lennard-jones.js";
export { morse } from "./morse.js";
export { soft } from "./soft.js";
