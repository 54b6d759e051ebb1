// Numbers that describe a molecule's size, groups and shape, from its bonds alone. Their order is part of a model's format.
import { element } from "../../core/elements.js";
import { sum } from "../../core/statistics.js";
import { type Composition, compositionOf, doublePartner, mix, neighbours, widenLabels } from "../ions/skeleton.js";
import { ACIDITY, ATOM_KINDS, type AtomKind, BASICITY, type TypedMolecule } from "./atom-kinds.js";
import { dot } from "./cholesky.js";

/** The last path length, in bonds, of each bin of pairs of atoms. */
const PAIR_BINS = [2, 3, 4, 5, 7, 9, 12, 16, 22, Infinity];
const POLAR_BINS = [3, 5, 8, 12, Infinity];
/** In bonds. */
const CROWDING_LENGTHS = [1, 2, 4, 8];
const FINGERPRINT_RADIUS = 2;

/** Near to the van der Waals radius, for any element. In Å. */
export const radiusA = (symbol: string) => element(symbol).covalentRadiusA + 0.85;

/** The sum of the atoms' radii to this power. */
export const radiusMoment = (composition: Composition, power: number) =>
  sum([...composition].map(([symbol, count]) => count * radiusA(symbol) ** power));

/** For each pair of atoms, the bonds on the shortest path. Loose pieces of a complex count as three bonds apart. */
function pathLengths(around: readonly (readonly number[])[]): Uint16Array[] {
  return around.map((_, start) => {
    const steps = new Uint16Array(around.length);
    const queue = [start];
    for (const atom of queue) {
      for (const next of around[atom]) {
        if (next === start || steps[next] > 0) continue;
        steps[next] = steps[atom] + 1;
        queue.push(next);
      }
    }
    return queue.length === around.length ? steps : steps.map((length, atom) => (atom === start ? 0 : length || 3));
  });
}

/** The sets of atoms that these bonds join. */
function pieces(around: readonly (readonly number[])[], joins: (a: number, b: number) => boolean): number[][] {
  const seen = new Set<number>();
  return around.flatMap((_, start) => {
    if (seen.has(start)) return [];
    const piece = new Set([start]);
    for (const atom of piece) for (const next of around[atom]) if (joins(atom, next)) piece.add(next);
    for (const atom of piece) seen.add(atom);
    return [[...piece]];
  });
}

function largest(values: ArrayLike<number>): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > most) most = values[i];
  return most;
}

function pairCounts(
  paths: readonly Uint16Array[],
  first: readonly number[],
  second: readonly number[],
  bins: number[],
) {
  const byLength = new Int32Array(paths.length + 3);
  for (const a of first) for (const b of second) byLength[paths[a][b]]++;
  return bins.map((end, bin) => sum(byLength.subarray(1 + (bins[bin - 1] ?? 1), end + 1)));
}

/** Where in the molecule its best sites of one sort lie, and what is near enough to fold around them. */
function describeSites({ kinds }: TypedMolecule, paths: readonly Uint16Array[], strength: (kind: AtomKind) => number) {
  const best = largest(kinds.map(strength));
  const sites = [...kinds.keys()].filter((atom) => strength(kinds[atom]) === best);
  const mean = (pick: (steps: Uint16Array) => number) => sum(sites.map((site) => pick(paths[site]))) / sites.length;
  const within = (from: number, to: number, test: (kind: AtomKind) => boolean) =>
    mean((steps) => kinds.filter((kind, atom) => steps[atom] >= from && steps[atom] <= to && test(kind)).length);
  const isPolar = (kind: AtomKind) => kind in BASICITY || kind in ACIDITY;
  const diameter = Math.max(1, largest(paths.map((steps) => largest(steps))));
  return [
    best / 10,
    Math.sqrt(sites.length),
    mean((steps) => largest(steps)) / diameter,
    mean((steps) => sum(steps)) / kinds.length / diameter,
    Math.sqrt(within(1, 2, () => true)),
    Math.sqrt(within(3, 4, () => true)),
    Math.sqrt(within(2, 4, isPolar)),
    Math.sqrt(within(5, 9, isPolar)),
    Math.sqrt(within(10, Infinity, isPolar)),
    Math.sqrt(within(4, 9, (kind) => kind === "aromaticCH")),
  ];
}

export interface MoleculeFeatures {
  /** Logarithms of measures of size. ln CCS is nearly linear in them, so they carry a model beyond its data. */
  readonly sizes: Float32Array;
  /** Counts are given as square roots, so that large molecules do not swamp the small. */
  readonly descriptors: Float32Array;
  /** Hashes of each atom's surroundings, in ascending order, and how often each occurs. */
  readonly fragments: Uint32Array;
  readonly counts: Uint8Array;
}

function fingerprint({ skeleton, isInRing }: TypedMolecule): Pick<MoleculeFeatures, "fragments" | "counts"> {
  const { elements, bonds, hydrogens } = skeleton;
  let labels = elements.map((symbol, atom) =>
    [bonds[atom].size, hydrogens[atom], Number(isInRing[atom])].reduce(mix, element(symbol).atomicNumber),
  );
  const found = new Map<number, number>();
  for (let radius = 0; radius <= FINGERPRINT_RADIUS; radius++) {
    if (radius > 0) labels = widenLabels(skeleton, labels);
    for (const label of labels) found.set(label, (found.get(label) ?? 0) + 1);
  }
  const fragments = Uint32Array.from(found.keys()).sort();
  return { fragments, counts: Uint8Array.from(fragments, (label) => Math.min(255, found.get(label) ?? 0)) };
}

export function describeMolecule(molecule: TypedMolecule): MoleculeFeatures {
  const { skeleton, kinds, isInRing, isAromatic, isRingBond, smallRings, aromaticRings } = molecule;
  const { elements, hydrogens, bonds } = skeleton;
  const atoms = [...elements.keys()];
  const around = atoms.map((atom) => neighbours(skeleton, atom));
  const paths = pathLengths(around);
  const composition = compositionOf(skeleton);
  const count = atoms.length;
  const edges = atoms.flatMap((a) => around[a].filter((b) => a < b).map((b) => [a, b] as const));
  const rings = Math.max(0, edges.length - count + 1);
  const isAmide = (a: number, b: number) => kinds[a] === "carbonylC" && elements[b] === "N";
  const turns = (a: number, b: number) =>
    bonds[a].get(b) === 1 &&
    !isRingBond(a, b) &&
    around[a].length > 1 &&
    around[b].length > 1 &&
    !isAmide(a, b) &&
    !isAmide(b, a);
  const isUnsaturated = atoms.map((atom) => isAromatic[atom] || doublePartner(skeleton, atom) !== undefined);
  const rotors = edges.filter(([a, b]) => turns(a, b));
  const ringSystems = pieces(around, isRingBond).filter((piece) => piece.length > 1);
  const isInChain = (atom: number) => elements[atom] === "C" && !isInRing[atom] && hydrogens[atom] > 0;
  const chains = pieces(around, (a, b) => isInChain(a) && isInChain(b)).map(({ length }) => length);
  chains.sort((a, b) => b - a);
  const span = (piece: readonly number[]) => largest(piece.map((a) => largest(piece.map((b) => paths[a][b]))));
  const spanOf = (joins: (a: number, b: number) => boolean) => largest(pieces(around, joins).map(span));
  const diameter = span(atoms);
  // For each atom, how many others lie at each distance.
  const shells = paths.map((steps) => {
    const shell = new Float64Array(diameter + 1);
    for (let atom = 0; atom < count; atom++) shell[steps[atom]]++;
    return shell;
  });
  const byDistance = (weight: (steps: number) => number) => {
    const weights = Float64Array.from({ length: diameter + 1 }, (_, steps) => weight(steps));
    return shells.map((shell) => dot(shell, weights));
  };
  const [meanPath, meanSquarePath] = [1, 2].map((power) => sum(byDistance((steps) => steps ** power)) / count ** 2);
  // Each atom counts for less the more it has around it, as it does in a shadow.
  const exposures = CROWDING_LENGTHS.map((length) => {
    const shares = byDistance((steps) => Math.exp(-steps / length)).map((crowding) => 1 / crowding);
    return sum(shares.map((share, atom) => share * (radiusA(elements[atom]) ** 2 + 0.35 * hydrogens[atom])));
  });
  const sizes = [count, count + sum(hydrogens), ...exposures, 1 + diameter, 1 + meanPath, 1 + meanSquarePath].map(
    Math.log,
  );

  const where = (test: (atom: number) => boolean) => atoms.filter(test);
  const polar = where((atom) => elements[atom] === "N" || elements[atom] === "O");
  const donors = polar.filter((atom) => hydrogens[atom] > 0);
  const inSmallRing = new Set(smallRings.flat());
  const ringDegree = (atom: number) => around[atom].filter((next) => isRingBond(atom, next)).length;
  const ofElement = (symbol: string) => composition.get(symbol) ?? 0;
  const tallies = [
    ...ATOM_KINDS.map((kind) => kinds.filter((own) => own === kind).length),
    ...["C", "H", "N", "O"].map(ofElement),
    ...[1, 2, 3, 4].map((degree) => where((atom) => Math.min(around[atom].length, 4) === degree).length),
    ...[3, 4, 5, 6].map((size) => smallRings.filter(({ length }) => length === size).length),
    ...[rings, aromaticRings.length, ringSystems.length, largest(ringSystems.map(({ length }) => length))],
    where((atom) => isInRing[atom] && !inSmallRing.has(atom)).length,
    where((atom) => ringDegree(atom) > 2 && !isAromatic[atom]).length,
    where(
      (atom) =>
        isInRing[atom] &&
        around[atom].length > 2 &&
        around[atom].some((next) => isRingBond(atom, next) && around[next].length > 2),
    ).length,
    ...[0, 1, 2].map(
      (flat) => rotors.filter(([a, b]) => Number(isUnsaturated[a]) + Number(isUnsaturated[b]) === flat).length,
    ),
    ...[0, 1, 2].map((rank) => chains[rank] ?? 0),
    spanOf((a, b) => !turns(a, b)),
    spanOf((a, b) => isUnsaturated[a] && isUnsaturated[b]),
    spanOf((a, b) => !turns(a, b) || isUnsaturated[a] || isUnsaturated[b]),
    donors.length,
  ];
  const aromatic = where((atom) => isAromatic[atom]);
  const pairs = [
    ...pairCounts(paths, atoms, atoms, PAIR_BINS),
    ...pairCounts(paths, polar, polar, POLAR_BINS),
    ...pairCounts(paths, donors, polar, POLAR_BINS),
    ...pairCounts(paths, aromatic, aromatic, POLAR_BINS).slice(1),
  ];
  const shares = [
    sum(hydrogens),
    polar.length,
    aromatic.length,
    where((atom) => isInRing[atom]).length,
    where((atom) => isUnsaturated[atom]).length,
    rotors.length,
    diameter,
    radiusMoment(composition, 3) / 10,
    ...exposures,
  ].map((value) => value / count);
  const descriptors = [
    ...tallies.map(Math.sqrt),
    ...pairs.map((value) => Math.sqrt(value / count)),
    ...shares,
    meanSquarePath / (1 + meanPath ** 2),
    (1 + meanPath) / Math.sqrt(count),
    ...describeSites(molecule, paths, (kind) => (BASICITY[kind] ?? 180) - 180),
    ...describeSites(molecule, paths, (kind) => 390 - (ACIDITY[kind] ?? 390)),
  ];
  return { sizes: Float32Array.from(sizes), descriptors: Float32Array.from(descriptors), ...fingerprint(molecule) };
}
