import { instructionSet } from "../../src/backend/addon.js";
import { orthogonalCell } from "../../src/core/cell.js";
import { randomStream } from "../../src/core/random.js";
import { nativeReciprocalSum } from "../../src/electrostatics/native-sum.js";
import { alphaForAccuracy, sizeForAccuracy } from "../../src/electrostatics/tuning.js";

const [SIDE, LENGTH_A, CUTOFF_A, ACCURACY, REPEATS] = [16, 49.7, 9, 1e-5, 100];

/** Energy, forces and virial of as many charges as 4096 waters have, on the mesh that each method needs. */
export async function timeMeshes(): Promise<void> {
  const { uniform } = randomStream(1, "water");
  const charges = Float64Array.from({ length: 3 * SIDE ** 3 }, (_, atom) => (atom % 3 === 0 ? -0.8476 : 0.4238));
  const latticeIndex = (molecule: number, axis: number) => Math.floor(molecule / SIDE ** (2 - axis)) % SIDE;
  const positions = Float64Array.from(
    { length: 3 * charges.length },
    (_, i) => ((latticeIndex(Math.floor(i / 9), i % 3) + uniform() / 2) * LENGTH_A) / SIDE,
  );
  const system = { cell: orthogonalCell(LENGTH_A), positions, charges };
  const alpha = alphaForAccuracy(system, CUTOFF_A, ACCURACY);
  for (const [method, order] of [
    ["pme", 6],
    ["pppm", 5],
  ] as const) {
    const size = sizeForAccuracy(system, { method, alpha, order }, ACCURACY);
    for (const singlePrecision of [true, false]) {
      const times: string[] = [];
      for (const threads of [1, 2]) {
        const started = performance.now();
        const settings = { method, alpha, size, order, coulombConstant: 1, singlePrecision };
        await nativeReciprocalSum({
          ...system,
          settings,
          perAtom: false,
          instructionSet: instructionSet(),
          threads,
          repeats: REPEATS,
        });
        times.push(((performance.now() - started) / REPEATS).toFixed(2));
      }
      console.log(
        `${method}, order ${order}, ${size.join(" × ")}, ${singlePrecision ? "single" : "double"}: ${times.join(" ms; on two threads ")} ms`,
      );
    }
  }
}
