import { InputError, quote } from "../core/errors.js";
import { didYouMean } from "../core/options.js";
import { Atoms } from "./atoms.js";
import type { Box } from "./box.js";
import type { Flow } from "./flow.js";
import { Tally } from "./tally.js";
import { Topology } from "./topology.js";
import type { Units } from "./units.js";

/** Pairs that do not interact: of two types, of two groups (by bit), or within one molecule of a group. */
export interface Exclusion {
  readonly kind: "type" | "group" | "molecule";
  readonly a: number;
  readonly b: number;
}

/** When neighbour lists are rebuilt: on each `every`-th step from `delay` on, and with `check` only if need be. */
export interface NeighborRule {
  skin: number;
  every: number;
  delay: number;
  check: boolean;
  exclusions: Exclusion[];
}

/** The state that kernels act on. */
export class World {
  readonly atoms = new Atoms();
  readonly topology = new Topology();
  /** The bit of each group in `atoms.mask`. */
  readonly groups = new Map([["all", 1]]);
  readonly neighbor: NeighborRule;
  /** By type, from index 1; 0 where none is set. Spheres have masses of their own instead. */
  readonly typeMasses: number[];
  /** What happens when an atom leaves through a fixed face. */
  lostAtoms: "error" | "warn" | "ignore" = "error";
  /** The relative permittivity, which divides all Coulomb energies. */
  dielectric = 1;
  /** @internal While a fix deforms the box. */
  flow?: Flow;
  /** @internal For kernels that keep positions of their own. Whatever carries atoms along with the box calls these with the old one. */
  readonly onDilation = new Set<(old: Box) => void>();
  tally = new Tally();
  step = 0;
  dt: number;
  /** Time is counted from here, so that it gathers no rounding error while the time step stays the same. */
  anchor = { step: 0, time: 0 };
  /** Of the present or the last run. Ramps go from one to the other. */
  firstStep = 0;
  lastStep = 0;
  /** Where the present or the last run itself began, which is later than `firstStep` if it was given a `start`. */
  runStep = 0;
  /** True while the forces that open a run are found: no time passes, so histories must not advance. */
  isOpening = false;
  /** True if that run goes on from a restart file, to the last bit. */
  isResuming = false;
  /** The box when the lists were last built, and the steps since. */
  listed = { box: [] as number[], age: 0 };
  /** From kernels that go on, but doubt their result: the first atom ids of each kind of doubt. */
  readonly notices = new Map<string, readonly number[]>();

  constructor(
    readonly units: Units,
    readonly dimension: 2 | 3,
    public box: Box,
    readonly typeCount: number,
  ) {
    this.dt = units.defaultTimestep;
    this.neighbor = { skin: units.defaultSkin, every: 1, delay: 0, check: true, exclusions: [] };
    this.typeMasses = new Array(typeCount + 1).fill(0);
  }

  timeAt(step: number): number {
    return this.anchor.time + (step - this.anchor.step) * this.dt;
  }

  get time(): number {
    return this.timeAt(this.step);
  }

  /** The area in two dimensions. */
  get volume(): number {
    const [lx, ly, lz] = this.box.lengths;
    return this.dimension === 2 ? lx * ly : lx * ly * lz;
  }

  groupBit(name = "all"): number {
    const bit = this.groups.get(name);
    if (bit === undefined)
      throw new InputError(`there is no group ${quote(name)}${didYouMean(name, this.groups.keys())}`);
    return bit;
  }

  rowsIn(group?: string): number[] {
    const [bit, { mask }] = [this.groupBit(group), this.atoms];
    const rows: number[] = [];
    for (let row = 0; row < mask.length; row++) if (mask[row] & bit) rows.push(row);
    return rows;
  }

  isExcluded(i: number, j: number): boolean {
    if (this.neighbor.exclusions.length === 0) return false;
    const { type, mask } = this.atoms;
    return this.neighbor.exclusions.some(({ kind, a, b }) => {
      if (kind === "type") return (type[i] === a && type[j] === b) || (type[i] === b && type[j] === a);
      const isMatch = Boolean((mask[i] & a && mask[j] & b) || (mask[i] & b && mask[j] & a));
      if (kind === "group" || !isMatch) return isMatch;
      const molecule = this.atoms.integer("molecule");
      return molecule[i] === molecule[j];
    });
  }
}
