import type { Command } from "commander";
import type { ReadOptions } from "../formats/structure-format.js";
import { STRUCTURE_FORMATS } from "../formats/structure-formats.js";

export function addReadFlags(command: Command): Command {
  return command
    .option(
      "--format <name>",
      `${STRUCTURE_FORMATS.map(({ name }) => name).join(", ")} (default: by extension or content)`,
    )
    .option("--charges-file <file>", "partial charges from xtb, NWChem or a plain column")
    .option("--assembly <name>", "build this assembly of a PDB or mmCIF file, such as 1, or ncs")
    .option("--keep-water", "keep the water of PDB, PQR, mmCIF and gro files")
    .option("--merge-models", "join all models into one structure")
    .option("--energy-unit <unit>", "of conformer energies: hartree, eV, kcal/mol or kJ/mol");
}

export function readOptions({
  format,
  chargesFile,
  assembly,
  keepWater,
  mergeModels,
  energyUnit,
}: ReadOptions): ReadOptions {
  return { format, chargesFile, assembly, keepWater, mergeModels, energyUnit };
}
