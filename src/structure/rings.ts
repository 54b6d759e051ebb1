import type { LewisStructure } from "./lewis.js";

/** Atoms in order around the ring. */
export type Ring = readonly number[];

/** Every ring of three to six atoms that no bond cuts across. MMFF94 looks at no larger ring. */
export function findSmallRings({ bonds }: LewisStructure): Ring[] {
  const rings: Ring[] = [];
  const grow = (path: number[]) => {
    const last = path[path.length - 1];
    if (path.length > 2 && bonds[last].has(path[0])) {
      // Each ring is met twice, once in each direction.
      if (path[1] < last) rings.push(path);
    } else if (path.length < 6) {
      for (const next of bonds[last].keys()) {
        if (next < path[0] || bonds[next].size < 2 || path.includes(next)) continue;
        if (!path.slice(1, -1).some((inner) => bonds[next].has(inner))) grow([...path, next]);
      }
    }
  };
  for (let atom = 0; atom < bonds.length; atom++) if (bonds[atom].size > 1) grow([atom]);
  return rings;
}

export interface AromaticRing {
  readonly atoms: Ring;
  /** In a five-membered ring, the atom that gives a lone pair to the sextet. */
  readonly donor?: number;
}

/**
 * Aromatic rings in the sense of MMFF94 (Halgren, J. Comput. Chem. 17, 490, 1996): six atoms with a double bond each,
 * or four and a heteroatom with a lone pair. A double bond may point out of the ring only if it lies in a fused ring
 * that is itself aromatic.
 */
export function findAromaticRings({ bonds, elements, formalCharges }: LewisStructure, rings: readonly Ring[]) {
  const doublePartner = (atom: number) => [...bonds[atom]].find(([, order]) => order === 2)?.[0];
  const hasLonePair = (atom: number) =>
    doublePartner(atom) === undefined &&
    (elements[atom] === "N"
      ? formalCharges[atom] <= 0
      : ["O", "S", "Se"].includes(elements[atom]) && bonds[atom].size === 2);

  const aromatic: AromaticRing[] = [];
  const ringsOf = new Map<number, Ring[]>();
  const sharesAromaticRing = (a: number, b: number) => ringsOf.get(a)?.some((ring) => ring.includes(b)) ?? false;
  const pending = new Set(rings.filter((ring) => ring.length >= 5 && ring.every((atom) => bonds[atom].size <= 3)));
  for (let before = -1; aromatic.length > before; ) {
    before = aromatic.length;
    for (const ring of pending) {
      const others = ring.filter((atom) => {
        const partner = doublePartner(atom);
        return partner === undefined || !(ring.includes(partner) || sharesAromaticRing(atom, partner));
      });
      if (ring.length === 6 ? others.length > 0 : others.length !== 1 || !hasLonePair(others[0])) continue;
      aromatic.push({ atoms: ring, donor: others[0] });
      pending.delete(ring);
      for (const atom of ring) ringsOf.set(atom, [...(ringsOf.get(atom) ?? []), ring]);
    }
  }
  return aromatic;
}
