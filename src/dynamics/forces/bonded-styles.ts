import { OWN_STYLES } from "./bonded-laws.js";

export const BONDED_STYLES = OWN_STYLES;
export type BondedStyle = keyof typeof BONDED_STYLES;
