// A GROMACS topology, in GROMACS's units (nm, kJ/mol). Atoms and non-bonded parameters are interpreted; every other
// section is kept as rows of fields.
import { InputError, quote, type SourceLocation } from "../../core/errors.js";
import { didYouMean } from "../../core/options.js";
import { isNumber, splitWords } from "../io/fields.js";
import { readText } from "../io/text.js";
import { ListRow } from "../tables/list-rows.js";
import {
  type AtomType,
  type LjParameters,
  type MixingRules,
  pairKey,
  type TopologyAtom,
} from "../topologies/atom-types.js";
import { topologyFormatOf } from "../topologies/topology-format.js";
import { located, tableWarnings, unknownType } from "./gromacs-checks.js";
import { type PreprocessorOptions, preprocess } from "./gromacs-preprocessor.js";

export interface TopologyDefaults {
  readonly combinationRule: number;
  readonly generatesPairs: boolean;
  readonly fudgeLj: number;
  readonly fudgeQq: number;
}

type Sections = Map<string, ListRow[]>;

export interface MoleculeType {
  readonly name: string;
  /** Atoms this many bonds apart or fewer do not interact. */
  readonly excludedBonds: number;
  readonly atoms: TopologyAtom[];
  /** `bonds`, `angles`, `settles` and so on. */
  readonly sections: Sections;
}

export interface Topology extends MixingRules {
  readonly defaults: TopologyDefaults;
  /** The lines of `molecules` with a count above 0, in order. */
  readonly molecules: readonly { readonly type: MoleculeType; readonly count: number }[];
  /** `bondtypes`, `dihedraltypes` and so on. */
  readonly sections: Sections;
  /** What grompp would stop on, and has one likely meaning. */
  readonly warnings: readonly string[];
  readonly unusedDefines: readonly string[];
}

const GLOBAL_SECTIONS = /types$|^(defaults|nonbond_params|implicit_genborn_params|system|molecules)$/;
const MOLECULE_SECTIONS = splitWords(`atoms bonds pairs pairs_nb angles dihedrals exclusions constraints settles cmap
  virtual_sites1 virtual_sites2 virtual_sites3 virtual_sites4 virtual_sitesn dummies1 dummies2 dummies3 dummies4 dummiesn
  position_restraints distance_restraints dihedral_restraints orientation_restraints angle_restraints angle_restraints_z
  polarization water_polarization thole_polarization`);

function readDefaults(row: ListRow): TopologyDefaults {
  if (row.integer(0, "nbfunc", 1, 2) === 2) throw new InputError("Buckingham potentials are not supported", row.at);
  const words = ["geometric", "arithmetic", "geom_sig_eps"].indexOf(row.fields[1]?.toLowerCase()) + 1;
  const fudge = (column: number, what: string) => (row.fields[column] ? row.number(column, what) : 1);
  return {
    combinationRule: words || row.integer(1, "comb-rule", 1, 3),
    generatesPairs: /^y/i.test(row.fields[2] ?? ""),
    fudgeLj: fudge(3, "fudgeLJ"),
    fudgeQq: fudge(4, "fudgeQQ"),
  };
}

const readLj = (row: ListRow, column: number): LjParameters => [
  row.number(column, "the first Lennard-Jones parameter"),
  row.number(column + 1, "the second Lennard-Jones parameter"),
];

/** The bonded type and the atomic number are both optional, so the columns are counted from the particle type. */
function readAtomType(row: ListRow): AtomType {
  const { fields, at } = row;
  const particle = [5, 4, 3].find((column) => /^[a-z]$/i.test(fields[column] ?? ""));
  if (!particle)
    throw new InputError("expected a name, mass, charge, particle type and two Lennard-Jones parameters", at);
  const hasBondedType = particle === 5 || (particle === 4 && !isNumber(fields[1]));
  const hasNumber = particle === (hasBondedType ? 5 : 4);
  return {
    name: fields[0],
    bondedType: fields[hasBondedType ? 1 : 0],
    atomicNumber: hasNumber ? row.integer(particle - 3, "the atomic number", -1) : undefined,
    massU: row.number(particle - 2, "the mass", { min: 0 }),
    charge: row.number(particle - 1, "the charge"),
    lennardJones: readLj(row, particle + 1),
    at,
  };
}

/** By exact name, or else in any letter case if that leaves no doubt. */
function moleculeNamed(known: ReadonlyMap<string, MoleculeType>, name: string, at: SourceLocation): MoleculeType {
  const alike = [...known.values()].filter((type) => type.name.toLowerCase() === name.toLowerCase());
  const found = known.get(name) ?? (alike.length === 1 ? alike[0] : undefined);
  if (found) return found;
  throw new InputError(`unknown molecule ${quote(name)}${didYouMean(name, known.keys())}`, at);
}

const valuesOf = ({ at: _, ...values }: AtomType) => JSON.stringify(values);

class TopologyBuilder {
  defaults?: TopologyDefaults;
  readonly pairOverrides = new Map<string, LjParameters>();
  readonly molecules: Topology["molecules"][number][] = [];
  readonly sections: Sections = new Map();
  private readonly atomTypes = new Map<string, AtomType>();
  private readonly moleculeTypes = new Map<string, MoleculeType>();
  private current?: MoleculeType;
  /** Each is worth a warning only if the system has all these types. */
  private readonly redefinitions: { readonly types: readonly string[]; readonly text: string }[] = [];

  add(section: string, row: ListRow): void {
    const { fields, at } = row;
    if (section === "defaults") {
      if (this.defaults) throw new InputError("[ defaults ] is given twice", at);
      this.defaults = readDefaults(row);
    } else if (section === "atomtypes") {
      this.addAtomType(readAtomType(row));
    } else if (section === "nonbond_params") {
      this.addPair(row);
    } else if (section === "moleculetype") {
      if (this.moleculeTypes.has(fields[0]))
        throw new InputError(`the molecule ${quote(fields[0])} is defined twice`, at);
      this.current = { name: fields[0], excludedBonds: row.integer(1, "nrexcl", 0), atoms: [], sections: new Map() };
      this.moleculeTypes.set(fields[0], this.current);
    } else if (section === "molecules") {
      const type = moleculeNamed(this.moleculeTypes, fields[0], at);
      const count = row.integer(1, "the number of molecules", 0);
      if (type.atoms.length === 0) throw new InputError(`the molecule ${quote(type.name)} has no atoms`, at);
      if (count > 0) this.molecules.push({ type, count });
    } else {
      const owner = MOLECULE_SECTIONS.includes(section) ? this.current : this;
      if (!owner) throw new InputError(`[ ${section} ] must follow a [ moleculetype ]`, at);
      if (section === "atoms") this.current?.atoms.push(this.readAtom(row, this.current.atoms.length + 1));
      else if (!owner.sections.get(section)?.push(row)) owner.sections.set(section, [row]);
    }
  }

  warnings(): string[] {
    const used = new Set(this.molecules.flatMap(({ type }) => type.atoms.map((atom) => atom.type.name)));
    return [
      ...this.redefinitions.filter(({ types }) => types.every((name) => used.has(name))).map(({ text }) => text),
      ...tableWarnings(this.sections, [...this.atomTypes.values()]),
    ];
  }

  private addAtomType(type: AtomType): void {
    const earlier = this.atomTypes.get(type.name);
    if (earlier && valuesOf(earlier) !== valuesOf(type)) {
      const cause = `the atom type ${type.name} is defined again, with other values than at ${earlier.at.file}:${earlier.at.line}`;
      const text = located(`${cause}; the atoms that follow take the later ones`, type.at);
      this.redefinitions.push({ types: [type.name], text });
    }
    this.atomTypes.set(type.name, type);
  }

  private addPair(row: ListRow): void {
    const types = [0, 1].map((column) => this.atomType(row, column).name);
    if (row.integer(2, "the function", 1) !== 1)
      throw new InputError("only function 1 (Lennard-Jones) of [ nonbond_params ] is supported", row.at);
    const [key, values] = [pairKey(types[0], types[1]), readLj(row, 3)];
    if ((this.pairOverrides.get(key) ?? values).join() !== values.join()) {
      const text = located(`the pair ${key} is given again, with other values; the later ones are used`, row.at);
      this.redefinitions.push({ types, text });
    }
    this.pairOverrides.set(key, values);
  }

  private atomType({ fields, at }: ListRow, column: number): AtomType {
    if (fields[column] === undefined) throw new InputError("the atom type is missing", at);
    const type = this.atomTypes.get(fields[column]);
    if (type) return type;
    throw unknownType(fields[column], this.atomTypes.keys(), at);
  }

  private readAtom(row: ListRow, expected: number): TopologyAtom {
    const { fields, at } = row;
    if (row.integer(0, "the atom's number", 1) !== expected)
      throw new InputError(`expected atom number ${expected}`, at);
    const type = this.atomType(row, 1);
    if (fields.length < 5) throw new InputError("expected a number, type, residue number, residue and name", at);
    const charge = fields[6] ? row.number(6, "the charge") : type.charge;
    const massU = fields[7] ? row.number(7, "the mass", { min: 0 }) : type.massU;
    return { type, name: fields[4], residue: fields[3], charge, massU };
  }
}

/** `content` is that of the file, if it has been read already. */
export async function readTopology(file: string, options?: PreprocessorOptions, content?: string): Promise<Topology> {
  const whole = content ?? (await readText(file));
  const format = topologyFormatOf(whole);
  if (format !== "GROMACS")
    throw new InputError(`this topology is ${format}'s, and here it must be GROMACS's`, { file });
  const builder = new TopologyBuilder();
  let section = "";
  // Bonds between molecules reuse the names of a molecule's sections.
  let prefix = "";
  const { lines, unusedDefines } = await preprocess(file, options, whole);
  for (const { text, at } of lines) {
    const heading = text
      .match(/^\[([^\]]*)\]/)?.[1]
      .trim()
      .toLowerCase()
      .replaceAll("-", "_");
    if (heading === "intermolecular_interactions") {
      prefix = "intermolecular_";
    } else if (heading !== undefined) {
      if (!GLOBAL_SECTIONS.test(heading) && !["moleculetype", ...MOLECULE_SECTIONS].includes(heading)) {
        const known = ["defaults", "atomtypes", "nonbond_params", "moleculetype", "molecules", ...MOLECULE_SECTIONS];
        throw new InputError(`unknown section ${quote(heading)}${didYouMean(heading, known)}`, at);
      }
      section = prefix + heading;
    } else if (section) {
      builder.add(section, new ListRow(splitWords(text), at));
    }
  }
  const { defaults, pairOverrides, molecules, sections } = builder;
  if (!defaults)
    throw new InputError(
      "the topology has no [ defaults ], as GROMACS's must, and is neither a psf nor a prmtop of AMBER 7 or later",
      {
        file,
      },
    );
  if (molecules.length === 0) throw new InputError("the topology lists no [ molecules ]", { file });
  const { combinationRule } = defaults;
  return { defaults, combinationRule, pairOverrides, molecules, sections, warnings: builder.warnings(), unusedDefines };
}
