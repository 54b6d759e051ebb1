import { InputError, quote } from "../../core/errors.js";
import { vectorAt } from "../../core/vector.js";
import { nextMultiple } from "../../dynamics/output/observer.js";
import { defineGroup } from "../../dynamics/setup/change-atoms.js";
import { readInteger } from "../../formats/io/fields.js";
import type { Table } from "../extension.js";
import { PURE_FUNCTIONS } from "../functions.js";
import type { Script } from "../script.js";
import { Words } from "../words.js";
import { readGroup } from "./shared.js";

export type RowTest = (row: number) => boolean;

export function inRegion(script: Script, name: string): RowTest {
  const { world } = script.simulation;
  const [holds, { x }] = [script.region(name).testAt(world.step), world.atoms];
  return (row) => holds(vectorAt(x, row));
}

export function inGroup({ simulation: { world } }: Script, name: string): RowTest {
  const [bit, { mask }] = [world.groupBit(name), world.atoms];
  return (row) => (mask[row] & bit) !== 0;
}

function byVariable(script: Script, name: string): RowTest {
  const values = script.references.attribute(`v_${name}`).read(script.simulation);
  return (row) => values[row] !== 0;
}

/** `< 5`, `<> 2 7`, or a list of numbers and ranges such as `1:9:2`. */
function byNumber(given: Words, values: Int32Array, labels?: Parameters<Words["labelled"]>[0]): RowTest {
  const words = new Words(given.rest().map((word) => String((labels && new Words([word]).labelled(labels)) ?? word)));
  const operator = ["<", "<=", ">", ">=", "==", "!=", "<>"].find((sign) => words.accept(sign));
  if (operator) {
    const [bound, upper] = [words.integer("the bound"), operator === "<>" ? words.integer("the upper bound") : 0];
    words.finish();
    return (row) =>
      operator === "<>"
        ? values[row] >= bound && values[row] <= upper
        : PURE_FUNCTIONS[operator](values[row], bound) === 1;
  }
  const ranges = [words.word("the list"), ...words.rest()].map((word) => {
    const [first, last = first, stride = 1, ...extra] = word
      .split(":")
      .map((part) => readInteger(part, "a number of the list"));
    if (stride < 1 || extra.length > 0) throw new InputError(`${quote(word)} is not a range such as 1:9 or 1:9:2`);
    return { first, last, stride };
  });
  const singles = new Set(ranges.filter(({ first, last }) => first === last).map(({ first }) => first));
  const spans = ranges.filter(({ first, last }) => first !== last);
  return (row) =>
    singles.has(values[row]) ||
    spans.some(
      ({ first, last, stride }) => values[row] >= first && values[row] <= last && (values[row] - first) % stride === 0,
    );
}

const dynamicFixId = (name: string) => `GROUP_${name}`;

function makeDynamic(words: Words, script: Script, name: string): void {
  const parent = readGroup(words, script);
  if (parent === name) throw new InputError("a dynamic group cannot be its own parent");
  let [region, variable, every]: [string | undefined, string | undefined, number] = [undefined, undefined, 1];
  words.options({
    region: () => (region = words.word("the region")),
    var: () => (variable = words.word("the variable")),
    every: () => (every = words.integer("every", { min: 1 })),
  });
  if (region) script.region(region);
  if (variable) script.references.attribute(`v_${variable}`);
  const isMember = (): RowTest => {
    const tests = [
      inGroup(script, parent),
      ...(region ? [inRegion(script, region)] : []),
      ...(variable ? [byVariable(script, variable)] : []),
    ];
    return (row) => tests.every((test) => test(row));
  };
  if (!script.simulation.world.groups.has(name)) defineGroup(script.simulation, name, () => false);
  script.simulation.addFix(dynamicFixId(name), {
    style: "dynamic group",
    needsAtomTally: variable !== undefined,
    action: {
      nextStep: (step) => nextMultiple(step, every),
      isRegrouping: true,
      act({ world }) {
        const [bit, holds, { mask }] = [world.groupBit(name), isMember(), world.atoms];
        mask.set(mask.map((bits, row) => (holds(row) ? bits | bit : bits & ~bit)));
      },
      open: (simulation) => void (simulation.world.isResuming || defineGroup(simulation, name, isMember())),
    },
  });
}

function readSelection(words: Words, script: Script, style: string): RowTest {
  const { atoms } = script.simulation.world;
  if (style === "include") {
    words.choice("include", ["molecule"]);
    const [molecule, isMember] = [atoms.integer("molecule"), inGroup(script, words.all[0])];
    const molecules = new Set(molecule.filter((own, row) => own !== 0 && isMember(row)));
    return (row) => molecules.has(molecule[row]);
  }
  if (style === "empty") return () => false;
  if (style === "region") return inRegion(script, words.word("the region"));
  if (style === "variable") return byVariable(script, words.word("the variable"));
  if (style === "type" || style === "id" || style === "molecule")
    return byNumber(
      words,
      atoms.integer(style),
      style === "type" ? script.simulation.world.topology.labels.atom : undefined,
    );
  const [first, ...others] = [words.word("the group"), ...words.rest()].map((group) => inGroup(script, group));
  if (style === "union") return (row) => first(row) || others.some((test) => test(row));
  return (row) => first(row) && others.every((test) => test(row) === (style === "intersect"));
}

const SELECTIONS = [
  "type",
  "id",
  "molecule",
  "region",
  "variable",
  "subtract",
  "union",
  "intersect",
  "include",
  "empty",
];

export const groupCommands: Table<void> = {
  group: {
    usage: `ID ${SELECTIONS.join("|")} …; ID dynamic PARENT [region R] [var NAME] [every N]; ID static|clear|delete`,
    read(words, script) {
      const { simulation } = script;
      const name = words.word("the ID");
      const style = words.choice("the group style", [...SELECTIONS, "dynamic", "static", "clear", "delete"]);
      if (style === "dynamic") return makeDynamic(words, script, name);
      if (!SELECTIONS.includes(style)) {
        simulation.world.groupBit(name);
        if (style !== "clear" && simulation.fixes.has(dynamicFixId(name))) simulation.removeFix(dynamicFixId(name));
        if (style !== "static") defineGroup(simulation, name, () => false);
        if (style === "delete") simulation.world.groups.delete(name);
        return;
      }
      const [isChosen, isMember] = [
        readSelection(words, script, style),
        simulation.world.groups.has(name) ? inGroup(script, name) : () => false,
      ];
      script.print(`${defineGroup(simulation, name, (row) => isMember(row) || isChosen(row))} atoms in group ${name}`);
    },
  },
};
