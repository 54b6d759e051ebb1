// A topology file as the one model.
import type { PreprocessorOptions } from "../../formats/gromacs/gromacs-preprocessor.js";
import { readTopology } from "../../formats/gromacs/gromacs-topology.js";
import { outlineTopology, resolveTopology } from "../gromacs/molecule.js";
import type { TopologyFromFile } from "./model.js";

export type TopologyOptions = PreprocessorOptions;

/** `isOutline`: the dynamics was another program's, so terms that ours lacks are passed over and not refused. */
export async function readMolecularTopology(
  file: string,
  { defines, includeFolders }: TopologyOptions,
  isOutline = false,
): Promise<TopologyFromFile> {
  const topology = await readTopology(file, { defines, includeFolders });
  return isOutline ? outlineTopology(topology) : resolveTopology(topology);
}

/** What the readers doubt. A macro is suspect only if none of the topologies mentions it. */
export function topologyWarnings(topologies: readonly TopologyFromFile[]): string[] {
  const [{ unusedDefines = [] }] = topologies;
  const unused = unusedDefines.filter((name) => topologies.every((one) => one.unusedDefines?.includes(name)));
  return [
    ...new Set(topologies.flatMap(({ warnings }) => warnings)),
    ...unused.map((name) => `the macro ${name} is defined, but no topology uses it; is it misspelt?`),
  ];
}
