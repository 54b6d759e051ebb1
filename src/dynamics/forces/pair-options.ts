import { InputError } from "../../core/errors.js";
import { checkChoice, checkKeys, checkNumber } from "../../core/options.js";
import type { Vector3 } from "../../core/vector.js";
import type { PairLaw } from "../../pair-laws/law.js";
import { MIXING_RULES, type MixingRule } from "../../pair-laws/mixing.js";
import { type SwitchForm, type Switching, switchingOf, UNSWITCHED } from "../../pair-laws/switching.js";
import type { FourSiteWater } from "./four-site.js";

const SWITCH_FORMS = {
  potential: "gromacs-potential",
  force: "gromacs-force",
  charmm: "charmm-potential",
  "charmm-force": "charmm-force",
  "lammps-charmm-force": "lammps-force",
} as const satisfies Record<string, SwitchForm>;

/** One of GROMACS's or CHARMM's switches. */
export interface SwitchOptions {
  /**
   * `potential` multiplies the energy by a quintic. `force` adds a cubic to the force, and so shifts all energies.
   * `charmm` multiplies the energy by a cubic in r². `charmm-force` is the force switch of CHARMM36, and
   * `lammps-charmm-force` has its energy with the force that LAMMPS takes, which is not quite the slope.
   */
  readonly kind: keyof typeof SWITCH_FORMS;
  /** The radius at which it begins. */
  readonly from: number;
}

/** The form of the pair forces. Lengths are in the simulation's units: Å for `real`. */
export interface PairOptions {
  /** The cutoff of Lennard-Jones, 4ε[(σ/r)¹² − (σ/r)⁶]. Without it there are only charges. */
  cutoff?: number;
  /** `long` is the real-space part of an Ewald sum, and needs `Simulation.setKspace`. */
  coulomb?: {
    readonly kind: "long" | "cut";
    readonly cutoff: number;
    /** For `cut` with a CHARMM switch: from here on, the energy and the force are each multiplied by that cubic. */
    readonly switchFrom?: number;
    /** For `cut` with a CHARMM switch: subtracts the force at the cutoff, so that the energy is q₁q₂(1 − r/cutoff)²/r. */
    readonly shiftsForce?: boolean;
  };
  /** In place of that of the units, for the long-range sum too. */
  coulombConstant?: number;
  /** Moves the charge of each water's oxygen to a fourth site, for the long-range sum too. */
  fourSite?: FourSiteWater;
  /** For pairs of types that are not given. `geometric` by default, but `arithmetic`, which averages σ, for CHARMM. */
  mixing?: MixingRule;
  /** Makes the Lennard-Jones energy zero at the cutoff. */
  shift?: boolean;
  /** Takes Lennard-Jones smoothly to zero at the cutoff, which all pairs of types must then share. */
  switching?: SwitchOptions;
  /**
   * Adds to the total energy and pressure what the cutoff takes from a uniform fluid. `dispersion` is GROMACS's
   * `EnerPres`: the r⁻⁶ term alone, with the mean C6 of the pairs that are not excluded.
   */
  tail?: boolean | "dispersion";
  /** Takes the five-term erfc that LAMMPS has with `pair_modify table 0`, as single precision always does. */
  shortErfc?: boolean;
  /** In place of the factors of `topology.special`, for one style of a hybrid. */
  special?: { readonly lj?: Vector3; readonly coulomb?: Vector3 };
}

export const isCharmm = ({ switching }: PairOptions) => switching?.kind.includes("charmm") ?? false;

export function switchingIn({ switching, cutoff = 0 }: PairOptions): Switching {
  return switching ? switchingOf(SWITCH_FORMS[switching.kind], switching.from, cutoff) : UNSWITCHED;
}

/** As the kernels take it; see `CoulombShape`. */
export function coulombShapeIn({ coulomb }: PairOptions): { coulombShape: number[] } | undefined {
  if (!coulomb) return undefined;
  const { cutoff, switchFrom, shiftsForce } = coulomb;
  if (shiftsForce) return { coulombShape: [cutoff ** 2, -2 / cutoff, 1 / cutoff ** 2, 0, 0] };
  if (switchFrom === undefined) return undefined;
  return { coulombShape: [cutoff ** 2, 0, 0, switchFrom ** 2, 1 / (cutoff ** 2 - switchFrom ** 2)] };
}

export function styleOf(law: PairLaw, options: PairOptions): string {
  const { cutoff, coulomb, switching, fourSite } = options;
  const own = !isCharmm(options) ? law.name : switching?.kind === "charmm" ? "lj/charmm" : "lj/charmmfsw";
  const form = coulomb?.shiftsForce ? "charmmfsh" : coulomb?.switchFrom === undefined ? coulomb?.kind : "charmm";
  return [cutoff && own, coulomb && `${fourSite ? "tip4p" : "coul"}/${form}`].filter(Boolean).join("/");
}

/** With the defaults filled in. */
export function checkPairOptions(law: PairLaw, options: PairOptions): PairOptions {
  checkKeys(options, "pair option", [
    ...[
      "cutoff",
      "coulomb",
      "coulombConstant",
      "fourSite",
      "mixing",
      "shift",
      "switching",
      "tail",
      "shortErfc",
      "special",
    ],
  ]);
  const { cutoff, coulomb, switching, fourSite } = options;
  if (cutoff !== undefined || !coulomb) checkNumber(cutoff, "the cutoff", { above: 0 });
  checkNumber(options.coulombConstant ?? 1, "the Coulomb constant", { above: 0 });
  for (const factor of Object.values(options.special ?? {}).flat())
    checkNumber(factor, "a special factor", { min: 0, max: 1 });
  if (switching) {
    if (!Object.hasOwn(SWITCH_FORMS, switching.kind))
      throw new InputError(`a switch is of potential or force, or is ${Object.keys(SWITCH_FORMS).slice(2).join(", ")}`);
    checkNumber(switching.from, "the start of the switch", { min: 0, max: 0.9999 * (cutoff ?? 0) });
    if (switching.kind.endsWith("charmm-force")) checkNumber(switching.from, "the start of the switch", { above: 0 });
  }
  if (coulomb) {
    const { kind, switchFrom, shiftsForce } = coulomb;
    checkChoice(kind, "the kind of Coulomb sum", ["long", "cut"]);
    checkNumber(coulomb.cutoff, "the Coulomb cutoff", { above: 0 });
    checkNumber(switchFrom ?? 0, "the start of the Coulomb switch", { min: 0, max: 0.9999 * coulomb.cutoff });
    if (!law.takesCharges) throw new InputError(`${law.name} takes no charges; overlay it with a Coulomb style`);
    const shapes = Number(switchFrom !== undefined) + Number(shiftsForce ?? false);
    if (shapes > Number(kind === "cut" && isCharmm(options) && !fourSite))
      throw new InputError("Coulomb forces are either switched or shifted, and only if cut and with a CHARMM switch");
  }
  if (fourSite && (!coulomb || fourSite.oxygenType === fourSite.hydrogenType))
    throw new InputError("four-site water needs Coulomb forces, and two types for its oxygen and its hydrogens");
  const mixing = options.mixing ?? (isCharmm(options) ? "arithmetic" : "geometric");
  return { ...options, mixing: checkChoice(mixing, "the mixing rule", MIXING_RULES) };
}
