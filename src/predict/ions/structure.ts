// The graph, with hydrogens and stereochemistry, that the physics of an ion starts from.
import type { Molecule } from "openchemlib";
import { InputError } from "../../core/errors.js";
import { loadToolkit, type Toolkit } from "../../structure/openchemlib.js";
import { MAX_MOLECULE_ATOMS, type ParsedMolecule, readSmiles, toGraph } from "../../structure/smiles.js";
import { compositionOf, constitutionKey, type Skeleton, withoutHydrogenAtoms } from "./skeleton.js";

/** Gives the molecule the skeleton's charges and bonds, and takes off its other parts and its isotope labels. */
function imitate({ Molecule }: Toolkit, molecule: Molecule, skeleton: Skeleton): void {
  const places = new Map(skeleton.origins.map((origin, atom) => [origin, atom]));
  const types = [Molecule.cBondTypeSingle, Molecule.cBondTypeCross, Molecule.cBondTypeTriple];
  const changes = Array.from({ length: molecule.getAllBonds() }, (_, bond) => {
    const [a, b] = [0, 1].map((end) => places.get(molecule.getBondAtom(end as 0 | 1, bond)));
    const order = a === undefined || b === undefined ? undefined : skeleton.bonds[a].get(b);
    const type = order === 2 && molecule.isSmallRingBond(bond) ? Molecule.cBondTypeDouble : order && types[order - 1];
    return order === molecule.getBondOrder(bond) ? undefined : type;
  });
  const others = Array.from({ length: molecule.getAllAtoms() }, (_, atom) => atom).filter((atom) => {
    const isHydrogen = molecule.getAtomicNo(atom) === 1 && molecule.getAllConnAtoms(atom) > 0;
    const bearer = isHydrogen ? molecule.getConnAtom(atom, 0) : atom;
    // A hydrogen on carbon may hold the wedge of its stereocentre.
    return !places.has(bearer) || (isHydrogen && molecule.getAtomicNo(bearer) !== 6);
  });
  for (const [bond, type] of changes.entries()) if (type) molecule.setBondType(bond, type);
  for (const [origin, atom] of places) {
    if (molecule.getAtomCharge(origin) !== skeleton.formalCharges[atom]) molecule.setAtomAbnormalValence(origin, -1);
    molecule.setAtomCharge(origin, skeleton.formalCharges[atom]);
  }
  for (let atom = 0; atom < molecule.getAllAtoms(); atom++) molecule.setAtomMass(atom, 0);
  if (others.length > 0) molecule.deleteAtoms(others);
}

/** `form` is a form of the molecule in `smiles`. Every spelling of it gives one graph, and one `code`. */
export async function structureOf(smiles: string, form: Skeleton): Promise<ParsedMolecule & { code: string }> {
  if ([...compositionOf(form).values()].reduce((a, b) => a + b) > MAX_MOLECULE_ATOMS) {
    throw new InputError(`the conformer search takes at most ${MAX_MOLECULE_ATOMS} atoms`);
  }
  const toolkit = await loadToolkit();
  const molecule = readSmiles(toolkit, smiles, { hasStereo: true });
  molecule.ensureHelperArrays(toolkit.Molecule.cHelperRings);
  imitate(toolkit, molecule, form);
  const code = molecule.getIDCode();
  const parsed = toGraph(toolkit, toolkit.Molecule.fromIDCode(code));
  if (constitutionKey(withoutHydrogenAtoms(parsed.graph)) !== constitutionKey(form)) {
    throw new InputError("an atom of this molecule has an unusual valence");
  }
  return { ...parsed, code };
}
