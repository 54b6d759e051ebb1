// The projection approximation and exact hard-sphere scattering (Shvartsburg and Jarrold, Chem. Phys. Lett. 261, 86,
// 1996). An atom is a sphere of its contact radius, and the gas is a point.
import { breather } from "../backend/breathe.js";
import type { TaskOptions } from "../core/options.js";
import { mean } from "../core/statistics.js";
import { addScaled, dot, normalize, scale, subtract, type Vector3, vectorAt } from "../core/vector.js";
import { flatten, type Structure } from "../structure/structure.js";
import { drawShots } from "./aim.js";
import { type CyclePlan, runCycles, type Sampler } from "./cycles.js";
import { centreOfMass } from "./ion-field.js";
import { type Beam, SHOT } from "./kernel.js";
import { outlineOf } from "./outline.js";
import { SphereGrid } from "./sphere-grid.js";

export type HardSphereMethod = "pa" | "ehss";

/** Rays of over 1,000 reflections occur in large proteins, and far longer ones inside a capsid. */
const MAX_REFLECTIONS = 100_000;

export function spheresOf(structure: Structure, radiiA: Readonly<Record<string, number>>): Float64Array {
  const xyz = flatten(structure.positionsA);
  const origin = centreOfMass(structure);
  const spheres = new Float64Array(4 * structure.elements.length);
  structure.elements.forEach((symbol, atom) => {
    for (let axis = 0; axis < 3; axis++) spheres[4 * atom + axis] = xyz[3 * atom + axis] - origin[axis];
    spheres[4 * atom + 3] = radiiA[symbol];
  });
  return spheres;
}

/** The direction in which a ray leaves, or `undefined` if it is still bouncing at the limit. */
function reflect(grid: SphereGrid, spheres: Float64Array, start: Vector3, incoming: Vector3): Vector3 | undefined {
  let [position, direction] = [start, incoming];
  for (let reflections = 0; reflections <= MAX_REFLECTIONS; reflections++) {
    const hit = grid.firstHit(position, direction);
    if (!hit) return direction;
    position = addScaled(position, direction, hit.distance);
    const normal = normalize(subtract(position, vectorAt(spheres.subarray(hit.row), 0)));
    direction = normalize(addScaled(direction, normal, -2 * dot(direction, normal)));
  }
  return undefined;
}

function hardSphereSampler(spheres: Float64Array, method: HardSphereMethod): Sampler {
  const grid = new SphereGrid(spheres);
  const outline = outlineOf(spheres, 4, 3);
  let radius = 0;
  for (let row = 0; row < spheres.length; row += 4) {
    radius = Math.max(radius, Math.hypot(spheres[row], spheres[row + 1], spheres[row + 2]) + spheres[row + 3]);
  }
  // One bin of energy with a width of 1 leaves the area alone in a shot's weight.
  const beam: Beam = {
    lowestLogEnergy: 0,
    binWidth: 1,
    meanSquaredSpin: 0,
    cumulative: Float64Array.of(1),
    bins: Float64Array.of(0, 0.01 + 1.5 * outline.coarseness, radius + 1),
    outline: outline.spheres,
    coarseness: outline.coarseness,
  };
  return {
    targets: [(tally) => tally[0]],
    async tally(batches, watch) {
      const breathe = breather(watch);
      const tallies: Float64Array[] = [];
      let done = 0;
      for (const batch of batches) {
        // The weighted sum, and the number of rays that were stopped.
        const tally = new Float64Array(2);
        for (let offset = 0; offset < batch.count; offset++) {
          const pause = breathe(done++);
          if (pause) await pause;
          const shot = drawShots(beam, [{ ...batch, first: batch.first + offset, count: 1 }]);
          const incoming = scale(vectorAt(shot.subarray(SHOT.beam), 0), -1);
          const start = addScaled(
            scale(vectorAt(shot.subarray(SHOT.across), 0), shot[SHOT.impact]),
            incoming,
            -shot[SHOT.startRadius],
          );
          if (method === "pa") {
            tally[0] += grid.firstHit(start, incoming) ? shot[SHOT.weight] : 0;
            continue;
          }
          const outgoing = reflect(grid, spheres, start, incoming);
          if (!outgoing) tally[1]++;
          if (outgoing !== incoming) tally[0] += shot[SHOT.weight] * (1 - (outgoing ? dot(incoming, outgoing) : 0));
        }
        tallies.push(tally);
      }
      return tallies;
    },
  };
}

export async function runHardSpheres(
  spheres: Float64Array,
  method: HardSphereMethod,
  plan: CyclePlan,
  task: TaskOptions,
) {
  const { tallies, size, converged } = await runCycles(hardSphereSampler(spheres, method), plan, task);
  const trajectories = size * tallies.length;
  const failedTrajectories = Math.round(trajectories * mean(tallies.map((tally) => tally[1])));
  return { cycleCcsA2: tallies.map((tally) => tally[0]), trajectories, failedTrajectories, converged };
}
