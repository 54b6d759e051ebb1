import { InputError, quote } from "../../core/errors.js";
import type { Compute } from "../../dynamics/compute.js";
import { adaptiveTimestep } from "../../dynamics/fixes/adaptive-timestep.js";
import { enforce2d } from "../../dynamics/fixes/imposed.js";
import { langevin } from "../../dynamics/fixes/langevin.js";
import { nve } from "../../dynamics/fixes/nve.js";
import type { Part } from "../../dynamics/part.js";
import { RigidBodies } from "../../dynamics/rigid/bodies.js";
import { Thermometer } from "../../dynamics/thermometer.js";
import type { Named, Table } from "../extension.js";
import type { Script } from "../script.js";
import { UnsupportedError, type Words } from "../words.js";
import { averagingStyles } from "./averages.js";
import { Pressure } from "./computes.js";
import { deformationStyles } from "./deformation.js";
import { outsideForceStyles } from "./outside-forces.js";
import { printFix } from "./printing.js";
import { rigidStyles } from "./rigid.js";
import { POSITIVE, readNamed, readScaledOptions, readStyle, readThermometer } from "./shared.js";
import { readTarget, thermostatStyles } from "./thermostats.js";

function readProperties(words: Words, { simulation }: Script): Part {
  do {
    const name = words.word("a property");
    if (name === "ghost" || name === "writedata") words.flag(name);
    else if (name === "mol") simulation.edit(({ atoms }) => atoms.declare("molecule", { width: 1, isInteger: true }));
    else if (name === "q") simulation.edit(({ atoms }) => atoms.declare("charge", { width: 1 }));
    else if (/^(temperature|heatflow|[di]_\w+)$/.test(name))
      simulation.edit(({ atoms }) => atoms.declare(name, { width: 1, isCleared: name === "heatflow" }));
    else throw new UnsupportedError(`the property ${quote(name)} is not supported`);
  } while (!words.isDone);
  return { style: "property/atom" };
}

export const fixStyles: Table<Part, Named> = {
  nve: { usage: "", read: (_words, _script, { group }) => nve({ group }) },
  ...thermostatStyles,
  ...outsideForceStyles,
  ...averagingStyles,
  ...deformationStyles,
  ...rigidStyles,
  langevin: {
    usage: "T1|v_NAME T2 DAMPING SEED [zero yes|no]",
    read(words, script, { group }) {
      const temperature = readTarget(words, script);
      const [dampingTime, seed] = [words.number("the damping time", POSITIVE), words.integer("the seed", { min: 1 })];
      let zeroesTotal = false;
      words.options({ zero: () => (zeroesTotal = words.flag("zero")) });
      return langevin({ temperature, dampingTime, seed, group, zeroesTotal });
    },
  },
  "dt/reset": {
    usage: "N MIN|NULL MAX|NULL XMAX [emax E] [units box|lattice]",
    read(words, script, { group }) {
      const [every, min, max] = [
        words.integer("the interval", { min: 1 }),
        words.numberOrNull("the shortest step"),
        words.numberOrNull("the longest step"),
      ];
      const distance = words.number("the largest distance", POSITIVE);
      let maxEnergy: number | undefined;
      const [scale] = readScaledOptions(words, script, { emax: () => (maxEnergy = words.number("emax", POSITIVE)) });
      return adaptiveTimestep({ every, min, max, maxDistance: distance * scale, maxEnergy, group });
    },
  },
  enforce2d: { usage: "", read: (_words, _script, { group }) => enforce2d({ group }) },
  "property/atom": { usage: "any of temperature heatflow mol q d_NAME i_NAME [ghost yes|no]", read: readProperties },
  print: printFix,
  balance: {
    usage: "… (no effect)",
    read(words) {
      words.rest();
      return { style: "balance", size: 3, scalar: () => 1, vector: ({ world }) => [world.atoms.count, 0, 1] };
    },
  },
};

/** The computes that a thermostat or a barostat brings with it. */
function computesOf(id: string, fix: Part | undefined): [string, Compute][] {
  if (!fix?.thermometer || fix.style === "langevin") return [];
  const pressure: [string, Compute][] = fix.movesBox ? [[`${id}_press`, new Pressure(() => fix.thermometer)]] : [];
  return [[`${id}_temp`, fix.thermometer], ...pressure];
}

function modifyFix(words: Words, script: Script): void {
  const id = words.word("the ID");
  const fix = script.references.find(`f_${id}`) as Part;
  const refuse = (option: string) => {
    throw new UnsupportedError(`fix ${fix.style} has no option ${option}`);
  };
  const count = (what: "energy" | "virial") => () => {
    const isCounted = words.flag(what);
    if (fix.counts?.[what] !== undefined) fix.counts[what] = isCounted;
    else if (isCounted !== (what === "virial" && Boolean(fix.isConstraint))) refuse(what);
  };
  words.options({
    temp: () => (fix.thermometer = fix.thermometer ? readThermometer(words, script) : refuse("temp")),
    press() {
      const compute = script.references.find(`c_${words.word("the pressure compute")}`);
      const thermometer = fix.movesBox && compute instanceof Pressure ? compute.wholeTemperature() : undefined;
      const describe = (own?: Compute) =>
        own instanceof Thermometer ? JSON.stringify([own.group, own.options.bias, own.options.spin]) : "";
      script.renewals.set(`fix_modify ${id}`, () => {
        if (script.simulation.fixes.get(id) === fix && describe(thermometer) !== describe(fix.thermometer))
          throw new UnsupportedError(
            `the pressure of fix ${id} must be the whole pressure, with the fix's own temperature`,
          );
      });
    },
    ...{ energy: count("energy"), virial: count("virial") },
    bodyforces() {
      const isEarly = words.choice("bodyforces", ["early", "late"]) === "early";
      if (fix instanceof RigidBodies) fix.sumsEarly = isEarly;
      else refuse("bodyforces");
    },
    // Atoms are always counted afresh.
    "dynamic/dof": () => words.flag("dynamic/dof"),
  });
}

export const fixCommands: Table<void> = {
  fix: {
    usage: "ID GROUP STYLE …",
    read(words, script) {
      // This style may come before read_data, as in LAMMPS.
      if (!script.hasBox && words.all[2]?.toLowerCase() === "property/atom") {
        const command = ["fix", ...words.rest()];
        return script.onceBoxExists(() => void script.interpreter.call(command));
      }
      const named = readNamed(words, script);
      const fix = readStyle(words, "the fix style", script.tables.fixStyles).read(words, script, named);
      const old = script.simulation.fixes.get(named.id);
      if (old && old.style !== fix.style)
        throw new InputError(`the fix ${named.id} is of style ${old.style}; unfix it first`);
      script.simulation.addFix(named.id, fix);
      for (const [id, compute] of computesOf(named.id, fix)) script.simulation.computes.set(id, compute);
    },
  },
  fix_modify: {
    usage: "ID [temp ID] [press ID] [energy yes|no] [virial yes|no] [bodyforces early|late]",
    read: modifyFix,
  },
  unfix: {
    usage: "ID",
    read(words, { simulation }) {
      const id = words.word("the ID");
      for (const [own] of computesOf(id, simulation.fixes.get(id))) simulation.computes.delete(own);
      simulation.removeFix(id);
    },
  },
};
