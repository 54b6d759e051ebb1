import { InputError } from "../../core/errors.js";
import { BondedForces } from "../../dynamics/forces/bonded.js";
import { BONDED_STYLES, type BondedStyle, MOST_FOURIER_TERMS } from "../../dynamics/forces/bonded-styles.js";
import { TERM_KINDS, type TermKind } from "../../dynamics/topology.js";
import type { Table } from "../extension.js";
import type { Words } from "../words.js";
import { recorded, stateOf } from "./record.js";

const nameOf = (style: string) => style.split(" ")[1];

/** Those of a `zero` style that was told `nocoeff`. */
const withoutCoefficients = new WeakSet<BondedForces>();

function readValues(words: Words, forces: BondedForces): Parameters<BondedForces["set"]>[1] {
  if (forces.style === "dihedral fourier") {
    const length = words.integer("the number of terms", { min: 1, max: MOST_FOURIER_TERMS });
    return {
      terms: Array.from({ length }, () => ({
        k: words.number("k"),
        n: words.number("n"),
        dDegrees: words.number("d"),
      })),
    };
  }
  if (withoutCoefficients.has(forces)) words.rest();
  const mayEnd = nameOf(forces.style) === "zero";
  return Object.fromEntries(forces.parameters.map(([name]) => [name, mayEnd && words.isDone ? 0 : words.number(name)]));
}

function commandsOf(kind: TermKind): Table<void | Promise<void>> {
  const styles = Object.keys(BONDED_STYLES).filter((style) => style.startsWith(kind)) as BondedStyle[];
  const plain = styles.map(nameOf).filter((name) => name !== "hybrid");
  const parameters = (style: BondedStyle) =>
    ({ fourier: "M, then K N D, M times,", hybrid: "a style or none, and then its numbers," })[nameOf(style)] ??
    (Object.keys(BONDED_STYLES[style].parameters).join(" ").replaceAll("Degrees", "").toUpperCase() || "nothing");
  const make = (name: string, words: Words) => {
    const forces = new BondedForces(`${kind} ${name}` as BondedStyle);
    if (name === "zero" && words.accept("nocoeff")) withoutCoefficients.add(forces);
    return forces;
  };
  return {
    ...recorded(`${kind}_style`, {
      usage: [...plain, "hybrid STYLES…", "none"].join("|"),
      read(words, script) {
        const name = words.style(`the ${kind} style`, [...plain, "hybrid", "none"]);
        const forces = name === "none" ? undefined : make(name, words);
        if (forces && name === "hybrid") {
          const own = new Map<string, BondedForces>();
          do {
            const next = words.style(`the ${kind} style`, plain);
            own.set(next, make(next, words));
          } while (!words.isDone);
          stateOf(script).bondedStyles.set(forces, own);
        }
        script.onceBoxExists((simulation) => simulation.setBonded(forces ?? kind));
      },
    }),
    ...recorded(`${kind}_coeff`, {
      usage: `TYPES, then ${styles.map((style) => `${parameters(style)} for ${nameOf(style)}`).join("; ")}`,
      read(words, script) {
        const { simulation } = script;
        const [whole, { terms, labels }] = [simulation.bonded.get(kind), simulation.world.topology];
        if (!whole) throw new InputError(`a ${kind}_style must come first`);
        const types = words.typeRange(`the ${kind} type`, terms[kind].typeCount, labels[kind]);
        const own = stateOf(script).bondedStyles.get(whole);
        const forces = own ? own.get(words.style("in this hybrid, the style", [...own.keys(), "none"])) : whole;
        const values = forces && readValues(words, forces);
        simulation.alter(() => {
          for (const type of types) {
            if (values) forces.set(type, values);
            if (own) whole.assign(type, forces);
          }
        });
      },
    }),
  };
}

export const bondedCommands: Table<void | Promise<void>> = Object.assign({}, ...TERM_KINDS.map(commandsOf));
