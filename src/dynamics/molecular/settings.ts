// The part of an .mdp file that says what the forces are.
import { type Cell, cellEdges, cellHeights } from "../../core/cell.js";
import { InputError, type SourceLocation } from "../../core/errors.js";
import { checkChoice, checkNumber } from "../../core/options.js";
import { norm, type Vector3 } from "../../core/vector.js";
import { fastFftSize } from "../../electrostatics/fft.js";
import { screeningFor } from "../../electrostatics/tuning.js";
import type { KspaceOptions } from "../forces/kspace.js";
import type { PairOptions } from "../forces/law-forces.js";

const MODIFIERS = ["potential-shift", "none", "potential-switch", "force-switch"] as const;
const CONSTRAINTS = ["none", "h-bonds", "all-bonds"] as const;

/** The defaults are GROMACS's. */
export interface GromacsSettings {
  /** `rvdw` and `rcoulomb`; 10. */
  readonly cutoffA?: number;
  /** `vdw-modifier`; `potential-shift`. */
  readonly vdwModifier?: (typeof MODIFIERS)[number];
  /** `rvdw-switch`; nine tenths of the cut-off. */
  readonly switchA?: number;
  /** `DispCorr = EnerPres`; off. */
  readonly dispersionCorrection?: boolean;
  /** The bonds to turn into constraints; `none`. The topology's own `constraints` and `settles` always hold. */
  readonly constraints?: (typeof CONSTRAINTS)[number];
  /** `ewald-rtol`; 1e-5. */
  readonly ewaldTolerance?: number;
  /** `fourier-nx`, `-ny` and `-nz`; by default for a spacing of 0.12 times the cut-off. */
  readonly meshSize?: Vector3;
  /** `pme-order`; 4. */
  readonly pmeOrder?: number;
  /** Leaves out the box. Charges then meet by Coulomb's law at any distance. */
  readonly vacuum?: boolean;
}

export const SETTING_KEYS = [
  "cutoffA",
  "vdwModifier",
  "switchA",
  "dispersionCorrection",
  "constraints",
  "ewaldTolerance",
  "meshSize",
  "pmeOrder",
  "vacuum",
] as const;

const UNLIMITED_A = 1e6;
/** A mesh whose estimated error is ten times this earns a warning. GROMACS's default has about twice this. */
const USUAL_MESH_ERROR = 1e-4;

export function meshFor(cell: Cell, spacingA: number): Vector3 {
  const [a, b, c] = cellEdges(cell).map((edge) => fastFftSize(Math.max(8, norm(edge) / spacingA - 1e-3)));
  return [a, b, c];
}

function checkBoxHolds(cell: Cell, cutoffA: number, at?: SourceLocation): void {
  const width = Math.min(...cellHeights(cell));
  if (width >= 2 * cutoffA) return;
  const cause = `the box is too small for the cut-off: it is ${width.toFixed(2)} Å wide, and ${cutoffA} Å needs ${2 * cutoffA}`;
  throw new InputError(cause, at);
}

/** `at` is the file that the box came from. */
export function resolveSettings(settings: GromacsSettings, cell: Cell | undefined, at?: SourceLocation) {
  const cutoff = checkNumber(settings.cutoffA ?? 10, "the cut-off", { above: 0 });
  const modifier = checkChoice(settings.vdwModifier ?? MODIFIERS[0], "the Lennard-Jones modifier", MODIFIERS);
  const constraints = checkChoice(settings.constraints ?? "none", "the constraints", CONSTRAINTS);
  const kind = modifier === "force-switch" ? "force" : "potential";
  const pair: PairOptions = {
    cutoff,
    shift: modifier === "potential-shift",
    switching: modifier.endsWith("switch") ? { kind, from: settings.switchA ?? 0.9 * cutoff } : undefined,
  };
  if (settings.vacuum)
    return { constraints, pair: { ...pair, coulomb: { kind: "cut", cutoff: UNLIMITED_A } } as PairOptions };
  if (!cell) throw new InputError("the structure has no periodic box; give it one, or ask for a vacuum", at);
  checkBoxHolds(cell, cutoff, at);
  const tolerance = checkNumber(settings.ewaldTolerance ?? 1e-5, "the Ewald tolerance", { above: 0, max: 0.1 });
  const kspace: KspaceOptions = {
    method: "pme",
    accuracy: USUAL_MESH_ERROR,
    alpha: screeningFor(tolerance, cutoff),
    size: settings.meshSize ?? meshFor(cell, 0.12 * cutoff),
    order: settings.pmeOrder ?? 4,
  };
  const tail = settings.dispersionCorrection ? "dispersion" : false;
  return { constraints, kspace, cell, pair: { ...pair, tail, coulomb: { kind: "long", cutoff } } as PairOptions };
}

export type ResolvedSettings = ReturnType<typeof resolveSettings>;
