// Labels for types, and the types of a data file that is added to a system.
import { InputError, quote } from "../../core/errors.js";
import { checkNumber } from "../../core/options.js";
import {
  emptyLabels,
  LABEL_KINDS,
  type LabelKind,
  type LammpsData,
  TERM_KINDS,
} from "../../formats/lammps/lammps-data.js";
import { checkLabel } from "../../formats/lammps/lammps-lines.js";
import type { World } from "../world.js";

export type TypeOffsets = Readonly<Partial<Record<LabelKind, number>>>;

export const typeCountOf = ({ typeCount, topology }: World, kind: LabelKind) =>
  kind === "atom" ? typeCount : topology.terms[kind].typeCount;

/** Lets a label stand for a type, in place of any that it had. `world.topology.labels` has them all. */
export function setTypeLabel(world: World, kind: LabelKind, type: number, label: string): void {
  checkNumber(type, `the ${kind} type`, { integer: true, min: 1, max: typeCountOf(world, kind) });
  const labels = world.topology.labels[kind];
  if ((labels.get(checkLabel(label)) ?? type) !== type)
    throw new InputError(`the label ${quote(label)} already stands for the ${kind} type ${labels.get(label)}`);
  for (const [old, own] of labels) if (own === type) labels.delete(old);
  labels.set(label, type);
}

/**
 * The file with the system's numbers for its types. Where both have labels, a type is that of its label, or else the
 * first that has none. Otherwise the offset is added.
 */
export function withTypesOf(world: World, data: LammpsData, offsets: TypeOffsets): LammpsData {
  const labels = emptyLabels();
  const mapOf = (kind: LabelKind) => {
    const known = world.topology.labels[kind];
    const [taken, byLabel] = [new Set(known.values()), new Map<number, number>()];
    let free = 1;
    for (const [label, type] of [...(data.labels?.[kind] ?? [])].sort(([, a], [, b]) => a - b)) {
      while (taken.has(free)) free++;
      const own = known.size > 0 ? (known.get(label) ?? free++) : type + (offsets[kind] ?? 0);
      byLabel.set(type, own);
      labels[kind].set(label, own);
    }
    return (type: number) => byLabel.get(type) ?? type + (offsets[kind] ?? 0);
  };
  const maps = Object.fromEntries(LABEL_KINDS.map((kind) => [kind, mapOf(kind)]));
  const most = (kind: LabelKind, count: number) =>
    Array.from({ length: count }, (_, k) => maps[kind](k + 1)).reduce((a, b) => Math.max(a, b), 0);
  const terms = { ...data.terms };
  for (const kind of TERM_KINDS)
    terms[kind] = {
      ...terms[kind],
      typeCount: most(kind, terms[kind].typeCount),
      types: terms[kind].types.map(maps[kind]),
    };
  const coefficients = data.coefficients.map((section) => {
    const { kind } = section;
    const map = maps[kind.startsWith("pair") ? "atom" : kind];
    const mapped = (word: string, k: number) =>
      k < (kind === "pairij" ? 2 : 1) ? word.replace(/\d+/g, (type) => String(map(Number(type)))) : word;
    return { ...section, rows: section.rows.map(({ words, line }) => ({ words: words.map(mapped), line })) };
  });
  return {
    ...{ ...data, labels, terms, coefficients, typeCount: most("atom", data.typeCount) },
    masses: new Map([...data.masses].map(([type, mass]) => [maps.atom(type), mass])),
    columns: { ...data.columns, ...(data.columns.type && { type: data.columns.type.map(maps.atom) }) },
  };
}
