// A molecule type with every parameter found, in kcal/mol, Å and radians. Atoms count from 0.
import { LAMMPS } from "../../core/constants.js";
import { InputError, quote } from "../../core/errors.js";
import { located } from "../../formats/gromacs/gromacs-checks.js";
import type { MoleculeType, Topology } from "../../formats/gromacs/gromacs-topology.js";
import { isNumber } from "../../formats/io/fields.js";
import type { ListRow } from "../../formats/tables/list-rows.js";
import { elementOfAtom, type TopologyAtom } from "../../formats/topologies/atom-types.js";
import { MOST_MAP_POINTS } from "../forces/cmap-grid.js";
import type { VirtualSite } from "../forces/virtual-sites.js";
import { A_PER_NM, KJ_PER_KCAL, mixedParameters, powerCoefficients } from "../molecular/lennard-jones.js";
import {
  atomsWithin,
  type Link,
  type Molecule,
  type Term,
  type TopologyFromFile,
  UnsupportedError,
} from "../molecular/model.js";
import { CONNECTION, readFunction, TERM_FUNCTIONS } from "./functions.js";
import { type ParameterRow, TypeTables } from "./parameters.js";
import { readSite, SITE_SECTIONS } from "./sites.js";

const SECTIONS = [
  "bonds",
  "angles",
  "dihedrals",
  "pairs",
  "constraints",
  "settles",
  "exclusions",
  "cmap",
  ...Object.keys(SITE_SECTIONS),
];

/** Empty for a bead whose name tells none. */
function elementIfAny(atom: TopologyAtom): string {
  try {
    return elementOfAtom(atom);
  } catch {
    return "";
  }
}

class MoleculeReader {
  private readonly maps = new Map<ListRow, number[]>();

  constructor(
    private readonly topology: Topology,
    private readonly tables: TypeTables,
    private readonly type: MoleculeType,
    /** The first of each kind. */
    private readonly warnings: Map<string, string>,
  ) {}

  read(): Molecule {
    const { sections, atoms } = this.type;
    for (const [section, [row]] of sections)
      if (!SECTIONS.includes(section)) throw new UnsupportedError(`[ ${section} ] is not supported`, row.at);
    const sites = this.sites();
    const bonds = this.terms("bonds", 2);
    const constraints = this.rows("constraints").map((row) => this.constraint(row));
    const bonded = [
      ...this.rows("bonds").flatMap((row) => this.atomsOf(row, 2)),
      ...constraints.filter(({ excludes }) => excludes).flatMap((link) => link.atoms),
    ];
    const held = [...constraints, ...this.rows("settles").flatMap((row) => this.settle(row))];
    if (held.some((link) => link.atoms.some((atom) => atoms[atom].massU === 0)))
      throw new UnsupportedError("a constraint on a virtual site is not supported", this.rows("constraints")[0]?.at);
    return {
      elements: atoms.map((atom) => (atom.massU === 0 ? "" : elementOfAtom(atom))),
      terms: [
        ...bonds,
        ...this.terms("angles", 3),
        ...this.terms("dihedrals", 4),
        ...this.rows("pairs").map((row) => this.pair(row)),
        ...this.rows("cmap").map((row) => this.crossTerm(row)),
      ],
      constraints: held,
      exclusions: this.exclusions(bonded),
      sites: sites.length > 0 ? sites : undefined,
    };
  }

  /** All that our dynamics can run, or else only the bonds and constraints, to check coordinates by. */
  outline(): Molecule {
    try {
      return this.read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      // A bead that is no element is no fault of the topology.
      if (
        !(error instanceof UnsupportedError) &&
        this.type.atoms.every((atom) => atom.massU === 0 || elementIfAny(atom))
      )
        this.warnings.set(this.type.name, `${error.message}; is this the topology that was run?`);
    }
    const isReal = ({ atoms }: Pick<Link, "atoms">) => atoms.every((atom) => this.type.atoms[atom].massU > 0);
    const whereSound = <Item>(section: string, read: (row: ListRow) => Item[]) =>
      this.rows(section).flatMap((row) => {
        try {
          return read(row);
        } catch {
          return [];
        }
      });
    return {
      elements: this.type.atoms.map((atom) => (atom.massU === 0 ? "" : elementIfAny(atom))),
      terms: whereSound("bonds", (row) => this.termsOf("bonds", 2, row)).filter(isReal),
      constraints: [
        ...whereSound("constraints", (row) => [this.constraint(row)]).filter(isReal),
        ...whereSound("settles", (row) => this.settle(row)),
      ],
      exclusions: [],
    };
  }

  private warn(kind: string, text: string, { at }: ListRow): void {
    if (!this.warnings.has(kind)) this.warnings.set(kind, located(text, at));
  }

  /** A second set of numbers is that of state B, which may leave out the multiplicity. Any other count hints at another function. */
  private checkCount({ row, column, replaces }: ParameterRow, names: readonly string[]): void {
    const [found, count] = [row.fields.slice(column).filter(isNumber).length, names.length];
    const allowed = [count, 2 * count, ...(names.includes("the multiplicity") ? [2 * count - 1] : [])];
    if (found > count && !allowed.includes(found))
      this.warn(
        "count",
        `this function takes ${count} parameters, and the line has ${found}; is it the right one?`,
        row,
      );
    if (replaces) {
      const earlier = `${replaces.at.file}:${replaces.at.line}`;
      this.warn(
        earlier,
        `these types are given again, with other values than at ${earlier}; the later ones are used`,
        row,
      );
    }
  }

  private rows(section: string): readonly ListRow[] {
    return this.type.sections.get(section) ?? [];
  }

  private atomsOf(row: ListRow, count: number): number[] {
    const atoms = Array.from({ length: count }, (_, k) => row.integer(k, "an atom", 1, this.type.atoms.length) - 1);
    if (new Set(atoms).size < count) throw new InputError("this term names one atom twice", row.at);
    return atoms;
  }

  /** On the line itself, or else by the bonded types of its atoms. */
  private parameters(section: string, kind: number, row: ListRow, atoms: readonly number[]): ParameterRow[] {
    if (row.fields.length > atoms.length + 1) return [{ row, column: atoms.length + 1 }];
    const [table, types] = [section.replace(/s$/, "types"), atoms.map((k) => this.type.atoms[k].type.bondedType)];
    const found = this.tables.find(table, kind, types);
    if (found.length > 0) return found;
    throw new InputError(`there are no parameters here, nor in [ ${table} ] for ${types.join(" ")}`, row.at);
  }

  private terms(section: keyof typeof TERM_FUNCTIONS, arity: number): Term[] {
    return this.rows(section).flatMap((row) => this.termsOf(section, arity, row));
  }

  private termsOf(section: keyof typeof TERM_FUNCTIONS, arity: number, row: ListRow): Term[] {
    const [functions, atoms] = [TERM_FUNCTIONS[section], this.atomsOf(row, arity)];
    const kind = readFunction(section, row, arity, Object.keys(functions).map(Number));
    if (section === "bonds" && kind === CONNECTION) return [];
    const { parameters, terms } = functions[kind];
    return this.parameters(section, kind, row, atoms).flatMap((source) => {
      this.checkCount(source, parameters);
      const values = parameters.map((what, k) =>
        source.row.number(source.column + k, what, { integer: what === "the multiplicity" }),
      );
      return terms(atoms, values);
    });
  }

  /** Exactly the atoms without mass. */
  private sites(): VirtualSite[] {
    const { atoms, name } = this.type;
    const placed = new Set<number>();
    const sites = Object.entries(SITE_SECTIONS).flatMap(([section, parents]) =>
      this.rows(section).map((row) => {
        const site = readSite(section, row, this.atomsOf(row, parents + 1));
        if (atoms[site.site].massU !== 0) throw new InputError("a virtual site must have no mass", row.at);
        if (placed.has(site.site)) throw new InputError("this virtual site is built twice", row.at);
        placed.add(site.site);
        return site;
      }),
    );
    const light = atoms.find(({ massU }, atom) => massU === 0 && !placed.has(atom));
    if (light) throw new InputError(`the atom ${quote(light.name)} of ${quote(name)} has no mass`, light.type.at);
    return sites;
  }

  private crossTerm(row: ListRow): Term {
    const atoms = this.atomsOf(row, 5);
    const [{ row: map, column }] = this.parameters("cmaps", readFunction("cmap", row, 5, [1]), row, atoms);
    const size = map.integer(column, "the number of points of the map", 3, MOST_MAP_POINTS);
    if (map.number(column + 1, "the second number of points") !== size || map.fields.length !== column + 2 + size ** 2)
      throw new InputError(`a map of ${size} × ${size} points must have ${size ** 2} energies`, map.at);
    const coefficients =
      this.maps.get(map) ??
      Array.from({ length: size ** 2 }, (_, k) => map.number(column + 2 + k, "an energy") / KJ_PER_KCAL);
    this.maps.set(map, coefficients);
    return { group: "cmap", atoms, coefficients };
  }

  /** Only generated parameters are scaled by fudgeLJ. Charges are always scaled by fudgeQQ. */
  private pair(row: ListRow): Term {
    const { topology } = this;
    const { generatesPairs, fudgeLj, fudgeQq } = topology.defaults;
    const atoms = this.atomsOf(row, 2);
    readFunction("pairs", row, 2, [1]);
    const [a, b] = atoms.map((atom) => this.type.atoms[atom]);
    const [given] =
      row.fields.length > 3 ? [{ row, column: 3 }] : this.tables.find("pairtypes", 1, [a.type.name, b.type.name]);
    if (!given && !generatesPairs) {
      const cause = `there are no parameters here, nor in [ pairtypes ] for ${a.type.name} ${b.type.name}`;
      throw new InputError(`${cause}, and gen-pairs is no`, row.at);
    }
    if (given) this.checkCount(given, ["V", "W"]);
    const read = (k: number) => given.row.number(given.column + k, "a Lennard-Jones parameter");
    const powers = given
      ? powerCoefficients(topology, [read(0), read(1)])
      : powerCoefficients(topology, mixedParameters(topology, a.type, b.type)).map((c) => c * fudgeLj);
    return {
      group: "pairs",
      atoms,
      coefficients: [...powers, LAMMPS.coulombKcalAPerMol * fudgeQq * a.charge * b.charge],
    };
  }

  private constraint(row: ListRow): Link & { readonly excludes: boolean } {
    const [atoms, kind] = [this.atomsOf(row, 2), readFunction("constraints", row, 2, [1, 2])];
    const [source] = this.parameters("constraints", kind, row, atoms);
    this.checkCount(source, ["the length"]);
    const lengthA = A_PER_NM * source.row.number(source.column, "the length", { above: 0 });
    return { atoms, lengthA, excludes: kind === 1 };
  }

  private settle(row: ListRow): Link[] {
    const first = row.integer(0, "the oxygen, which two hydrogens follow,", 1, this.type.atoms.length - 2) - 1;
    readFunction("settles", row, 1, [1]);
    const leg = row.number(2, "the O–H distance", { above: 0 });
    const base = row.number(3, "the H–H distance", { above: 0, max: 1.9999 * leg });
    return [
      { atoms: [first, first + 1], lengthA: A_PER_NM * leg },
      { atoms: [first, first + 2], lengthA: A_PER_NM * leg },
      { atoms: [first + 1, first + 2], lengthA: A_PER_NM * base },
    ];
  }

  /** Atoms within `nrexcl` bonds, and those that `exclusions` lists. */
  private exclusions(bonded: readonly number[]): number[] {
    const { atoms, excludedBonds } = this.type;
    const excluded = atomsWithin(atoms.length, bonded, excludedBonds).map((steps) => new Set(steps.keys()));
    for (const row of this.rows("exclusions")) {
      const [first, ...others] = row.fields.map((_, k) => row.integer(k, "an atom", 1, atoms.length) - 1);
      for (const other of others) excluded[Math.min(first, other)].add(Math.max(first, other));
    }
    return excluded.flatMap((others, atom) => [...others].flatMap((other) => (other > atom ? [atom, other] : [])));
  }
}

function withModels(topology: Topology, how: "read" | "outline"): TopologyFromFile {
  const { combinationRule, pairOverrides, unusedDefines } = topology;
  const [tables, warnings] = [new TypeTables(topology), new Map<string, string>()];
  const models = new Map<MoleculeType, Molecule>();
  const molecules = topology.molecules.map(({ type, count }) => {
    const model = models.get(type) ?? new MoleculeReader(topology, tables, type, warnings)[how]();
    models.set(type, model);
    return { type, count, model };
  });
  return {
    combinationRule,
    pairOverrides,
    molecules,
    unusedDefines,
    isCharmm:
      topology.defaults.fudgeQq === 1 &&
      [...models.values()].some(({ terms }) => terms.some(({ group }) => group === "ureyBradley")),
    warnings: [...topology.warnings, ...warnings.values()],
  };
}

/** Finds all parameters of the molecules that the system has, and refuses by name what we cannot run. */
export function resolveTopology(topology: Topology): TopologyFromFile {
  for (const [section, [row]] of topology.sections)
    if (section.startsWith("intermolecular"))
      throw new UnsupportedError("[ intermolecular_interactions ] is not supported", row.at);
  return withModels(topology, "read");
}

/** Enough of each molecule to check the coordinates of another program's run. */
export const outlineTopology = (topology: Topology) => withModels(topology, "outline");
