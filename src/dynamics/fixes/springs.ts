// Indenters, springs and friction.
import { InputError } from "../../core/errors.js";
import { checkChoice, checkKeys, checkNumber } from "../../core/options.js";
import { sum } from "../../core/statistics.js";
import { addScaled, dot, norm, scale, subtract, type Vector3, vectorAt } from "../../core/vector.js";
import { forgetOrigins, markOrigins } from "../origins.js";
import type { Part } from "../part.js";
import { unwrapped } from "../setup/change-atoms.js";
import { massMean } from "../setup/mass-mean.js";
import type { Simulation } from "../simulation.js";
import type { World } from "../world.js";
import {
  checkStiffness,
  OUTSIDE_KEYS,
  OutsideForce,
  type OutsideForceOptions,
  type Plan,
  signalOf,
  unwrappedAt,
} from "./outside-force.js";
import type { Ramp } from "./ramp.js";

const masked = (v: Vector3, axes: readonly number[]): Vector3 => [v[0] * axes[0], v[1] * axes[1], v[2] * axes[2]];
const OWN_KEYS = OUTSIDE_KEYS.filter((key) => key !== "countsVirial");
type Options = Omit<OutsideForceOptions, "countsVirial">;

/** A sphere, an endless cylinder or a plane, which repels atoms with the energy Kδ³/3 at the depth δ. */
export interface IndenterOptions extends Options {
  readonly stiffness: number;
  readonly shape: "sphere" | "cylinder" | "plane";
  /** Of a cylinder, or the normal of a plane: 0, 1 or 2. */
  readonly axis?: number;
  /** The centre, or a point of the axis or of the plane. */
  readonly center: readonly Ramp[];
  readonly radius?: Ramp;
  /** Keeps the atoms inside a sphere or cylinder, or below a plane. By default they are outside, or above. */
  readonly contains?: boolean;
}

class Indenter extends OutsideForce {
  readonly style = "indent";
  readonly size = 3;

  constructor(private readonly options: IndenterOptions) {
    super(options, false);
    checkKeys(options, "indenter option", [...OWN_KEYS, "stiffness", "shape", "axis", "center", "radius", "contains"]);
  }

  protected planFor({ world }: Simulation): Plan {
    const { options } = this;
    const [stiffness, shape] = [
      checkStiffness(options.stiffness),
      checkChoice(options.shape, "the shape", ["sphere", "cylinder", "plane"]),
    ];
    const axis = shape === "sphere" ? -1 : checkNumber(options.axis, "the axis", { integer: true, min: 0, max: 2 });
    const [isPlane, sign] = [shape === "plane", options.contains ? -1 : 1];
    const axes = [0, 1, 2].map((k) => Number((k === axis) === isPlane));
    const center = [0, 1, 2].map((k) => signalOf(world, options.center[k], "the indenter's position"));
    return {
      kind: "indenter",
      settings: { stiffness, isPlane, sign, axes },
      signals: [...center, signalOf(world, isPlane ? 0 : (options.radius as Ramp), "the indenter's radius")],
      apply({ signals, rows, totals, push }) {
        for (const row of rows) {
          const offset = masked(subtract(vectorAt(world.atoms.x, row), vectorAt(signals, 0)), axes);
          const d = isPlane ? offset : world.box.nearestImage(offset);
          const r = isPlane ? sum(d) : norm(d);
          const depth = sign * (signals[3] - r);
          if (depth <= 0) continue;
          const force = scale(d, r === 0 ? 0 : (sign * stiffness * depth * depth) / r);
          push(row, force);
          totals[0] += (stiffness * depth ** 3) / 3;
          for (let k = 0; k < 3; k++) totals[1 + k] -= force[k];
        }
      },
    };
  }
}

/** `fix indent`. The scalar is the energy, and the vector is the force on the indenter. */
export const indenter = (options: IndenterOptions): Part => new Indenter(options);

/** Ties each atom, with ½K|x − x₀|², to where it is when the fix is added. */
export interface SelfSpringOptions extends Options {
  readonly stiffness: number;
  /** The axes along which it acts; all by default. */
  readonly axes?: readonly boolean[];
}

class SelfSpring extends OutsideForce {
  readonly style = "spring/self";
  readonly size = 0;
  private column = "";

  constructor(private readonly options: SelfSpringOptions) {
    super(options, false);
    checkKeys(options, "spring option", [...OWN_KEYS, "stiffness", "axes"]);
  }

  attach(simulation: Simulation, id: string): void {
    this.column = markOrigins(simulation, `fix ${id}`);
  }

  detach(simulation: Simulation): void {
    forgetOrigins(simulation, this.column);
  }

  protected planFor({ world }: Simulation): Plan {
    const [{ column, options }, stiffness] = [this, checkStiffness(this.options.stiffness)];
    const axes = [0, 1, 2].map((axis) => Number(options.axes?.[axis] ?? true));
    return {
      kind: "self spring",
      settings: { stiffness, axes, column: [...column].map((letter) => letter.charCodeAt(0)) },
      apply({ rows, totals, push }) {
        for (const row of rows) {
          const d = masked(subtract(unwrappedAt(world, row), vectorAt(world.atoms.real(column), row)), axes);
          push(row, scale(d, -stiffness));
          totals[0] += (stiffness * dot(d, d)) / 2;
        }
      },
    };
  }
}

/** `fix spring/self`. The scalar is the energy. */
export const selfSpring = (options: SelfSpringOptions): Part => new SelfSpring(options);

/** A spring, ½K(R − R₀)², on the centre of mass of a group. Its force is shared out by mass. */
export interface SpringOptions extends Options {
  readonly stiffness: number;
  /** The point that the group is tied to, or with `partner` the vector from the group to that. `undefined` frees an axis. */
  readonly point: readonly (number | undefined)[];
  /** R₀; 0 by default. */
  readonly length?: number;
  /** A second group, at the other end of the spring. */
  readonly partner?: string;
}

class Spring extends OutsideForce {
  readonly style = "spring";
  readonly size = 4;

  constructor(private readonly options: SpringOptions) {
    super(options, false);
    checkKeys(options, "spring option", [...OWN_KEYS, "stiffness", "point", "length", "partner"]);
    if (options.partner === this.group) throw new InputError("a spring cannot couple a group to itself");
  }

  protected planFor({ world }: Simulation): Plan {
    const { partner, point: given } = this.options;
    const [stiffness, length] = [
      checkStiffness(this.options.stiffness),
      checkNumber(this.options.length ?? 0, "the length", { min: 0 }),
    ];
    const axes = [0, 1, 2].map((axis) => Number(given[axis] !== undefined));
    const point = vectorAt(
      [0, 1, 2].map((axis) => checkNumber(given[axis] ?? 0, "the spring's end")),
      0,
    );
    return {
      kind: "spring",
      settings: { stiffness, length, axes, point, partner: partner === undefined ? 0 : world.groupBit(partner) },
      apply({ rows, totals, push }) {
        const [x, { mass }, others] = [
          unwrapped(world),
          world.atoms,
          partner === undefined ? [] : world.rowsIn(partner),
        ];
        const end = partner === undefined ? point : addScaled(massMean(world, x, others), point, -1);
        const d = masked(subtract(end, massMean(world, x, rows)), axes);
        const stretch = norm(d) - length;
        const force = scale(d, norm(d) > 0 ? (stiffness * stretch) / norm(d) : 0);
        for (const [members, sign] of [
          [rows, 1],
          [others, -1],
        ] as const) {
          const total = sum(members.map((row) => mass[row]));
          for (const row of members) push(row, scale(force, (sign * mass[row]) / total));
        }
        totals.set([(stiffness * stretch * stretch) / 2, ...force, Math.sign(stretch) * norm(force)]);
      },
    };
  }
}

/** `fix spring`. The scalar is the energy; the vector is the force on the group, and then the tension. */
export const spring = (options: SpringOptions): Part => new Spring(options);

/** `fix viscous`: the force −γv, with one γ or one for each type. */
export function viscous(options: { readonly friction: number | readonly number[]; readonly group?: string }): Part {
  checkKeys(options, "option", ["friction", "group"]);
  const { friction, group } = options;
  const byType = ({ typeCount }: World) =>
    Array.from({ length: typeCount }, (_, k) =>
      checkNumber(typeof friction === "number" ? friction : friction[k], "the friction"),
    );
  return {
    style: "viscous",
    prepare: ({ world }) => void byType(world),
    js: ({ world }) => ({
      postForce() {
        const [{ f, v, type }, frictions] = [world.atoms, byType(world)];
        for (const row of world.rowsIn(group))
          for (let k = 3 * row; k < 3 * row + 3; k++) f[k] -= frictions[type[row] - 1] * v[k];
      },
    }),
    native: (world) => ({ kind: "viscous", settings: { group: world.groupBit(group), frictions: byType(world) } }),
  };
}
