// From a molecule and an adduct to a stage table of weighted conformers.

import { boltzmannWeights } from "../core/boltzmann.js";
import { InputError } from "../core/errors.js";
import { sum } from "../core/statistics.js";
import { chooseStereoisomer } from "../forcefield/conformers/stereoisomer.js";
import { buildMmff94, checkMmff94Elements } from "../forcefield/mmff94-terms.js";
import type { StageOptions } from "../stage-table/run-stage.js";
import type { EnsembleMember, RankedConformer, TableOf } from "./conformer.js";
import type { Ion } from "./ions/ion.js";
import { findProtomers, type Protomer } from "./ions/protomers.js";
import { constitutionKey, type Skeleton, withoutHydrogenAtoms } from "./ions/skeleton.js";
import { structureOf } from "./ions/structure.js";
import { type Candidate, inWindow, type Ranking, rankCandidates, weightTemperatureK, within } from "./levels.js";
import { representativeRows } from "./representatives.js";
import type { EnsembleSettings } from "./settings.js";
import { swellingFactors } from "./swelling.js";

export interface Ensemble {
  /** Heaviest first. */
  readonly table: TableOf<EnsembleMember>;
  readonly warnings: readonly string[];
}

const PROTOMER_WINDOW_KCAL = 30;
const MOST_PROTOMERS = 4;

/** Protomers that MMFF94 cannot describe are passed over, with a warning if they were expected to matter. */
async function searchProtomers(protomers: readonly Protomer[], ranking: Ranking): Promise<Candidate[]> {
  const { settings, options, warnings } = ranking;
  const width = settings.level === "embedded" ? settings.windowKcalPerMol : PROTOMER_WINDOW_KCAL;
  const candidates: Candidate[] = [];
  let failure: unknown;
  for (const { graph, energyKcalPerMol } of within(protomers, PROTOMER_WINDOW_KCAL, (p) => p.energyKcalPerMol)) {
    if (candidates.length === MOST_PROTOMERS || energyKcalPerMol > candidates[0]?.ruleKcalPerMol + width) break;
    try {
      const molecule_role = `protomer ${candidates.length + 1}`;
      const rows = (await representativeRows(graph, settings, options)).map((row) => ({ molecule_role, ...row }));
      candidates.push({ graph, rows, ruleKcalPerMol: energyKcalPerMol });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failure ??= error;
      if (energyKcalPerMol <= settings.windowKcalPerMol)
        warnings.push(`a likely protomer is left out: ${error.message}`);
    }
  }
  if (candidates.length === 0) throw failure;
  return candidates;
}

/** The published parameters, which `dft` uses, were fitted to ions at rest, so there nothing swells. */
async function withSwelling(
  rows: readonly (RankedConformer & { readonly weight: number })[],
  candidates: readonly Candidate[],
  { settings, options }: Ranking,
) {
  const factors = new Map<RankedConformer, number>();
  for (const { graph, rows: all } of settings.level === "dft" ? [] : candidates) {
    const own = rows.filter((row) => row.molecule_role === all[0].molecule_role);
    if (own.length === 0) continue;
    const found = await swellingFactors(graph, own, { ...options, seed: settings.seed });
    for (const [index, row] of own.entries()) factors.set(row, found[index]);
  }
  return rows.map((row) => ({ ...row, swelling: factors.get(row) ?? 1 }));
}

/** Conformers are only built for a whole molecule with protons and bound ions. */
function checkKind({ label, core, fromCore }: Ion): void {
  checkMmff94Elements(core);
  if (fromCore.molecules > 1) throw new InputError(`no conformers are built for a cluster such as ${label}`);
  if (fromCore.neutrals.length > 0) throw new InputError(`the structure of ${label} is not known`);
}

/** An ion that is written out, with each of its charges in its place, says which protomer is meant. */
function isWrittenOut({ drawn, core, fromDrawn, fromCore }: Ion): boolean {
  const charges = (skeleton: Skeleton) => sum(skeleton.formalCharges.map(Math.abs));
  const isBare = fromDrawn.protons === 0 && fromDrawn.guests.length === 0 && fromCore.protons !== 0;
  return isBare && charges(drawn) === charges(core) + Math.abs(fromCore.protons);
}

/** The molecule that the search starts from, and what makes the ion of it. */
async function startingPoint(ion: Ion, { asDrawn }: EnsembleSettings) {
  const asWritten = async () => ({ molecule: await structureOf(ion.smiles, ion.drawn), adduct: ion.fromDrawn });
  if (asDrawn) return { ...(await asWritten()), warnings: [] };
  const usual = { molecule: await structureOf(ion.smiles, ion.core), adduct: ion.fromCore, warnings: [] };
  if (!isWrittenOut(ion)) return usual;
  const protomers = await findProtomers(usual.molecule.graph, usual.adduct).catch(() => []);
  const isUsual = protomers.some(
    ({ graph, energyKcalPerMol }) =>
      energyKcalPerMol === 0 && constitutionKey(withoutHydrogenAtoms(graph)) === constitutionKey(ion.drawn),
  );
  const warning = "the ion is not the protomer that the rules prefer; only physicsCcsA2 is that of the one written";
  return isUsual ? usual : { ...(await asWritten()), warnings: [warning] };
}

export async function buildEnsemble(ion: Ion, settings: EnsembleSettings, options: StageOptions): Promise<Ensemble> {
  checkKind(ion);
  const { molecule, adduct, ...start } = await startingPoint(ion, settings);
  const neutralTerms = async () => (await buildMmff94(molecule.graph)).terms;
  const { graph, warnings } = await chooseStereoisomer(molecule, neutralTerms, { ...options, seed: settings.seed });
  warnings.push(...start.warnings);
  const protomers = await findProtomers(graph, { ...adduct, label: ion.label });
  const ranking = { settings, options, warnings };
  const candidates = await searchProtomers(protomers, ranking);
  const table = inWindow(await rankCandidates(candidates, ranking), ranking);

  const sorted = table.rows.toSorted((a, b) => a.relative_energy - b.relative_energy);
  const energies = sorted.map((row) => row.relative_energy - sorted[0].relative_energy);
  const weights = boltzmannWeights(energies, weightTemperatureK(settings.level));
  const weighted = sorted.map((row, index) => ({ ...row, relative_energy: energies[index], weight: weights[index] }));
  // A radical ion keeps the shapes of its neutral molecule.
  const rows = (await withSwelling(weighted, candidates, ranking)).map((row) => ({ ...row, charge: adduct.charge }));
  return { table: { ...table, columns: [...table.columns, "weight", "swelling"], rows }, warnings };
}
