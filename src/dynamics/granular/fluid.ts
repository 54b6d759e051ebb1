// Spheres in a fluid whose flow is given. The fluid does not feel them. native/fixes/fluid.cpp is the same in C++.
import { InputError } from "../../core/errors.js";
import { checkChoice, checkKeys, checkNumber } from "../../core/options.js";
import { addScaled, norm, scale, subtract, vectorAt } from "../../core/vector.js";
import { Failure } from "../failure.js";
import { FieldProgram, type FieldSource, fieldOf } from "../field.js";
import { OutsideForce, type Plan } from "../fixes/outside-force.js";
import type { Part } from "../part.js";
import type { Simulation } from "../simulation.js";
import { type RegionSource, solidOf } from "../solid.js";
import type { World } from "../world.js";
import { Gravity } from "./fixes.js";
import { requireSpheres } from "./spheres.js";

export const DRAG_LAWS = ["stokes", "difelice"] as const;

/** A fluid and its flow, in the simulation's units: kg/m³, Pa·s and m/s for `si`. */
export interface FluidOptions {
  /** `stokes` is for lone spheres in creeping flow. `difelice` is for any Reynolds number and any crowding. */
  readonly drag: (typeof DRAG_LAWS)[number];
  readonly density: number;
  /** The dynamic viscosity. */
  readonly viscosity: number;
  /** The fluid's velocity between the spheres, along x, y and z; at rest by default. */
  readonly flow?: readonly FieldSource[];
  /** Lifts each sphere by the weight of the fluid that it displaces, under the simulation's `Gravity`; true by default. */
  readonly buoyancy?: boolean;
  /** The least edge of the cells on which the void fraction is found; by default three of the largest diameters. */
  readonly cellSize?: number;
  /** Where the fluid is; everywhere by default. */
  readonly region?: RegionSource;
  readonly group?: string;
}

/** No packing is this dense; the bound keeps the drag finite where cells are too small. */
const LEAST_VOID = 0.1;
const MAX_CELLS = 2 ** 25;
/** Drag times Δt over momentum: above the first the step is inaccurate, and above the second unstable. */
const [COARSE, UNSTABLE] = [0.2, 2];
const ballVolume = (radius: number) => (4 / 3) * Math.PI * radius ** 3;

/** Each sphere's volume is shared linearly among the eight nearest cells, and is read back the same way, less its own. */
function voidFractions({ atoms, box }: World, cellSize: number): Float64Array {
  const radius = atoms.real("radius");
  const edge = cellSize || 6 * radius.reduce((a, b) => Math.max(a, b), 0);
  const counts = box.lengths.map((length) => Math.max(1, Math.floor(length / edge)));
  if (!(counts[0] * counts[1] * counts[2] <= MAX_CELLS)) throw new Failure("void cells", []);
  // A shrink-wrapped box may be thinner than a sphere.
  const volume = box.lengths.reduce(
    (product, length, axis) => product * Math.max(length / counts[axis], /[sm]/.test(box.boundary[axis]) ? edge : 0),
    1,
  );
  const solid = new Map<number, number>();
  const stencils = Array.from(radius, (own, row) => {
    let stencil = [[0, 1]];
    for (const [axis, s] of box.fractional(vectorAt(atoms.x, row)).entries()) {
      const [n, at] = [counts[axis], s * counts[axis] - 0.5];
      const [a, b] = [Math.floor(at), Math.floor(at) + 1].map((k) =>
        box.periodic[axis] ? ((k % n) + n) % n : Math.min(Math.max(k, 0), n - 1),
      );
      const share = a === b ? 0 : at - Math.floor(at);
      stencil = stencil.flatMap(([cell, weight]) => [
        [cell * n + a, weight * (1 - share)],
        [cell * n + b, weight * share],
      ]);
    }
    for (const [cell, weight] of stencil) solid.set(cell, (solid.get(cell) ?? 0) + weight * ballVolume(own));
    return stencil;
  });
  return radius.map((own, row) => {
    const others = stencils[row].reduce(
      (total, [cell, weight]) => total + weight * ((solid.get(cell) ?? 0) - weight * ballVolume(own)),
      0,
    );
    return Math.max(LEAST_VOID, 1 - others / volume);
  });
}

/**
 * Force over slip velocity: ½C_D ρπR²|u|ε^(2−χ), with Re = 2Rρε|u|/μ, C_D = (0.63 + 4.8/√Re)² and
 * χ = 3.7 − 0.65 exp(−½(1.5 − log₁₀Re)²). C_D|u| is multiplied out, so that it stays finite at rest.
 */
function diFelice(radius: number, reynolds: number, voidFraction: number, viscosity: number): number {
  const chi = 3.7 - 0.65 * Math.exp(-((1.5 - Math.log10(reynolds)) ** 2) / 2);
  return (Math.PI / 4) * viscosity * radius * (0.63 * Math.sqrt(reynolds) + 4.8) ** 2 * voidFraction ** (1 - chi);
}

const CAUSES: Readonly<Record<string, string>> = {
  "void cells": `the void fraction needs more than ${MAX_CELLS} cells; give a larger cell size or a smaller box`,
  "coarse drag":
    "the time step is over a fifth of the time in which the fluid slows a sphere, so the drag is inaccurate",
  "unstable drag": "the drag is not finite, or the time step is over twice the time in which the fluid slows a sphere",
  "fast flow": "the Reynolds number is above 1, where Stokes's drag is too small; difelice holds there",
};

class Fluid extends OutsideForce {
  readonly style = "fluid";
  readonly size = 3;

  constructor(private readonly options: FluidOptions) {
    super(options, false);
    checkKeys(options, "fluid option", [
      "drag",
      "density",
      "viscosity",
      "flow",
      "buoyancy",
      "cellSize",
      "region",
      "group",
    ]);
    delete this.counts.energy;
  }

  override get isConservative(): boolean {
    return false;
  }

  explain(kind: string): string | undefined {
    return CAUSES[kind];
  }

  /** The mean void fraction around the spheres of the group. */
  override scalar({ world }: Simulation): number {
    const [fractions, rows] = [voidFractions(world, this.options.cellSize ?? 0), world.rowsIn(this.group)];
    return rows.length > 0 ? rows.reduce((total, row) => total + fractions[row], 0) / rows.length : 1;
  }

  isExtensiveAt(index: number): boolean {
    return index > 0;
  }

  protected planFor({ world, fixes }: Simulation): Plan {
    const { options } = this;
    requireSpheres(world, "fix fluid");
    const isCrowded = checkChoice(options.drag, "the drag law", DRAG_LAWS) === "difelice";
    if (isCrowded && world.dimension === 2) throw new InputError("Di Felice's drag is for three dimensions");
    const [density, viscosity] = [
      checkNumber(options.density, "the fluid's density", { min: 0 }),
      checkNumber(options.viscosity, "the viscosity", { above: 0 }),
    ];
    const cellSize = options.cellSize === undefined ? 0 : checkNumber(options.cellSize, "the cell size", { above: 0 });
    const [gravity, second] =
      options.buoyancy === false ? [] : [...fixes.values()].filter((fix) => fix instanceof Gravity);
    if (second) throw new InputError("buoyancy needs one fix gravity, but there are several");
    const [lifted, solid] = [gravity ? world.groupBit(gravity.group) : 0, solidOf(options.region)];
    const program = new FieldProgram(
      [...[0, 1, 2].map((axis) => fieldOf(options.flow?.[axis] ?? 0)), ...(gravity?.signals ?? [0, 0, 0])],
      world,
    );
    const regionAt = program.signals.length;
    const limits = [LEAST_VOID, MAX_CELLS, COARSE, UNSTABLE];
    return {
      kind: "fluid",
      settings: {
        isCrowded,
        density,
        viscosity,
        cellSize,
        lifted,
        limits,
        regionAt,
        ...program.settings,
        ...solid?.settings(),
      },
      signals: [...program.signals, ...(solid?.signals ?? [])],
      apply({ signals, rows, totals, push }) {
        const [{ x, v, mass, mask, id }, radii, readers] = [
          world.atoms,
          world.atoms.real("radius"),
          program.readers(signals),
        ];
        const [fractions, holds] = [
          isCrowded ? voidFractions(world, cellSize) : undefined,
          solid?.placed(signals.subarray(regionAt)).holds,
        ];
        for (const row of rows) {
          if (holds && !holds(vectorAt(x, row))) continue;
          const [values, radius, voidFraction] = [readers.map((read) => read(row)), radii[row], fractions?.[row] ?? 1];
          const slip = subtract(vectorAt(values, 0), vectorAt(v, row));
          const reynolds = (2 * radius * density * voidFraction * norm(slip)) / viscosity;
          const friction = isCrowded
            ? diFelice(radius, reynolds, voidFraction, viscosity)
            : 6 * Math.PI * viscosity * radius;
          const stiffness = (friction * world.dt) / mass[row];
          if (!(stiffness < UNSTABLE && Number.isFinite(reynolds))) throw new Failure("unstable drag", [id[row]]);
          if (stiffness > COARSE) world.notices.set("coarse drag", [id[row]]);
          if (!isCrowded && reynolds > 1) world.notices.set("fast flow", [id[row]]);
          const displaced = mask[row] & lifted ? density * ballVolume(radius) : 0;
          const force = addScaled(scale(slip, friction * world.units.mv2ToEnergy), vectorAt(values, 1), -displaced);
          push(row, force);
          for (let axis = 0; axis < 3; axis++) totals[1 + axis] += force[axis];
        }
      },
    };
  }
}

/** Drag and buoyancy: `fix fluid`. The vector is their total, and the scalar is the mean void fraction around the spheres. */
export const fluid = (options: FluidOptions): Part => new Fluid(options);
