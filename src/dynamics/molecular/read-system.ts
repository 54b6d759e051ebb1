// The structure that goes with a topology: checked against it, and with every molecule whole.
import { type Cell, minimumImage } from "../../core/cell.js";
import { InputError, quote } from "../../core/errors.js";
import { addScaled, norm, subtract, vectorAt } from "../../core/vector.js";
import { BondSurvey, LONGEST_WHOLE_BOND_A } from "./bond-survey.js";
import { type Coordinates, readCoordinates } from "./coordinates.js";
import { atomCountOf, eachMolecule, type MolecularTopology, walkOrder } from "./model.js";
import { readMolecularTopology, type TopologyOptions } from "./read-topology.js";

type Molecules = Pick<MolecularTopology, "molecules">;

function makeWhole(topology: Molecules, x: Float64Array, cell: Cell): void {
  const orders = new Map(topology.molecules.map(({ model }) => [model, walkOrder(model)]));
  for (const { model, first } of eachMolecule(topology)) {
    for (const [from, to] of orders.get(model) ?? []) {
      const step = subtract(vectorAt(x, first + to), vectorAt(x, first + from));
      if (norm(step) > LONGEST_WHOLE_BOND_A)
        x.set(addScaled(vectorAt(x, first + from), minimumImage(cell, step), 1), 3 * (first + to));
    }
  }
}

const mismatch = (cause: string, file: string, line?: number) =>
  new InputError(`the structure does not match its topology: ${cause}`, { file, line });

/** Columns cut a name after four or five characters, and old PDB files put its last digit first. */
function isSameName(found: string, expected: string): boolean {
  const [a, b] = [found, expected].map((name) => name.toUpperCase().replace(/^(\d)(.+)/, "$2$1"));
  return a === b || (a.length >= 4 && b.startsWith(a));
}

/** Refuses an atom of another element, and returns a warning if atoms only have other names. */
function checkNames(topology: Molecules, { names, elements, lines }: Coordinates, file: string): string[] {
  const renamed: string[] = [];
  for (const { type, model, first } of eachMolecule(topology)) {
    for (const [k, { name, type: own }] of type.atoms.entries()) {
      const [symbol, expected] = [elements?.[first + k], model.elements[k]];
      const found = names?.[first + k] ?? symbol;
      if (!found || isSameName(found, name)) continue;
      const cause = `atom ${first + k + 1} is ${quote(found)} here, and ${quote(name)} there`;
      // A name such as CA or CL1 does not tell its element for sure, but its first letter does.
      const isCertain = !names && (own.atomicNumber ?? 0) > 0;
      if (symbol && expected && (isCertain ? symbol !== expected : symbol[0] !== expected[0]))
        throw mismatch(`${cause}; are the atoms in the same order?`, file, lines?.[first + k]);
      if (names && !isSameName(found, expected)) renamed.push(cause);
    }
  }
  if (renamed.length === 0) return [];
  const more = renamed.length > 1 ? `, and ${renamed.length - 1} more names differ` : "";
  return [`${file} and its topology: ${renamed[0]}${more}; the atoms are taken in the order of the file`];
}

/** The first structure in a file. `owner` names the topology in messages. */
export async function readStructureOf(topology: Molecules, file: string, owner: string) {
  const coordinates = await readCoordinates(file);
  const { positionsA, cell, lines, elements } = coordinates;
  const [found, expected] = [positionsA.length / 3, atomCountOf(topology)];
  if (found !== expected)
    throw new InputError(`the structure has ${found} atoms, but ${owner} has ${expected}`, { file });
  if (cell) makeWhole(topology, positionsA, cell);
  const warnings = checkNames(topology, coordinates, file);
  const survey = new BondSurvey(topology, false);
  const wrong = survey.add(positionsA);
  if (wrong) throw mismatch(wrong.cause, file, lines?.[wrong.atom]);
  const doubt = elements ? undefined : survey.doubt();
  return { positionsA, cell, warnings: doubt ? [...warnings, `${file}: ${doubt}`] : warnings };
}

export async function readSystem(topologyFile: string, file: string, options: TopologyOptions) {
  const topology = await readMolecularTopology(topologyFile, options);
  return { topology, ...(await readStructureOf(topology, file, `its topology ${topologyFile}`)) };
}
