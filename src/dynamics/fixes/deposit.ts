import { InputError } from "../../core/errors.js";
import { checkKeys, checkNumber } from "../../core/options.js";
import { type RandomStream, randomStream } from "../../core/random.js";
import { norm, scale, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import type { Action, Part, Values } from "../part.js";
import { FAR, type Region } from "../region.js";
import {
  checkMolecules,
  drawTemplate,
  type InsertedMolecules,
  isBeyondFixedFace,
  rigidOf,
} from "../setup/insertion.js";
import { addMolecules, placeMolecule, randomRotation, rotationAbout } from "../setup/molecules.js";
import type { Simulation } from "../simulation.js";
import type { RegionSource } from "../solid.js";
import type { World } from "../world.js";

type Range = readonly [number, number];

/** How many atoms to insert, how often and where, in the simulation's units. */
export interface DepositOptions {
  readonly count: number;
  /** Steps between insertions. The first comes on the first step. */
  readonly every: number;
  /** It must be bounded, stand still and lie in the box. */
  readonly region: RegionSource;
  readonly type?: number;
  readonly group?: string;
  /** Joined with the simulation's seed. */
  readonly seed?: number;
  /** The least distance from any other atom. */
  readonly near?: number;
  /** Tries to find such a place; 10 by default. */
  readonly attempts?: number;
  /** Puts the atom this far above the highest one: of all, or of those within `radius` sideways. */
  readonly above?: { readonly height: Range; readonly radius?: number };
  /** Draws places from a Gaussian, cut off by the region, and not evenly. */
  readonly gaussian?: { readonly center: Vector3; readonly sigma: number };
  /** The speed at which the region rises. As in LAMMPS, it has risen for one interval by the first insertion. */
  readonly riseRate?: number;
  /** A range for each component. */
  readonly velocity?: readonly Range[];
  /** Turns the velocity towards this point. */
  readonly target?: Vector3;
  /** Never gives the id of an atom that has been lost. */
  readonly keepsCounting?: boolean;
  readonly molecules?: InsertedMolecules;
  /** Molecules are turned about this axis only. */
  readonly turningAxis?: Vector3;
}

const KEYS =
  "count every region type group seed near attempts above gaussian riseRate velocity target keepsCounting molecules turningAxis".split(
    " ",
  );
const MAX_DRAWS = 1_000_000;
const within = ([lo, hi]: Range, { uniform }: RandomStream) => lo + uniform() * (hi - lo);
const triple = (make: (axis: number) => number): Vector3 => [make(0), make(1), make(2)];

/** `fix deposit`. Its scalar is how many atoms or molecules it has inserted. */
export class Deposit implements Part {
  readonly style = "deposit";
  readonly action: Action = {
    // The new atom feels the forces of the step on which it comes.
    isRegrouping: true,
    nextStep: (step) => {
      const [{ count, every }, first = step + 1] = [this.options, this.firstStep];
      return this.inserted < count ? first + every * Math.max(0, Math.floor((step - first) / every) + 1) : Infinity;
    },
    act: (simulation) => this.insert(simulation),
    save: () => ({ progress: Float64Array.of(this.inserted, this.firstStep ?? -1, this.lastId) }),
  };
  private inserted = 0;
  private firstStep?: number;
  private lastId = 0;

  constructor(private readonly options: DepositOptions) {
    checkKeys(options, "option", KEYS);
    checkNumber(options.count, "the number of atoms", { integer: true, min: 0 });
    checkNumber(options.every, "the interval", { integer: true, min: 1 });
    checkNumber(options.attempts ?? 10, "the number of attempts", { integer: true, min: 1, max: 10_000 });
    checkNumber(options.near ?? 0, "the least distance", { min: 0 });
    checkNumber(options.gaussian?.sigma ?? 1, "the width of the Gaussian", { above: 0 });
  }

  prepare(simulation: Simulation, state?: Values): void {
    const [{ world, atomStyle }, { molecules, turningAxis, type = 1 }] = [simulation, this.options];
    if (turningAxis) rotationAbout(0, turningAxis, world.dimension);
    if (molecules) checkMolecules(simulation, molecules, this.options.type);
    else checkNumber(type, "the type to deposit", { integer: true, min: 1, max: world.typeCount });
    if (!molecules && atomStyle !== "sphere" && !(world.typeMasses[type] > 0))
      throw new InputError(`the type to deposit, ${type}, has no mass`);
    if (state?.progress) [this.inserted, this.firstStep, this.lastId] = state.progress;
    if (this.firstStep === -1) this.firstStep = undefined;
    this.lastId = Math.max(this.lastId, world.atoms.largestId);
    if (this.inserted < this.options.count) this.regionIn(world);
  }

  scalar(): number {
    return this.inserted;
  }

  private regionIn({ box, dimension }: World): Pick<Region, "testAt"> & NonNullable<Region["bounds"]> {
    const region = typeof this.options.region === "function" ? this.options.region() : this.options.region;
    const [{ bounds }, outer] = [region, box.bounds];
    if (!bounds) throw new InputError("the region to deposit in must be bounded and stand still");
    for (let axis = 0; axis < dimension; axis++) {
      const [slack, [low, high]] = [1e-9 * box.lengths[axis], box.boundary[axis]];
      const isOut =
        (bounds.lo[axis] < outer.lo[axis] - slack && "pf".includes(low)) ||
        (bounds.hi[axis] > outer.hi[axis] + slack && "pf".includes(high));
      if (isOut || bounds.hi[axis] - bounds.lo[axis] >= FAR)
        throw new InputError(`the region to deposit in reaches outside the box along ${"xyz"[axis]}`);
    }
    return { lo: bounds.lo, hi: bounds.hi, testAt: (step) => region.testAt(step) };
  }

  private drawSite(world: World, random: RandomStream): Vector3 {
    const [{ lo, hi, testAt }, { gaussian, above, riseRate = 0 }, up] = [
      this.regionIn(world),
      this.options,
      world.dimension - 1,
    ];
    const [holds, { x, count }] = [testAt(world.step), world.atoms];
    const bell = (center: number, sigma: number) =>
      center + sigma * Math.sqrt(-2 * Math.log(1 - random.uniform())) * Math.cos(2 * Math.PI * random.uniform());
    for (let draws = 0; draws < MAX_DRAWS; draws++) {
      const site = triple((axis) =>
        axis > up ? 0 : gaussian ? bell(gaussian.center[axis], gaussian.sigma) : within([lo[axis], hi[axis]], random),
      );
      if (!holds(site)) continue;
      if (!above)
        return vectorAt(
          site.with(up, site[up] + riseRate * (world.step - (this.firstStep ?? 0) + this.options.every) * world.dt),
          0,
        );
      let top = world.box.lo[up];
      for (let row = 0; row < count; row++) {
        const sideways = world.box.nearestImage(triple((axis) => (axis < up ? site[axis] - x[3 * row + axis] : 0)));
        if (norm(sideways) <= (above.radius ?? Infinity)) top = Math.max(top, x[3 * row + up]);
      }
      return vectorAt(site.with(up, top + within(above.height, random)), 0);
    }
    throw new InputError("hardly any point that is drawn lies in the region to deposit in");
  }

  private insert(simulation: Simulation): void {
    const { world } = simulation;
    const {
      type,
      molecules,
      turningAxis,
      group = "all",
      seed = 1,
      near = 0,
      attempts = 10,
      velocity,
      target,
      keepsCounting,
    } = this.options;
    const random = randomStream(simulation.seed, `deposit ${seed} ${world.step}`);
    this.firstStep ??= world.step;
    for (let attempt = 0; attempt < attempts; attempt++) {
      const [site, { x, id }] = [this.drawSite(world, random), world.atoms];
      const molecule = molecules && {
        template: drawTemplate(molecules, random),
        rotation: turningAxis
          ? rotationAbout(360 * random.uniform(), turningAxis)
          : randomRotation(random, world.dimension),
      };
      const places = molecule ? placeMolecule(molecule.template, site, molecule.rotation) : [site];
      const isCrowded = (place: Vector3) =>
        id.some((_, row) => norm(world.box.nearestImage(subtract(place, vectorAt(x, row)))) < near);
      if ((near > 0 && places.some(isCrowded)) || (molecule && places.some((place) => isBeyondFixedFace(world, place))))
        continue;
      const drawn = triple((axis) => (axis < world.dimension ? within(velocity?.[axis] ?? [0, 0], random) : 0));
      const aim = target && subtract(target, site);
      const v = aim && norm(aim) > 0 ? scale(aim, norm(drawn) / norm(aim)) : drawn;
      const [groups, afterId] = [[group], keepsCounting ? this.lastId : 0];
      if (molecule) {
        const options = { typeOffset: type, v: places.flatMap(() => v), groups, afterId };
        const first = addMolecules(simulation, molecule.template, places.flat(), options);
        rigidOf(molecules)?.adopt(simulation, [{ ...molecule, first }]);
      } else {
        const row = simulation.addAtoms({ x: site, v, type: type ?? 1, groups });
        world.atoms.id[row] = Math.max(world.atoms.id[row], afterId + 1);
      }
      this.lastId = Math.max(this.lastId + places.length, world.atoms.largestId);
      this.inserted++;
      return;
    }
    simulation.warn("fix deposit found no room; it tries again after each interval");
  }
}
