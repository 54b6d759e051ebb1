import { trajectoryKernel } from "../../kernels/trajectory.js";
import { breather } from "../backend/breathe.js";
import { createGpuKernel, type GpuMode } from "../backend/gpu.js";
import { drawShots } from "./aim.js";
import { ATOM, FIELD_VALUE, type IonField, OUTCOME, type ScatteringKernel, SHOT } from "./kernel.js";

/** What the kernel's `task` argument asks for. */
const TASK = { fly: 0, energies: 1, force: 2 } as const;

/** A call is kept short, because drivers end kernels that run for seconds and because it cannot be interrupted. */
function shotsPerCall(mode: GpuMode, atomCount: number): number {
  const atomShots = mode === "webgpu" ? 1e6 : 2e4;
  return 2 ** Math.max(2, Math.min(Math.floor(Math.log2(atomShots / atomCount)), mode === "webgpu" ? 12 : 7));
}

export function gpuKernel(field: IonField, mode: GpuMode): ScatteringKernel {
  const atoms = Float32Array.from(field.atoms);
  const atomCount = atoms.length / ATOM.width;
  const width = shotsPerCall(mode, atomCount);
  const kernel = createGpuKernel<Float32Array[]>(mode, trajectoryKernel, {
    output: [width],
    loopMaxIterations: 2 ** 24,
    constants: {
      atomCount,
      isExp6: Number(field.law === "exp-6"),
      axisCount: { atom: 0, rotor: 1, "three-axis": 3 }[field.shape],
    },
  });
  const gas = Float32Array.of(
    field.halfLength,
    field.endCharge,
    field.induction,
    field.orientationEnergy,
    field.coreStiffness,
    field.inertia,
  );

  /** Calls `take(shot, values)` for each shot. A short last call is filled with copies of its first shot. */
  const runAll = async (
    shots: Float64Array,
    task: number,
    numerics: number[],
    take: (shot: number, values: Float32Array) => void,
    breathe = breather({}),
  ) => {
    const count = shots.length / SHOT.width;
    const chunk = new Float32Array(width * SHOT.width);
    for (let first = 0; first < count; first += width) {
      await breathe(first);
      for (let slot = 0; slot < width; slot++) {
        const shot = first + slot < count ? first + slot : first;
        chunk.set(shots.subarray(shot * SHOT.width, (shot + 1) * SHOT.width), slot * SHOT.width);
      }
      const results = await kernel.run(atoms, chunk, gas, Float32Array.of(task, ...numerics));
      for (let slot = 0; slot < Math.min(width, count - first); slot++) take(first + slot, results[slot]);
    }
  };

  const fly: ScatteringKernel["fly"] = async (shots, { stepScale, energyTolerance, maxSteps }, watch = {}) => {
    const outcomes = new Float32Array((shots.length / SHOT.width) * OUTCOME.width);
    const take = (shot: number, [oneMinusCos, ending, steps]: Float32Array) =>
      outcomes.set(
        [shots[shot * SHOT.width + SHOT.energy], shots[shot * SHOT.width + SHOT.weight], oneMinusCos, ending, steps],
        shot * OUTCOME.width,
      );
    await runAll(shots, TASK.fly, [stepScale, energyTolerance, maxSteps], take, breather(watch));
    return outcomes;
  };

  return {
    async probe(points) {
      // A probe is a shot along the laboratory axes, with its position in the place of the spin.
      const count = points.length / 3;
      const shots = new Float64Array(count * SHOT.width);
      for (let i = 0; i < count; i++)
        shots.set([1, 0, 1, 1, 1, 0, 0, 0, 1, 0, 1, 0, 0, ...points.subarray(3 * i, 3 * i + 3)], i * SHOT.width);
      const values = new Float32Array(count * FIELD_VALUE.width);
      await runAll(shots, TASK.energies, [1, 1, 1], (i, found) =>
        values.set(found.subarray(0, 2), i * FIELD_VALUE.width),
      );
      await runAll(shots, TASK.force, [1, 1, 1], (i, found) =>
        values.set(
          found.map((force) => -force),
          i * FIELD_VALUE.width + FIELD_VALUE.gradient,
        ),
      );
      return values;
    },
    fly,
    scatter: (beam, batches, numerics, watch) => fly(drawShots(beam, batches), numerics, watch),
    close: kernel.close,
  };
}
