// The fixes that average, and the one that ends a run.
import { ComputeError, InputError } from "../../core/errors.js";
import { bondTable } from "../../dynamics/computes.js";
import { type HistogramOptions, histogram, type Sampled, timeAverage } from "../../dynamics/measures/averages.js";
import type { AveragingOptions } from "../../dynamics/measures/averaging.js";
import { CHUNK_QUANTITIES, type ChunkAverageOptions, chunkAverage } from "../../dynamics/measures/chunk-average.js";
import { Chunks } from "../../dynamics/measures/chunks.js";
import { nextMultiple } from "../../dynamics/output/observer.js";
import type { Part } from "../../dynamics/part.js";
import type { Simulation } from "../../dynamics/simulation.js";
import type { Named, Table } from "../extension.js";
import { PURE_FUNCTIONS } from "../functions.js";
import { splitReference } from "../references.js";
import type { Script } from "../script.js";
import type { Words } from "../words.js";
import { readThermometer, type Writable } from "./shared.js";

const readTiming = (words: Words): Writable<AveragingOptions> => ({
  every: words.integer("the steps between samples"),
  repeat: words.integer("the number of samples"),
  frequency: words.integer("the steps between results"),
});

/** Reads the names of the values, which end at the first option, and then the options. */
function readValues(
  words: Words,
  script: Script,
  options: Writable<AveragingOptions>,
  own: Record<string, () => unknown>,
): string[] {
  const titles: (string | undefined)[] = [];
  const toFile = (append: boolean) => () =>
    Object.assign(options, { path: script.outputPath(words.word("the file")), append });
  const handlers = {
    ...{ file: toFile(false), append: toFile(true), overwrite: () => (options.overwrite = true) },
    ...Object.fromEntries([0, 1, 2].map((k) => [`title${k + 1}`, () => (titles[k] = words.word("the title"))])),
    start: () => (options.start = words.integer("start")),
    format: () => (options.format = words.word("the format")),
    ave: () =>
      (options.window = words.lookUp("ave", { one: 1, running: Infinity, window: 0 }) || words.integer("the window")),
    ...own,
  };
  const names = [words.word("a value")];
  while (!words.isDone && !Object.hasOwn(handlers, words.peek()?.toLowerCase() ?? ""))
    names.push(words.word("a value"));
  options.titles = titles;
  words.options(handlers);
  return names;
}

/** A number of the whole system, or a vector. */
function globalValue(script: Script, word: string, isVector: boolean): Sampled {
  const [{ references, variables }, reference] = [script, splitReference(word)];
  if (!reference) throw new InputError(`expected c_ID, f_ID or v_NAME, found "${word}"`);
  const { name, index } = reference;
  if (name.startsWith("v_") && isVector) throw new InputError(`${word} is not a vector`);
  if (name.startsWith("v_")) return { name: word, read: () => variables.number(name.slice(2)) };
  if (isVector) references.checkVector(name, index);
  else script.thermo.check([word]);
  const read = () => (isVector ? references.vector(name, index) : references.global(name, index, reference.column));
  return { name: word, read, isExtensive: references.isExtensive(name, isVector ? (index ?? 1) : index) };
}

/** Variables may be defined after the fix, so they are checked with each run. */
function checkingVariables(script: Script, id: string, names: readonly string[], part: Part): Part {
  script.checks.set(`fix ${id}`, () => {
    for (const name of script.simulation.fixes.get(id) === part ? names : [])
      if (name.startsWith("v_")) script.variables.needsState(name.slice(2));
  });
  return part;
}

function readTimeAverage(words: Words, script: Script, { id }: Named): Part {
  const [options, latest] = [readTiming(words), [] as number[]];
  let areVectors = false;
  const given = readValues(words, script, options, {
    mode: () => (areVectors = words.choice("the mode", ["scalar", "vector"]) === "vector"),
    off: () => latest.push(words.integer("the value", { min: 1 })),
  });
  const names = script.references.expand(given, areVectors);
  if (latest.some((k) => k > names.length)) throw new InputError("off names a value that is not there");
  const values = names.map((name, k) => ({
    ...globalValue(script, name, areVectors),
    isLatest: latest.includes(k + 1),
  }));
  return checkingVariables(script, id, names, timeAverage({ ...options, values, areVectors }));
}

function readHistogram(words: Words, script: Script, { id, group }: Named): Part {
  const { references, variables } = script;
  const options: Omit<Writable<HistogramOptions>, "values"> = {
    ...readTiming(words),
    ...{
      lo: words.number("the lower bound"),
      hi: words.number("the upper bound"),
      bins: words.integer("the number of bins"),
    },
  };
  let [areVectors, kind]: [boolean, string | undefined] = [false, undefined];
  const given = readValues(words, script, options, {
    mode: () => (areVectors = words.choice("the mode", ["scalar", "vector"]) === "vector"),
    kind: () => (kind = words.choice("the kind", ["global", "peratom", "local"])),
    beyond: () => (options.beyond = words.choice("beyond", ["ignore", "end", "extra"] as const)),
  });
  const kindOf = (word: string) => {
    if (word.startsWith("v_")) return variables.find(word.slice(2)).style.startsWith("atom") ? "peratom" : "global";
    const source = /^[cf]_/.test(word) ? references.find(word.split("[")[0]) : undefined;
    return !source
      ? "peratom"
      : source.scalar || source.vector || source.array
        ? "global"
        : source.local
          ? "local"
          : "peratom";
  };
  const names = references.expand(given, areVectors && (kind ?? kindOf(given[0])) === "global");
  const values = names.map((name): Sampled => {
    const own = kind ?? kindOf(name);
    if (own === "global") return globalValue(script, name, areVectors);
    const { read } = references.attribute(name, own === "local" ? "local" : "perAtom");
    const inGroup = (simulation: Simulation, column = read(simulation)) =>
      simulation.world.rowsIn(group).map((row) => column[row]);
    return { name, read: own === "local" ? read : inGroup };
  });
  return checkingVariables(script, id, names, histogram({ ...options, values }));
}

function readChunkAverage(words: Words, script: Script, { id, group }: Named): Part {
  const [timing, chunks] = [readTiming(words), script.references.find(`c_${words.word("the chunk compute")}`)];
  if (!(chunks instanceof Chunks)) throw new InputError("ave/chunk needs a compute of the style chunk/atom");
  const options: Omit<Writable<ChunkAverageOptions>, "values"> = { ...timing, chunks, group };
  const given = readValues(words, script, options, {
    norm: () => (options.norm = words.choice("norm", ["all", "sample", "none"] as const)),
    bias: () => (options.thermometer = readThermometer(words, script)),
    adof: () => (options.atomFreedom = words.number("adof")),
    cdof: () => (options.chunkFreedom = words.number("cdof")),
  });
  const values = script.references
    .expand(given)
    .map((name) => CHUNK_QUANTITIES.find((own) => own === name) ?? script.references.attribute(name));
  return checkingVariables(script, id, given, chunkAverage({ ...options, values }));
}

function readHalt(words: Words, script: Script, { id }: Named): Part {
  const every = words.integer("the interval", { min: 1 });
  const name = words.peek()?.startsWith("v_")
    ? words.word("the variable")
    : words.choice("the quantity", ["tlimit", "bondmax"]);
  const holds = PURE_FUNCTIONS[words.choice("the comparison", ["<", "<=", ">", ">=", "==", "!=", "|^"])];
  const limit = words.number("the limit");
  let [error, hasMessage] = ["soft", true];
  words.options({
    error: () => (error = words.choice("error", ["hard", "soft", "continue"])),
    message: () => (hasMessage = words.flag("message")),
  });
  const longestBond = (simulation: Simulation) =>
    bondTable(["length"])
      .local?.(simulation)[0]
      .reduce((a, b) => Math.max(a, b), 0) ?? 0;
  const act = (simulation: Simulation) => {
    const value =
      name === "tlimit"
        ? script.thermo.seconds
        : name === "bondmax"
          ? longestBond(simulation)
          : script.variables.number(name.slice(2));
    if (!holds(value, limit)) return;
    const message = `Fix halt condition for fix-id ${id} met on step ${simulation.world.step} with value ${value}`;
    if (error === "hard") throw new ComputeError(message);
    // Within the rows of a run, log readers would take this line for one of them.
    script.halt = { message: hasMessage ? message : undefined, isLasting: error === "soft" };
    simulation.halt();
  };
  return checkingVariables(script, id, [name], {
    style: "halt",
    needsAtomTally: name.startsWith("v_"),
    action: { nextStep: (step) => nextMultiple(step, every), act },
  });
}

const USAGE = "[ave one|running|window M] [start N] [file|append NAME] [overwrite] [title1|title2|title3 TEXT]";

export const averagingStyles: Table<Part, Named> = {
  "ave/time": {
    usage: `EVERY REPEAT FREQUENCY VALUES… [mode scalar|vector] [off M] [format F] ${USAGE}`,
    read: readTimeAverage,
  },
  "ave/histo": {
    usage: `EVERY REPEAT FREQUENCY LO HI BINS VALUES… [mode scalar|vector] [kind global|peratom|local] [beyond ignore|end|extra] ${USAGE}`,
    read: readHistogram,
  },
  "ave/chunk": {
    usage: `EVERY REPEAT FREQUENCY CHUNK_ID per-atom values or ${CHUNK_QUANTITIES.join("|")}… [norm all|sample|none] [bias ID] [adof N] [cdof N] [format F] ${USAGE}`,
    read: readChunkAverage,
  },
  halt: { usage: "N tlimit|bondmax|v_NAME OPERATOR VALUE [error hard|soft|continue] [message yes|no]", read: readHalt },
};
