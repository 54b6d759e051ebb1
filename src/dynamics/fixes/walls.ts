// Walls for atoms: soft ones, flat or in the shape of a region, and mirrors.
import { InputError } from "../../core/errors.js";
import { checkChoice, checkKeys, checkNumber } from "../../core/options.js";
import { norm, scale, vectorAt } from "../../core/vector.js";
import { along } from "../../granular/surface.js";
import { Failure } from "../failure.js";
import type { Part, Signal } from "../part.js";
import type { Simulation } from "../simulation.js";
import { type RegionSource, type Solid, solidOf } from "../solid.js";
import type { World } from "../world.js";
import { OUTSIDE_KEYS, OutsideForce, type OutsideForceOptions, type Plan, signalOf } from "./outside-force.js";
import type { Ramp } from "./ramp.js";

export const WALL_LAWS = ["lj93", "lj126", "lj1043", "harmonic"] as const;
export const WALL_FACES = ["xlo", "xhi", "ylo", "yhi", "zlo", "zhi"] as const;
/** How the energy falls off with the distance from a soft wall. */
export type WallLaw = (typeof WALL_LAWS)[number];

/** The energy and the force away from the wall, at the distance r. */
const LAWS: Record<WallLaw, (r: number, epsilon: number, sigma: number, cutoff: number) => [number, number]> = {
  lj93(r, epsilon, sigma) {
    const s3 = (sigma / r) ** 3;
    return [epsilon * ((2 / 15) * s3 ** 3 - s3), (epsilon * (1.2 * s3 ** 3 - 3 * s3)) / r];
  },
  lj126(r, epsilon, sigma) {
    const s6 = (sigma / r) ** 6;
    return [4 * epsilon * s6 * (s6 - 1), (24 * epsilon * s6 * (2 * s6 - 1)) / r];
  },
  lj1043(r, epsilon, sigma) {
    const [s2, deep, size] = [(sigma / r) ** 2, r + (0.61 / Math.SQRT2) * sigma, 2 * Math.PI * epsilon];
    const bulk = (Math.SQRT2 / 3) * (sigma / deep) ** 3;
    return [size * (0.4 * s2 ** 5 - s2 ** 2 - bulk), size * ((4 * (s2 ** 5 - s2 ** 2)) / r - (3 * bulk) / deep)];
  },
  harmonic: (r, epsilon, _, cutoff) => [epsilon * (cutoff - r) ** 2, 2 * epsilon * (cutoff - r)],
};

/** The energy is shifted to zero at the cutoff. */
function shifted(law: WallLaw, r: number, epsilon: number, sigma: number, cutoff: number): [number, number] {
  const [energy, force] = LAWS[law](r, epsilon, sigma, cutoff);
  return [energy - LAWS[law](cutoff, epsilon, sigma, cutoff)[0], force];
}

/** A flat wall. Atoms are above one that is `lo`, and below one that is `hi`. */
export interface WallFace {
  readonly face: (typeof WALL_FACES)[number];
  readonly position: Ramp;
}

/** The strength and range of a soft wall, in the simulation's units. `harmonic` does not use `sigma`. */
export interface WallStrength {
  readonly epsilon: Ramp;
  readonly sigma: Ramp;
  readonly cutoff: number;
}

const strengthSignals = (world: World, { epsilon, sigma }: WallStrength) => [
  signalOf(world, epsilon, "the wall's epsilon", { min: 0 }),
  signalOf(world, sigma, "the wall's sigma", { min: 0 }),
];
const cutoffOf = ({ cutoff }: WallStrength) => checkNumber(cutoff, "the wall's cutoff", { above: 0 });

function faceIndices({ box, dimension }: World, walls: readonly WallFace[], mayBePeriodic: boolean): number[] {
  const faces = walls.map(({ face }) => WALL_FACES.indexOf(checkChoice(face, "the face", WALL_FACES)));
  if (faces.length === 0 || new Set(faces).size < faces.length)
    throw new InputError("name at least one face, and each only once");
  for (const face of faces) {
    if (face >> 1 >= dimension) throw new InputError("a two-dimensional system has no wall across z");
    if (box.periodic[face >> 1] && !mayBePeriodic)
      throw new InputError(`the wall ${WALL_FACES[face]} lies across a periodic axis`);
  }
  return faces;
}

abstract class SoftWall extends OutsideForce {
  explain(kind: string): string | undefined {
    return kind === "behind wall"
      ? "on or behind a wall; the wall may be misplaced or too soft, or the time step too long"
      : undefined;
  }
}

/** Up to six flat walls with one law. */
export interface FlatWallOptions extends OutsideForceOptions {
  readonly law: WallLaw;
  readonly walls: readonly (WallFace & WallStrength)[];
  /** Allows a wall across a periodic axis. */
  readonly mayBePeriodic?: boolean;
}

class FlatWalls extends SoftWall {
  readonly style: string;
  readonly size: number;

  constructor(private readonly options: FlatWallOptions) {
    super(options, true);
    checkKeys(options, "wall option", [...OUTSIDE_KEYS, "law", "walls", "mayBePeriodic"]);
    this.style = `wall/${checkChoice(options.law, "the wall's law", WALL_LAWS)}`;
    this.size = options.walls.length;
  }

  protected planFor({ world }: Simulation): Plan {
    const { law, walls, mayBePeriodic = false } = this.options;
    const [faces, cutoffs] = [faceIndices(world, walls, mayBePeriodic), walls.map(cutoffOf)];
    return {
      kind: "flat walls",
      settings: { law: WALL_LAWS.indexOf(law), faces, cutoffs },
      signals: walls.flatMap((wall) => [
        signalOf(world, wall.position, "the wall's position"),
        ...strengthSignals(world, wall),
      ]),
      apply({ signals, rows, totals, push }) {
        for (const row of rows) {
          for (const [k, face] of faces.entries()) {
            const [axis, sign] = [face >> 1, face % 2 ? -1 : 1];
            const r = sign * (world.atoms.x[3 * row + axis] - signals[3 * k]);
            if (r >= cutoffs[k]) continue;
            if (!(r > 0)) throw new Failure("behind wall", [world.atoms.id[row]]);
            const [energy, force] = shifted(law, r, signals[3 * k + 1], signals[3 * k + 2], cutoffs[k]);
            push(row, along(axis, sign * force), along(axis, sign * r));
            totals[0] += energy;
            totals[1 + k] -= sign * force;
          }
        }
      },
    };
  }
}

/** `fix wall/lj93` and its like. The scalar is the energy, and the vector has the force on each wall. */
export const flatWalls = (options: FlatWallOptions): Part => new FlatWalls(options);

/** A soft wall on each face of a region. The atoms must be in the region. */
export interface RegionWallOptions extends OutsideForceOptions, WallStrength {
  readonly law: WallLaw;
  readonly region: RegionSource;
}

class RegionWall extends SoftWall {
  readonly style = "wall/region";
  readonly size = 3;

  constructor(private readonly options: RegionWallOptions) {
    super(options, true);
    checkKeys(options, "wall option", [...OUTSIDE_KEYS, "law", "region", "epsilon", "sigma", "cutoff"]);
  }

  protected planFor({ world }: Simulation): Plan {
    const { options } = this;
    const [law, cutoff, solid] = [
      checkChoice(options.law, "the wall's law", WALL_LAWS),
      cutoffOf(options),
      solidOf(options.region) as Solid,
    ];
    solid.checkWall();
    return {
      kind: "region wall",
      settings: { law: WALL_LAWS.indexOf(law), cutoff, ...solid.settings() },
      signals: [...strengthSignals(world, options), ...solid.signals],
      apply({ signals, rows, totals, push }) {
        const { holds, touches } = solid.placed(signals.subarray(2));
        for (const row of rows) {
          const p = vectorAt(world.atoms.x, row);
          const found = touches(p, cutoff);
          if (!holds(p) || found.some(({ separation }) => norm(separation) === 0))
            throw new Failure("behind wall", [world.atoms.id[row]]);
          for (const { separation } of found) {
            const [energy, size] = shifted(law, norm(separation), signals[0], signals[1], cutoff);
            const force = scale(separation, size / norm(separation));
            push(row, force, separation);
            totals[0] += energy;
            for (let axis = 0; axis < 3; axis++) totals[1 + axis] -= force[axis];
          }
        }
      },
    };
  }
}

/** `fix wall/region`. The scalar is the energy, and the vector is the force on the wall. */
export const regionWall = (options: RegionWallOptions): Part => new RegionWall(options);

/** `fix wall/reflect`: an atom that has crossed a wall is mirrored in it, and that component of its velocity is reversed. */
export function reflectingWalls(options: { readonly walls: readonly WallFace[]; readonly group?: string }): Part {
  checkKeys(options, "wall option", ["walls", "group"]);
  const { walls, group } = options;
  let [faces, signals]: [number[], Signal[]] = [[], []];
  return {
    style: "wall/reflect",
    followsIntegrators: true,
    exertsNoForce: true,
    get signals() {
      return signals;
    },
    prepare({ world }) {
      faces = faceIndices(world, walls, false);
      signals = walls.map(({ position }) => signalOf(world, position, "the wall's position"));
    },
    js: ({ world, signals: positions }) => ({
      initialIntegrate() {
        const { x, v } = world.atoms;
        for (const row of world.rowsIn(group)) {
          for (const [wall, face] of faces.entries()) {
            const [k, position] = [3 * row + (face >> 1), positions[wall]];
            if (face % 2 ? x[k] > position : x[k] < position) [x[k], v[k]] = [position + (position - x[k]), -v[k]];
          }
        }
      },
    }),
    native: (world) => ({ kind: "reflecting walls", settings: { group: world.groupBit(group), faces } }),
  };
}
