// Contacts between spheres and one wall, on the js back end.
import { norm, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import { addMeanAdvance, type MdrContact, pressContacts } from "../../granular/mdr/assembly.js";
import type { Model } from "../../granular/model.js";
import { isTouching, lastOutputs, resolveContact } from "../../granular/resolve.js";
import { ZERO } from "../../granular/submodels/slider.js";
import { nearestPoints, radiusAgainst, type Surface } from "../../granular/surface.js";
import { Failure } from "../failure.js";
import type { Kernel, KernelInput, Values } from "../part.js";
import { MAX_FACES, type Solid } from "../solid.js";
import { addTo, contactMass, mdrParticles, steppingOf } from "./spheres.js";
import { type MotionPlan, WallMotion } from "./wall-motion.js";

export interface WallPlan {
  readonly model: Model;
  readonly surface: Surface;
  /** In place of the surface, for a union or an intersection. */
  readonly solid?: Solid;
  /** One for each simple shape. */
  readonly motions: readonly MotionPlan[];
  readonly group: string;
  /** Zero where an adhesive contact ends with the overlap. */
  readonly neckLength: number;
}

/** A contact's record: force, nearest point, the sphere's radius, the extra outputs, and then its history. */
export const RECORD = { point: 3, radius: 6, extras: 7 };
/** The native kernel always leaves room for this many extra outputs, which is all that built-in submodels have. */
const LEAST_EXTRAS = 2;

const historyAt = ({ outputNames }: Model) => RECORD.extras + Math.max(outputNames.length, LEAST_EXTRAS);
export const recordLength = (model: Model) => historyAt(model) + model.historyLength;

interface WallContact {
  readonly row: number;
  readonly motion: WallMotion;
  readonly separation: Vector3;
  readonly effectiveRadius: number;
  readonly record: Float64Array;
}

export class WallKernel implements Kernel {
  private readonly motions: WallMotion[];
  private readonly faceCount: number;
  /** By id × faceCount + face, in that order. */
  private records = new Map<number, Float64Array>();
  private contacts: WallContact[] = [];

  constructor(
    private readonly plan: WallPlan,
    private readonly input: KernelInput,
  ) {
    const { state } = input;
    const saved = (leaf: number) =>
      state?.motion && state.motion.length > 10 * leaf ? state.motion.subarray(10 * leaf, 10 * leaf + 10) : undefined;
    this.motions = plan.motions.map((motion, leaf) => new WallMotion(motion, input.world.step, saved(leaf)));
    this.faceCount = MAX_FACES * this.motions.length;
    const length = recordLength(plan.model);
    if (state?.signature[0] !== plan.model.signature || state.records.length !== state.id.length * length) return;
    for (const [k, id] of state.id.entries()) {
      this.records.set(id * this.faceCount + state.face[k], state.records.slice(k * length, (k + 1) * length));
    }
  }

  /** The MDR law needs a particle's wall contacts before it can find the force of any contact. */
  preForce(): void {
    const { world, signals } = this.input;
    const poses = this.plan.solid ? signals.subarray(5) : signals;
    for (const [leaf, motion] of this.motions.entries())
      motion.moveTo(world, [...poses.subarray(4 * leaf, 4 * leaf + 4)]);
    this.findContacts();
    if (this.plan.model.mdr && !world.isOpening) addMeanAdvance(mdrParticles(world.atoms), this.mdrContacts());
  }

  postForce(): void {
    const [{ model }, { world, signals }] = [this.plan, this.input];
    const { atoms } = world;
    const stepping = steppingOf(world);
    if (model.mdr && stepping.keepsHistory) pressContacts(mdrParticles(atoms), this.mdrContacts(), stepping.advance);
    for (const { row, motion, separation, effectiveRadius, record: kept } of this.contacts) {
      const record = stepping.keepsHistory ? kept : kept.slice();
      const point = subtract(vectorAt(atoms.x, row), separation);
      const encounter = {
        separation,
        radius: atoms.real("radius")[row],
        partnerRadius: 0,
        effectiveRadius,
        effectiveMass: contactMass(atoms, row),
        velocity: subtract(vectorAt(atoms.v, row), motion.velocityAt(point)),
        spin: vectorAt(atoms.real("omega"), row),
        partnerSpin: ZERO,
        temperatureDifference: model.heat ? signals[4] - atoms.real("temperature")[row] : 0,
      };
      const { force, torque, heatFlow } = resolveContact(model, encounter, record.subarray(historyAt(model)), stepping);
      if (!Number.isFinite(norm(force))) throw new Failure("wall", [atoms.id[row]]);
      addTo(atoms.f, row, force);
      addTo(atoms.real("torque"), row, torque);
      if (model.heat) atoms.real("heatflow")[row] += heatFlow;
      record.set([...force, ...point, encounter.radius, ...lastOutputs(model)]);
    }
  }

  save(): Values {
    const { model } = this.plan;
    const records = new Float64Array(this.records.size * recordLength(model));
    for (const [k, record] of [...this.records.values()].entries()) records.set(record, k * record.length);
    return {
      motion: Float64Array.from(this.motions.flatMap((motion) => [...motion.save()])),
      signature: Float64Array.of(model.signature),
      id: Float64Array.from(this.records.keys(), (key) => Math.floor(key / this.faceCount)),
      face: Float64Array.from(this.records.keys(), (key) => key % this.faceCount),
      records,
    };
  }

  private findContacts(): void {
    const [{ model, surface, group, neckLength }, { world }] = [this.plan, this.input];
    const [{ x, id }, radii] = [world.atoms, world.atoms.real("radius")];
    const previous = this.records;
    this.records = new Map();
    this.contacts = [];
    const placed = this.plan.solid?.placed(this.input.signals.subarray(5));
    const touchesOf = (row: number) =>
      placed?.touches(vectorAt(x, row), radii[row]) ??
      nearestPoints(surface, this.motions[0].intoWallFrame(vectorAt(x, row))).map((touch) => ({ ...touch, leaf: 0 }));
    for (const row of world.rowsIn(group)) {
      for (const { leaf, face, separation, curvature } of touchesOf(row)) {
        const overlap = radii[row] - norm(separation);
        if (overlap <= -neckLength) continue;
        const [key, effectiveRadius] = [
          id[row] * this.faceCount + MAX_FACES * leaf + face,
          radiusAgainst(radii[row], curvature),
        ];
        if (!isTouching(model, overlap, effectiveRadius, previous.has(key))) continue;
        const record = previous.get(key) ?? new Float64Array(recordLength(model));
        this.records.set(key, record);
        const motion = this.motions[leaf];
        this.contacts.push({
          row,
          motion,
          separation: placed ? separation : motion.outOfWallFrame(separation),
          effectiveRadius,
          record,
        });
      }
    }
  }

  private mdrContacts(): MdrContact[] {
    const { model } = this.plan;
    return this.contacts.flatMap(({ row, separation, record }) =>
      model.mdr ? { first: row, separation, material: model.mdr, history: record.subarray(historyAt(model)) } : [],
    );
  }
}
