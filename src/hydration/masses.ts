// A free energy does not depend on the masses, so they may be chosen to slow the fastest motions.
import { LAMMPS } from "../core/constants.js";
import { linksOf } from "../dynamics/molecular/model.js";
import type { Component } from "./species.js";

/** Real masses allow this step, with bonds to hydrogen held. */
const PLAIN_STEP_FS = 2;
const HYDROGEN_U = 4;
/** An atom pays for its hydrogens down to this, so that a water keeps its mass and diffuses almost as fast. */
const LEAST_DONOR_U = 10;

/** Heavy hydrogens, and atoms heavy enough that no bond alone swings by more than a radian in a step. */
export function withMassesFor(timestepFs: number, component: Component): Component {
  if (timestepFs <= PLAIN_STEP_FS) return component;
  const { type, model } = component;
  const masses = type.atoms.map(({ massU }) => massU);
  for (const { atoms } of linksOf(model)) {
    const [hydrogen, donor] = model.elements[atoms[0]] === "H" ? atoms : atoms.toReversed();
    if (model.elements[hydrogen] !== "H" || masses[hydrogen] >= HYDROGEN_U) continue;
    masses[donor] = Math.max(Math.min(masses[donor], LEAST_DONOR_U), masses[donor] - (HYDROGEN_U - masses[hydrogen]));
    masses[hydrogen] = HYDROGEN_U;
  }
  // With E = K(r − r₀)² between two masses m, ω² = 4K/m.
  const step2 = (timestepFs / LAMMPS.realTimeUnitFs) ** 2;
  for (const { atoms, stiffness = 0 } of linksOf(model))
    for (const atom of atoms) masses[atom] = Math.max(masses[atom], 4 * stiffness * step2);
  return { ...component, type: { ...type, atoms: type.atoms.map((atom, k) => ({ ...atom, massU: masses[k] })) } };
}
