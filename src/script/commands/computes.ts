import { InputError } from "../../core/errors.js";
import { sum } from "../../core/statistics.js";
import type { Compute } from "../../dynamics/compute.js";
import {
  atomEnergy,
  atomKineticEnergy,
  atomStress,
  type BondQuantity,
  bondTable,
  overGroup,
} from "../../dynamics/computes.js";
import { dihedralTable } from "../../dynamics/measures/structure.js";
import { attribute } from "../../dynamics/output/attributes.js";
import { unwrapped } from "../../dynamics/setup/change-atoms.js";
import { massMean } from "../../dynamics/setup/velocities.js";
import type { Simulation } from "../../dynamics/simulation.js";
import { SOURCES, type Source } from "../../dynamics/tally.js";
import { kineticTensor, meanPressure, potentialEnergyOf, pressureTensor, trace } from "../../dynamics/thermo.js";
import { Thermometer } from "../../dynamics/thermometer.js";
import type { Entry, Named, Table } from "../extension.js";
import type { Script } from "../script.js";
import type { Words } from "../words.js";
import { inRegion } from "./groups.js";
import { measureStyles } from "./measures.js";
import { rigidComputes } from "./rigid.js";
import { readNamed, readStyle, readThermometer } from "./shared.js";

export class Pressure implements Compute {
  readonly size = 6;

  /** `temperature` gives the compute whose kinetic energy counts, if any does. */
  constructor(
    private readonly temperature: () => Compute | undefined,
    private readonly sources: readonly Source[] = SOURCES,
  ) {}

  vector(simulation: Simulation): number[] {
    return pressureTensor(simulation, this.temperature()?.vector?.(simulation) ?? new Float64Array(6), this.sources);
  }

  scalar(simulation: Simulation): number {
    const [temperature, kinetic] = [this.temperature(), new Float64Array(6)];
    // Without degrees of freedom there is no temperature, and LAMMPS's scalar has no kinetic part.
    if (temperature?.scalar?.(simulation)) kinetic.set(temperature.vector?.(simulation) ?? []);
    // Discs spin about z.
    if (simulation.world.dimension === 2) kinetic[0] += kinetic[2];
    return meanPressure(simulation.world, pressureTensor(simulation, kinetic, this.sources));
  }

  /** Its temperature, if it leaves out no force. */
  wholeTemperature(): Compute | undefined {
    return this.sources.length === SOURCES.length ? this.temperature() : undefined;
  }
}

/** `temperatureId` names the compute whose kinetic energy counts, if any does. */
function pressure(script: Script, temperatureId: () => string | undefined, sources?: readonly Source[]): Compute {
  const find = (id = temperatureId()) =>
    id === undefined ? undefined : script.references.check("vector", `c_${id}`, 1);
  return new Pressure(find, sources);
}

const potential = (sources?: readonly Source[]): Compute => ({
  isExtensive: true,
  scalar: (simulation) => potentialEnergyOf(simulation, sources),
});

export function addDefaultComputes(script: Script): void {
  const { computes } = script.simulation;
  computes.set("thermo_temp", new Thermometer());
  computes.set(
    "thermo_press",
    pressure(script, () => script.thermo.temperatureId),
  );
  computes.set("thermo_pe", potential());
}

/** All of them if none is named. */
function readSources<Extra extends string>(
  words: Words,
  extras: readonly Extra[] = [],
): { sources: readonly Source[]; has(extra: Extra): boolean } {
  const named: string[] = [];
  while (!words.isDone) named.push(words.choice("the contribution", [...SOURCES, ...extras]));
  const has = (name: string) => named.length === 0 || named.includes(name);
  return { sources: named.includes("virial") ? SOURCES : SOURCES.filter(has), has };
}

function atLeastOne<T>(words: Words, what: string, table: Readonly<Record<string, T>>, until?: string): T[] {
  const values = [words.lookUp(what, table)];
  while (!words.isDone && words.peek() !== until) values.push(words.lookUp(what, table));
  return values;
}

const BOND_PROPERTIES: Readonly<Record<string, BondQuantity>> = { batom1: "first", batom2: "second", btype: "type" };
const PAIR_PROPERTIES = {
  patom1: ["first", "id"],
  patom2: ["second", "id"],
  ptype1: ["first", "type"],
  ptype2: ["second", "type"],
} as const;

function readLocalProperties(words: Words, _: Script, { group }: Named): Compute {
  if (words.peek()?.startsWith("d"))
    return dihedralTable(
      atLeastOne<"type" | 0 | 1 | 2 | 3>(words, "the property", {
        datom1: 0,
        datom2: 1,
        datom3: 2,
        datom4: 3,
        dtype: "type",
      }),
      { group },
    );
  if (!words.peek()?.startsWith("p")) return bondTable(atLeastOne(words, "the property", BOND_PROPERTIES), { group });
  const properties = atLeastOne<(typeof PAIR_PROPERTIES)[keyof typeof PAIR_PROPERTIES]>(
    words,
    "the property",
    PAIR_PROPERTIES,
    "cutoff",
  );
  words.options({ cutoff: () => words.choice("the cutoff", ["radius", "type"]) });
  const local = (simulation: Simulation) => {
    const [{ atoms }, bit] = [simulation.world, simulation.world.groupBit(group)];
    const pairs = simulation.pair && simulation.query(simulation.pair, "pairs");
    if (!pairs?.first) throw new InputError("pairs can be listed only for granular pair styles");
    const kept = [...pairs.first.keys()].filter(
      (k) => atoms.mask[atoms.rowOf(pairs.first[k])] & atoms.mask[atoms.rowOf(pairs.second[k])] & bit,
    );
    return properties.map(([end, column]) =>
      Float64Array.from(kept, (k) => atoms.integer(column)[atoms.rowOf(pairs[end][k])]),
    );
  };
  return { size: properties.length, local };
}

const mean = (values: number[]) => (values.length > 0 ? sum(values) / values.length : 0);
const REDUCTIONS: Readonly<Record<string, (values: number[]) => number>> = {
  sum,
  min: (values) => values.reduce((a, b) => Math.min(a, b), 1e20),
  max: (values) => values.reduce((a, b) => Math.max(a, b), -1e20),
  ave: mean,
  sumsq: (values) => sum(values.map((value) => value * value)),
  avesq: (values) => mean(values.map((value) => value * value)),
  sumabs: (values) => sum(values.map(Math.abs)),
  aveabs: (values) => mean(values.map(Math.abs)),
};

const reduce = (hasRegion: boolean): Entry<Compute, Named> => ({
  usage: `${hasRegion ? "REGION " : ""}${Object.keys(REDUCTIONS).join("|")} INPUTS… [inputs peratom|local]`,
  read(words, script, { group }) {
    const region = hasRegion ? words.word("the region") : undefined;
    if (region) script.region(region);
    const mode = words.choice("the mode", Object.keys(REDUCTIONS));
    const names = [words.word("an input")];
    while (!words.isDone && words.peek() !== "inputs") names.push(words.word("an input"));
    words.options({ inputs: () => words.choice("inputs", ["peratom", "local"]) });
    const inputs = script.references.expand(names).map((word) => {
      const isLocal = /^[cf]_/.test(word) && !script.references.find(word.split("[")[0]).perAtom;
      return { isLocal, column: script.references.attribute(word, isLocal ? "local" : "perAtom") };
    });
    const vector = (simulation: Simulation) => {
      const rows = simulation.world.rowsIn(group).filter(region ? inRegion(script, region) : () => true);
      return inputs.map(({ isLocal, column }) => {
        const values = column.read(simulation);
        return REDUCTIONS[mode](isLocal ? Array.from(values) : rows.map((row) => values[row]));
      });
    };
    return {
      size: inputs.length,
      isExtensive: mode.startsWith("sum"),
      ...(inputs.length === 1 ? { scalar: (simulation) => vector(simulation)[0] } : { vector }),
    };
  },
});

const SOURCE_USAGE = `[${SOURCES.join("] [")}]`;

export const computeStyles: Table<Compute, Named> = {
  ...measureStyles,
  ...rigidComputes,
  ke: {
    usage: "",
    read: (_words, _script, { group }) => ({
      isExtensive: true,
      scalar: ({ world }) => trace(kineticTensor(world, group)) / 2,
    }),
  },
  com: {
    usage: "",
    read: (_words, _script, { group }) => ({
      size: 3,
      vector: ({ world }) => massMean(world, unwrapped(world), world.rowsIn(group)),
    }),
  },
  pe: {
    usage: SOURCE_USAGE,
    read(words, _, { group }) {
      if (group !== "all") throw new InputError("compute pe is for the group all; reduce pe/atom for another");
      return potential(readSources(words).sources);
    },
  },
  pressure: {
    usage: `TEMPERATURE_ID|NULL [ke] [virial] ${SOURCE_USAGE}`,
    read(words, script, { group }) {
      if (group !== "all")
        throw new InputError("compute pressure is for the group all; reduce stress/atom for another");
      const id = words.accept("NULL") ? undefined : words.word("the temperature compute");
      if (id) script.references.check("vector", `c_${id}`, 1);
      const { sources, has } = readSources(words, ["ke", "virial"]);
      if (has("ke") && !id)
        throw new InputError("the kinetic part needs a temperature compute; name one, or ask for virial only");
      return pressure(script, () => (has("ke") ? id : undefined), sources);
    },
  },
  "pe/atom": {
    usage: SOURCE_USAGE,
    read: (words, _, { group }) => atomEnergy({ sources: readSources(words).sources, group }),
  },
  "ke/atom": { usage: "", read: (_words, _script, { group }) => atomKineticEnergy({ group }) },
  "stress/atom": {
    usage: `TEMPERATURE_ID|NULL [ke] [virial] ${SOURCE_USAGE}`,
    read(words, script, { group }) {
      const thermometer = words.accept("NULL") ? undefined : readThermometer(words, script);
      const { sources, has } = readSources(words, ["ke", "virial"]);
      return atomStress({ sources, group, hasKinetic: has("ke"), thermometer });
    },
  },
  "property/atom": {
    usage: "the per-atom properties of dump custom",
    read(words, script, { group }) {
      // A part may declare a d_ or i_ column only when the run is prepared.
      const columns = [words.word("a property"), ...words.rest()].map((name) =>
        attribute(name, /^[di]_/.test(name) ? undefined : script.simulation.world),
      );
      const perAtom = (simulation: Simulation) =>
        columns
          .map(({ read }) => read(simulation))
          .map((values) => overGroup(simulation.world, group, (row) => values[row]));
      return { size: columns.length, perAtom };
    },
  },
  "bond/local": {
    usage: "any of dist engpot (or eng) force",
    read: (words, _, { group }) =>
      bondTable(
        atLeastOne<BondQuantity>(words, "the value", {
          dist: "length",
          engpot: "energy",
          eng: "energy",
          force: "force",
        }),
        { group },
      ),
  },
  "property/local": {
    usage:
      "any of batom1 batom2 btype; or of datom1 datom2 datom3 datom4 dtype; or, for granular pairs, of patom1 patom2 ptype1 ptype2 [cutoff radius]",
    read: readLocalProperties,
  },
  reduce: reduce(false),
  "reduce/region": reduce(true),
};

export const computeCommands: Table<void> = {
  compute: {
    usage: "ID GROUP STYLE …",
    read(words, script) {
      const [named, { computes }] = [readNamed(words, script), script.simulation];
      if (computes.has(named.id)) throw new InputError(`there is a compute ${named.id} already; uncompute it first`);
      script.simulation.addCompute(
        named.id,
        readStyle(words, "the compute style", script.tables.computeStyles).read(words, script, named),
      );
    },
  },
  uncompute: {
    usage: "ID",
    read: (words, { simulation }) => simulation.removeCompute(words.word("the ID")),
  },
  compute_modify: {
    usage: "ID [extra/dof N] [dynamic/dof yes|no]; atoms are always counted afresh",
    read(words, script) {
      const compute = script.references.find(`c_${words.word("the ID")}`);
      const extra = () => {
        if (!(compute instanceof Thermometer)) throw new InputError("only a temperature takes extra/dof");
        compute.extraFreedom = words.number("the degrees of freedom");
      };
      const dynamic = () => words.flag("dynamic/dof");
      words.options({ "extra/dof": extra, extra, "dynamic/dof": dynamic, dynamic });
    },
  },
};
