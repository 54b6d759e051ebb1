// Rigid waters and ions: σ in nm, ε in kJ/mol. SPC/E is as in GROMACS's oplsaa.ff, and the others as in its amber99sb.ff.
// OPC is as in OpenMM's opc.xml, and CHARMM's TIP3P as in its toppar_water_ions.str.
import { element } from "../core/elements.js";
import type { Link } from "../dynamics/molecular/model.js";
import { waterSites } from "../dynamics/molecular/water-sites.js";
import type { LjParameters, MixingRules, TopologyAtom } from "../formats/topologies/atom-types.js";
import type { Species } from "./species.js";

interface WaterModel {
  readonly lennardJones: LjParameters;
  readonly ofHydrogen?: LjParameters;
  readonly hydrogenCharge: number;
  readonly bondA: number;
  readonly baseA: number;
  /** How far along the bisector the negative charge sits, if not on the oxygen. */
  readonly siteA?: number;
}

const TIP3P = { lennardJones: [0.315061, 0.636386], hydrogenCharge: 0.417, bondA: 0.9572, baseA: 1.5139 } as const;

export const WATERS = {
  tip3p: TIP3P,
  spce: { lennardJones: [0.316557, 0.650194], hydrogenCharge: 0.4238, bondA: 1, baseA: 1.633 },
  "tip4p-ew": { ...TIP3P, lennardJones: [0.316435, 0.680946], hydrogenCharge: 0.52422, siteA: 0.125 },
  opc: {
    lennardJones: [0.3166552, 0.8903586],
    hydrogenCharge: 0.679142,
    bondA: 0.872433,
    baseA: 1.371205,
    siteA: 0.159398,
  },
  "tip3p-charmm": { ...TIP3P, lennardJones: [0.3150574, 0.6363864], ofHydrogen: [0.04000135, 0.192464] },
} as const satisfies Record<string, WaterModel>;

export type WaterName = keyof typeof WATERS;

/** At 0.997 g/cm³. */
export const WATER_VOLUME_A3 = 30;

const IONS = { Na: [0.33284, 0.0115897], Cl: [0.440104, 0.4184] } as const;

function atom(
  rules: MixingRules,
  symbol: string,
  name: string,
  residue: string,
  charge: number,
  lj: LjParameters,
): TopologyAtom {
  const [{ massU, atomicNumber }, [sigma, epsilon]] = [element(symbol), lj];
  const lennardJones: LjParameters =
    rules.combinationRule === 1 ? [4 * epsilon * sigma ** 6, 4 * epsilon * sigma ** 12] : lj;
  // A name of its own keeps the type clear of the solute's nonbond_params.
  const typeName = `${symbol}_${residue.toLowerCase()}*`;
  const type = { name: typeName, bondedType: typeName, atomicNumber, massU, charge, lennardJones, at: {} };
  return { type, name, residue, charge, massU };
}

function rigid(name: string, atoms: TopologyAtom[], elements: string[], constraints: Link[], shape: number[]): Species {
  return {
    type: { name, atoms },
    model: { elements, terms: [], constraints, exclusions: constraints.flatMap((link) => link.atoms) },
    shapeA: Float64Array.from(shape),
  };
}

export function water(name: WaterName, rules: MixingRules): Species {
  const { lennardJones, ofHydrogen = [0, 0], hydrogenCharge, bondA, baseA, siteA }: WaterModel = WATERS[name];
  const hydrogen = atom(rules, "H", "HW1", "SOL", hydrogenCharge, ofHydrogen);
  const atoms = [
    atom(rules, "O", "OW", "SOL", siteA ? 0 : -2 * hydrogenCharge, lennardJones),
    hydrogen,
    { ...hydrogen, name: "HW2" },
  ];
  const links = [
    { atoms: [0, 1], lengthA: bondA },
    { atoms: [0, 2], lengthA: bondA },
    { atoms: [1, 2], lengthA: baseA },
  ];
  const height = Math.sqrt(bondA ** 2 - baseA ** 2 / 4);
  const shape = [0, 0, 0, baseA / 2, height, 0, -baseA / 2, height, 0];
  if (!siteA) return rigid("SOL", atoms, ["O", "H", "H"], links, shape);
  // The site shares the hydrogens' type, which has no Lennard-Jones well.
  const site = { ...hydrogen, name: "MW", charge: -2 * hydrogenCharge, massU: 0 };
  const { type, model, shapeA } = rigid("SOL", [...atoms, site], ["O", "H", "H", ""], links, [...shape, 0, siteA, 0]);
  const sites = waterSites([3], [0, 1, 2], { legA: bondA, baseA, distanceA: siteA });
  return { type, model: { ...model, exclusions: [...model.exclusions, 0, 3, 1, 3, 2, 3], sites }, shapeA };
}

/** Sodium for a charge of 1, chloride for −1. */
export function ion(charge: number, rules: MixingRules): Species {
  const symbol = charge > 0 ? "Na" : "Cl";
  const name = symbol.toUpperCase();
  return rigid(name, [atom(rules, symbol, name, name, charge, IONS[symbol])], [symbol], [], [0, 0, 0]);
}
