export type { CollisionIntegrals } from "./collision-integrals.js";
export { type CrossSection, crossSection } from "./cross-section.js";
export type { CrossSectionOptions } from "./settings.js";
