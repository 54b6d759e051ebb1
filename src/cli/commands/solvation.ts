import type { Command } from "commander";
import { addExample } from "../flags.js";
import { defineDistributions } from "../solvation/distributions.js";
import { defineFreeEnergy } from "../solvation/free-energy.js";
import { defineSetup } from "../solvation/setup.js";

export function define(command: Command): void {
  command.description("Solvation free energies in the energy representation, on ERmod's folders.");
  defineSetup(command.command("setup"));
  defineDistributions(command.command("distributions").aliases(["erdst", "ermod"]));
  defineFreeEnergy(command.command("free-energy").alias("slvfe"));
  addExample(command, "mobilis solvation distributions ethanol && mobilis solvation free-energy ethanol");
}
