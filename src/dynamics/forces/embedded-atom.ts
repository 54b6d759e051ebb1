import { InputError, quote } from "../../core/errors.js";
import { checkChoice, checkNumber } from "../../core/options.js";
import { displayName, readText } from "../../formats/io/text.js";
import { EAM_STYLES, type EamPotential, type EamStyle, parseEamFile } from "../../formats/lammps/eam-file.js";
import { checkReach } from "../pair-search.js";
import type { Kernel, KernelInput } from "../part.js";
import type { Simulation } from "../simulation.js";
import type { World } from "../world.js";
import { type EamSettings, eamKernel } from "./eam-kernel.js";
import { type EamTables, type ElementChoice, tabulate } from "./eam-tables.js";
import type { SubStyle } from "./hybrid-pair.js";

/** The potential in a file of LAMMPS's pair style `eam`, `eam/alloy` or `eam/fs`. */
export async function readEamPotential(path: string, style: EamStyle): Promise<EamPotential> {
  return parseEamFile(await readText(path), displayName(path), checkChoice(style, "the style", EAM_STYLES));
}

/** The embedded-atom method, for metals. Give it to `Simulation.setPair`, or make it part of a `HybridPair`. */
export class EmbeddedAtomPair implements SubStyle {
  readonly isConservative = true;
  readonly style: EamStyle;
  private readonly byType = new Map<number, ElementChoice>();
  private covers = (_i: number, _j: number) => true;
  private tables?: { readonly choices: readonly ElementChoice[]; readonly values: EamTables };
  private excludesBonded = true;

  constructor(style: EamStyle) {
    this.style = checkChoice(style, "the style", EAM_STYLES);
  }

  /**
   * Makes an atom type an element of a potential, which need not be named if there is only one, and returns its mass.
   * Under `eam` each type may have its own potential. Under the others, a new potential takes the place of the last.
   */
  set(type: number, potential: EamPotential, element?: string): number {
    checkNumber(type, "a type", { integer: true, min: 1 });
    if (potential.style !== this.style)
      throw new InputError(`${potential.file} was read as ${potential.style}, and the pair style is ${this.style}`);
    const names = potential.elements.map(({ name }) => name);
    const index = element === undefined && names.length === 1 ? 0 : names.indexOf(element ?? "");
    if (index < 0)
      throw new InputError(`${potential.file} has no element ${quote(element ?? "")}; it has ${names.join(", ")}`);
    if (this.style !== "eam" && [...this.byType.values()].some((own) => own.potential !== potential))
      this.byType.clear();
    const known = [...this.byType.values()].find((own) => own.potential === potential && own.index === index);
    this.byType.set(type, known ?? { potential, index });
    return potential.elements[index].mass;
  }

  restrictTo(covers: (i: number, j: number) => boolean): void {
    this.covers = covers;
  }

  cutoffOf(): number {
    return Math.max(0, ...[...this.byType.values()].map(({ potential }) => potential.cutoff));
  }

  prepare(simulation: Simulation): void {
    const { world } = simulation;
    // As in LAMMPS, a long-range sum keeps bonded pairs in the lists, and the method knows no factors.
    this.excludesBonded = !simulation.kspace;
    const settings = this.settingsIn(world);
    checkReach(world, this.cutoffOf() + world.neighbor.skin);
    if (settings?.specials.length)
      simulation.warn(
        `bonded atoms add nothing to each other's density in ${this.style}; special_bonds lj/coul 1 1 1 lets them`,
      );
  }

  /** @internal A style of a hybrid that was given no pair of types has no kernel. */
  members(world: World): SubStyle[] {
    return this.typePairs(world).some(([i, j]) => this.covers(i, j)) ? [this] : [];
  }

  js({ world }: KernelInput): Kernel {
    const settings = this.settingsIn(world);
    return settings ? eamKernel(world, settings) : {};
  }

  native(world: World) {
    const uncharged = { coulombCutoff: 0, coulombConstant: 0, switchForm: 0 };
    return { kind: "embedded atoms", settings: { ...this.settingsIn(world), ...uncharged } };
  }

  private typePairs({ typeCount }: World): [number, number][] {
    return Array.from({ length: typeCount ** 2 }, (_, k) => [1 + Math.floor(k / typeCount), 1 + (k % typeCount)]);
  }

  private settingsIn(world: World): EamSettings | undefined {
    const pairs = this.typePairs(world);
    const types = new Set(pairs.filter(([i, j]) => this.covers(i, j)).flat());
    const choiceOf = (type: number) => {
      const choice = this.byType.get(type);
      if (!choice) throw new InputError(`atom type ${type} has no element of ${this.style}; add it to a pair_coeff`);
      return choice;
    };
    const choices = [...new Set([...types].map(choiceOf))];
    if (choices.length === 0) return undefined;
    if (choices.length !== this.tables?.choices.length || choices.some((own, k) => own !== this.tables?.choices[k]))
      this.tables = { choices, values: tabulate(choices, world.units.name) };
    const { values } = this.tables;
    const elements = Array.from({ length: world.typeCount }, (_, k) =>
      types.has(k + 1) ? choices.indexOf(choiceOf(k + 1)) : 0,
    );
    const firstPiece = (i: number, j: number) =>
      (elements[i - 1] * choices.length + elements[j - 1]) * values.pieceCount;
    return {
      ...values,
      elements,
      coefficients: pairs.flatMap(([i, j]) => [firstPiece(i, j), 0, values.cutoff]),
      idlePairs: pairs.map(([i, j]) => Number(!this.covers(i, j))),
      ...this.unseenPartners(world),
    };
  }

  /** Those whose two special factors are 0. */
  private unseenPartners({ topology, atoms }: World): Pick<EamSettings, "specials" | "specialStarts"> {
    const [specials, specialStarts]: number[][] = [[], [0]];
    if (topology.isEmpty || !this.excludesBonded) return { specials, specialStarts };
    const [{ starts, partners, distances }, { lj, coulomb }] = [topology.neighborhoods(atoms), topology.special];
    for (let row = 0; row < atoms.count; row++) {
      for (let k = starts[row]; k < starts[row + 1]; k++) {
        const isUnseen = !lj[distances[k] - 1] && !coulomb[distances[k] - 1];
        if (isUnseen && this.covers(atoms.type[row], atoms.type[partners[k]])) specials.push(partners[k]);
      }
      specialStarts.push(specials.length);
    }
    return { specials, specialStarts };
  }
}
