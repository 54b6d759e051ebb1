import { checkKeys, checkNumber } from "../../core/options.js";
import type { Part } from "../part.js";
import { constraints } from "./constraints.js";
import { findClusters, type ShakeSelection } from "./shake-clusters.js";

/** Which bonds and angles to hold, and how hard to try. */
export interface ShakeOptions extends ShakeSelection {
  /** The relative error in a length past which the run stops. The solver itself always goes on to rounding error. */
  readonly tolerance?: number;
  readonly iterations?: number;
  /** Molecules will be added during the run, so there may be nothing to hold at first. */
  readonly awaitsMolecules?: boolean;
}

/** Holds bonds, and the angle of molecules such as water, at their rest values. The native back end uses SETTLE for water. */
export function shake(options: ShakeOptions): Part {
  checkKeys(options, "shake option", [
    "bondTypes",
    "angleTypes",
    "atomTypes",
    "masses",
    "group",
    "tolerance",
    "iterations",
    "awaitsMolecules",
  ]);
  const tolerance = checkNumber(options.tolerance ?? 1e-8, "the tolerance", { above: 0 });
  const iterations = checkNumber(options.iterations ?? 50, "the number of iterations", { integer: true, min: 1 });
  const find: Parameters<typeof constraints>[0] = (simulation) => {
    const clusters = findClusters(simulation, options);
    if (clusters.length === 0 && !options.awaitsMolecules) simulation.warn("shake finds no bond to hold");
    return clusters;
  };
  return constraints(find, tolerance, Math.min(iterations, 50));
}
