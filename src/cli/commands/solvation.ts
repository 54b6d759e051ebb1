import type { Command } from "commander";
import { addExample } from "../flags.js";
import { defineBatch, defineJobCommands } from "../solvation/batch.js";
import { defineDistributions } from "../solvation/distributions.js";
import { defineFreeEnergy } from "../solvation/free-energy.js";
import { defineRun } from "../solvation/run.js";
import { defineSetup } from "../solvation/setup.js";

export function define(command: Command): void {
  command.description(
    "Solvation free energies: from a topology, from the trajectories of an MD program, or on ERmod's folders.",
  );
  defineRun(command.command("run"));
  defineBatch(command.command("batch"));
  defineSetup(command.command("setup"));
  defineDistributions(command.command("distributions").aliases(["erdst", "ermod"]));
  defineFreeEnergy(command.command("free-energy").alias("slvfe"));
  defineJobCommands(command);
  addExample(
    command,
    "mobilis solvation run --top ethanol.top --structure ethanol.gro --output ethanol",
    "mobilis solvation distributions ethanol && mobilis solvation free-energy ethanol",
  );
}
