// A topology of GROMACS, AMBER or CHARMM as the one model.
import { InputError } from "../../core/errors.js";
import { readTopology } from "../../formats/gromacs/gromacs-topology.js";
import { readText } from "../../formats/io/text.js";
import { topologyFormatOf } from "../../formats/topologies/topology-format.js";
import type { TopologyOptions } from "../../formats/topologies/topology-options.js";
import { outlineTopology, resolveTopology } from "../gromacs/molecule.js";
import type { TopologyFromFile } from "./model.js";

async function readAmber(text: string, file: string, isOutline: boolean): Promise<TopologyFromFile> {
  const [{ Prmtop }, { topologyOfPrmtop }] = [
    await import("../../formats/amber/prmtop.js"),
    await import("./from-amber.js"),
  ];
  return topologyOfPrmtop(new Prmtop(text, file), isOutline);
}

async function readCharmm(text: string, file: string, parameterFiles: readonly string[], isOutline: boolean) {
  const psf = (await import("../../formats/charmm/psf.js")).parsePsf(text, file);
  if (parameterFiles.length === 0)
    throw new InputError("a psf holds no parameters; give its prm and str files with --prm (parameterFiles)", { file });
  const parameters = await (await import("../../formats/charmm/charmm-parameters.js")).readCharmmParameters(
    parameterFiles,
  );
  return (await import("./from-charmm.js")).topologyOfPsf(psf, parameters, isOutline);
}

/** `isOutline`: the dynamics was another program's, so terms that ours lacks are passed over and not refused. */
export async function readMolecularTopology(
  file: string,
  { defines = [], includeFolders, parameterFiles = [] }: TopologyOptions,
  isOutline = false,
): Promise<TopologyFromFile> {
  if (!Array.isArray(parameterFiles)) throw new InputError("parameterFiles must be a list of paths");
  const text = await readText(file);
  const format = topologyFormatOf(text);
  const unusedFiles = format === "CHARMM" ? [] : parameterFiles;
  if (format === "GROMACS") {
    const topology = await readTopology(file, { defines, includeFolders }, text);
    return { ...(isOutline ? outlineTopology(topology) : resolveTopology(topology)), unusedFiles };
  }
  const topology = await (format === "AMBER"
    ? readAmber(text, file, isOutline)
    : readCharmm(text, file, parameterFiles, isOutline));
  return { ...topology, unusedFiles, unusedDefines: defines.map((define) => define.split("=")[0]) };
}

/** What the readers doubt. A macro or a parameter file is suspect only if none of the topologies uses it. */
export function topologyWarnings(topologies: readonly TopologyFromFile[]): string[] {
  const unused = (key: "unusedDefines" | "unusedFiles") =>
    (topologies[0][key] ?? []).filter((name) => topologies.every((one) => one[key]?.includes(name)));
  return [
    ...new Set(topologies.flatMap(({ warnings }) => warnings)),
    ...unused("unusedDefines").map((name) => `the macro ${name} is defined, but no topology uses it; is it misspelt?`),
    ...unused("unusedFiles").map((file) => `${file} is not used: only a psf takes parameter files`),
  ];
}
