import { InputError, quote } from "../../core/errors.js";
import { didYouMean } from "../../core/options.js";
import { vectorAt } from "../../core/vector.js";
import { unwrapped } from "../setup/change-atoms.js";
import type { Simulation } from "../simulation.js";
import type { World } from "../world.js";

/** A column of a dump. */
export interface Attribute {
  readonly name: string;
  readonly isInteger?: boolean;
  /** True if it comes from the atoms' own columns, and not from a compute. */
  readonly isStored?: boolean;
  read(simulation: Simulation): ArrayLike<number>;
}

function component(values: ArrayLike<number>, axis: number): Float64Array {
  const column = new Float64Array(values.length / 3);
  for (let row = 0; row < column.length; row++) column[row] = values[3 * row + axis];
  return column;
}

function scaled({ box }: World, x: Float64Array): Float64Array {
  const fractions = new Float64Array(x.length);
  for (let row = 0; 3 * row < x.length; row++) fractions.set(box.fractional(vectorAt(x, row)), 3 * row);
  return fractions;
}

interface Source {
  /** The column that must be there. */
  readonly needs: string;
  read(world: World): ArrayLike<number>;
}

const stored = (name: string): Source => ({ needs: name, read: ({ atoms }) => atoms.column(name) });

/** A `#` stands for x, y or z. */
const VECTORS: Readonly<Record<string, Source>> = {
  "#": stored("x"),
  "#s": { needs: "x", read: (world) => scaled(world, world.atoms.x) },
  "#u": { needs: "x", read: unwrapped },
  "#su": { needs: "x", read: (world) => scaled(world, unwrapped(world)) },
  "i#": stored("image"),
  "v#": stored("v"),
  "f#": stored("f"),
  "omega#": stored("omega"),
  "tq#": stored("torque"),
};

const SOURCES = new Map<string, Source>([
  ["mol", stored("molecule")],
  ["q", stored("charge")],
  ["element", stored("type")],
  ["diameter", { needs: "radius", read: ({ atoms }) => atoms.real("radius").map((radius) => 2 * radius) }],
  ...Object.entries(VECTORS).flatMap(([pattern, { needs, read }]) =>
    [..."xyz"].map((letter, axis): [string, Source] => [
      pattern.replace("#", letter),
      { needs, read: (world) => component(read(world), axis) },
    ]),
  ),
]);

export const ATTRIBUTE_NAMES = ["id", "type", "mass", "radius", ...SOURCES.keys()];

/** A per-atom property by its LAMMPS name, such as `xu`, `vx` or `q`, or any column of one number an atom. */
export function attribute(name: string, world?: World): Attribute {
  const { needs, read } = SOURCES.get(name) ?? stored(name);
  const check = ({ atoms }: World) => {
    if (SOURCES.has(name) ? atoms.has(needs) : atoms.layouts.get(name)?.width === 1) return;
    throw new InputError(
      ATTRIBUTE_NAMES.includes(name)
        ? `these atoms have no ${name}; check the atom style`
        : `the per-atom property ${quote(name)} is not supported${didYouMean(name, ATTRIBUTE_NAMES)}`,
    );
  };
  if (world) check(world);
  return {
    name,
    isStored: true,
    isInteger: ["id", "type", "molecule", "image"].includes(needs) || name.startsWith("i_"),
    read(simulation) {
      check(simulation.world);
      return read(simulation.world);
    },
  };
}
