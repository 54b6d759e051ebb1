// The molecules of a run, from MDinfo, SltInfo, MolPrmK and LJTable.

import { join } from "node:path";
import { InputError } from "../core/errors.js";
import { checkNumber } from "../core/options.js";
import { atomCount, readLjTable, readMdInfo, readSites, type Site } from "../formats/ermod/ermod-sites.js";
import { powerTerms } from "../pair-laws/lennard-jones.js";
import { mixWells, type Well } from "../pair-laws/mixing.js";
import { CHARGE_SCALE, KJ_PER_KCAL } from "./constants.js";
import type { PairModel } from "./kernel.js";
import type { PoseCopies } from "./pose-copies.js";
import type { RunSettings } from "./run-settings.js";

export interface Species {
  readonly sites: readonly Site[];
  readonly molecules: number;
  readonly firstAtom: number;
}

export interface SolvationSystem {
  readonly frames: number;
  readonly atoms: number;
  readonly soluteSites: readonly Site[];
  /** All that are in the trajectory. */
  readonly species: readonly Species[];
  /** Those that the solute's energy is taken with: its own too, if that has more than one molecule. */
  readonly solvents: readonly Species[];
  /** In a solution. */
  readonly soluteSpecies?: Species;
  /** C12 and C6 of two sites, in kcal/mol and Å. */
  lennardJones(a: Site, b: Site): readonly [number, number];
}

/** ε in kcal/mol and σ in Å, for `ljformat` 0 to 4. */
function wellOf({ lennardJones: [first, second], at }: Site, format: number): Well {
  const [energy, length] = format === 2 || format === 4 ? [1 / KJ_PER_KCAL, 10] : [1, 1];
  if (format < 3) return { epsilon: first * energy, sigma: second * length * (format === 1 ? 2 ** (5 / 6) : 1) };
  if ((first === 0) !== (second === 0) && second !== 0) throw new InputError("C6 is not 0, so C12 must not be", at);
  if (second === 0) return { epsilon: 0, sigma: 0 };
  return { epsilon: (energy * second ** 2) / (4 * first), sigma: length * (first / second) ** (1 / 6) };
}

async function mixingRule(
  folder: string,
  { ljFormat, hasGeometricSigma }: RunSettings,
): Promise<SolvationSystem["lennardJones"]> {
  if (ljFormat === 5) {
    const { sigmasA, epsilonsKcalPerMol } = await readLjTable(join(folder, "LJTable"));
    const range = { integer: true, min: 1, max: sigmasA.length };
    const row = (site: Site) => checkNumber(site.lennardJones[0], "the row of LJTable", range, site.at) - 1;
    return (a, b) => powerTerms({ epsilon: epsilonsKcalPerMol[row(a)][row(b)], sigma: sigmasA[row(a)][row(b)] });
  }
  const rule = hasGeometricSigma ? "geometric" : "arithmetic";
  return (a, b) => powerTerms(mixWells(wellOf(a, ljFormat), wellOf(b, ljFormat), rule));
}

export async function readSystem(folder: string, settings: RunSettings): Promise<SolvationSystem> {
  const info = await readMdInfo(join(folder, "MDinfo"));
  const soluteIndex = settings.kind === "solution" ? settings.soluteSpecies : -1;
  const named = [soluteIndex, ...settings.insertion.hostSpecies, ...settings.insertion.referenceSpecies];
  if (Math.max(...named) >= info.species.length) {
    const cause = `sltspec, hostspec or refspec names species ${Math.max(...named) + 1}, but MDinfo has ${info.species.length}`;
    throw new InputError(cause, { file: settings.keys.file });
  }
  const soluteSites = await readSites(join(folder, "SltInfo"));
  const species: Species[] = [];
  const solvents: Species[] = [];
  for (const [index, { molecules, sites: expected }] of info.species.entries()) {
    const file = join(folder, index === soluteIndex ? "SltInfo" : `MolPrm${solvents.length + 1}`);
    const sites = index === soluteIndex ? soluteSites : await readSites(file);
    if (sites.length !== expected) {
      throw new InputError(`MDinfo gives species ${index + 1} ${expected} sites, but this file has ${sites.length}`, {
        file,
      });
    }
    species.push({ sites, molecules, firstAtom: atomCount({ species: info.species.slice(0, index) }) });
    if (index !== soluteIndex || molecules > 1) solvents.push(species[index]);
  }
  if (solvents.length === 0) throw new InputError("the system has no solvent", { file: join(folder, "MDinfo") });
  const lennardJones = await mixingRule(folder, settings);
  return {
    frames: info.frames,
    atoms: atomCount(info),
    soluteSites,
    species,
    solvents,
    soluteSpecies: species[soluteIndex],
    lennardJones,
  };
}

/** Molecules of each solvent species around one solute. */
export function solventCounts({ solvents, soluteSpecies }: SolvationSystem): number[] {
  return solvents.map((species) => species.molecules - Number(species === soluteSpecies));
}

export function pairModel(
  system: SolvationSystem,
  { potential }: Pick<RunSettings, "potential">,
  { step }: PoseCopies,
): PairModel {
  const classes = new Map<string, { site: Site; members: { atom: number; molecule: number; charge: number }[] }>();
  let firstMolecule = 0;
  for (const { sites, molecules, firstAtom } of system.solvents) {
    sites.forEach((site, index) => {
      const own = classes.get(site.lennardJones.join()) ?? { site, members: [] };
      classes.set(site.lennardJones.join(), own);
      for (let i = 0; i < molecules; i++) {
        own.members.push({
          atom: firstAtom + i * sites.length + index,
          molecule: firstMolecule + i,
          charge: site.charge,
        });
      }
    });
    firstMolecule += molecules;
  }
  const members = [...classes.values()].flatMap((own) => own.members);
  const pairs = [...classes.values()].flatMap(({ site }) =>
    system.soluteSites.map((atom) => system.lennardJones(atom, site)),
  );
  // An uncharged solute has no potential to compute.
  const isCharged = system.soluteSites.some(({ charge }) => charge !== 0);
  return {
    potential: isCharged ? potential : { ...potential, reciprocal: undefined, coulombCutoff: potential.ljOuter },
    atoms: system.atoms,
    soluteCharges: Float64Array.from(system.soluteSites, ({ charge }) => charge * CHARGE_SCALE),
    siteAtoms: Int32Array.from(members, ({ atom }) => atom),
    siteMolecules: Int32Array.from(members, ({ molecule }) => molecule),
    siteClasses: Int32Array.from([...classes.values()].flatMap((own, index) => own.members.map(() => index))),
    siteCharges: Float64Array.from(members, ({ charge }) => charge * CHARGE_SCALE),
    c12: Float64Array.from(pairs, ([c12]) => c12),
    c6: Float64Array.from(pairs, ([, c6]) => c6),
    speciesSizes: Int32Array.from(solventCounts(system)),
    excludesSelf: (system.soluteSpecies?.molecules ?? 0) > 1,
    isWhole: !system.soluteSpecies,
    copyStep: Int32Array.from(step),
  };
}

/** Every atom of these species: its place in a frame, and its site. */
export function atomsOf(species: readonly Species[]): { atom: number; site: Site }[] {
  return species.flatMap(({ sites, molecules, firstAtom }) =>
    Array.from({ length: molecules * sites.length }, (_, i) => ({
      atom: firstAtom + i,
      site: sites[i % sites.length],
    })),
  );
}
