// Pouring: a batch of spheres at a time, placed as if they had been falling from the top of a region.

import { InputError } from "../../core/errors.js";
import { checkKeys, checkNumber } from "../../core/options.js";
import { type RandomStream, randomStream } from "../../core/random.js";
import { addScaled, norm, scale, type Vector3, vectorAt } from "../../core/vector.js";
import type { Action, Part, Values } from "../part.js";
import { FAR, type Region } from "../region.js";
import type { NewBody } from "../rigid/bodies.js";
import { sphereMass } from "../setup/add-atoms.js";
import {
  checkMolecules,
  drawTemplate,
  type InsertedMolecules,
  isBeyondFixedFace,
  rigidOf,
  sharesOf,
} from "../setup/insertion.js";
import { addMolecules, type MoleculeTemplate, placeMolecule, randomRotation } from "../setup/molecules.js";
import type { Simulation } from "../simulation.js";
import type { World } from "../world.js";
import { ContactPart } from "./contact-part.js";
import { Gravity } from "./fixes.js";
import { Occupancy } from "./occupancy.js";
import { requireSpheres } from "./spheres.js";

type Range = readonly [number, number];

/** How many spheres to pour, where and of what kind, in the simulation's units. */
export interface PourOptions {
  readonly count: number;
  /** A block or, in three dimensions, a cylinder along z. It must stand still and lie in the box. */
  readonly region: Region;
  readonly type?: number;
  readonly group?: string;
  /** By default the simulation's. */
  readonly seed?: number;
  /** One value, a uniform range, or values with their shares, which sum to 1. By default 1. */
  readonly diameter?: number | Range | { readonly values: readonly number[]; readonly shares: readonly number[] };
  /** By default 1. */
  readonly density?: number | Range;
  /** Clumps or molecules in the place of single spheres. Their templates give the diameters and the masses. */
  readonly molecules?: InsertedMolecules;
  /** The share of the region that one batch is to fill; by default 0.25. */
  readonly volumeFraction?: number;
  /** Tries for each sphere to find a free place; by default 50. */
  readonly attempts?: number;
  /** The speed at which the region rises. */
  readonly riseRate?: number;
  /** Ranges for the horizontal components, and the vertical one at the top of the region, which is 0 or less. */
  readonly velocity?: { readonly horizontal: readonly Range[]; readonly vertical: number };
}

const OPTION_KEYS =
  "count region type group seed diameter density volumeFraction attempts riseRate velocity molecules".split(" ");
const MAX_ATTEMPTS = 10_000;

const within = ([lo, hi]: Range, random: RandomStream) => lo + random.uniform() * (hi - lo);

function checkRange(value: number | Range, what: string, above = 0): Range {
  const [lo, hi] = typeof value === "number" ? [value, value] : value;
  return [checkNumber(lo, what, { above }), checkNumber(hi, `the upper end of ${what}`, { min: lo })];
}

/** How to draw a diameter, and the diameters and shares by which a batch is sized. A range counts as its upper end. */
function sizesOf(diameter: PourOptions["diameter"] = 1) {
  if (typeof diameter === "number" || !("values" in diameter && "shares" in diameter)) {
    const range = checkRange(diameter, "the diameter");
    return { values: [range[1]], shares: [1], draw: (random: RandomStream) => within(range, random) };
  }
  const values = diameter.values.map((value) => checkNumber(value, "a diameter", { above: 0 }));
  const shares = values.map((_, k) => checkNumber(diameter.shares[k], "a diameter's share", { min: 0 }));
  const total = shares.reduce((sum, share) => sum + share, 0);
  if (Math.abs(total - 1) > 1e-3) throw new InputError(`the shares of the diameters must sum to 1, found ${total}`);
  const draw = (random: RandomStream) => {
    let left = random.uniform() * total;
    return (
      values.find((_, k) => {
        left -= shares[k];
        return left < 0;
      }) ?? values[values.length - 1]
    );
  };
  return { values, shares, draw };
}

const radiiOf = ({ types, diameters }: MoleculeTemplate) => types.map((_, k) => (diameters?.[k] ?? 1) / 2);

/** Of the sphere about its geometric centre that holds it. */
function diameterOf(template: MoleculeTemplate): number {
  const radii = radiiOf(template);
  return 2 * placeMolecule(template, [0, 0, 0]).reduce((most, arm, k) => Math.max(most, norm(arm) + radii[k]), 0);
}

/** A sphere, or the spheres of a molecule, with their places. */
interface Placed {
  readonly balls: readonly { readonly position: Vector3; readonly radius: number }[];
  readonly velocity: Vector3;
  readonly density: number;
  readonly molecule?: Omit<NewBody, "first">;
}

/** `fix pour`. It needs a `Gravity` that points straight down: along −z, or −y in two dimensions. Its scalar is how many it has poured. */
export class Pour implements Part {
  readonly style = "pour";
  readonly action: Action = {
    nextStep: (step) => (this.poured < this.options.count ? Math.max(this.dueStep ?? 0, step + 1) : Infinity),
    act: (simulation) => this.pourBatch(simulation),
    save: () => ({ progress: Float64Array.of(this.poured, this.batches, this.dueStep ?? 0, this.startTime ?? 0) }),
  };
  private readonly sizes: ReturnType<typeof sizesOf>;
  private readonly density: Range;
  private poured = 0;
  private batches = 0;
  private dueStep?: number;
  private startTime?: number;

  constructor(private readonly options: PourOptions) {
    checkKeys(options, "option", OPTION_KEYS);
    const { count, volumeFraction = 0.25, attempts = 50, riseRate = 0, velocity, region } = options;
    checkNumber(count, "the number of spheres", { integer: true, min: 1 });
    checkNumber(volumeFraction, "the volume fraction", { above: 0, max: 1 });
    checkNumber(attempts, "the number of attempts", { integer: true, min: 1, max: MAX_ATTEMPTS });
    checkNumber(riseRate, "the rate at which the region rises");
    checkNumber(velocity?.vertical ?? 0, "the vertical velocity", { max: 0 });
    for (const range of velocity?.horizontal ?? []) checkRange(range, "a horizontal velocity", -FAR);
    const { molecules } = options;
    if (molecules && (options.diameter ?? options.density) !== undefined)
      throw new InputError("the spheres of a molecule have the diameters and the masses of its template");
    this.sizes = sizesOf(
      molecules ? { values: molecules.templates.map(diameterOf), shares: sharesOf(molecules) } : options.diameter,
    );
    this.density = checkRange(options.density ?? 1, "the density");
    const { shape } = region;
    if (
      !region.bounds ||
      region.options.open?.length ||
      region.options.parts ||
      !(shape.kind === "block" || (shape.kind === "cylinder" && shape.axis === 2))
    ) {
      throw new InputError("pouring needs a block or a cylinder along z, closed, standing still and with side in");
    }
  }

  prepare(simulation: Simulation, state?: Values): void {
    const { world } = simulation;
    requireSpheres(world, "fix pour");
    if (this.options.molecules) checkMolecules(simulation, this.options.molecules, this.options.type);
    else checkNumber(this.options.type ?? 1, "the type to pour", { integer: true, min: 1, max: world.typeCount });
    world.groupBit(this.options.group);
    if (state?.progress) [this.poured, this.batches, this.dueStep, this.startTime] = state.progress;
    if (this.poured >= this.options.count) return;
    if (world.dimension === 2 && this.options.region.shape.kind !== "block")
      throw new InputError("in two dimensions, pour into a block");
    this.boundsNow(world);
    this.downwardPull(simulation);
    if (this.batchSize(world) === 0)
      throw new InputError("the region to pour into is too small for one sphere at this volume fraction");
  }

  scalar(): number {
    return this.poured;
  }

  private boundsNow(world: World): { lo: Vector3; hi: Vector3 } {
    const { lo, hi } = this.options.region.bounds as { lo: Vector3; hi: Vector3 };
    const up = world.dimension - 1;
    const rise = this.batches > 0 ? (this.options.riseRate ?? 0) * (world.time - (this.startTime ?? 0)) : 0;
    const risen = (corner: Vector3) => vectorAt(corner.with(up, corner[up] + rise), 0);
    const [bounds, box] = [{ lo: risen(lo), hi: risen(hi) }, world.box.bounds];
    for (let axis = 0; axis <= up; axis++) {
      const [low, high] = world.box.boundary[axis];
      if (
        (bounds.lo[axis] < box.lo[axis] && "pf".includes(low)) ||
        (bounds.hi[axis] > box.hi[axis] && "pf".includes(high)) ||
        hi[axis] - lo[axis] >= FAR
      ) {
        throw new InputError(`the region to pour into reaches outside the box along ${"xyz"[axis]}`);
      }
    }
    return bounds;
  }

  private downwardPull({ fixes, world }: Simulation): Vector3 {
    const pulls = [...fixes.values()].filter((part) => part instanceof Gravity).map((part) => part.at(world.step));
    const up = world.dimension - 1;
    if (pulls.length === 1 && -pulls[0][up] > (1 - 1e-6) * norm(pulls[0])) return pulls[0];
    throw new InputError(`fix pour needs one fix gravity, pointing along −${"xyz"[up]}`);
  }

  private batchSize(world: World): number {
    const { lo, hi } = this.boundsNow(world);
    const { dimension } = world;
    const extent = lo.slice(0, dimension).reduce((product, low, axis) => product * (hi[axis] - low), 1);
    const volume = this.options.region.shape.kind === "cylinder" ? (extent * Math.PI) / 4 : extent;
    const { values, shares } = this.sizes;
    const each = values.reduce(
      (sum, value, k) => sum + (shares[k] * Math.PI * value ** dimension) / (2 * dimension),
      0,
    );
    return Math.floor(((this.options.volumeFraction ?? 0.25) * volume) / each);
  }

  private place(world: World, acceleration: number, wanted: number, random: RandomStream) {
    const { region, attempts = 50, velocity, molecules } = this.options;
    const [{ lo, hi }, up] = [this.boundsNow(world), world.dimension - 1];
    const largest = Math.max(...this.sizes.values) / 2;
    const reach: Vector3 = molecules ? [largest, largest, largest] : [0, 0, 0];
    const taken = new Occupancy(world, { lo: addScaled(lo, reach, -1), hi: addScaled(hi, reach, 1) }, largest);
    const drawColumn = (): [number, number] => {
      for (;;) {
        const [a, b] = [random.uniform(), random.uniform()];
        if (region.shape.kind === "cylinder" && Math.hypot(a - 0.5, b - 0.5) > 0.5) continue;
        return [lo[0] + a * (hi[0] - lo[0]), lo[1] + b * (hi[1] - lo[1])];
      }
    };
    const placed: Placed[] = [];
    for (let k = 0; k < wanted; k++) {
      // A sphere keeps its size while it looks for a place, or the small ones would be favoured.
      const template = molecules && drawTemplate(molecules, random);
      const radii = template ? radiiOf(template) : [this.sizes.draw(random) / 2];
      for (let attempt = 0; attempt < attempts; attempt++) {
        // A steady stream from rest has fallen for a uniform time, so by the square of it.
        const fall = random.uniform() ** 2 * (hi[up] - lo[up]);
        const [x, y] = drawColumn();
        const position: Vector3 = up === 2 ? [x, y, hi[2] - fall] : [x, hi[1] - fall, 0];
        const molecule = template && { template, rotation: randomRotation(random, world.dimension) };
        const places = molecule ? placeMolecule(molecule.template, position, molecule.rotation) : [position];
        const balls = places.map((own, n) => ({ position: own, radius: radii[n] }));
        if ((molecule && places.some((own) => isBeyondFixedFace(world, own))) || !taken.claim(balls)) continue;
        const [a, b] = [0, 1].map((axis) => within(velocity?.horizontal[axis] ?? [0, 0], random));
        const sinking = -Math.sqrt((velocity?.vertical ?? 0) ** 2 + 2 * acceleration * fall);
        placed.push({
          balls,
          molecule,
          velocity: up === 2 ? [a, b, sinking] : [a, sinking, 0],
          density: within(this.density, random),
        });
        break;
      }
    }
    return placed;
  }

  private add(simulation: Simulation, placed: readonly Placed[], pull: Vector3): void {
    const [{ atoms }, { type, group = "all", molecules }] = [simulation.world, this.options];
    const [first, groups] = [atoms.count, [group]];
    const motionOf = (some: readonly Placed[]) => ({
      x: some.flatMap(({ balls }) => balls.flatMap(({ position }) => position)),
      v: some.flatMap(({ balls, velocity }) => balls.flatMap(() => velocity)),
    });
    if (!molecules) {
      const radius = placed.map(({ balls }) => balls[0].radius);
      const mass = placed.map(({ density }, k) => sphereMass(radius[k], density));
      simulation.addAtoms({ type: type ?? 1, groups, ...motionOf(placed), radius, mass });
    }
    const bodies: NewBody[] = [];
    for (const template of new Set(molecules?.templates)) {
      const own = placed.filter(({ molecule }) => molecule?.template === template);
      const { x, v } = motionOf(own);
      const start = addMolecules(simulation, template, x, { typeOffset: type, v, groups });
      for (const [k, { molecule }] of own.entries())
        if (molecule) bodies.push({ ...molecule, first: start + k * template.types.length });
    }
    const feelsPull = [...simulation.fixes.values()].some((fix) => fix instanceof Gravity && !fix.isDisabled);
    for (let row = first; row < atoms.count && feelsPull; row++) atoms.f.set(scale(pull, atoms.mass[row]), 3 * row);
    if (molecules) rigidOf(molecules)?.adopt(simulation, bodies);
  }

  private pourBatch(simulation: Simulation): void {
    const { world } = simulation;
    const { count, type = 1, seed = simulation.seed, riseRate = 0, velocity } = this.options;
    const pull = this.downwardPull(simulation);
    const acceleration = norm(pull) / world.units.mv2ToEnergy;
    const wanted = Math.min(this.batchSize(world), count - this.poured);
    const placed = this.place(world, acceleration, wanted, randomStream(seed, `pour ${type} ${this.batches}`));
    if (placed.length < wanted) {
      simulation.warn("fix pour found no room for some spheres of a batch; they will come with later batches");
    }
    // The next batch comes when this one has had time to fall out of the region.
    const [{ lo, hi }, up] = [this.boundsNow(world), world.dimension - 1];
    const speed = riseRate - (velocity?.vertical ?? 0);
    const fallTime = (Math.sqrt(speed ** 2 + 2 * acceleration * (hi[up] - lo[up])) - speed) / acceleration;
    this.dueStep = world.step + Math.max(1, Math.round(fallTime / world.dt));
    if (this.batches++ === 0) this.startTime = world.time;
    if (placed.length === 0) return;
    this.poured += placed.length;
    simulation.edit(() => this.add(simulation, placed, pull));
    for (const part of [simulation.pair, ...simulation.fixes.values()]) {
      if (part instanceof ContactPart) part.checkTimestep(simulation);
    }
  }
}
