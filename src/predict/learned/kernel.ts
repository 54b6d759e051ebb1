// How alike two ions are, as the covariance of their cross sections.
import { groupBy } from "../../core/collections.js";
import type { MoleculeFeatures } from "./descriptors.js";
import { GROWTH, type IonFeatures } from "./features.js";
import { LENGTH_SCALES, REACH, TYPICAL, VARIANCES } from "./kernel-settings.js";

/** A point's coordinates are whole numbers, so that a model holds them exactly and in few digits. */
const STEPS_PER_LENGTH = 512;

export interface AnchorMolecule {
  readonly point: ArrayLike<number>;
  readonly fragments: ArrayLike<number>;
  readonly counts: ArrayLike<number>;
}

export interface AnchorAdduct {
  readonly label: string;
  readonly logVolume: number;
  /** Only the one at `GROWTH` depends on the size of the molecule. */
  readonly descriptors: readonly number[];
}

/** The places at which a Gaussian process has its weights. No structure and no measurement is among them. */
export interface Anchors {
  readonly molecules: readonly AnchorMolecule[];
  readonly ions: readonly (AnchorAdduct & { readonly molecule: number })[];
}

export interface Place {
  readonly molecule: AnchorMolecule;
  readonly adduct: AnchorAdduct;
}

const rounded = (value: number) => Math.round(1000 * value) / 1000;

/** So that the adducts of one molecule share their comparison with the anchors. */
const described = new WeakMap<MoleculeFeatures, AnchorMolecule>();

function anchorOf(features: MoleculeFeatures): AnchorMolecule {
  const { descriptors, sizes, fragments, counts } = features;
  const steps = (value: number, i: number) => Math.round((STEPS_PER_LENGTH * value) / LENGTH_SCALES[i]);
  const molecule = described.get(features) ?? {
    point: Float32Array.from([...descriptors, ...sizes], steps),
    fragments,
    counts,
  };
  described.set(features, molecule);
  return molecule;
}

export function placeOf({ molecule, adduct }: IonFeatures): Place {
  return {
    molecule: anchorOf(molecule),
    adduct: {
      label: adduct.label,
      logVolume: rounded(adduct.sizes[0] - TYPICAL.logVolume),
      descriptors: Array.from(adduct.descriptors, rounded),
    },
  };
}

function squaredDistance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += (a[i] - b[i]) * (a[i] - b[i]);
  return total;
}

/** The same for points. It is the hottest loop, so it sees one type of array only, and keeps four sums going at once. */
function squaredSteps(a: Float32Array, b: Float32Array): number {
  let first = 0;
  let second = 0;
  let third = 0;
  let fourth = 0;
  let i = 0;
  for (; i + 3 < a.length; i += 4) {
    const p = a[i] - b[i];
    const q = a[i + 1] - b[i + 1];
    const r = a[i + 2] - b[i + 2];
    const s = a[i + 3] - b[i + 3];
    first += p * p;
    second += q * q;
    third += r * r;
    fourth += s * s;
  }
  for (; i < a.length; i++) first += (a[i] - b[i]) ** 2;
  return first + second + third + fourth;
}

/** Adds to each holder of a fragment the count that it shares with a molecule that has so many. */
function addShared(shared: Float64Array, holders: Int32Array, count: number): void {
  for (let at = 0; at < holders.length; at += 2) shared[holders[at]] += Math.min(holders[at + 1], count);
}

/** Matérn's function of order 3/2. */
function matern(distance2: number): number {
  const r = Math.sqrt(3 * distance2) / STEPS_PER_LENGTH;
  return (1 + r) * Math.exp(-r);
}

/** Tanimoto's index for counts: the fragments that both molecules have, over those that either has. */
export function tanimoto(a: AnchorMolecule, b: AnchorMolecule): number {
  let [i, j, both, either] = [0, 0, 0, 0];
  while (i < a.fragments.length || j < b.fragments.length) {
    const left = i < a.fragments.length ? a.fragments[i] : Infinity;
    const right = j < b.fragments.length ? b.fragments[j] : Infinity;
    const first = left <= right ? a.counts[i++] : 0;
    const second = right <= left ? b.counts[j++] : 0;
    both += Math.min(first, second);
    either += Math.max(first, second);
  }
  return both / either;
}

const { any: ANY, like: LIKE, same: SAME } = VARIANCES;

function combine(
  firstVolume: number,
  secondVolume: number,
  adductDistance2: number,
  isSameAdduct: boolean,
  byDescriptors: number,
  byFragments: number,
): number {
  const gap = firstVolume - secondVolume;
  const ofLike =
    LIKE.constant +
    LIKE.size * Math.exp(-(gap * gap) / REACH.volume) +
    LIKE.slope * firstVolume * secondVolume +
    LIKE.descriptors * byDescriptors +
    LIKE.fragments * byFragments;
  const ofSame = SAME.constant + SAME.fragments * byFragments + (byDescriptors === 1 ? SAME.molecule : 0);
  const ofAny = ANY.descriptors * byDescriptors + ANY.fragments * byFragments;
  return ofAny + ofLike * Math.exp(-adductDistance2 / REACH.adduct) + (isSameAdduct ? ofSame : 0);
}

/** In %². */
export function covariance(a: Place, b: Place): number {
  const byDescriptors = matern(squaredSteps(a.molecule.point as Float32Array, b.molecule.point as Float32Array));
  const [first, second] = [a.adduct, b.adduct];
  const apart = squaredDistance(first.descriptors, second.descriptors);
  const byFragments = tanimoto(a.molecule, b.molecule);
  return combine(first.logVolume, second.logVolume, apart, first.label === second.label, byDescriptors, byFragments);
}

const totalOf = ({ counts }: AnchorMolecule) => Array.from(counts).reduce((a, b) => a + b, 0);

/** The covariances of one ion with all the anchors, much quicker than pair by pair. */
export class Kernel {
  readonly places: readonly Place[];
  /** Of each anchor with itself. */
  readonly variances: Float64Array;
  private readonly points: readonly Float32Array[];
  private readonly totals: readonly number[];
  /** For each fragment, the molecules that have it, each followed by its count. */
  private readonly holders: ReadonlyMap<number, Int32Array>;
  /** The distinct adducts, without their growth. */
  private readonly kinds: readonly AnchorAdduct[];
  /** Four numbers for each ion: its molecule, its kind of adduct, its volume and its growth. */
  private readonly ions: Float64Array;
  private latest?: { molecule: AnchorMolecule; byDescriptors: Float64Array; byFragments: Float64Array };

  constructor(anchors: Anchors) {
    this.points = anchors.molecules.map(({ point }) => Float32Array.from(point));
    this.totals = anchors.molecules.map(totalOf);
    const holders = new Map<number, number[]>();
    const molecules = anchors.molecules.map(({ fragments, counts }, index) => {
      for (let i = 0; i < fragments.length; i++) {
        const list = holders.get(fragments[i]) ?? [];
        list.push(index, counts[i]);
        holders.set(fragments[i], list);
      }
      return { point: this.points[index], fragments: Uint32Array.from(fragments), counts: Uint8Array.from(counts) };
    });
    this.holders = new Map([...holders].map(([fragment, list]) => [fragment, Int32Array.from(list)]));
    this.places = anchors.ions.map(({ molecule, label, logVolume, descriptors }) => ({
      molecule: molecules[molecule],
      adduct: { label, logVolume, descriptors },
    }));
    this.variances = Float64Array.from(anchors.ions, ({ logVolume }) => combine(logVolume, logVolume, 0, true, 1, 1));
    const kinds = [
      ...groupBy(anchors.ions.entries(), ([, ion]) => `${ion.label} ${ion.descriptors.with(GROWTH, 0)}`).values(),
    ];
    this.kinds = kinds.map(([[, ion]]) => ({ ...ion, descriptors: ion.descriptors.with(GROWTH, 0) }));
    this.ions = new Float64Array(4 * anchors.ions.length);
    for (const [kind, members] of kinds.entries()) {
      for (const [index, ion] of members)
        this.ions.set([ion.molecule, kind, ion.logVolume, ion.descriptors[GROWTH]], 4 * index);
    }
  }

  private compareMolecule(molecule: AnchorMolecule) {
    if (this.latest?.molecule === molecule) return this.latest;
    const { points, totals } = this;
    const [byDescriptors, byFragments] = [new Float64Array(points.length), new Float64Array(points.length)];
    for (let i = 0; i < molecule.fragments.length; i++) {
      const holders = this.holders.get(molecule.fragments[i]);
      if (holders) addShared(byFragments, holders, molecule.counts[i]);
    }
    const [own, total] = [Float32Array.from(molecule.point), totalOf(molecule)];
    for (let other = 0; other < points.length; other++) {
      byDescriptors[other] = matern(squaredSteps(own, points[other]));
      byFragments[other] /= total + totals[other] - byFragments[other];
    }
    this.latest = { molecule, byDescriptors, byFragments };
    return this.latest;
  }

  /** Tanimoto's index with the most like of the anchors' molecules, or of those that count. */
  similarity(molecule: AnchorMolecule, counts: (molecule: number) => boolean = () => true): number {
    const { byFragments } = this.compareMolecule(molecule);
    return byFragments.reduce((best, value, other) => (value > best && counts(other) ? value : best), 0);
  }

  /** With the first `count` anchors. */
  row({ molecule, adduct }: Place, count = this.places.length): Float32Array {
    const { byDescriptors, byFragments } = this.compareMolecule(molecule);
    const { ions, kinds } = this;
    const [own, growth, volume] = [adduct.descriptors.with(GROWTH, 0), adduct.descriptors[GROWTH], adduct.logVolume];
    const apart = Float64Array.from(kinds, ({ descriptors }) => squaredDistance(own, descriptors));
    const isSame = kinds.map(({ label }) => label === adduct.label);
    const row = new Float32Array(count);
    for (let ion = 0; ion < count; ion++) {
      const other = ions[4 * ion] | 0;
      const kind = ions[4 * ion + 1] | 0;
      const gap = growth - ions[4 * ion + 3];
      row[ion] = combine(
        volume,
        ions[4 * ion + 2],
        apart[kind] + gap * gap,
        isSame[kind],
        byDescriptors[other],
        byFragments[other],
      );
    }
    return row;
  }
}
