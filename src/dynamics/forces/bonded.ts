import { InputError } from "../../core/errors.js";
import { checkChoice, checkKeys, checkNumber, type NumberRange } from "../../core/options.js";
import type { ForcePart } from "../engine/members.js";
import type { KernelInput, Part } from "../part.js";
import type { Simulation } from "../simulation.js";
import { SOURCES } from "../tally.js";
import { ARITY, type TermKind } from "../topology.js";
import type { World } from "../world.js";
import { type Law, TORSION_SERIES } from "./bonded-laws.js";
import {
  BONDED_STYLES,
  type BondedStyle,
  FOURIER_TERM,
  MOST_FOURIER_TERMS,
  NO_FORCE,
  type StyleEntry,
} from "./bonded-styles.js";
import { type ListedTerms, listedKernel } from "./listed.js";
import { type EndLaws, endLawsOf, endPairs } from "./one-four.js";

type FourierTerms = { readonly terms: readonly Readonly<Record<keyof typeof FOURIER_TERM, number>>[] };

export type BondedParameters<Style extends BondedStyle> = Style extends "dihedral fourier"
  ? FourierTerms
  : Readonly<Record<keyof (typeof BONDED_STYLES)[Style]["parameters"], number>>;

/**
 * The law for all bonds, or all angles, dihedrals or impropers, with coefficients by type. Under a `hybrid` style, each
 * type is given a law of its own with `assign`.
 */
export class BondedForces<Style extends BondedStyle = BondedStyle> implements Part {
  readonly kind: TermKind;
  /** Of one internal coordinate, and of `coefficientsOf` a type. */
  readonly law: Law;
  readonly isConservative = true;
  /** By type, in the order of scripts and with angles in degrees. */
  readonly given = new Map<number, readonly number[]>();
  readonly parameters: readonly (readonly [string, NumberRange])[];
  private readonly entry: StyleEntry;
  private readonly assigned = new Map<number, BondedForces | undefined>();
  private covers = (_type: number) => true;
  private endLaws?: EndLaws;

  constructor(
    readonly style: Style,
    byType: Readonly<Record<number, BondedParameters<Style>>> = {},
  ) {
    this.entry = BONDED_STYLES[checkChoice(style, "the bonded style", Object.keys(BONDED_STYLES) as BondedStyle[])];
    this.kind = style.split(" ")[0] as TermKind;
    const { law = NO_FORCE } = this.entry;
    // The coefficients of a hybrid's type end with that type.
    const ofHybrid: Law["evaluate"] = (q, c) =>
      (this.assigned.get(c[c.length - 1])?.law ?? NO_FORCE).evaluate(q, Array.from(c).slice(0, -1));
    this.law = this.isHybrid
      ? { ...NO_FORCE, evaluate: ofHybrid }
      : "evaluate" in law
        ? law
        : BONDED_STYLES["angle harmonic"].law;
    this.parameters = Object.entries(this.entry.parameters);
    for (const [type, values] of Object.entries(byType)) this.set(Number(type), values as FourierTerms);
  }

  private get isHybrid(): boolean {
    return this.style.endsWith(" hybrid");
  }

  set(type: number, values: Readonly<Record<string, number>> | FourierTerms): void {
    if (this.isHybrid) throw new InputError(`${this.style} has no coefficients of its own; assign a style to the type`);
    const numbersOf = (own: Readonly<Record<string, unknown>>, ranges: typeof this.parameters) => {
      checkKeys(
        own,
        `parameter of ${this.style}`,
        ranges.map(([name]) => name),
      );
      if (own.d === 0 && this.kind !== "bond") throw new InputError(`d of ${this.style} must be 1 or -1`);
      return ranges.map(([name, range]) => checkNumber(own[name], `${name} of ${this.style}`, range));
    };
    if (this.style !== "dihedral fourier") {
      this.given.set(type, numbersOf(values, this.parameters));
      return;
    }
    const terms = Array.isArray(values.terms) ? values.terms : [];
    checkNumber(terms.length, `the number of terms of ${this.style}`, { min: 1, max: MOST_FOURIER_TERMS });
    this.given.set(type, [terms.length, ...terms.flatMap((term) => numbersOf(term, Object.entries(FOURIER_TERM)))]);
  }

  /** Of a hybrid: gives a type to `forces`, which holds its coefficients. Without `forces` the type has no energy. */
  assign(type: number, forces?: BondedForces): this {
    if (!this.isHybrid || (forces && (forces.kind !== this.kind || forces.isHybrid)))
      throw new InputError(`only ${this.kind} hybrid takes other styles, which must be plain ones for ${this.kind}s`);
    this.assigned.set(checkNumber(type, "the type", { integer: true, min: 1 }), forces);
    return this;
  }

  /** With angles in radians. */
  coefficientsOf(type: number): number[] {
    if (this.isHybrid) return [...(this.ownerOf(type)?.coefficientsOf(type) ?? []), type];
    const names = this.parameters.map(([name]) => name);
    const isAngle = (k: number) =>
      this.style === "dihedral fourier" ? k > 0 && k % 3 === 0 : names[k].endsWith("Degrees");
    const values = this.givenFor(type).map((value, k) => (isAngle(k) ? (value * Math.PI) / 180 : value));
    return this.entry.convert?.(values) ?? values;
  }

  /** The rest length of a type of bond, or the rest angle in radians. */
  restValue(type: number): number {
    const owner = this.ownerOf(type);
    if (owner && owner !== this) return owner.restValue(type);
    const at = this.parameters.findIndex(([name]) => name === this.entry.rest);
    if (at < 0) throw new InputError(`${this.kind} type ${type} has no rest value under ${this.style}`);
    return this.coefficientsOf(type)[at];
  }

  /** @internal What follows the type in a line of coefficients, if it has been given any. */
  wordsOf(type: number): string[] | undefined {
    if (!this.isHybrid) return this.given.get(type)?.map(String);
    if (!this.assigned.has(type)) return undefined;
    const owner = this.assigned.get(type);
    return owner ? [owner.style.split(" ")[1], ...(owner.wordsOf(type) ?? [])] : ["none"];
  }

  prepare(simulation: Simulation): void {
    const types = this.typesIn(simulation.world);
    for (const type of types) this.coefficientsOf(type);
    for (const owner of this.owners) {
      owner.covers = (type) => this.assigned.get(type) === owner;
      owner.prepare(simulation);
    }
    this.endLaws = types.some((type) => this.weightOf(type) > 0) ? endLawsOf(simulation, this.style) : undefined;
  }

  /** @internal */
  members(world: World): ForcePart[] {
    if (!this.entry.law) return this.owners;
    if (!this.endLaws) return [this];
    const { rows, types } = this.listTerms(world);
    const weighted = [...types.keys()].filter((term) => this.weightOf(types[term] + 1) > 0);
    const ends = weighted.flatMap((term) => [rows[4 * term], rows[4 * term + 3]]);
    const weights = weighted.map((term) => this.weightOf(types[term] + 1));
    return [this, endPairs(world, this.endLaws, ends, weights)];
  }

  js({ world }: KernelInput) {
    return listedKernel(world, this.listTerms(world), this.entry.law ?? NO_FORCE, this.widthIn(world));
  }

  native(world: World) {
    const width = this.entry.law === TORSION_SERIES ? { width: this.widthIn(world) } : undefined;
    return {
      kind: (this.entry.kernel ?? this.style) as Style,
      settings: { ...this.listTerms(world), ...width } as ListedTerms,
    };
  }

  private get owners(): BondedForces[] {
    return [...new Set([...this.assigned].sort(([a], [b]) => a - b).flatMap(([, owner]) => owner ?? []))];
  }

  private lacking(type: number): never {
    throw new InputError(`${this.kind} type ${type} has no coefficients; add a ${this.kind}_coeff for it`);
  }

  private ownerOf(type: number): BondedForces | undefined {
    if (!this.isHybrid) return this as BondedForces;
    return this.assigned.has(type) ? this.assigned.get(type) : this.lacking(type);
  }

  private givenFor(type: number): readonly number[] {
    return this.given.get(type) ?? this.lacking(type);
  }

  private weightOf(type: number): number {
    return this.style.startsWith("dihedral charmm") ? this.givenFor(type)[3] : 0;
  }

  private typesIn({ topology }: World): number[] {
    return Array.from({ length: topology.terms[this.kind].typeCount }, (_, k) => k + 1).filter(this.covers);
  }

  private widthIn(world: World): number {
    if (this.entry.law !== TORSION_SERIES) return this.parameters.length;
    return this.typesIn(world).reduce((most, type) => Math.max(most, this.coefficientsOf(type).length), 1);
  }

  private listTerms(world: World): ListedTerms {
    const { types, held, typeCount } = world.topology.terms[this.kind];
    const isListed = (term: number) => !held?.[term] && this.covers(types[term]);
    const width = this.widthIn(world);
    const rowOf = (type: number) =>
      Object.assign(new Array(width).fill(0), this.covers(type) && this.coefficientsOf(type));
    return {
      source: SOURCES.indexOf(this.kind),
      rows: Array.from(
        world.topology.rowsOf(this.kind, world.atoms).filter((_, k) => isListed(Math.floor(k / ARITY[this.kind]))),
      ),
      types: Array.from(
        types.filter((_, term) => isListed(term)),
        (type) => type - 1,
      ),
      coefficients: Array.from({ length: typeCount }, (_, k) => rowOf(k + 1)).flat(),
    };
  }
}
