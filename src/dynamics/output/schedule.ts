import { InputError } from "../../core/errors.js";
import { checkNumber } from "../../core/options.js";
import type { World } from "../world.js";
import { nextMultiple } from "./observer.js";

/** Steps or simulated time between frames. A function gives the step or the time of the next frame instead. */
export type Interval = { readonly steps: number | (() => number) } | { readonly time: number | (() => number) };

/** A time this close to a step, in time steps, counts as reached on it. */
const EPSILON = 1e-6;

/** When the next frame is due. Time-based frames fall on the first step that reaches their time, and do not drift. */
export class Schedule {
  due = Infinity;
  private target = 0;

  constructor(readonly interval: Interval) {
    if ("steps" in interval && typeof interval.steps !== "function")
      checkNumber(interval.steps, "the steps between frames", { integer: true, min: 1 });
    if ("time" in interval && typeof interval.time !== "function")
      checkNumber(interval.time, "the time between frames", { above: 0 });
  }

  /** Whether a run that opens now opens on a frame. */
  isOnFrame({ step, time, dt }: World): boolean {
    const { interval } = this;
    if ("steps" in interval) return typeof interval.steps === "number" && step % interval.steps === 0;
    return (
      typeof interval.time === "number" &&
      Math.abs(time - Math.round(time / interval.time) * interval.time) < EPSILON * dt
    );
  }

  plan(world: World, isOpening: boolean): void {
    const { interval } = this;
    if ("steps" in interval) {
      this.due =
        typeof interval.steps === "number" ? nextMultiple(world.step, interval.steps) : Math.trunc(interval.steps());
      if (!(this.due > world.step))
        throw new InputError(
          `step ${world.step}: the variable gives step ${this.due} for the next output, which is not later`,
        );
      return;
    }
    if (typeof interval.time === "function") this.target = interval.time();
    else
      this.target = (isOpening ? Math.trunc(world.time / interval.time) * interval.time : this.target) + interval.time;
    if (typeof interval.time === "function" && !(this.target > world.time))
      throw new InputError(
        `step ${world.step}: the variable gives the time ${this.target} for the next output, which is not later than ${world.time}`,
      );
    this.findStep(world);
  }

  /** A frame that is due on this very step stays so. */
  timestepChanged(world: World): void {
    if ("time" in this.interval && this.due !== world.step) this.findStep(world);
  }

  private findStep(world: World): void {
    const { step, time, dt } = world;
    const stepOfTarget = () => step + Math.trunc((this.target - time - EPSILON * dt) / dt) + 1;
    const every = "time" in this.interval ? this.interval.time : undefined;
    if (typeof every === "number" && stepOfTarget() <= step)
      this.target += (Math.trunc((world.timeAt(step + 1) - this.target) / every) + 1) * every;
    this.due = stepOfTarget();
  }
}
