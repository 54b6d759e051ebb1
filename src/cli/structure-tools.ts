import type { Command } from "commander";
import { addAdsorptionTools } from "./structure/adsorb.js";
import { addEditingTools } from "./structure/edit.js";
import { addMeasuringTools } from "./structure/measure.js";

/** Adds the subcommands of `mobilis structure` that measure, edit and decorate structures. */
export function addStructureTools(command: Command): void {
  addMeasuringTools(command);
  addEditingTools(command);
  addAdsorptionTools(command);
}
