// The ways to take Lennard-Jones smoothly to zero between a radius r₁ and the cutoff r₂.
//
// gromacs-potential  multiplies the energy by 1 − 10t³ + 15t⁴ − 6t⁵, with t = (r − r₁)/(r₂ − r₁).
// charmm-potential   multiplies it by 1 − 3t² + 2t³, with t = (r² − r₁²)/(r₂² − r₁²).
// gromacs-force      adds a(r − r₁)³ + b(r − r₁)⁴ to each power r⁻ᵖ, so that the force and its slope vanish at r₂.
// charmm-force       adds a(u − u₁)² to each power, with u = r^(−p/2), so that the force vanishes at r₂. That is the form of
//                    Steinbach and Brooks.
// lammps-force       has that energy, but for its force the plain one times the factor of charmm-potential.
//
// A force switch leaves some energy at the cutoff, which the caller subtracts at every distance.

/** In the order of `SwitchForm` in native/pair_laws/switching.hpp. */
const SWITCH_FORMS = [
  "none",
  "gromacs-potential",
  "gromacs-force",
  "charmm-potential",
  "charmm-force",
  "lammps-force",
] as const;
export type SwitchForm = (typeof SWITCH_FORMS)[number];

/** As the kernels take it. */
export interface Switching {
  /** The index of its form. */
  readonly switchForm: number;
  /** r₁; 1/(r₂ − r₁); and then a and b of each power, or a and u₁ of each power, or 1/(r₂² − r₁²). */
  readonly switchTerms: readonly number[];
}

export const UNSWITCHED: Switching = { switchForm: 0, switchTerms: [0, 0, 0, 0, 0, 0] };

export const formOf = ({ switchForm }: Switching): SwitchForm => SWITCH_FORMS[switchForm];
export const shiftsEnergy = (switching: Switching) => formOf(switching).endsWith("force");

export function switchingOf(form: SwitchForm, from: number, cutoff: number): Switching {
  const [switchForm, width] = [SWITCH_FORMS.indexOf(form), cutoff - from];
  if (width === 0) return { switchForm, switchTerms: [from, 0, 0, 0, 0, 0] };
  const added = (p: number) => {
    if (form === "charmm-potential") return [p === 12 ? 1 / (cutoff ** 2 - from ** 2) : 0, 0];
    if (form === "charmm-force" || form === "lammps-force")
      return [1 / ((cutoff / from) ** (p / 2) - 1), from ** (-p / 2)];
    return [
      (p * ((p + 4) * cutoff - (p + 1) * from)) / (3 * cutoff ** (p + 2) * width ** 2),
      (-p * ((p + 3) * cutoff - (p + 1) * from)) / (4 * cutoff ** (p + 2) * width ** 3),
    ];
  };
  return { switchForm, switchTerms: [from, 1 / width, ...added(12), ...added(6)] };
}

/** E and dE/dr, from those of c12/r¹² − c6/r⁶. */
export function applySwitch(
  switching: Switching,
  r: number,
  c12: number,
  c6: number,
  energy: number,
  slope: number,
): [number, number] {
  const terms = switching.switchTerms;
  const past = r - terms[0];
  if (past <= 0) return [energy, slope];
  switch (formOf(switching)) {
    case "gromacs-potential": {
      const t = past * terms[1];
      const factor = 1 - t ** 3 * (10 - 15 * t + 6 * t * t);
      return [energy * factor, slope * factor - energy * 30 * (t * (1 - t)) ** 2 * terms[1]];
    }
    case "gromacs-force": {
      const [cubic, quartic] = [c12 * terms[2] - c6 * terms[4], c12 * terms[3] - c6 * terms[5]];
      return [energy + past ** 3 * (cubic + quartic * past), slope + past ** 2 * (3 * cubic + 4 * quartic * past)];
    }
    case "charmm-potential": {
      const t = past * (r + terms[0]) * terms[2];
      const factor = 1 - t * t * (3 - 2 * t);
      return [energy * factor, slope * factor - energy * 12 * t * (1 - t) * r * terms[2]];
    }
    case "lammps-force":
    case "charmm-force": {
      const inverse3 = 1 / (r * r * r);
      const [high, low] = [inverse3 * inverse3 - terms[3], inverse3 - terms[5]];
      const [repulsion, dispersion] = [c12 * terms[2] * high, c6 * terms[4] * low];
      const switched = energy + repulsion * high - dispersion * low;
      if (formOf(switching) === "charmm-force")
        return [switched, slope - ((12 * repulsion * inverse3 - 6 * dispersion) * inverse3) / r];
      const t = (past * (r + terms[0]) * terms[1] ** 2) / (1 + 2 * terms[0] * terms[1]);
      return [switched, slope * (1 - t * t * (3 - 2 * t))];
    }
    default:
      return [energy, slope];
  }
}
