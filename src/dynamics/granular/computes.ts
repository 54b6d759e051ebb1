import { InputError, quote } from "../../core/errors.js";
import { addScaled, dot, norm, normalize, scale, subtract, vectorAt } from "../../core/vector.js";
import type { Model } from "../../granular/model.js";
import { type ContactForces, type Encounter, lastOutputs, resolveContact } from "../../granular/resolve.js";
import type { Compute } from "../compute.js";
import { findPairs } from "../pair-search.js";
import type { Simulation } from "../simulation.js";
import { frozenBits, SPHERE_INERTIA } from "./fixes.js";
import { GranularPair } from "./pair.js";
import { largestRadii, pairEncounters, requireSpheres } from "./spheres.js";
import { modelFinder } from "./type-models.js";

/** Σ Iω²/2 as a scalar: `compute erotate/sphere`. */
export function rotationalEnergy(group = "all"): Compute {
  return {
    isExtensive: true,
    scalar({ world }) {
      requireSpheres(world, "compute erotate/sphere");
      const [{ mass, mask }, bit] = [world.atoms, world.groupBit(group)];
      const [radius, omega] = [world.atoms.real("radius"), world.atoms.real("omega")];
      let sum = 0;
      for (let row = 0, k = 0; row < mass.length; row++, k += 3) {
        if (mask[row] & bit)
          sum += mass[row] * radius[row] ** 2 * (omega[k] ** 2 + omega[k + 1] ** 2 + omega[k + 2] ** 2);
      }
      return (SPHERE_INERTIA * world.units.mv2ToEnergy * sum) / 2;
    },
  };
}

/** For each sphere of `group`, how many of `partners` it overlaps or just touches: `compute contact/atom`. */
export function contactCount(group = "all", partners = "all"): Compute {
  return {
    perAtom({ world }) {
      requireSpheres(world, "compute contact/atom");
      const [{ x, mask, count }, radius] = [world.atoms, world.atoms.real("radius")];
      const [bit, partnerBit] = [world.groupBit(group), world.groupBit(partners)];
      const counts = new Float64Array(count);
      // Between two lists, spheres may be up to half the skin outside the box.
      const pairs = findPairs(world, 2 * largestRadii(world.atoms)[0] + world.neighbor.skin);
      for (let k = 0; k < pairs.length; k += 5) {
        const [i, j] = [pairs[k], pairs[k + 1]];
        const shift = world.box.translation(pairs[k + 2], pairs[k + 3], pairs[k + 4]);
        const separation = subtract(subtract(vectorAt(x, i), vectorAt(x, j)), shift);
        if (dot(separation, separation) > (radius[i] + radius[j]) ** 2) continue;
        if (mask[i] & bit && mask[j] & partnerBit) counts[i]++;
        if (mask[j] & bit && mask[i] & partnerBit) counts[j]++;
      }
      return [counts];
    },
  };
}

const COMPOSED_VALUES = [
  ...["tangentialX", "tangentialY", "tangentialZ", "tangential"],
  ...["rollingX", "rollingY", "rollingZ", "rolling", "twisting", "dx", "dy", "dz"],
];
const CLASSIC_VALUE_COUNT = 10;

/** p1, p2, …: the standard values, then the extra outputs. */
function numberedValues(model: Model, { separation, velocity }: Encounter, forces: ContactForces): number[] {
  const { tangentialForce, rollingForce, twistingTorque } = forces;
  const friction = [...tangentialForce, norm(tangentialForce)];
  if (!model.isClassic) {
    return [...friction, ...rollingForce, norm(rollingForce), twistingTorque, ...separation, ...lastOutputs(model)];
  }
  const approach = scale(separation, dot(velocity, separation) / dot(separation, separation));
  return [...friction, ...approach, ...addScaled(velocity, approach, -1)];
}

interface Observed {
  readonly ids: readonly number[];
  readonly model: Model;
  readonly encounter: Encounter;
  readonly forces: ContactForces;
  readonly numbered: readonly number[];
}

type Reader = (contact: Observed) => number;

const normalPart = ({ encounter, forces }: Observed, axis: number) =>
  forces.normalForce * normalize(encounter.separation)[axis];

const PLAIN_VALUES: Readonly<Record<string, Reader>> = {
  first: ({ ids }) => ids[0],
  second: ({ ids }) => ids[1],
  dist: ({ encounter }) => norm(encounter.separation),
  force: ({ forces }) => forces.normalForce,
  eng: () => 0,
  dx: ({ encounter }) => encounter.separation[0],
  dy: ({ encounter }) => encounter.separation[1],
  dz: ({ encounter }) => encounter.separation[2],
  fx: (contact) => normalPart(contact, 0),
  fy: (contact) => normalPart(contact, 1),
  fz: (contact) => normalPart(contact, 2),
};

function readerOf(name: string, models: readonly Model[]): Reader {
  if (Object.hasOwn(PLAIN_VALUES, name)) return PLAIN_VALUES[name];
  if (models.some(({ outputNames }) => outputNames.includes(name))) {
    return ({ model: { outputNames }, numbered }) =>
      outputNames.includes(name) ? numbered[COMPOSED_VALUES.length + outputNames.indexOf(name)] : 0;
  }
  const countOf = ({ isClassic, outputNames }: Model) =>
    isClassic ? CLASSIC_VALUE_COUNT : COMPOSED_VALUES.length + outputNames.length;
  const count = models.reduce((most, model) => Math.max(most, countOf(model)), 0);
  const named = models.some(({ isClassic }) => isClassic) ? COMPOSED_VALUES.slice(0, 4) : COMPOSED_VALUES;
  const index = /^p[1-9]\d*$/.test(name) ? Number(name.slice(1)) - 1 : named.indexOf(name);
  if (index >= 0 && index < count) return ({ numbered }) => numbered[index] ?? 0;
  const known = new Set([...Object.keys(PLAIN_VALUES), ...named, ...models.flatMap(({ outputNames }) => outputNames)]);
  throw new InputError(
    `these contacts have no value ${quote(name)}; there are p1 to p${count}, ${[...known].join(", ")}`,
  );
}

function granularPairOf({ pair }: Simulation): GranularPair {
  if (pair instanceof GranularPair) return pair;
  throw new InputError("compute pair/local needs a granular pair style");
}

export const checkPairValues = (simulation: Simulation, names: readonly string[]) =>
  names.map((name) => readerOf(name, granularPairOf(simulation).types(simulation.world).models));

/**
 * A row for each pair that overlaps, in order of the two ids, and a column for each name: `compute pair/local`.
 * Values are those of the sphere with the lower id, at the velocities of the end of the step.
 */
export function pairContacts(names: readonly string[], group = "all"): Compute {
  return {
    size: names.length,
    local(simulation) {
      const [{ world }, pair, readers] = [simulation, granularPairOf(simulation), checkPairValues(simulation, names)];
      const [{ atoms }, bit] = [world, world.groupBit(group)];
      const {
        first,
        second,
        histories,
        width: [width],
      } = simulation.query(pair, "pairs");
      const [modelOf, encounterOf] = [
        modelFinder(pair.types(world), world),
        pairEncounters(simulation.world, frozenBits(simulation)),
      ];
      const columns = names.map(() => new Float64Array(first.length));
      let count = 0;
      for (let k = 0; k < first.length; k++) {
        const [i, j] = [atoms.rowOf(first[k]), atoms.rowOf(second[k])];
        if ((atoms.mask[i] & atoms.mask[j] & bit) === 0) continue;
        const model = modelOf(i, j);
        const encounter = encounterOf(
          i,
          j,
          world.box.nearestImage(subtract(vectorAt(atoms.x, i), vectorAt(atoms.x, j))),
        );
        // The answer to a query is a copy, so a slip that is found here does not reach the run.
        const history = histories.subarray(k * width, (k + 1) * width);
        const forces = resolveContact(model, encounter, history, { timestep: world.dt, advance: false });
        const numbered = numberedValues(model, encounter, forces);
        const contact = { ids: [first[k], second[k]], model, encounter, forces, numbered };
        for (const [column, read] of readers.entries()) columns[column][count] = read(contact);
        count++;
      }
      return columns.map((column) => column.subarray(0, count));
    },
  };
}
