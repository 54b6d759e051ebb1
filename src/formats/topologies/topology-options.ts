import type { OptionTable } from "../../core/option-table.js";
import type { PreprocessorOptions } from "../gromacs/gromacs-preprocessor.js";

export interface TopologyOptions extends PreprocessorOptions {
  /** For a psf: CHARMM's prm, str and rtf files. A later one overrides an earlier one. */
  readonly parameterFiles?: readonly string[];
}

export const TOPOLOGY_OPTIONS: OptionTable<TopologyOptions> = {
  defines: { flag: "-D, --define <name[=value]>", help: "define a macro in a topology; repeatable", value: "repeated" },
  includeFolders: {
    flag: "-I, --include <folder>",
    help: "look for included files there; repeatable",
    value: "repeated",
  },
  parameterFiles: {
    flag: "--prm <file>",
    help: "for a psf: a prm, str or rtf file of CHARMM; repeatable",
    value: "repeated",
  },
};
