import { InputError } from "../../core/errors.js";
import { freeze, Gravity, heatFlow, sphereIntegrator } from "../../dynamics/granular/fixes.js";
import { DRAG_LAWS, type FluidOptions, fluid } from "../../dynamics/granular/fluid.js";
import { Pour, type PourOptions } from "../../dynamics/granular/pour.js";
import type { Part, Signal } from "../../dynamics/part.js";
import { MOLECULE_USAGE, moleculeOptions, readInsertedType } from "../commands/rigid.js";
import { readRegionSource, type Writable } from "../commands/shared.js";
import type { Entry, Named, Table } from "../extension.js";
import { readField } from "../fields.js";
import type { Script } from "../script.js";
import type { Words } from "../words.js";
import { wallStyles } from "./walls.js";

const DEGREE = Math.PI / 180;
const MAX_DIAMETERS = 10_000;

function readDirection(words: Words, script: Script): (Signal | number)[] {
  const isFlat = script.simulation.world.dimension === 2;
  const signal = (what: string) => script.signal(words.word(what));
  const style = words.choice("the direction of gravity", ["vector", "chute", "spherical"]);
  if (style === "vector") {
    const [x, y, z] = [signal("x of the vector"), signal("y of the vector"), signal("z of the vector")];
    return [x, y, isFlat ? 0 : z];
  }
  const azimuth: Signal = style === "spherical" ? signal("the angle phi") : { at: () => 0 };
  const tilt = signal("the angle theta");
  const direction = (step: number) => {
    const [phi, theta] = [azimuth.at(step) * DEGREE, tilt.at(step) * DEGREE];
    // A chute's angle is taken from straight down.
    const [across, up] = [Math.sin(theta), style === "chute" ? -Math.cos(theta) : Math.cos(theta)];
    return isFlat ? [across, up, 0] : [across * Math.cos(phi), across * Math.sin(phi), up];
  };
  const needsState = () => Boolean(azimuth.needsState?.() || tilt.needsState?.());
  return [0, 1, 2].map((axis) => ({ at: (step) => direction(step)[axis], needsState }));
}

function readDiameter(words: Words): PourOptions["diameter"] {
  const style = words.choice("the style of diam", ["one", "range", "poly"]);
  if (style === "one") return words.number("the diameter");
  if (style === "range") return [words.number("the least diameter"), words.number("the largest diameter")];
  const length = words.integer("the number of diameters", { min: 1, max: MAX_DIAMETERS });
  const rows = Array.from({ length }, () => [words.number("a diameter"), words.number("a diameter's share")]);
  return { values: rows.map(([value]) => value), shares: rows.map(([, share]) => share) };
}

const pour: Entry<Part, Named> = {
  usage:
    "N type seed region ID [diam one D|range lo hi|poly n D share …] [dens lo hi] [vol fraction attempts] [rate v] " +
    `[vel vxlo vxhi (vylo vyhi) v] [id max] [ignore] ${MOLECULE_USAGE}`,
  read(words, script, named) {
    const [{ group }, inserted] = [named, moleculeOptions(words, script, named)];
    const options: { -readonly [Key in keyof PourOptions]?: PourOptions[Key] } = {};
    const [count, type, seed] = [
      words.integer("the number of spheres"),
      readInsertedType(words, script),
      words.integer("the seed"),
    ];
    const set = (values: typeof options) => Object.assign(options, values);
    const range = (what: string) => [words.number(what), words.number(what)] as const;
    words.options({
      region: () => set({ region: script.region(words.word("the region")) }),
      diam: () => set({ diameter: readDiameter(words) }),
      dens: () => set({ density: range("the density") }),
      vol: () => set({ volumeFraction: words.number("the volume fraction"), attempts: words.integer("the attempts") }),
      rate: () => set({ riseRate: words.number("the rate") }),
      vel: () => {
        const horizontal = Array.from({ length: script.simulation.world.dimension - 1 }, () => range("a velocity"));
        set({ velocity: { horizontal, vertical: words.number("the vertical velocity") } });
      },
      ...inserted.handlers,
      // It concerns lines and triangles, of which there are none.
      ignore: () => undefined,
      id: () => words.choice("the choice of ids", ["max"]),
    });
    if (!options.region) throw new InputError("fix pour needs the keyword region");
    const molecules = inserted.finish();
    if (molecules && (options.diameter ?? options.density) !== undefined) {
      script.warn(
        "the spheres of a molecule have the diameters and the masses of its file, whatever diam and dens say",
      );
      set({ diameter: undefined, density: undefined });
    }
    return new Pour({ ...options, molecules, region: options.region, count, type, seed, group });
  },
};

export const fixStyles: Table<Part, Named> = {
  ...wallStyles,
  pour,
  fluid: {
    usage: `${DRAG_LAWS.join("|")} DENSITY VISCOSITY [flow UX UY UZ, each a number or v_NAME] [buoyancy yes|no] [cell SIZE] [region R]`,
    read(words, script, { group }) {
      const drag = words.choice("the drag style", DRAG_LAWS);
      const options: Writable<FluidOptions> = {
        group,
        drag,
        density: words.number("the density"),
        viscosity: words.number("the viscosity"),
      };
      words.options({
        flow: () => (options.flow = [0, 1, 2].map(() => readField(words, script, "the fluid's velocity"))),
        buoyancy: () => (options.buoyancy = words.flag("buoyancy")),
        cell: () => (options.cellSize = words.number("the cell size")),
        region: () => (options.region = readRegionSource(words, script)),
      });
      return fluid(options);
    },
  },
  "nve/sphere": {
    usage: "[disc]",
    read: (words, _, { group }) => sphereIntegrator({ group, disc: words.accept("disc") }),
  },
  gravity: {
    usage: "magnitude, then vector x y z, chute angle or spherical phi theta; each number may be v_name; [disable]",
    read(words, script, { group }) {
      const magnitude = script.signal(words.word("the magnitude of gravity"));
      return new Gravity({
        group,
        magnitude,
        direction: readDirection(words, script),
        disabled: words.accept("disable"),
      });
    },
  },
  freeze: { usage: "", read: (_words, _script, { group }) => freeze(group) },
  "heat/flow": {
    usage: "constant c, or type c1 c2 …",
    read(words, script, { group }) {
      const read = () => words.number("the specific heat");
      const isConstant = words.choice("the style", ["constant", "type"]) === "constant";
      const specificHeat = isConstant ? read() : Array.from({ length: script.simulation.world.typeCount }, read);
      return heatFlow({ group, specificHeat });
    },
  },
};
