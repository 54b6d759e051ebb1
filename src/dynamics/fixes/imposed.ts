import { InputError } from "../../core/errors.js";
import { checkChoice, checkKeys, checkNumber } from "../../core/options.js";
import { dot, vectorAt } from "../../core/vector.js";
import { Failure } from "../failure.js";
import { type Field, FieldProgram, type FieldSource, fieldOf, isUniform } from "../field.js";
import type { Part } from "../part.js";
import type { Simulation } from "../simulation.js";
import { type RegionSource, solidOf } from "../solid.js";
import type { World } from "../world.js";
import {
  OUTSIDE_KEYS,
  OutsideForce,
  type OutsideForceOptions,
  type Plan,
  signalOf,
  unwrappedAt,
} from "./outside-force.js";

/** Keeps a two-dimensional system in its plane. */
export function enforce2d({ group }: { readonly group?: string } = {}): Part {
  const zeroed = { v: [2], f: [2], omega: [0, 1], torque: [0, 1] };
  return {
    style: "enforce2d",
    isConservative: true,
    prepare({ world }) {
      if (world.dimension !== 2) throw new InputError("enforce2d is for two dimensions");
    },
    js: ({ world }) => ({
      postForce() {
        const rows = world.rowsIn(group);
        for (const [name, axes] of Object.entries(zeroed)) {
          const values = world.atoms.has(name) ? world.atoms.real(name) : undefined;
          if (values) for (const row of rows) for (const axis of axes) values[3 * row + axis] = 0;
        }
      },
    }),
    native: (world) => ({ kind: "planar", settings: { group: world.groupBit(group) } }),
  };
}

/** A force on each atom of a group, in the simulation's units. */
export interface ImposedForceOptions extends OutsideForceOptions {
  /** Along x, y and z; `undefined` leaves that component alone. */
  readonly force: readonly (FieldSource | undefined)[];
  /** `set` replaces the force on each atom, and `add` adds to it. `average` adds it to the group's mean force. */
  readonly mode: "set" | "add" | "average";
  /** Acts only on the atoms that are in it. */
  readonly region?: RegionSource;
  /** For `add`: acts only on steps that are multiples of this. */
  readonly every?: number;
  /** For `add`: each atom's energy, in place of −F·x. */
  readonly energy?: FieldSource;
}

const MODES = ["set", "add", "average"] as const;

class ImposedForce extends OutsideForce {
  readonly style: string;
  readonly size = 3;
  private hasEnergy = true;

  constructor(private readonly options: ImposedForceOptions) {
    super(options, options.mode === "add");
    checkKeys(options, "option", [...OUTSIDE_KEYS, "force", "mode", "region", "every", "energy"]);
    this.style = `${checkChoice(options.mode, "the mode", MODES).slice(0, 3)}force`;
    if (options.mode !== "add") delete this.counts.energy;
  }

  override get isConservative(): boolean {
    return this.hasEnergy;
  }

  /** Restart files hold a digest of these settings, so a plain force keeps the two that it has always had. */
  override native(world: World) {
    const spec = super.native(world);
    if (!spec || this.counts.virial || "fieldCode" in spec.settings) return spec;
    return { kind: spec.kind, settings: { group: spec.settings.group, keep: spec.settings.keep } };
  }

  explain(kind: string): string | undefined {
    return kind === "formula" ? "a per-atom formula of a fix has no finite value" : undefined;
  }

  protected planFor({ world }: Simulation): Plan {
    const { force, mode, energy } = this.options;
    const [every, solid] = [
      checkNumber(this.options.every ?? 1, "every", { integer: true, min: 1 }),
      solidOf(this.options.region),
    ];
    const fields = [0, 1, 2].map((axis) => fieldOf(force[axis] ?? 0));
    const keep = [0, 1, 2].map((axis) => Number(mode === "add" || force[axis] === undefined));
    const [isEven, isMean, givesEnergy] = [fields.every(isUniform), mode === "average", energy !== undefined];
    if (isMean && !isEven) throw new InputError("an average force cannot differ from atom to atom");
    this.hasEnergy = mode === "set" ? fields.every((field) => field === 0) : isEven || givesEnergy;
    const isPlain = isEven && !solid && !isMean && !givesEnergy && every === 1;
    // The kernel of a plain force reads it from the first three signals.
    const asSignal = (field: Field) => (typeof field === "number" ? signalOf(world, field, "the force") : field);
    const program = new FieldProgram([...fields.map(asSignal), fieldOf(energy ?? 0)], world);
    const regionAt = program.signals.length;
    return {
      kind: "imposed-force",
      settings: isPlain
        ? { keep }
        : { keep, every, isMean, givesEnergy, regionAt, ...program.settings, ...solid?.settings() },
      signals: [...program.signals, ...(solid?.signals ?? [])],
      apply({ signals, rows: members, totals, push }) {
        const [{ x, f, id }, holds, readers] = [
          world.atoms,
          solid?.placed(signals.subarray(regionAt)).holds,
          program.readers(signals),
        ];
        const rows = holds ? members.filter((row) => holds(vectorAt(x, row))) : members;
        for (const row of rows) for (let axis = 0; axis < 3; axis++) totals[1 + axis] += f[3 * row + axis];
        if (world.step % every !== 0) return;
        for (const row of rows) {
          const [values, position] = [readers.map((read) => read(row)), unwrappedAt(world, row)];
          if (!values.every(Number.isFinite)) throw new Failure("formula", [id[row]]);
          for (let axis = 0; axis < 3; axis++)
            if (!keep[axis]) f[3 * row + axis] = isMean ? totals[1 + axis] / rows.length : 0;
          push(row, vectorAt(values, 0), position);
          totals[0] += givesEnergy ? values[3] : -dot(vectorAt(values, 0), position);
        }
      },
    };
  }
}

/** `fix setforce`, `addforce` and `aveforce`. The vector is the total force before it acted, and the scalar is −ΣF·x. */
export const imposedForce = (options: ImposedForceOptions): Part => new ImposedForce(options);
