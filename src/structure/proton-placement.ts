// Puts a protein's charges on the sites that maximise Σ affinity − Σ Coulomb repulsion. For cations the sites and
// affinities are Collidoscope's (Ewing et al., J. Am. Soc. Mass Spectrom. 28, 587, 2017).
import { randomStream } from "../core/random.js";
import type { AtomLabel } from "./structure.js";

const COULOMB_KJ_A_PER_MOL = 1383.93;
const BACKBONE_AFFINITY = 869.714;

type Sites = Readonly<Record<string, readonly [atom: string, kjPerMol: number]>>;

// biome-ignore format: a table
const BASIC_SITES: Sites = {
  ARG: ["CZ", 1029], HIS: ["CE1", 958], LYS: ["NZ", 937], TRP: ["O", 659.714], PRO: ["N", BACKBONE_AFFINITY],
  ASN: ["OD1", BACKBONE_AFFINITY], ASP: ["OD1", BACKBONE_AFFINITY], GLN: ["OE1", BACKBONE_AFFINITY], GLU: ["OE1", BACKBONE_AFFINITY],
};
const N_TERMINUS_AFFINITY = 960;

// Minus the approximate gas-phase acidities of acetic acid, phenol, methanethiol and N-methylacetamide.
const ACIDIC_SITES: Sites = { ASP: ["OD2", -1457], GLU: ["OE2", -1457], TYR: ["OH", -1462], CYS: ["SG", -1496] };
const [C_TERMINUS_AFFINITY, AMIDE_AFFINITY] = [-1435, -1514];

// biome-ignore format: force fields' names for protonation states
const SAME_RESIDUE: Readonly<Record<string, string>> = {
  HID: "HIS", HIE: "HIS", HIP: "HIS", HSD: "HIS", HSE: "HIS", HSP: "HIS", LYN: "LYS", ASH: "ASP", GLH: "GLU", CYX: "CYS", CYM: "CYS",
};
const AMINO_ACIDS = new Set(
  "ALA ARG ASN ASP CYS GLN GLU GLY HIS ILE LEU LYS MET MSE PHE PRO SER THR TRP TYR VAL".split(" "),
);

export interface ChargeSite {
  readonly atom: number;
  readonly affinity: number;
}

const aminoAcid = ({ residue }: AtomLabel) => (AMINO_ACIDS.has(residue) ? residue : SAME_RESIDUE[residue]);

/** One site for each amino-acid residue, and one for each terminus. */
export function chargeSites(labels: readonly AtomLabel[], sign: number): ChargeSite[] {
  const sites: ChargeSite[] = [];
  let chain: string | undefined;
  labels.forEach((label, atom) => {
    const residue = aminoAcid(label);
    if (!residue) return;
    const [name, affinity] =
      sign > 0 ? (BASIC_SITES[residue] ?? ["O", BACKBONE_AFFINITY]) : (ACIDIC_SITES[residue] ?? ["N", AMIDE_AFFINITY]);
    const isNTerminus = label.name === "N" && label.chain !== chain;
    if (isNTerminus) chain = label.chain;
    if (sign > 0 && isNTerminus) sites.push({ atom, affinity: N_TERMINUS_AFFINITY });
    else if (sign < 0 && ["OXT", "OT2", "OC2"].includes(label.name))
      sites.push({ atom, affinity: C_TERMINUS_AFFINITY });
    else if (label.name === name) sites.push({ atom, affinity });
  });
  return sites;
}

/** Site visits that the search may spend: about a tenth of a second. */
const SEARCH_BUDGET = 1e7;

/** The atoms of the best `count` sites found: a greedy start, then moves of one proton, then random kicks. */
export function placeProtons(sites: readonly ChargeSite[], xyz: Float64Array, count: number): number[] {
  const gains = Float64Array.from(sites, ({ affinity }) => affinity);
  const isTaken = new Uint8Array(sites.length);
  const taken: number[] = [];
  let [score, visits] = [0, 0];
  const toggle = (site: number, sign: 1 | -1) => {
    isTaken[site] = Number(sign > 0);
    score += sign * gains[site];
    visits += sites.length;
    const from = 3 * sites[site].atom;
    for (let other = 0; other < sites.length; other++) {
      const to = 3 * sites[other].atom;
      const squared =
        (xyz[from] - xyz[to]) ** 2 + (xyz[from + 1] - xyz[to + 1]) ** 2 + (xyz[from + 2] - xyz[to + 2]) ** 2;
      if (other !== site) gains[other] -= (sign * COULOMB_KJ_A_PER_MOL) / Math.sqrt(squared);
    }
    return site;
  };
  const bestFree = () =>
    gains.reduce((best, gain, site) => (!isTaken[site] && (best < 0 || gain > gains[best]) ? site : best), -1);
  const move = (proton: number, choose: () => number) => {
    toggle(taken[proton], -1);
    taken[proton] = toggle(choose(), 1);
  };

  while (taken.length < count) taken.push(toggle(bestFree(), 1));
  const random = randomStream(0, "protons");
  const anyOf = (length: number) => Math.floor(random.uniform() * length);
  let best = { score, taken: [...taken] };
  for (let round = 0; round < 200 && visits < SEARCH_BUDGET; round++) {
    for (let before = -Infinity; score > before + 1e-6 && visits < 2 * SEARCH_BUDGET; ) {
      before = score;
      for (let proton = 0; proton < count; proton++) move(proton, bestFree);
    }
    if (score > best.score + 1e-6) best = { score, taken: [...taken] };
    for (let kick = 0; kick < 3; kick++) {
      const site = anyOf(sites.length);
      if (!isTaken[site]) move(anyOf(count), () => site);
    }
  }
  return best.taken.map((site) => sites[site].atom).sort((a, b) => a - b);
}
