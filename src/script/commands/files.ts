import { readdir } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { InputError, quote } from "../../core/errors.js";
import { checkNumber } from "../../core/options.js";
import type { Vector3 } from "../../core/vector.js";
import { nextMultiple } from "../../dynamics/output/observer.js";
import { loadRestart, restore } from "../../dynamics/restart.js";
import { defineGroup } from "../../dynamics/setup/change-atoms.js";
import { addData, writeData } from "../../dynamics/setup/data.js";
import { type TypeOffsets, withTypesOf } from "../../dynamics/setup/types.js";
import type { Simulation } from "../../dynamics/simulation.js";
import { type LammpsData, readLammpsData } from "../../formats/lammps/lammps-data.js";
import type { Table } from "../extension.js";
import { readOffsets } from "../force-fields/molecules.js";
import { blameCommand, forceFieldNotes, replayForceField, stateOf } from "../force-fields/record.js";
import type { Script } from "../script.js";
import { type Words, withoutSuffix } from "../words.js";
import { typeCountOptions } from "./system.js";

const withStep = (name: string, step: number) => name.replace(/\*(?=[^*]*$)/, String(step));

async function applyCoefficients(script: Script, { coefficients, file }: LammpsData): Promise<void> {
  for (const { kind, style, rows } of coefficients) {
    const current =
      kind === "pair" || kind === "pairij"
        ? script.pairStyle?.name
        : script.simulation.bonded.get(kind)?.style.split(" ")[1];
    if (style && current && withoutSuffix(style) !== current)
      script.warn(`${file}: its ${kind} coefficients are for the style ${style}, not ${current}`);
    for (const { words, line } of rows) {
      try {
        await script.interpreter.call([
          kind === "pairij" ? "pair_coeff" : `${kind}_coeff`,
          ...(kind === "pair" ? [words[0]] : []),
          ...words,
        ]);
      } catch (error) {
        throw error instanceof InputError ? new InputError(error.reason, { file, line }) : error;
      }
    }
  }
}

/** The `fix ID HEADER SECTION` options of read_data. */
function sectionsFor(script: Script, claims: readonly (readonly string[])[]) {
  const properties = new Map<string, string[]>();
  let crossTerms: [string, string] | undefined;
  for (const [id, header, heading] of claims) {
    const [style, ...names] = stateOf(script).dataFixes.get(id) ?? [];
    if (style === "cmap") crossTerms = [header, heading];
    else if (style) properties.set(heading === "NULL" ? id : heading, names);
    else throw new InputError(`there is no fix ${quote(id)} of style cmap or property/atom`);
  }
  return { crossTerms, properties };
}

function setProperties(
  { simulation }: Script,
  data: LammpsData,
  first: number,
  properties: Map<string, string[]>,
): void {
  for (const [heading, { line, rows }] of data.atomSections ?? []) {
    const [names, at] = [properties.get(heading) ?? [], { file: data.file, line }];
    if (rows.some(({ length }) => length !== names.length + 1))
      throw new InputError(`each line of ${heading} must be "id ${names.join(" ")}"`, at);
    simulation.alter(({ atoms }) => {
      for (const [k, name] of names.entries()) {
        const column = atoms.column(name === "mol" ? "molecule" : name === "q" ? "charge" : name);
        for (const row of rows)
          column[first + row[0]] = checkNumber(row[k + 1], name, { integer: /^(mol$|i_)/.test(name) }, at);
      }
    });
  }
}

async function readData(words: Words, script: Script): Promise<void> {
  const name = words.word("the file");
  let [isAdded, readsCoefficients, extraTypes] = [false, true, 0];
  let [shift, group]: [Vector3 | undefined, string | undefined] = [undefined, undefined];
  let offsets: TypeOffsets = {};
  const [extras, claims]: [(() => unknown)[], string[][]] = [[], []];
  words.options({
    add: () => (isAdded = Boolean(words.choice("add", ["append"]))),
    offset: () => (offsets = readOffsets(words)),
    shift: () => (shift = words.vector("the shift")),
    group: () => (group = words.name("the group")),
    fix: () => claims.push(["the fix", "the header keyword", "the section"].map((what) => words.word(what))),
    nocoeff: () => (readsCoefficients = false),
    "extra/atom/types": () => (extraTypes = words.integer("the number of types", { min: 0 })),
    ...typeCountOptions(words, (apply) => extras.push(() => apply(script.simulation)), "extra/"),
  });
  if (script.hasBox !== isAdded)
    throw new InputError(
      isAdded ? "there is no box to add to" : 'the box exists already; use "add append" to add atoms to it',
    );
  if (!isAdded && Object.values(offsets).some(Boolean)) throw new InputError('offset goes with "add append"');
  const [path, style] = [script.inputPath(name), script.system.atomStyle ?? "atomic"];
  const { crossTerms, properties } = sectionsFor(script, claims);
  const labels = isAdded ? script.simulation.world.topology.labels : undefined;
  const options = { labels, crossTerms, atomSections: [...properties.keys()] };
  const isPlain = claims.length === 0 && !Object.values(labels ?? {}).some(({ size }) => size > 0);
  const cached = isPlain ? script.dataFiles.get(resolve(path)) : undefined;
  const read = cached?.atomStyle === style ? cached : await readLammpsData(path, style, options).catch(blameCommand);
  if (script.isChecking && isPlain) script.dataFiles.set(resolve(path), read);
  else script.dataFiles.delete(resolve(path));
  if (read.crossTerms?.types.length && !crossTerms)
    throw new InputError(`${read.file} has cross terms; add a fix cmap, and "fix ID crossterm CMAP" to this command`);
  const data = isAdded ? withTypesOf(script.simulation.world, read, offsets) : read;
  const moved = (corner: Vector3): Vector3 => [
    corner[0] + (shift?.[0] ?? 0),
    corner[1] + (shift?.[1] ?? 0),
    corner[2] + (shift?.[2] ?? 0),
  ];
  if (!isAdded)
    script.createSimulation({
      types: data.typeCount + extraTypes,
      box: { ...data.box, lo: moved(data.box.lo), hi: moved(data.box.hi) },
    });
  const { simulation } = script;
  const first = addData(simulation, data, shift);
  setProperties(script, data, first, properties);
  for (const extra of extras) extra();
  if (group) {
    const bit = simulation.world.groups.get(group) ?? 0;
    defineGroup(simulation, group, (row) => row >= first || (simulation.world.atoms.mask[row] & bit) !== 0);
  }
  if (readsCoefficients) await applyCoefficients(script, data);
}

export async function writeScriptRestart(script: Script, name: string): Promise<void> {
  const { simulation } = script;
  const path = script.outputPath(withStep(name, simulation.world.step));
  if (path) await simulation.writeRestart(path, forceFieldNotes(script));
}

/** With a `*` in its name, the file of the latest step. */
async function latest(path: string): Promise<string> {
  const [before, after] = basename(path).split("*");
  if (after === undefined) return path;
  const names = await readdir(dirname(path)).catch(() => []);
  const stepOf = (name: string) =>
    name.startsWith(before) && name.endsWith(after) ? name.slice(before.length, name.length - after.length) : "";
  const [name] = names.filter((own) => /^\d+$/.test(stepOf(own))).sort((a, b) => Number(stepOf(b)) - Number(stepOf(a)));
  return name === undefined ? path : join(dirname(path), name);
}

export async function readScriptRestart(script: Script, name: string): Promise<void> {
  const restart = await loadRestart(await latest(script.inputPath(name))).catch(blameCommand);
  // As in LAMMPS, the rules for neighbour lists are the script's to give again.
  const load = (simulation: Simulation) => restore(simulation, { ...restart, neighbor: simulation.world.neighbor });
  if (script.hasBox) return load(script.simulation);
  script.createSimulation(restart.system, load);
  await replayForceField(script, restart.notes);
}

function scheduleRestarts(words: Words, script: Script): void {
  const interval = words.integer("the interval", { min: 0 });
  const names = interval === 0 ? [] : [words.word("the file"), ...(words.isDone ? [] : [words.word("the file")])];
  for (const name of names) script.outputPath(name);
  let written = 0;
  const observer = {
    due: Infinity,
    needsAtomTally: false,
    open({ world }: Simulation) {
      observer.due = interval === 0 ? Infinity : nextMultiple(world.step, interval);
    },
    observe(simulation: Simulation) {
      observer.open(simulation);
      return script.writeRestart(
        names.length === 2 ? names[written++ % 2] : names[0].includes("*") ? names[0] : `${names[0]}.*`,
      );
    },
  };
  script.onceBoxExists(({ observers }) => observers.set("restart", observer));
}

export const fileCommands: Table<void | Promise<void>> = {
  read_data: {
    usage:
      "FILE [add append] [offset T B A D I] [fix ID HEADER SECTION] [shift DX DY DZ] [group G] [nocoeff] [extra/…/types N] [extra/…/per/atom N]",
    read: readData,
  },
  write_data: {
    usage: "FILE [pair ii|ij] [nocoeff] [nolabelmap] [types numeric]",
    async read(words, script) {
      const { simulation } = script;
      const path = script.outputPath(withStep(words.word("the file"), simulation.world.step));
      let [pairs, hasCoefficients]: ["ii" | "ij", boolean] = ["ii", true];
      let hasLabels = true;
      words.options({
        nolabelmap: () => (hasLabels = false),
        types: () => words.choice("types", ["numeric"]),
        pair: () => (pairs = words.choice("pair", ["ii", "ij"] as const)),
        nocoeff: () => (hasCoefficients = false),
      });
      if (path) await writeData(simulation, path, { pairs, hasCoefficients, hasLabels });
    },
  },
  read_restart: {
    usage: "FILE, where a * takes the latest step",
    read(words, script) {
      if (script.hasBox) throw new InputError("the box exists already; use clear first");
      return script.readRestart(words.word("the file"));
    },
  },
  write_restart: {
    usage: "FILE, where a * is the step",
    read: (words, script) => script.writeRestart(words.word("the file")),
  },
  restart: { usage: "N FILE [FILE2]; 0", read: scheduleRestarts },
};
