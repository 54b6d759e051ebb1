// OpenChemLib, loaded on first use, and the way from a graph to its molecules.
import type * as OpenChemLib from "openchemlib";
import { element } from "../core/elements.js";
import type { LewisStructure } from "./lewis.js";
import { bondList } from "./molecular-graph.js";

export type Toolkit = typeof OpenChemLib;

let loading: Promise<Toolkit> | undefined;

/** The debug build is the one whose force-field terms can be read. */
export function loadToolkit(): Promise<Toolkit> {
  loading ??= import("openchemlib/debug");
  return loading;
}

/** OpenChemLib keeps hydrogens last, so `order` gives the graph's atom for each of the molecule's. */
export function toToolkitMolecule({ Molecule }: Toolkit, graph: LewisStructure, xyz?: ArrayLike<number>) {
  const isHydrogen = (atom: number) => Number(graph.elements[atom] === "H");
  const order = graph.elements.map((_, atom) => atom).sort((a, b) => isHydrogen(a) - isHydrogen(b));
  const molecule = new Molecule(order.length, 2 * order.length);
  const places: number[] = [];
  for (const atom of order) {
    places[atom] = molecule.addAtom(element(graph.elements[atom]).atomicNumber);
    molecule.setAtomCharge(places[atom], graph.formalCharges[atom]);
    if (!xyz) continue;
    // Its y and z point the other way.
    molecule.setAtomX(places[atom], xyz[3 * atom]);
    molecule.setAtomY(places[atom], -xyz[3 * atom + 1]);
    molecule.setAtomZ(places[atom], -xyz[3 * atom + 2]);
  }
  const types = [Molecule.cBondTypeSingle, Molecule.cBondTypeDouble, Molecule.cBondTypeTriple];
  for (const [first, second, bondOrder] of bondList(graph)) {
    molecule.setBondType(molecule.addBond(places[first], places[second]), types[bondOrder - 1]);
  }
  return { molecule, order };
}

/** With coordinates, the SMILES has the stereochemistry that they show. */
export function smilesOf(toolkit: Toolkit, graph: LewisStructure, xyz?: ArrayLike<number>): string {
  const { molecule } = toToolkitMolecule(toolkit, graph, xyz);
  return toolkit.Molecule.fromIDCode(molecule.getIDCode(), false).toIsomericSmiles();
}
