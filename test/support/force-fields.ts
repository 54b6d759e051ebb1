// A small system with every kind of term, and seeded choices of force field for it.
import type { RandomStream } from "../../src/core/random.js";

const CHAIN = `chain
6 atoms\n5 bonds\n4 angles\n3 dihedrals\n1 impropers\n
Coords\n\n1 0 0 0\n2 1.5 0 0\n3 2.1 1.35 0.2\n4 3.55 1.4 0.6\n5 4.1 2.6 1.3\n6 5.5 2.5 0.8\n
Types\n\n1 1\n2 2\n3 1\n4 2\n5 1\n6 2\n
Charges\n\n1 0.2\n2 -0.3\n3 0.25\n4 -0.1\n5 0.15\n6 -0.2\n
Bonds\n\n1 1 1 2\n2 2 2 3\n3 1 3 4\n4 2 4 5\n5 1 5 6\n
Angles\n\n1 1 1 2 3\n2 2 2 3 4\n3 1 3 4 5\n4 2 4 5 6\n
Dihedrals\n\n1 1 1 2 3 4\n2 2 2 3 4 5\n3 1 3 4 5 6\n
Impropers\n\n1 1 2 1 3 4\n`;

const WATER = `water
3 atoms\n2 bonds\n1 angles\n
Coords\n\n1 0 0 0\n2 0.75695 0.58588 0\n3 -0.75695 0.58588 0\n
Types\n\n1 1\n2 2\n3 2\n
Charges\n\n1 -1.04\n2 0.52\n3 0.52\n
Bonds\n\n1 1 1 2\n2 1 1 3\n
Angles\n\n1 1 2 1 3\n`;

const tableRows = Array.from({ length: 120 }, (_, k) => {
  const r = 0.6 + (k * 6.4) / 119;
  return `${k + 1} ${r} ${3 * Math.exp(-r) - 0.4 / (1 + r * r)} ${3 * Math.exp(-r) - (0.8 * r) / (1 + r * r) ** 2}`;
}).join("\n");

export const FILES = {
  "chain.mol": CHAIN,
  "water.mol": WATER,
  "pair.table": `# Two spellings\n\nROWS\nN 120\n\n${tableRows}\n\nEVEN\nN 120 R 0.6 7 FPRIME -1.6 0\n\n${tableRows}\n`,
};

/** Two chains, of the atom types 1 and 2, and six waters, of 3 and 4. Some lie across the faces. */
export const moleculesIn = (boundary = "p p p") => `units real\natom_style full\nboundary ${boundary}
region box block -1 15 0 15 -2 14
create_box 4 box bond/types 3 angle/types 3 dihedral/types 2 improper/types 1 extra/bond/per/atom 3 &
  extra/angle/per/atom 3 extra/dihedral/per/atom 3 extra/improper/per/atom 2 extra/special/per/atom 9
mass * 12\nmass 4 2
molecule chain chain.mol\nmolecule water water.mol toff 2 boff 2 aoff 2
create_atoms 0 single 0 3 4 mol chain 1 rotate 20 0 1 1\ncreate_atoms 0 single 1 7.2 5 mol chain 1 rotate 170 1 0.2 0
${["14.98 14.9 5", "3 0.1 7.5", "13 5 8.5", "2 4 9", "4 4.5 0.4", "13.5 11 3"]
  .map((place, k) => `create_atoms 0 single ${place} mol water 1 rotate ${50 * k + 130} 1 ${k} 2`)
  .join("\n")}
variable a atom 0.004*sin(7*id)\nvariable b atom 0.004*cos(5*id)\nvelocity all set v_a v_b v_a
neigh_modify every 1 delay 0\ntimestep 0.5`;

const coefficients = (kind: string, style: string, ...rows: string[]) =>
  [`${kind}_style ${style}`, ...rows.map((row, k) => `${kind}_coeff ${k + 1} ${row}`)].join("\n");

export const BONDED = {
  bond: [
    coefficients("bond", "harmonic", "300 1.5", "250 1.45", "450 0.9572"),
    coefficients("bond", "morse", "80 2 1.5", "70 1.8 1.45", "100 2.2 0.9572"),
    coefficients("bond", "hybrid gromos harmonic morse", "gromos 300 1.5", "morse 70 1.8 1.45", "harmonic 450 0.9572"),
  ],
  angle: [
    coefficients("angle", "charmm", "50 112 20 2.45", "40 115 0 0", "55 104.52 0 0"),
    coefficients(
      "angle",
      "hybrid cosine cosine/squared harmonic",
      "cosine 3",
      "cosine/squared 40 115",
      "harmonic 55 104.52",
    ),
    coefficients("angle", "hybrid charmm harmonic", "charmm 50 112 20 2.45", "none", "harmonic 55 104.52"),
  ],
  dihedral: [
    coefficients("dihedral", "opls", "1.3 -0.05 0.2 0.4", "0.5 1 -0.3 0"),
    coefficients("dihedral", "multi/harmonic", "1 -2 0.5 3 -1.5", "0.2 0.4 0 1 2"),
    coefficients("dihedral", "hybrid harmonic opls", "opls 1.3 -0.05 0.2 0.4", "harmonic 2 -1 3"),
    coefficients("dihedral", "zero", "", ""),
  ],
  improper: [
    coefficients("improper", "cvff", "2.5 -1 2"),
    coefficients("improper", "hybrid cvff harmonic", "cvff 1 1 1"),
    coefficients("improper", "harmonic", "3 20"),
  ],
};

const WELLS = ["1 1 @0.1 3.4", "2 2 @0.07 3.1", "3 3 @0.16 3.15", "4 4 @0 1"];
const lines = (rows: readonly string[], style = "") =>
  rows.map((row) => `pair_coeff ${row.replace("@", `${style} `)}`).join("\n");
const CHARMM_WELLS = lines(WELLS.with(0, "1 1 0.1 3.4 0.02 3.1").concat("2 3 0.2 3"));
const charmmDihedrals = (style: string) =>
  `${coefficients("dihedral", style, "0.6 3 35 1", "1.1 1 180 0.5")}\nspecial_bonds charmm`;
const EWALD = "pair_modify table 0\nkspace_style ewald 1e-4\nkspace_modify gewald 0.35 kmax/ewald 5 5 5";
const mesh = (style: string) =>
  `pair_modify table 0\nkspace_style ${style} 1e-4\nkspace_modify gewald 0.35 mesh 16 16 16 order 4`;
const RAMP = "variable s equal 1+0.02*step";

/** Each follows the bonded styles. Those with `slab` need fixed faces along z. */
export const PAIRS: Readonly<Record<string, string>> = {
  charmm: `pair_style lj/charmm/coul/long 4 6 6.5\n${CHARMM_WELLS}\n${charmmDihedrals("charmm")}\n${EWALD}`,
  "switched charges": `pair_style lj/charmm/coul/charmm 4 6 3 7\n${CHARMM_WELLS}\ndielectric 2.5`,
  charmm36: `pair_style lj/charmmfsw/coul/long 4 6\n${CHARMM_WELLS}\n${charmmDihedrals("charmmfsw")}\n${EWALD}`,
  "charmm36 with plain ends": `pair_style lj/charmmfsw/coul/charmmfsh 4 6\n${CHARMM_WELLS}\n${charmmDihedrals("charmm")}`,
  "shifted charges": `pair_style lj/charmmfsw/coul/charmmfsh 4 6.5\n${CHARMM_WELLS}\n${charmmDihedrals("charmmfsw")}`,
  "four sites": `pair_style lj/cut/tip4p/long 3 4 3 3 0.15 6 5.5\n${lines(WELLS)}\npair_modify tail yes\n${mesh("pppm/tip4p")}`,
  "cut four sites": `pair_style lj/cut/tip4p/cut 3 4 3 3 0.15 6 7\n${lines(WELLS)}`,
  slab: `pair_style lj/cut/coul/long 6\n${lines(WELLS)}\n${mesh("pppm")} slab 3`,
  "four sites in a slab": `pair_style lj/cut/tip4p/long 3 4 3 3 0.15 6\n${lines(WELLS)}\n${mesh("pppm/tip4p")} slab 2.5`,
  buckingham: `pair_style buck/coul/long 6 5\npair_coeff * * 900 0.3 20\npair_coeff 1 3 2000 0.35 60 5\npair_modify tail yes\n${EWALD}\ndielectric 3`,
  "cut buckingham": "pair_style buck/coul/cut 6\npair_coeff * * 900 0.3 20\npair_modify shift yes",
  soft: `pair_style soft 5\n${lines(["1 1 2", "2 2 3 4", "3 3 1", "4 4 0.5"])}\n${RAMP}\nfix grow all adapt 3 pair soft a * * v_s`,
  adapted: `pair_style lj/cut 6\n${lines(WELLS)}\npair_modify shift yes\n${RAMP}\nfix grow all adapt 1 pair lj/cut epsilon 1*2 1*2 v_s scale yes reset yes`,
  "linear table": "pair_style table linear 700\npair_coeff * * pair.table ROWS\npair_coeff 1 2* pair.table EVEN 5",
  "spline table": "pair_style table spline 300\npair_coeff * * pair.table EVEN\npair_coeff 1 2* pair.table ROWS 5",
  "one style": `pair_style hybrid lj/charmm/coul/long/opt 4 6\n${lines(WELLS, "lj/charmm/coul/long/opt")}\n${charmmDihedrals("charmm")}\n${EWALD}`,
  hybrid: `pair_style hybrid lj/cut/coul/cut 6 morse 5 lj/cut 4 lj/cut 6 zero 3\npair_coeff * * morse 0.2 1.2 3.5
pair_coeff 1*2 1*2 lj/cut/coul/cut 0.1 3.3\npair_coeff 1 3 lj/cut 2 0.2 3\npair_coeff 2 3 lj/cut 1 0.3 3\npair_coeff 1 4 none\npair_coeff 4 4 zero`,
  overlay: `pair_style hybrid/overlay lj/cut 6 coul/long 5.5 table linear 500\npair_coeff * * lj/cut 0.05 2.5\npair_coeff * * coul/long
pair_coeff 1 2*3 table pair.table ROWS\npair_modify pair lj/cut special lj 0 0 0.25 shift yes\nspecial_bonds lj/coul 0 0 0.5\n${EWALD}`,
};

export function forceField(name: string, random: RandomStream): string {
  const pick = <T>(choices: readonly T[]) => choices[random.uint32() % choices.length];
  return [
    moleculesIn(name.includes("slab") ? "p p f" : "p p p"),
    ...Object.values(BONDED).map(pick),
    `special_bonds ${pick(["amber", "lj 0 0.1 0.5 coul 0 0.3 1", "lj/coul 0 0 0.5"])}`,
    PAIRS[name],
  ].join("\n");
}
