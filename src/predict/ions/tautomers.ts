// One form for all the tautomers and resonance forms of a molecule. A hydrogen or a positive charge moves between
// nitrogen, oxygen and sulfur along a path of alternating bonds. Hydrogens on carbon stay where they are.
import { sum } from "../../core/statistics.js";
import { findSmallRings, type Ring } from "../../structure/rings.js";
import { atomRanks, doublePartner, neighbours, ringBondTest, type Skeleton, setBond } from "./skeleton.js";

/** Of one conjugated system. Only the largest dyes have more. */
const MOST_FORMS = 300;
const MOST_PATH_STEPS = 2000;

/** Rough stabilities, in no unit. They only rank the forms of one molecule. */
const SCORES = {
  benzene: 4,
  heteroaromatic: 1.5,
  oxo: 3,
  thioxo: 2.5,
  nitroso: 1,
  imineOnRing: -1,
  nitroOrCyanoImine: 0.5,
  cationOffNitrogen: -1,
  /** For each neighbour of a C=O: an amide's NH, a lactone's O, an aromatic ring, another C=O. */
  besideOxo: { amide: 0.3, lactone: 0.3, aromatic: 0.1, oxo: -0.1 },
};

const isHetero = (symbol: string) => symbol === "N" || symbol === "O" || symbol === "S";

/** The conjugation of a skeleton, which changes the skeleton in place. */
export class Conjugation {
  private readonly isRingBond: (a: number, b: number) => boolean;
  private readonly rings: readonly Ring[];

  constructor(private readonly skeleton: Skeleton) {
    this.isRingBond = ringBondTest(skeleton);
    this.rings = findSmallRings(skeleton).filter((ring) => ring.length >= 5);
  }

  /** An open-chain C=C never moves, since its configuration would be lost. */
  private carries(a: number, b: number): boolean {
    const { elements } = this.skeleton;
    return this.isRingBond(a, b) || isHetero(elements[a]) || isHetero(elements[b]);
  }

  /** Whether the atom has a lone pair and only single bonds. */
  isDonor(atom: number): boolean {
    const { elements, formalCharges, bonds, hydrogens } = this.skeleton;
    const valence = elements[atom] === "N" ? 3 : 2;
    return isHetero(elements[atom]) && formalCharges[atom] === 0 && bonds[atom].size + hydrogens[atom] === valence;
  }

  /** One path to each heteroatom that can be reached by a single bond, a double bond, and so on, ending in a double one. */
  pathsFrom(donor: number): number[][] {
    const { elements, bonds, formalCharges } = this.skeleton;
    const found = new Map<number, number[]>();
    let steps = 0;
    const extend = (path: number[]) => {
      const last = path[path.length - 1];
      for (const [next, order] of bonds[last]) {
        if (order !== 1 || formalCharges[next] !== 0 || path.includes(next) || !this.carries(last, next)) continue;
        for (const [end, second] of bonds[next]) {
          if (second !== 2 || path.includes(end) || !this.carries(next, end) || ++steps > MOST_PATH_STEPS) continue;
          const longer = [...path, next, end];
          const isPlain = elements[end] === "N" || bonds[end].size <= 1 + formalCharges[end];
          if (isHetero(elements[end]) && isPlain && !found.has(end)) found.set(end, longer);
          if (formalCharges[end] === 0) extend(longer);
        }
      }
    };
    extend([donor]);
    return [...found.values()];
  }

  /** Moves a positive charge from the end of the path to its start, or else a hydrogen the other way. */
  shift(path: readonly number[]): () => void {
    const { formalCharges, hydrogens, bonds } = this.skeleton;
    const [donor, acceptor] = [path[0], path[path.length - 1]];
    const [counts, change] = formalCharges[acceptor] > 0 ? [formalCharges, -1] : [hydrogens, 1];
    const move = (sign: number) => {
      counts[acceptor] += sign * change;
      counts[donor] -= sign * change;
      for (let i = 1; i < path.length; i++) {
        setBond(this.skeleton, path[i - 1], path[i], 3 - (bonds[path[i]].get(path[i - 1]) ?? 1));
      }
    };
    move(1);
    return () => move(-1);
  }

  /** By a test that gives one answer for all Kekulé structures. */
  isAromatic(ring: Ring): boolean {
    // A ring with a tetrahedral phosphorus or sulfur has double bonds on paper only.
    if (ring.some((atom) => this.skeleton.bonds[atom].size > 3)) return false;
    const others = ring.filter((atom) => {
      const partner = doublePartner(this.skeleton, atom);
      return partner === undefined || !this.isRingBond(atom, partner);
    });
    return ring.length === 6 ? others.length === 0 : others.length === 1 && this.isDonor(others[0]);
  }

  aromaticRings(): Ring[] {
    return this.rings.filter((ring) => this.isAromatic(ring));
  }

  isBenzene(ring: Ring): boolean {
    return ring.length === 6 && ring.every((atom) => this.skeleton.elements[atom] === "C");
  }

  private score(sites: readonly number[], rings: readonly Ring[]): number {
    const { skeleton } = this;
    const { elements, bonds, formalCharges, hydrogens } = skeleton;
    const aromatic = rings.filter((ring) => this.isAromatic(ring));
    const besideOxo = (atom: number) => {
      if (this.isDonor(atom) && elements[atom] === "N") return hydrogens[atom] > 0 ? SCORES.besideOxo.amide : 0;
      if (this.isDonor(atom)) return hydrogens[atom] > 0 ? 0 : SCORES.besideOxo.lactone;
      if (aromatic.some((ring) => ring.includes(atom))) return SCORES.besideOxo.aromatic;
      return elements[doublePartner(skeleton, atom) ?? atom] === "O" ? SCORES.besideOxo.oxo : 0;
    };
    const ofSite = (atom: number) => {
      const partner = doublePartner(skeleton, atom);
      if (partner === undefined) return 0;
      if (formalCharges[atom] > 0) return elements[atom] === "N" ? 0 : SCORES.cationOffNitrogen;
      if (elements[atom] === "N") {
        const pulls = (next: number) => formalCharges[next] > 0 || [...bonds[next].values()].includes(3);
        if (neighbours(skeleton, atom).some(pulls)) return SCORES.nitroOrCyanoImine;
        const isOnRing = neighbours(skeleton, partner).some((next) => this.isRingBond(partner, next));
        return isOnRing && !this.isRingBond(atom, partner) ? SCORES.imineOnRing : 0;
      }
      if (bonds[atom].size > 1) return 0;
      if (elements[partner] === "N") return SCORES.nitroso;
      const around = neighbours(skeleton, partner).filter((next) => next !== atom);
      return (elements[atom] === "O" ? SCORES.oxo : SCORES.thioxo) + sum(around.map(besideOxo));
    };
    const ofRings = aromatic.map((ring) => (this.isBenzene(ring) ? SCORES.benzene : SCORES.heteroaromatic));
    return Math.round(100 * (sum(ofRings) + sum(sites.map(ofSite)))) / 100;
  }

  /** Sets of atoms among which something might move. */
  private systems(): number[][] {
    const { skeleton } = this;
    const isUnsaturated = (atom: number) => doublePartner(skeleton, atom) !== undefined;
    const seen = new Set<number>();
    return [...skeleton.elements.keys()].flatMap((start) => {
      if (seen.has(start) || !isUnsaturated(start)) return [];
      const system = new Set([start]);
      for (const atom of system) {
        seen.add(atom);
        for (const next of skeleton.bonds[atom].keys()) {
          if ((isUnsaturated(next) || this.isDonor(next)) && this.carries(atom, next)) system.add(next);
        }
      }
      return [[...system]];
    });
  }

  /** Visits the forms of one system, and leaves it in the best. Returns how much the score has risen. */
  private settle(system: readonly number[], ranks: () => readonly number[]): number {
    const { elements, formalCharges, hydrogens, bonds } = this.skeleton;
    const sites = system.filter((atom) => isHetero(elements[atom]));
    if (sites.length < 2) return 0;
    const members = new Set(system);
    const rings = this.rings.filter((ring) => ring.some((atom) => members.has(atom)));
    const forms = new Map<string, { score: number; route: number[][]; state: number[] }>();
    const visit = (route: number[][]) => {
      const state = sites.map((atom) => hydrogens[atom] + 4 * formalCharges[atom]);
      if (forms.has(`${state}`) || forms.size >= MOST_FORMS) return;
      forms.set(`${state}`, { score: this.score(sites, rings), route, state });
      for (const donor of sites.filter((atom) => this.isDonor(atom))) {
        for (const path of this.pathsFrom(donor)) {
          const end = path[path.length - 1];
          const isCharge = formalCharges[end] > 0;
          const isDipole = isCharge && [...bonds[end].keys()].some((next) => formalCharges[next] < 0);
          const isWithinAcid = path.length === 3 && elements[donor] === "O" && elements[end] === "O";
          if (isDipole || (!isCharge && (hydrogens[donor] === 0 || isWithinAcid))) continue;
          const undo = this.shift(path);
          visit([...route, path]);
          undo();
        }
      }
    };
    visit([]);
    const all = [...forms.values()];
    const highest = Math.max(...all.map(({ score }) => score));
    const best = all.filter(({ score }) => score === highest);
    if (best.length > 1) {
      const signature = ({ state }: (typeof all)[number]) =>
        `${sites.map((atom, i) => `${ranks()[atom]}:${state[i]}`).sort()}`;
      best.sort((a, b) => Number(signature(a) > signature(b)) - Number(signature(a) < signature(b)));
    }
    for (const path of best[0].route) this.shift(path);
    return highest - all[0].score;
  }

  /** Returns whether the form that was given is clearly less stable than the one that is left. */
  settleAll(): boolean {
    const { skeleton } = this;
    let known: number[] | undefined;
    const fixedHydrogens = (atom: number) => (isHetero(skeleton.elements[atom]) ? 0 : skeleton.hydrogens[atom]);
    const ranks = () => (known ??= atomRanks(skeleton, fixedHydrogens));
    return this.systems().filter((system) => this.settle(system, ranks) >= 1).length > 0;
  }
}
