import { atomCommands } from "./commands/atoms.js";
import { computeCommands, computeStyles } from "./commands/computes.js";
import { controlCommands } from "./commands/control.js";
import { fileCommands } from "./commands/files.js";
import { fixCommands, fixStyles } from "./commands/fixes.js";
import { forceCommands, pairStyles } from "./commands/forces.js";
import { groupCommands } from "./commands/groups.js";
import { dumpStyles, outputCommands } from "./commands/output.js";
import { regionCommands } from "./commands/regions.js";
import { systemCommands } from "./commands/system.js";
import type { Extension } from "./extension.js";
import { granular } from "./granular/index.js";

/** The table that a command takes its style from, and which of its words names it. */
export const STYLE_POSITIONS = new Map<string, [keyof Extension, number]>([
  ["pair_style", ["pairStyles", 1]],
  ["fix", ["fixStyles", 3]],
  ["compute", ["computeStyles", 3]],
  ["dump", ["dumpStyles", 3]],
]);

let joined: Required<Extension> | undefined;

/** Everything that scripts can use. Joined on first use, because commands and their tables import each other. */
export function tables(): Required<Extension> {
  joined ??= {
    commands: {
      ...systemCommands,
      ...regionCommands,
      ...atomCommands,
      ...groupCommands,
      ...forceCommands,
      ...fixCommands,
      ...computeCommands,
      ...outputCommands,
      ...fileCommands,
      ...controlCommands,
      ...granular.commands,
    },
    pairStyles: { ...pairStyles, ...granular.pairStyles },
    fixStyles: { ...fixStyles, ...granular.fixStyles },
    computeStyles: { ...computeStyles, ...granular.computeStyles },
    dumpStyles: { ...dumpStyles, ...granular.dumpStyles },
  };
  return joined;
}
