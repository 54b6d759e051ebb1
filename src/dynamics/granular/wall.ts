import { InputError } from "../../core/errors.js";
import { checkKeys } from "../../core/options.js";
import { type ContactDescription, readContact } from "../../granular/description.js";
import { buildModel, type Model } from "../../granular/model.js";
import { nativeModels } from "../../granular/native-models.js";
import { SURFACE_KINDS, type Surface } from "../../granular/surface.js";
import type { KernelInput, Signal } from "../part.js";
import { Region } from "../region.js";
import type { Simulation } from "../simulation.js";
import { Solid } from "../solid.js";
import type { World } from "../world.js";
import { ContactPart, type Meeting, type SampleSphere } from "./contact-part.js";
import { asSignal } from "./fixes.js";
import { GranularPair } from "./pair.js";
import { largestRadii, requireSpheres, requireTemperatures } from "./spheres.js";
import { inForceUnits } from "./type-models.js";
import { RECORD, recordLength, WallKernel, type WallPlan } from "./wall-kernel.js";
import type { MotionPlan } from "./wall-motion.js";
import { AXES, motionOf, surfaceOf, type WallShape } from "./wall-shapes.js";

/** A wall's shape and contact law, in the simulation's units. */
export interface WallOptions {
  /** As data, or in the words of `pair_coeff`. A wall's coefficients are its own, and are never mixed. */
  readonly law: ContactDescription | string;
  readonly shape: WallShape;
  readonly group?: string;
  /** A heat submodel needs it. */
  readonly temperature?: number | Signal;
}

const STANDARD_COLUMNS = ["isTouching", "fx", "fy", "fz", "x", "y", "z", "radius"];
const SHARED_BY_MDR = ["youngsModulus", "poissonRatio", "yieldStress", "bulkThreshold", "damping"];

/** A wall that spheres meet: `fix wall/gran` and `fix wall/gran/region`. */
export class GranularWall extends ContactPart {
  readonly style: string;
  readonly signals: readonly Signal[];
  /** Those of `perAtom`: eight standard ones, then the extra outputs. Of several faces, the last is reported. */
  readonly columnNames: readonly string[];
  readonly size: number;
  protected override readonly group: string;
  private readonly description: ContactDescription;
  private readonly isRegion: boolean;
  private readonly surface: Surface;
  private readonly motions: MotionPlan[];
  private readonly solid?: Solid;
  private model: Model;

  constructor(options: WallOptions) {
    super();
    checkKeys(options, "option", ["law", "shape", "group", "temperature"]);
    const { shape, temperature } = options;
    this.description = readContact(options.law);
    this.model = buildModel(this.description);
    this.isRegion = shape instanceof Region;
    if (this.model.isSynchronized) throw new InputError("synchronized_verlet is for pairs of spheres, not walls");
    if (this.model.heat && temperature === undefined)
      throw new InputError("a wall that conducts heat needs a temperature");
    if (this.model.mdr && !this.isRegion)
      throw new InputError("mdr works only against regions: use fix wall/gran/region");
    this.style = this.isRegion ? "wall/gran/region" : "wall/gran";
    this.group = options.group ?? "all";
    const leaves = shape instanceof Region ? new Solid(shape).leaves : [];
    if (leaves.some(({ region }) => region.options.reshape))
      throw new InputError("a granular wall can move and rotate, but not change its size");
    this.solid = shape instanceof Region && shape.options.parts ? new Solid(shape) : undefined;
    this.solid?.checkWall();
    const shapes = this.solid
      ? leaves.map(({ region, motion: { rotate } }) => new Region(region.shape, { rotate }))
      : [shape];
    this.surface = surfaceOf(shapes[0]);
    this.motions = shapes.map((own) => motionOf(own, this.surface));
    const { move = [], rotate } = shape instanceof Region ? shape.options : {};
    const inputs = [move[0], move[1], move[2], rotate?.angle, temperature];
    this.signals = [
      ...inputs.map((value) => asSignal(value ?? 0, "the wall's temperature")),
      ...(this.solid?.signals ?? []),
    ];
    this.columnNames = [...STANDARD_COLUMNS, ...this.model.outputNames];
    this.size = this.columnNames.length;
  }

  prepare(simulation: Simulation): void {
    const { world } = simulation;
    requireSpheres(world, `fix ${this.style}`);
    this.model = buildModel(inForceUnits(this.description, world));
    if (this.model.heat) requireTemperatures(world, "a wall that conducts heat");
    this.checkMdr(simulation);
    const { kind, axis } = this.surface;
    const blocked = kind === "slab" ? [axis] : kind === "tube" ? [0, 1] : [];
    const periodic = blocked.find((across) => world.box.periodic[across]);
    if (periodic !== undefined)
      throw new InputError(`fix wall/gran cannot lie across ${AXES[periodic]}, which is periodic`);
    this.plan(world);
    this.announce(simulation, [this.model]);
  }

  js(input: KernelInput): WallKernel {
    return new WallKernel(this.plan(input.world), input);
  }

  native(world: World) {
    const { model, surface, motions, neckLength } = this.plan(world);
    const turnings = motions.flatMap(({ pivot, rotationAxis }) => [...pivot, ...rotationAxis]);
    const motion = { ...motions[0], ...(this.solid && { turnings, ...this.solid.settings() }) };
    const law = nativeModels([model]);
    const [kind, group] = [SURFACE_KINDS.indexOf(surface.kind), world.groupBit(this.group)];
    return law && { kind: "granular/wall", settings: { ...law, ...surface, ...motion, kind, group, neckLength } };
  }

  perAtom(simulation: Simulation): Float64Array[] {
    const { atoms } = simulation.world;
    const { id = [], records = [] } = simulation.stateOf(this) ?? {};
    const columns = this.columnNames.map(() => new Float64Array(atoms.count));
    const length = recordLength(this.model);
    for (let contact = 0; contact < id.length; contact++) {
      const row = atoms.rowOf(id[contact]);
      if (row < 0) continue;
      columns[0][row] = 1;
      for (let k = 0; k < RECORD.extras + this.model.outputNames.length; k++)
        columns[k + 1][row] = records[contact * length + k];
    }
    return columns;
  }

  explain(kind: string): string | undefined {
    if (kind !== "wall") return undefined;
    return "the force of a wall is not finite; the sphere's centre may lie on it, or the sphere may not fit its hollow";
  }

  /** @internal */
  meetings(_: World, samples: readonly SampleSphere[]): Meeting[] {
    return samples.map(({ type, radius, mass }) => ({
      who: `between type ${type} and a wall`,
      model: this.model,
      effectiveRadius: radius,
      effectiveMass: mass,
    }));
  }

  /** A particle has one state, to which its pair and wall contacts all add. */
  private checkMdr({ pair, world }: Simulation): void {
    const between = pair instanceof GranularPair ? pair.types(world).models[0] : undefined;
    if (!this.model.mdr && !between?.mdr) return;
    if (!this.model.mdr || !between?.mdr)
      throw new InputError("the pair style and the walls must all use mdr, or none");
    const [own, shared] = [this.model.normal.values, between.normal.values];
    const name = SHARED_BY_MDR.find((key) => own[key] !== shared[key]);
    if (name)
      throw new InputError(`under mdr a wall's ${name} must be the pair style's, ${shared[name]}, found ${own[name]}`);
  }

  private plan(world: World): WallPlan {
    const { model, surface, solid, motions, group } = this;
    // A hollow cylinder that the sphere fits into at most doubles its effective radius.
    const neckLength = this.isRegion ? 0 : (model.normal.law.neckLength?.(2 * largestRadii(world.atoms)[0]) ?? 0);
    return { model, surface, group, neckLength, solid, motions };
  }
}
