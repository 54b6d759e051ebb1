import { InputError } from "../../core/errors.js";
import { checkChoice, checkKeys, checkNumber } from "../../core/options.js";
import { checkReach } from "../pair-search.js";
import type { KernelInput, Part } from "../part.js";
import type { Simulation } from "../simulation.js";
import type { World } from "../world.js";
import { listedKernel } from "./listed.js";
import { lennardJones, PairKernel } from "./pair-kernel.js";
import { EXACT_ERFC, fitSmoothPart, type Screening, SHORT_ERFC, UNSCREENED } from "./screening.js";
import { findSpecialPairs, SPECIAL_PAIR_WIDTH, specialPairLaw } from "./special-pairs.js";

export const MIXING_RULES = ["geometric", "arithmetic", "sixthpower"] as const;

export interface PairOptions {
  /** The cutoff of Lennard-Jones, 4ε[(σ/r)¹² − (σ/r)⁶]. Without it there are only charges. */
  cutoff?: number;
  /** `long` is the real-space part of an Ewald sum, and needs `Simulation.setKspace`. */
  coulomb?: { readonly kind: "long" | "cut"; readonly cutoff: number };
  /** For pairs of types that are not given. `geometric` by default; `arithmetic` averages σ. */
  mixing?: (typeof MIXING_RULES)[number];
  /** Makes the Lennard-Jones energy zero at the cutoff. */
  shift?: boolean;
  /** Adds to the total energy and pressure what lies beyond the cutoff in a uniform fluid. */
  tail?: boolean;
  /** Takes the five-term erfc that LAMMPS has with `pair_modify table 0`, as single precision always does. */
  shortErfc?: boolean;
}

export interface PairCoefficients {
  readonly epsilon: number;
  readonly sigma: number;
  readonly cutoff?: number;
}

type Mixed = Required<PairCoefficients>;

function mix(a: Mixed, b: Mixed, rule: PairOptions["mixing"]): Mixed {
  const power = rule === "arithmetic" ? 1 : 6;
  const length = (p: number, q: number) =>
    rule === "geometric" ? Math.sqrt(p * q) : ((p ** power + q ** power) / 2) ** (1 / power);
  const sigma = length(a.sigma, b.sigma);
  const weight = rule === "sixthpower" && sigma > 0 ? (a.sigma * b.sigma) ** 3 / sigma ** 6 : 1;
  return { epsilon: weight * Math.sqrt(a.epsilon * b.epsilon), sigma, cutoff: length(a.cutoff, b.cutoff) };
}

/** Lennard-Jones and Coulomb forces between pairs of atoms. Energies and lengths are in the simulation's units. */
export class PairForces implements Part {
  readonly isConservative = true;
  readonly options: PairOptions;
  private readonly given = new Map<string, PairCoefficients>();
  private screening: Screening = UNSCREENED;
  private resolved?: ReturnType<PairForces["resolve"]>;

  /** Special pairs: a second kernel, which follows this one. */
  readonly companion: Part = {
    style: "special pairs",
    isConservative: true,
    js: ({ world }) =>
      listedKernel(world, this.current(world).terms, specialPairLaw(this.screening), SPECIAL_PAIR_WIDTH),
    native: (world) => ({ kind: "special pairs", settings: { ...this.current(world).terms, ...this.screening } }),
  };

  /** `byType` has the coefficients of each type with itself. */
  constructor(options: PairOptions, byType: Readonly<Record<number, PairCoefficients>> = {}) {
    checkKeys(options, "pair option", ["cutoff", "coulomb", "mixing", "shift", "tail", "shortErfc"]);
    if (options.cutoff !== undefined || !options.coulomb) checkNumber(options.cutoff, "the cutoff", { above: 0 });
    if (options.coulomb) {
      checkChoice(options.coulomb.kind, "the kind of Coulomb sum", ["long", "cut"]);
      checkNumber(options.coulomb.cutoff, "the Coulomb cutoff", { above: 0 });
    }
    this.options = { ...options, mixing: checkChoice(options.mixing ?? "geometric", "the mixing rule", MIXING_RULES) };
    for (const [type, coefficients] of Object.entries(byType)) this.set(Number(type), Number(type), coefficients);
  }

  get style(): string {
    const { cutoff, coulomb } = this.options;
    return [cutoff && "lj/cut", coulomb && `coul/${coulomb.kind}`].filter(Boolean).join("/");
  }

  set(i: number, j: number, coefficients: PairCoefficients): void {
    checkKeys(coefficients, "pair coefficient", ["epsilon", "sigma", "cutoff"]);
    checkNumber(coefficients.epsilon, "epsilon");
    checkNumber(coefficients.sigma, "sigma", { min: 0 });
    checkNumber(coefficients.cutoff ?? 0, "the cutoff", { min: 0 });
    this.given.set(`${Math.min(i, j)} ${Math.max(i, j)}`, coefficients);
  }

  /** Takes over the coefficients and the options of another, but not its cutoffs. */
  inherit(other: PairForces): void {
    const { mixing, shift, tail, shortErfc } = other.options;
    Object.assign(this.options, { mixing, shift, tail, shortErfc });
    for (const [pair, { epsilon, sigma }] of other.given) this.given.set(pair, { epsilon, sigma });
  }

  /** As given, or mixed. */
  coefficientsOf(i: number, j: number): Mixed {
    const { cutoff, mixing } = this.options;
    if (cutoff === undefined) return { epsilon: 0, sigma: 0, cutoff: 0 };
    const given = this.given.get(`${Math.min(i, j)} ${Math.max(i, j)}`);
    if (given) return { ...given, cutoff: given.cutoff ?? cutoff };
    if (i === j) throw new InputError(`atom type ${i} has no pair coefficients; add a pair_coeff ${i} ${i}`);
    const mixed = mix(this.coefficientsOf(i, i), this.coefficientsOf(j, j), mixing);
    if (Number.isNaN(mixed.epsilon))
      throw new InputError(`types ${i} and ${j} cannot be mixed, as one epsilon is negative`);
    return mixed;
  }

  prepare({ world, kspace, isSinglePrecision }: Simulation): void {
    const { coulomb, shift, tail, shortErfc } = this.options;
    if (coulomb && !world.atoms.has("charge"))
      throw new InputError(`${this.style} needs charges; use the atom style charge or full`);
    if (coulomb?.kind === "long" && !kspace) throw new InputError(`${this.style} needs a kspace_style`);
    if (shift && tail) throw new InputError("the pair energy cannot be both shifted and corrected for its tail");
    if (tail && world.dimension === 2) throw new InputError("the tail correction is for three dimensions");
    const erfc = shortErfc || isSinglePrecision ? SHORT_ERFC : EXACT_ERFC;
    this.screening = kspace ? { ...erfc, alpha: kspace.settings.alpha } : UNSCREENED;
    let longest = coulomb?.cutoff ?? 0;
    this.forEachPair(world, ({ cutoff }) => {
      longest = Math.max(longest, cutoff);
    });
    checkReach(world, longest + world.neighbor.skin);
  }

  /** What the tail correction adds to the energy, and to each diagonal element of the virial. */
  tailOf(world: World): { energy: number; virial: number } {
    const tail = { energy: 0, virial: 0 };
    if (!this.options.tail) return tail;
    const counts = new Float64Array(world.typeCount + 1);
    for (const type of world.atoms.type) counts[type]++;
    this.forEachPair(world, ({ epsilon, sigma, cutoff }, i, j) => {
      if (cutoff === 0) return;
      const [s3, weight] = [
        (sigma / cutoff) ** 3,
        (8 * Math.PI * counts[i] * counts[j] * epsilon * sigma ** 3) / (3 * world.volume),
      ];
      tail.energy += weight * (s3 ** 3 / 3 - s3);
      tail.virial += 2 * weight * ((2 * s3 ** 3) / 3 - s3);
    });
    return tail;
  }

  js({ world }: KernelInput) {
    return new PairKernel(world, this.current(world).settings);
  }

  async gpu({ world }: KernelInput) {
    return (await import("./gpu-pair.js")).gpuPairKernel(world, this.current(world).settings);
  }

  /** The driver calls this first whenever it makes kernels, on any back end. */
  native(world: World) {
    this.resolved = this.resolve(world);
    const { settings } = this.resolved;
    return {
      kind: "pairs",
      settings: { ...settings, smoothPart: fitSmoothPart(settings.alpha, settings.coulombCutoff) },
    };
  }

  private current(world: World) {
    return this.resolved ?? this.resolve(world);
  }

  private forEachPair({ typeCount }: World, visit: (coefficients: Mixed, i: number, j: number) => void): void {
    for (let i = 1; i <= typeCount; i++) for (let j = 1; j <= typeCount; j++) visit(this.coefficientsOf(i, j), i, j);
  }

  private resolve(world: World) {
    const { coulomb, shift } = this.options;
    const coefficients = new Float64Array(4 * world.typeCount ** 2);
    this.forEachPair(world, ({ epsilon, sigma, cutoff }, i, j) => {
      const [c12, c6] = [4 * epsilon * sigma ** 12, 4 * epsilon * sigma ** 6];
      const offset = shift && cutoff > 0 ? lennardJones(cutoff, c12, c6)[0] : 0;
      coefficients.set([c12, c6, offset, cutoff], 4 * ((i - 1) * world.typeCount + j - 1));
    });
    const laws = {
      ...this.screening,
      coefficients,
      coulombCutoff: coulomb?.cutoff ?? 0,
      coulombConstant: coulomb ? world.units.coulomb : 0,
    };
    const { terms, ...specials } = findSpecialPairs(world, laws);
    return { settings: { ...laws, ...specials }, terms };
  }
}
