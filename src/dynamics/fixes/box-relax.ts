// The box as more variables of a minimisation. With edges h and the mean target pressure p, what is minimised is
//   U + p(V − V₀) + ½ tr(σ h hᵀ),   σ = V₀ h₀⁻¹ (P − p) h₀⁻ᵀ,
// Parrinello and Rahman's enthalpy about a reference box h₀.
import { InputError } from "../../core/errors.js";
import { checkChoice, checkKeys, checkNumber } from "../../core/options.js";
import { mean, sum } from "../../core/statistics.js";
import { addScaled, dot, scale, type Vector3 } from "../../core/vector.js";
import { BOX_ENTRIES, type Box, type BoxEntry } from "../box.js";
import { copyOf } from "../flow.js";
import type { Part } from "../part.js";
import { AXES } from "../rigid/rotation.js";
import type { Simulation } from "../simulation.js";
import { pressureTensor } from "../thermo.js";
import type { World } from "../world.js";
import { barostatAxes, COUPLINGS } from "./nose-hoover.js";

/** The pressures that a minimisation brings the box to, in the simulation's units: bar for `metal`. */
export interface BoxRelaxOptions {
  /** One pressure keeps the shape of the box. Otherwise each length or tilt that is named changes. */
  readonly pressure: number | Readonly<Partial<Record<BoxEntry, number>>>;
  /** Which lengths change by one factor. */
  readonly couple?: (typeof COUPLINGS)[number];
  /** The largest strain of one iteration; 1e-4 by default. */
  readonly maxStrain?: number;
  /** Takes the present box as the reference after each so many iterations. Pressures that differ are met only then. */
  readonly resetEvery?: number;
  /** The group whose atoms move with the box; all by default. */
  readonly dilate?: string;
  /** By default the middle of the box. */
  readonly fixedPoint?: Vector3;
  /** Tilts that keep their value, and do not grow with the height of their edge. */
  readonly heldTilts?: readonly BoxEntry[];
}

/** The row and the column of each entry in the matrix of edges. */
const PLACES = [
  [0, 0],
  [1, 1],
  [2, 2],
  [0, 1],
  [0, 2],
  [1, 2],
];

const entriesOf = (box: Box) => [...box.lengths, ...box.tilt];
const apply = ([xx, yy, zz, xy, xz, yz]: readonly number[], p: Vector3): Vector3 => [
  dot([xx, xy, xz], p),
  dot([xy, yy, yz], p),
  dot([xz, yz, zz], p),
];

/** `fix box/relax`. Its scalar is the energy that it adds to what is minimised. It does nothing in a run. */
export class BoxRelax implements Part {
  readonly style = "box/relax";
  readonly movesBox = true;
  readonly isExtensive = true;
  /** @internal */
  readonly maxStrain: number;
  private readonly couple: string;
  private targets: (number | undefined)[] = [];
  /** For each variable, the entries of the box that it strains. */
  private modes: number[][] = [];
  private reference?: { readonly box: Box; readonly volume: number };

  constructor(readonly options: BoxRelaxOptions) {
    checkKeys(options, "box/relax option", [
      "pressure",
      "couple",
      "maxStrain",
      "resetEvery",
      "dilate",
      "fixedPoint",
      "heldTilts",
    ]);
    const { pressure } = options;
    if (typeof pressure === "object") checkKeys(pressure, "entry of the box", BOX_ENTRIES);
    for (const value of typeof pressure === "object" ? Object.values(pressure) : [pressure])
      checkNumber(value, "the pressure");
    this.couple =
      typeof pressure === "number" ? "xyz" : checkChoice(options.couple ?? "none", "the coupling", COUPLINGS);
    this.maxStrain = checkNumber(options.maxStrain ?? 1e-4, "the largest strain", { above: 0 });
    checkNumber(options.resetEvery ?? 0, "the interval of resets", { integer: true, min: 0 });
  }

  prepare({ world }: Simulation): void {
    const [{ pressure, dilate }, { box, dimension }] = [this.options, world];
    world.groupBit(dilate);
    this.targets = BOX_ENTRIES.map((name, k) => {
      if (dimension === 2 && name.includes("z")) return undefined;
      return typeof pressure === "object" ? pressure[name] : k < 3 ? pressure : undefined;
    });
    const tilts = [3, 4, 5].filter((k) => this.targets[k] !== undefined);
    if (tilts.some((k) => !box.isTriclinic || !box.periodic[PLACES[k][1]]))
      throw new InputError("box/relax can change a tilt only in a triclinic box that is periodic along its edge");
    const controls = this.targets
      .slice(0, 3)
      .map((own) => (own === undefined ? undefined : { pressure: own, dampingTime: 1 }));
    const isOnlyTilted = tilts.length > 0 && !controls.some(Boolean);
    const { axes, coupling } = isOnlyTilted ? { axes: [], coupling: [] } : barostatAxes(world, controls, this.couple);
    const shared = [...new Set(axes.map((axis) => coupling[axis]))];
    this.modes = [...shared.map((own) => axes.filter((axis) => coupling[axis] === own)), ...tilts.map((k) => [k])];
  }

  scalar({ world }: Simulation): number {
    if (!this.reference) return 0;
    const strain = sum(AXES.map((axis) => dot(world.box.translation(...axis), this.pullOn(world.box, axis)))) / 2;
    return (this.meanTarget * (world.volume - this.reference.volume) + strain) / world.units.energyDensityToPressure;
  }

  /** @internal */
  reset({ box, volume }: World): void {
    this.reference = { box: copyOf(box), volume };
  }

  /**
   * @internal Minus the slope of the enthalpy along each strain. The work of a shear stress on a tilt that only grows with
   * its edge is left out, so that each pressure comes to its own target.
   */
  forces(simulation: Simulation): number[] {
    const [{ box, volume, units }, pressures] = [simulation.world, pressureTensor(simulation, new Float64Array(6))];
    const onEntry = PLACES.map(([row, column], k) => {
      const pushed = ((pressures[k] - (k < 3 ? this.meanTarget : 0)) * volume) / box.lengths[column];
      return (pushed - this.pullOn(box, AXES[column])[row]) / units.energyDensityToPressure;
    });
    return this.modes.map((mode) => sum(mode.map((k) => this.changeOf(mode)[k] * onEntry[k])));
  }

  /** @internal The numbers of the box after these further strains. */
  strained({ box }: World, strains: ArrayLike<number>): number[] {
    const [next, start] = [copyOf(box), this.reference?.box ?? box];
    for (const [n, mode] of this.modes.entries()) {
      const change = this.changeOf(mode).map((own) => own * strains[n]);
      for (let k = 0; k < 3; k++) {
        const below = this.options.fixedPoint ? (this.options.fixedPoint[k] - start.lo[k]) / start.lengths[k] : 0.5;
        next.lo[k] -= below * change[k];
        next.hi[k] += (1 - below) * change[k];
        next.tilt[k] += change[3 + k];
      }
    }
    return next.numbers;
  }

  private get meanTarget(): number {
    const given = this.targets.slice(0, 3).filter((own) => own !== undefined);
    return given.length > 0 ? mean(given) : 0;
  }

  /** What a strain of 1 adds to each entry of the box. */
  private changeOf(mode: readonly number[]): number[] {
    const start = entriesOf(this.reference?.box as Box);
    return PLACES.map(([, column], k) => {
      if (mode.includes(k)) return start[column];
      const grows = k >= 3 && mode.includes(column) && this.targets[k] === undefined;
      return grows && !this.options.heldTilts?.includes(BOX_ENTRIES[k]) ? start[k] : 0;
    });
  }

  /** The column of hσ that goes with an edge. */
  private pullOn(box: Box, edge: Vector3): Vector3 {
    if (!this.reference) return [0, 0, 0];
    const { box: start, volume } = this.reference;
    const deviation = this.targets.map((own, k) => (own === undefined ? 0 : own - (k < 3 ? this.meanTarget : 0)));
    const reciprocal = AXES.reduce((all, axis) => addScaled(all, axis, dot(start.inEdges(axis), edge)), [0, 0, 0]);
    return scale(box.translation(...start.inEdges(apply(deviation, reciprocal))), volume);
  }
}
