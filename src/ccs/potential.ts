// The potential of a gas molecule near the ion, in double precision and over every atom. See docs/ccs-method.md.
import { addScaled, cross, scale, subtract, type Vector3 } from "../core/vector.js";
import { ATOM, type IonField } from "./kernel.js";

export interface Force {
  readonly energy: number;
  /** The potential whose gradient the force is. For three axes it is the free energy of orientation. */
  readonly freeEnergy: number;
  readonly force: Vector3;
  readonly torque: Vector3;
  /** Distance from the gas centre to the nearest atom's wall. */
  readonly gap: number;
  readonly isInCore: boolean;
}

interface SiteForce {
  readonly energy: number;
  readonly force: Vector3;
}

/** One site of the gas: van der Waals by the pair term in column `term`, plus Coulomb with `charge`. */
function siteForce({ atoms, law }: IonField, site: Vector3, term: number, charge: number): SiteForce {
  const isExponential = law === "exp-6";
  let energy = 0;
  let fx = 0;
  let fy = 0;
  let fz = 0;
  for (let row = 0; row < atoms.length; row += ATOM.width) {
    const dx = site[0] - atoms[row + ATOM.x];
    const dy = site[1] - atoms[row + ATOM.y];
    const dz = site[2] - atoms[row + ATOM.z];
    const inverse2 = 1 / (dx * dx + dy * dy + dz * dz);
    const inverse = Math.sqrt(inverse2);
    const inverse6 = inverse2 * inverse2 * inverse2;
    // −d·(d ln repulsion/dd)
    const steepness = isExponential ? (Math.LN2 * atoms[row + term + 2]) / inverse : 12;
    const repulsion = isExponential
      ? Math.exp(Math.LN2 * atoms[row + term] - steepness)
      : atoms[row + term] * inverse6 * inverse6;
    const dispersion = atoms[row + term + 1] * inverse6;
    const coulomb = charge * atoms[row + ATOM.charge] * inverse;
    const forceOverDistance = (steepness * repulsion - 6 * dispersion + coulomb) * inverse2;
    energy += repulsion - dispersion + coulomb;
    fx += forceOverDistance * dx;
    fy += forceOverDistance * dy;
    fz += forceOverDistance * dz;
  }
  return { energy, force: [fx, fy, fz] };
}

/** What acts on the centre whatever the orientation: the induced dipole, the central charge and the cores. */
function centreForce({ atoms, induction, endCharge, coreStiffness }: IonField, position: Vector3): Force {
  let gap = Infinity;
  let core: SiteForce = { energy: 0, force: [0, 0, 0] };
  // Σ q/d, the field Σ q d/d³, and the tensor Σ q d⊗d/d⁵.
  let potential = 0;
  let [ex, ey, ez, xx, yy, zz, yz, zx, xy] = [0, 0, 0, 0, 0, 0, 0, 0, 0];
  for (let row = 0; row < atoms.length; row += ATOM.width) {
    const dx = position[0] - atoms[row + ATOM.x];
    const dy = position[1] - atoms[row + ATOM.y];
    const dz = position[2] - atoms[row + ATOM.z];
    const distance = Math.sqrt(dx * dx + dy * dy + dz * dz);
    const inverse = 1 / distance;
    const overD = atoms[row + ATOM.charge] * inverse;
    const overD3 = overD * inverse * inverse;
    const overD5 = overD3 * inverse * inverse;
    gap = Math.min(gap, distance - atoms[row + ATOM.wall]);
    potential += overD;
    ex += overD3 * dx;
    ey += overD3 * dy;
    ez += overD3 * dz;
    xx += overD5 * dx * dx;
    yy += overD5 * dy * dy;
    zz += overD5 * dz * dz;
    yz += overD5 * dy * dz;
    zx += overD5 * dz * dx;
    xy += overD5 * dx * dy;
    if (distance < atoms[row + ATOM.core]) {
      const depth = (atoms[row + ATOM.core] * inverse) ** 2 - 1;
      const push = 6 * coreStiffness * depth ** 2 * (depth + 1) * inverse ** 2;
      core = { energy: core.energy + coreStiffness * depth ** 3, force: addScaled(core.force, [dx, dy, dz], push) };
    }
  }
  // V = −induction·|E|², and ∇E = trace·1 − 3·tensor.
  const tensorTimesField: Vector3 = [
    xx * ex + xy * ey + zx * ez,
    xy * ex + yy * ey + yz * ez,
    zx * ex + yz * ey + zz * ez,
  ];
  const alongField = addScaled(core.force, [ex, ey, ez], 2 * induction * (xx + yy + zz) - 2 * endCharge);
  const energy = core.energy - induction * (ex * ex + ey * ey + ez * ez) - 2 * endCharge * potential;
  const force = addScaled(alongField, tensorTimesField, -6 * induction);
  return { energy, freeEnergy: energy, force, torque: [0, 0, 0], gap, isInCore: core.energy > 0 };
}

function endsForce(field: IonField, position: Vector3, axis: Vector3): SiteForce & { torque: Vector3 } {
  const plus = siteForce(field, addScaled(position, axis, field.halfLength), ATOM.end, field.endCharge);
  const minus = siteForce(field, addScaled(position, axis, -field.halfLength), ATOM.end, field.endCharge);
  return {
    energy: plus.energy + minus.energy,
    force: addScaled(plus.force, minus.force, 1),
    torque: cross(scale(axis, field.halfLength), subtract(plus.force, minus.force)),
  };
}

/** The Boltzmann average over the three axes. */
function averagedEnds(
  field: IonField,
  position: Vector3,
  axes: readonly Vector3[],
): SiteForce & { freeEnergy: number } {
  const kT = field.orientationEnergy;
  const ends = axes.map((axis) => endsForce(field, position, axis));
  const lowest = Math.min(ends[0].energy, ends[1].energy, ends[2].energy);
  let partition = 0;
  let energy = 0;
  let force: Vector3 = [0, 0, 0];
  for (const end of ends) {
    const weight = Math.exp((lowest - end.energy) / kT);
    partition += weight;
    energy += weight * end.energy;
    force = addScaled(force, end.force, weight);
  }
  return {
    energy: energy / partition,
    freeEnergy: lowest - kT * Math.log(partition / 3),
    force: scale(force, 1 / partition),
  };
}

function withSites(base: Force, sites: SiteForce & Partial<Force>): Force {
  return {
    energy: base.energy + sites.energy,
    freeEnergy: base.freeEnergy + (sites.freeEnergy ?? sites.energy),
    force: addScaled(base.force, sites.force, 1),
    torque: sites.torque ?? base.torque,
    gap: base.gap,
    isInCore: base.isInCore,
  };
}

/** `axes` are the three axes of the average, or a rotor's axis first. */
export function forceAt(field: IonField, position: Vector3, axes: readonly Vector3[]): Force {
  const centre = centreForce(field, position);
  if (field.shape === "three-axis") return withSites(centre, averagedEnds(field, position, axes));
  const atom = withSites(centre, siteForce(field, position, ATOM.centre, 0));
  return field.shape === "atom" ? atom : withSites(atom, endsForce(field, position, axes[0]));
}
