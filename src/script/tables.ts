import { atomCommands } from "./commands/atoms.js";
import { computeCommands, computeStyles } from "./commands/computes.js";
import { controlCommands } from "./commands/control.js";
import { fileCommands } from "./commands/files.js";
import { fixCommands, fixStyles } from "./commands/fixes.js";
import { forceCommands } from "./commands/forces.js";
import { groupCommands } from "./commands/groups.js";
import { noOpCommands } from "./commands/no-ops.js";
import { dumpStyles, outputCommands } from "./commands/output.js";
import { pairStyles } from "./commands/pair-styles.js";
import { regionCommands } from "./commands/regions.js";
import { systemCommands } from "./commands/system.js";
import { velocityCommand } from "./commands/velocity.js";
import type { Tables } from "./extension.js";
import { forceFields } from "./force-fields/extension.js";
import { granular } from "./granular/extension.js";

/** Everything that scripts can use. */
export const TABLES: Tables = {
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
    ...noOpCommands,
    velocity: velocityCommand,
    ...granular.commands,
    ...forceFields.commands,
  },
  pairStyles: { ...pairStyles, ...granular.pairStyles, ...forceFields.pairStyles },
  fixStyles: { ...fixStyles, ...granular.fixStyles, ...forceFields.fixStyles },
  computeStyles: { ...computeStyles, ...granular.computeStyles, ...forceFields.computeStyles },
  dumpStyles: { ...dumpStyles, ...granular.dumpStyles, ...forceFields.dumpStyles },
};
