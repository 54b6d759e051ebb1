import type { Extension } from "../extension.js";

export const granular: Extension = {};
