import type { Extension } from "../extension.js";

/** The commands and styles of molecular force fields. An entry here replaces one of the same name elsewhere. */
export const forceFields: Extension = {};
