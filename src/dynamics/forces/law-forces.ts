import { InputError } from "../../core/errors.js";
import { checkChoice, checkKeys, checkNumber } from "../../core/options.js";
import type { PairLaw } from "../../pair-laws/law.js";
import { lennardJones, noLaw } from "../../pair-laws/lennard-jones.js";
import { mixLengths } from "../../pair-laws/mixing.js";
import { type Switching, shiftsEnergy, UNSWITCHED } from "../../pair-laws/switching.js";
import type { ForcePart } from "../engine/members.js";
import { checkReach } from "../pair-search.js";
import type { Kernel, KernelInput, Part, Signal } from "../part.js";
import type { Simulation } from "../simulation.js";
import type { World } from "../world.js";
import { addPlace, noPlaces } from "./adapted.js";
import { type ChargeSites, chargeSitesOf, onChargeSites } from "./four-site.js";
import { type SubStyle, stylesOf } from "./hybrid-pair.js";
import type { PairKernel } from "./pair-kernel.js";
import { type Layer, type NativePairSettings, pairLayer } from "./pair-layer.js";
import { checkPairOptions, coulombShapeIn, type PairOptions, styleOf, switchingIn } from "./pair-options.js";
import { EXACT_ERFC, type Screening, SHORT_ERFC, UNSCREENED } from "./screening.js";
import { dispersionTail, missingIntegrals, missingOfLaw, type Tail, wholeTail } from "./tail.js";

export type { PairOptions, SwitchOptions } from "./pair-options.js";

/** The most that a native kernel takes. */
const MOST_SIGNALS = 4096;

interface Change {
  readonly coefficient: string;
  readonly pairs: readonly (readonly [number, number])[];
  readonly value: Signal;
  readonly scales: boolean;
  readonly resets: boolean;
}

const keyOf = (i: number, j: number) => `${Math.min(i, j)} ${Math.max(i, j)}`;

export const lawForcesIn = (pair: Part | undefined) => stylesOf(pair).filter((style) => style instanceof LawForces);

/** The energy of two unit charges a unit apart, for all the Coulomb terms of a simulation. */
export function coulombConstantOf({ pair, world }: Simulation): number {
  const given = lawForcesIn(pair).find(({ options }) => options.coulombConstant)?.options.coulombConstant;
  return (given ?? world.units.coulomb) / checkNumber(world.dielectric, "the dielectric constant", { above: 0 });
}

type Given<Name extends string> = Readonly<Record<Name, number>> & { readonly cutoff?: number };
type Mixed<Name extends string> = Readonly<Record<Name | "cutoff", number>>;

/** A pair law and Coulomb forces between pairs of atoms. Energies and lengths are in the simulation's units. */
export class LawForces<Name extends string = string> implements SubStyle {
  readonly isConservative = true;
  readonly options: PairOptions;
  /** @internal The pairs of types whose coefficients `adapt` has changed for good. */
  readonly changedPairs = new Set<string>();
  private readonly given = new Map<string, Given<Name>>();
  /** In place of `given`, while `adapt` changes them. */
  private readonly changed = new Map<string, Given<Name>>();
  /** The coefficients that each change found, which it may scale. */
  private readonly originals = new WeakMap<Change, Map<string, Given<Name>>>();
  private changes: Change[] = [];
  private covers = (_i: number, _j: number) => true;
  private named = (_i: number, _j: number) => true;
  private screening: Screening = UNSCREENED;
  private coulombConstant = 0;
  private sites?: ChargeSites;
  private layers: Layer[] = [];

  /** Special pairs: a second kernel, which follows this one. */
  readonly companion: Part = {
    style: "special pairs",
    isConservative: true,
    ...{ members: () => this.layers.map(({ specials }) => specials) },
  };

  constructor(
    private readonly law: PairLaw<Name>,
    options: PairOptions,
  ) {
    this.options = checkPairOptions(law, options);
  }

  get style(): string {
    return styleOf(this.law, this.options);
  }

  get coulomb(): PairOptions["coulomb"] {
    return this.options.coulomb;
  }

  /** @internal */
  get hasTail(): boolean {
    return Boolean(this.law.isTwelveSix || this.law.beyond);
  }

  private get switching(): Switching {
    return switchingIn(this.options);
  }

  private get names(): Name[] {
    return Object.keys(this.law.coefficients) as Name[];
  }

  set(i: number, j: number, coefficients: Given<Name>): void {
    checkKeys(coefficients, "pair coefficient", [...this.names, "cutoff"]);
    for (const name of this.names) checkNumber(coefficients[name], name, this.law.coefficients[name]);
    checkNumber(coefficients.cutoff ?? 0, "the cutoff", { min: 0 });
    this.given.set(keyOf(i, j), coefficients);
    this.changed.delete(keyOf(i, j));
    this.changedPairs.delete(keyOf(i, j));
  }

  restrictTo(covers: (i: number, j: number) => boolean, named: (i: number, j: number) => boolean): void {
    [this.covers, this.named] = [covers, named];
  }

  /** @internal For the run that is being prepared. */
  addChange(change: Change): void {
    const coefficient = checkChoice(change.coefficient, `the coefficient of ${this.style}`, this.names);
    const pairs = change.pairs.filter(([i, j]) => this.given.has(keyOf(i, j)) && this.covers(i, j));
    if (pairs.length === 0)
      throw new InputError(`adapt names no pair of types that was given coefficients of ${this.style}`);
    this.changes.push({ ...change, coefficient, pairs });
  }

  /** Takes over the coefficients and the options of another, but not its cutoffs. */
  inherit(other: LawForces<Name>): void {
    const { mixing, shift, tail, shortErfc } = other.options;
    Object.assign(this.options, { mixing, shift, tail, shortErfc });
    for (const [pair, given] of other.given) this.given.set(pair, { ...given, cutoff: undefined });
  }

  /** As given, or mixed. */
  coefficientsOf(i: number, j: number): Mixed<Name> {
    const { cutoff, mixing = "geometric" } = this.options;
    if (cutoff === undefined)
      return Object.fromEntries([...this.names, "cutoff"].map((name) => [name, 0])) as Mixed<Name>;
    const given = this.named(i, j) ? (this.changed.get(keyOf(i, j)) ?? this.given.get(keyOf(i, j))) : undefined;
    if (given) return { ...given, cutoff: given.cutoff ?? cutoff };
    if (i === j) throw new InputError(`atom type ${i} has no pair coefficients; add a pair_coeff ${i} ${i}`);
    if (!this.law.mix) throw new InputError(`${this.law.name} has no mixing rule; add a pair_coeff ${i} ${j}`);
    const [a, b] = [this.coefficientsOf(i, i), this.coefficientsOf(j, j)];
    const mixed = this.law.mix(a, b, mixing);
    const lost = this.names.find((name) => Number.isNaN(mixed[name]));
    if (lost) throw new InputError(`types ${i} and ${j} cannot be mixed, as one ${lost} is negative`);
    return { ...mixed, cutoff: mixLengths(a.cutoff, b.cutoff, mixing) };
  }

  dataCoefficients(i: number, j: number, withCutoffs: boolean): number[] | undefined {
    if (this.options.cutoff === undefined) return undefined;
    // What `adapt` changes only for a run is not written.
    this.changed.clear();
    const coefficients = this.coefficientsOf(i, j);
    const cutoffs = [coefficients.cutoff, ...(this.style.endsWith("coul/cut") ? [this.coulomb?.cutoff ?? 0] : [])];
    return [
      ...this.names.map((name) => coefficients[name]),
      ...(withCutoffs && !this.options.switching ? cutoffs : []),
    ];
  }

  prepare(simulation: Simulation): void {
    const { world, kspace, isSinglePrecision } = simulation;
    const { coulomb, shift, switching, tail, shortErfc, fourSite } = this.options;
    this.changes = [];
    this.changed.clear();
    if (coulomb && !world.atoms.has("charge"))
      throw new InputError(`${this.style} needs charges; use the atom style charge or full`);
    if (coulomb?.kind === "long" && !kspace) throw new InputError(`${this.style} needs a kspace_style`);
    if (shift && tail === true)
      throw new InputError("the pair energy cannot be both shifted and corrected for its tail");
    if ((switching || tail === "dispersion" || (tail && !this.hasTail)) && !this.law.isTwelveSix)
      throw new InputError(`${this.law.name} has neither a tail correction nor a switch`);
    if (tail && world.dimension === 2) throw new InputError("the tail correction is for three dimensions");
    const erfc = shortErfc || isSinglePrecision ? SHORT_ERFC : EXACT_ERFC;
    this.screening = kspace && coulomb?.kind === "long" ? { ...erfc, alpha: kspace.settings.alpha } : UNSCREENED;
    this.coulombConstant = coulombConstantOf(simulation);
    this.sites = fourSite && chargeSitesOf(simulation, fourSite);
    this.forEachPair(world, ({ cutoff }) => {
      if ((switching || tail === "dispersion") && cutoff !== this.options.cutoff)
        throw new InputError("a switch and the dispersion correction need one cutoff for all pairs of types");
    });
    checkReach(world, this.cutoffOf(world) + world.neighbor.skin);
  }

  /** The longest of its cutoffs. */
  cutoffOf(world: World): number {
    let longest = this.coulomb?.cutoff ?? 0;
    this.forEachPair(world, ({ cutoff }) => (longest = Math.max(longest, cutoff)));
    return longest;
  }

  /** What the tail correction adds to the energy, and to each diagonal element of the virial. */
  tailOf(world: World): Tail {
    const { tail, cutoff = 0 } = this.options;
    if (!tail) return { energy: 0, virial: 0 };
    this.changeAt(world.step);
    const powers = ([c12, c6]: readonly number[], cutoff: number) => ({
      c12,
      c6,
      cutoff,
      offset: this.offsetOf([c12, c6], cutoff),
    });
    const lawOf = (i: number, j: number) => {
      const mixed = this.covers(i, j) ? this.coefficientsOf(i, j) : undefined;
      return mixed ? powers(this.law.terms(mixed), mixed.cutoff) : powers([0, 0], 0);
    };
    if (tail === "dispersion") return dispersionTail(world, this.switching, lawOf, powers([0, 1], cutoff));
    return wholeTail(world, (i, j) => {
      const mixed = this.law.beyond && this.covers(i, j) ? this.coefficientsOf(i, j) : undefined;
      if (!mixed?.cutoff) return missingIntegrals(this.switching, lawOf(i, j));
      const [energy] = this.law.evaluate(mixed.cutoff, this.law.terms(mixed), 0, UNSWITCHED);
      return missingOfLaw(this.law.beyond?.(mixed, mixed.cutoff) ?? 0, energy, mixed.cutoff);
    });
  }

  /** @internal The driver calls this first whenever it makes kernels. The style itself stands for its first layer. */
  members(world: World): ForcePart[] {
    this.layers = this.resolve(world);
    return this.layers.map(({ pairs }, k) => (k === 0 && !this.sites ? this : pairs));
  }

  get signals(): readonly Signal[] | undefined {
    return this.layers[0]?.pairs.signals;
  }

  js(input: KernelInput): PairKernel {
    return this.firstLayer(input.world)?.js?.(input) as Kernel as PairKernel;
  }

  get gpu(): Part["gpu"] {
    return this.layers[0]?.pairs.gpu;
  }

  native(world: World) {
    return this.firstLayer(world)?.native?.(world) as { kind: string; settings: NativePairSettings };
  }

  private firstLayer(world: World): Part | undefined {
    if (this.layers.length === 0) this.members(world);
    return this.layers[0]?.pairs;
  }

  private forEachPair({ typeCount }: World, visit: (coefficients: Mixed<Name>, i: number, j: number) => void): void {
    for (let i = 1; i <= typeCount; i++)
      for (let j = 1; j <= typeCount; j++) if (this.covers(i, j)) visit(this.coefficientsOf(i, j), i, j);
  }

  private offsetOf(terms: readonly number[], cutoff: number): number {
    const isShifted = (this.options.shift || shiftsEnergy(this.switching)) && cutoff > 0;
    return isShifted ? this.law.evaluate(cutoff, terms, 0, this.switching)[0] : 0;
  }

  /** The terms, the offset and the cutoff. */
  private rowOf(mixed: Mixed<Name>): number[] {
    const terms = this.law.terms(mixed);
    return [...terms, this.offsetOf(terms, mixed.cutoff), mixed.cutoff];
  }

  private changeAt(step: number): void {
    this.changed.clear();
    for (const change of this.changes) if (!this.originals.has(change)) this.originals.set(change, new Map(this.given));
    for (const change of this.changes) {
      const [name, value] = [change.coefficient as Name, change.value.at(step)];
      for (const key of change.pairs.map(([i, j]) => keyOf(i, j))) {
        const factor = change.scales ? (this.originals.get(change)?.get(key)?.[name] ?? 1) : 1;
        const own = { [name]: checkNumber(factor * value, `step ${step}: ${name}`, this.law.coefficients[name]) };
        const given = this.given.get(key) as Given<Name>;
        this.changed.set(key, { ...(this.changed.get(key) ?? given), ...own });
        if (change.resets) continue;
        this.given.set(key, { ...given, ...own });
        this.changedPairs.add(key);
      }
    }
  }

  /** A signal for each number of the table that may change. The table itself gets 0 there, for the sake of the digest. */
  private adaptedIn(world: World, table: Float64Array) {
    if (this.changes.length === 0) return undefined;
    const [width, { typeCount }] = [this.law.termCount + 2, world];
    const keys = new Set(this.changes.flatMap(({ pairs }) => pairs.map(([i, j]) => keyOf(i, j))));
    const [places, pairs] = [noPlaces(), [] as [number, number][]];
    this.forEachPair(world, (_, i, j) => {
      const isMixed = !this.named(i, j) || !this.given.has(keyOf(i, j));
      if (i > j || !(isMixed ? keys.has(keyOf(i, i)) || keys.has(keyOf(j, j)) : keys.has(keyOf(i, j)))) return;
      for (const start of new Set([(i - 1) * typeCount + j - 1, (j - 1) * typeCount + i - 1])) {
        table.fill(0, width * start, width * (start + 1) - 1);
        for (let n = 0; n < width - 1; n++) addPlace(places, width * start + n, (width - 1) * pairs.length + n, 1);
      }
      pairs.push([i, j]);
    });
    checkNumber(pairs.length, "the number of pairs of types that adapt changes", {
      max: Math.floor(MOST_SIGNALS / (width - 1)),
    });
    let latest = { step: Number.NaN, values: [] as number[] };
    const valuesAt = (step: number) => {
      if (latest.step === step) return latest.values;
      this.changeAt(step);
      latest = { step, values: pairs.flatMap(([i, j]) => this.rowOf(this.coefficientsOf(i, j)).slice(0, -1)) };
      return latest.values;
    };
    const needsState = () => this.changes.some(({ value }) => value.needsState?.());
    const signals = Array.from(
      { length: (width - 1) * pairs.length },
      (_, k): Signal => ({
        at: (step) => valuesAt(step)[k],
        needsState: k === 0 ? needsState : undefined,
      }),
    );
    return { ...places, signals };
  }

  private resolve(world: World): Layer[] {
    const [{ coulomb, special }, { typeCount }, { law, sites, style }] = [this.options, world, this];
    const width = law.termCount + 2;
    const coefficients = new Float64Array(width * typeCount ** 2);
    const idle = new Uint8Array(typeCount ** 2).fill(1);
    this.forEachPair(world, (mixed, i, j) => {
      coefficients.set(this.rowOf(mixed), width * ((i - 1) * typeCount + j - 1));
      idle[(i - 1) * typeCount + j - 1] = Number(law.name === noLaw.name);
    });
    const adapted = this.adaptedIn(world, coefficients);
    const charges = {
      coulombCutoff: coulomb?.cutoff ?? 0,
      coulombConstant: coulomb ? this.coulombConstant : 0,
      ...coulombShapeIn(this.options),
    };
    const layer = (own: PairLaw, laws: Parameters<typeof pairLayer>[3], idlePairs: Uint8Array) =>
      idlePairs.includes(0)
        ? [
            pairLayer(
              world,
              style,
              own,
              { ...laws, ...(idlePairs.includes(1) && { idlePairs }) },
              { special, adapted: laws.coefficients === coefficients ? adapted : undefined },
            ),
          ]
        : [];
    if (!sites) return layer(law, { ...this.screening, ...this.switching, coefficients, ...charges }, idle);
    // The charges and the wells are in different places, so each has a list of its own. Hydrogens seldom have wells.
    const isEmpty = (pair: number) =>
      coefficients.subarray(width * pair, width * pair + law.linearTerms).every((term) => term === 0);
    const changing = new Set(adapted?.adaptedPlaces.map((place) => Math.floor(place / width)));
    const withoutWells = idle.map((isIdle, pair) => Number(isIdle || (isEmpty(pair) && !changing.has(pair))));
    const uncharged = { ...UNSCREENED, ...this.switching, coefficients, coulombCutoff: 0, coulombConstant: 0 };
    const charged = {
      ...this.screening,
      ...UNSWITCHED,
      coefficients: new Float64Array(4 * typeCount ** 2),
      ...charges,
    };
    return [
      ...layer(law, uncharged, withoutWells),
      ...layer(lennardJones, charged, idle).map(({ pairs, specials }) => ({
        pairs: onChargeSites(pairs, sites),
        specials: onChargeSites(specials, sites),
      })),
    ];
  }
}
