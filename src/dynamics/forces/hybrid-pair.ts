import { InputError } from "../../core/errors.js";
import { checkNumber } from "../../core/options.js";
import { sum } from "../../core/statistics.js";
import type { ForcePart } from "../engine/members.js";
import type { Part } from "../part.js";
import type { Simulation } from "../simulation.js";
import type { World } from "../world.js";

/** A pair style that can be one of several. */
export interface SubStyle extends Part {
  /** The longest of its cutoffs. */
  cutoffOf?(world: World): number;
  /**
   * Called before `prepare`. It must act only between the types that it `covers`. Where those were not `named`, it must
   * mix its coefficients from those of the two like pairs.
   */
  restrictTo(covers: (i: number, j: number) => boolean, named: (i: number, j: number) => boolean): void;
}

const keyOf = (i: number, j: number) => `${Math.min(i, j)} ${Math.max(i, j)}`;

/** The styles that a pair style is made of. */
export function stylesOf(pair: Part | undefined): Part[] {
  if (pair instanceof HybridPair) return [...pair.styles];
  return pair ? [pair, ...(pair.companion instanceof HybridPair ? pair.companion.styles : [])] : [];
}

/**
 * Different pair styles for different pairs of types, or several on one pair. Each keeps its own coefficients. Two
 * unlike types that were given nothing take the styles that both have with themselves.
 */
export class HybridPair implements Part {
  readonly style: string = "hybrid";
  private readonly byPair = new Map<string, readonly SubStyle[]>();

  constructor(readonly styles: readonly SubStyle[]) {}

  get isConservative(): boolean {
    return this.styles.every((style) => style.isConservative);
  }

  get coulomb(): Part["coulomb"] {
    const all = this.styles.flatMap(({ coulomb }) => coulomb ?? []);
    return all.find(({ kind }) => kind === "long") ?? all[0];
  }

  /** Gives a pair of types these styles in place of those it had. With none, the two do not interact. */
  assign(i: number, j: number, ...styles: readonly SubStyle[]): this {
    for (const type of [i, j]) checkNumber(type, "a type", { integer: true, min: 1 });
    if (!styles.every((style) => this.styles.includes(style)))
      throw new InputError("a hybrid can assign only the styles that it was made with");
    this.byPair.set(keyOf(i, j), [...new Set(styles)]);
    return this;
  }

  /** Adds a style to those of a pair of types. */
  overlay(i: number, j: number, style: SubStyle): this {
    return this.assign(i, j, ...(this.byPair.get(keyOf(i, j)) ?? []), style);
  }

  stylesBetween(i: number, j: number): readonly SubStyle[] {
    const given = this.byPair.get(keyOf(i, j));
    if (given) return given;
    if (i === j) throw new InputError(`atom type ${i} has no pair style; add a pair_coeff ${i} ${i}`);
    const [first, second] = [this.stylesBetween(i, i), this.stylesBetween(j, j)];
    if (first.length > 0 && first.length === second.length && first.every((style) => second.includes(style)))
      return first;
    throw new InputError(
      `the types ${i} and ${j} have different pair styles, so cannot be mixed; add a pair_coeff ${i} ${j}`,
    );
  }

  /** @internal Tells each style which pairs are its own. */
  shareOut(): void {
    for (const style of this.styles)
      style.restrictTo(
        (i, j) => this.stylesBetween(i, j).includes(style),
        (i, j) => this.byPair.has(keyOf(i, j)),
      );
  }

  prepare(simulation: Simulation): void {
    const used = new Set<SubStyle>();
    for (let i = 1; i <= simulation.world.typeCount; i++)
      for (let j = 1; j <= i; j++) for (const style of this.stylesBetween(j, i)) used.add(style);
    const idle = this.styles.find((style) => !used.has(style));
    if (idle) simulation.warn(`no pair of types has the pair style ${idle.style} of the hybrid`);
    if (this.styles.some(({ coulomb }) => coulomb?.kind === "long" && coulomb.cutoff !== this.coulomb?.cutoff))
      throw new InputError("the long-range styles of a hybrid must have one Coulomb cutoff");
    this.shareOut();
    for (const style of this.styles) style.prepare?.(simulation);
  }

  /** @internal */
  members(): ForcePart[] {
    return this.styles.flatMap((style) => (style.companion ? [style, style.companion] : [style]));
  }

  cutoffOf(world: World): number {
    this.shareOut();
    return Math.max(0, ...this.styles.map((style) => style.cutoffOf?.(world) ?? 0));
  }

  tailOf(world: World): { energy: number; virial: number } {
    const tails = this.styles.flatMap((style) => style.tailOf?.(world) ?? []);
    return { energy: sum(tails.map(({ energy }) => energy)), virial: sum(tails.map(({ virial }) => virial)) };
  }

  explain(kind: string): string | undefined {
    return this.styles.map((style) => style.explain?.(kind)).find(Boolean);
  }
}
