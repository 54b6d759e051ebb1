// SMILES and molfiles to checked graphs.
import type { Molecule } from "openchemlib";
import { ELEMENTS } from "../core/elements.js";
import { InputError, messageOf, quote } from "../core/errors.js";
import { fragmentsOf, type MolecularGraph, type Quartet } from "./molecular-graph.js";
import { loadToolkit, type Toolkit } from "./openchemlib.js";

/** With hydrogens. A conformer search means little long before this. */
export const MAX_MOLECULE_ATOMS = 500;
const MAX_SMILES_LENGTH = 5000;
/** For a molecule that gets no 3D structure. It is a protein of some 14 kDa. */
const MAX_HEAVY_ATOMS = 1000;

export interface ParsedMolecule {
  readonly graph: MolecularGraph;
  /** Monoisotopic, with any isotope labels, and with as many electrons as protons. */
  readonly massU: number;
  /** Stereocentres whose configuration is not given. */
  readonly openCentres: readonly Quartet[];
  /** The number of double bonds whose configuration is not given. The graph has them as E. */
  readonly openDoubleBonds: number;
}

/** Without the hydrogens that have been added, in ascending order. */
function substituents(molecule: Molecule, atom: number): number[] {
  const count = molecule.getConnAtoms(atom);
  return Array.from({ length: count }, (_, i) => molecule.getConnAtom(atom, i)).sort((a, b) => a - b);
}

function readStereochemistry({ Molecule }: Toolkit, molecule: Molecule) {
  const chiralCentres: Quartet[] = [];
  const openCentres: Quartet[] = [];
  for (let atom = 0; atom < molecule.getAtoms(); atom++) {
    const [a, b, c] = substituents(molecule, atom);
    const parity = molecule.getAtomParity(atom);
    if (c === undefined || parity === Molecule.cAtomParityNone) continue;
    if (parity === Molecule.cAtomParityUnknown) openCentres.push([atom, a, b, c]);
    else chiralCentres.push(parity === Molecule.cAtomParity1 ? [atom, b, a, c] : [atom, a, b, c]);
  }
  const doubleBonds: { atoms: Quartet; isCis: boolean }[] = [];
  let openDoubleBonds = 0;
  for (let bond = 0; bond < molecule.getBonds(); bond++) {
    const parity = molecule.getBondParity(bond);
    if (molecule.getBondOrder(bond) !== 2 || parity === Molecule.cBondParityNone) continue;
    const [b, c] = [molecule.getBondAtom(0, bond), molecule.getBondAtom(1, bond)];
    const a = substituents(molecule, b).find((atom) => atom !== c);
    const d = substituents(molecule, c).find((atom) => atom !== b);
    if (a === undefined || d === undefined) continue;
    openDoubleBonds += Number(parity === Molecule.cBondParityUnknown);
    doubleBonds.push({ atoms: [a, b, c, d], isCis: parity === Molecule.cBondParityZor2 });
  }
  return { chiralCentres, openCentres, doubleBonds, openDoubleBonds };
}

/** A path of single and double bonds in turn, within rings, from one unpaired electron to another. */
function pathToRadical(molecule: Molecule, start: number): number[] | undefined {
  const seen = new Set([start]);
  const extend = (atom: number, order: number): number[] | undefined => {
    for (let i = 0; i < molecule.getConnAtoms(atom); i++) {
      const [next, bond] = [molecule.getConnAtom(atom, i), molecule.getConnBond(atom, i)];
      if (seen.has(next) || !molecule.isRingBond(bond) || molecule.getBondOrder(bond) !== order) continue;
      if (order === 1 && molecule.getAtomRadical(next) !== 0) return [bond];
      seen.add(next);
      const rest = extend(next, 3 - order);
      if (rest) return [bond, ...rest];
    }
    return undefined;
  };
  return extend(start, 1);
}

/** The parser gives up on the double bonds of some large aromatic rings, such as porphyrins, and leaves two radicals. */
function finishKekuleStructure({ Molecule }: Toolkit, molecule: Molecule): void {
  for (let atom = 0; atom < molecule.getAllAtoms(); atom++) {
    if (molecule.getAtomRadical(atom) !== Molecule.cAtomRadicalStateD) continue;
    molecule.ensureHelperArrays(Molecule.cHelperRings);
    const path = pathToRadical(molecule, atom) ?? [];
    for (const [index, bond] of path.entries()) {
      molecule.setBondType(bond, index % 2 === 0 ? Molecule.cBondTypeDouble : Molecule.cBondTypeSingle);
      for (const end of [0, 1] as const) molecule.setAtomRadical(molecule.getBondAtom(end, bond), 0);
    }
  }
}

function checkAtoms(molecule: Molecule): void {
  if (molecule.getAllAtoms() === 0) throw new InputError("the molecule has no atoms");
  molecule.ensureHelperArrays(molecule.getOCL().Molecule.cHelperNeighbours);
  for (let atom = 0; atom < molecule.getAllAtoms(); atom++) {
    const name = `atom ${atom + 1} (${molecule.getAtomLabel(atom)})`;
    if (molecule.isFragment() || !ELEMENTS[molecule.getAtomicNo(atom) - 1]) {
      throw new InputError("the molecule has a wildcard, an R group or an unknown element");
    }
    if (molecule.isMetalAtom(atom)) continue;
    if (molecule.getOccupiedValence(atom) > molecule.getMaxValence(atom)) {
      throw new InputError(`${name} has too many bonds`);
    }
    if (molecule.getAtomRadical(atom) !== 0) throw new InputError(`${name} is a radical, which is not supported`);
  }
}

const tooLarge = () => new InputError(`the molecule has more than the limit of ${MAX_MOLECULE_ATOMS} atoms`);

const tooManyHeavyAtoms = () =>
  new InputError(`the molecule has more than the limit of ${MAX_HEAVY_ATOMS} atoms besides hydrogen`);

export function toGraph(toolkit: Toolkit, molecule: Molecule): ParsedMolecule {
  molecule.ensureHelperArrays(toolkit.Molecule.cHelperParities);
  const { openCentres, openDoubleBonds, ...stereochemistry } = readStereochemistry(toolkit, molecule);
  const atoms = Array.from({ length: molecule.getAllAtoms() }, (_, atom) => atom);
  const elements = atoms.map((atom) => ELEMENTS[molecule.getAtomicNo(atom) - 1].symbol);
  const formalCharges = atoms.map((atom) => molecule.getAtomCharge(atom));
  const bonds = atoms.map(() => new Map<number, number>());
  for (let bond = 0; bond < molecule.getAllBonds(); bond++) {
    const [a, b, order] = [molecule.getBondAtom(0, bond), molecule.getBondAtom(1, bond), molecule.getBondOrder(bond)];
    if (order < 1 || order > 3) continue;
    bonds[a].set(b, order);
    bonds[b].set(a, order);
  }
  for (const atom of atoms) {
    for (let left = molecule.getImplicitHydrogens(atom); left > 0; left--) {
      bonds[atom].set(elements.length, 1);
      bonds.push(new Map([[atom, 1]]));
      elements.push("H");
      formalCharges.push(0);
    }
  }
  if (elements.length > MAX_MOLECULE_ATOMS) throw tooLarge();
  const graph = { elements, formalCharges, bonds, unsatisfied: [], ...stereochemistry };
  const parts = fragmentsOf(graph).length;
  if (parts > 1) throw new InputError(`this is a salt or a mixture of ${parts} parts; give one molecule`);
  return { graph, massU: molecule.getMolecularFormula().absoluteWeight, openCentres, openDoubleBonds };
}

/** OpenChemLib's messages begin with the name of a Java class. */
const reasonOf = (error: unknown) => messageOf(error).replace(/^(Class\$\w+|[\w.]*Exception): (SmilesParser: )?/, "");

/** Read from the text alone, since the parser takes minutes to lay out thousands of atoms. */
const countHeavyAtoms = (smiles: string) =>
  smiles.match(/\[(?!\d*H[+\]-])[^\]]*\]|Cl|Br|[BCNOPSFIbcnops*]/g)?.length ?? 0;

/** Without `hasStereo`, no drawing is laid out, which is many times quicker. */
export function readSmiles(toolkit: Toolkit, smiles: string, { hasStereo }: { hasStereo: boolean }): Molecule {
  const bad = (reason: string) => new InputError(`bad SMILES ${quote(smiles)}: ${reason}`);
  if (smiles === "") throw new InputError("the SMILES is empty");
  if (smiles.length > MAX_SMILES_LENGTH) throw bad(`it is longer than the limit of ${MAX_SMILES_LENGTH} characters`);
  // The parser lets these through, and would answer for another molecule.
  const stray = /[^\w@+\-[\]()=#$:/\\.%*]|_/.exec(smiles);
  if (stray) throw bad(`${quote(stray[0])} has no meaning in it`);
  if (smiles.split("(").length !== smiles.split(")").length) throw bad("its parentheses do not match");
  if (smiles.split("[").length !== smiles.split("]").length) throw bad("its brackets do not match");
  if (/^[-=#:/\\]|[-=#:/\\]($|\))|\(\)|[=#]{2}/.test(smiles)) throw bad("a bond or a branch leads nowhere");
  const bare = /[^BCNOPSFIbcnops\W\d]/.exec(smiles.replace(/\[[^\]]*\]|Cl|Br/g, ""));
  if (bare) throw bad(`${quote(bare[0])} is not an element that may stand outside brackets`);
  if (countHeavyAtoms(smiles) > MAX_HEAVY_ATOMS) throw tooManyHeavyAtoms();
  let molecule: Molecule;
  try {
    molecule = toolkit.Molecule.fromSmiles(smiles, { noCoordinates: !hasStereo, noStereo: !hasStereo });
  } catch (error) {
    throw bad(reasonOf(error));
  }
  if (/[cn]/.test(smiles)) finishKekuleStructure(toolkit, molecule);
  checkAtoms(molecule);
  return molecule;
}

/** In `canonical` order, every spelling of a molecule gives one graph. Otherwise atoms are in the order written. */
export async function parseSmiles(smiles: string, order: "canonical" | "written"): Promise<ParsedMolecule> {
  const toolkit = await loadToolkit();
  if (smiles.length <= MAX_SMILES_LENGTH && countHeavyAtoms(smiles) > MAX_MOLECULE_ATOMS) throw tooLarge();
  const molecule = readSmiles(toolkit, smiles, { hasStereo: true });
  return toGraph(toolkit, order === "canonical" ? toolkit.Molecule.fromIDCode(molecule.getIDCode()) : molecule);
}

/** The SMILES of a V2000 or V3000 molfile, with the stereochemistry of its wedges or its 3D coordinates. */
export async function molfileToSmiles(molfile: string): Promise<string> {
  const { Molecule } = await loadToolkit();
  try {
    const molecule = Molecule.fromMolfile(molfile);
    checkAtoms(molecule);
    if (molecule.getAtoms() > MAX_HEAVY_ATOMS) throw tooManyHeavyAtoms();
    // Few programs set the chiral flag, without which the drawn configuration would count as a racemate.
    molecule.ensureHelperArrays(Molecule.cHelperParities);
    for (let atom = 0; atom < molecule.getAllAtoms(); atom++) molecule.setAtomESR(atom, Molecule.cESRTypeAbs, -1);
    return Molecule.fromIDCode(molecule.getIDCode()).toIsomericSmiles();
  } catch (error) {
    throw new InputError(`the molfile cannot be used: ${reasonOf(error)}`);
  }
}
