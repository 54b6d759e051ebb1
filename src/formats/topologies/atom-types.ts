// The atoms of a force field and the Lennard-Jones forces between them, whichever program's files they came from.
import { ELEMENTS, elementByMass } from "../../core/elements.js";
import type { SourceLocation } from "../../core/errors.js";
import { elementOfName } from "../structures/atom-names.js";

/** In nm and kJ/mol: C6 and C12 under combination rule 1, and otherwise σ and ε. */
export type LjParameters = readonly [number, number];

export interface MixingRules {
  /** 1: C6 and C12, geometric; 2: σ arithmetic and ε geometric; 3: σ and ε geometric. */
  readonly combinationRule: number;
  /** Pairs of types that do not follow that rule, by `pairKey`. */
  readonly pairOverrides: ReadonlyMap<string, LjParameters>;
}

export const pairKey = (a: string, b: string) => (a < b ? `${a} ${b}` : `${b} ${a}`);

export interface AtomType {
  readonly name: string;
  /** The name that bonded parameters use. */
  readonly bondedType: string;
  readonly atomicNumber?: number;
  readonly massU: number;
  readonly charge: number;
  readonly lennardJones: LjParameters;
  readonly at: SourceLocation;
}

export interface TopologyAtom {
  readonly type: AtomType;
  readonly name: string;
  readonly residue: string;
  readonly charge: number;
  readonly massU: number;
}

export interface NamedAtoms {
  readonly name: string;
  readonly atoms: readonly TopologyAtom[];
}

/** A united atom or a repartitioned hydrogen has another element's mass, so the name must agree with the mass. */
export function elementOfAtom({ type, name, residue, massU }: TopologyAtom): string {
  const [numbered, weighed] = [ELEMENTS[(type.atomicNumber ?? 0) - 1], elementByMass(massU)];
  if (numbered) return numbered.symbol;
  const initials = [name, type.name].map((text) => text.replace(/^\d+/, "")[0]?.toUpperCase());
  return weighed && initials.includes(weighed.symbol[0]) ? weighed.symbol : elementOfName(name, residue, type.at);
}
