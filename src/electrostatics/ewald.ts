import { type Cell, cellVolume, reciprocalVectors } from "../core/cell.js";
import { dot, type Vector3 } from "../core/vector.js";
import {
  addPotential,
  type ReciprocalSettings,
  type ReciprocalSum,
  screenedCoulomb,
  virialFactors,
  waveVector,
} from "./waves.js";

/** One of each pair ±k. The margin on the limit keeps whole shells, as LAMMPS does. */
function* halfOfWaves(cell: Cell, { size: [nx, ny, nz], maxWaveNumber }: ReciprocalSettings): Generator<Vector3> {
  const limit = maxWaveNumber || 2 * Math.PI * Math.max(nx / cell.lx, ny / cell.ly, nz / cell.lz);
  const reciprocal = reciprocalVectors(cell);
  for (let mx = 0; mx <= nx; mx++) {
    for (let my = mx === 0 ? 0 : -ny; my <= ny; my++) {
      for (let mz = mx === 0 && my === 0 ? 1 : -nz; mz <= nz; mz++) {
        const k = waveVector(reciprocal, [mx, my, mz]);
        if (dot(k, k) <= 1.00001 * limit * limit) yield k;
      }
    }
  }
}

/** The direct sum over k ≠ 0. */
export function ewaldWaves(settings: ReciprocalSettings): ReciprocalSum {
  return (cell, positions, charges, outputs = {}) => {
    const { forces, atomVirials } = outputs;
    const [cos, sin] = [new Float64Array(charges.length), new Float64Array(charges.length)];
    const virial = [0, 0, 0, 0, 0, 0];
    let energy = 0;
    for (const k of halfOfWaves(cell, settings)) {
      let [re, im] = [0, 0];
      for (let i = 0; i < charges.length; i++) {
        const phase = k[0] * positions[3 * i] + k[1] * positions[3 * i + 1] + k[2] * positions[3 * i + 2];
        cos[i] = Math.cos(phase);
        sin[i] = Math.sin(phase);
        re += charges[i] * cos[i];
        im += charges[i] * sin[i];
      }
      const weight = (2 * settings.coulombConstant * screenedCoulomb(dot(k, k), settings.alpha)) / cellVolume(cell);
      const factors = virialFactors(k, settings.alpha);
      const modeEnergy = (weight * (re * re + im * im)) / 2;
      energy += modeEnergy;
      for (let part = 0; part < 6; part++) virial[part] += modeEnergy * factors[part];
      for (let i = 0; i < charges.length; i++) {
        const potential = weight * (cos[i] * re + sin[i] * im);
        const push = charges[i] * weight * (sin[i] * re - cos[i] * im);
        addPotential(outputs, i, charges[i], potential);
        if (forces) for (let axis = 0; axis < 3; axis++) forces[3 * i + axis] += push * k[axis];
        if (atomVirials)
          for (let p = 0; p < 6; p++) atomVirials[6 * i + p] += (charges[i] * potential * factors[p]) / 2;
      }
    }
    return { energy, virial };
  };
}
