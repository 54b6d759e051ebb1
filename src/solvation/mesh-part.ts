import { type Cell, minimumImage } from "../core/cell.js";
import { sum } from "../core/statistics.js";
import { norm, subtract, type Vector3, vectorAt } from "../core/vector.js";
import { erf } from "../electrostatics/erfc.js";
import { influenceFunction } from "../electrostatics/influence.js";
import { ChargeSpectrum } from "../electrostatics/mesh.js";
import { backgroundPotential, type ReciprocalSettings, selfPotential } from "../electrostatics/reciprocal.js";
import { Stencils } from "../electrostatics/stencils.js";
import type { PairModel } from "./kernel.js";

function rolled(mesh: Float64Array, [nx, ny, nz]: Vector3, [a, b, c]: Vector3): Float64Array {
  const result = new Float64Array(mesh.length);
  for (let x = 0, from = 0; x < nx; x++) {
    for (let y = 0; y < ny; y++) {
      const row = (((x + a) % nx) * ny + ((y + b) % ny)) * nz;
      for (let z = 0; z < nz; z++) result[row + ((z + c) % nz)] = mesh[from++];
    }
  }
  return result;
}

/** Σ q q′ erf(κr)/r over the solute's own pairs. */
function withinSolute(charges: Float64Array, pose: Float64Array, cell: Cell | undefined, alpha: number): number {
  let energy = 0;
  for (let a = 0; a < charges.length; a++) {
    for (let b = 0; b < a; b++) {
      const apart = subtract(vectorAt(pose, a), vectorAt(pose, b));
      const r = norm(cell ? minimumImage(cell, apart) : apart) || 1e-10;
      energy += (charges[a] * charges[b] * erf(alpha * r)) / r;
    }
  }
  return energy;
}

/** The reciprocal part in one frame: for a pose, its self energy and its energy with each molecule. */
export function meshPart(model: PairModel, settings: ReciprocalSettings, cell: Cell, framePositions: Float32Array) {
  const { soluteCharges, siteAtoms, siteCharges, siteMolecules } = model;
  const influence = influenceFunction(settings, cell).values;
  const sites = new Stencils(
    settings,
    cell,
    Float64Array.from([...siteAtoms].flatMap((atom) => vectorAt(framePositions, atom))),
  );
  const background = backgroundPotential(settings, cell, sum(soluteCharges));
  const ownClouds = sum(soluteCharges.map((charge) => charge * (selfPotential(settings) * charge + background))) / 2;
  return (pose: Float64Array) => {
    const spectrum = new ChargeSpectrum(settings, cell, pose, soluteCharges);
    const potential = spectrum.convolve(influence);
    return {
      selfEnergy:
        spectrum.energy(influence) +
        ownClouds -
        withinSolute(soluteCharges, pose, model.isWhole ? undefined : cell, settings.alpha),
      /** Of the pose moved by whole mesh steps, which moves its potential with it. */
      addEnergies(shift: Vector3, energies: Float64Array) {
        const moved = rolled(potential, settings.size, shift);
        for (let site = 0; site < siteAtoms.length; site++) {
          energies[siteMolecules[site]] += siteCharges[site] * (sites.read(moved, site) + background);
        }
      },
    };
  };
}
