import { InputError } from "../../core/errors.js";
import { checkKeys, checkNumber } from "../../core/options.js";
import type { Part, Signal } from "../part.js";
import { stylesOf } from "./hybrid-pair.js";
import type { LawForces } from "./law-forces.js";

/** One coefficient of a pair style, as it changes with the step. */
export interface PairChange {
  /** The pair style, or one style of a hybrid. A function is asked before each run. */
  readonly forces: LawForces<string> | (() => LawForces<string>);
  /** As in `set`, such as `epsilon`. */
  readonly coefficient: string;
  /** Pairs of types. Those that are mixed are mixed anew from what is changed. */
  readonly pairs: readonly (readonly [number, number])[];
  readonly value: Signal;
}

/** When and how `adapt` changes coefficients. */
export interface AdaptOptions {
  /** The coefficients change as a run opens, and on multiples of this; 1 by default. With 0, only as a run opens. */
  readonly every?: number;
  /** The values multiply the coefficients that the run began with. */
  readonly scales?: boolean;
  /** The coefficients go back to what they were after each run. */
  readonly resets?: boolean;
}

/** Changes pair coefficients during runs, as a part for `addFix`. */
export function adapt(changes: readonly PairChange[], options: AdaptOptions = {}): Part {
  checkKeys(options, "adapt option", ["every", "scales", "resets"]);
  const { scales = false, resets = false } = options;
  const every = checkNumber(options.every ?? 1, "the interval", { integer: true, min: 0 });
  return {
    style: "adapt",
    isConservative: true,
    prepare(simulation) {
      const { world, pair, fixes } = simulation;
      const lastChange = (step: number) => Math.max(world.runStep, every > 0 ? step - (step % every) : 0);
      for (const { forces: given, coefficient, pairs, value } of changes) {
        const forces = typeof given === "function" ? given() : given;
        if (!stylesOf(pair).includes(forces)) throw new InputError(`adapt names ${forces.style}, which is not in use`);
        if (forces.options.tail && [...fixes.values()].some((fix) => fix.needsVirial))
          throw new InputError("a barostat cannot follow the tail correction of coefficients that adapt changes");
        let held = { step: Number.NaN, value: 0 };
        const at = (step: number) => {
          if (held.step !== lastChange(step)) held = { step: lastChange(step), value: value.at(lastChange(step)) };
          return held.value;
        };
        forces.addChange({
          coefficient,
          pairs,
          scales,
          resets,
          value: { at, needsState: () => value.needsState?.() ?? false },
        });
      }
    },
  };
}
