// The structure that goes with a topology: checked against it, and with every molecule whole.
import { type Cell, minimumImage } from "../../core/cell.js";
import { InputError, quote } from "../../core/errors.js";
import { addScaled, norm, subtract, vectorAt } from "../../core/vector.js";
import type { TopologyOptions } from "../../formats/topologies/topology-options.js";
import { BondSurvey, LONGEST_WHOLE_BOND_A } from "./bond-survey.js";
import { withSitesPlaced } from "./build.js";
import { type Coordinates, readCoordinates } from "./coordinates.js";
import { eachMolecule, type MolecularTopology, walkOrder } from "./model.js";
import { readMolecularTopology } from "./read-topology.js";

type Molecules = Pick<MolecularTopology, "molecules" | "fileOrder">;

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

/** For each atom of the model, its row of the coordinates; −1 for a virtual site that the file or its reader left out. */
function rowsOf(topology: Molecules, { positionsA, listed }: Coordinates, file: string, owner: string): number[] {
  const isSite = [...eachMolecule(topology)].flatMap(({ type, model }) =>
    type.atoms.map((_, k) => model.sites?.some(({ site }) => site === k) === true),
  );
  const [found, places] = [positionsA.length / 3, topology.fileOrder ?? [...isSite.keys()]];
  if (found === places.length) return [...places];
  const real = places.filter((_, atom) => !isSite[atom]).sort((a, b) => a - b);
  const present = listed?.count === places.length ? listed.kept : real;
  const rowOf = new Map(present.map((place, row) => [place, row]));
  const lost = real.find((place) => !rowOf.has(place));
  if (lost !== undefined) throw mismatch(`atom ${lost + 1} is named like a virtual site, and is none there`, file);
  if (found === present.length) return places.map((place) => rowOf.get(place) ?? -1);
  throw new InputError(`the structure has ${listed?.count ?? found} atoms, but ${owner} has ${places.length}`, {
    file,
  });
}

const initialOf = (name: string) => name.replace(/^\d+/, "")[0]?.toUpperCase();

/** Refuses an atom of another element, and returns a warning if atoms only have other names. */
function checkNames(
  topology: Molecules,
  { names, elements, lines }: Coordinates,
  rows: readonly number[],
  file: string,
) {
  const renamed: string[] = [];
  for (const { type, model, first } of eachMolecule(topology)) {
    for (const [k, { name, type: own }] of type.atoms.entries()) {
      const [row, expected] = [rows[first + k], model.elements[k]];
      const found = names?.[row] ?? elements?.[row];
      if (!found || !expected || isSameName(found, name)) continue;
      const cause = `atom ${(topology.fileOrder?.[first + k] ?? first + k) + 1} is ${quote(found)} here, and ${quote(name)} there`;
      // A name such as CA or CL1 does not tell its element for sure, but its first letter does.
      const isCertain = !names && (own.atomicNumber ?? 0) > 0;
      const initial = elements?.[row][0] ?? (initialOf(found) === initialOf(name) ? expected[0] : initialOf(found));
      if (isCertain ? found !== expected : initial !== expected[0])
        throw mismatch(`${cause}; are the atoms in the same order?`, file, lines?.[row]);
      if (names && !isSameName(found, expected)) renamed.push(cause);
    }
  }
  if (renamed.length === 0) return [];
  const more = renamed.length > 1 ? `, and ${renamed.length - 1} more names differ` : "";
  return [`${file} and its topology: ${renamed[0]}${more}; the atoms are taken in the order of the file`];
}

/** The first structure in a file, with its atoms in the model's order. `owner` names the topology in messages. */
export async function readStructureOf(topology: Molecules, file: string, owner: string) {
  const coordinates = await readCoordinates(file);
  const { cell, box = cell, lines, elements } = coordinates;
  const rows = rowsOf(topology, coordinates, file, owner);
  const x = new Float64Array(3 * rows.length);
  // A site that is missing waits on the atom before it, where it cannot lead the next atom astray.
  for (const [atom, row] of rows.entries())
    x.set(row < 0 ? vectorAt(x, Math.max(0, atom - 1)) : vectorAt(coordinates.positionsA, row), 3 * atom);
  if (box) makeWhole(topology, x, box);
  const warnings = checkNames(topology, coordinates, rows, file);
  const survey = new BondSurvey(topology, false);
  const wrong = survey.add(x);
  if (wrong) throw mismatch(wrong.cause, file, lines?.[rows[wrong.atom]]);
  const doubt = elements ? undefined : survey.doubt();
  if (doubt) warnings.push(`${file}: ${doubt}`);
  const positionsA = await withSitesPlaced(topology, x).catch((error) => {
    throw error instanceof InputError ? error : mismatch("the atoms that build a virtual site lie on one line", file);
  });
  if (!positionsA.every(Number.isFinite)) throw mismatch("the atoms that build a virtual site lie on one line", file);
  return { positionsA, cell, box, warnings };
}

export async function readSystem(topologyFile: string, file: string, options: TopologyOptions) {
  const topology = await readMolecularTopology(topologyFile, options);
  return { topology, ...(await readStructureOf(topology, file, `its topology ${topologyFile}`)) };
}
