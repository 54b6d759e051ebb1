// The solutes of a batch: topologies with a structure of the same name beside each, or tables that list them.
import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { InputError, quote } from "../core/errors.js";
import { splitName } from "../formats/structures/read-structures.js";
import { incidental, optional, readTable } from "../formats/tables/table.js";
import { fileNamePart } from "../host/folders.js";

/** With absolute paths. */
export interface ListedSolute {
  readonly name: string;
  /** Of its own, within the batch's `solutes`. */
  readonly folder: string;
  readonly topology: string;
  /** Absent if none was given or found. */
  readonly structure?: string;
  /** Those of this solute alone, which follow the common ones. */
  readonly parameterFiles: readonly string[];
}

export const STRUCTURE_ENDINGS = ["gro", "inpcrd", "rst7", "ncrst", "crd", "coor", "pdb", "mol2", "sdf", "xyz"];
const MOST_SOLUTES = 100_000;

function entryOf(topology: string, structure?: string, name = "", parameterFiles: readonly string[] = []) {
  const { stem } = splitName(topology);
  const beside = STRUCTURE_ENDINGS.map((ending) => resolve(dirname(topology), `${stem}.${ending}`));
  return {
    name: name || stem,
    topology,
    structure: structure ?? beside.find((path) => existsSync(path)),
    parameterFiles,
  };
}

/** Its paths are relative to its own folder. */
async function readList(file: string) {
  const table = await readTable(file, {
    topology: ["topology", "top", "prmtop", "psf"],
    structure: optional("structure", "coordinates"),
    name: incidental("name", "solute", "id"),
    parameters: incidental("parameters", "prm"),
  });
  const pathOf = (text: string) => resolve(dirname(file), text.trim());
  return table.rows.map((row) => {
    const [structure, parameters] = [row.text("structure"), row.text("parameters").split("|").filter(Boolean)];
    const topology = pathOf(row.requiredText("topology"));
    return entryOf(topology, structure ? pathOf(structure) : undefined, row.text("name"), parameters.map(pathOf));
  });
}

export async function listSolutes(files: readonly string[]): Promise<ListedSolute[]> {
  const lists = [];
  for (const file of files)
    lists.push(
      ["csv", "tsv", "txt", "xlsx"].includes(splitName(file).extension)
        ? await readList(file)
        : [entryOf(resolve(file))],
    );
  const entries = lists.flat();
  if (entries.length > MOST_SOLUTES) throw new InputError(`a batch takes at most ${MOST_SOLUTES} solutes`);
  // A folder follows from the name alone, so that a list may grow or change its order between runs.
  const taken = new Map<string, string>();
  return entries.map((entry) => {
    const folder = fileNamePart(entry.name);
    const earlier = taken.get(folder.toLowerCase());
    if (earlier !== undefined) {
      const cause = `this and ${earlier} are both named ${quote(entry.name)}; list them in a table with a column "name"`;
      throw new InputError(cause, { file: entry.topology });
    }
    taken.set(folder.toLowerCase(), entry.topology);
    return { ...entry, folder };
  });
}
