// AMBER and CHARMM list every atom and term of a system. Here that is cut into molecules, and equal ones become one kind.
import { groupBy } from "../../core/collections.js";
import { elementOfAtom, type TopologyAtom } from "../../formats/topologies/atom-types.js";
import type { VirtualSite } from "../forces/virtual-sites.js";
import { type MolecularTopology, type Molecule, type MoleculeKind, shiftedSite, type Term } from "./model.js";

export interface FlatSystem {
  readonly atoms: readonly TopologyAtom[];
  /** For each atom, something that differs from one residue to the next. */
  readonly residues: readonly (number | string)[];
  /** For each atom, if the format names chains. */
  readonly segments?: readonly string[];
  readonly terms: readonly Term[];
  /** Pairs, which may repeat. */
  readonly exclusions: readonly (readonly number[])[];
  readonly sites: readonly VirtualSite[];
}

/** For each atom, the first atom of its molecule. */
function firstAtoms(count: number, joined: readonly (readonly number[])[]): number[] {
  const parents = Array.from({ length: count }, (_, atom) => atom);
  const rootOf = (start: number) => {
    let atom = start;
    while (parents[atom] !== atom) {
      parents[atom] = parents[parents[atom]];
      atom = parents[atom];
    }
    return atom;
  };
  for (const atoms of joined) {
    const roots = atoms.map(rootOf);
    for (const root of roots) parents[root] = Math.min(...roots);
  }
  return parents.map((_, atom) => rootOf(atom));
}

function nameOf({ atoms, residues, segments }: FlatSystem, members: readonly number[]): string {
  const [first, last] = [members[0], members[members.length - 1]];
  if (residues[first] === residues[last]) return atoms[first].residue;
  return segments?.[first] || `${atoms[first].residue}-${atoms[last].residue}`;
}

/** Any term but a map is the same when it is read backwards. */
function textOf({ group, atoms, coefficients }: Term): string {
  const isForwards = group === "cmap" || atoms[0] < atoms[atoms.length - 1];
  return `${group} ${isForwards ? atoms : atoms.toReversed()} ${coefficients}`;
}

export function splitIntoMolecules(system: FlatSystem): Pick<MolecularTopology, "molecules" | "fileOrder"> {
  const { atoms, terms, exclusions, sites } = system;
  const owners = firstAtoms(atoms.length, [
    ...terms.map((term) => term.atoms),
    ...exclusions,
    ...sites.map(({ site, from }) => [site, ...from]),
  ]);
  const memberLists = groupBy(atoms.keys(), (atom) => owners[atom]);
  const places = new Int32Array(atoms.length);
  for (const members of memberLists.values()) for (const [place, atom] of members.entries()) places[atom] = place;
  const local = (some: readonly number[]) => some.map((atom) => places[atom]);
  const termsOf = groupBy(terms, (term) => owners[term.atoms[0]]);
  const pairsOf = groupBy(exclusions, ([atom]) => owners[atom]);
  const sitesOf = groupBy(sites, ({ site }) => owners[site]);

  const kinds = new Map<string, { type: MoleculeKind["type"]; model: Molecule; copies: number[][] }>();
  const uses = new Map<string, number>();
  for (const [owner, members] of memberLists) {
    const own = members.map((atom) => atoms[atom]);
    const ownTerms = (termsOf.get(owner) ?? []).map((term) => ({ ...term, atoms: local(term.atoms) }));
    const codes = (pairsOf.get(owner) ?? []).map(local).map(([a, b]) => Math.min(a, b) * own.length + Math.max(a, b));
    const pairs = [...new Set(codes)].sort((a, b) => a - b);
    const ownSites = sitesOf.get(owner)?.map((site) => shiftedSite(site, (atom) => places[atom]));
    const key = JSON.stringify([
      own.map(({ type, residue, charge, massU }) => [type.name, residue, charge, massU]),
      ownTerms.map(textOf).sort(),
      pairs,
      ownSites,
    ]);
    if (kinds.get(key)?.copies.push(members)) continue;
    const stem = nameOf(system, members);
    const number = (uses.get(stem) ?? 0) + 1;
    uses.set(stem, number);
    const model = {
      elements: own.map((atom) => (atom.massU === 0 ? "" : elementOfAtom(atom))),
      terms: ownTerms,
      constraints: [],
      exclusions: pairs.flatMap((code) => [Math.floor(code / own.length), code % own.length]),
      sites: ownSites,
    };
    kinds.set(key, { type: { name: number === 1 ? stem : `${stem}_${number}`, atoms: own }, model, copies: [members] });
  }
  const order = [...kinds.values()].flatMap(({ copies }) => copies.flat());
  return {
    molecules: [...kinds.values()].map(({ type, model, copies }) => ({ type, model, count: copies.length })),
    fileOrder: order.every((atom, place) => atom === place) ? undefined : order,
  };
}
