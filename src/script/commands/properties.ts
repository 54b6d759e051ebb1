import { InputError, quote } from "../../core/errors.js";
import { checkNumber, type NumberRange } from "../../core/options.js";
import { randomStream } from "../../core/random.js";
import { sphereMass } from "../../dynamics/setup/add-atoms.js";
import { pickSome } from "../../dynamics/setup/change-atoms.js";
import { ARITY, TERM_KINDS, type TermKind } from "../../dynamics/topology.js";
import type { World } from "../../dynamics/world.js";
import type { Entry } from "../extension.js";
import type { Script } from "../script.js";
import type { Words } from "../words.js";
import { inGroup, inRegion, type RowTest } from "./groups.js";

/** A number, or an equal- or atom-style variable, as a value for each row. */
function readPerAtom(words: Words, script: Script, what: string): (row: number) => number {
  const value = words.peek()?.startsWith("v_") ? script.variables.value(words.word(what).slice(2)) : words.number(what);
  return (row) => (typeof value === "number" ? value : value[row]);
}

function readSubject(words: Words, script: Script): RowTest {
  const style = words.choice("the style", ["atom", "type", "mol", "group", "region"]);
  if (style === "group" || style === "region")
    return (style === "group" ? inGroup : inRegion)(script, words.word(`the ${style}`));
  const values = script.simulation.world.atoms.integer({ atom: "id", type: "type", mol: "molecule" }[style]);
  const labelled = style === "type" ? words.labelled(script.simulation.world.topology.labels.atom) : undefined;
  const word = labelled?.toString() ?? words.word("the range");
  const [, first, star, last] = /^(\d*)(\*?)(\d*)$/.exec(word) ?? [];
  if (first === undefined || !word)
    throw new InputError(`expected a number or a range such as 2*5, found ${quote(word)}`);
  return (row) => values[row] >= Number(first || 0) && values[row] <= Number(star ? last || Infinity : first);
}

interface Property {
  readonly column: string;
  /** The components that its values go to. */
  readonly components?: readonly number[];
  readonly range?: NumberRange;
  convert?(value: number, row: number): number;
}

function propertiesOf({ atoms, typeCount }: World): Record<string, Property> {
  const along = (prefix: string, column: string) =>
    Object.fromEntries([..."xyz"].map((axis, k) => [prefix + axis, { column, components: [k] }]));
  const own = [...atoms.layouts].filter(
    ([name, { width }]) => width === 1 && !["id", "mask", "molecule", "radius"].includes(name),
  );
  return {
    ...Object.fromEntries(own.map(([name]) => [name, { column: name }])),
    ...along("", "x"),
    ...along("v", "v"),
    type: { column: "type", range: { integer: true, min: 1, max: typeCount } },
    mol: { column: "molecule", range: { integer: true, min: 0, max: 2 ** 31 - 1 } },
    charge: { column: "charge" },
    image: { column: "image", components: [0, 1, 2], range: { integer: true, min: -1e9, max: 1e9 } },
    omega: { column: "omega", components: [0, 1, 2] },
    diameter: { column: "radius", range: { min: 0 }, convert: (diameter) => diameter / 2 },
    mass: { column: "mass", range: { above: 0 } },
    density: {
      column: "mass",
      range: { above: 0 },
      convert: (density, row) => sphereMass(atoms.real("radius")[row], density),
    },
  };
}

const SOME_TYPES = ["type/fraction", "type/ratio", "type/subset"];

/** `fraction` gives each atom that chance; `ratio` and `subset` take an exact number. */
function setSomeTypes(words: Words, { simulation, seed }: Script, name: string, rows: readonly number[]): void {
  const type = words.type("the type", simulation.world.typeCount, simulation.world.topology.labels.atom);
  const amount =
    name === "type/subset"
      ? words.integer("the number", { min: 0, max: rows.length })
      : words.number("the fraction", { min: 0, max: 1 });
  const random = randomStream(seed, `set ${words.integer("the seed", { min: 1 })}`);
  const chosen =
    name === "type/fraction"
      ? rows.filter(() => random.uniform() < amount)
      : pickSome(rows, name === "type/ratio" ? Math.floor(amount * rows.length) : amount, random);
  simulation.alter(({ atoms, typeMasses }) => {
    for (const row of chosen) {
      atoms.type[row] = type;
      if (simulation.atomStyle !== "sphere") atoms.mass[row] = typeMasses[type];
    }
  });
}

/** Of the terms whose atoms are all chosen. */
function setTermTypes(words: Words, { simulation }: Script, name: string, rows: readonly number[]): void {
  const [kind, chosen] = [name as TermKind, new Set(rows)];
  simulation.alter(({ topology, atoms }) => {
    const [{ types, typeCount }, members, arity] = [topology.terms[kind], topology.rowsOf(kind, atoms), ARITY[kind]];
    const type = words.type(`the ${kind} type`, typeCount, topology.labels[kind]);
    for (const term of types.keys())
      if (members.subarray(arity * term, arity * (term + 1)).every((row) => chosen.has(row))) types[term] = type;
  });
}

export const setCommand: Entry<void> = {
  usage:
    "atom|type|mol|group|region WHICH, then any of type mol charge x y z vx vy vz image omega diameter density mass bond angle dihedral improper, type/fraction|ratio|subset TYPE AMOUNT SEED, or a property of fix property/atom; values may be v_NAME",
  read(words, script) {
    const { simulation } = script;
    const { world } = simulation;
    const rows = world.rowsIn().filter(readSubject(words, script));
    if (rows.length === 0) script.warn("a set command matches no atom");
    const properties = propertiesOf(world);
    do {
      const name = words.choice("the property", [...Object.keys(properties), ...SOME_TYPES, ...TERM_KINDS]);
      if (!Object.hasOwn(properties, name)) {
        (name.startsWith("type/") ? setSomeTypes : setTermTypes)(words, script, name, rows);
        continue;
      }
      const { column, components = [0], range, convert } = properties[name];
      if (column === "mass" && simulation.atomStyle !== "sphere")
        throw new InputError("only spheres have masses of their own; use the mass command");
      for (const component of components) {
        const labelled = name === "type" ? words.labelled(world.topology.labels.atom) : undefined;
        const valueAt = labelled ? () => labelled : readPerAtom(words, script, name);
        simulation.alter(({ atoms, typeMasses }) => {
          const [values, width] = [atoms.column(column), atoms.layouts.get(column)?.width ?? 1];
          for (const row of rows) {
            const value = checkNumber(valueAt(row), name, range);
            values[width * row + component] = convert?.(value, row) ?? value;
            if (name === "type" && simulation.atomStyle !== "sphere") atoms.mass[row] = typeMasses[value];
          }
        });
      }
    } while (!words.isDone);
  },
};
