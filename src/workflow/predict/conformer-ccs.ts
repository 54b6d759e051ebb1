// The CCS of one conformer of an ensemble, under calibrated parameters.
import { type CrossSection, crossSection } from "../../ccs/cross-section.js";
import type { CrossSectionOptions } from "../../ccs/settings.js";
import type { Row } from "../../formats/parquet.js";
import { equilibrateCharges } from "../../structure/charge-equilibration.js";
import { createStructure, type Structure } from "../../structure/structure.js";
import { moleculeIn } from "../table/row.js";
import { latestColumn, type StageTable } from "../table/stage-table.js";
import { blendCharges, modelFor, type Parameters, TEMPERATURE_K } from "./calibration.js";

/** With the latest geometry, and the charges that the trajectories see. */
export function conformerIon(table: StageTable, row: Row, parameters: Parameters): Structure {
  const { elements, positionsA, charge } = moleculeIn(table, row);
  const xyz = Float64Array.from(positionsA.flat());
  const own = row[latestColumn(table, /-charges$/) ?? ""] as number[];
  const partialCharges = blendCharges(own, equilibrateCharges(elements, xyz, charge), charge, parameters);
  return createStructure({ elements, positionsA: xyz, partialCharges, netCharge: charge });
}

export function conformerCcs(
  ion: Structure,
  parameters: Parameters,
  options: CrossSectionOptions,
): Promise<CrossSection> {
  const model = modelFor(parameters, ion.netCharge ?? 0);
  return crossSection(ion, { ...options, gas: "N2", temperatureK: TEMPERATURE_K, model });
}
