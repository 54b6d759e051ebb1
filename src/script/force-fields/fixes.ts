import { InputError } from "../../core/errors.js";
import { shake } from "../../dynamics/fixes/shake.js";
import { adapt, type PairChange } from "../../dynamics/forces/adapt.js";
import { cmap } from "../../dynamics/forces/cmap.js";
import type { Part } from "../../dynamics/part.js";
import { typeCountOf } from "../../dynamics/setup/types.js";
import { displayName, readText } from "../../formats/io/text.js";
import { parseCmapFile } from "../../formats/lammps/cmap-file.js";
import type { LabelKind } from "../../formats/lammps/lammps-data.js";
import { fixCommands } from "../commands/fixes.js";
import { POSITIVE } from "../commands/shared.js";
import type { Entry, Named, Table } from "../extension.js";
import type { Script } from "../script.js";
import { UnsupportedError, Words } from "../words.js";
import { currentPair, readSubStyle, readTypePairs } from "./hybrid.js";
import { readTemplates } from "./molecules.js";
import { blameCommand, stateOf } from "./record.js";

function readShake(words: Words, script: Script, { group }: Named): Part {
  const { world } = script.simulation;
  const [tolerance, iterations] = [
    words.number("the tolerance", POSITIVE),
    words.integer("the number of iterations", { min: 1 }),
  ];
  if (words.integer("the interval of statistics", { min: 0 }) > 0)
    script.warn("shake prints no statistics; it stops the run if a constraint is not met");
  const [bondTypes, angleTypes, atomTypes, masses]: number[][] = [[], [], [], []];
  let awaitsMolecules = false;
  const types = (into: number[], kind: LabelKind, what: string) => () => {
    const labels = world.topology.labels[kind];
    do into.push(words.type(what, typeCountOf(world, kind), labels));
    while (words.isAtNumber || (labels.has(words.peek() ?? "") && !/^([batm]|mol)$/.test(words.peek() ?? "")));
  };
  words.options({
    b: types(bondTypes, "bond", "a bond type"),
    a: types(angleTypes, "angle", "an angle type"),
    t: types(atomTypes, "atom", "an atom type"),
    m() {
      do masses.push(words.number("a mass", POSITIVE));
      while (words.isAtNumber);
    },
    mol: () => (awaitsMolecules = readTemplates(words, script).length > 0),
  });
  return shake({ tolerance, iterations, group, bondTypes, angleTypes, atomTypes, masses, awaitsMolecules });
}

function readPairChange(words: Words, script: Script): PairChange {
  const [style, coefficient] = [words.word("the pair style"), words.word("the coefficient")];
  const [pairs, variable] = [readTypePairs(words, script), words.word("the variable")];
  if (!variable.startsWith("v_")) throw new InputError("the value must be an equal-style variable, as v_NAME");
  const forces = () => {
    const [whole, name] = [currentPair(script), new Words(style.split(":"))];
    const subStyles = whole.subStyles ?? [{ words: [script.pairStyle?.name ?? ""], style: whole }];
    const { lawForces } = readSubStyle(name, { subStyles });
    if (!lawForces || lawForces.options.cutoff === undefined || lawForces.style === "table")
      throw new UnsupportedError(`adapt cannot change the coefficients of ${style}`);
    return lawForces;
  };
  return { forces, coefficient, pairs, value: script.signal(variable) };
}

export const fixStyles: Table<Part, Named> = {
  shake: { usage: "TOLERANCE ITERATIONS N [b TYPES…] [a TYPES…] [t TYPES…] [m MASSES…] [mol ID]", read: readShake },
  adapt: {
    usage: "N pair STYLE COEFFICIENT I J v_NAME … [scale yes|no] [reset yes|no]",
    read(words, script) {
      const options = { every: words.integer("the interval", { min: 0 }), scales: false, resets: false };
      const changes: PairChange[] = [];
      words.options({
        pair: () => changes.push(readPairChange(words, script)),
        scale: () => (options.scales = words.flag("scale")),
        reset: () => (options.resets = words.flag("reset")),
      });
      if (changes.length === 0) throw new InputError("adapt needs something to change");
      return adapt(changes, options);
    },
  },
  cmap: {
    usage: "FILE; then read_data … fix ID crossterm CMAP",
    read: (words, script) => cmap(stateOf(script).maps.get(words.word("the file")) ?? []),
  },
};

/** `fix`, with what the styles that take sections of a data file need: they come before the box. */
export const fixCommand: Entry<void | Promise<void>> = {
  usage: fixCommands.fix.usage,
  read(words, script) {
    const [id, , name = "", ...rest] = words.all;
    const [style, { dataFixes, maps }] = [name.toLowerCase(), stateOf(script)];
    dataFixes.delete(id);
    const isOption = (word = "") => /^(ghost|writedata)$/.test(word);
    if (style === "property/atom")
      dataFixes.set(id, [style, ...rest.filter((word, k) => !isOption(word) && !isOption(rest[k - 1]))]);
    if (style !== "cmap" || rest.length !== 1) return fixCommands.fix.read(words, script);
    const [command, path] = [words.rest(), script.inputPath(rest[0])];
    return readText(path).then((text) => {
      maps.set(rest[0], parseCmapFile(text, displayName(path)));
      dataFixes.set(id, [style]);
      script.onceBoxExists(() => void fixCommands.fix.read(new Words(command), script));
    }, blameCommand);
  },
};

/** `fix_modify`, which for correction maps may come before the box, and can only confirm that they count. */
export const modifyCommand: Entry<void> = {
  usage: fixCommands.fix_modify.usage,
  read(words, script) {
    if (stateOf(script).dataFixes.get(words.peek() ?? "")?.[0] !== "cmap")
      return fixCommands.fix_modify.read(words, script);
    words.word("the ID");
    const confirm = (what: string) => () => {
      if (!words.flag(what)) throw new UnsupportedError(`the ${what} of fix cmap always counts`);
    };
    words.options({ energy: confirm("energy"), virial: confirm("virial") });
  },
};
