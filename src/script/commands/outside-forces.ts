// Imposed forces, walls, indenters, springs, friction and deposition.

import { InputError } from "../../core/errors.js";
import { Deposit, type DepositOptions } from "../../dynamics/fixes/deposit.js";
import { type ImposedForceOptions, imposedForce } from "../../dynamics/fixes/imposed.js";
import type { Ramp } from "../../dynamics/fixes/ramp.js";
import { indenter, selfSpring, spring, viscous } from "../../dynamics/fixes/springs.js";
import {
  flatWalls,
  reflectingWalls,
  regionWall,
  WALL_FACES,
  WALL_LAWS,
  type WallLaw,
} from "../../dynamics/fixes/walls.js";
import type { Part } from "../../dynamics/part.js";
import type { Entry, Named, Table } from "../extension.js";
import { readField } from "../fields.js";
import type { Script } from "../script.js";
import type { Words } from "../words.js";
import { MOLECULE_USAGE, moleculeOptions, readInsertedType } from "./rigid.js";
import { POSITIVE, readAxis, readGroup, readRegionSource, readScaledOptions, times, type Writable } from "./shared.js";

const readValue = (words: Words, script: Script, what: string) =>
  words.peek()?.startsWith("v_") ? script.signal(words.word(what)) : words.number(what);

const imposed = (mode: ImposedForceOptions["mode"]): Entry<Part, Named> => ({
  usage: `FX FY FZ, each a number${mode === "add" ? "" : ", NULL"} or v_NAME [region R]${mode === "add" ? " [every N] [energy v_NAME]" : ""}`,
  read(words, script, { group }) {
    const force = [0, 1, 2].map(() =>
      mode !== "add" && words.accept("NULL") ? undefined : readField(words, script, "the force"),
    );
    const options: Writable<ImposedForceOptions> = { force, mode, group };
    words.options({
      region: () => (options.region = readRegionSource(words, script)),
      ...(mode === "add" && {
        every: () => (options.every = words.integer("every", { min: 1, max: 2 ** 31 - 1 })),
        energy: () => (options.energy = readField(words, script, "the energy")),
      }),
    });
    return imposedForce(options);
  },
});

/** Faces, each with its position and whatever `readMore` takes, among the other options. */
function readFaces<More>(
  words: Words,
  script: Script,
  readMore: () => More,
  handlers: Record<string, () => unknown> = {},
) {
  const { box } = script.simulation.world;
  const walls: { index: number; given: ReturnType<typeof readValue> | undefined; more: More }[] = [];
  const faces = WALL_FACES.map((face, index) => [
    face,
    () =>
      walls.push({
        index,
        given: words.accept("EDGE") ? undefined : readValue(words, script, "the wall's position"),
        more: readMore(),
      }),
  ]);
  const scale = readScaledOptions(words, script, { ...Object.fromEntries(faces), ...handlers });
  return walls.map(({ index, given, more }) => {
    const [axis, factor] = [index >> 1, scale[index >> 1]];
    const position: Ramp =
      given === undefined
        ? (index % 2 ? box.hi : box.lo)[axis]
        : typeof given === "number"
          ? given * factor
          : { ...given, at: (step: number) => given.at(step) * factor };
    return { face: WALL_FACES[index], position, ...more };
  });
}

const readStrength = (words: Words, script: Script) => ({
  epsilon: readValue(words, script, "epsilon"),
  sigma: readValue(words, script, "sigma"),
  cutoff: words.number("the cutoff", POSITIVE),
});

const FACE_USAGE = `${WALL_FACES.join("|")} EDGE|PLACE|v_NAME`;

const flat = (law: WallLaw): Entry<Part, Named> => ({
  usage: `${FACE_USAGE} EPSILON SIGMA CUTOFF … [units box|lattice] [pbc yes|no]`,
  read(words, script, { group }) {
    let mayBePeriodic = false;
    const walls = readFaces(words, script, () => readStrength(words, script), {
      pbc: () => (mayBePeriodic = words.flag("pbc")),
      fld: () => words.choice("fld", ["no"]),
    });
    return flatWalls({ law, walls, group, mayBePeriodic });
  },
});

function readIndenter(words: Words, script: Script, { group }: Named): Part {
  const [stiffness, shape] = [
    words.number("the force constant"),
    words.choice("the shape", ["sphere", "cylinder", "plane"]),
  ];
  const axis = shape === "sphere" ? undefined : readAxis(words);
  const place = [0, 1, 2].map((k) =>
    (k === axis) === (shape === "plane") ? readValue(words, script, "the indenter's position") : 0,
  );
  const radius = shape === "plane" ? 0 : readValue(words, script, "the radius");
  let contains = shape === "plane" && words.choice("the side", ["lo", "hi"]) === "hi";
  const scale = readScaledOptions(words, script, {
    side() {
      const isIn = words.choice("the side", ["in", "out"]) === "in";
      if (shape !== "plane") contains = isIn;
    },
  });
  // A variable is never in lattice units.
  const scaled = (value: Ramp, k: number) => (typeof value === "number" ? value * scale[k] : value);
  return indenter({ group, stiffness, shape, axis, contains, center: place.map(scaled), radius: scaled(radius, 0) });
}

function readDeposit(words: Words, script: Script, named: Named): Part {
  const [{ group }, molecules] = [named, moleculeOptions(words, script, named)];
  const [count, type] = [words.integer("the number of atoms"), readInsertedType(words, script)];
  const [every, seed] = [words.integer("the interval"), words.integer("the seed")];
  const given: Partial<Writable<DepositOptions>> = {};
  const range = (what: string) => [words.number(what), words.number(what)] as const;
  const speeds = [0, 1, 2].map((): readonly [number, number] => [0, 0]);
  const scale = readScaledOptions(words, script, {
    region: () => (given.region = readRegionSource(words, script)),
    id: () => (given.keepsCounting = words.choice("id", ["max", "next"]) === "next"),
    global: () => (given.above = { height: range("the height") }),
    local: () => (given.above = { height: range("the height"), radius: words.number("the lateral distance") }),
    near: () => (given.near = words.number("the distance")),
    gaussian: () => (given.gaussian = { center: words.vector("the centre"), sigma: words.number("sigma") }),
    attempt: () => (given.attempts = words.integer("the attempts")),
    rate: () => (given.riseRate = words.number("the rate")),
    target: () => (given.target = words.vector("the target")),
    ...Object.fromEntries(["vx", "vy", "vz"].map((name, axis) => [name, () => (speeds[axis] = range("a velocity"))])),
    ...molecules.handlers,
    orient: () => (given.turningAxis = words.vector("the axis")),
  });
  const { region, above, gaussian, target, near = 0, riseRate = 0 } = given;
  if (!region) throw new InputError("fix deposit needs the keyword region");
  const up = scale[script.simulation.world.dimension - 1];
  return new Deposit({
    ...{ ...given, count, type, every, seed, group, region, near: near * scale[0], riseRate: riseRate * up },
    molecules: molecules.finish(),
    above: above && {
      height: [above.height[0] * up, above.height[1] * up],
      radius: above.radius && above.radius * scale[0],
    },
    gaussian: gaussian && { center: times(gaussian.center, scale), sigma: gaussian.sigma * scale[0] },
    target: target && times(target, scale),
    velocity: speeds.map(([lo, hi], axis) => [lo * scale[axis], hi * scale[axis]]),
  });
}

export const outsideForceStyles: Table<Part, Named> = {
  setforce: imposed("set"),
  addforce: imposed("add"),
  aveforce: imposed("average"),
  ...Object.fromEntries(WALL_LAWS.map((law) => [`wall/${law}`, flat(law)])),
  "wall/region": {
    usage: `REGION ${WALL_LAWS.join("|")} EPSILON SIGMA CUTOFF`,
    read: (words, script, { group }) =>
      regionWall({
        group,
        region: readRegionSource(words, script),
        law: words.choice("the wall's style", WALL_LAWS),
        ...readStrength(words, script),
      }),
  },
  "wall/reflect": {
    usage: `${FACE_USAGE} … [units box|lattice]`,
    read: (words, script, { group }) => reflectingWalls({ group, walls: readFaces(words, script, () => ({})) }),
  },
  indent: {
    usage:
      "K sphere X Y Z R|cylinder AXIS C1 C2 R|plane AXIS PLACE lo|hi [side in|out] [units box|lattice]; places and R may be v_NAME",
    read: readIndenter,
  },
  spring: {
    usage: "tether K X Y Z R0|couple GROUP K X Y Z R0; X, Y or Z may be NULL",
    read(words, script, { group }) {
      const partner =
        words.choice("the spring's style", ["tether", "couple"]) === "couple" ? readGroup(words, script) : undefined;
      const [stiffness, point] = [
        words.number("the force constant"),
        [0, 1, 2].map(() => words.numberOrNull("the point")),
      ];
      return spring({ group, partner, stiffness, point, length: words.number("the length") });
    },
  },
  "spring/self": {
    usage: "K [xyz|xy|xz|yz|x|y|z]",
    read(words, _, { group }) {
      const stiffness = words.number("the force constant");
      const letters = words.isDone ? "xyz" : words.choice("the axes", ["xyz", "xy", "xz", "yz", "x", "y", "z"]);
      return selfSpring({ group, stiffness, axes: [..."xyz"].map((letter) => letters.includes(letter)) });
    },
  },
  viscous: {
    usage: "GAMMA [scale TYPE RATIO]…",
    read(words, { simulation: { world } }, { group }) {
      const gamma = words.number("the friction");
      const friction = new Array<number>(world.typeCount).fill(gamma);
      words.options({
        scale: () =>
          (friction[words.integer("the type", { min: 1, max: world.typeCount }) - 1] =
            gamma * words.number("the ratio")),
      });
      return viscous({ group, friction });
    },
  },
  deposit: {
    usage: `N TYPE M SEED region R [near D] [attempt N] [global LO HI] [local LO HI D] [gaussian X Y Z SIGMA] [rate V] [vx|vy|vz LO HI] [target X Y Z] [id max|next] ${MOLECULE_USAGE} [orient X Y Z] [units box|lattice]`,
    read: readDeposit,
  },
};
