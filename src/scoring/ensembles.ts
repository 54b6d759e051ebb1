// From conformers to ensembles, and from ensembles to the data points that references can be set against.
import { boltzmannWeights } from "../core/boltzmann.js";
import { groupBy } from "../core/collections.js";
import { BOLTZMANN_KCAL_PER_MOL_K, FLEXISOL } from "../core/constants.js";
import type { Conformer, Phase } from "./energies.js";
import { matchingName, type Reference, splitSolvents } from "./references.js";
import type { Method } from "./registry.js";

export const WEIGHTINGS = ["boltzmann", "minimum"] as const;
export type Weighting = (typeof WEIGHTINGS)[number];

export const GEOMETRIES = ["full", "gas", "solv"] as const;
export type Geometry = (typeof GEOMETRIES)[number];

const PHASES_OF: Record<Geometry, { inSolution: Phase; inGas: Phase }> = {
  full: { inSolution: "solv", inGas: "gas" },
  gas: { inSolution: "gas", inGas: "gas" },
  solv: { inSolution: "solv", inGas: "solv" },
};

/** Tells which energies a geometry mode uses. With `full`, the solvation terms of gas geometries are not among them. */
export function energiesUsedBy(geometry: Geometry): (method: Method, phase: Phase) => boolean {
  const { inSolution, inGas } = PHASES_OF[geometry];
  return ({ type }, phase) => phase === inSolution || (phase === inGas && type === "el");
}

/** The weights take kcal/mol. This factor makes E/RT what FlexiSol's constants give. */
const WEIGHTING_KCAL_PER_HARTREE =
  (FLEXISOL.hartreeKjPerMol * BOLTZMANN_KCAL_PER_MOL_K) / FLEXISOL.gasConstantKjPerMolK;

/** The weighted mean (not −RT ln Z) or the least of the energies that are not NaN, in hartree. NaN if there are none. */
export function reduceEnsemble(energies: readonly number[], weighting: Weighting): number {
  const known = energies.filter((energy) => !Number.isNaN(energy));
  if (known.length === 0) return Number.NaN;
  const lowest = known.reduce((a, b) => Math.min(a, b));
  if (weighting === "minimum") return lowest;
  const relative = known.map((energy) => (energy - lowest) * WEIGHTING_KCAL_PER_HARTREE);
  const weights = boltzmannWeights(relative, FLEXISOL.weightingTemperatureK);
  return lowest + known.reduce((total, energy, i) => total + weights[i] * (energy - lowest), 0);
}

/** Conformers and tautomers of one molecule, charge, phase and solvent, by their index. */
type Ensemble = readonly number[];

/** One reference and one charge. Its value is the final state less the initial one. */
export interface Transfer {
  readonly reference: Reference;
  readonly charge: number;
  readonly solvents: readonly string[];
  /** In the gas for `gsolv`; in the first solvent for `pkab`. */
  readonly initial: Ensemble;
  readonly final: Ensemble;
}

export type SkipReason =
  | "the value is not a number"
  | "it does not name two solvents"
  | "there are no structures"
  | "one of the two ensembles is missing"
  | "no method has the energies";

/** Gives a reference its transfers, one for each charge, or the reason that it has none. */
export function transferFinder(conformers: readonly Conformer[], geometry: Geometry) {
  const { inSolution, inGas } = PHASES_OF[geometry];
  const solventOf = ({ solvent }: Conformer) => solvent.normalize("NFC").toLowerCase();
  const solvents = new Set(conformers.map(solventOf));
  const byName = groupBy(conformers.keys(), (index) => matchingName(conformers[index].name));
  return (reference: Reference): Transfer[] | SkipReason => {
    if (reference.value === undefined) return "the value is not a number";
    const isPartition = reference.datapoint === "pkab";
    const named = isPartition ? splitSolvents(reference.solvents, solvents) : [reference.solvents];
    if (!named) return "it does not name two solvents";
    const members = (byName.get(reference.name) ?? []).filter((index) => named.includes(solventOf(conformers[index])));
    if (members.length === 0) return "there are no structures";
    const transfers = [...groupBy(members, (index) => conformers[index].charge)].flatMap(([charge, ofCharge]) => {
      const ensemble = (phase: Phase, solvent: string) =>
        ofCharge.filter((index) => conformers[index].phase === phase && solventOf(conformers[index]) === solvent);
      const initial = ensemble(isPartition ? inSolution : inGas, named[0]);
      const final = ensemble(inSolution, named[named.length - 1]);
      return initial.length > 0 && final.length > 0 ? [{ reference, charge, solvents: named, initial, final }] : [];
    });
    return transfers.length > 0 ? transfers.sort((a, b) => a.charge - b.charge) : "one of the two ensembles is missing";
  };
}

/** In kcal/mol or log units; NaN without energies. `isPartial` says that some conformer had to be left out. */
export function transferValue(
  { reference, initial, final }: Transfer,
  electronic: Float64Array,
  solvation: Float64Array,
  weighting: Weighting,
): { value: number; isPartial: boolean } {
  const isPartition = reference.datapoint === "pkab";
  const solvated = (index: number) => electronic[index] + solvation[index];
  const before = initial.map(isPartition ? solvated : (index) => electronic[index]);
  const after = final.map(solvated);
  const hartree = reduceEnsemble(after, weighting) - reduceEnsemble(before, weighting);
  return {
    value: hartree * (isPartition ? FLEXISOL.logUnitsPerHartree : FLEXISOL.hartreeKcalPerMol),
    isPartial: !Number.isNaN(hartree) && (before.some(Number.isNaN) || after.some(Number.isNaN)),
  };
}
