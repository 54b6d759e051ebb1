// Ions with 3D coordinates and MMFF94 types from OpenChemLib, which is independent of our own perception.
import { readFileSync } from "node:fs";
import * as OCL from "openchemlib/debug";
import { packagePath } from "../../src/core/package-info.js";

OCL.Resources.register(readFileSync(packagePath("node_modules/openchemlib/dist/resources.json"), "utf8"));

export { OCL };

export function embed(source: string | OCL.Molecule) {
  const flat = typeof source === "string" ? OCL.Molecule.fromSmiles(source) : source;
  const molecule = new OCL.ConformerGenerator(1).getOneConformerAsMolecule(flat) as OCL.Molecule;
  const forceField = new OCL.ForceFieldMMFF94(molecule, "MMFF94");
  forceField.minimise({ maxIts: 400 });
  const atoms = Array.from({ length: molecule.getAllAtoms() }, (_, atom) => atom);
  return {
    elements: atoms.map((atom) => molecule.getAtomLabel(atom)),
    positionsA: atoms.flatMap((atom) => [molecule.getAtomX(atom), molecule.getAtomY(atom), molecule.getAtomZ(atom)]),
    netCharge: atoms.reduce((total, atom) => total + molecule.getAtomCharge(atom), 0),
    types: [...Object.values(forceField)[0].mMMFFMol.mAtomTypes] as number[],
  };
}
