import { InputError } from "../../core/errors.js";
import { checkNumber } from "../../core/options.js";
import { type ContactDescription, readContact } from "../../granular/description.js";
import { buildModel } from "../../granular/model.js";
import { nativeModels } from "../../granular/native-models.js";
import { reduced } from "../../granular/resolve.js";
import type { HybridPair, SubStyle } from "../forces/hybrid-pair.js";
import type { KernelInput, Part } from "../part.js";
import type { Simulation } from "../simulation.js";
import type { World } from "../world.js";
import { ContactPart, type Meeting, type SampleSphere } from "./contact-part.js";
import { frozenBits } from "./fixes.js";
import { PairKernel, type PairPlan } from "./pair-kernel.js";
import {
  CONTACT_TEMPERATURE,
  declareMdrColumns,
  largestRadii,
  requireSpheres,
  requireTemperatures,
} from "./spheres.js";
import { resolveTypes, type TypeModels } from "./type-models.js";

/** Under `mdr`, lists leave room for radii to grow by this share, and are renewed when one has used half of it. */
const MDR_GROWTH_ALLOWANCE = 0.02;

const NO_CONTACT = "hooke 0 0 tangential linear_nohistory 0 0 damping velocity";

/** Contacts between spheres: LAMMPS's `pair_style granular` and `gran/*`. Give it to `Simulation.setPair`. */
export class GranularPair extends ContactPart {
  readonly style = "granular";
  /** Other pair forces, which act beside the contacts. */
  companion?: HybridPair;
  private forAllTypes?: ContactDescription;
  private readonly byTypes = new Map<string, ContactDescription>();
  private lastChecked?: ContactDescription;
  private resolved?: TypeModels;
  private frozenBits = 0;

  /** `law`, as data or in the words of `pair_coeff`, holds for every pair of types that gets none of its own. */
  constructor(law?: ContactDescription | string) {
    super();
    if (law === undefined) return;
    this.forAllTypes = readContact(law);
    buildModel(this.forAllTypes);
  }

  /** Sets the law between two types. Unlike types that have none are mixed from the two like pairs. */
  setLaw(typeA: number, typeB: number, law: ContactDescription | string): this {
    for (const type of [typeA, typeB]) checkNumber(type, "a type", { integer: true, min: 1 });
    const description = readContact(law);
    // A range of types can be millions of pairs with one law.
    if (description !== this.lastChecked) buildModel(description);
    this.lastChecked = description;
    this.byTypes.set(`${Math.min(typeA, typeB)} ${Math.max(typeA, typeB)}`, description);
    this.resolved = undefined;
    return this;
  }

  /** @internal The contacts of a hybrid, each of whose `markers` stands for the laws of a granular style. */
  static within(hybrid: HybridPair, markers: ReadonlyMap<SubStyle, GranularPair>): GranularPair {
    const lawBetween = (i: number, j: number) => {
      const [own, second] = hybrid.stylesBetween(i, j).flatMap((style) => markers.get(style) ?? []);
      if (second) throw new InputError(`the types ${i} and ${j} have two granular styles; give them one`);
      return own ? own.lawBetween(i, j) : readContact(NO_CONTACT);
    };
    return Object.assign(new GranularPair(), { companion: hybrid, lawBetween });
  }

  private lawBetween(i: number, j: number): ContactDescription | undefined {
    return this.byTypes.get(`${i} ${j}`) ?? this.forAllTypes;
  }

  get coulomb(): Part["coulomb"] {
    return this.companion?.coulomb;
  }

  tailOf(world: World): { energy: number; virial: number } {
    return this.companion?.tailOf(world) ?? { energy: 0, virial: 0 };
  }

  /** @internal Takes over the laws that another has for pairs of types. */
  inherit(other: GranularPair): void {
    for (const [types, law] of other.byTypes) this.byTypes.set(types, law);
  }

  /** @internal */
  types(world: World): TypeModels {
    this.resolved ??= resolveTypes(world, (i, j) => this.lawBetween(i, j));
    return this.resolved;
  }

  prepare(simulation: Simulation): void {
    const { world } = simulation;
    requireSpheres(world, "a granular pair style");
    const stray = [...this.byTypes.keys()].find((key) => Number(key.split(" ")[1]) > world.typeCount);
    if (stray)
      throw new InputError(`a contact law is set for the types ${stray}, but there are only ${world.typeCount}`);
    this.resolved = undefined;
    const { models } = this.types(world);
    if (models.some(({ heat }) => heat)) {
      requireTemperatures(world, "a heat submodel");
      world.atoms.declare(CONTACT_TEMPERATURE, { width: 1 });
    }
    if (models[0].mdr) declareMdrColumns(world.atoms);
    this.frozenBits = frozenBits(simulation);
    this.plan(world);
    this.announce(simulation, models);
  }

  js({ world, state }: KernelInput): PairKernel {
    return new PairKernel(this.plan(world), world, state);
  }

  native(world: World) {
    const { models, ...plan } = this.plan(world);
    const settings = nativeModels(models);
    return settings && { kind: "granular/pair", settings: { ...settings, ...plan } };
  }

  /** @internal */
  meetings(world: World, samples: readonly SampleSphere[]): Meeting[] {
    const { models, modelOfTypes } = this.types(world);
    return samples.flatMap((a, index) =>
      samples.slice(index).map((b) => ({
        who: `between the types ${a.type} and ${b.type}`,
        model: models[modelOfTypes[(a.type - 1) * world.typeCount + b.type - 1]],
        effectiveRadius: reduced(a.radius, b.radius),
        effectiveMass: reduced(a.mass, b.mass),
      })),
    );
  }

  /** Spheres may be added during a run, so this is worked out for each kernel. */
  private plan(world: World): PairPlan {
    const types = this.types(world);
    const [largest, next] = largestRadii(world.atoms);
    const neckLength = types.models.reduce(
      (most, { normal }) => Math.max(most, normal.law.neckLength?.(largest / 2) ?? 0),
      0,
    );
    const least = 2 * (largest + next + neckLength);
    for (const [axis, width] of world.box.widths.entries()) {
      if (axis >= world.dimension || !world.box.periodic[axis] || width >= least) continue;
      throw new InputError(
        `the box is periodic along ${"xyz"[axis]} and only ${width} wide, so two spheres could touch twice; ` +
          `it must be at least ${least}`,
      );
    }
    const growthAllowance = types.models[0].mdr ? MDR_GROWTH_ALLOWANCE : 0;
    return { ...types, frozenBits: this.frozenBits, neckLength, growthAllowance };
  }
}
