import { InputError } from "../../core/errors.js";
import { type MinimizeOptions, resolveMinimize } from "../../dynamics/minimize.js";
import type { RunOptions } from "../../dynamics/simulation.js";
import { isNumber } from "../../formats/io/fields.js";
import { numberFormatter } from "../../formats/io/printf.js";
import type { Table } from "../extension.js";
import { atomFileVariable, fileVariable } from "../file-variables.js";
import { THERMO_KEYWORDS } from "../keywords.js";
import type { Script } from "../script.js";
import { Quit } from "../signals.js";
import type { ThermoRun } from "../thermo-output.js";
import { listVariable, readFormula, type Variable } from "../variables.js";
import type { Words } from "../words.js";
import { POSITIVE } from "./shared.js";

/** Checks all that a run will print or write. */
function checkOutput(script: Script): void {
  const { thermo } = script;
  for (const check of script.checks.values()) check();
  thermo.check();
}

/** False once `fix halt` has ended the runs for good. */
function beginOutput(script: Script, kind: ThermoRun["kind"]): boolean {
  if (script.halt?.isLasting) return false;
  script.halt = undefined;
  script.thermo.kind = kind;
  script.simulation.observers.set("thermo", script.thermo);
  return true;
}

function printLoopTime(script: Script, seconds: number, steps: number): void {
  script.print(
    `Loop time of ${numberFormatter("%g")(seconds)} on 1 procs for ${steps} steps with ${script.simulation.world.atoms.count} atoms\n`,
  );
}

async function run(words: Words, script: Script): Promise<void> {
  const { simulation } = script;
  const { world } = simulation;
  let steps = words.integer("the number of steps", { min: 0 });
  const options: { -readonly [Key in keyof RunOptions]: RunOptions[Key] } = {
    signal: script.options.signal,
    onProgress: script.options.onProgress,
  };
  words.options({
    upto() {
      if (steps < world.step) throw new InputError(`step ${steps} is past; the simulation is at step ${world.step}`);
      steps -= world.step;
    },
    start: () => (options.start = words.integer("start", { min: 0 })),
    stop: () => (options.stop = words.integer("stop", { min: 0 })),
    pre: () => words.flag("pre"),
    post: () => words.flag("post"),
  });
  script.renew();
  if (script.isChecking) {
    [world.runStep, world.firstStep, world.lastStep] = [world.step, world.step, world.step + steps];
    simulation.check();
    checkOutput(script);
    for (const part of simulation.parts) for (const signal of part.signals ?? []) signal.needsState?.();
    world.step += steps;
    script.skipped.run = true;
    script.skipped.clock ||= simulation.parts.some((part) => ["dt/reset", "halt"].includes(part.style));
    return;
  }
  if (!beginOutput(script, "run")) return;
  const result = await simulation.run(steps, options);
  printLoopTime(script, script.thermo.seconds, result.steps);
  if (script.halt?.message) script.print(script.halt.message);
}

const minimizers = new WeakMap<Script, MinimizeOptions>();
const configure = (script: Script, settings: MinimizeOptions) =>
  void minimizers.set(script, { ...minimizers.get(script), ...settings });

function modifyMinimizer(words: Words, script: Script): void {
  const fire = { ...minimizers.get(script)?.fire };
  const numbers = {
    ...{ tmax: "maxStep", tmin: "minStep", delaystep: "delay", dtgrow: "growth", dtshrink: "shrinkage" },
    ...{ alpha0: "bending", alphashrink: "bendingDecay", vdfmax: "maxUphill" },
  } as const;
  words.options({
    dmax: () => configure(script, { maxMove: words.number("dmax", POSITIVE) }),
    norm: () => configure(script, { norm: words.choice("the norm", ["two", "max", "inf"] as const) }),
    ...Object.fromEntries(
      Object.entries(numbers).map(([word, key]) => [word, () => Object.assign(fire, { [key]: words.number(word) })]),
    ),
    halfstepback: () => (fire.stepsBack = words.flag("halfstepback")),
    initialdelay: () => (fire.waitsAtFirst = words.flag("initialdelay")),
    // These two choose the way to a minimum, and not the minimum.
    line: () => words.choice("the line search", ["backtrack", "quadratic", "forcezero"]),
    integrator: () => words.choice("the integrator", ["eulerimplicit", "verlet", "leapfrog", "eulerexplicit"]),
  });
  configure(script, { fire });
}

async function minimize(words: Words, script: Script): Promise<void> {
  const { simulation, options } = script;
  const settings = resolveMinimize({
    ...minimizers.get(script),
    energyTolerance: words.number("the energy tolerance"),
    forceTolerance: words.number("the force tolerance"),
    maxIterations: words.integer("the number of iterations"),
    maxEvaluations: words.integer("the number of evaluations"),
  });
  script.renew();
  if (script.isChecking) {
    simulation.check(true);
    checkOutput(script);
    script.skipped.run = script.skipped.clock = true;
    return;
  }
  if (!beginOutput(script, "minimize")) return;
  if ([...simulation.fixes.values()].some(({ style }) => style === "halt"))
    simulation.warn("fix halt does not end a minimisation");
  const result = await simulation.minimize({ ...settings, signal: options.signal, onProgress: options.onProgress });
  printLoopTime(script, script.thermo.seconds, result.iterations);
  script.print("Minimization stats:");
  script.print(`  Stopping criterion = ${result.reason}`);
  script.print(`  Total energy initial, final = ${result.initialEnergy} ${result.energy}`);
  script.print(`  Force two-norm final = ${result.forceNorm}`);
  script.print(`  Iterations, force evaluations = ${result.iterations} ${result.evaluations}\n`);
}

const VARIABLE_STYLES: Readonly<Record<string, (words: Words, script: Script) => Variable | Promise<Variable>>> = {
  // Variables inside a quoted formula are put in when it is defined.
  equal: (words, { variables }) => ({
    style: "equal",
    formula: readFormula(variables.substitute([words.word("the formula"), ...words.rest()].join(" "))),
  }),
  atom: (words, { variables }) => ({
    style: "atom",
    formula: readFormula(variables.substitute([words.word("the formula"), ...words.rest()].join(" "))),
  }),
  string: (words, { variables }) => listVariable("string", [variables.substitute(words.word("the text"))]),
  index: (words) => listVariable("index", [words.word("a value"), ...words.rest()]),
  file: (words, script) => fileVariable(script.inputPath(words.word("the file"))),
  atomfile: (words, script) =>
    atomFileVariable(script.inputPath(words.word("the file")), script.simulation.world.atoms.largestId),
  loop(words) {
    const given = words.integer("the count");
    const [first, last] = words.isAtNumber ? [given, words.integer("the last value", { min: given })] : [1, given];
    if (last < first) throw new InputError("a loop needs at least one turn");
    const width = words.accept("pad") ? String(last).length : 0;
    return {
      style: "index",
      count: last - first + 1,
      position: 0,
      textAt: (position) => String(first + position).padStart(width, "0"),
    };
  },
};

async function defineVariable(words: Words, script: Script): Promise<void> {
  const { defined } = script.variables;
  const name = words.name("the name");
  if (words.accept("delete")) return void defined.delete(name);
  const [variable, old] = [await words.lookUp("the variable style", VARIABLE_STYLES)(words, script), defined.get(name)];
  // This is what lets the command line, or an earlier turn of a loop, win.
  if (old && ["index", "file", "atomfile"].includes(variable.style)) return;
  if (old && old.style !== "unknown" && old.style !== variable.style)
    throw new InputError(
      `${name} is already a variable of style ${old.style}; to set it from the command line, define it with index`,
    );
  defined.set(name, variable);
}

/** A comparison of two words that stands alone between brackets, && and ||. */
const WORD_TEST = /(?<=(?:^|[(&|^])\s*)([\w./]+)\s*(==|!=)\s*([\w./]+)(?=\s*(?:$|[)&|]))/g;

function isTrue(script: Script, condition: string): boolean {
  const text = script.variables.substitute(condition);
  const hasValue = (word: string) => /^[cfv]_/.test(word) || Object.hasOwn(THERMO_KEYWORDS, word);
  const compare = (test: string, left: string, operator: string, right: string) => {
    // Within a longer condition, quantities are compared by their values.
    const isFormula = test !== text.trim() && hasValue(left) && hasValue(right);
    if (isFormula || [left, right].some((word) => isNumber(word.split("/")[0]))) return test;
    return String(Number((left === right) === (operator === "==")));
  };
  return script.variables.evaluate(text.replace(WORD_TEST, compare)) !== 0;
}

async function branch(words: Words, script: Script): Promise<void> {
  const branches: { condition?: string; commands: string[] }[] = [
    { condition: words.word("the condition"), commands: [] },
  ];
  words.choice("the word after the condition", ["then"]);
  while (!words.isDone) {
    if (words.accept("elif")) branches.push({ condition: words.word("the condition"), commands: [] });
    else if (words.accept("else")) branches.push({ commands: [] });
    else branches[branches.length - 1].commands.push(words.word("a command"));
  }
  for (const { commands } of branches) for (const command of commands) script.interpreter.checkNames(command);
  const taken = branches.find(({ condition }) => condition === undefined || isTrue(script, condition));
  for (const command of taken?.commands ?? []) await script.interpreter.command(command);
}

export const controlCommands: Table<void | Promise<void>> = {
  run: { usage: "N [upto] [start N] [stop N]; pre and post have no effect", read: run },
  minimize: { usage: "ENERGY_TOLERANCE FORCE_TOLERANCE ITERATIONS EVALUATIONS", read: minimize },
  min_style: {
    usage: "cg|sd|fire",
    read: (words, script) =>
      configure(script, { method: words.choice("the minimiser", ["cg", "sd", "fire"] as const) }),
  },
  min_modify: {
    usage:
      "[dmax DISTANCE] [norm two|max|inf] [tmax|tmin|delaystep|dtgrow|dtshrink|alpha0|alphashrink|vdfmax VALUE] [halfstepback|initialdelay yes|no]; line and integrator have no effect",
    read: modifyMinimizer,
  },
  variable: { usage: `NAME ${Object.keys(VARIABLE_STYLES).join("|")} …; NAME delete`, read: defineVariable },
  include: { usage: "FILE", read: (words, script) => script.include(words.word("the file")) },
  if: { usage: "CONDITION then COMMANDS… [elif CONDITION COMMANDS…] [else COMMANDS…]", read: branch },
  label: { usage: "NAME", read: (words) => void words.word("the label") },
  jump: {
    usage: "SELF|FILE [LABEL]",
    async read(words, { interpreter }) {
      const [target, label] = [words.word("the file"), words.isDone ? undefined : words.word("the label")];
      if (interpreter.skipsNextJump) interpreter.skipsNextJump = false;
      else await interpreter.jump(target, label);
    },
  },
  next: {
    usage: "VARIABLES…",
    read(words, { variables, interpreter }) {
      for (const name of [words.word("the variable"), ...words.rest()]) {
        if (!variables.advance(name)) interpreter.skipsNextJump = true;
      }
    },
  },
  clear: {
    usage: "",
    read(_, script) {
      minimizers.delete(script);
      script.clear();
    },
  },
  quit: {
    usage: "",
    read(words) {
      words.finish();
      throw new Quit();
    },
  },
};
