// The first structure in a file, as it is listed there.
import { type Cell, checkCell } from "../../core/cell.js";
import { InputError } from "../../core/errors.js";
import { flatten, type StructureCell } from "../../structure/structure.js";

export interface Coordinates {
  readonly positionsA: Float64Array;
  readonly names?: readonly string[];
  /** Where there are names, these may be only a guess from them. */
  readonly elements?: readonly string[];
  readonly lines?: ArrayLike<number>;
  readonly cell?: Cell;
}

function cellOf(cell: StructureCell | undefined, file: string): Cell | undefined {
  if (!cell?.periodic.every(Boolean)) return undefined;
  const [[lx, ay, az], [xy, ly, bz], [xz, yz, lz]] = cell.vectorsA;
  if (Math.hypot(ay, az, bz) > 1e-6)
    throw new InputError("the box must have a along x and b in the xy plane", { file });
  return checkCell({ lx, ly, lz, xy, xz, yz }, { file });
}

export async function readCoordinates(file: string): Promise<Coordinates> {
  const { readStructures } = await import("../../formats/structures/read-structures.js");
  const [{ positionsA, labels, elements, cell, source }] = await readStructures(file, { keepWater: true });
  return {
    positionsA: Float64Array.from(flatten(positionsA)),
    names: labels?.map(({ name }) => name),
    elements,
    lines: source?.atomLines,
    cell: cellOf(cell, file),
  };
}
