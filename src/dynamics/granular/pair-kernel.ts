// Contacts between spheres, on the js back end.
import { norm, type Vector3 } from "../../core/vector.js";
import { addMeanAdvance, pressContacts, updateParticles } from "../../granular/mdr/assembly.js";
import type { Model } from "../../granular/model.js";
import { isTouching, reduced, resolveContact } from "../../granular/resolve.js";
import { findPairs } from "../pair-search.js";
import type { Kernel, Values } from "../part.js";
import { outer } from "../tally.js";
import type { World } from "../world.js";
import {
  addTo,
  CONTACT_TEMPERATURE,
  largestRadii,
  mdrParticles,
  pairEncounters,
  publishMdr,
  steppingOf,
} from "./spheres.js";
import { modelFinder, type TypeModels } from "./type-models.js";

export interface PairPlan extends TypeModels {
  readonly frozenBits: number;
  /** The longest gap that an adhesive neck can span. */
  readonly neckLength: number;
  /** The share by which radii may grow while one list is in use. */
  readonly growthAllowance: number;
}

/** Rows of `Atoms` are in order of id, so the first sphere of a pair always has the lower id. */
interface ListedPair {
  readonly first: number;
  readonly second: number;
  readonly ids: readonly [number, number];
  /** Of the second sphere, unless that is the sphere itself. */
  readonly image?: Vector3;
  readonly model: Model;
  /** Only while the two touch. */
  history?: Float64Array;
}

type Contact = ListedPair & { readonly history: Float64Array };

export class PairKernel implements Kernel {
  private pairs: ListedPair[] = [];
  private listedRadii = new Float64Array(0);
  private readonly width: number;
  private readonly conducts: boolean;

  constructor(
    private readonly plan: PairPlan,
    private readonly world: World,
    private inherited?: Values,
  ) {
    this.width = plan.models.reduce((width, model) => Math.max(width, model.historyLength), 0);
    this.conducts = plan.models.some(({ heat }) => heat);
  }

  private get mdr() {
    return this.plan.models[0].mdr;
  }

  needsRebuild(): boolean {
    const radius = this.world.atoms.real("radius");
    return this.listedRadii.some((listed, row) => radius[row] > listed * (1 + this.plan.growthAllowance / 2));
  }

  rebuild(): void {
    const { world, plan } = this;
    const { id } = world.atoms;
    const radius = world.atoms.real("radius");
    const historyOf = this.historyFinder(this.inherited ?? this.save());
    const modelOf = modelFinder(plan, world);
    const range = (radii: number) => radii * (1 + plan.growthAllowance) + world.neighbor.skin + plan.neckLength;
    const found = findPairs(world, range(2 * largestRadii(world.atoms)[0]));
    this.pairs = [];
    for (let k = 0; k < found.length; k += 5) {
      const [first, second, a, b, c] = found.subarray(k, k + 5);
      const [ids, model] = [[id[first], id[second]] as const, modelOf(first, second)];
      const pair: ListedPair = {
        first,
        second,
        ids,
        image: a || b || c ? [a, b, c] : undefined,
        model,
        history: undefined,
      };
      if (first === second || norm(this.separationOf(pair)) > range(radius[first] + radius[second])) continue;
      pair.history = historyOf(pair);
      this.pairs.push(pair);
    }
    this.inherited = undefined;
    if (this.mdr) this.listedRadii = radius.slice();
  }

  preForce(): void {
    if (this.mdr) updateParticles(mdrParticles(this.world.atoms), this.mdr.bulkThreshold, !this.world.isOpening);
  }

  force(): void {
    const { atoms, tally } = this.world;
    const stepping = steppingOf(this.world);
    if (this.conducts && stepping.keepsHistory) atoms.real(CONTACT_TEMPERATURE).set(atoms.real("temperature"));
    const contacts = this.findTouching();
    if (stepping.keepsHistory) this.pressMdr(contacts);
    const encounter = pairEncounters(this.world, this.plan.frozenBits);
    const [f, torque] = [atoms.f, atoms.real("torque")];
    const heat = this.conducts ? atoms.real("heatflow") : undefined;
    for (const contact of contacts) {
      const { first, second, model } = contact;
      const separation = this.separationOf(contact);
      const history = stepping.keepsHistory ? contact.history : contact.history.slice();
      const forces = resolveContact(model, encounter(first, second, separation), history, stepping);
      addTo(f, first, forces.force);
      addTo(f, second, forces.force, -1);
      addTo(torque, first, forces.torque);
      addTo(torque, second, forces.partnerTorque);
      if (heat) {
        heat[first] += forces.heatFlow;
        heat[second] -= forces.heatFlow;
      }
      if (tally.wantsVirial) tally.add("pair", [first, second], 0, outer(separation, forces.force));
    }
  }

  finalIntegrate(): void {
    if (this.mdr) publishMdr(this.world.atoms);
  }

  save(): Values {
    return this.table(this.pairs);
  }

  /** Necks, which do not overlap, are no rows of output. */
  query(): Values {
    const radius = this.world.atoms.real("radius");
    return this.table(
      this.pairs.filter((pair) => norm(this.separationOf(pair)) < radius[pair.first] + radius[pair.second]),
    );
  }

  private separationOf({ first, second, image }: ListedPair, x = this.world.atoms.x): Vector3 {
    const i = 3 * first;
    const j = 3 * second;
    if (!image) return [x[i] - x[j], x[i + 1] - x[j + 1], x[i + 2] - x[j + 2]];
    const shift = this.world.box.translation(...image);
    return [x[i] - x[j] - shift[0], x[i + 1] - x[j + 1] - shift[1], x[i + 2] - x[j + 2] - shift[2]];
  }

  private findTouching(): Contact[] {
    const [{ x }, radius] = [this.world.atoms, this.world.atoms.real("radius")];
    return this.pairs.filter((pair): pair is Contact => {
      const a = radius[pair.first];
      const b = radius[pair.second];
      const touches = isTouching(
        pair.model,
        a + b - norm(this.separationOf(pair, x)),
        reduced(a, b),
        Boolean(pair.history),
      );
      pair.history = touches ? (pair.history ?? new Float64Array(this.width)) : undefined;
      return touches;
    });
  }

  private pressMdr(contacts: readonly Contact[]): void {
    const { mdr: material, world } = this;
    if (!material) return;
    const particles = mdrParticles(world.atoms);
    const pressed = contacts.map((contact) => ({ ...contact, material, separation: this.separationOf(contact) }));
    if (!world.isOpening) addMeanAdvance(particles, pressed);
    pressContacts(particles, pressed, !world.isOpening);
    if (world.isOpening) publishMdr(world.atoms);
  }

  /** A contact whose law now keeps another kind of history starts afresh. */
  private historyFinder({ first, second, signature, histories, width: [width] }: Values) {
    const rows = new Map(Array.from(first, (id, row) => [`${id},${second[row]}`, row]));
    return ({ ids, model }: ListedPair) => {
      const row = rows.get(ids.join());
      if (row === undefined) return undefined;
      const history = new Float64Array(this.width);
      if (signature[row] === model.signature)
        history.set(histories.subarray(row * width, row * width + model.historyLength));
      return history;
    };
  }

  /** Those of `pairs` that touch, in order of the two ids. */
  private table(pairs: readonly ListedPair[]): Values {
    const contacts = pairs
      .filter((pair): pair is Contact => pair.history !== undefined)
      .sort((a, b) => a.ids[0] - b.ids[0] || a.ids[1] - b.ids[1]);
    const histories = new Float64Array(contacts.length * this.width);
    for (const [row, { history }] of contacts.entries()) histories.set(history, row * this.width);
    return {
      width: Float64Array.of(this.width),
      first: Float64Array.from(contacts, ({ ids }) => ids[0]),
      second: Float64Array.from(contacts, ({ ids }) => ids[1]),
      signature: Float64Array.from(contacts, ({ model }) => model.signature),
      histories,
    };
  }
}
