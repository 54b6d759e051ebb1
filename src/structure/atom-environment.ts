import type { LewisStructure } from "./lewis.js";
import { type AromaticRing, findAromaticRings, findSmallRings } from "./rings.js";

/** An atom with its surroundings, in the terms that typing rules use. */
export class AtomEnvironment {
  readonly neighbours: AtomEnvironment[] = [];
  /** Neighbours joined by a double bond. */
  readonly doubles: AtomEnvironment[] = [];
  readonly triples: AtomEnvironment[] = [];
  readonly aromaticRings: AromaticRing[] = [];
  /** Infinity outside rings of up to six atoms. */
  smallestRing = Infinity;

  constructor(
    readonly index: number,
    readonly element: string,
    readonly charge: number,
  ) {}

  get degree(): number {
    return this.neighbours.length;
  }

  get isAromatic(): boolean {
    return this.aromaticRings.length > 0;
  }

  is(...elements: string[]): boolean {
    return elements.includes(this.element);
  }

  /** Neighbours of these elements that are bonded to nothing else. */
  terminal(...elements: string[]): AtomEnvironment[] {
    return this.neighbours.filter((atom) => atom.degree === 1 && atom.is(...elements));
  }

  hasDoubleTo(...elements: string[]): boolean {
    return this.doubles.some((atom) => atom.is(...elements));
  }
}

export function atomEnvironments(lewis: LewisStructure): AtomEnvironment[] {
  const atoms = lewis.elements.map((symbol, index) => new AtomEnvironment(index, symbol, lewis.formalCharges[index]));
  for (const atom of atoms) {
    for (const [index, order] of lewis.bonds[atom.index]) {
      atom.neighbours.push(atoms[index]);
      if (order > 1) (order === 2 ? atom.doubles : atom.triples).push(atoms[index]);
    }
  }
  const rings = findSmallRings(lewis);
  for (const ring of rings) {
    for (const index of ring) atoms[index].smallestRing = Math.min(atoms[index].smallestRing, ring.length);
  }
  for (const ring of findAromaticRings(lewis, rings)) {
    for (const index of ring.atoms) atoms[index].aromaticRings.push(ring);
  }
  return atoms;
}
