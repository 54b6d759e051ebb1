// From a resolved topology to a simulation in `real` units.
import type { Backend } from "../../backend/choose.js";
import type { Cell } from "../../core/cell.js";
import { groupBy } from "../../core/collections.js";
import type { BoxShape } from "../box.js";
import type { EngineOptions } from "../engine-options.js";
import { clustersOf, constraints } from "../fixes/constraints.js";
import { listedMaps } from "../forces/cmap.js";
import { Kspace } from "../forces/kspace.js";
import { listedForces } from "../forces/listed.js";
import { PairForces } from "../forces/pair.js";
import { SITE_MASS, virtualSites } from "../forces/virtual-sites.js";
import { Simulation } from "../simulation.js";
import { SOURCES } from "../tally.js";
import { pairCoefficients } from "./lennard-jones.js";
import {
  bondOf,
  eachMolecule,
  type Link,
  type MolecularTopology,
  type Molecule,
  shiftedSite,
  TERM_GROUPS,
  type Term,
  type TermGroup,
} from "./model.js";
import type { ResolvedSettings } from "./settings.js";

/** The id of the fix that holds the constraints. The bonded terms have the names of `TERM_GROUPS`. */
export const CONSTRAINTS_ID = "constraints";

/** The molecule with these of its bonds as constraints. */
export function withHeldBonds(model: Molecule, choice: ResolvedSettings["constraints"]): Molecule {
  const isHeld = (term: Term) =>
    (choice === "all-bonds" || (choice === "h-bonds" && term.atoms.some((atom) => model.elements[atom] === "H"))) &&
    bondOf(term, model) !== undefined;
  const held = model.terms.filter(isHeld).map(({ atoms, coefficients }) => ({ atoms, lengthA: coefficients[1] }));
  return { ...model, terms: model.terms.filter((term) => !isHeld(term)), constraints: [...model.constraints, ...held] };
}

function boxOf(cell: Cell | undefined): BoxShape {
  if (!cell) return { lo: [0, 0, 0], hi: [100, 100, 100], boundary: ["s", "s", "s"] };
  const { lx, ly, lz, xy, xz, yz } = cell;
  return { lo: [0, 0, 0], hi: [lx, ly, lz], tilt: xy || xz || yz ? [xy, xz, yz] : undefined };
}

/** Force fields list torsions of no height, which would only cost time. */
const isIdle = ({ group, coefficients }: Term) =>
  group === "ryckaertBellemans" || group === "cmap"
    ? coefficients.every((c) => c === 0)
    : group !== "pairs" && coefficients[0] === 0;

function addBondedTerms(simulation: Simulation, placed: readonly { term: Term; first: number }[]): void {
  for (const [group, members] of groupBy(placed, ({ term }): TermGroup => term.group)) {
    const { law, source } = TERM_GROUPS[group];
    // Many terms share one map.
    const keyOf = (term: Term) => (law === "map" ? term.coefficients : term);
    const sets = [...new Map(members.map(({ term }) => [keyOf(term), term.coefficients]))];
    const types = new Map(sets.map(([key], type) => [key, type]));
    const terms = {
      source: SOURCES.indexOf(source),
      rows: members.flatMap(({ term, first }) => term.atoms.map((atom) => first + atom)),
      types: members.map(({ term }) => types.get(keyOf(term)) ?? 0),
    };
    const values = sets.map(([, coefficients]) => coefficients);
    simulation.addFix(
      group,
      law === "map" ? listedMaps(values, terms) : listedForces(law, { ...terms, coefficients: values.flat() }),
    );
  }
}

function addSites(simulation: Simulation, topology: Pick<MolecularTopology, "molecules">): void {
  const sites = [...eachMolecule(topology)].flatMap(({ model, first }) =>
    (model.sites ?? []).map((site) => shiftedSite(site, (atom) => first + atom + 1)),
  );
  if (sites.length > 0) simulation.addFix("sites", virtualSites(sites));
}

/** The positions with every virtual site where it belongs. Molecules must be whole. */
export async function withSitesPlaced(topology: Pick<MolecularTopology, "molecules">, positionsA: Float64Array) {
  if (!topology.molecules.some(({ model }) => model.sites)) return positionsA;
  const simulation = new Simulation({ units: "real", box: boxOf(undefined) }, { kind: "js", name: "js" });
  const mass = [...eachMolecule(topology)].flatMap(({ type }) => type.atoms.map(({ massU }) => massU || SITE_MASS));
  simulation.addAtoms({ x: positionsA, mass });
  addSites(simulation, topology);
  await simulation.run(0);
  return simulation.world.atoms.x.slice();
}

function addConstraints(simulation: Simulation, links: readonly Link[]): void {
  if (links.length === 0) return;
  const clusters = clustersOf(
    links.flatMap(({ atoms }) => atoms),
    links.map(({ lengthA }) => lengthA),
  );
  simulation.addFix(
    CONSTRAINTS_ID,
    constraints(() => clusters),
  );
}

/** The atoms at rest, with all their forces and constraints. Molecules must be whole. */
export function buildSimulation(
  topology: MolecularTopology,
  positionsA: Float64Array,
  settings: ResolvedSettings,
  engine: EngineOptions,
  backend: Backend,
): Simulation {
  const held = topology.molecules.map((one) => ({ ...one, model: withHeldBonds(one.model, settings.constraints) }));
  const molecules = [...eachMolecule({ molecules: held })];
  const atoms = molecules.flatMap(({ type }) => type.atoms);
  const types = [...new Set(atoms.map(({ type }) => type))];
  const system = { units: "real", atomStyle: "full", box: boxOf(settings.cell), types: types.length } as const;
  const simulation = new Simulation({ ...system, ...engine }, backend);
  simulation.addAtoms({
    x: positionsA,
    type: atoms.map(({ type }) => types.indexOf(type) + 1),
    charge: atoms.map(({ charge }) => charge),
    mass: atoms.map(({ massU }) => massU || SITE_MASS),
    molecule: molecules.flatMap(({ type }, index) => type.atoms.map(() => index + 1)),
  });
  simulation.alter((world) => {
    world.topology.foreignFormat = "GROMACS";
    world.topology.excludedIds = Int32Array.from(
      molecules.flatMap(({ model, first }) => model.exclusions.map((atom) => first + atom + 1)),
    );
  });

  const pair = new PairForces(settings.pair);
  for (const [i, a] of types.entries())
    for (const [j, b] of types.slice(0, i + 1).entries()) pair.set(i + 1, j + 1, pairCoefficients(topology, a, b));
  simulation.setPair(pair);
  if (settings.kspace) simulation.setKspace(new Kspace(settings.kspace));
  addBondedTerms(
    simulation,
    molecules.flatMap(({ model, first }) => model.terms.flatMap((term) => (isIdle(term) ? [] : { term, first }))),
  );
  addSites(simulation, topology);
  addConstraints(
    simulation,
    molecules.flatMap(({ model, first }) =>
      model.constraints.map(({ atoms: [a, b], lengthA }) => ({ atoms: [first + a, first + b], lengthA })),
    ),
  );
  return simulation;
}
