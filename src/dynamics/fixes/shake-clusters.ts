import { InputError } from "../../core/errors.js";
import { describeAtoms } from "../failure.js";
import type { Simulation } from "../simulation.js";
import type { Cluster } from "./constraints.js";

export interface ShakeSelection {
  readonly bondTypes?: readonly number[];
  /** An angle of these types is held if its two bonds are, and they are a cluster on their own. */
  readonly angleTypes?: readonly number[];
  /** Bonds to atoms of these types. */
  readonly atomTypes?: readonly number[];
  /** Bonds to atoms within 0.1 of these masses. */
  readonly masses?: readonly number[];
  readonly group?: string;
}

const MASS_TOLERANCE = 0.1;

/** Finds the clusters, and marks their bonds and angles as held. */
export function findClusters({ world, bonded }: Simulation, selection: ShakeSelection): Cluster[] {
  const { bondTypes = [], angleTypes = [], atomTypes = [], masses = [] } = selection;
  const { atoms, topology } = world;
  const [bit, { mask, type, mass, id }] = [world.groupBit(selection.group), atoms];
  const restValue = (kind: "bond" | "angle", termType: number) => {
    const forces = bonded.get(kind);
    if (!forces) throw new InputError(`shake takes its ${kind}s from the ${kind}_style, which is not set`);
    return forces.restValue(termType);
  };
  const isChosen = (row: number) =>
    atomTypes.includes(type[row]) || masses.some((wanted) => Math.abs(mass[row] - wanted) <= MASS_TOLERANCE);

  const { bond, angle } = topology.terms;
  const ends = topology.rowsOf("bond", atoms);
  const degrees = new Int32Array(atoms.count);
  const held: number[] = [];
  bond.held ??= new Uint8Array(bond.types.length);
  for (const [term, bondType] of bond.types.entries()) {
    const [i, j] = [ends[2 * term], ends[2 * term + 1]];
    if (!(mask[i] & mask[j] & bit && (bondTypes.includes(bondType) || isChosen(i) || isChosen(j)))) continue;
    if (bond.held[term]) throw new InputError(`two shake fixes hold the bond of ${describeAtoms([id[i], id[j]])}`);
    bond.held[term] = 1;
    held.push(term);
    degrees[i]++;
    degrees[j]++;
  }

  const byCentre = new Map<number, { rows: number[]; ends: [number, number][]; lengths: number[] }>();
  const lengths: number[] = [];
  for (const term of held) lengths[bond.types[term] - 1] ??= restValue("bond", bond.types[term]);
  for (const term of held) {
    const [i, j] = [ends[2 * term], ends[2 * term + 1]];
    if (Math.min(degrees[i], degrees[j]) > 1 || Math.max(degrees[i], degrees[j]) > 3)
      throw new InputError(
        `shake holds one centre with up to three partners, but ${describeAtoms([id[i], id[j]])} join more`,
      );
    if (lengths[bond.types[term] - 1] === 0)
      throw new InputError(`shake cannot hold bond type ${bond.types[term]} at a length of 0`);
    const [centre, partner] = degrees[j] > 1 ? [j, i] : [i, j];
    const cluster = byCentre.get(centre) ?? { rows: [centre], ends: [], lengths: [] };
    cluster.ends.push([0, cluster.rows.push(partner) - 1]);
    cluster.lengths.push(lengths[bond.types[term] - 1]);
    byCentre.set(centre, cluster);
  }

  const corners = topology.rowsOf("angle", atoms);
  const cosines = new Map(angleTypes.map((angleType) => [angleType, Math.cos(restValue("angle", angleType))]));
  angle.held ??= new Uint8Array(angle.types.length);
  for (const [term, angleType] of angle.types.entries()) {
    const [cluster, cosine] = [byCentre.get(corners[3 * term + 1]), cosines.get(angleType)];
    if (
      cosine === undefined ||
      cluster?.rows.length !== 3 ||
      !cluster.rows.includes(corners[3 * term]) ||
      !cluster.rows.includes(corners[3 * term + 2])
    )
      continue;
    if (Math.abs(cosine) > 0.9999) throw new InputError(`shake cannot hold angle type ${angleType}, which is straight`);
    const [a, b] = cluster.lengths;
    cluster.ends[2] = [1, 2];
    cluster.lengths[2] = Math.sqrt(a * a + b * b - 2 * a * b * cosine);
    angle.held[term] = 1;
  }
  return [...byCentre.values()];
}
