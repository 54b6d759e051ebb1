// MMFF94's terms and charges for a graph. OpenChemLib types the atoms and looks up the parameters, but publishes
// neither, so they are read from its private fields. Its version is pinned, and tests compare the energies.
import { FORCE_FIELDS } from "../core/constants.js";
import { isMetal } from "../core/elements.js";
import { InputError } from "../core/errors.js";
import { sum } from "../core/statistics.js";
import { hasMmff94Parameters } from "../structure/mmff94-parameters.js";
import { joinGraphs, type MolecularGraph, reach } from "../structure/molecular-graph.js";
import { loadToolkit, type Toolkit, toToolkitMolecule } from "../structure/openchemlib.js";
import type { Mmff94Terms } from "./mmff94-energy.js";

export interface Mmff94Model {
  readonly terms: Mmff94Terms;
  /** They sum to the net charge. */
  readonly charges: readonly number[];
}

type PrivateTerm = Readonly<Record<string, number>>;
interface PrivateField {
  readonly mEnergies: { readonly array: readonly PrivateTerm[] };
}

/** mdyn Å in kcal/mol. */
const STIFFNESS = 143.9325;
const ONE_FOUR_SCALE = 0.75;
/** Charges are stored only as products of pairs. The product with a free Na⁺ is the charge itself. */
const PROBE = { elements: ["Na"], formalCharges: [1], bonds: [new Map()], unsatisfied: [] };

let hasTables = false;

function readPrivateTerms(toolkit: Toolkit, graph: MolecularGraph) {
  if (!hasTables) toolkit.Resources.registerFromNodejs();
  hasTables = true;
  const { molecule, order } = toToolkitMolecule(toolkit, joinGraphs(graph, PROBE));
  try {
    const [field] = Object.values(new toolkit.ForceFieldMMFF94(molecule, "MMFF94", {})) as PrivateField[];
    return { list: field.mEnergies.array, order };
  } catch {
    throw new InputError("MMFF94 has no parameters for an atom or a bond of this molecule");
  }
}

/** MMFF94 has no types for some ions, such as carbocations. Their charge is put on the charged atoms and around them. */
function restoreNetCharge(graph: MolecularGraph, charges: number[]): void {
  const missing = sum(graph.formalCharges) - sum(charges);
  const shares = charges.map(() => 0);
  graph.formalCharges.forEach((formal, atom) => {
    if (formal * missing <= 0 || graph.bonds[atom].size === 0) return;
    shares[atom] += 1;
    for (const next of graph.bonds[atom].keys()) shares[next] += 1 / graph.bonds[atom].size;
  });
  const total = sum(shares);
  shares.forEach((share, atom) => {
    charges[atom] += total > 0 ? (missing * share) / total : missing / charges.length;
  });
}

export function checkMmff94Elements({ elements, bonds }: Pick<MolecularGraph, "elements" | "bonds">): void {
  const lacking = elements.find((symbol) => !hasMmff94Parameters(symbol));
  if (lacking) throw new InputError(`MMFF94 has no parameters for the element ${lacking}`);
  const metal = elements.find((symbol, atom) => isMetal(symbol) && bonds[atom].size > 0);
  if (metal) throw new InputError(`MMFF94 has no bonds to ${metal}; for a salt, give the free molecule and an adduct`);
}

/** Looking up the parameters costs a tenth of a prediction, which needs them for the search and again for the swelling. */
const models = new WeakMap<MolecularGraph, Mmff94Model>();

export async function buildMmff94(graph: MolecularGraph): Promise<Mmff94Model> {
  const model = models.get(graph) ?? (await lookUpModel(graph));
  models.set(graph, model);
  return model;
}

async function lookUpModel(graph: MolecularGraph): Promise<Mmff94Model> {
  checkMmff94Elements(graph);
  const { list, order } = readPrivateTerms(await loadToolkit(), graph);
  const probe = graph.elements.length;
  const having = (key: string) => list.filter((term) => key in term);
  const atomsOf = (term: PrivateTerm, ...keys: string[]) => keys.map((key) => order[term[key]]);

  const charges = graph.elements.map(() => 0);
  for (const term of having("charge_term")) {
    const pair = atomsOf(term, "a1", "a2");
    if (pair.includes(probe)) charges[Math.min(...pair)] = term.charge_term;
  }
  restoreNetCharge(graph, charges);

  const couplings = new Map(having("kba_ijk").map((term) => [`${term.a1} ${term.a2} ${term.a3}`, term]));
  const angles = having("ka").flatMap((term) => {
    const forward = couplings.get(`${term.a1} ${term.a2} ${term.a3}`);
    const coupling = forward ?? couplings.get(`${term.a3} ${term.a2} ${term.a1}`);
    const atoms = atomsOf(coupling ?? term, "a1", "a2", "a3");
    const { kba_ijk = 0, kba_kji = 0, r0i = 0, r0k = 0 } = coupling ?? {};
    const bend = [STIFFNESS * term.ka, (term.theta0 * Math.PI) / 180, Number(term.isLinear)];
    return [...atoms, ...bend, STIFFNESS * kba_ijk, r0i, STIFFNESS * kba_kji, r0k];
  });
  const separations = graph.elements.map((_, atom) => reach(graph, atom));
  const pairs = having("well_depth").flatMap((term) => {
    const [i, j] = atomsOf(term, "a1", "a2");
    if (i === probe || j === probe) return [];
    const factor = separations[i].get(j) === 3 ? ONE_FOUR_SCALE : 1;
    return [
      i,
      j,
      term.rstar_ij,
      term.well_depth,
      factor * FORCE_FIELDS.mmff94CoulombKcalAPerMol * charges[i] * charges[j],
    ];
  });
  const rows = (key: string, row: (term: PrivateTerm) => number[]) => Float64Array.from(having(key).flatMap(row));
  const terms = {
    atomCount: probe,
    bonds: rows("kb", (term) => [...atomsOf(term, "a1", "a2"), STIFFNESS * term.kb, term.r0]),
    angles: Float64Array.from(angles),
    outOfPlane: rows("koop", (term) => [...atomsOf(term, "a1", "ac", "a2", "a3"), STIFFNESS * term.koop]),
    torsions: rows("v1", (term) => [...atomsOf(term, "a1", "a2", "a3", "a4"), term.v1, term.v2, term.v3]),
    pairs: Float64Array.from(pairs),
    induction: new Float64Array(),
  };
  if ([terms.bonds, terms.angles, terms.torsions, terms.pairs].some((values) => !values.every(Number.isFinite))) {
    throw new InputError("MMFF94 has no parameters for an atom or a bond of this molecule");
  }
  return { terms, charges };
}
