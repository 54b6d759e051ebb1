// Langevin dynamics of a batch of conformers, on any back end. The splitting is BAOAB, whose positions are
// distributed exactly in a harmonic well at any stable step.

import { addon } from "../../backend/addon.js";
import { breather } from "../../backend/breathe.js";
import type { ComputeOptions } from "../../backend/choose.js";
import { awaitTask, type NativeTask } from "../../backend/native-task.js";
import { BOLTZMANN_KCAL_PER_MOL_K } from "../../core/constants.js";
import { type RandomStream, randomStream } from "../../core/random.js";
import { type Mmff94Terms, mmff94Energy } from "../mmff94-energy.js";
import { forceFieldBackend, packConformers } from "./minimizer.js";
import { conformersOnWasm } from "./on-wasm.js";

interface Bath {
  /** kT, in kcal/mol. */
  readonly thermalEnergy: number;
  /** The share of its velocity that an atom keeps in a step. */
  readonly velocityMemory: number;
  /** For each atom, the square of the time step over its mass, in Å² mol/kcal. */
  readonly compliances: Float32Array;
  readonly steps: number;
}

interface ThermalKernels {
  shakeConformers(
    job: Bath & {
      terms: Mmff94Terms;
      starts: Float64Array;
      seeds: Uint32Array;
      instructionSet: string;
      threads: number;
    },
  ): NativeTask<Float64Array>;
}

/** In kcal/mol/Å²; about twice that of a C–H bond, which leaves room for a strong hydrogen bond. */
const LEAST_STIFFNESS = 1500;
const VELOCITY_MEMORY = 0.99;

/**
 * The distribution of shapes does not depend on the masses. So each atom is as heavy as its bonds are stiff, and no
 * vibration limits the step more than another. For carbon, a step is about 3 fs.
 */
function compliancesOf({ atomCount, bonds }: Mmff94Terms): Float32Array {
  const stiffness = new Float32Array(atomCount);
  for (let at = 0; at < bonds.length; at += 4) {
    for (const atom of bonds.subarray(at, at + 2)) stiffness[atom] += bonds[at + 2];
  }
  return stiffness.map((own) => 0.9 / Math.max(own, LEAST_STIFFNESS));
}

/** Changes `xyz` in place, and yields after each step. */
function* shake(terms: Mmff94Terms, xyz: Float64Array, bath: Bath, random: RandomStream): Generator<number> {
  const compliance = (i: number) => bath.compliances[Math.floor(i / 3)];
  // Uniform kicks of the right variance add up to a Gaussian.
  const kick = (i: number) => Math.sqrt(12 * bath.thermalEnergy * compliance(i)) * (random.uniform() - 0.5);
  const renewal = Math.sqrt(1 - bath.velocityMemory ** 2);
  const move = xyz.map((_, i) => kick(i));
  const gradient = new Float64Array(xyz.length);
  for (let step = 0; step < bath.steps; step++) {
    mmff94Energy(terms, xyz, gradient);
    for (let i = 0; i < xyz.length; i++) {
      const pushed = move[i] - compliance(i) * gradient[i];
      move[i] = bath.velocityMemory * pushed + renewal * kick(i);
      xyz[i] += (pushed + move[i]) / 2;
    }
    yield step;
  }
}

/** Where each start is after `steps` in a heat bath. A rare run blows up, so the caller must check them. */
export async function shakeConformers(
  terms: Mmff94Terms,
  starts: readonly Float64Array[],
  { temperatureK, steps, random }: { temperatureK: number; steps: number; random: RandomStream },
  options: ComputeOptions,
): Promise<Float64Array[]> {
  const thermalEnergy = BOLTZMANN_KCAL_PER_MOL_K * temperatureK;
  const bath = { thermalEnergy, velocityMemory: VELOCITY_MEMORY, compliances: compliancesOf(terms), steps };
  const seeds = Uint32Array.from(starts, random.uint32);
  const [backend, { signal }] = [await forceFieldBackend(options), options];
  if (backend.kind !== "native" && backend.kind !== "wasm") {
    const breathe = breather({ signal });
    const ends = starts.map((start) => start.slice());
    for (const [index, xyz] of ends.entries()) {
      for (const step of shake(terms, xyz, bath, randomStream(seeds[index], "kicks"))) await breathe(step);
    }
    return ends;
  }
  const job = { ...bath, terms, starts: packConformers(starts), seeds, threads: backend.threads };
  const bathOf = (first: number, count: number) => [
    thermalEnergy,
    bath.velocityMemory,
    bath.compliances,
    seeds.subarray(first, first + count),
    steps,
  ];
  const ends = await (backend.kind === "wasm"
    ? conformersOnWasm("shakeConformers", job, bathOf, signal)
    : awaitTask(addon<ThermalKernels>().shakeConformers({ ...job, instructionSet: backend.instructionSet }), {
        signal,
      }));
  return starts.map(({ length }, index) => ends.slice(index * length, (index + 1) * length));
}
