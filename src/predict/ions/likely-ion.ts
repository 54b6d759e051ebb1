// For a drawing of an ion that has no conformers.
import { InputError } from "../../core/errors.js";
import { loadToolkit, smilesOf } from "../../structure/openchemlib.js";
import { type IonRequest, resolveIon } from "./ion.js";
import { findProtomers } from "./protomers.js";
import { structureOf } from "./structure.js";

/** The SMILES of the protomer that the rules prefer. `undefined` for a cluster, a fragment, or where they find no site. */
export async function likelyIon(request: IonRequest): Promise<string | undefined> {
  try {
    const { smiles, core, fromCore } = await resolveIon(request);
    if (fromCore.molecules > 1 || fromCore.neutrals.length > 0) return undefined;
    const [best] = await findProtomers((await structureOf(smiles, core)).graph, fromCore);
    return smilesOf(await loadToolkit(), best.graph);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
