import { InputError, quote } from "../core/errors.js";
import { didYouMean } from "../core/options.js";
import type { Compute } from "../dynamics/compute.js";
import { type Attribute, attribute } from "../dynamics/output/attributes.js";
import type { Script } from "./script.js";

const REFERENCE = /^([cfv]_\w+)(?:\[(\d+)\])?(?:\[(\d+)\])?$/;

export function splitReference(word: string): { name: string; index?: number; column?: number } | undefined {
  const match = REFERENCE.exec(word);
  const [index, column] = [match?.[2], match?.[3]].map((digits) => (digits === undefined ? undefined : Number(digits)));
  return match ? { name: match[1], index, column } : undefined;
}

const KINDS = {
  scalar: "single number",
  vector: "vector",
  array: "array",
  perAtom: "per-atom values",
  local: "local values",
};

/** `c_ID`, `f_ID[2]` and `v_name`. They are looked up each time they are read, as the script may redefine them. */
export class References {
  /** Several columns of one compute are read on the same step. */
  private readonly tables = new WeakMap<object, { moment: string; columns: Float64Array[] }>();

  constructor(private readonly script: Script) {}

  find(name: string): Compute {
    const { computes, fixes } = this.script.simulation;
    const [table, what] = name.startsWith("c_") ? [computes, "compute"] : [fixes, "fix"];
    const source = table.get(name.slice(2));
    if (!source)
      throw new InputError(`there is no ${what} ${quote(name.slice(2))}${didYouMean(name.slice(2), table.keys())}`);
    return source;
  }

  /** Refuses a reference to something that its compute or fix does not have. */
  check(kind: keyof typeof KINDS, name: string, index: number | undefined, size = this.find(name).size): Compute {
    const source = this.find(name);
    if (!source[kind]) throw new InputError(`${name} has no ${KINDS[kind]}`);
    if (kind === "scalar" || size === undefined) return source;
    if (index === undefined ? size !== 1 : !(Number.isInteger(index) && index >= 1 && index <= size))
      throw new InputError(`${name} needs an index from 1 to ${size}${index === undefined ? "" : `, found ${index}`}`);
    return source;
  }

  /** Refuses what is neither a vector nor, with an index, the column of an array. */
  checkVector(name: string, index: number | undefined): void {
    if (index !== undefined) this.check("array", name, index, this.find(name).arrayWidth);
    else if (!this.find(name).vector) throw new InputError(`${name} has no vector`);
  }

  vector(name: string, index?: number): ArrayLike<number> {
    this.checkVector(name, index);
    return index === undefined
      ? (this.find(name).vector?.(this.script.simulation) ?? [])
      : this.column("array", name, index);
  }

  /** Whether `thermo_modify norm yes` divides it. */
  isExtensive(name: string, index: number | undefined): boolean {
    const source = this.find(name);
    return (
      source.isExtensiveAt?.(index ?? 0) ??
      Boolean(source.isExtensive || (index !== undefined && source.isVectorExtensive))
    );
  }

  global(name: string, index?: number, column?: number): number {
    const { simulation } = this.script;
    if (index !== undefined && column !== undefined) {
      const values = this.vector(name, column);
      this.check("array", name, index, values.length);
      return values[index - 1];
    }
    if (index === undefined) return this.check("scalar", name, index).scalar?.(simulation) ?? 0;
    const vector = this.check("vector", name, index).vector?.(simulation) ?? [];
    this.check("vector", name, index, vector.length);
    return vector[index - 1];
  }

  column(kind: "perAtom" | "local" | "array", name: string, index?: number): Float64Array {
    const { simulation, commandCount } = this.script;
    const source = kind === "array" ? this.find(name) : this.check(kind, name, index);
    const moment = `${kind} ${commandCount} ${simulation.world.step} ${simulation.world.atoms.count}`;
    let table = this.tables.get(source);
    // A fix may bring a new result later in the same step.
    if (table?.moment !== moment || (kind === "array" && name.startsWith("f_"))) {
      table = { moment, columns: source[kind]?.(simulation) ?? [] };
      this.tables.set(source, table);
    }
    this.check(kind, name, index, table.columns.length);
    return table.columns[(index ?? 1) - 1];
  }

  /** A per-atom property, compute, fix or variable; or a local compute. It is checked now, and read later. */
  attribute(word: string, kind: "perAtom" | "local" = "perAtom"): Attribute {
    const reference = splitReference(word);
    if (kind === "local" && (!reference || word.startsWith("v_")))
      throw new InputError(`${quote(word)} is not a local compute`);
    if (reference?.column !== undefined) throw new InputError(`${word} has one index too many`);
    if (!reference) return attribute(word, this.script.simulation.world);
    const { name, index } = reference;
    if (!name.startsWith("v_")) {
      this.check(kind, name, index);
      return { name: word, read: () => this.column(kind, name, index) };
    }
    const { variables } = this.script;
    if (index !== undefined || variables.find(name.slice(2)).style === "equal")
      throw new InputError(`${word} is not an atom-style variable`);
    return {
      name: word,
      read({ world }) {
        const value = variables.value(name.slice(2));
        return typeof value === "number" ? new Float64Array(world.atoms.count).fill(value) : value;
      },
    };
  }

  /** Writes out `c_ID[*]`, `c_ID[2*4]` and the like. */
  expand(words: readonly string[], areArrays = false): string[] {
    return words.flatMap((word) => {
      const [, name, first, last] = /^([cf]_\w+)\[(\d*)\*(\d*)\]$/.exec(word) ?? [];
      if (!name) return [word];
      const size = this.find(name)[areArrays ? "arrayWidth" : "size"];
      if (!last && size === undefined)
        throw new InputError(`the columns of ${name} are not known yet; give the last one, as in ${name}[*8]`);
      const [from, to] = [Number(first || 1), Math.min(Number(last || size), 10_000)];
      return Array.from({ length: Math.max(to - from + 1, 1) }, (_, k) => `${name}[${from + k}]`);
    });
  }
}
