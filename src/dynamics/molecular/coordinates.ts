// The first structure in a file. The formats of AMBER, CHARMM and NAMD tell no elements, so only a topology can use them.
import { type Cell, checkCell } from "../../core/cell.js";
import { InputError } from "../../core/errors.js";
import { isInpcrd, parseInpcrd } from "../../formats/amber/inpcrd.js";
import { isCharmmCard, parseCharmmCard, parseNamdBinary } from "../../formats/charmm/crd.js";
import { decodeText, readBytes } from "../../formats/io/text.js";
import { readFileFrames } from "../../formats/trajectories/trajectory.js";
import { flatten, type StructureCell, type StructureSource } from "../../structure/structure.js";

export interface Coordinates {
  readonly positionsA: Float64Array;
  readonly names?: readonly string[];
  /** Where there are names, these may be only a guess from them. */
  readonly elements?: readonly string[];
  readonly lines?: ArrayLike<number>;
  /** Readers of structures leave out what is named like a virtual site. */
  readonly listed?: StructureSource["listed"];
  readonly cell?: Cell;
  /** That of a PDB file, which may be a crystal's and so says nothing of a liquid's density. */
  readonly box?: Cell;
}

function cellOf(cell: StructureCell | undefined, file: string): Cell | undefined {
  if (!cell?.periodic.every(Boolean)) return undefined;
  const [[lx, ay, az], [xy, ly, bz], [xz, yz, lz]] = cell.vectorsA;
  if (Math.hypot(ay, az, bz) > 1e-6)
    throw new InputError("the box must have a along x and b in the xy plane", { file });
  return checkCell({ lx, ly, lz, xy, xz, yz }, { file });
}

async function readWithoutElements(file: string): Promise<Coordinates | undefined> {
  const bytes = await readBytes(file);
  const start = String.fromCharCode(...bytes.subarray(0, 4));
  if (/^(CDF[^ -~\s]|.HDF)/.test(start)) {
    for (const { positionsA, cell } of readFileFrames(file)) return { positionsA: Float64Array.from(positionsA), cell };
    throw new InputError("the file has no frames", { file });
  }
  const positionsA = parseNamdBinary(bytes, file);
  if (positionsA) return { positionsA };
  // The readers of structures know other binary files, and say what is wrong with the rest.
  const text = await decodeText(bytes, file).catch(() => "");
  if (isCharmmCard(text)) return parseCharmmCard(text, file);
  return isInpcrd(text) ? parseInpcrd(text, file) : undefined;
}

export async function readCoordinates(file: string): Promise<Coordinates> {
  // Standard input can be read only once.
  const plain = file === "-" ? undefined : await readWithoutElements(file);
  if (plain) return plain;
  const { readStructures } = await import("../../formats/structures/read-structures.js");
  const [{ positionsA, labels, elements, cell, source }] = await readStructures(file, { keepWater: true });
  return {
    positionsA: Float64Array.from(flatten(positionsA)),
    names: labels?.map(({ name }) => name),
    elements,
    lines: source?.atomLines,
    listed: source?.listed,
    cell: cellOf(cell, file),
    box: cellOf(source?.box, file),
  };
}
