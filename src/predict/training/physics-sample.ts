// Which of a table's ions get conformers, and those conformers, which are saved so that a refit needs no new search.
import { InputError } from "../../core/errors.js";
import { randomStream } from "../../core/random.js";
import { sum } from "../../core/statistics.js";
import { provenanceOf } from "../../jobs/identity.js";
import { remembered } from "../../jobs/saved.js";
import type { StageOptions } from "../../stage-table/run-stage.js";
import { buildEnsemble, type Ensemble } from "../ensemble.js";
import type { Ion } from "../ions/ion.js";
import { constitutionKey } from "../ions/skeleton.js";
import type { EnsembleSettings } from "../settings.js";

/** A search of 80 atoms costs as much as thirty of 30, so large ions are drawn ever more rarely. */
const FULLY_SAMPLED_ATOMS = 48;
const THINNING_POWER = 6;
const MOST_ATOMS = 100;

export const ionKey = ({ core, fromCore }: Ion) => `${constitutionKey(core)} ${fromCore.label}`;

/** In a random order that does not depend on the table's, so that a larger sample holds a smaller one. */
export function samplingOrder<Item extends { readonly ion: Ion }>(items: readonly Item[]): Item[] {
  const drawn = items.flatMap((item) => {
    const { composition, fromCore } = item.ion;
    const atoms = sum([...composition.values()]);
    if (atoms > MOST_ATOMS || fromCore.molecules > 1 || fromCore.neutrals.length > 0) return [];
    const chance = Math.min(1, (FULLY_SAMPLED_ATOMS / atoms) ** THINNING_POWER);
    return { item, place: randomStream(1, ionKey(item.ion)).uniform() / chance };
  });
  return drawn.sort((a, b) => a.place - b.place).map(({ item }) => item);
}

/** `undefined` if the physics cannot run on this ion. */
export async function savedEnsemble(
  ion: Ion,
  settings: EnsembleSettings,
  { resumeFolder, ...options }: StageOptions,
): Promise<Ensemble | undefined> {
  const build = () =>
    buildEnsemble(ion, settings, options).catch((error) => {
      if (error instanceof InputError) return null;
      throw error;
    });
  const key = ["ensemble", ion.smiles, ion.fromCore.label, { ...settings, timeLimitSeconds: undefined }];
  const methods = settings.level === "embedded" ? (["conformers"] as const) : (["conformers", "xtb"] as const);
  return (await remembered({ ...options, resumeFolder }, key, () => provenanceOf(methods), build)) ?? undefined;
}
