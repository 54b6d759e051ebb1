// The ions that an adduct can stand for: one graph for each placing of its protons.
import { InputError } from "../../core/errors.js";
import { sum } from "../../core/statistics.js";
import { bindingSites } from "../../forcefield/conformers/moves.js";
import { type AtomEnvironment, atomEnvironments } from "../../structure/atom-environment.js";
import {
  joinGraphs,
  type MolecularGraph,
  reach,
  symmetryClasses,
  withoutAtom,
} from "../../structure/molecular-graph.js";
import { parseSmiles } from "../../structure/smiles.js";
import type { Adduct } from "./adducts.js";
import { acidity, isAminoDonor, protonAffinity } from "./sites.js";

export interface Protomer {
  readonly graph: MolecularGraph;
  /** The atoms that gained or lost a proton. */
  readonly sites: readonly number[];
  /** By rule, relative to the best protomer. */
  readonly energyKcalPerMol: number;
}

/** Partial placings that are carried on to the next proton. */
const BEAM_WIDTH = 12;
const PROTON = { elements: ["H"], formalCharges: [0], bonds: [new Map()], unsatisfied: [] };

/** A copy of a graph that can be changed. */
function draftOf(graph: MolecularGraph) {
  const bonds = graph.bonds.map((partners) => new Map(partners));
  const formalCharges = [...graph.formalCharges];
  const setBond = (a: number, b: number, order: number) => {
    bonds[a].set(b, order);
    bonds[b].set(a, order);
  };
  return { graph: { ...graph, bonds, formalCharges }, formalCharges, setBond };
}

/** Each ion is written in the resonance form that MMFF94 has types for. */
function protonate(graph: MolecularGraph, site: AtomEnvironment): MolecularGraph {
  const { graph: ion, formalCharges, setBond } = draftOf(joinGraphs(graph, PROTON));
  setBond(site.index, graph.elements.length, 1);
  let charged = site;
  const [partner] = site.doubles;
  if (partner && !site.is("N")) {
    const donor = partner.is("C") && !site.is("C") ? partner.neighbours.find(isAminoDonor) : undefined;
    if (donor) setBond(partner.index, donor.index, 2);
    charged = donor ?? (site.is("C") || partner.is("P", "S") ? partner : site);
    if (charged !== site) setBond(site.index, partner.index, 1);
  }
  formalCharges[charged.index]++;
  return ion;
}

function deprotonate(graph: MolecularGraph, site: AtomEnvironment): MolecularGraph {
  const { graph: ion, formalCharges, setBond } = draftOf(graph);
  const carbonyl = site.is("C") && site.degree === 4 && site.neighbours.find((x) => x.is("C") && x.hasDoubleTo("O"));
  if (carbonyl) {
    setBond(site.index, carbonyl.index, 2);
    setBond(carbonyl.index, carbonyl.doubles[0].index, 1);
  }
  formalCharges[carbonyl ? carbonyl.doubles[0].index : site.index]--;
  const chiralCentres = ion.chiralCentres.filter(([centre]) => centre !== site.index);
  return withoutAtom({ ...ion, chiralCentres }, Math.max(...site.terminal("H").map(({ index }) => index)));
}

/** Coulomb's law between sites, which a chain of n bonds holds about 1.5 + 1.1 n Å apart. */
function repulsionKcal(graph: MolecularGraph, site: number, others: readonly number[]): number {
  const steps = reach(graph, site);
  return sum(others.map((other) => 332 / (1.5 + 1.1 * (steps.get(other) ?? 0))));
}

/** Every way to move one more proton. Sites that symmetry relates count once. */
function extend({ graph, sites, energyKcalPerMol }: Protomer, isGain: boolean): Protomer[] {
  const classes = symmetryClasses(graph);
  const seen = new Set<number>();
  return atomEnvironments(graph).flatMap((atom) => {
    const value = isGain ? protonAffinity(atom) : acidity(atom);
    if (value === undefined || sites.includes(atom.index) || seen.has(classes[atom.index])) return [];
    seen.add(classes[atom.index]);
    return {
      graph: (isGain ? protonate : deprotonate)(graph, atom),
      sites: [...sites, atom.index].sort((a, b) => a - b),
      energyKcalPerMol: energyKcalPerMol + (isGain ? -value : value) + repulsionKcal(graph, atom.index, sites),
    };
  });
}

/** Best first. Bound ions follow the molecule's atoms; the conformer search finds their places. */
export async function findProtomers(
  molecule: MolecularGraph,
  adduct: Pick<Adduct, "label" | "protons" | "guests">,
): Promise<Protomer[]> {
  const noSite = (lack: string) => new InputError(`no site for ${adduct.label}: the molecule has ${lack}`);
  let protomers: Protomer[] = [{ graph: molecule, sites: [], energyKcalPerMol: 0 }];
  for (let moved = 0; moved < Math.abs(adduct.protons); moved++) {
    const all = protomers.flatMap((protomer) => extend(protomer, adduct.protons > 0));
    all.sort((a, b) => a.energyKcalPerMol - b.energyKcalPerMol);
    protomers = all.filter(({ sites }, i) => all.findIndex((other) => `${other.sites}` === `${sites}`) === i);
    protomers = protomers.slice(0, BEAM_WIDTH);
    if (protomers.length === 0) {
      throw noSite(`${moved > 0 ? `only ${moved}` : "no"} ${adduct.protons > 0 ? "basic atom" : "acidic hydrogen"}`);
    }
  }
  for (const { smiles } of adduct.guests) {
    const guest = (await parseSmiles(smiles, "written")).graph;
    if (bindingSites(molecule, [...molecule.elements.keys()], sum(guest.formalCharges)).length === 0) {
      throw noSite("no heteroatom or π bond");
    }
    protomers = protomers.map((protomer) => ({ ...protomer, graph: joinGraphs(protomer.graph, guest) }));
  }
  const lowest = protomers[0].energyKcalPerMol;
  return protomers.map((protomer) => ({ ...protomer, energyKcalPerMol: protomer.energyKcalPerMol - lowest }));
}
