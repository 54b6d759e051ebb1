import { InputError } from "../../core/errors.js";
import { checkChoice, checkKeys, checkNumber, type NumberRange } from "../../core/options.js";
import type { KernelInput, Part } from "../part.js";
import type { Simulation } from "../simulation.js";
import { SOURCES } from "../tally.js";
import { ARITY, type TermKind } from "../topology.js";
import type { World } from "../world.js";
import type { Law } from "./bonded-laws.js";
import { BONDED_STYLES, type BondedStyle } from "./bonded-styles.js";
import { type ListedTerms, listedKernel } from "./listed.js";

export type BondedParameters<Style extends BondedStyle> = Readonly<
  Record<keyof (typeof BONDED_STYLES)[Style]["parameters"], number>
>;

/** The law for all bonds, or all angles, dihedrals or impropers, with coefficients by type. */
export class BondedForces<Style extends BondedStyle = BondedStyle> implements Part {
  readonly kind: TermKind;
  readonly law: Law;
  readonly isConservative = true;
  /** By type, in the order of scripts and with angles in degrees. */
  readonly given = new Map<number, readonly number[]>();
  readonly parameters: readonly (readonly [string, NumberRange])[];

  constructor(
    readonly style: Style,
    byType: Readonly<Record<number, BondedParameters<Style>>> = {},
  ) {
    const entry = BONDED_STYLES[checkChoice(style, "the bonded style", Object.keys(BONDED_STYLES) as BondedStyle[])];
    this.kind = style.split(" ")[0] as TermKind;
    this.law = entry;
    this.parameters = Object.entries(entry.parameters);
    for (const [type, values] of Object.entries(byType)) this.set(Number(type), values);
  }

  set(type: number, values: Readonly<Record<string, number>>): void {
    checkKeys(
      values,
      `parameter of ${this.style}`,
      this.parameters.map(([name]) => name),
    );
    if (values.d === 0) throw new InputError(`d of ${this.style} must be 1 or -1`);
    this.given.set(
      type,
      this.parameters.map(([name, range]) => checkNumber(values[name], `${name} of ${this.style}`, range)),
    );
  }

  /** With angles in radians. */
  coefficientsOf(type: number): number[] {
    const given = this.given.get(type);
    if (!given) throw new InputError(`${this.kind} type ${type} has no coefficients; add a ${this.kind}_coeff for it`);
    return given.map((value, k) => (this.parameters[k][0].endsWith("Degrees") ? (value * Math.PI) / 180 : value));
  }

  prepare({ world }: Simulation): void {
    for (let type = 1; type <= world.topology.terms[this.kind].typeCount; type++) this.coefficientsOf(type);
  }

  js({ world }: KernelInput) {
    return listedKernel(world, this.listTerms(world), this.law, this.parameters.length);
  }

  native(world: World) {
    return { kind: this.style, settings: this.listTerms(world) };
  }

  private listTerms({ topology, atoms }: World): ListedTerms {
    const { types, held, typeCount } = topology.terms[this.kind];
    return {
      source: SOURCES.indexOf(this.kind),
      rows: Array.from(topology.rowsOf(this.kind, atoms).filter((_, k) => !held?.[Math.floor(k / ARITY[this.kind])])),
      types: Array.from(
        types.filter((_, term) => !held?.[term]),
        (type) => type - 1,
      ),
      coefficients: Array.from({ length: typeCount }, (_, k) => this.coefficientsOf(k + 1)).flat(),
    };
  }
}
