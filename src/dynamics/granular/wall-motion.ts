// Where a wall is and how fast it moves.
import { addScaled, cross, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import { ZERO } from "../../granular/submodels/slider.js";
import { rotated } from "../region.js";
import type { World } from "../world.js";

/** All but the displacement and the angle of a region, which are signals. */
export interface MotionPlan {
  readonly pivot: Vector3;
  /** A unit vector. */
  readonly rotationAxis: Vector3;
  /** The velocity of a surface that slides along itself. */
  readonly shear: Vector3;
  /** The amplitude, along its axis. */
  readonly wiggle: Vector3;
  readonly wigglePeriod: number;
  /** A wall that wiggles along its normal moves; otherwise only its surface slides. */
  readonly isWiggleAcross: boolean;
}

export class WallMotion {
  private step = -1;
  /** The displacement and the angle, and their rates. */
  private pose = [0, 0, 0, 0];
  private rate = [0, 0, 0, 0];
  private shift = ZERO;
  private drift = ZERO;

  constructor(
    private readonly plan: MotionPlan,
    /** The step on which the wiggle begins. */
    private originStep: number,
    saved?: Float64Array,
  ) {
    if (!saved) return;
    [this.originStep, this.step] = saved;
    [this.pose, this.rate] = [[...saved.subarray(2, 6)], [...saved.subarray(6)]];
  }

  save(): Float64Array {
    return Float64Array.of(this.originStep, this.step, ...this.pose, ...this.rate);
  }

  /** Rates are backward differences. A run that opens on the last step seen keeps them. */
  moveTo({ step, dt, isOpening }: World, next: number[]): void {
    if (step !== this.step) this.rate = next.map((value, k) => (isOpening ? 0 : (value - this.pose[k]) / dt));
    [this.step, this.pose] = [step, next];
    const { shear, wiggle, wigglePeriod, isWiggleAcross } = this.plan;
    const frequency = (2 * Math.PI) / wigglePeriod;
    const phase = frequency * (step - this.originStep) * dt;
    this.shift = addScaled(vectorAt(next, 0), wiggle, isWiggleAcross ? 1 - Math.cos(phase) : 0);
    this.drift = addScaled(addScaled(vectorAt(this.rate, 0), shear, 1), wiggle, frequency * Math.sin(phase));
  }

  intoWallFrame(p: Vector3): Vector3 {
    const [{ pivot, rotationAxis }, angle] = [this.plan, this.pose[3]];
    const shifted = subtract(p, this.shift);
    return angle === 0 ? shifted : addScaled(pivot, rotated(subtract(shifted, pivot), rotationAxis, -angle), 1);
  }

  outOfWallFrame(direction: Vector3): Vector3 {
    return this.pose[3] === 0 ? direction : rotated(direction, this.plan.rotationAxis, this.pose[3]);
  }

  velocityAt(p: Vector3): Vector3 {
    const { pivot, rotationAxis } = this.plan;
    return addScaled(this.drift, cross(rotationAxis, subtract(subtract(p, this.shift), pivot)), this.rate[3]);
  }
}
