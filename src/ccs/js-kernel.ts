import { breather } from "../backend/breathe.js";
import { vectorAt } from "../core/vector.js";
import { drawShots } from "./aim.js";
import { flyShot } from "./flight.js";
import { FIELD_VALUE, type IonField, OUTCOME, type ScatteringKernel, SHOT } from "./kernel.js";
import { forceAt } from "./potential.js";

export function jsKernel(field: IonField): ScatteringKernel {
  const fly: ScatteringKernel["fly"] = async (shots, numerics, watch = {}) => {
    const count = shots.length / SHOT.width;
    const outcomes = new Float64Array(count * OUTCOME.width);
    const breathe = breather(watch);
    for (let i = 0; i < count; i++) {
      await breathe(i);
      const shot = shots.subarray(i * SHOT.width, (i + 1) * SHOT.width);
      const { oneMinusCos, ending, steps } = flyShot(field, shot, numerics);
      outcomes.set([shot[SHOT.energy], shot[SHOT.weight], oneMinusCos, ending, steps], i * OUTCOME.width);
    }
    return outcomes;
  };
  return {
    async probe(points) {
      const values = new Float64Array((points.length / 3) * FIELD_VALUE.width);
      for (let i = 0; i < points.length / 3; i++) {
        const { energy, freeEnergy, force } = forceAt(field, vectorAt(points, i), [
          [1, 0, 0],
          [0, 1, 0],
          [0, 0, 1],
        ]);
        values.set([energy, freeEnergy, -force[0], -force[1], -force[2]], i * FIELD_VALUE.width);
      }
      return values;
    },
    fly,
    scatter: (beam, batches, numerics, watch) => fly(drawShots(beam, batches), numerics, watch),
    close() {},
  };
}
