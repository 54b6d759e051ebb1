// Smooth PME (Essmann et al., J. Chem. Phys. 103, 8577, 1995) and PPPM (Hockney and Eastwood, 1988).
import type { Cell } from "../core/cell.js";
import { complexMesh, fft3 } from "./fft.js";
import { type Influence, influenceFunction } from "./influence.js";
import { Stencils } from "./stencils.js";
import { addPotential, type ReciprocalSettings, type ReciprocalSum, virialFactors } from "./waves.js";

/** Charges on a mesh, transformed. */
export class ChargeSpectrum {
  readonly stencils: Stencils;
  private readonly spectrum;

  constructor(
    private readonly settings: ReciprocalSettings,
    cell: Cell,
    positions: Float64Array,
    charges: Float64Array,
  ) {
    const [nx, ny, nz] = settings.size;
    const mesh = complexMesh(nx * ny * nz);
    this.stencils = new Stencils(settings, cell, positions);
    this.stencils.spread(charges, mesh.re);
    this.spectrum = fft3(mesh, settings.size, -1);
  }

  /** ½ Σ factor·|S|² */
  energy(factors: Float64Array): number {
    const { re, im } = this.spectrum;
    let sum = 0;
    for (let mode = 0; mode < re.length; mode++) sum += factors[mode] * (re[mode] ** 2 + im[mode] ** 2);
    return sum / 2;
  }

  /** The inverse transform of factor·S. Its imaginary part is the real part for −i·factor·S. */
  convolve(factors: Float64Array, part: "re" | "im" = "re"): Float64Array {
    const product = complexMesh(factors.length);
    for (let mode = 0; mode < factors.length; mode++) {
      product.re[mode] = factors[mode] * this.spectrum.re[mode];
      product.im[mode] = factors[mode] * this.spectrum.im[mode];
    }
    return fft3(product, this.settings.size, 1)[part];
  }
}

function virialTables({ waves, values }: Influence, alpha: number): Float64Array[] {
  const tables = Array.from({ length: 6 }, () => new Float64Array(values.length));
  for (let mode = 1; mode < values.length; mode++) {
    const factors = virialFactors(waves[mode], alpha);
    for (let part = 0; part < 6; part++) tables[part][mode] = values[mode] * factors[part];
  }
  return tables;
}

/** The sum over k ≠ 0, on a mesh. */
export function meshWaves(settings: ReciprocalSettings): ReciprocalSum {
  let tables: { shape: string; influence: Influence; virials: Float64Array[] } | undefined;
  return (cell, positions, charges, outputs = {}) => {
    const shape = [cell.lx, cell.ly, cell.lz, cell.xy, cell.xz, cell.yz].join();
    if (tables?.shape !== shape) {
      const influence = influenceFunction(settings, cell);
      tables = { shape, influence, virials: virialTables(influence, settings.alpha) };
    }
    const { influence, virials } = tables;
    const { forces, atomVirials } = outputs;
    const spectrum = new ChargeSpectrum(settings, cell, positions, charges);
    const { stencils } = spectrum;
    const addFromMesh = (mesh: Float64Array, to: Float64Array, width: number, part: number, factor: number) => {
      for (let i = 0; i < charges.length; i++) to[width * i + part] += factor * charges[i] * stencils.read(mesh, i);
    };

    const potential = spectrum.convolve(influence.values);
    charges.forEach((charge, atom) => {
      addPotential(outputs, atom, charge, stencils.read(potential, atom));
      if (!forces || settings.method !== "pme") return;
      const gradient = stencils.gradient(potential, atom);
      for (let axis = 0; axis < 3; axis++) forces[3 * atom + axis] -= charge * gradient[axis];
    });
    for (let axis = 0; axis < 3 && forces && settings.method === "pppm"; axis++) {
      const factors = influence.values.map((value, mode) => value * influence.waves[mode][axis]);
      addFromMesh(spectrum.convolve(factors, "im"), forces, 3, axis, 1);
    }
    for (let part = 0; part < 6 && atomVirials; part++) {
      addFromMesh(spectrum.convolve(virials[part]), atomVirials, 6, part, 0.5);
    }
    return { energy: spectrum.energy(influence.values), virial: virials.map((table) => spectrum.energy(table)) };
  };
}
