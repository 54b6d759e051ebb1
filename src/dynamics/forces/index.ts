export {
  type BondSearch,
  createBonds,
  type MoleculeNumbering,
  resetImages,
  resetMoleculeIds,
} from "../setup/connect.js";
export { addMolecules, type MoleculeTemplate, placeMolecule, readMolecule, rotationAbout } from "../setup/molecules.js";
export { setTypeLabel } from "../setup/types.js";
export { type AdaptOptions, adapt, type PairChange } from "./adapt.js";
export { BondedForces } from "./bonded.js";
export { cmap } from "./cmap.js";
export { type EamPotential, EmbeddedAtomPair, readEamPotential } from "./embedded-atom.js";
export type { FourSiteWater } from "./four-site.js";
export { HybridPair } from "./hybrid-pair.js";
export { Kspace, type KspaceOptions } from "./kspace.js";
export type { PairOptions } from "./law-forces.js";
export { type PairCoefficients, PairForces, pairForces } from "./pair.js";
export { type OwnPairLaw, type TableOptions, TablePair } from "./table-pair.js";
export { SITE_MASS, type VirtualSite, virtualSites } from "./virtual-sites.js";
