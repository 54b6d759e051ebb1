import type { Extension } from "../extension.js";
import { fixCommand, fixStyles, modifyCommand } from "./fixes.js";
import { hybridEntry } from "./hybrid.js";
import { metalStyles } from "./metals.js";
import { moleculeCommands } from "./molecules.js";

/** The commands and styles of molecular force fields. An entry here replaces one of the same name elsewhere. */
export const forceFields: Extension = {
  commands: { ...moleculeCommands, fix: fixCommand, fix_modify: modifyCommand },
  pairStyles: { ...metalStyles, hybrid: hybridEntry(false), "hybrid/overlay": hybridEntry(true) },
  fixStyles,
};
