// Which atoms of a simulation box make up each molecule: from a topology, or from the bonds seen in one frame.
import { type Cell, cellHeights, toCartesian, toFractional } from "../core/cell.js";
import { groupBy } from "../core/collections.js";
import { element, isMetal } from "../core/elements.js";
import { InputError, quote } from "../core/errors.js";
import { checkNumber } from "../core/options.js";
import { sum } from "../core/statistics.js";
import { vectorAt } from "../core/vector.js";
import type { Topology } from "../formats/gromacs/gromacs-topology.js";
import { elementOfAtom, type TopologyAtom } from "../formats/topologies/atom-types.js";
import type { TrajectoryFrame } from "../formats/trajectories/trajectory-frame.js";
import { findLinks } from "../structure/connectivity.js";
import { formulaOf } from "../structure/structure.js";

export interface Molecule {
  /** Indices into a frame, rising. */
  readonly atoms: readonly number[];
  readonly charge: number;
}

export interface BoxContents {
  /** For each position of a frame. Empty for a massless site, which belongs to no molecule. */
  readonly elements: readonly string[];
  /** The solute first. */
  readonly molecules: readonly Molecule[];
}

/** Longer than any covalent bond. */
const BOND_REACH_A = 3.3;
/** Just above ¹³C, and below CH. */
const HEAVIEST_CARBON_U = 13.01;
// biome-ignore format: a table
const ION_CHARGES: Readonly<Record<string, number>> = {
  Li: 1, Na: 1, K: 1, Rb: 1, Cs: 1, Mg: 2, Ca: 2, Sr: 2, Ba: 2, Zn: 2, F: -1, Cl: -1, Br: -1, I: -1,
};

export const electronCount = (elements: readonly string[], charge: number) =>
  sum(elements.map((symbol) => element(symbol).atomicNumber)) - charge;

const elementsOf = ({ elements }: BoxContents, { atoms }: Molecule) => atoms.map((atom) => elements[atom]);
export const formulaIn = (box: BoxContents, molecule: Molecule) => formulaOf({ elements: elementsOf(box, molecule) });

function siteElement(atom: TopologyAtom): string {
  const { name, massU, type } = atom;
  const symbol = massU === 0 ? "" : elementOfAtom(atom);
  if (symbol !== "C" || massU < HEAVIEST_CARBON_U) return symbol;
  throw new InputError(`${quote(name)} weighs ${massU} u, like a united atom: clusters need every hydrogen`, type.at);
}

/** Readers of structure files leave out the massless sites of water, and trajectories keep them. */
export function contentsOfTopology(topology: Topology, { hasMasslessSites = true } = {}): BoxContents {
  const elements: string[] = [];
  const molecules: Molecule[] = [];
  for (const { type, count } of topology.molecules) {
    const own = type.atoms.map(siteElement).filter((symbol) => symbol || hasMasslessSites);
    const charge = Math.round(sum(type.atoms.map((atom) => atom.charge))) + 0;
    for (let copy = 0; copy < count; copy++) {
      molecules.push({ atoms: own.flatMap((symbol, index) => (symbol ? elements.length + index : [])), charge });
      for (const symbol of own) elements.push(symbol);
    }
  }
  return { elements, molecules };
}

/** Every atom inside the cell, and its images that lie near enough to be bonded to an atom inside. */
function withImages(positionsA: ArrayLike<number>, count: number, cell: Cell) {
  const margins = cellHeights(cell).map((height) => BOND_REACH_A / height);
  const xyz: number[] = [];
  const owners: number[] = [];
  for (let atom = 0; atom < count; atom++) {
    const [us, vs, ws] = toFractional(cell, vectorAt(positionsA, atom)).map((value, axis) =>
      [-1, 0, 1]
        .map((shift) => value - Math.floor(value) + shift)
        .filter((image) => image > -margins[axis] && image < 1 + margins[axis]),
    );
    for (const image of us.flatMap((u) => vs.flatMap((v) => ws.map((w) => toCartesian(cell, [u, v, w]))))) {
      xyz.push(...image);
      owners.push(atom);
    }
  }
  return { xyz, owners };
}

/** Charges are unknown here: simple ions get their usual ones, and the rest none. */
export function contentsOfFrame(elements: readonly string[], { positionsA, cell }: TrajectoryFrame): BoxContents {
  const atoms = [...elements.keys()];
  const { xyz, owners } = cell ? withImages(positionsA, atoms.length, cell) : { xyz: positionsA, owners: atoms };
  const parents = [...atoms];
  const rootOf = (start: number) => {
    let atom = start;
    while (parents[atom] !== atom) atom = parents[atom] = parents[parents[atom]];
    return atom;
  };
  const imageElements = owners.map((atom) => elements[atom]);
  for (const { first, second } of findLinks(imageElements, Float64Array.from(xyz))) {
    parents[rootOf(owners[second])] = rootOf(owners[first]);
  }
  const molecules = [...groupBy(atoms, rootOf).values()].map((own) => ({
    atoms: own,
    charge: own.length === 1 ? (ION_CHARGES[elements[own[0]]] ?? 0) : 0,
  }));
  return { elements, molecules };
}

/** Joins the molecules that hold the first `count` atoms into the solute. */
export function withSolute(box: BoxContents, count: number | undefined, charge: number | undefined): BoxContents {
  const real = [...box.elements.keys()].filter((atom) => box.elements[atom]);
  if (count !== undefined) checkNumber(count, "the solute's atoms", { integer: true, min: 1, max: real.length });
  const isSolute = ({ atoms }: Molecule) => atoms[0] <= real[(count ?? 1) - 1];
  const parts = box.molecules.filter(isSolute);
  const atoms = parts.flatMap((part) => part.atoms).sort((a, b) => a - b);
  if (count !== undefined && atoms.length !== count) {
    throw new InputError(`the first ${count} atoms are not whole molecules: those have ${atoms.length} atoms`);
  }
  const solute = { atoms, charge: charge ?? sum(parts.map((part) => part.charge)) };
  return { elements: box.elements, molecules: [solute, ...box.molecules.filter((molecule) => !isSolute(molecule))] };
}

/** What a user should know before trusting the clusters of this box. */
export function doubtsAbout(box: BoxContents, { knowsCharges }: { knowsCharges: boolean }): string[] {
  const [solute, ...others] = box.molecules;
  const kinds = groupBy(others, (molecule) => formulaIn(box, molecule));
  const name = formulaIn(box, solute);
  const doubts: string[] = [];
  if (kinds.size > 1 && [...kinds.values()].every(({ length }) => length <= (kinds.get(name)?.length ?? 0))) {
    doubts.push(`the solute is taken to be the first molecule, ${name}, which looks like the solvent`);
  }
  if (knowsCharges) return doubts;
  if (electronCount(elementsOf(box, solute), solute.charge) % 2 === 1) {
    doubts.push(`the solute, ${name}, has an odd number of electrons with the charge ${solute.charge}`);
  }
  const unsure = [...kinds].filter(([, [first]]) => {
    const own = elementsOf(box, first);
    return first.charge === 0 && (electronCount(own, 0) % 2 === 1 || own.some((x) => isMetal(x) || x === "S"));
  });
  if (unsure.length > 0) {
    const names = unsure.slice(0, 5).map(([formula]) => formula);
    doubts.push(`without a topology, ${names.join(", ")} is taken to be neutral`);
  }
  return doubts;
}
