// Sets candidate structures beside measured features. Only ions that have a feature's mass are predicted.
import { breather } from "../../backend/breathe.js";
import { InputError } from "../../core/errors.js";
import { numberFlag, type OptionTable } from "../../core/option-table.js";
import { checkChoice, checkNumber } from "../../core/options.js";
import { type Polarity, readPolarity } from "../../stage-table/molecule-files/listed-molecule.js";
import type { ListedMolecule } from "../../stage-table/molecule-list.js";
import type { StageOptions } from "../../stage-table/run-stage.js";
import { type Instrument, onInstrument } from "../instrument.js";
import { adductOf, carriedCharge, readAdductNotation } from "../ions/adducts.js";
import { type Ion, resolveIon } from "../ions/ion.js";
import { formulaKey } from "../ions/skeleton.js";
import { ccsOfTims } from "../mobility.js";
import { type Prediction, predictWith } from "../predict.js";
import type { PredictSettings } from "../settings.js";
import type { Feature } from "./features.js";
import { rankFits } from "./rank.js";

export interface MatchOptions {
  readonly tolerancePpm?: number;
  /** Of the features that state none. */
  readonly polarity?: string;
  /** To try on each candidate that names none. */
  readonly adducts?: readonly string[];
  readonly instrument?: Instrument;
}

const USUAL_PPM = 10;
const POLARITIES = ["positive", "negative"] as const;
// biome-ignore format: a list
const USUAL_ADDUCTS = ["[M+H]+", "[M+Na]+", "[M+NH4]+", "[M+K]+", "[M+H-H2O]+", "[M-H]-", "[M+HCOO]-", "[M+CH3COO]-", "[M+Cl]-"];

export const MATCH_OPTIONS: OptionTable<MatchOptions> = {
  tolerancePpm: numberFlag("--ppm <tolerance>", "largest error of the mass", USUAL_PPM),
  polarity: {
    flag: "--polarity <sign>",
    help: "of features that state none",
    choices: POLARITIES,
    usual: "both are tried",
  },
  adducts: null,
  instrument: null,
};

/** Without the sign of its charge, which the tables of `drift` leave out. */
function adductKey(text: string): string {
  const notation = readAdductNotation(text);
  return adductOf(notation, notation.statedCharge ?? carriedCharge(notation)).label.replace(/\][^\]]*$/, "");
}

/** The usual ones, and those that the features name or that their charges call for. */
function adductsFor(features: readonly Feature[], given?: readonly string[]): (string | undefined)[] {
  const charges = features.flatMap(({ charge = 1 }) => (charge > 1 && charge <= 6 ? charge : []));
  const usual = [undefined, ...USUAL_ADDUCTS, ...charges.flatMap((z) => [`[M+${z}H]${z}+`, `[M-${z}H]${z}-`])];
  const named = features.flatMap(({ adduct, polarity }) =>
    adduct === "[M]" && polarity ? `[M]${polarity === "positive" ? "+" : "-"}` : (adduct ?? []),
  );
  return [...new Set([...(given ?? usual), ...named])];
}

function fits(feature: Feature, { fromCore: { charge }, label }: Ion): boolean {
  return (
    (feature.polarity ?? POLARITIES[Number(charge < 0)]) === POLARITIES[Number(charge < 0)] &&
    (feature.charge ?? Math.abs(charge)) === Math.abs(charge) &&
    (feature.adduct === undefined || adductKey(feature.adduct) === adductKey(label))
  );
}

/** The ions that a candidate can form. A molecule that gives none at all is an error. */
async function ionsOf(candidate: ListedMolecule, adducts: readonly (string | undefined)[]): Promise<Ion[]> {
  if (candidate.error) throw new InputError(candidate.error);
  const ions = new Map<string, Ion>();
  let failure: unknown;
  for (const adduct of candidate.adduct ? [candidate.adduct] : adducts) {
    try {
      const ion = await resolveIon({ smiles: candidate.smiles, adduct });
      const key = `${formulaKey(ion.composition)} ${ion.fromCore.charge}`;
      if (adduct !== undefined || !ions.has(key)) ions.set(key, ion);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failure ??= error;
    }
  }
  if (ions.size === 0) throw failure;
  return [...ions.values()];
}

function firstAtLeast(sorted: readonly Feature[], mz: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle].mz < mz) low = middle + 1;
    else high = middle;
  }
  return low;
}

function fitOf(feature: Feature, predicted: Omit<Prediction, "table">) {
  const { name, smiles, adduct, mz, charge, ccsA2, uncertaintyA2, level, warnings } = predicted;
  const mobility = feature.timsInverseMobilityVsPerCm2;
  const measuredA2 = feature.ccsA2 ?? (mobility === undefined ? null : ccsOfTims(feature.mz, charge, mobility));
  const ccsErrorPercent = measuredA2 === null ? null : 100 * (measuredA2 / ccsA2 - 1);
  const massErrorPpm = 1e6 * (feature.mz / mz - 1);
  return { name, smiles, adduct, mz, massErrorPpm, measuredA2, ccsA2, uncertaintyA2, ccsErrorPercent, level, warnings };
}

function defaultPolarity(text: string | undefined): Polarity | undefined {
  return text === undefined ? undefined : (readPolarity(text) ?? checkChoice(text, "the polarity", POLARITIES));
}

export async function matchFeatures(
  listed: readonly Feature[],
  candidates: readonly ListedMolecule[],
  settings: PredictSettings,
  { tolerancePpm = USUAL_PPM, polarity: fallback, adducts: given, instrument, ...options }: MatchOptions & StageOptions,
) {
  checkNumber(tolerancePpm, "the tolerance in ppm", { above: 0, max: 10_000 });
  const usual = defaultPolarity(fallback);
  const features = listed.map((feature) => ({ ...feature, polarity: feature.polarity ?? usual }));
  const sorted = features.filter(({ error }) => !error).sort((a, b) => a.mz - b.mz);
  const adducts = adductsFor(sorted, given);
  const found = new Map<Feature, ReturnType<typeof fitOf>[]>(features.map((feature) => [feature, []]));
  const failures: { readonly name: string; readonly error: unknown }[] = [];
  const [seen, breathe] = [new Set<string>(), breather(options)];
  for (const [index, candidate] of candidates.entries()) {
    await breathe(index);
    options.onProgress?.({ fraction: index / candidates.length, message: candidate.name });
    try {
      for (const ion of await ionsOf(candidate, adducts)) {
        const [first, end] = [-1, 1].map((side) => firstAtLeast(sorted, ion.mz * (1 + (side * tolerancePpm) / 1e6)));
        const near = sorted.slice(first, end).filter((feature) => fits(feature, ion));
        // A library of spectra lists one ion many times, which is no reason to think it likelier.
        const key = `${candidate.smiles} ${ion.label}`;
        if (near.length === 0 || seen.has(key)) continue;
        seen.add(key);
        const predicted = await predictWith({ ...candidate, adduct: ion.adduct }, settings, {
          ...options,
          onProgress: undefined,
        });
        for (const feature of near) found.get(feature)?.push(fitOf(feature, onInstrument(predicted, instrument)));
      }
    } catch (error) {
      options.signal?.throwIfAborted();
      failures.push({
        name: candidate.name,
        error: error instanceof InputError ? new InputError(error.reason, candidate.at) : error,
      });
    }
  }
  const matches = features.map((feature) => {
    const { at, error, ...own } = feature;
    if (error) return { name: own.name, error: new InputError(error, at).message };
    return { ...own, ...rankFits(found.get(feature) ?? [], tolerancePpm) };
  });
  const unsigned = sorted.filter(({ polarity }) => !polarity).length;
  const warnings =
    unsigned > 0 ? [`${unsigned} of the features state no polarity, so both are tried; give --polarity`] : [];
  return { matches, failures, warnings };
}

export type Match = Awaited<ReturnType<typeof matchFeatures>>["matches"][number];
