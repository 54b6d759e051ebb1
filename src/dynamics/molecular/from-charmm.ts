// A psf and its parameters as the one model.
import { LAMMPS } from "../../core/constants.js";
import { InputError } from "../../core/errors.js";
import type { CharmmParameters, ParameterTable } from "../../formats/charmm/charmm-parameters.js";
import type { LonePair, Psf, PsfAtom } from "../../formats/charmm/psf.js";
import { isWater } from "../../formats/structures/residues.js";
import { type AtomType, type LjParameters, pairKey, type TopologyAtom } from "../../formats/topologies/atom-types.js";
import type { VirtualSite } from "../forces/virtual-sites.js";
import { fromSigmaAndEpsilon } from "./lennard-jones.js";
import { atomsWithin, type Term, type TopologyFromFile, UnsupportedError } from "./model.js";
import { splitIntoMolecules } from "./split.js";

const radians = (degrees: number) => (degrees * Math.PI) / 180;
/** From the depth, which the files give as a negative number, and the distance of the minimum. */
const wellOf = (depth: number, minimumA: number) => fromSigmaAndEpsilon(minimumA / 2 ** (1 / 6), Math.abs(depth));

/** In the order in which they are tried. An X stands for any type. */
const PATTERNS: Readonly<Partial<Record<ParameterTable, readonly string[]>>> = {
  dihedrals: ["abcd", "XbcX"],
  impropers: ["abcd", "aXXd", "Xbcd", "abcX", "XbcX", "XXcd", "abXX"],
};

class PsfReader {
  readonly atoms: TopologyAtom[];
  private readonly types = new Map<string, AtomType>();

  constructor(
    private readonly psf: Psf,
    private readonly parameters: CharmmParameters,
  ) {
    this.atoms = psf.atoms.map((atom) => {
      const { name, residue, charge, massU } = atom;
      return { type: this.typeOf(atom), name, residue, charge, massU };
    });
  }

  /** Those with a type of this system, since the other may come with a solvent. */
  pairOverrides(): Map<string, LjParameters> {
    const pairs = this.parameters.fixedPairs.filter((names) => names.some((name) => this.types.has(name)));
    return new Map(
      pairs.map((names) => {
        const [depth, minimumA] = this.parameters.find("nbfix", names)[0].values;
        return [pairKey(...names), wellOf(depth, minimumA)];
      }),
    );
  }

  bond(atoms: number[]): Term {
    return { group: "bonds", atoms, coefficients: this.find("bonds", atoms)[0].values };
  }

  angle(atoms: number[]): Term[] {
    const [k, degrees, ...ureyBradley] = this.find("angles", atoms)[0].values;
    const terms: Term[] = [{ group: "angles", atoms, coefficients: [k, radians(degrees)] }];
    if (ureyBradley[0]) terms.push({ group: "ureyBradley", atoms: [atoms[0], atoms[2]], coefficients: ureyBradley });
    return terms;
  }

  torsion(table: "dihedrals" | "impropers", atoms: number[]): Term[] {
    const group = table === "dihedrals" ? "properDihedrals" : "periodicImpropers";
    return this.find(table, atoms).map(({ values: [k, n, degrees] }) =>
      n === 0
        ? { group: "harmonicImpropers", atoms, coefficients: [k, radians(degrees)] }
        : { group, atoms, coefficients: [k, radians(degrees), Math.abs(n)] },
    );
  }

  crossTerm(atoms: number[]): Term {
    const coefficients = this.parameters.mapOf(this.namesOf(atoms));
    if (!coefficients) throw this.missing("CMAP", atoms);
    if (`${atoms.slice(1, 4)}` !== `${atoms.slice(4, 7)}`)
      throw new UnsupportedError("a cross term must be of two dihedrals in a row", this.psf.atoms[atoms[0]].at);
    return { group: "cmap", atoms: [...atoms.slice(0, 4), atoms[7]], coefficients };
  }

  /** With the 1-4 columns, where a line has them. */
  pair(atoms: number[]): Term {
    const [a, b] = atoms.map((atom) => this.find("nonbonded", [atom])[0].values.slice(-2));
    const [fixed] = this.parameters.find("nbfix", this.namesOf(atoms));
    const [depth, minimumA] = fixed?.values.slice(-2) ?? [Math.sqrt(Math.abs(a[0] * b[0])), a[1] + b[1]];
    const product = (this.parameters.e14fac ?? 1) * this.atoms[atoms[0]].charge * this.atoms[atoms[1]].charge;
    const c6 = 2 * Math.abs(depth) * minimumA ** 6;
    return { group: "pairs", atoms, coefficients: [(c6 * minimumA ** 6) / 2, c6, LAMMPS.coulombKcalAPerMol * product] };
  }

  private typeOf({ type: given, massU, at }: PsfAtom): AtomType {
    const name = this.parameters.typeNames.get(given) ?? given;
    const known = this.types.get(name);
    if (known) return known;
    const [entry] = this.parameters.find("nonbonded", [name]);
    if (!entry) {
      const remedy = /^\d+$/.test(name) ? "the rtf file whose MASS lines name it" : "the file that has it";
      throw new InputError(`the parameters have no NONBONDED line for the type ${name}; add ${remedy} with --prm`, at);
    }
    const [, depth, radiusA] = entry.values;
    if (depth > 0 || radiusA < 0)
      throw new UnsupportedError(
        `the type ${name} must have a depth of 0 or below, and a radius of 0 or above`,
        entry.at,
      );
    const type = { name, bondedType: name, massU, charge: 0, lennardJones: wellOf(depth, 2 * radiusA), at };
    this.types.set(name, type);
    return type;
  }

  private namesOf(atoms: readonly number[]): string[] {
    return atoms.map((atom) => this.atoms[atom].type.name);
  }

  private find(table: ParameterTable, atoms: readonly number[]) {
    const names = this.namesOf(atoms);
    for (const pattern of PATTERNS[table] ?? [""]) {
      const found = this.parameters.find(
        table,
        names.map((name, k) => (pattern[k] === "X" ? "X" : name)),
      );
      if (found.length > 0) return found;
    }
    throw this.missing(table.toUpperCase(), atoms);
  }

  private missing(section: string, atoms: readonly number[]): InputError {
    const term = `${this.namesOf(atoms).join(" ")} (atoms ${atoms.map((atom) => atom + 1).join(" ")})`;
    const cause = `the parameters have no ${section} line for ${term}; add the file that has it with --prm`;
    return new InputError(cause, this.psf.atoms[atoms[0]].at);
  }
}

/** On the line of a bond, beyond its host; or on the bisector of two bonds, which a negative distance marks. */
function siteOf({ atoms: [site, ...from], values: [distance, second, third] }: LonePair): VirtualSite | undefined {
  if (second !== 0 || third !== 0) return undefined;
  if (from.length === 2) return { kind: "distance", site, from, distance: -distance };
  return from.length === 3 && distance < 0 ? { kind: "distance", site, from, distance: -distance, a: 0.5 } : undefined;
}

/** NAMD's files leave out the H–H bond that makes a water rigid. It has no energy, and counts only when it is held. */
function waterBases({ atoms }: Psf, terms: readonly Term[]): Term[] {
  const inWater = terms.filter((term) => isWater(atoms[term.atoms[0]].residue.toUpperCase()));
  const keyOf = (a: number, b: number) => `${Math.min(a, b)} ${Math.max(a, b)}`;
  const lengths = new Map(
    inWater.flatMap(({ group, atoms: [a, b], coefficients }) =>
      group === "bonds" ? [[keyOf(a, b), coefficients[1]]] : [],
    ),
  );
  return inWater.flatMap(({ group, atoms: [a, oxygen, b], coefficients }): Term[] => {
    const legA = lengths.get(keyOf(a, oxygen));
    if (group !== "angles" || legA === undefined || lengths.has(keyOf(a, b))) return [];
    return [{ group: "bonds", atoms: [a, b], coefficients: [0, 2 * legA * Math.sin(coefficients[1] / 2)] }];
  });
}

/** Atoms one or two bonds apart are excluded, and those three apart are 1-4 pairs. A lone pair stands where its host does. */
function nearPairs({ atoms, exclusions, lonePairs }: Psf, bonds: readonly number[][]) {
  const guests = atoms.map((_, atom) => [atom]);
  for (const { atoms: own } of lonePairs) guests[own[1]].push(own[0]);
  const listed = new Set(exclusions.flatMap((pair) => [`${pair}`, `${pair.toReversed()}`]));
  const [excluded, ends]: number[][][] = [[...exclusions], []];
  for (const [host, near] of atomsWithin(atoms.length, bonds.flat(), 3).entries()) {
    for (const [other, steps] of near) {
      const pairs = guests[host].flatMap((a) => guests[other].flatMap((b) => (a < b ? [[a, b]] : [])));
      excluded.push(...pairs);
      if (steps === 3 && !listed.has(`${host},${other}`)) ends.push(...pairs);
    }
  }
  return { excluded, ends };
}

/** `isOutline` lets a lone pair through that we could not place. */
export function topologyOfPsf(psf: Psf, parameters: CharmmParameters, isOutline: boolean): TopologyFromFile {
  const reader = new PsfReader(psf, parameters);
  const { atoms } = reader;
  const sites = psf.lonePairs.flatMap((lonePair) => {
    const site = siteOf(lonePair);
    if (new Set(lonePair.atoms).size < lonePair.atoms.length || atoms[lonePair.atoms[0]].massU !== 0)
      throw new InputError("a lone pair must have no mass, and hosts that differ", lonePair.at);
    if (site || isOutline) return site ?? [];
    throw new UnsupportedError("only lone pairs on the line of a bond or on a bisector are supported", lonePair.at);
  });
  const lonePairs = new Set(psf.lonePairs.map((lonePair) => lonePair.atoms[0]));
  const light = psf.atoms.find(({ massU }, atom) => massU === 0 && !lonePairs.has(atom));
  if (light && !isOutline)
    throw new InputError(`the atom ${light.name} has no mass, and is no lone pair of !NUMLP`, light.at);

  /** X-PLOR's files list a dihedral once for each of its lines. */
  const real = (tuples: readonly number[][]) =>
    [...new Map(tuples.map((own) => [`${own}`, own])).values()].filter(
      (own) => !own.some((atom) => lonePairs.has(atom)),
    );
  const bonds = real(psf.bonds);
  const { excluded, ends } = nearPairs(psf, bonds);
  const stiff = [...bonds.map((own) => reader.bond(own)), ...real(psf.angles).flatMap((own) => reader.angle(own))];
  const terms = [
    ...stiff,
    ...waterBases(psf, stiff),
    ...real(psf.dihedrals).flatMap((own) => reader.torsion("dihedrals", own)),
    ...real(psf.impropers).flatMap((own) => reader.torsion("impropers", own)),
    ...psf.crossTerms.map((own) => reader.crossTerm(own)),
    ...ends.map((own) => reader.pair(own)),
  ];
  const residues = psf.atoms.map(({ segment, residueNumber }) => `${segment} ${residueNumber}`);
  const segments = psf.atoms.map(({ segment }) => segment);
  return {
    combinationRule: 2,
    pairOverrides: reader.pairOverrides(),
    ...splitIntoMolecules({
      atoms,
      residues,
      segments,
      terms,
      exclusions: excluded.filter(([a, b]) => a !== b),
      sites,
    }),
    // Other force fields that are written as a psf scale their 1-4 charges.
    isCharmm: (parameters.e14fac ?? 1) === 1,
    warnings: parameters.warnings,
  };
}
