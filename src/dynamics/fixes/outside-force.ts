// What the fixes that push on atoms from outside have in common.
import { checkNumber, type NumberRange } from "../../core/options.js";
import { addScaled, type Vector3, vectorAt } from "../../core/vector.js";
import type { Kernel, KernelInput, Part, Settings, Signal } from "../part.js";
import type { Simulation } from "../simulation.js";
import { outer } from "../tally.js";
import type { World } from "../world.js";
import { type Ramp, RampSignal } from "./ramp.js";

/** Which atoms a fix acts on, and whether it shows in the totals of the system. */
export interface OutsideForceOptions {
  readonly group?: string;
  /** Adds its energy to the potential energy; false by default, as in LAMMPS. */
  readonly countsEnergy?: boolean;
  /** Adds its virial to the pressure; false by default. */
  readonly countsVirial?: boolean;
}

export const OUTSIDE_KEYS = ["group", "countsEnergy", "countsVirial"];

/** What a kernel adds to on one step. */
export interface Ledger {
  readonly world: World;
  readonly signals: Float64Array;
  readonly rows: readonly number[];
  /** The energy, and then the vector. */
  readonly totals: Float64Array;
  /** Adds a force to an atom. `arm` leads from where it acts to the atom, for the virial. */
  push(row: number, force: Vector3, arm?: Vector3): void;
}

/** The twins of one kernel, for one run. */
export interface Plan {
  readonly kind: string;
  readonly settings: Settings;
  readonly signals?: readonly Signal[];
  apply(ledger: Ledger): void;
}

export const signalOf = (world: World, ramp: Ramp, what: string, range?: NumberRange): Signal => {
  const signal = new RampSignal(ramp, what, range);
  signal.bind(world);
  return signal;
};

export function unwrappedAt({ atoms: { x, image }, box }: World, row: number): Vector3 {
  return addScaled(vectorAt(x, row), box.translation(...vectorAt(image, row)), 1);
}

export const checkStiffness = (stiffness: number) => checkNumber(stiffness, "the force constant", { min: 0 });

/** A force whose scalar is its energy. A subclass gives the plan of its kernels. */
export abstract class OutsideForce implements Part {
  abstract readonly style: string;
  /** The length of its vector. */
  abstract readonly size: number;
  readonly isExtensive = true;
  readonly counts: { energy?: boolean; virial?: boolean };
  protected readonly group: string;
  private plan?: Plan;

  constructor({ group = "all", countsEnergy = false, countsVirial = false }: OutsideForceOptions, hasVirial: boolean) {
    this.group = group;
    this.counts = { energy: countsEnergy, ...(hasVirial ? { virial: countsVirial } : {}) };
  }

  get isConservative(): boolean {
    return true;
  }

  get signals(): readonly Signal[] {
    return this.plan?.signals ?? [];
  }

  prepare(simulation: Simulation): void {
    this.plan = this.planFor(simulation);
  }

  scalar(simulation: Simulation): number {
    return simulation.stateOf(this)?.totals?.[0] ?? 0;
  }

  energyOf(simulation: Simulation): number {
    return this.scalar(simulation);
  }

  vector(simulation: Simulation): ArrayLike<number> {
    return simulation.stateOf(this)?.totals?.subarray(1) ?? new Float64Array(this.size);
  }

  js({ world, signals, state }: KernelInput): Kernel {
    const totals = state?.totals?.length === 1 + this.size ? state.totals.slice() : new Float64Array(1 + this.size);
    const push: Ledger["push"] = (row, force, arm) => {
      for (let axis = 0; axis < 3; axis++) world.atoms.f[3 * row + axis] += force[axis];
      if (arm && this.counts.virial && world.tally.wantsVirial) world.tally.add("fix", [row], 0, outer(force, arm));
    };
    return {
      postForce: () =>
        this.plan?.apply({ world, signals, rows: world.rowsIn(this.group), totals: totals.fill(0), push }),
      save: () => ({ totals: totals.slice() }),
    };
  }

  native(world: World): { kind: string; settings: Settings } | undefined {
    const { plan, size } = this;
    const shared = { group: world.groupBit(this.group), size, countsVirial: this.counts.virial ?? false };
    return plan && { kind: plan.kind, settings: { ...shared, ...plan.settings } };
  }

  /** @internal */
  protected abstract planFor(simulation: Simulation): Plan;
}
