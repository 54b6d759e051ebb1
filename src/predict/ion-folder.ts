// Where a library keeps the result of one ion, and what that result depends on.
import { existsSync } from "node:fs";
import { cp, readFile } from "node:fs/promises";
import { join } from "node:path";
import { digestOf, type Provenance, provenanceOf } from "../jobs/identity.js";
import { isValenceBasis } from "../jobs/programs/basis-sets.js";
import { provenanceWith } from "../jobs/programs/version.js";
import type { ListedMolecule } from "../stage-table/molecule-list.js";
import { ADAPTERS } from "../stage-table/stage.js";
import { tagOf } from "../stage-table/stage-table.js";
import { FIRST_CALIBRATIONS } from "./built-in-calibrations.js";
import type { PredictSettings } from "./settings.js";

const OWN_METHODS = ["conformers", "trajectories", "prediction"] as const;

const methodsOf = ({ level, program, basis }: PredictSettings) =>
  level === "dft" && program === "nwchem" && isValenceBasis(basis) && !/^def2/i.test(basis)
    ? ([...OWN_METHODS, "corePotentials"] as const)
    : OWN_METHODS;

const programsOf = ({ level, program }: PredictSettings) =>
  level === "embedded" || level === "fast" ? [] : level === "dft" ? [ADAPTERS.xtb, ADAPTERS[program]] : [ADAPTERS.xtb];

export const predictionProvenance = (settings: PredictSettings) =>
  provenanceWith(programsOf(settings), methodsOf(settings));

/** For a merge, which may run on a machine whose programs are not those of the jobs. */
export const methodsProvenance = (settings: PredictSettings): Provenance =>
  provenanceOf([...methodsOf(settings), ...programsOf(settings).map(({ name }) => name)]);

/** A time limit does not change a result, nor does the place of a model's file. */
function nameOf(
  { name, smiles, adduct }: ListedMolecule,
  { timeLimitSeconds: _, model, ...given }: PredictSettings,
  scheme?: string,
) {
  // The first release had its built-in calibration in every name. Keeping it lets a run find those results, as stale.
  const calibration = given.calibration ?? (given.level === "fast" ? undefined : FIRST_CALIBRATIONS[given.level]);
  const settings = { ...given, calibration, model: model?.digest };
  return join("ions", `${tagOf(`${name} ${adduct ?? ""}`)}_${digestOf([name, smiles, adduct, settings], scheme)}`);
}

/**
 * Returns what gives an ion's folder, relative to the run's. Builds before 0.2 named it with their own version, which
 * the foot of the run's report tells. Such a folder is copied to today's name.
 */
export async function ionFolders(folder: string) {
  const report = await readFile(join(folder, "report.html"), "utf8").catch(() => "");
  const writer = /<footer>Mobilis (\S+)<\/footer>/.exec(report)?.[1];
  return async (ion: ListedMolecule, settings: PredictSettings): Promise<string> => {
    const name = nameOf(ion, settings);
    if (writer === undefined || existsSync(join(folder, name, "result.json"))) return name;
    const earlier = join(folder, nameOf(ion, settings, writer));
    if (existsSync(join(earlier, "result.json"))) await cp(earlier, join(folder, name), { recursive: true });
    return name;
  };
}
