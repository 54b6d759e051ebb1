import type { Command } from "commander";
import { defineCalibrate } from "../drift/calibrate.js";
import { defineCompare } from "../drift/compare.js";
import { defineStepped } from "../drift/stepped.js";
import { addExample } from "../flags.js";

export function define(command: Command): void {
  command.description("Measure collision cross sections from ion mobility data.");
  // The 2018 tool has no subcommands, so its command lines arrive here without one.
  defineStepped(command.command("stepped", { isDefault: true }));
  defineCalibrate(command.command("calibrate"));
  defineCompare(command.command("compare"));
  addExample(command, "mobilis drift stepped --targets targets.csv --config config.xml --data runs --output ccs.tsv");
}
