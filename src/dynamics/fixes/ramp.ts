import { checkNumber, type NumberRange } from "../../core/options.js";
import type { Signal } from "../part.js";
import type { World } from "../world.js";

/** A constant, the values at the start and the end of each run, or any function of the step. */
export type Ramp = number | readonly [number, number] | Signal;

/** A ramp as a signal. It learns the steps of the run from `bind`, which a part calls in its `prepare`. */
export class RampSignal implements Signal {
  private world?: World;

  constructor(
    private readonly ramp: Ramp,
    private readonly what: string,
    private readonly range: NumberRange = {},
  ) {
    if (!this.source) for (const end of [ramp].flat()) checkNumber(end, what, range);
  }

  private get source(): Signal | undefined {
    return typeof this.ramp === "object" && !Array.isArray(this.ramp) ? (this.ramp as Signal) : undefined;
  }

  bind(world: World): void {
    this.world = world;
  }

  at(step: number): number {
    if (typeof this.ramp === "number") return this.ramp;
    if (this.source) return checkNumber(this.source.at(step), `on step ${step}, ${this.what}`, this.range);
    const [start, stop] = this.ramp as readonly [number, number];
    const { firstStep = 0, lastStep = 0 } = this.world ?? {};
    return start + (lastStep > firstStep ? (step - firstStep) / (lastStep - firstStep) : 0) * (stop - start);
  }

  needsState(): boolean {
    return this.source?.needsState?.() ?? false;
  }
}
