import type { StructureParser } from "./structure-format.js";

export interface StructureFormat {
  readonly name: string;
  readonly extensions: readonly string[];
  /** Recognises the format in the start of a file whose name does not tell it. */
  readonly signature: RegExp;
  readonly load: () => Promise<StructureParser>;
}

/** The registry. Signatures are tried in this order, so the most specific come first. */
export const STRUCTURE_FORMATS: readonly StructureFormat[] = [
  {
    name: "mfj",
    extensions: ["mfj"],
    signature: /^[ \t]*(ang|au)[ \t]*\n[ \t]*(calc|equal|none)\b/im,
    load: async () => (await import("./mfj.js")).parseMfj,
  },
  {
    name: "xyz",
    extensions: ["xyz", "extxyz", "exyz"],
    signature: /^\s*(\d+[ \t]*\n|[a-z]{1,2}\d*([ \t]+-?\d\S*){3})/i,
    load: async () => (await import("./xyz.js")).parseXyz,
  },
];
