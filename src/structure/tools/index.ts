export { ADSORBATE_NAMES, type Adsorbate, namedAdsorbate } from "./adsorbates.js";
export type { AseData, AseStructure } from "./ase-structure.js";
export { type AtomPair, farthestAtoms, type OrientationAxes, orientationAxes, separation } from "./geometry.js";
export { type Placement, type PlacementOptions, placeAdsorbate } from "./place.js";
export {
  atomFingerprint,
  compareStructures,
  type Fingerprint,
  fingerprintDistance,
  hasSymmetry,
  type SimilarityOptions,
  type StructureComparison,
} from "./similarity.js";
export { type AdsorptionSites, adsorptionSites, type SiteOptions } from "./sites.js";
export { invertStructure, type Rotation, resizeCell, rotateStructure, rotationMatrix } from "./transform.js";
