import { InputError } from "../../core/errors.js";
import { checkNumber } from "../../core/options.js";
import type { Vector3 } from "../../core/vector.js";
import type { RigidBodies } from "../../dynamics/rigid/bodies.js";
import {
  createVelocities,
  scaleVelocities,
  type VelocityOptions,
  zeroMomentum,
  zeroRotation,
} from "../../dynamics/setup/velocities.js";
import type { Entry } from "../extension.js";
import type { Script } from "../script.js";
import type { Words } from "../words.js";
import { findRigid } from "./rigid.js";
import { readAxis, readGroup, readScaledOptions, readThermometer } from "./shared.js";

/** One component for each row, once the lattice spacings are known. */
type Component = ((row: number, scale: Vector3) => number) | undefined;

function readSet(words: Words, script: Script): Component[] {
  return [0, 1, 2].map((axis): Component => {
    if (words.accept("NULL")) return undefined;
    const isVariable = words.peek()?.startsWith("v_");
    const value = isVariable
      ? script.variables.value(words.word("the velocity").slice(2))
      : words.number("the velocity");
    // A variable is never in lattice units.
    return (row, scale) => (typeof value !== "number" ? value[row] : value * (isVariable ? 1 : scale[axis]));
  });
}

function readRamp(words: Words, { simulation: { world } }: Script): Component[] {
  const [along, first, last] = [
    readAxis(words, "v"),
    words.number("the first velocity"),
    words.number("the last velocity"),
  ];
  const [across, lo, hi] = [readAxis(words), words.number("the first place"), words.number("the last place")];
  if (lo === hi) throw new InputError("the two places of a ramp must differ");
  const component: Component = (row, scale) => {
    const fraction = (world.atoms.x[3 * row + across] / scale[across] - lo) / (hi - lo);
    return scale[along] * (first + Math.min(Math.max(fraction, 0), 1) * (last - first));
  };
  return [0, 1, 2].map((axis) => (axis === along ? component : undefined));
}

export const velocityCommand: Entry<void> = {
  usage:
    "GROUP create T SEED|set VX VY VZ|scale T|ramp vx V1 V2 y Y1 Y2|zero linear|zero angular [dist uniform|gaussian] [sum yes|no] [mom yes|no] [rot yes|no] [temp ID] [bias yes|no] [rigid FIX] [loop …] [units box|lattice]",
  read(words, script) {
    const [{ simulation }, group] = [script, readGroup(words, script)];
    const style = words.choice("the style", ["create", "set", "scale", "ramp", "zero"]);
    const temperature = style === "create" || style === "scale" ? words.number("the temperature", { min: 0 }) : 0;
    const seed = style === "create" ? words.integer("the seed", { min: 1 }) : undefined;
    const given = style === "set" ? readSet(words, script) : style === "ramp" ? readRamp(words, script) : [];
    const zero =
      style === "zero" ? words.lookUp("the momentum", { linear: zeroMomentum, angular: zeroRotation }) : undefined;
    const options: { -readonly [Key in keyof VelocityOptions]: VelocityOptions[Key] } = {
      group,
      seed,
      distribution: "uniform",
    };
    let adds = false;
    let bodies: RigidBodies | undefined;
    const scale = readScaledOptions(words, script, {
      dist: () => (options.distribution = words.choice("the distribution", ["uniform", "gaussian"] as const)),
      mom: () => (options.zeroMomentum = words.flag("mom")),
      rot: () => (options.zeroRotation = words.flag("rot")),
      sum: () => (adds = words.flag("sum")),
      loop: () => words.choice("the loop", ["all", "local", "geom"]),
      temp: () => (options.thermometer = readThermometer(words, script)),
      bias: () => (options.keepsBias = words.flag("bias")),
      rigid: () => (bodies = findRigid(script, words.word("the fix"))),
    });
    if (options.keepsBias && !options.thermometer?.options.bias)
      throw new InputError("bias yes needs temp, with a compute that has a bias");
    if (bodies && zero) return bodies.stop(simulation, zero === zeroMomentum ? "linear" : "angular");
    if (style === "scale")
      return script.skipped.run ? undefined : scaleVelocities(simulation, temperature, group, options);
    simulation.edit((world) => {
      const [rows, old] = [world.rowsIn(group), world.atoms.v.slice()];
      if (zero) return zero(world, rows);
      if (style === "create") createVelocities(simulation, temperature, options);
      const { v } = world.atoms;
      for (const row of rows) {
        for (let axis = 0, k = 3 * row; axis < 3; axis++, k++) {
          const value = given[axis]?.(row, scale);
          if (value !== undefined) v[k] = checkNumber(value, "the velocity");
          if (adds && (value !== undefined || style === "create")) v[k] += old[k];
        }
        if (world.dimension === 2 && v[3 * row + 2] !== 0)
          throw new InputError("a two-dimensional system cannot move along z");
      }
    });
  },
};
