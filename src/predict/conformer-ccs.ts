// The CCS of one conformer of an ensemble, under calibrated parameters.

import { crossSectionAsGiven } from "../ccs/cross-section.js";
import { GASES } from "../ccs/gases.js";
import { MODELS } from "../ccs/models.js";
import type { CrossSectionOptions } from "../ccs/options.js";
import { isMetal } from "../core/elements.js";
import { mean, sum } from "../core/statistics.js";
import { moleculeIn } from "../stage-table/row.js";
import type { StageTable } from "../stage-table/stage-table.js";
import { equilibrateCharges } from "../structure/charge-equilibration.js";
import { checkStructure } from "../structure/check.js";
import { assignMmff94Parameters } from "../structure/mmff94-parameters.js";
import { createStructure } from "../structure/structure.js";
import { type Parameters, TEMPERATURE_K } from "./calibration.js";
import type { EnsembleMember } from "./conformer.js";

/** All of a conformer that no parameter changes. */
export interface PreparedConformer {
  readonly elements: readonly string[];
  readonly positionsA: Float64Array;
  readonly netCharge: number;
  readonly charges: readonly number[];
  /** α, N, A and G of each atom. */
  readonly vanDerWaals: Float64Array;
  readonly swelling: number;
  readonly warnings: readonly string[];
}

/**
 * Charges fitted to a DFT potential are taken alone. The cheap models each err in their own way, so they are averaged:
 * MMFF94 holds the net charge on one group, equilibration spreads it as on a metal, and Mulliken's bond dipoles are small.
 */
export function prepareConformer(table: StageTable, row: EnsembleMember): PreparedConformer {
  const { elements, positionsA: points, charge: netCharge } = moleculeIn(table, row);
  const positionsA = Float64Array.from(points.flat());
  const listed = table.columns.filter((name) => name.endsWith("-charges")).map((name) => row[name] as number[]);
  const models = row["dft-charges"]
    ? [row["dft-charges"] as number[]]
    : [...listed, equilibrateCharges(elements, positionsA, netCharge)];
  const charges = elements.map((_, atom) => mean(models.map((model) => model[atom])));
  // A radical ion has the atom types of its neutral molecule, whose charges these are.
  const closedShellCharge = Math.round(sum(row["mmff94-charges"]));
  const { parameters, warnings } = assignMmff94Parameters(createStructure({ elements, positionsA }), closedShellCharge);
  const swelling = row.swelling;
  return { elements, positionsA, netCharge, charges, vanDerWaals: parameters, swelling, warnings };
}

/** They sum to the net charge exactly, whatever rounding they have suffered. */
export function scaledCharges({ charges, netCharge }: PreparedConformer, parameters: Parameters): number[] {
  const shift = (netCharge - parameters.charges * sum(charges)) / charges.length;
  return charges.map((charge) => parameters.charges * charge + shift);
}

function modelFor({ elements, netCharge }: PreparedConformer, parameters: Parameters) {
  const published = MODELS.mmff94.N2;
  if (published?.law !== "exp-6") throw new TypeError("the mmff94 model must be exp-6");
  const metals = elements.filter(isMetal).map((symbol) => [symbol, parameters.metalDistance]);
  const interaction = {
    ...published,
    distanceScale: published.distanceScale * parameters.distance,
    energyScale: published.energyScale * parameters.depth * (netCharge < 0 ? parameters.anionDepth : 1),
    elementDistanceScales: {
      N: parameters.nitrogenDistance,
      O: parameters.oxygenDistance,
      ...Object.fromEntries(metals),
    },
  };
  return { name: "mmff94, calibrated", interaction };
}

/** Nitrogen at 298 K, unless these say otherwise. */
export interface Bath {
  readonly gas?: "He";
  readonly temperatureK?: number;
}

export async function conformerCcs(
  conformer: PreparedConformer,
  parameters: Parameters,
  options: CrossSectionOptions & Bath,
) {
  const { elements, positionsA, netCharge, vanDerWaals, swelling } = conformer;
  const depths: Readonly<Record<string, number>> = { H: parameters.hydrogenDepth, F: parameters.fluorineDepth };
  // The well depth is proportional to G, the last of an atom's four numbers.
  const mmff94Parameters = vanDerWaals.map((value, i) => value * (i % 4 === 3 ? (depths[elements[i >> 2]] ?? 1) : 1));
  const partialCharges = scaledCharges(conformer, parameters);
  const ion = createStructure({ elements, positionsA, partialCharges, netCharge, mmff94Parameters });
  const gas = { ...GASES.N2, ends: { ...GASES.N2.ends, charge: GASES.N2.ends.charge * parameters.quadrupole } };
  const model = modelFor(conformer, parameters);
  checkStructure(ion);
  const partners = options.gas === "He" ? ({ gas: "He", model: "mmff94" } as const) : { gas, model };
  const result = await crossSectionAsGiven(ion, {
    ...options,
    ...partners,
    temperatureK: options.temperatureK ?? TEMPERATURE_K,
  });
  const factor = swelling * parameters.momentumTransfer;
  return {
    ccsA2: factor * result.ccsA2,
    standardErrorA2: factor * result.standardErrorA2,
    backend: result.backend,
    warnings: [...conformer.warnings, ...result.warnings],
  };
}
