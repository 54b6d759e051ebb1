export { BondedForces } from "./bonded.js";
export { cmap } from "./cmap.js";
export { Kspace, type KspaceOptions } from "./kspace.js";
export type { PairOptions } from "./law-forces.js";
export { type PairCoefficients, PairForces } from "./pair.js";
export { SITE_MASS, type VirtualSite, virtualSites } from "./virtual-sites.js";
