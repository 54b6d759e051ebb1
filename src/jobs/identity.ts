// The one rule for whether saved work can be used again.
//
// Its inputs and settings give it its name, so work with other settings is never found. What made it is saved with it:
// the number of each method, and the version of each outside program. Work that was made otherwise is stale. It can
// still be found and read, which is what lets a run say so, and keep it until there is a new result.
import { createHash } from "node:crypto";
import { isRecord } from "../formats/io/json.js";

/** Raise a number with any change that gives other results for the same input, and say so in CHANGELOG.md. */
export const METHODS = {
  /** A CCS from a structure: the models, charges and sampling of `ccs`. */
  trajectories: 1,
  /** Within that, the charges that a structure gets when it has none. */
  assignedCharges: 2,
  /** Within that, the repulsion of metal ions, and what stands in for an element that a model lacks. */
  elementParameters: 2,
  /** Protomers, the force field, the conformer search and thermal swelling. */
  conformers: 1,
  /** How `predict` ranks and weighs conformers, and what it makes of their cross sections. */
  prediction: 2,
  /** What is written for each outside program, and read from it. */
  xtb: 1,
  nwchem: 1,
  orca: 1,
  /** NWChem with a valence basis other than def2, which release 0.1.0 ran without its core potentials. */
  corePotentials: 2,
  /** Molecular dynamics, and how a solvated box is filled and equilibrated. */
  dynamics: 1,
  /** Energy distributions, from frames. */
  distributions: 1,
  /** The states of an alchemical free energy, and the energies of a frame in them. */
  alchemy: 1,
  /** Contact laws, walls and pouring. */
  granular: 1,
};

export type Method = keyof typeof METHODS;

export interface Provenance {
  readonly methods: Readonly<Partial<Record<Method, number>>>;
  /** A program that is absent, or does not tell its version, is left out. */
  readonly programs: Readonly<Record<string, string>>;
}

/** The first release put its own version into every name. Keeping that text keeps its names. */
export const NAMING_SCHEME = "0.1.0";

/** The name of work with these inputs and settings. A setting that is added later must be absent at its default. */
export function digestOf(inputs: unknown, scheme = NAMING_SCHEME): string {
  return createHash("sha256")
    .update(JSON.stringify([scheme, inputs]))
    .digest("hex")
    .slice(0, 16);
}

/** Of work that is made now. */
export function provenanceOf(methods: readonly Method[], programs: Provenance["programs"] = {}): Provenance {
  return { methods: Object.fromEntries(methods.map((method) => [method, METHODS[method]])), programs };
}

/**
 * Why work that was saved with this provenance is stale, or `undefined` if it is not. Release 0.1.0 saved none: its
 * methods all have the number 1, and its programs are taken on trust.
 */
export function whyStale(saved: unknown, now: Provenance): string | undefined {
  const part = (name: keyof Provenance) => (isRecord(saved) && isRecord(saved[name]) ? saved[name] : {});
  const [methods, programs] = [part("methods"), part("programs")];
  const method = Object.entries(now.methods).find(([name, number]) => (methods[name] ?? 1) !== number);
  if (method) return `another version of the ${method[0]} method, whose results differ`;
  const program = Object.entries(now.programs).find(([name, version]) => (programs[name] ?? version) !== version);
  return program && `${program[0]} ${programs[program[0]]}, and the one here is ${program[1]}`;
}
