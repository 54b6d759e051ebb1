import { InputError } from "../core/errors.js";
import type { Vector3 } from "../core/vector.js";
import { ARITY, emptyLabels, TERM_KINDS, type TermKind, type TypeLabels } from "../formats/lammps/lammps-data.js";
import type { Atoms } from "./atoms.js";

export { ARITY, TERM_KINDS, type TermKind };

/** A cross term is the five atoms of two dihedrals that a correction map couples. */
export type ListKind = TermKind | "crossterm";
export const LIST_KINDS: readonly ListKind[] = [...TERM_KINDS, "crossterm"];
export const LIST_ARITY: Readonly<Record<ListKind, number>> = { ...ARITY, crossterm: 5 };

export interface TermList {
  typeCount: number;
  /** From 1. */
  types: Int32Array;
  /** The ids of each term's atoms. */
  ids: Int32Array;
  /** 1 for a term that constraints hold in the present run, and that therefore has no energy. */
  held?: Uint8Array;
}

const joined = (a: Int32Array, b: ArrayLike<number>) => {
  const both = new Int32Array(a.length + b.length);
  both.set(a);
  both.set(b, a.length);
  return both;
};

/** From a flat list of pairs: for each number, those that it is paired with. */
export function partnerLists(pairs: ArrayLike<number>): (number[] | undefined)[] {
  const lists: number[][] = [];
  for (let k = 0; k < pairs.length; k++) if (!lists[pairs[k]]?.push(pairs[k ^ 1])) lists[pairs[k]] = [pairs[k ^ 1]];
  return lists;
}

const emptyList = (): TermList => ({ typeCount: 0, types: new Int32Array(), ids: new Int32Array() });

/** Bonds, angles, dihedrals and impropers. */
export class Topology {
  readonly terms: Readonly<Record<TermKind, TermList>> = {
    bond: emptyList(),
    angle: emptyList(),
    dihedral: emptyList(),
    improper: emptyList(),
  };
  readonly crossTerms: TermList = emptyList();
  /** The names that may stand for the types of atoms and terms. */
  labels: TypeLabels = emptyLabels();
  /** The factors on pair forces between atoms one, two and three bonds apart. */
  special: { lj: Vector3; coulomb: Vector3 } = { lj: [0, 0, 0], coulomb: [0, 0, 0] };
  /** Pairs of ids that do not interact, each given once, however many bonds lie between them. */
  excludedIds: Int32Array = new Int32Array();
  /** The format whose bonded terms are kept outside `terms`, where changes to the atoms cannot follow them. */
  foreignFormat?: string;

  /** Refuses what would leave such terms behind. */
  checkOwnTerms(what: string): void {
    if (this.foreignFormat) throw new InputError(`a system from a ${this.foreignFormat} topology cannot ${what}`);
  }

  get isEmpty(): boolean {
    return !this.foreignFormat && LIST_KINDS.every((kind) => this.list(kind).types.length === 0);
  }

  list(kind: ListKind): TermList {
    return kind === "crossterm" ? this.crossTerms : this.terms[kind];
  }

  add(kind: ListKind, types: ArrayLike<number>, ids: ArrayLike<number>): void {
    if (ids.length !== LIST_ARITY[kind] * types.length)
      throw new InputError(`each ${kind} needs ${LIST_ARITY[kind]} atom ids`);
    const list = this.list(kind);
    for (let k = 0; k < types.length; k++) {
      if (!Number.isInteger(types[k]) || types[k] < 1)
        throw new InputError(`${kind} types count from 1, found ${types[k]}`);
      list.typeCount = Math.max(list.typeCount, types[k]);
    }
    list.types = joined(list.types, types);
    list.ids = joined(list.ids, ids);
  }

  /** Drops the terms with an atom that is gone. */
  prune(atoms: Atoms): void {
    for (const kind of LIST_KINDS) {
      const [list, arity] = [this.list(kind), LIST_ARITY[kind]];
      const isKept = list.types.map((_, term) =>
        Number(list.ids.subarray(arity * term, arity * (term + 1)).every((id) => atoms.rowOf(id) >= 0)),
      );
      list.types = list.types.filter((_, term) => isKept[term]);
      list.ids = list.ids.filter((_, k) => isKept[Math.floor(k / arity)]);
    }
  }

  rowsOf(kind: ListKind, atoms: Atoms): Int32Array {
    return this.list(kind).ids.map((id) => {
      const row = atoms.rowOf(id);
      if (row < 0) throw new InputError(`one of the ${kind}s has the atom ${id}, which does not exist`);
      return row;
    });
  }

  /** For each atom, from `starts[row]`, the rows of those within three bonds and how many bonds away; 0 if excluded. */
  neighborhoods(atoms: Atoms): { starts: Int32Array; partners: number[]; distances: number[] } {
    const bonded = partnerLists(this.rowsOf("bond", atoms));
    const excluded = partnerLists(this.excludedIds.map((id) => atoms.rowOf(id)));
    const starts = new Int32Array(atoms.count + 1);
    const seenFrom = new Int32Array(atoms.count).fill(-1);
    const [partners, distances]: number[][] = [[], []];
    for (let row = 0; row < atoms.count; row++) {
      const visit = (from: number, distance: number) => {
        for (const other of bonded[from] ?? []) {
          if (seenFrom[other] === row) continue;
          seenFrom[other] = row;
          partners.push(other);
          distances.push(distance);
        }
      };
      seenFrom[row] = row;
      visit(row, 1);
      for (let k = starts[row]; k < partners.length && distances[k] < 3; k++) visit(partners[k], distances[k] + 1);
      for (const other of excluded[row] ?? []) {
        const place = seenFrom[other] === row ? partners.lastIndexOf(other) : partners.push(other) - 1;
        distances[place] = 0;
      }
      starts[row + 1] = partners.length;
    }
    return { starts, partners, distances };
  }
}
