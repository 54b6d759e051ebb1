import { type Cell, cellVolume } from "../../core/cell.js";
import { InputError } from "../../core/errors.js";
import { checkChoice, checkKeys, checkNumber } from "../../core/options.js";
import { sum } from "../../core/statistics.js";
import type { Vector3 } from "../../core/vector.js";
import { balancedPppm } from "../../electrostatics/balanced-pppm.js";
import { reciprocalSum } from "../../electrostatics/reciprocal.js";
import { alphaForAccuracy, realSpaceError, reciprocalError, sizeForAccuracy } from "../../electrostatics/tuning.js";
import { RECIPROCAL_METHODS, type ReciprocalSettings } from "../../electrostatics/waves.js";
import type { ForcePart } from "../engine/members.js";
import type { Action, KernelInput, Part, Values } from "../part.js";
import type { Simulation } from "../simulation.js";
import type { World } from "../world.js";
import { type ChargeSites, chargeSitesOf, onChargeSites } from "./four-site.js";
import { coulombConstantOf, lawForcesIn } from "./law-forces.js";
import { isCharmm } from "./pair-options.js";

/** How the reciprocal part of the Coulomb sum is taken. */
export interface KspaceOptions {
  /**
   * `mesh` takes whichever is fastest at the accuracy: smooth PME of order 6, or PPPM if a size or order is given. For
   * CHARMM styles and four-site water in double precision, it takes the PPPM that LAMMPS would.
   */
  method: "ewald" | "pppm" | "pme" | "mesh";
  /** The RMS force error of each half of the sum, over the force between unit charges 1 Å apart. */
  accuracy: number;
  /** The splitting parameter in 1/length, instead of one chosen for the accuracy. */
  alpha?: number;
  /** Mesh points along each edge, or the largest wave indices of `ewald`. */
  size?: Vector3;
  /** Of the B-splines. */
  order?: number;
  /** For a box with fixed faces along z: the sum is taken in a cell this many times as tall, and corrected. Use 3. */
  slab?: number;
}

const MOST_MESH_POINTS = 2 ** 28;
const MOST_WAVE_INDEX = 128;
/** A run goes on with given settings whose estimated error is larger than asked for, but says so past this factor. */
const WARNING_FACTOR = 10;

/**
 * Takes away what the images along z do to a slab: (2πC/V)(M² − QΣqz² − Q²L²/12), with M = Σqz. As in LAMMPS, it has
 * no virial. Yeh and Berkowitz's correction, with the terms for a net charge Q.
 */
function correctForSlab({ atoms, tally }: World, cell: Cell, coulombConstant: number): void {
  const [charges, { x, f }] = [atoms.real("charge"), atoms];
  const [net, dipole, second] = [0, 1, 2].map((power) => sum(charges.map((q, row) => q * x[3 * row + 2] ** power)));
  const [factor, spread] = [(2 * Math.PI * coulombConstant) / cellVolume(cell), (net * cell.lz ** 2) / 12];
  tally.energy.kspace += factor * (dipole ** 2 - net * (second + spread));
  for (const [row, q] of charges.entries()) {
    const [z, energies] = [x[3 * row + 2], tally.atomEnergy.kspace];
    f[3 * row + 2] -= 2 * factor * q * (dipole - net * z);
    if (energies) energies[row] += factor * q * (z * dipole - (second + net * z * z) / 2 - spread);
  }
}

/** The long-range part of the Coulomb sum, with conducting boundaries. */
export class Kspace implements Part {
  readonly style = "kspace";
  readonly isConservative = true;
  readonly options: KspaceOptions;
  /** What the last run used, and its estimated RMS force error, relative as `accuracy` is. */
  settings: ReciprocalSettings = { method: "pme", alpha: 0, size: [0, 0, 0], order: 6, coulombConstant: 1 };
  estimatedError = 0;
  private request: number[] = [];
  private sites?: ChargeSites;

  /** Keeps the choice in restart files: under a barostat, choosing again would change the run. */
  readonly action: Action = {
    nextStep: () => Infinity,
    act() {},
    save: () => ({
      request: Float64Array.from(this.request),
      choice: Float64Array.of(this.settings.alpha, ...this.settings.size),
    }),
  };

  constructor(options: KspaceOptions) {
    checkKeys(options, "k-space option", ["method", "accuracy", "alpha", "size", "order", "slab"]);
    checkNumber(options.accuracy, "the k-space accuracy", { above: 0, max: 1 });
    this.options = {
      ...options,
      method: checkChoice(options.method, "the k-space method", [...RECIPROCAL_METHODS, "mesh"]),
    };
  }

  prepare(simulation: Simulation, state?: Values): void {
    const { world, pair } = simulation;
    const coulomb = pair?.coulomb;
    if (coulomb?.kind !== "long") throw new InputError("a kspace_style needs a pair style with coul/long");
    this.checkBox(world);
    const waters = lawForcesIn(pair).flatMap(
      ({ options: own }) => (own.coulomb?.kind === "long" && own.fourSite) || [],
    );
    if (waters.length > 1) throw new InputError("the long-range sum takes one kind of four-site water");
    this.sites = waters[0] && chargeSitesOf(simulation, waters[0]);
    if (world.neighbor.exclusions.length > 0)
      simulation.warn("excluded pairs still interact through the long-range sum");
    const charges = world.atoms.real("charge");
    if (world.units.name !== "si" && Math.abs(sum(charges)) > 1e-5)
      simulation.warn(`the net charge is ${sum(charges).toPrecision(4)}; a uniform background neutralises it`);

    const { options } = this;
    const isChosen = options.size === undefined && options.order === undefined;
    // The estimates are for a Coulomb constant of 1.
    const unit = world.units.referenceForce / world.units.coulomb;
    // The charges are as dense as the box has them, whatever room a slab adds.
    const dense = { cell: world.box.cell, charges };
    const followsLammps =
      options.method === "mesh" &&
      isChosen &&
      !options.alpha &&
      !options.slab &&
      !simulation.isSinglePrecision &&
      lawForcesIn(pair).some((own) => isCharmm(own.options) || own.options.fourSite);
    const balanced = followsLammps ? balancedPppm(dense, coulomb.cutoff, options.accuracy * unit) : undefined;
    const method = options.method !== "mesh" ? options.method : isChosen && !balanced ? "pme" : "pppm";
    const order = checkNumber(options.order ?? (method === "pme" ? 6 : 5), "the order of the mesh", {
      integer: true,
      min: 2,
      max: 7,
    });
    this.request = [
      RECIPROCAL_METHODS.indexOf(method),
      order,
      options.accuracy,
      coulomb.cutoff,
      options.alpha ?? 0,
      ...(options.size ?? []),
      charges.length,
      ...(options.slab ? [options.slab] : []),
    ];
    const saved = state?.request.join() === this.request.join() ? state.choice : undefined;
    const system = { cell: this.cellOf(world), charges };
    const dilution = Math.sqrt(options.slab ?? 1);
    const alpha = checkNumber(
      saved?.[0] ??
        options.alpha ??
        balanced?.alpha ??
        alphaForAccuracy(dense, coulomb.cutoff, options.accuracy * unit),
      "the splitting parameter",
      { above: 0, max: 9 / coulomb.cutoff },
    );
    const size: Vector3 = saved
      ? [saved[1], saved[2], saved[3]]
      : (options.size ??
        balanced?.size ??
        sizeForAccuracy(system, { method, alpha, order }, (options.accuracy * unit) / dilution));
    const [min, max] = method === "ewald" ? [1, MOST_WAVE_INDEX] : [2, 4096];
    for (const count of size)
      checkNumber(count, method === "ewald" ? "the largest wave index" : "the mesh size", { integer: true, min, max });
    checkNumber(size[0] * size[1] * size[2], "the number of mesh points", { max: MOST_MESH_POINTS });
    this.settings = { method, alpha, size, order, coulombConstant: coulombConstantOf(simulation) };
    this.estimatedError =
      Math.hypot(realSpaceError(dense, alpha, coulomb.cutoff), dilution * reciprocalError(system, this.settings)) /
      unit;
    if (this.estimatedError > WARNING_FACTOR * Math.max(options.accuracy, 1e-6))
      simulation.warn(
        `the given k-space settings have an estimated error of ${this.estimatedError.toPrecision(2)}, not ${options.accuracy}`,
      );
  }

  /** @internal */
  members(): ForcePart[] {
    return [this.sites ? onChargeSites(this, this.sites) : this];
  }

  private cellOf({ box: { cell } }: World): Cell {
    return { ...cell, lz: cell.lz * (this.options.slab ?? 1) };
  }

  private checkBox({ dimension, box }: World): void {
    const { slab } = this.options;
    if (slab === undefined) {
      if (dimension === 3 && box.periodic.every(Boolean)) return;
      throw new InputError(
        "a kspace_style needs three periodic dimensions, or the boundary p p f and kspace_modify slab",
      );
    }
    checkNumber(slab, "the factor of the slab", { above: 1, max: 100 });
    if (box.boundary.join() !== "pp,pp,ff" || box.tilt[1] !== 0 || box.tilt[2] !== 0)
      throw new InputError("a slab needs the boundary p p f, and a third edge along z");
  }

  js({ world }: KernelInput) {
    const addUp = reciprocalSum(this.settings);
    const force = () => {
      const { atoms, tally } = world;
      if (tally.wantsPerAtom)
        [tally.atomEnergy.kspace, tally.atomVirial.kspace] = [1, 6].map(
          (width) => new Float64Array(width * atoms.count),
        );
      const outputs = { forces: atoms.f, atomEnergies: tally.atomEnergy.kspace, atomVirials: tally.atomVirial.kspace };
      const { energy, virial } = addUp(this.cellOf(world), atoms.x, atoms.real("charge"), outputs);
      tally.energy.kspace = energy;
      tally.virial.kspace.set(virial);
      if (this.options.slab) correctForSlab(world, this.cellOf(world), this.settings.coulombConstant);
    };
    return { force };
  }

  native(_: World) {
    const { slab } = this.options;
    return {
      kind: "reciprocal",
      settings: {
        ...this.settings,
        method: RECIPROCAL_METHODS.indexOf(this.settings.method),
        ...(slab ? { slab } : {}),
      },
    };
  }
}
