// Thermostats, barostats, and the fixes that hold a group still.
import { InputError } from "../../core/errors.js";
import { recenter, removeMomentum } from "../../dynamics/fixes/drift.js";
import {
  COUPLINGS,
  isenthalpic,
  type NoseHooverOptions,
  noseHoover,
  type PressureControl,
  sllod,
} from "../../dynamics/fixes/nose-hoover.js";
import { limitedNve } from "../../dynamics/fixes/nve.js";
import type { Ramp } from "../../dynamics/fixes/ramp.js";
import { berendsenBarostat, rescalingThermostat } from "../../dynamics/fixes/rescaling.js";
import type { Part } from "../../dynamics/part.js";
import type { Entry, Named, Table } from "../extension.js";
import type { Script } from "../script.js";
import { UnsupportedError, type Words } from "../words.js";
import { POSITIVE, readGroup, readSwitches, type Writable } from "./shared.js";

const readRamp = (words: Words, what: string) =>
  [words.number(`the first ${what}`), words.number(`the last ${what}`)] as const;
const readDamping = (words: Words) => words.number("the damping time", POSITIVE);

/** Two temperatures, or a variable and a number that is not used. */
export function readTarget(words: Words, script: Script): Ramp {
  if (words.isAtNumber) return readRamp(words, "temperature");
  const signal = script.signal(words.word("the temperature"));
  words.number("the last temperature");
  return signal;
}

function barostatOptions(words: Words) {
  const barostat: (PressureControl | undefined)[] = [undefined, undefined, undefined];
  const options: Pick<Writable<NoseHooverOptions>, "couple"> & { barostat: typeof barostat } = { barostat };
  const control = (...axes: number[]) => {
    const given = { pressure: readRamp(words, "pressure"), dampingTime: readDamping(words) };
    for (const axis of axes) barostat[axis] = given;
  };
  const handlers = {
    iso: () => [control(0, 1, 2), Object.assign(options, { couple: "xyz" })],
    aniso: () => [control(0, 1, 2), Object.assign(options, { couple: "none" })],
    ...{ x: () => control(0), y: () => control(1), z: () => control(2) },
    couple: () => (options.couple = words.choice("the coupling", COUPLINGS)),
  };
  return { options, handlers };
}

const BAROSTAT_USAGE = `iso|aniso|x|y|z P1 P2 DAMPING … [couple ${COUPLINGS.join("|")}]`;

function chained(hasThermostat: boolean, hasBarostat: boolean, make = noseHoover): Entry<Part, Named> {
  const usages = [
    hasThermostat && "temp T1 T2 DAMPING [tchain N]",
    hasBarostat && `${BAROSTAT_USAGE} [pchain N] [mtk yes|no] [dilate GROUP]`,
  ];
  return {
    usage: [...usages, !hasThermostat && "[ptemp T]", "[drag D]"].filter(Boolean).join(" "),
    read(words, script, { group }) {
      const [options, pressure]: [Partial<Writable<NoseHooverOptions>>, ReturnType<typeof barostatOptions>] = [
        { group },
        barostatOptions(words),
      ];
      let inertia: number | undefined;
      const once = (name: string) => () => {
        if (words.integer(name) !== 1) throw new UnsupportedError(`${name} is supported only as 1`);
      };
      words.options({
        drag: () => (options.drag = words.number("the drag", { min: 0 })),
        ...{ tloop: once("tloop"), ploop: once("ploop") },
        ...(hasThermostat
          ? {
              temp: () =>
                Object.assign(options, {
                  temperature: readRamp(words, "temperature"),
                  dampingTime: readDamping(words),
                }),
              tchain: () => (options.chain = words.integer("tchain", { min: 1 })),
            }
          : { ptemp: () => (inertia = words.number("ptemp", POSITIVE)) }),
        ...(hasBarostat && {
          ...pressure.handlers,
          pchain: () => (options.barostatChain = words.integer("pchain", { min: 0 })),
          mtk: () => (options.mtk = words.flag("mtk")),
          dilate: () => (options.dilate = readGroup(words, script)),
        }),
      });
      if (!hasThermostat) return isenthalpic({ ...options, ...pressure.options, temperature: inertia });
      const { temperature, dampingTime } = options;
      if (temperature === undefined || dampingTime === undefined) throw new InputError("temp T1 T2 DAMPING is missing");
      return make({ ...options, temperature, dampingTime, ...(hasBarostat && pressure.options) });
    },
  };
}

export const thermostatStyles: Table<Part, Named> = {
  nvt: chained(true, false),
  "nvt/sllod": chained(true, false, sllod),
  npt: chained(true, true),
  nph: chained(false, true),
  "nve/limit": {
    usage: "DISTANCE",
    read: (words, _, { group }) => limitedNve({ group, maxDistance: words.number("the distance") }),
  },
  "temp/berendsen": {
    usage: "T1|v_NAME T2 DAMPING",
    read: (words, script, { group }) =>
      rescalingThermostat({
        method: "berendsen",
        group,
        temperature: readTarget(words, script),
        dampingTime: readDamping(words),
      }),
  },
  "temp/csvr": {
    usage: "T1|v_NAME T2 DAMPING SEED",
    read: (words, script, { group }) =>
      rescalingThermostat({
        method: "csvr",
        group,
        temperature: readTarget(words, script),
        dampingTime: readDamping(words),
        seed: words.integer("the seed", { min: 1 }),
      }),
  },
  "temp/rescale": {
    usage: "N T1|v_NAME T2 WINDOW FRACTION",
    read(words, script, { group }) {
      const [every, temperature] = [words.integer("the interval"), readTarget(words, script)];
      return rescalingThermostat({
        method: "rescale",
        group,
        every,
        temperature,
        window: words.number("the window"),
        fraction: words.number("the fraction"),
      });
    },
  },
  "press/berendsen": {
    usage: `${BAROSTAT_USAGE} [modulus B] [dilate all|partial]`,
    read(words, _, { group }) {
      const [{ options, handlers }, more] = [barostatOptions(words), { modulus: 10, dilate: "all" }];
      words.options({
        ...handlers,
        modulus: () => (more.modulus = words.number("the modulus")),
        dilate: () => (more.dilate = words.lookUp("dilate", { all: "all", partial: group })),
      });
      return berendsenBarostat({ ...options, ...more });
    },
  },
  momentum: {
    usage: "N [linear X Y Z] [angular] [rescale]",
    read(words, _, { group }) {
      const options = {
        group,
        every: words.integer("the interval"),
        linear: [false, false, false],
        angular: false,
        rescale: false,
      };
      if (words.isDone) throw new InputError("linear or angular is missing");
      words.options({
        linear: () => (options.linear = readSwitches(words)),
        angular: () => (options.angular = true),
        rescale: () => (options.rescale = true),
      });
      return removeMomentum(options);
    },
  },
  recenter: {
    usage: "X Y Z, each a number, INIT or NULL [shift GROUP] [units box|lattice|fraction]",
    read(words, script, { group }) {
      const given = [0, 1, 2].map(() => (words.accept("INIT") ? "initial" : words.numberOrNull("the target")));
      let [shifted, units] = [group, "lattice"];
      words.options({
        shift: () => (shifted = readGroup(words, script)),
        units: () => (units = words.choice("units", ["box", "lattice", "fraction"])),
      });
      const target = given.map((value, axis) =>
        typeof value === "number" ? value * script.scale(units === "lattice")[axis] : value,
      );
      return recenter({ group, shifted, target, isFractional: units === "fraction" });
    },
  },
};
